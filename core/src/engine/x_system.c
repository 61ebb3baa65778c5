#include "engine/x_system.h"

#include "linalg/hermitian.h"

#include <cblas.h>
#include <float.h>
#include <lapack.h>

/* This many of the constraints' basis vectors go to BLAS at a time. */
enum { PANEL_COLUMNS = 64 };

/* A pivot may be round-off if its square is less than this share of the matrix's largest diagonal
 * entry. */
static const double DOUBTFUL_PIVOT = 1e-8;

/* Where the matrix is definite but round-off has made it seem not to be, its diagonal is raised by
 * this share of itself. That is a tiny proximal term, which moves no fixed point. */
static const double DIAGONAL_LIFT = 1e-11;

/* b₀'s part along the directions that neither A₀ nor any constraint involves is round-off if it is
 * below this share of b₀. */
static const double NOISE_IN_B = 1e-12;

static void add_to_diagonal(space s, double value, double *matrix) {
    for (size_t j = 0; j < s.n; j++) matrix[j * s.n + j] += value;
}

/* matrix += weight·vvᴴ, for the vector v whose imaginary parts start `plane` doubles on. */
static void add_outer_product(space s, double weight, const double *v, size_t plane,
                              double *matrix) {
    for (size_t column = 0; column < s.n; column++) {
        scalar right = entry(s.parts, v, plane, column);
        for (size_t row = column; row < s.n && squared(right) > 0; row++) {
            scalar left = entry(s.parts, v, plane, row);
            double *to = matrix + column * s.n + row;
            to[0] += weight * (left.re * right.re + left.im * right.im);
            if (s.parts == 2) to[s.n * s.n] += weight * (left.im * right.re - left.re * right.im);
        }
    }
}

static void add_sparse_column(const spans *all, size_t j, double weight, double *matrix) {
    size_t n = all->s.n, count = spans_entry_count(all, j);
    for (size_t k = 0; k < count; k++)
        for (size_t l = 0; l < count; l++) {
            basis_entry left = spans_entry(all, j, l), right = spans_entry(all, j, k);
            scalar a = left.value, b = right.value;
            double *to = matrix + right.row * n + left.row;
            to[0] += weight * (a.re * b.re + a.im * b.im);
            if (all->s.parts == 2) to[n * n] += weight * (a.im * b.re - a.re * b.im);
        }
}

static void add_panel(x_system *system, space s, size_t columns) {
    blasint n = (blasint)s.n, k = (blasint)columns;
    cadmm_blas_begin();
    if (s.parts == 2)
        cblas_zherk(CblasColMajor, CblasLower, CblasNoTrans, n, k, 1, system->panel, n, 1,
                    system->factor, n);
    else
        cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, n, k, 1, system->panel, n, 1,
                    system->factor, n);
    cadmm_blas_end();
}

/* Sets `factor` to the lower triangle of matrix + ΣρᵢΠᵢ, where Πᵢ projects onto what constraint i
 * sees. A NULL rho stands for ρᵢ = 1. */
static void add_projectors(x_system *system, const spans *all, const double *rho) {
    space s = all->s;
    for (size_t slot = 0; slot < all->whole_count; slot++)
        add_to_diagonal(s, rho ? rho[all->whole[slot]] : 1, system->matrix);
    for (size_t j = all->dense_count; j < all->count; j++)
        add_sparse_column(all, j, rho ? rho[all->owner[j]] : 1, system->matrix);
    export_vector(space_of(s.n * s.n, s.parts), system->matrix, system->factor);

    for (size_t j = 0; j < all->dense_count; j++) {
        double weight = rho ? sqrt(rho[all->owner[j]]) : 1;
        double *to = system->panel + j % PANEL_COLUMNS * s.length;
        for (size_t part = 0; part < s.parts; part++) {
            const double *from = all->dense + (part * all->dense_count + j) * s.n;
            for (size_t row = 0; row < s.n; row++) to[row * s.parts + part] = weight * from[row];
        }
        if ((j + 1) % PANEL_COLUMNS == 0 || j + 1 == all->dense_count)
            add_panel(system, s, j % PANEL_COLUMNS + 1);
    }
}

/* Adds the projector onto A₀'s range. */
static void add_range(const eigendecomposition *A0, double *matrix) {
    space s = A0->rows;
    for (size_t j = 0; j < s.n; j++) {
        if (A0->lambda[j] == 0) continue;
        if (A0->Q)
            add_outer_product(s, 1, A0->Q + j * s.n, s.n * s.n, matrix);
        else
            matrix[j * s.n + j] += 1;
    }
}

/* Finds the directions that neither A₀ nor any constraint involves. They are the null space of a
 * sum of projectors, so they depend neither on the ρᵢ nor on f's units. */
static cadmm_error find_unseen(x_system *system, const cadmm_problem *problem, const spans *all) {
    space s = all->s;
    bool with_objective = !system->changes.without_objective;
    if (!system->unseen) system->unseen = new_doubles(s.n * s.length);
    if (!system->unseen) return CADMM_ERROR_MEMORY;
    clear(s.n * s.length, system->matrix);
    if (with_objective) add_range(problem->spectrum, system->matrix);
    add_projectors(system, all, NULL);
    import_vector(space_of(s.n * s.n, s.parts), system->factor, system->matrix);
    double *lambda = system->rhs;
    cadmm_error error = hermitian_eigen(s, system->matrix, lambda, system->unseen);
    if (error) return error;

    double noise = 4 * (double)(s.n + 2) * DBL_EPSILON * lambda[s.n - 1], slope = 0;
    const term *f = &problem->objective;
    size_t count = 0;
    for (; count < s.n && lambda[count] <= noise; count++) {
        if (!with_objective || !f->b) continue;
        scalar along = inner(s, system->unseen + count * s.n, s.n * s.n, f->b);
        slope = hypot(slope, hypot(along.re, along.im));
    }
    system->unseen_count = count;
    system->falls_along_them = slope > NOISE_IN_B * f->b_norm;
    system->knows_unseen = true;
    return CADMM_OK;
}

