#include "certificates/sdp_barrier.h"

#include "linalg/hermitian.h"

/* A step goes a share of the way to the boundary of the cone. That share grows from MIN_STEP_SHARE
 * to MAX_STEP_SHARE as the predictor's step gets longer. */
static const double MIN_STEP_SHARE = 0.9, MAX_STEP_SHARE = 0.99;

/* A step that must be shorter than this share of Newton's step is not taken. */
static const double MIN_STEP = 1e-6;

/* Dependent equalities or free columns make a matrix singular, so this share of its diagonal is
 * added. Each further attempt to factor it adds a hundred times more. */
static const double MIN_REGULARISATION = 1e-15;
enum { FACTORISATION_ATTEMPTS = 5 };

/* The longest step is found with this many bisections. */
enum { PREDICTOR_BISECTIONS = 2, CORRECTOR_BISECTIONS = 4 };

static size_t vector_size(const sdp *p) {
    return p->shape.columns + p->shape.rows;
}

/* Returns whether entry k of an sdp_point's vector must stay positive. All must, but those of free
 * variables and of equalities. */
static bool is_complementary(const sdp *p, size_t k) {
    return k < p->shape.columns ? k >= p->shape.free_columns : !p->equality[k - p->shape.columns];
}

static double inner_product(const sdp *p, sdp_point primal, sdp_point dual) {
    return dot(matrix_doubles(p->shape.s), primal.matrix, dual.matrix) +
           dot(vector_size(p), primal.vector, dual.vector);
}

static void measure(sdp_solver *s) {
    const sdp *p = s->program;
    size_t each = matrix_doubles(p->shape.s), columns = p->shape.columns, m = p->shape.rows;
    s->primal_value = dot(each, p->C, s->primal.matrix) + dot(columns, p->c, s->primal.vector);
    s->dual_value = -dot(m, p->r, s->y);
    s->gap = inner_product(p, s->primal, s->dual);

    sdp_apply(p, s->primal.matrix, s->primal.vector, s->residual);
    for (size_t i = 0; i < m; i++) s->residual[i] += s->primal.vector[columns + i] - p->r[i];
    s->primal_residual = largest_magnitude(m, s->residual);

    sdp_point defect = s->dual_defect;
    for (size_t k = 0; k < each; k++) defect.matrix[k] = p->C[k] - s->dual.matrix[k];
    for (size_t k = 0; k < columns; k++) defect.vector[k] = p->c[k] - s->dual.vector[k];
    sdp_add_adjoint(p, s->y, defect.matrix, defect.vector);
    s->dual_residual =
        larger(largest_magnitude(each, defect.matrix), largest_magnitude(columns, defect.vector));
}

static void set_identity(const sdp *p, sdp_point at) {
    for (size_t j = 0; j < p->shape.s.n; j++) at.matrix[matrix_place(p->shape.s, j, j)] = 1;
    for (size_t k = 0; k < vector_size(p); k++) at.vector[k] = is_complementary(p, k);
}

cadmm_error sdp_solver_create(sdp_solver *solver, const sdp *program) {
    sdp_solver *s = solver;
    *s = (sdp_solver){.program = program};
    enum { POINTS = 6 };
    sdp_point *points[POINTS] = {&s->primal,    &s->dual,        &s->primal_step,
                                 &s->dual_step, &s->dual_defect, &s->target};
    size_t m = program->shape.rows;
    size_t each = matrix_doubles(program->shape.s), size = each + vector_size(program);
    size_t f = program->shape.free_columns;
    double *next =
        new_aligned_doubles(POINTS * size + 2 * each + (2 * m + 1) * m + (m + 2 * f) * f);
    if (!next) return CADMM_ERROR_MEMORY;
    for (size_t k = 0; k < POINTS; k++, next += size) *points[k] = (sdp_point){next, next + each};
    s->S_inverse = next;
    s->product = s->S_inverse + each;
    s->M = s->product + each;
    s->R = s->M + m * m;
    s->residual = s->R + m * m;
    s->G = s->residual + m;
    s->K = s->G + m * f;
    s->K_root = s->K + f * f;
    s->y = s->dual.vector + program->shape.columns;
    set_identity(program, s->primal);
    set_identity(program, s->dual);
    measure(s);
    return CADMM_OK;
}

void sdp_solver_free(sdp_solver *solver) {
    free(solver->primal.matrix);
}

