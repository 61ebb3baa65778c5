/* Builds the Jacobian of jacobian.h from a solution, and applies it. */
#include "stability/jacobian.h"

#include "linalg/hermitian.h"
#include "projection/projection.h"
#include "stability/arnoldi.h"

#include <cblas.h>

/* The matrix V of jacobian.h may have this many entries. A product with the Jacobian reads them
 * twice, and an analysis takes thousands of products. */
static const size_t MAX_ENTRIES = 4000000;

/* C = AB, or AᵀB, where C is rows × columns and the sum has `inner` terms. */
static void multiply(bool transposed, size_t rows, size_t inner, size_t columns, const double *A,
                     const double *B, double *C) {
    cadmm_blas_begin();
    cblas_dgemm(CblasColMajor, transposed ? CblasTrans : CblasNoTrans, CblasNoTrans, (int)rows,
                (int)columns, (int)inner, 1, A, (int)(transposed ? inner : rows), B, (int)inner, 0,
                C, (int)rows);
    cadmm_blas_end();
}

/* ---- Building V and κ ---------------------------------------------------------------------- */

/* Writes the real form of the eigenvectors, with a row for every variable of s. */
static void real_form_of_basis(space s, const eigendecomposition *eigen, double *M) {
    size_t rows = eigen->rows.n, columns = eigen->coordinates.n;
    clear(s.length * eigen->coordinates.length, M);
    for (size_t column = 0; column < columns; column++)
        for (size_t row = 0; row < rows; row++)
            set_real_form_entry(s, columns * s.length,
                                entry(s.parts, eigen->Q, rows * columns, column * rows + row),
                                M + column * s.length + eigen_variable(eigen, row));
}

/* Writes the curvature along the constraint's surface, in its own coordinates. With its eigenvalues
 * Λ, the unit normal g and P = I − ggᵀ, that is K = PΛP + shift·ggᵀ, where the shift makes g the
 * last eigenvector. */
static void tangent_curvature(const eigendecomposition *eigen, const double *g, double *K) {
    size_t r = eigen->coordinates.length, n = eigen->coordinates.n;
    double along = eigen->norm > 0 ? 3 * eigen->norm : 1;
    for (size_t j = 0; j < r; j++) along += eigen->lambda[j % n] * g[j] * g[j];
    for (size_t j = 0; j < r; j++) {
        for (size_t k = 0; k < r; k++)
            K[j * r + k] = g[j] * g[k] * (along - eigen->lambda[j % n] - eigen->lambda[k % n]);
        K[j * r + j] += eigen->lambda[j % n];
    }
}

/* Makes the entries of each of r eigenvectors sum to a positive number. LAPACK's signs depend on
 * round-off. They would give Arnoldi's method another start, and so move the radius within its
 * error. */
static void choose_signs(size_t r, double *vectors) {
    for (double *v = vectors; v < vectors + r * r; v += r) {
        double sum = 0;
        for (size_t j = 0; j < r; j++) sum += v[j];
        if (sum < 0) rescale(r, -1, v);
    }
}

/* Appends an active constraint's directions to V, and their curvatures to kappa. `work` is two
 * square matrices. */
static cadmm_error add_constraint(jacobian *T, space s, const eigendecomposition *eigen, double y,
                                  const double *x, double *work) {
    size_t r = eigen->coordinates.length;
    double *K = work, *Q = work + s.length * s.length;
    double *g = T->work, *kappa = T->kappa + T->columns;
    eigen_coordinates(eigen, s, x, g);
    for (size_t j = 0; j < r; j++)
        g[j] = eigen->lambda[j % eigen->coordinates.n] * g[j] - eigen->beta[j];
    rescale(r, 1 / norm(r, g), g);
    tangent_curvature(eigen, g, K);
    cadmm_error error = hermitian_eigen(space_of(r, 1), K, kappa, K);
    if (error) return error;
    choose_signs(r, K);
    /* The curvatures along the surface lie within the range of the constraint's eigenvalues.
     * Clipping them to it keeps round-off from making a convex constraint look non-convex. */
    for (size_t j = 0; j < r; j++)
        kappa[j] = y * fmin(fmax(kappa[j], eigen->lowest), eigen->highest);
    kappa[r - 1] = INFINITY;
    real_form_of_basis(s, eigen, Q);
    multiply(false, s.length, r, r, Q, K, T->V + T->columns * s.length);
    T->columns += r;
    T->rho_least = fmax(T->rho_least, -y * (y > 0 ? eigen->lowest : eigen->highest));
    return CADMM_OK;
}

