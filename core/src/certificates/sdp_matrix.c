#include "certificates/sdp_matrix.h"

#include <cblas.h>
#include <lapack.h>

/* This holds the sizes of a product, and which of its factors are conjugated and transposed. */
typedef struct {
    size_t rows, columns, terms;
    bool A_adjoint, B_adjoint;
} product_shape;

static void product(space s, product_shape shape, const double *A, const double *B, double keep,
                    double *C) {
    blasint m = (blasint)shape.rows, n = (blasint)shape.columns, k = (blasint)shape.terms;
    blasint stride = (blasint)s.n;
    enum CBLAS_TRANSPOSE of_A = shape.A_adjoint ? CblasConjTrans : CblasNoTrans;
    enum CBLAS_TRANSPOSE of_B = shape.B_adjoint ? CblasConjTrans : CblasNoTrans;
    cadmm_blas_begin();
    if (s.parts == 1)
        cblas_dgemm(CblasColMajor, of_A, of_B, m, n, k, 1, A, stride, B, stride, keep, C, m);
    else
        cblas_zgemm(CblasColMajor, of_A, of_B, m, n, k, (double[]){1, 0}, A, stride, B, stride,
                    (double[]){keep, 0}, C, m);
    cadmm_blas_end();
}

void matrix_multiply(space s, const double *A, const double *B, size_t columns, double keep,
                     double *C) {
    product(s, (product_shape){s.n, columns, s.n, false, false}, A, B, keep, C);
}

void matrix_inner_products(space s, const double *A, size_t A_columns, const double *B,
                           size_t B_columns, double *C) {
    product(s, (product_shape){A_columns, B_columns, s.n, true, false}, A, B, 0, C);
}

void matrix_add_outer_products(space s, const double *A, const double *B, size_t columns,
                               double *C) {
    product(s, (product_shape){s.n, s.n, columns, false, true}, A, B, 1, C);
}

void matrix_adjoint(space s, const double *A, double *B) {
    for (size_t column = 0; column < s.n; column++)
        for (size_t row = 0; row < s.n; row++) {
            const double *from = A + matrix_place(s, column, row);
            *B++ = from[0];
            if (s.parts == 2) *B++ = -from[1];
        }
}

/* Each upper entry and its mirror become a weighted mean of the two. */
static void mirror(space s, double upper_share, double *A) {
    for (size_t j = 0; j < s.n; j++)
        for (size_t k = j; k < s.n; k++) {
            double *lower = A + matrix_place(s, k, j), *upper = A + matrix_place(s, j, k);
            upper[0] = lower[0] += upper_share * (upper[0] - lower[0]);
            if (s.parts == 1) continue;
            lower[1] = k == j ? 0 : lower[1] - upper_share * (upper[1] + lower[1]);
            upper[1] = -lower[1];
        }
}

void matrix_symmetrise(space s, double *A) {
    mirror(s, 0.5, A);
}

bool matrix_factor(space s, double *A) {
    lapack_int n = (lapack_int)s.n, info = 0;
    cadmm_blas_begin();
    if (s.parts == 1)
        LAPACK_dpotrf("L", &n, A, &n, &info);
    else
        LAPACK_zpotrf("L", &n, (lapack_complex_double *)A, &n, &info);
    cadmm_blas_end();
    return info == 0 && isfinite(A[matrix_place(s, s.n - 1, s.n - 1)]);
}

bool matrix_invert(space s, double *A) {
    if (!matrix_factor(s, A)) return false;
    lapack_int n = (lapack_int)s.n, info = 0;
    cadmm_blas_begin();
    if (s.parts == 1)
        LAPACK_dpotri("L", &n, A, &n, &info);
    else
        LAPACK_zpotri("L", &n, (lapack_complex_double *)A, &n, &info);
    cadmm_blas_end();
    mirror(s, 0, A);
    return info == 0;
}
