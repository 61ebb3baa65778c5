/* LAPACK is called in OpenBLAS itself. LAPACKE would load a second copy of it in every process. */
#include "linalg/hermitian.h"

#include <cblas.h>
#include <lapack.h>

/* LAPACK's kernels sum in an order that depends on alignment, so a fixed alignment makes their
 * results repeat to the last bit. */
static double *new_aligned(size_t count) {
    enum { LINE = 64 };
    return aligned_alloc(LINE, (count * sizeof(double) / LINE + 1) * LINE);
}

/* Overwrites A, in LAPACK's layout, with its eigenvectors. The sizes of the workspaces are the
 * documented minima, plus room for LAPACK's blocked code. */
static cadmm_error eigen_in_place(space s, double *A, double *lambda) {
    enum { BLOCK = 64 };
    size_t n = s.n, reals = 1 + (6 + BLOCK) * n + 2 * n * n, integers = 3 + 5 * n;
    size_t complexes = s.parts == 2 ? (2 + BLOCK) * n + n * n : 0;
    double *work = new_aligned(2 * complexes + reals);
    lapack_int *indices = calloc(integers, sizeof *indices);
    cadmm_error error = CADMM_ERROR_MEMORY;
    if (work && indices && reals <= INT32_MAX) {
        lapack_int order = (lapack_int)n, lrwork = (lapack_int)reals, lwork = (lapack_int)complexes;
        lapack_int liwork = (lapack_int)integers, info = 0;
        double *rwork = work + 2 * complexes;
        cadmm_blas_begin();
        if (s.parts == 1)
            LAPACK_dsyevd("V", "L", &order, A, &order, lambda, rwork, &lrwork, indices, &liwork,
                          &info);
        else
            LAPACK_zheevd("V", "L", &order, (lapack_complex_double *)A, &order, lambda,
                          (lapack_complex_double *)work, &lwork, rwork, &lrwork, indices, &liwork,
                          &info);
        cadmm_blas_end();
        error = info == 0 && all_finite(n, lambda) ? CADMM_OK : CADMM_ERROR_FACTORISATION;
    }
    free(work);
    free(indices);
    return error;
}

cadmm_error hermitian_eigen(space s, const double *A, double *lambda, double *Q) {
    space entries = space_of(s.n * s.n, s.parts);
    double *interleaved = new_aligned(entries.length + s.n);
    if (!interleaved) return CADMM_ERROR_MEMORY;
    double *values = interleaved + entries.length;
    export_vector(entries, A, interleaved);
    cadmm_error error = eigen_in_place(s, interleaved, values);
    if (!error) {
        import_vector(entries, interleaved, Q);
        copy(s.n, values, lambda);
    }
    free(interleaved);
    return error;
}

void real_form_within(space s, const double *A, size_t stride, double *M) {
    for (size_t column = 0; column < s.n; column++)
        for (size_t row = 0; row < s.n; row++)
            set_real_form_entry(s, s.n * stride, entry(s.parts, A, s.n * s.n, column * s.n + row),
                                M + column * stride + row);
}

double *new_aligned_doubles(size_t count) {
    double *x = new_aligned(count);
    if (x) clear(count, x);
    return x;
}

void add_product(size_t rows, size_t columns, const double *A, bool transposed, const double *x,
                 double *y) {
    if (columns == 0) return;
    cadmm_blas_begin();
    cblas_dgemv(CblasColMajor, transposed ? CblasTrans : CblasNoTrans, (blasint)rows,
                (blasint)columns, 1, A, (blasint)rows, x, 1, 1, y, 1);
    cadmm_blas_end();
}

bool cholesky(size_t n, double *A) {
    lapack_int order = (lapack_int)n, info = 0;
    cadmm_blas_begin();
    LAPACK_dpotrf("L", &order, A, &order, &info);
    cadmm_blas_end();
    for (size_t j = 0; info == 0 && j < n; j++) info = !isfinite(A[j * n + j]);
    return info == 0;
}

void triangular_solve(size_t n, const double *R, bool transposed, double *b) {
    cadmm_blas_begin();
    cblas_dtrsv(CblasColMajor, CblasLower, transposed ? CblasTrans : CblasNoTrans, CblasNonUnit,
                (blasint)n, R, (blasint)n, b, 1);
    cadmm_blas_end();
}

cadmm_error least_squares(size_t rows, size_t columns, double *A, double *b) {
    enum { BLOCK = 32 };
    /* A singular value below this share of the largest counts as 0. */
    const double least_singular_value = 1e-12;
    size_t most = rows > columns ? rows : columns, room = (4 + BLOCK) * (most + 1);
    double *work = new_aligned(room);
    lapack_int *pivots = calloc(columns, sizeof *pivots);
    cadmm_error error = work && pivots ? CADMM_OK : CADMM_ERROR_MEMORY;
    if (!error) {
        lapack_int m = (lapack_int)rows, n = (lapack_int)columns, ldb = (lapack_int)most, one = 1;
        lapack_int lwork = (lapack_int)room, rank = 0, info = 0;
        cadmm_blas_begin();
        LAPACK_dgelsy(&m, &n, &one, A, &m, b, &ldb, pivots, &least_singular_value, &rank, work,
                      &lwork, &info);
        cadmm_blas_end();
    }
    free(work);
    free(pivots);
    return error;
}

bool symmetric_solve(size_t n, double *A, double *b) {
    lapack_int order = (lapack_int)n, columns = 1, info = 0;
    cadmm_blas_begin();
    LAPACK_dposv("L", &order, &columns, A, &order, b, &order, &info);
    cadmm_blas_end();
    return info == 0;
}

bool seems_nonsingular(space s, const double *A) {
    /* A pivot below this share of A's largest entry may be round-off. */
    const double least_pivot = 1e-8;
    space entries = space_of(s.n * s.n, s.parts);
    double *LU = new_aligned(entries.length);
    lapack_int *pivots = calloc(s.n, sizeof *pivots), order = (lapack_int)s.n, info = 0;
    bool nonsingular = LU && pivots;
    if (nonsingular) {
        export_vector(entries, A, LU);
        cadmm_blas_begin();
        if (s.parts == 1)
            LAPACK_dgetrf(&order, &order, LU, &order, pivots, &info);
        else
            LAPACK_zgetrf(&order, &order, (lapack_complex_double *)LU, &order, pivots, &info);
        cadmm_blas_end();
    }
    double noise = least_pivot * largest_magnitude(entries.length, A);
    for (size_t j = 0; nonsingular && j < s.n; j++)
        nonsingular = largest_magnitude(s.parts, LU + j * (s.n + 1) * s.parts) > noise;
    free(LU);
    free(pivots);
    return nonsingular;
}
