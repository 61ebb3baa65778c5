/* Dense Hermitian matrices, on LAPACK. */
#ifndef LINALG_HERMITIAN_H
#define LINALG_HERMITIAN_H

#include "linalg/vector.h"

/* A = QΛQᴴ with λ ascending. Q may be A. */
cadmm_error hermitian_eigen(space s, const double *A, double *lambda, double *Q);

/* M = [Re A, −Im A; Im A, Re A], or A itself if that is real. */
void real_form(space s, const double *A, double *M);

/* Zeroed, and aligned so that LAPACK gives the same bits wherever it lies. */
double *new_aligned_doubles(size_t count);

/* y += Ax, or Aᵀx, for a real A. */
void add_product(size_t rows, size_t columns, const double *A, bool transposed, const double *x,
                 double *y);

/* A ← R, where A = RRᵀ is real and only lower triangles are used. False unless A is definite. */
bool cholesky(size_t n, double *A);

/* b ← R⁻¹b, or R⁻ᵀb. */
void triangular_solve(size_t n, const double *R, bool transposed, double *b);

/* b ← the least x that minimises ‖Ax − b‖, for a real A of any rank, which is overwritten. b has
 * room for the larger of the two sizes. */
cadmm_error least_squares(size_t rows, size_t columns, double *A, double *b);

/* b ← A⁻¹b for a real A, of which only the lower triangle is read, and which is overwritten.
 * False unless A is positive definite. */
bool symmetric_solve(size_t n, double *A, double *b);

#endif
