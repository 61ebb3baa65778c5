/* The minimum lies between a dual bound and f at a feasible point. Both must be close to the
 * objective's claimed value, by a measure that depends on neither the origin nor the start. */
#include "certificates/optimality.h"

#include "problem/units.h"

static const double RELATIVE_GAP = 1e-6;

/* A minimum of 0 has no relative gap. So if the dual bound is 0 but for round-off, the gap may be
 * this share of least_change, which measures how much f varies near x. */
static const double ZERO_MINIMUM = 1e-10;

/* The search for a feasible point gives up this far from x, as a share of the largest entry of x or
 * of the units. */
static const double SEARCH_RADIUS = 1e-5;

/* This describes a term near x, with each variable measured in its unit. */
typedef struct {
    /* These are |q|, and the sums of the magnitudes of Ax − b and of A. */
    double value, slope, curvature;
    double noise; /* Rounding x can change q by this much. */
} local_term;

static local_term localise(const term *q, const double *x, const double *units, double *work) {
    local_term near = {.value = fabs(term_linearise(q, x, work))};
    for (size_t j = 0; j < q->s.length; j++) {
        near.slope += fabs(work[j]) * units[j];
        near.noise += round_off(q->s) * fabs(work[j] * x[j]);
    }
    near.curvature = term_magnitudes(q, units, work).quadratic;
    return near;
}

static double shorter(double length, double other) {
    return other > 0 && other < length ? other : length;
}

/* Returns the distance from x to the nearest limit or constraint, in units, but at most 1. For a
 * constraint that x lies on, its radius and the distance to f's stationary point count instead. */
static double shortest_length(const cadmm_problem *problem, const double *x, const double *units,
                              double *work) {
    local_term f = localise(&problem->objective, x, units, work);
    double to_stationary = f.slope / f.curvature, shortest = 1;
    for (size_t j = 0; j < problem->s.length; j++) {
        range r = range_of(problem, j);
        shortest = shorter(shortest, fabs(x[j] - r.lower) / units[j]);
        shortest = shorter(shortest, fabs(r.upper - x[j]) / units[j]);
        if (x[j] == r.lower || x[j] == r.upper) shortest = shorter(shortest, to_stationary);
    }
    for (size_t i = 0; i < problem->count; i++) {
        local_term q = localise(term_at(problem, i), x, units, work);
        double distance = q.value / (q.slope + sqrt(q.slope * q.slope + q.value * q.curvature));
        if (q.value > q.noise)
            shortest = shorter(shortest, distance);
        else
            shortest = shorter(shorter(shortest, q.slope / q.curvature), to_stationary);
    }
    return shortest;
}

/* Returns the least nonzero change of f as any one variable moves by shortest_length of its units,
 * or 0 if none changes f. */
static double least_change(const cadmm_problem *problem, const double *x, const double *units,
                           double *work) {
    const term *f = &problem->objective;
    space s = f->s;
    double length = shortest_length(problem, x, units, work), least = INFINITY;
    term_linearise(f, x, work);
    for (size_t j = 0; j < s.length; j++) work[j] = 2 * fabs(work[j]) * length * units[j];
    for (size_t k = 0; k < f->count; k++)
        for (size_t j = term_variable(f, k); j < s.length; j += s.n)
            work[j] += fabs(term_entry(f, k, k).re) * (length * units[j]) * (length * units[j]);
    for (size_t j = 0; j < s.length; j++) least = shorter(least, work[j]);
    return isfinite(least) ? least : 0;
}

/* Returns the range of numbers that are within `gap` of every value in the objective's
 * enclosure. */
static range around(enclosure objective, double gap) {
    double f = objective.mid;
    gap -= objective.radius;
    range r = {f - gap, f + gap};
    if (f - r.lower > gap) r.lower = nextafter(r.lower, INFINITY);
    if (r.upper - f > gap) r.upper = nextafter(r.upper, -INFINITY);
    return r;
}

/* Tries to show that the minimum lies in a range. */
static cadmm_error enclose_minimum(const point_claim *claim, const double *units, range allowed,
                                   dual_bound *bound, rigour *proof) {
    const cadmm_problem *problem = claim->guess->problem;
    bound_goal goal = {allowed.lower, larger(allowed.upper - allowed.lower, 0)};
    cadmm_error error =
        improve_bound(bound, claim->guess, claim->stationary ? claim->x : NULL, goal);
    if (error || !(bound->value >= allowed.lower && bound->value <= allowed.upper)) return error;

    size_t length = problem->s.length;
    double size = larger(largest_magnitude(length, claim->x), largest_magnitude(length, units));
    error = find_feasible_near(problem, claim->x, SEARCH_RADIUS * size, allowed.upper, proof);
    if (bound->proof < *proof) *proof = bound->proof;
    return error;
}

/* Tries to prove optimality where the minimum is 0. `size` is the magnitude of the objective with
 * its constant. Far from the origin the units are long, so the gap is also kept within the
 * round-off of f's terms. */
static cadmm_error prove_zero(const point_claim *claim, const double *units, double size,
                              dual_bound *bound, rigour *proof, double *work) {
    const cadmm_problem *problem = claim->guess->problem;
    const term *f = &problem->objective;
    magnitudes in_units = term_magnitudes(f, units, work);
    double terms = term_evaluate(f, claim->x, work).size + fabs(problem->constant);
    double widest = round_off(f->s) * (terms + in_units.quadratic + 2 * in_units.linear);
    if (!(size < widest)) return CADMM_OK;
    double change = least_change(problem, claim->x, units, work);
    double gap = smaller(ZERO_MINIMUM * change, widest) - size;
    if (!(gap > 0)) return CADMM_OK;

    /* At x = 0 f's terms vanish, so round-off is judged by its change close by as well. */
    double noise = round_off(f->s) * (terms + change);
    range allowed = around(claim->objective, gap);
    allowed.lower = larger(allowed.lower, -problem->constant - noise);
    cadmm_error error = enclose_minimum(claim, units, allowed, bound, proof);
    if (!(bound->value + problem->constant <= noise)) *proof = UNPROVEN;
    return error;
}

cadmm_error prove_optimal(const point_claim *claim, dual_bound *bound, rigour *proof) {
    const cadmm_problem *problem = claim->guess->problem;
    double size = fabs(claim->objective.mid + problem->constant);
    *proof = UNPROVEN;
    double *units = new_doubles(2 * problem->s.length);
    cadmm_error error = units ? problem_units(problem, claim->x, units) : CADMM_ERROR_MEMORY;
    /* The range is a little narrower than allowed, as the gap is relative to the minimum and these
     * sums round. */
    range allowed = around(claim->objective, RELATIVE_GAP * size / ROUND_UP);
    if (!error) error = enclose_minimum(claim, units, allowed, bound, proof);
    if (!error && !*proof)
        error = prove_zero(claim, units, size, bound, proof, units + problem->s.length);
    free(units);
    return error;
}
