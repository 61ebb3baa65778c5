/* What each constraint holds a copy of, and how the m copies lie in memory.
 *
 * Constraint i depends only on Πᵢx, the part of x in its span. Its copy is *whole* if that is all
 * of x, or if the run has full copies. Else it is *reduced*: its coordinates in an orthonormal
 * basis Bᵢ of the span. A set of m vectors holds the whole copies, one after the other, and then
 * one *block*: the real parts of all reduced coordinates, and after them their imaginary parts.
 * With B = [B₁ B₂ …], the block of x is Bᴴx, so all reduced copies together cost one matrix
 * product. */
#ifndef ENGINE_SPANS_H
#define ENGINE_SPANS_H

#include "engine/method_extras.h"
#include "problem/problem.h"

/* Real parts, and imaginary parts, are each padded to a multiple of this: one AVX2 register. */
enum { PADDING = 4 };

/* The blocks of this many vectors are remembered, since a step needs those of x many times. */
enum { REMEMBERED_BLOCKS = 4 };

/* The `layout` of vectors is PLAIN, or PACKED for m as described above, or else i + 1 for the
 * reduced copy of constraint i alone, whose `at` points into a block. */
static const size_t PLAIN = 0, PACKED = SIZE_MAX;

typedef struct engine_kernels engine_kernels;

typedef struct {
    bool whole;
    size_t first; /* its place among the whole copies, or its first coordinate in the block */
    size_t rank;
    /* With one coordinate t, the constraint is λ|t|² − 2 Re(β̄t) ≤ c, and `slope` is |λt − β| on its
     * boundary. That is NaN at other ranks, and where the set has little or no interior. */
    double lambda, c, slope;
    scalar beta;
    bool equality;
} span;

typedef struct {
    size_t row;
    scalar value;
} basis_entry;

typedef struct {
    space s;
    const engine_kernels *kernels;
    span *of;      /* for each constraint */
    size_t *whole; /* the constraints whose copies are whole */
    size_t whole_count;
    bool any_reduced;

    size_t count;         /* of the reduced coordinates */
    size_t plane, length; /* of the block: to its imaginary parts, and to its end */
    size_t *owner;        /* the constraint of each coordinate */

    /* B's first columns involve every variable, and form a matrix. Each later column j lists its
     * entries, from column_start[j − dense_count] on. */
    size_t dense_count;
    double *dense;
    size_t *column_start;
    basis_entry *entries;

    /* Vectors with their blocks, the most recently used first. */
    struct remembered_block {
        double *vector, *block;
    } remembered[REMEMBERED_BLOCKS];
    double
        *dense_block; /* the coordinates of the dense columns alone, as the kernels lay them out */
    double *work;     /* two vectors, and then a block, for reduced.c */
} spans;

/* With reduced copies, this decomposes each constraint of less than full rank. Free the spans also
 * after an error. */
cadmm_error spans_create(spans *all, const cadmm_problem *problem, const cadmm_settings *settings,
                         const engine_kernels *kernels);
void spans_free(spans *all);

/* The block Bᴴv of a padded vector. It lasts through the next REMEMBERED_BLOCKS − 1 calls. */
const double *spans_block_of(spans *all, const double *v);

/* sum += B·block */
void spans_add_block(const spans *all, const double *block, double *sum);

/* For one reduced constraint, whose first coordinate in a block is at t: t = Bᵢᴴv, and
 * sum += factor·Bᵢt. */
void span_coordinates(const spans *all, size_t i, const double *v, double *t);
void span_add(const spans *all, size_t i, double factor, const double *t, double *sum);

/* How many entries column j of B holds, and the one at place k. */
static inline size_t spans_entry_count(const spans *all, size_t j) {
    if (j < all->dense_count) return all->s.n;
    return all->column_start[j - all->dense_count + 1] - all->column_start[j - all->dense_count];
}

static inline basis_entry spans_entry(const spans *all, size_t j, size_t k) {
    if (j >= all->dense_count) return all->entries[all->column_start[j - all->dense_count] + k];
    size_t n = all->s.n;
    return (basis_entry){k, entry(all->s.parts, all->dense, all->dense_count * n, j * n + k)};
}

static inline size_t padded(size_t n) {
    return (n + PADDING - 1) / PADDING * PADDING;
}

/* From the layout of linalg/vector.h to the engine's, and back. */
static inline void pad(space s, const double *x, double *out) {
    for (size_t part = 0; part < s.parts; part++) {
        copy(s.n, x + part * s.n, out + part * padded(s.n));
        clear(padded(s.n) - s.n, out + part * padded(s.n) + s.n);
    }
}

static inline void unpad(space s, const double *x, double *out) {
    for (size_t part = 0; part < s.parts; part++)
        copy(s.n, x + part * padded(s.n), out + part * s.n);
}

#endif