/* Appends an active bound's column. The iteration projects xⱼ + y/ρ, so for a whole number ρ must
 * be large enough that this is not rounded to its neighbour. */
static void add_bound(jacobian *T, const box *bounds, const active_constraint *a) {
    T->V[T->columns * T->rows + a->index] = 1;
    T->kappa[T->columns++] = INFINITY;
    double neighbour = a->limit;
    project_variable(bounds, a->index, a->limit + copysign(1, a->y), &neighbour);
    if (bounds->integer[a->index] && neighbour != a->limit)
        T->rho_least = fmax(T->rho_least, 2 * fabs(a->y));
}

/* vectors ← Qᵀ·vectors, as many at a time as fit in `work`. */
static void change_basis(size_t rows, const double *Q, size_t count, double *vectors,
                         double *work) {
    for (size_t first = 0; first < count; first += rows) {
        size_t some = count - first < rows ? count - first : rows;
        multiply(true, rows, rows, some, Q, vectors + first * rows, work);
        copy(rows * some, work, vectors + first * rows);
    }
}

static cadmm_error write_columns(jacobian *T, const cadmm_problem *problem, const kkt_point *point,
                                 double *work) {
    space s = problem->s;
    for (const active_constraint *a = point->active; a < point->active + point->count; a++) {
        const eigendecomposition *eigen = NULL;
        cadmm_error error =
            a->it ? problem_eigendecomposition(problem, a->index, &eigen) : CADMM_OK;
        if (eigen) error = add_constraint(T, s, eigen, a->y, point->x, work);
        if (error) return error;
        if (!a->it) add_bound(T, &problem->bounds, a);
    }
    for (size_t j = 0; j < s.length; j++) T->alpha[j] = problem->spectrum->lambda[j % s.n];
    if (point->phase) {
        T->phase = T->V + T->columns * s.length;
        copy(s.length, point->phase, T->phase);
    }
    if (problem->spectrum->Q) {
        real_form_of_basis(s, problem->spectrum, work);
        change_basis(s.length, work, T->columns + (T->phase != NULL), T->V,
                     work + s.length * s.length);
    }
    return CADMM_OK;
}

cadmm_error jacobian_create(const cadmm_problem *problem, const kkt_point *point, jacobian *T) {
    size_t rows = problem->s.length, columns = 0;
    double m = (double)problem->facts.m;
    *T = (jacobian){.rows = rows, .m = m, .rho_least = fmax(0, -problem->spectrum->lowest / m)};
    for (const active_constraint *a = point->active; a < point->active + point->count; a++) {
        const eigendecomposition *eigen = NULL;
        cadmm_error error =
            a->it ? problem_eigendecomposition(problem, a->index, &eigen) : CADMM_OK;
        if (error) return error;
        columns += eigen ? eigen->coordinates.length : 1;
    }
    if (rows * columns > MAX_ENTRIES) return CADMM_ERROR_TOO_LARGE;

    T->V = new_doubles(rows * (columns + 1) + 4 * rows + 3 * columns);
    double *work = new_doubles(2 * rows * rows);
    cadmm_error error = CADMM_ERROR_MEMORY;
    if (T->V && work) {
        T->alpha = T->V + rows * (columns + 1);
        T->kappa = T->alpha + rows;
        T->G = T->kappa + columns;
        T->D = T->G + rows;
        T->phase_state = T->D + columns;
        T->work = T->phase_state + rows + columns;
        error = write_columns(T, problem, point, work);
    }
    free(work);
    return error;
}

void jacobian_free(jacobian *T) {
    free(T->V);
}

/* ---- The radius at one ρ ------------------------------------------------------------------- */

