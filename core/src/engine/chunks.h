/* A `chunk` is CHUNK neighbouring entries of one vector, with C's arithmetic. The including file
 * defines CHUNK, the macros of simd/lanes.h for a single run, and these:
 *
 *   CHUNK_MULTIPLY_ADD(a, b, c)
 *   MASKED_LOAD(at, mask)    zeros where the mask is false, without reading there
 *   TRANSPOSED_SUM(chunks)   the sums of CHUNK chunks, as one chunk
 */
#ifndef ENGINE_CHUNKS_H
#define ENGINE_CHUNKS_H

#include "engine/kernels.h"
#include "simd/lanes.h"

typedef double chunk __attribute__((vector_size(CHUNK * sizeof(double)), may_alias));
typedef int64_t chunk_mask __attribute__((vector_size(CHUNK * sizeof(double))));

/* This is the chunk that starts at an entry of one of the engine's own, aligned vectors. */
#define AT(vector, j) (*(chunk *)((vector) + (j)))

INLINE chunk splat(double value) {
    return value - (chunk){0};
}

INLINE chunk chunk_fmadd(chunk a, chunk b, chunk c) {
    return CHUNK_MULTIPLY_ADD(a, b, c);
}

/* Returns a mask that is true for those of the entries j, j + 1, … that are below n. */
INLINE chunk_mask before(size_t j, size_t n) {
    chunk_mask index = {0};
    for (int k = 0; k < CHUNK; k++) index[k] = k;
    return index < (int64_t)n - (int64_t)j;
}

/* Loads a chunk from an array that is neither aligned nor padded. */
INLINE chunk load(const double *at, chunk_mask valid) {
    return MASKED_LOAD(at, valid);
}

INLINE chunk keep(chunk a, chunk_mask valid) {
    return (chunk)((chunk_mask)a & valid);
}

INLINE double total(chunk a) {
    double sum = a[0] + a[CHUNK / 2];
    return CHUNK == 2 ? sum : sum + (a[1] + a[CHUNK - 1]);
}

typedef struct {
    chunk lambda, beta;
} diagonal_term;

/* Returns the constraint's coefficients for the chunk at coordinate j, in the real or the imaginary
 * part. */
INLINE diagonal_term diagonal_at(const eigendecomposition *eigen, size_t part, size_t j) {
    size_t n = eigen->coordinates.n;
    return (diagonal_term){load(eigen->lambda + j, before(j, n)),
                           load(eigen->beta + part * n + j, before(j, n))};
}

/* Returns the doubles from one vector to the next. That is 0 if a single vector stands for all
 * m. */
INLINE size_t spacing(size_t length, vectors all) {
    return all.count > 1 ? length : 0;
}

#endif
