/* Square matrices of order s.n in LAPACK's layout: by columns, with the two parts of a complex
 * entry side by side. For a Hermitian F, Re tr(FU) is the plain dot product of the two arrays. */
#ifndef CERTIFICATES_SDP_MATRIX_H
#define CERTIFICATES_SDP_MATRIX_H

#include "linalg/vector.h"

static inline size_t matrix_doubles(space s) {
    return s.n * s.length;
}

static inline size_t matrix_place(space s, size_t row, size_t column) {
    return (column * s.n + row) * s.parts;
}

/* C ← AB + keep·C, where B and C are each `count` matrices side by side. */
void matrix_multiply(space s, const double *A, const double *B, size_t count, double keep,
                     double *C);

/* B ← Aᴴ */
void matrix_adjoint(space s, const double *A, double *B);

/* A ← (A + Aᴴ)/2 */
void matrix_symmetrise(space s, double *A);

/* Whether a Hermitian A is positive definite. Overwrites it with its Cholesky factor. */
bool matrix_factor(space s, double *A);

/* The same, but overwrites it with its inverse. */
bool matrix_invert(space s, double *A);

#endif
