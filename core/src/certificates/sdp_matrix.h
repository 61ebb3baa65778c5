/* These matrices have s.n rows and LAPACK's layout: by columns, with the two parts of a complex
 * entry side by side. They are square unless a number of columns is given. For a Hermitian F, Re
 * tr(FU) is the plain dot product of the two arrays. */
#ifndef CERTIFICATES_SDP_MATRIX_H
#define CERTIFICATES_SDP_MATRIX_H

#include "linalg/vector.h"

static inline size_t matrix_doubles(space s) {
    return s.n * s.length;
}

static inline size_t matrix_place(space s, size_t row, size_t column) {
    return (column * s.n + row) * s.parts;
}

static inline scalar matrix_entry(space s, const double *A, size_t row, size_t column) {
    return entry(s.parts, A + matrix_place(s, row, column), 1, 0);
}

static inline void matrix_add_entry(space s, double *A, size_t row, size_t column, scalar a) {
    A[matrix_place(s, row, column)] += a.re;
    if (s.parts == 2) A[matrix_place(s, row, column) + 1] += a.im;
}

/* C ← AB + keep·C, where B and C have the given number of columns. */
void matrix_multiply(space s, const double *A, const double *B, size_t columns, double keep,
                     double *C);

/* C ← AᴴB, which has a row for each column of A. */
void matrix_inner_products(space s, const double *A, size_t A_columns, const double *B,
                           size_t B_columns, double *C);

/* C += ABᴴ, where A and B have the given number of columns. */
void matrix_add_outer_products(space s, const double *A, const double *B, size_t columns,
                               double *C);

/* B ← Aᴴ */
void matrix_adjoint(space s, const double *A, double *B);

/* A ← (A + Aᴴ)/2 */
void matrix_symmetrise(space s, double *A);

/* Overwrites the lower triangle of a Hermitian A with its Cholesky factor. False unless A is
 * positive definite. */
bool matrix_factor(space s, double *A);

/* Overwrites a Hermitian A with its inverse. False unless A is positive definite. */
bool matrix_invert(space s, double *A);

#endif
