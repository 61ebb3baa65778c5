/* Makes and corrects the multipliers of a Lagrangian. */
#include "certificates/search.h"

#include "linalg/hermitian.h"
#include "problem/units.h"

/* A variable rests on a limit that is closer than this share of the variable's size (see
 * find_sizes). */
static const double RESTING_DISTANCE = 1e-7;

/* A constraint's multiplier becomes 0 if a Newton step cuts it to this share of itself, or less. */
static const double VANISHING_SHARE = 1e-7;

enum { REFINEMENTS = 3 };

size_t lagrangian_size(const cadmm_problem *problem) {
    /* The 1 is for the bounds, whose multiplier in cadmm_result is 0. */
    return problem->count + 1 + 2 * problem->s.length;
}

cadmm_error lagrangian_create(lagrangian *L, const cadmm_problem *problem, bool with_objective) {
    *L = (lagrangian){.problem = problem,
                      .with_objective = with_objective,
                      .y = new_doubles(lagrangian_size(problem))};
    if (!L->y) return CADMM_ERROR_MEMORY;
    L->w = L->y + problem->count + 1;
    L->v = L->w + problem->s.length;
    return CADMM_OK;
}

static double limit_for(const cadmm_problem *problem, size_t j, double w) {
    range r = range_of(problem, j);
    return w > 0 ? r.upper : r.lower;
}

void lagrangian_set(lagrangian *L, const double *y, const double *w, const double *v) {
    const cadmm_problem *problem = L->problem;
    clear(lagrangian_size(problem), L->y);
    if (y) copy(problem->count, y, L->y);
    for (size_t j = 0; problem->bounds.lower && j < problem->s.n; j++) {
        if (w && isfinite(limit_for(problem, j, w[j]))) L->w[j] = w[j];
        if (v) L->v[j] = v[j];
    }
}

/* Returns half the derivative of L's term vⱼ(x − lowerⱼ)(x − upperⱼ). */
static double box_slope(const lagrangian *L, size_t j, double x) {
    range r = range_of(L->problem, j);
    return L->v[j] == 0 ? 0 : L->v[j] * ((x - r.lower) + (x - r.upper)) / 2;
}

/* h ← half of L's gradient. Unless `shares` is NULL, it gets a column for each constraint with
 * yᵢ ≠ 0, which is that constraint's part of h. */
static cadmm_error half_gradient(const lagrangian *L, const double *x, double *h, double *shares) {
    const cadmm_problem *problem = L->problem;
    size_t length = problem->s.length;
    accumulator *slope = calloc(length ? length : 1, sizeof *slope);
    if (!slope) return CADMM_ERROR_MEMORY;
    if (L->with_objective) enclose_value(&problem->objective, x, slope);
    for (size_t j = 0; j < length; j++)
        h[j] = enclose(slope[j]).mid + L->w[j] / 2 + box_slope(L, j, x[j]);
    for (size_t i = 0; i < problem->count; i++) {
        if (L->y[i] == 0) continue;
        enclose_value(term_at(problem, i), x, slope);
        for (size_t j = 0; j < length; j++) {
            double share = term_weight(L, i) * enclose(slope[j]).mid;
            h[j] += share;
            if (shares) *shares++ = share;
        }
    }
    free(slope);
    return CADMM_OK;
}

/* Gives each variable a size, which is the larger of its entry of x and its unit. */
static cadmm_error find_sizes(const cadmm_problem *problem, const double *x, double *sizes) {
    cadmm_error error = problem_units(problem, x, sizes);
    for (size_t j = 0; j < problem->s.length; j++) sizes[j] = larger(fabs(x[j]), sizes[j]);
    return error;
}

cadmm_error guess_bound_multipliers(lagrangian *L, const double *x) {
    size_t length = L->problem->s.length;
    double *h = new_doubles(2 * length);
    if (!h) return CADMM_ERROR_MEMORY;
    double *sizes = h + length;
    clear(length, L->w);
    cadmm_error error = find_sizes(L->problem, x, sizes);
    if (!error) error = half_gradient(L, x, h, NULL);
    for (size_t j = 0; !error && j < length; j++)
        if (fabs(x[j] - limit_for(L->problem, j, -h[j])) <= RESTING_DISTANCE * sizes[j])
            L->w[j] = -2 * h[j];
    free(h);
    return error;
}