static bool factor_semidefinite(size_t n, const double *A, double *R) {
    double share = MIN_REGULARISATION;
    for (int attempt = 0; attempt < FACTORISATION_ATTEMPTS; attempt++, share *= 100) {
        copy(n * n, A, R);
        for (size_t j = 0; j < n * n; j += n + 1) R[j] += share * (A[j] > 0 ? A[j] : 1);
        if (cholesky(n, R)) return true;
    }
    return false;
}

/* Factors the Schur complement M. Free columns enter it with weight 1. That changes no step, and
 * keeps M definite. */
static bool factor_newton_system(sdp_solver *s) {
    const sdp *p = s->program;
    size_t m = p->shape.rows;
    copy(matrix_doubles(p->shape.s), s->dual.matrix, s->S_inverse);
    if (!matrix_invert(p->shape.s, s->S_inverse)) return false;
    double *ratio = s->target.vector;
    for (size_t k = 0; k < vector_size(p); k++)
        ratio[k] =
            is_complementary(p, k) ? s->primal.vector[k] / s->dual.vector[k] : k < p->shape.columns;
    sdp_schur(p, s->primal.matrix, s->S_inverse, ratio, s->M);
    for (size_t i = 0; i < m; i++) s->M[i * m + i] += ratio[p->shape.columns + i];

    if (!factor_semidefinite(m, s->M, s->R)) return false;

    size_t f = p->shape.free_columns;
    copy(m * f, p->B, s->G);
    for (size_t j = 0; j < f; j++) {
        triangular_solve(m, s->R, false, s->G + j * m);
        for (size_t k = 0; k <= j; k++) s->K[k * f + j] = dot(m, s->G + j * m, s->G + k * m);
    }
    return f == 0 || factor_semidefinite(f, s->K, s->K_root);
}

/* Solves MΔy − BΔξ = dy in place, where M is the Schur complement and B holds the free variables'
 * columns. The step also satisfies BᵀΔy = −dual_defect. */
static void solve_newton_system(sdp_solver *s, double *dy, double *dxi) {
    size_t m = s->program->shape.rows, f = s->program->shape.free_columns;
    triangular_solve(m, s->R, false, dy);
    for (size_t k = 0; k < f; k++) dxi[k] = -s->dual_defect.vector[k] - dot(m, s->G + k * m, dy);
    if (f > 0) triangular_solve(f, s->K_root, false, dxi);
    if (f > 0) triangular_solve(f, s->K_root, true, dxi);
    for (size_t k = 0; k < f; k++) add_multiple(m, dxi[k], s->G + k * m, dy);
    triangular_solve(m, s->R, true, dy);
}

/* Finds the primal point that makes XS meet the target, to first order, after the dual takes a
 * step: X + ΔX = (target − XΔS)S⁻¹. */
static void follow_dual_step(sdp_solver *s, sdp_point step, sdp_point next) {
    const sdp *p = s->program;
    size_t each = matrix_doubles(p->shape.s);
    copy(each, s->target.matrix, s->product);
    matrix_multiply(p->shape.s, s->primal.matrix, step.matrix, p->shape.s.n, -1, s->product);
    rescale(each, -1, s->product);
    matrix_multiply(p->shape.s, s->product, s->S_inverse, p->shape.s.n, 0, next.matrix);
    for (size_t k = 0; k < vector_size(p); k++) {
        double x = s->primal.vector[k];
        if (is_complementary(p, k))
            next.vector[k] = (s->target.vector[k] - x * step.vector[k]) / s->dual.vector[k];
        else
            next.vector[k] = k < p->shape.columns ? x - step.vector[k] : 0;
    }
}

/* Finds Newton's step towards both sets of equations and XS = target. */
static void find_direction(sdp_solver *s) {
    const sdp *p = s->program;
    size_t each = matrix_doubles(p->shape.s), columns = p->shape.columns, m = p->shape.rows;
    double *dy = s->dual_step.vector + columns;
    follow_dual_step(s, s->dual_defect, s->primal_step);
    sdp_apply(p, s->primal_step.matrix, s->primal_step.vector, dy);
    for (size_t i = 0; i < m; i++) dy[i] += s->primal_step.vector[columns + i] - p->r[i];
    /* Free variables have no target, so their part of it serves as workspace. */
    double *dxi = s->target.vector;
    solve_newton_system(s, dy, dxi);

    copy(each + columns, s->dual_defect.matrix, s->dual_step.matrix);
    sdp_add_adjoint(p, dy, s->dual_step.matrix, s->dual_step.vector);
    clear(p->shape.free_columns, s->dual_step.vector);
    follow_dual_step(s, s->dual_step, s->primal_step);
    add_multiple(each + vector_size(p), -1, s->primal.matrix, s->primal_step.matrix);
    copy(p->shape.free_columns, dxi, s->primal_step.vector);
    matrix_symmetrise(p->shape.s, s->primal_step.matrix);
}

