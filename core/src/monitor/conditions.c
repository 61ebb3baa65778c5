#include "monitor/conditions.h"

#include "problem/units.h"
#include "projection/projection.h"

#include <float.h>

/* The round-off in a term's value is taken to be this share of the magnitudes of its parts. */
static const double VALUE_NOISE = DBL_EPSILON;

/* The objective's scale is at least this share of the magnitudes of f's parts, so that a millionth
 * of the scale covers f's round-off. */
static const double LEAST_OBJECTIVE_SCALE = 1e-9;

typedef struct {
    const primal_dual *point;
    space s;
    double share;
    double *units, *lengths;
    double *move; /* Entry j of x may be off by move[j], an absolute distance. */
    /* These are half the Lagrangian's gradient, and how large that may be. */
    double *residual, *allowed;
    double *gradient, *rows; /* These are Ax − b and |A|·move for the current term. */
    conditions met;
} test;

static double modulus_at(space s, const double *x, size_t j) {
    scalar z = entry(s.parts, x, s.n, j % s.n);
    return fabs(z.re) + fabs(z.im);
}

/* Returns a bound on the change of q as each xⱼ moves by up to by[j]. It needs q's half gradient in
 * t->gradient, and leaves |A|·by in t->rows. */
static double variation(test *t, const term *q, const double *by) {
    double sum = term_magnitudes(q, by, t->rows).quadratic;
    for (size_t j = 0; j < t->s.length; j++) sum += 2 * fabs(t->gradient[j]) * by[j];
    return sum;
}

/* Adds the current term, times `weight`, to the Lagrangian's gradient and to its tolerance. */
static void add_to_lagrangian(test *t, double weight) {
    for (size_t j = 0; j < t->s.length; j++) {
        double slope = modulus_at(t->s, t->gradient, j);
        t->residual[j] += weight * t->gradient[j];
        t->allowed[j] += fabs(weight) * (t->share * slope + t->rows[j % t->s.n]);
    }
}

static bool forces_balance(const test *t) {
    for (size_t j = 0; j < t->s.length; j++)
        if (fabs(t->residual[j]) > t->allowed[j]) return false;
    return true;
}

static void take_objective(test *t) {
    const term *f = &t->point->problem->objective;
    term_linearise(f, t->point->x, t->gradient);
    magnitudes size = term_magnitudes(f, t->point->x, t->rows);
    t->met.objective_scale =
        variation(t, f, t->lengths) + LEAST_OBJECTIVE_SCALE * (size.quadratic + 2 * size.linear);
    variation(t, f, t->move);
    add_to_lagrangian(t, 1);
}

/* For a variable that f does not involve, all parts of the Lagrangian's gradient may tend to 0
 * together, and its tolerance with them. So it takes the sum of the other variables' tolerances,
 * converted by their lengths and its own unit. */
static void allow_for_absent_variables(test *t) {
    double others = dot(t->s.length, t->allowed, t->move) / t->share;
    for (size_t j = 0; j < t->s.length; j++)
        if (t->allowed[j] == 0) t->allowed[j] = others / t->units[j];
}

static void take_constraint(test *t, size_t i) {
    const constraint *it = &t->point->problem->constraints[i];
    double value = term_linearise(&it->q, t->point->x, t->gradient);
    double weight = t->point->multipliers[i] / fabs(it->scale);
    bool violated = it->sense == CADMM_EQUAL || !(value <= 0);
    if (!violated && weight == 0) return;
    double allowed = variation(t, &it->q, t->move);
    add_to_lagrangian(t, weight);
    if (fabs(value) <= allowed) return;
    magnitudes size = term_magnitudes(&it->q, t->point->x, t->rows);
    if (fabs(value) <= allowed + VALUE_NOISE * (size.quadratic + 2 * size.linear)) return;
    *(violated ? &t->met.feasible : &t->met.stationary) = false;
}

static void take_bounds(test *t, const box *bounds) {
    for (size_t j = 0; j < t->s.n; j++) {
        double x = t->point->x[j], w = t->point->bound_multipliers[j], nearest = 0;
        if (!project_variable(bounds, j, x, &nearest) || !(fabs(x - nearest) <= t->move[j]))
            t->met.feasible = false;
        double slack = w > 0 ? bounds->upper[j] - x : x - bounds->lower[j];
        if (w != 0 && !bounds->integer[j] && slack > t->move[j]) t->met.stationary = false;
        t->residual[j] += w / 2;
        t->allowed[j] += t->share * fabs(w) / 2;
    }
}

/* Returns whether the radius of f's contour through x limits how far x may be off. At an
 * unconstrained minimum that contour shrinks to a point, which is needlessly strict if f curves up
 * in every direction. If f is flat in some direction it is needed, since no move of x could explain
 * a slope along it. */
static bool contour_counts(const test *t) {
    const primal_dual *p = t->point;
    const cadmm_problem *problem = p->problem;
    bool held = largest_magnitude(problem->count, p->multipliers) > 0 ||
                (problem->bounds.lower && largest_magnitude(t->s.n, p->bound_multipliers) > 0);
    return held || problem->spectrum->lowest < t->share * problem->spectrum->norm;
}

static cadmm_error choose_move(test *t) {
    const primal_dual *p = t->point;
    const cadmm_problem *problem = p->problem;
    size_t length = t->s.length;
    const double *sample = largest_magnitude(length, p->start) > 0 ? p->start : p->x;
    cadmm_error error = problem_units(problem, sample, t->units);
    standpoint at = {problem, p->x, p->multipliers, p->bound_multipliers,
                     p->judges_minimum && contour_counts(t)};
    if (!error) error = local_lengths(&at, t->units, t->lengths);
    for (size_t j = 0; j < length; j++) {
        double size = larger(modulus_at(t->s, p->x, j), smaller(t->units[j], p->iterate_norm));
        t->move[j] = t->share * t->lengths[j] + ITERATE_NOISE * size;
    }
    return error;
}

static void take_all(test *t) {
    const cadmm_problem *problem = t->point->problem;
    take_objective(t);
    bool needs_no_multipliers = forces_balance(t);
    allow_for_absent_variables(t);
    for (size_t i = 0; i < problem->count; i++) take_constraint(t, i);
    if (problem->bounds.lower) take_bounds(t, &problem->bounds);
    /* Where f is level, any feasible point will do. A set with no interior has no finite
     * multiplier, and leaves a NaN in the residual, which passes. */
    t->met.stationary = needs_no_multipliers || (t->met.stationary && forces_balance(t));
}

cadmm_error test_conditions(const primal_dual *point, double share, conditions *met) {
    test t = {.point = point, .s = point->problem->s, .share = share, .met = {true, true, NAN}};
    double **vectors[] = {&t.units,   &t.lengths,  &t.move, &t.residual,
                          &t.allowed, &t.gradient, &t.rows};
    size_t count = sizeof vectors / sizeof *vectors;
    double *memory = new_doubles(count * t.s.length);
    if (!memory) return CADMM_ERROR_MEMORY;
    for (size_t k = 0; k < count; k++) *vectors[k] = memory + k * t.s.length;
    cadmm_error error = choose_move(&t);
    if (!error) take_all(&t);
    *met = t.met;
    free(memory);
    return error;
}