static void set_rho(jacobian *T, double rho) {
    for (size_t j = 0; j < T->rows; j++) T->G[j] = rho / (T->alpha[j] + T->m * rho);
    for (size_t k = 0; k < T->columns; k++)
        T->D[k] = isinf(T->kappa[k]) ? 1 : T->kappa[k] / (rho + T->kappa[k]);
    if (!T->phase) return;
    size_t size = T->rows + T->columns;
    copy(T->rows, T->phase, T->phase_state);
    for (size_t k = 0; k < T->columns; k++)
        T->phase_state[T->rows + k] =
            isinf(T->kappa[k]) ? 0
                               : -T->kappa[k] / rho * dot(T->rows, T->V + k * T->rows, T->phase);
    rescale(size, 1 / norm(size, T->phase_state), T->phase_state);
}

/* Multiplies a state by the Jacobian. If turning x by a phase gives other solutions, that
 * eigenvector is then projected out, which turns its eigenvalue from 1 to 0 and keeps the
 * others. */
static void apply(void *context, double *state) {
    jacobian *T = context;
    int rows = (int)T->rows, columns = (int)T->columns;
    double *x = state, *c = state + rows, *sum = T->work;
    for (int j = 0; j < rows; j++) sum[j] = T->m * x[j];
    cadmm_blas_begin();
    cblas_dgemv(CblasColMajor, CblasNoTrans, rows, columns, 1, T->V, rows, c, 1, 1, sum, 1);
    for (int j = 0; j < rows; j++) {
        double next = T->G[j] * sum[j];
        sum[j] = x[j] - 2 * next;
        x[j] = next;
    }
    cblas_dgemv(CblasColMajor, CblasTrans, rows, columns, 1, T->V, rows, sum, 1, 1, c, 1);
    cadmm_blas_end();
    for (int k = 0; k < columns; k++) c[k] *= T->D[k];
    size_t size = T->rows + T->columns;
    if (T->phase) add_multiple(size, -dot(size, T->phase_state, state), T->phase_state, state);
}

cadmm_error jacobian_radius(jacobian *T, double rho, double *radius) {
    set_rho(T, rho);
    return spectral_radius(T->rows + T->columns, apply, T, radius);
}

/* ---- A ρ that is sure to be stable --------------------------------------------------------- */

/* Returns whether W = A₀ + Σ min(κ, ρ/2)vvᵀ is positive definite, apart from a free phase. The sum
 * is over V's columns v, with their curvatures κ. */
static bool is_definite(const jacobian *T, double rho, double *W) {
    int rows = (int)T->rows;
    clear(T->rows * (T->rows + 1), W);
    for (size_t j = 0; j < T->rows; j++) W[j * T->rows + j] = T->alpha[j];
    cadmm_blas_begin();
    for (size_t k = 0; k < T->columns; k++)
        cblas_dsyr(CblasColMajor, CblasLower, rows, fmin(T->kappa[k], rho / 2), T->V + k * T->rows,
                   1, W, rows);
    if (T->phase) cblas_dsyr(CblasColMajor, CblasLower, rows, rho, T->phase, 1, W, rows);
    cadmm_blas_end();
    return symmetric_solve(T->rows, W, W + T->rows * T->rows);
}

/* If every curvature κ exceeds −ρ/2 and is_definite holds, the Jacobian has no eigenvalue on or
 * outside the unit circle: see docs/stability.md. Both stay true as ρ grows. */
cadmm_error jacobian_sure_rho(const jacobian *T, double *rho) {
    enum { MAX_DOUBLINGS = 100 };
    /* The conditions are strict, so ρ must be a little above their limit. */
    const double margin = 1.01;
    bool convex = true;
    double needed = T->rho_least;
    for (size_t j = 0; j < T->rows; j++) convex &= T->alpha[j] >= 0;
    for (size_t k = 0; k < T->columns; k++) {
        convex &= T->kappa[k] >= 0;
        /* With a free phase, ρ/2 must exceed every finite curvature too, so that the matrix of
         * is_definite still maps the phase's direction to 0. */
        if (T->kappa[k] < 0 || (T->phase && isfinite(T->kappa[k])))
            needed = fmax(needed, 2 * fabs(T->kappa[k]));
    }
    *rho = T->rho_least;
    if (convex) return CADMM_OK;

    double *W = new_doubles(T->rows * (T->rows + 1));
    if (!W) return CADMM_ERROR_MEMORY;
    *rho = NAN;
    for (int k = 0; k < MAX_DOUBLINGS && isnan(*rho); k++)
        if (is_definite(T, ldexp(margin * needed, k), W)) *rho = ldexp(margin * needed, k);
    free(W);
    return CADMM_OK;
}
