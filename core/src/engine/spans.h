/* This says what each constraint holds a copy of, and how the m copies lie in memory.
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

/* The reduced coordinates of this many vectors are cached, since a step needs those of x many
 * times. */
enum { REMEMBERED_BLOCKS = 4 };

/* The `layout` of vectors is PLAIN, or PACKED for m as described above, or else i + 1 for the
 * reduced copy of constraint i alone, whose `at` points into a block. */
static const size_t PLAIN = 0, PACKED = SIZE_MAX;

typedef struct engine_kernels engine_kernels;

typedef struct {
    bool whole;
    /* This is its place among the whole copies, or its first coordinate in the block. */
    size_t first;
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
    span *of;      /* There is one for each constraint. */
    size_t *whole; /* These are the constraints whose copies are whole. */
    size_t whole_count;
    bool any_reduced;

    size_t count; /* All reduced copies together have this many coordinates. */
    /* These are the doubles from the block's start to its imaginary parts, and to its end. */
    size_t plane, length;
    size_t *owner; /* This is the constraint of each coordinate. */

    /* The first dense_count basis vectors involve every variable, and form a matrix. Each later
     * one, j, lists its entries from column_start[j − dense_count] on. */
    size_t dense_count;
    double *dense;
    size_t *column_start;
    basis_entry *entries;

    /* This caches vectors with their reduced coordinates, the most recently used first. */
    struct remembered_block {
        double *vector, *block;
    } remembered[REMEMBERED_BLOCKS];
    double
        /* This has room for the coordinates of the dense basis vectors, in the kernels' layout. */
        *dense_block;
    double *work; /* This has room for two vectors and a block, for reduced.c. */
} spans;

/* With reduced copies, this decomposes each constraint of less than full rank. Free the spans also
 * after an error. */
cadmm_error spans_create(spans *all, const cadmm_problem *problem, const cadmm_settings *settings,
                         const engine_kernels *kernels);
void spans_free(spans *all);

/* Returns all reduced coordinates of a padded vector. It lasts through the next REMEMBERED_BLOCKS −
 * 1 calls. */
const double *spans_block_of(spans *all, const double *v);

/* Adds to `sum` the vector that a block of reduced coordinates stands for. */
void spans_add_block(const spans *all, const double *block, double *sum);

/* With Bᵢ the basis of reduced constraint i, these set t = Bᵢᴴv and add factor·Bᵢt to `sum`. t
 * points at the constraint's first coordinate in a block. */
void span_coordinates(const spans *all, size_t i, const double *v, double *t);
void span_add(const spans *all, size_t i, double factor, const double *t, double *sum);

/* These return how many entries basis vector j has, and the one at place k. */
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

/* These convert from the layout of linalg/vector.h to the engine's, and back. */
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
