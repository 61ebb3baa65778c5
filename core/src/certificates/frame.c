#include "certificates/frame.h"

enum { MAX_CENTRING_STEPS = 50 };

/* The search for a centre stops unless its sum of squares falls below this share of what it was two
 * steps ago. */
static const double MIN_PROGRESS = 0.8;

/* The search for a centre stops once its gradient is this share of the first one, since further
 * steps would follow round-off. */
static const double MIN_GRADIENT = 1e-10;

/* For a variable whose centre is c, a length over MAX_LENGTH·(1 + |c|) comes from a limit such as
 * 10²⁰, which stands for none. One below MIN_LENGTH·|c| is only the centre's own error. */
static const double MAX_LENGTH = 1e13, MIN_LENGTH = 1e-9;

/* Returns Σ‖Aᵢx − bᵢ‖²/‖Aᵢ‖² over the curved terms, and leaves half its gradient in `out`. Without
 * the bᵢ, `out` is half the sum's Hessian times x. */
static double sum_of_squares(const cadmm_problem *problem, const bool *omitted, const double *x,
                             bool with_b, double *out, double *work) {
    size_t length = problem->s.length;
    double sum = 0;
    clear(length, out);
    for (size_t i = 0; i <= problem->count; i++) {
        const term *q = term_at(problem, i);
        if (omitted[i] || q->frobenius == 0) continue;
        term_times(q, x, work);
        if (with_b && q->b) add_multiple(length, -1, q->b, work);
        rescale(length, 1 / q->frobenius, work);
        sum += dot(length, work, work);
        term_times(q, work, work + length);
        add_multiple(length, 1 / q->frobenius, work + length, out);
    }
    return sum;
}

/* Moves x towards where all curved terms are stationary, by conjugate gradients. `work` is five
 * vectors. */
static void approach_centres(const cadmm_problem *problem, const bool *omitted, double *x,
                             double *work) {
    size_t length = problem->s.length;
    double *gradient = work + 2 * length, *d = gradient + length, *Hd = d + length;
    double sum = sum_of_squares(problem, omitted, x, true, gradient, work),
           earlier[] = {INFINITY, INFINITY};
    double size = dot(length, gradient, gradient), least = MIN_GRADIENT * MIN_GRADIENT * size;
    copy(length, gradient, d);
    for (int count = 0; count < MAX_CENTRING_STEPS; count++) {
        if (!(size > least && sum < MIN_PROGRESS * earlier[count % 2])) break;
        earlier[count % 2] = sum;
        double step = size / sum_of_squares(problem, omitted, d, false, Hd, work), before = size;
        if (!isfinite(step)) break;
        add_multiple(length, -step, d, x);
        add_multiple(length, -step, Hd, gradient);
        sum -= step * size;
        size = dot(length, gradient, gradient);
        for (size_t j = 0; j < length; j++) d[j] = gradient[j] + size / before * d[j];
    }
}

static void shorten(double *unit, double length, double centre) {
    if (length > MIN_LENGTH * fabs(centre) && length < *unit) *unit = length;
}

/* Shortens each variable's unit to the term's length along that variable: the distance from the
 * centre to where the term is stationary, or to where it is 0 if it is linear in the variable. A
 * curved constraint adds √|q/Aⱼⱼ|, with q taken at the centre. Only a curved constraint sets
 * `unit`. The other terms set `fallback`, since a half-space may pass the centre by chance. */
static void measure_term(const term *q, bool is_constraint, const double *centre, double *unit,
                         double *fallback, double *slope) {
    space s = q->s;
    double value = is_constraint ? fabs(term_evaluate(q, centre, slope).value) : 0;
    if (!is_constraint) term_times(q, centre, slope);
    if (q->b) add_multiple(s.length, -1, q->b, slope);
    for (size_t j = 0, k = 0; j < s.n; j++) {
        bool listed = k < q->count && term_variable(q, k) == j;
        double a = fabs(listed ? term_entry(q, k, k).re : q->a ? term_entry(q, j, j).re : 0);
        double h = sqrt(squared(entry(s.parts, slope, s.n, j)));
        k += listed;
        if (a > 0 && is_constraint)
            shorten(&unit[j], h / a + sqrt(value / a), centre[j]);
        else
            shorten(&fallback[j], a > 0 ? h / a : value / h, centre[j]);
    }
}

/* A variable's unit is the least of half its range and the lengths that the curved constraints give
 * it, so a loose constraint has no effect. Failing those, it is the fallback, or else 1. */
static void choose_units(const cadmm_problem *problem, const bool *omitted, const double *centre,
                         double *unit, double *work) {
    space s = problem->s;
    double *fallback = work + s.length;
    for (size_t j = 0; j < s.n; j++) {
        range r = range_of(problem, j);
        unit[j] = fallback[j] = INFINITY;
        shorten(&unit[j], (r.upper - r.lower) / 2, 0);
    }
    for (size_t i = 0; i <= problem->count; i++)
        if (!omitted[i])
            measure_term(term_at(problem, i), i < problem->count, centre, unit, fallback, work);
    for (size_t j = 0; j < s.n; j++) {
        double longest = MAX_LENGTH * (1 + fabs(centre[j]));
        if (unit[j] > longest) unit[j] = fallback[j] > longest ? 1 : fallback[j];
        unit[j + s.length - s.n] = unit[j];
    }
}

cadmm_error choose_frame(const cadmm_problem *problem, const bool *omitted, double *frame) {
    size_t length = problem->s.length;
    double *centre = frame, *work = new_doubles(5 * length);
    if (!work) return CADMM_ERROR_MEMORY;
    clear(length, centre);
    approach_centres(problem, omitted, centre, work);
    for (size_t j = 0; j < length; j++) centre[j] = clip(range_of(problem, j), centre[j]);
    choose_units(problem, omitted, centre, centre + length, work);
    free(work);
    return CADMM_OK;
}