/* Writes, as a real matrix, how half of L's gradient changes as each variable moves by its size.
 * `A` is room for the Hermitian one. */
static void write_hessian(const lagrangian *L, const double *sizes, double *A, double *columns) {
    const cadmm_problem *problem = L->problem;
    space s = problem->s;
    clear(s.n * s.length, A);
    if (L->with_objective) term_add_to(&problem->objective, 1, A, NULL);
    for (size_t i = 0; i < problem->count; i++)
        if (L->y[i] != 0) term_add_to(term_at(problem, i), term_weight(L, i), A, NULL);
    for (size_t j = 0; j < s.n; j++) A[j * s.n + j] += L->v[j];
    real_form(s, A, columns);
    for (size_t j = 0; j < s.length; j++) rescale(s.length, sizes[j], columns + j * s.length);
}

/* Scales each equation to a largest entry of 1, so that no variable's units make it look like 0. */
static void equilibrate_rows(size_t rows, size_t columns, double *J, double *h) {
    for (size_t j = 0; j < rows; j++) {
        double largest = 0;
        for (size_t k = 0; k < columns; k++) largest = larger(fabs(J[k * rows + j]), largest);
        for (size_t k = 0; largest > 0 && k < columns; k++) J[k * rows + j] /= largest;
        if (largest > 0) h[j] /= largest;
    }
}

/* Takes a Newton step towards a stationary L. The unknowns are the step of x, and the share by
 * which each multiplier y or w falls. `memory` has room for the Hermitian matrix, the Jacobian and
 * the unknowns. */
static cadmm_error newton_step(lagrangian *L, double *x, const double *sizes, double *memory) {
    const cadmm_problem *problem = L->problem;
    size_t length = problem->s.length, columns = 2 * length;
    for (size_t i = 0; i < problem->count; i++) columns += L->y[i] != 0;
    double *J = memory, *h = J + length * columns, *A = h + columns;
    clear((length + 1) * columns, J);
    write_hessian(L, sizes, A, J);
    for (size_t j = 0; j < length; j++) J[(length + j) * length + j] = L->w[j] / 2;
    cadmm_error error = half_gradient(L, x, h, J + 2 * length * length);
    if (error || !all_finite((length + 1) * columns, J)) return error;
    equilibrate_rows(length, columns, J, h);
    error = least_squares(length, columns, J, h);
    if (error) return error;

    for (size_t j = 0; j < length; j++) x[j] -= sizes[j] * h[j];
    for (size_t j = 0; j < length; j++) L->w[j] *= fmax(1 - h[length + j], 0);
    const double *fall = h + 2 * length;
    for (size_t i = 0; i < problem->count; i++) {
        if (L->y[i] == 0) continue;
        double kept = 1 - *fall++;
        bool vanishes = fabs(kept) <= VANISHING_SHARE;
        L->y[i] *= vanishes                                       ? 0
                   : problem->constraints[i].sense == CADMM_EQUAL ? kept
                                                                  : fmax(kept, 0);
    }
    return CADMM_OK;
}

cadmm_error refine_multipliers(lagrangian *L, const double *x) {
    space s = L->problem->s;
    size_t columns = 2 * s.length + L->problem->count;
    double *moved = new_doubles(2 * s.length);
    double *memory = new_aligned_doubles((s.length + 1) * columns + s.n * s.length);
    cadmm_error error = moved && memory ? CADMM_OK : CADMM_ERROR_MEMORY;
    if (!error) copy(s.length, x, moved);
    if (!error) error = find_sizes(L->problem, x, moved + s.length);
    for (int count = 0; !error && count < REFINEMENTS; count++)
        error = newton_step(L, moved, moved + s.length, memory);
    free(moved);
    free(memory);
    return error;
}
