/* Applies Arnoldi's method to a power of the matrix T. The power damps all but the largest
 * eigenvalues, so a short basis is enough and no restart is needed. (ARPACK keeps global state,
 * which threads cannot share.) */
#include "stability/arnoldi.h"

#include <cblas.h>
#include <lapack.h>

/* The power of the matrix starts at FIRST_POWER, and grows fivefold whenever the method does not
 * converge. It is odd, so that an eigenvalue near −1 stays apart from those near 1. */
enum { FIRST_POWER = 15, LAST_POWER = 375 };

/* The Ritz values are first looked at when the basis has MIN_VECTORS, and it never passes
 * MAX_VECTORS. */
enum { MIN_VECTORS = 12, MAX_VECTORS = 160 };

/* The power's radius r is accepted once the residuals suggest that no eigenvalue's modulus exceeds
 * r·(1 + LOG_TOLERANCE·|log r| + RELATIVE_TOLERANCE). The last term matters only for r near 1. */
static const double LOG_TOLERANCE = 1e-3, RELATIVE_TOLERANCE = 1e-11;

/* A Ritz pair's residual only shows that some eigenvalue is near, and a larger one may hide in the
 * same vector. So for a Ritz value close to the radius, the residual must be below this share of
 * its distance from the largest modulus that is tolerated. */
static const double RESIDUAL_SHARE = 0.01;

/* The basis spans an invariant space if no more than this share of a new vector lies outside it. */
static const double INVARIANCE_TOLERANCE = 1e-13;

typedef struct {
    size_t size;
    linear_map apply;
    void *context;
    /* With Qₖ the first k vectors of the basis, TᵖQₖ = Qₖ₊₁H. H's columns are STRIDE apart. */
    double *basis, *H;
    double *work; /* This has room for two square matrices with a row per basis vector. */
} arnoldi;

enum { STRIDE = MAX_VECTORS + 1 };

/* Adds vector k + 1 to the basis. Returns false if there is none, because the space is
 * invariant. */
static bool extend(arnoldi *a, size_t k, int power) {
    int size = (int)a->size, count = (int)k + 1;
    double *v = a->basis + (k + 1) * a->size, *h = a->H + k * STRIDE;
    copy(a->size, v - a->size, v);
    clear(k + 2, h);
    cadmm_blas_begin();
    for (int j = 0; j < power; j++) a->apply(a->context, v);
    double before = norm(a->size, v);
    for (int pass = 0; pass < 2; pass++) { /* The second pass restores orthogonality. */
        cblas_dgemv(CblasColMajor, CblasTrans, size, count, 1, a->basis, size, v, 1, 0, a->work, 1);
        cblas_dgemv(CblasColMajor, CblasNoTrans, size, count, -1, a->basis, size, a->work, 1, 1, v,
                    1);
        add_multiple(k + 1, 1, a->work, h);
    }
    cadmm_blas_end();
    double after = norm(a->size, v);
    if (k + 1 == a->size || !(after > INVARIANCE_TOLERANCE * before)) return false;
    h[k + 1] = after;
    for (size_t j = 0; j < a->size; j++) v[j] /= after;
    return true;
}

/* Returns the largest modulus of the k Ritz values, or NaN while any of them may still grow past
 * it. A Ritz pair's residual is H's last entry times the last entry of its unit eigenvector. */
static double converged_radius(const arnoldi *a, size_t k) {
    enum { WORK = 8 * MAX_VECTORS };
    double re[MAX_VECTORS], im[MAX_VECTORS], work[WORK], radius = 0;
    double *square = a->work, *vectors = square + k * k;
    clear(k * k, square);
    for (size_t j = 0; j < k; j++) copy(j + 2 < k ? j + 2 : k, a->H + j * STRIDE, square + j * k);
    if (!all_finite(k * k, square)) return NAN;
    lapack_int order = (lapack_int)k, one = 1, lwork = WORK, info = 0;
    cadmm_blas_begin();
    LAPACK_dgeev("N", "V", &order, square, &order, re, im, NULL, &one, vectors, &order, work,
                 &lwork, &info);
    cadmm_blas_end();
    if (info != 0) return NAN;
    for (size_t j = 0; j < k; j++) radius = fmax(radius, hypot(re[j], im[j]));
    double limit =
        radius > 0 ? radius * (1 + LOG_TOLERANCE * fabs(log(radius)) + RELATIVE_TOLERANCE) : 0;
    for (size_t j = 0; j < k; j++) {
        if (im[j] < 0) continue; /* Its conjugate has been tested already. */
        const double *last = vectors + j * k + k - 1;
        double residual = a->H[(k - 1) * STRIDE + k] * hypot(last[0], im[j] > 0 ? last[k] : 0);
        double room = limit - hypot(re[j], im[j]);
        if (!(residual <= room * fmax(RESIDUAL_SHARE, room / limit))) return NAN;
    }
    return radius;
}

static double radius_by_power(arnoldi *a, int power) {
    size_t check = MIN_VECTORS;
    for (size_t k = 1; k <= MAX_VECTORS; k++) {
        bool last = !extend(a, k - 1, power) || k == MAX_VECTORS;
        if (k < check && !last) continue;
        double radius = converged_radius(a, k);
        if (last || !isnan(radius)) return pow(radius, 1.0 / power);
        check += check / 3;
    }
    return NAN;
}

cadmm_error spectral_radius(size_t size, linear_map apply, void *context, double *radius) {
    size_t vectors = (size < MAX_VECTORS ? size : MAX_VECTORS) + 1;
    arnoldi a = {size,    apply,
                 context, malloc(vectors * (size + STRIDE + 2 * vectors) * sizeof(double)),
                 NULL,    NULL};
    if (!a.basis) return CADMM_ERROR_MEMORY;
    a.H = a.basis + vectors * size;
    a.work = a.H + vectors * STRIDE;
    cadmm_random_point(size, CADMM_REAL, 0, a.basis);
    rescale(size, 1 / norm(size, a.basis), a.basis);
    *radius = NAN;
    for (int power = FIRST_POWER; power <= LAST_POWER && isnan(*radius); power *= 5)
        *radius = radius_by_power(&a, power);
    free(a.basis);
    return CADMM_OK;
}
