#include "problem/hermitian.h"

#include <cblas.h>
#include <lapacke.h>

/* LAPACK's kernels sum in an order that depends on alignment, so a fixed one keeps the bits. */
static double *new_aligned(size_t count) {
    enum { LINE = 64 };
    return aligned_alloc(LINE, (count * sizeof(double) / LINE + 1) * LINE);
}

/* The sizes of the workspaces are the documented minima, plus room for LAPACK's blocked code. */
static cadmm_error eigen_in_place(space s, double *A, double *lambda) {
    enum { BLOCK = 64 };
    size_t n = s.n, reals = 1 + (6 + BLOCK) * n + 2 * n * n, integers = 3 + 5 * n;
    size_t complexes = s.parts == 2 ? (2 + BLOCK) * n + n * n : 0;
    double *work = new_aligned(2 * complexes + reals);
    lapack_int *indices = calloc(integers, sizeof *indices);
    cadmm_error error = CADMM_ERROR_MEMORY;
    if (work && indices && reals <= INT32_MAX) {
        lapack_int order = (lapack_int)n;
        lapack_int info =
            s.parts == 1
                ? LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'L', order, A, order, lambda, work,
                                      (lapack_int)reals, indices, (lapack_int)integers)
                : LAPACKE_zheevd_work(LAPACK_COL_MAJOR, 'V', 'L', order, (lapack_complex_double *)A,
                                      order, lambda, (lapack_complex_double *)work,
                                      (lapack_int)complexes, work + 2 * complexes,
                                      (lapack_int)reals, indices, (lapack_int)integers);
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

cadmm_error hermitian_inverse_form(space s, const double *A, const double *b, double *form) {
    space entries = space_of(s.n * s.n, s.parts);
    double *L = new_aligned(entries.length + s.length);
    if (!L) return CADMM_ERROR_MEMORY;
    double *y = L + entries.length;
    export_vector(entries, A, L);
    export_vector(s, b, y);

    lapack_int n = (lapack_int)s.n;
    lapack_int info =
        s.parts == 1 ? LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, L, n)
                     : LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', n, (lapack_complex_double *)L, n);
    if (info == 0 && s.parts == 1)
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, L, n, y, 1);
    else if (info == 0)
        cblas_ztrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, L, n, y, 1);
    *form = info == 0 ? dot(s.length, y, y) : NAN;
    free(L);
    return CADMM_OK;
}

bool symmetric_solve(size_t n, double *A, double *b) {
    lapack_int order = (lapack_int)n;
    return LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', order, 1, A, order, b, order) == 0;
}
