/* Dense Hermitian matrices, on LAPACK. */
#ifndef PROBLEM_HERMITIAN_H
#define PROBLEM_HERMITIAN_H

#include "problem/vector.h"

/* A = QΛQᴴ with λ ascending. Q may be A. */
cadmm_error hermitian_eigen(space s, const double *A, double *lambda, double *Q);

/* bᴴA⁻¹b, or NaN unless A is positive definite. */
cadmm_error hermitian_inverse_form(space s, const double *A, const double *b, double *form);

/* b ← A⁻¹b for a real A, of which only the lower triangle is read, and which is overwritten.
 * False unless A is positive definite. */
bool symmetric_solve(size_t n, double *A, double *b);

#endif
