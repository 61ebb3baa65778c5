/* These functions use BLAS and LAPACK on dense Hermitian matrices, and on the real systems that
 * they lead to. */
#ifndef LINALG_HERMITIAN_H
#define LINALG_HERMITIAN_H

#include "linalg/vector.h"

/* Finds A = QΛQᴴ, with the eigenvalues in ascending order. Q may overwrite A. */
cadmm_error hermitian_eigen(space s, const double *A, double *lambda, double *Q);

/* On the library's vectors, a complex matrix A acts as the real matrix [Re A, −Im A; Im A, Re A],
 * which is called its real form. A real matrix is its own real form.
 *
 * This writes the four numbers that stand for one entry of A, which has s.n rows, or one number if
 * A is real. The first goes to *top_left, and the right half of the real form starts `half` doubles
 * after the left. */
static inline void set_real_form_entry(space s, size_t half, scalar a, double *top_left) {
    top_left[0] = a.re;
    if (s.parts == 1) return;
    top_left[s.n] = a.im;
    top_left[half] = -a.im;
    top_left[half + s.n] = a.re;
}

/* Writes the real form of an n×n matrix into the top left of M, whose columns are `stride`
 * apart. */
void real_form_within(space s, const double *A, size_t stride, double *M);

static inline void real_form(space s, const double *A, double *M) {
    real_form_within(s, A, s.length, M);
}

/* The array is zeroed, and aligned so that LAPACK gives the same bits wherever it lies. */
double *new_aligned_doubles(size_t count);

/* y += Ax, or Aᵀx, for a real A. */
void add_product(size_t rows, size_t columns, const double *A, bool transposed, const double *x,
                 double *y);

/* Overwrites a real A with R, where A = RRᵀ. Only the lower triangle is read and written. Returns
 * false unless A is positive definite. */
bool cholesky(size_t n, double *A);

/* b ← R⁻¹b, or R⁻ᵀb, for a real lower triangular R. */
void triangular_solve(size_t n, const double *R, bool transposed, double *b);

/* b ← the shortest x that minimises ‖Ax − b‖, for a real A of any rank, which is overwritten. b has
 * room for the larger of the two sizes. */
cadmm_error least_squares(size_t rows, size_t columns, double *A, double *b);

/* b ← A⁻¹b for a real A, of which only the lower triangle is read, and which is overwritten.
 * Returns false unless A is positive definite. */
bool symmetric_solve(size_t n, double *A, double *b);

/* Returns whether Gaussian elimination on a Hermitian A meets no pivot near round-off. That is a
 * good guess and no proof, at a tenth of the cost of the eigenvalues. False if memory has run
 * out. */
bool seems_nonsingular(space s, const double *A);

#endif