static bool stays_definite(sdp_solver *s, sdp_point from, sdp_point step, double length) {
    space order = s->program->shape.s;
    for (size_t k = 0; k < matrix_doubles(order); k++)
        s->product[k] = from.matrix[k] + length * step.matrix[k];
    return matrix_factor(order, s->product);
}

/* Returns nearly the longest step, up to `most`, that stays in the cone. It bisects, since a few
 * Cholesky factorisations cost less than finding the least eigenvalue. */
static double longest_step(sdp_solver *s, sdp_point from, sdp_point step, double most,
                           int bisections) {
    for (size_t k = 0; k < vector_size(s->program); k++)
        if (is_complementary(s->program, k) && from.vector[k] + most * step.vector[k] < 0)
            most = -from.vector[k] / step.vector[k];
    double length = most;
    while (!stays_definite(s, from, step, length))
        if (!((length /= 2) > MIN_STEP)) return 0;
    double increase = length;
    for (int count = 0; length < most && count < bisections; count++)
        if (stays_definite(s, from, step, length + (increase /= 2))) length += increase;
    return length;
}

/* Sets the target to μI − ΔXΔS, where ΔX and ΔS are the predictor's steps, and μ is the smaller the
 * more they would close the gap. Returns the share of them, at most 1, that keeps both the primal
 * and the dual in the cone. */
static double set_corrector_target(sdp_solver *s) {
    const sdp *p = s->program;
    double primal = longest_step(s, s->primal, s->primal_step, 1, PREDICTOR_BISECTIONS);
    double dual = longest_step(s, s->dual, s->dual_step, 1, PREDICTOR_BISECTIONS);
    double gap = s->gap + primal * inner_product(p, s->primal_step, s->dual) +
                 dual * inner_product(p, s->primal, s->dual_step) +
                 primal * dual * inner_product(p, s->primal_step, s->dual_step);
    size_t pairs = p->shape.s.n;
    for (size_t k = 0; k < vector_size(p); k++) pairs += is_complementary(p, k);
    double shorter = fmin(primal, dual), power = larger(3 * shorter * shorter, 1);
    double mu = fmin(pow(larger(gap / s->gap, 0), power), 1) * s->gap / (double)pairs;

    matrix_multiply(p->shape.s, s->primal_step.matrix, s->dual_step.matrix, p->shape.s.n, 0,
                    s->target.matrix);
    rescale(matrix_doubles(p->shape.s), -1, s->target.matrix);
    for (size_t j = 0; j < p->shape.s.n; j++)
        s->target.matrix[matrix_place(p->shape.s, j, j)] += mu;
    for (size_t k = 0; k < vector_size(p); k++)
        s->target.vector[k] = mu - s->primal_step.vector[k] * s->dual_step.vector[k];
    return shorter;
}

bool sdp_solver_step(sdp_solver *solver) {
    sdp_solver *s = solver;
    size_t size = matrix_doubles(s->program->shape.s) + vector_size(s->program);
    if (!factor_newton_system(s)) return false;
    clear(size, s->target.matrix);
    find_direction(s);
    double share = MIN_STEP_SHARE + (MAX_STEP_SHARE - MIN_STEP_SHARE) * set_corrector_target(s);
    find_direction(s);
    if (!all_finite(size, s->primal_step.matrix) || !all_finite(size, s->dual_step.matrix))
        return false;

    double primal = longest_step(s, s->primal, s->primal_step, 1 / share, CORRECTOR_BISECTIONS);
    double dual = longest_step(s, s->dual, s->dual_step, 1 / share, CORRECTOR_BISECTIONS);
    add_multiple(size, share * primal, s->primal_step.matrix, s->primal.matrix);
    add_multiple(size, share * dual, s->dual_step.matrix, s->dual.matrix);
    measure(s);
    return primal > 0 || dual > 0;
}