/* Factorises the matrix. Returns the square of the least pivot over the largest diagonal entry, or
 * 0 if it fails. */
static double decompose(x_system *system, space s, double lift) {
    size_t next = (s.n + 1) * s.parts;
    double largest = 0, least = INFINITY;
    for (size_t j = 0; j < s.n; j++)
        largest = larger(largest, system->factor[j * next] *= 1 + lift);
    lapack_int order = (lapack_int)s.n, info = 0;
    cadmm_blas_begin();
    if (s.parts == 2)
        LAPACK_zpotrf("L", &order, (lapack_complex_double *)system->factor, &order, &info);
    else
        LAPACK_dpotrf("L", &order, system->factor, &order, &info);
    cadmm_blas_end();
    for (size_t j = 0; j < s.n; j++) least = fmin(least, system->factor[j * next]);
    return info == 0 ? least * least / largest : 0;
}

static double sum_and_decompose(x_system *system, const cadmm_problem *problem, const spans *all,
                                double lift) {
    space s = all->s;
    double typical = 0;
    for (size_t i = 0; i < problem->facts.m; i++) typical += system->rho[i];
    typical /= (double)problem->facts.m;
    clear(s.n * s.length, system->matrix);
    if (!system->changes.without_objective) {
        term_add_to(&problem->objective, 1, system->matrix, NULL);
        typical += problem->spectrum->norm;
    }
    add_to_diagonal(s, system->changes.proximal, system->matrix);
    for (size_t j = 0; system->changes.proximal == 0 && j < system->unseen_count; j++)
        add_outer_product(s, typical, system->unseen + j * s.n, s.n * s.n, system->matrix);
    add_projectors(system, all, system->rho);
    return decompose(system, s, lift);
}

static bool allocate_system(x_system *system, space s, size_t m) {
    if (!system->rho) {
        system->rho = new_doubles(m);
        system->factor = new_aligned_doubles(s.n * s.length);
        system->rhs = new_aligned_doubles(s.length);
        system->matrix = new_doubles(s.n * s.length);
        system->panel = new_aligned_doubles(PANEL_COLUMNS * s.length);
    }
    return system->rho && system->factor && system->rhs && system->matrix && system->panel;
}

cadmm_error x_system_factorise(x_system *system, const cadmm_problem *problem, const spans *all,
                               const double *rho, x_update changes) {
    size_t m = problem->facts.m;
    bool same_terms = changes.without_objective == system->changes.without_objective;
    if (system->is_factorised && same_terms && changes.proximal == system->changes.proximal &&
        memcmp(rho, system->rho, m * sizeof *rho) == 0)
        return CADMM_OK;
    system->is_factorised = system->has_minimum = false;
    if (!allocate_system(system, all->s, m)) return CADMM_ERROR_MEMORY;
    if (!same_terms) {
        system->knows_unseen = system->falls_along_them = false;
        system->unseen_count = 0;
    }
    copy(m, rho, system->rho);
    system->changes = changes;

    double pivot = sum_and_decompose(system, problem, all, 0);
    if (pivot < DOUBTFUL_PIVOT && changes.proximal == 0 && !system->knows_unseen) {
        cadmm_error error = find_unseen(system, problem, all);
        if (error) return error;
        pivot = sum_and_decompose(system, problem, all, 0);
    }
    if (pivot == 0 && (changes.without_objective || problem->facts.lambda_min >= 0))
        pivot = sum_and_decompose(system, problem, all, DIAGONAL_LIFT);
    system->has_minimum = pivot > 0 && (changes.proximal > 0 || !system->falls_along_them);
    system->is_factorised = true;
    return CADMM_OK;
}

void x_system_solve(const x_system *system, space s, double *v) {
    blasint n = (blasint)s.n;
    double *rhs = system->rhs;
    for (size_t part = 0; part < s.parts; part++)
        for (size_t j = 0; j < s.n; j++) rhs[j * s.parts + part] = v[part * padded(s.n) + j];
    cadmm_blas_begin();
    if (s.parts == 2) {
        cblas_ztrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, system->factor, n,
                    rhs, 1);
        cblas_ztrsv(CblasColMajor, CblasLower, CblasConjTrans, CblasNonUnit, n, system->factor, n,
                    rhs, 1);
    } else {
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, system->factor, n,
                    rhs, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, system->factor, n, rhs,
                    1);
    }
    cadmm_blas_end();
    for (size_t part = 0; part < s.parts; part++)
        for (size_t j = 0; j < s.n; j++) v[part * padded(s.n) + j] = rhs[j * s.parts + part];
}

void x_system_free(x_system *system) {
    double *arrays[] = {system->rho,    system->factor, system->rhs,
                        system->matrix, system->panel,  system->unseen};
    for (size_t j = 0; j < sizeof arrays / sizeof arrays[0]; j++) free(arrays[j]);
}
