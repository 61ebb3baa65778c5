/* This file holds cadmm_analyse_stability, with its searches for the ρ above which a solution is
 * stable, and for the ρ that converges fastest. */
#include "stability/jacobian.h"

/* The analysis takes at most this many real variables. Refining the point takes eigendecompositions
 * of up to twice this order. */
enum { MAX_VARIABLES = 1000 };

/* This gives the Jacobian's spectral radius as a function of log ρ. After a failure it is NaN
 * everywhere, which ends a search. */
typedef struct {
    jacobian T;
    cadmm_error error;
    bool failed;
} curve;

typedef struct {
    double at, radius; /* `at` is log ρ. */
} sample;

static sample sample_at(curve *c, double log_rho) {
    sample s = {log_rho, NAN};
    if (!c->failed) c->error = jacobian_radius(&c->T, exp(log_rho), &s.radius);
    c->failed = isnan(s.radius);
    return s;
}

/* Returns the log ρ at which the line through two samples has the radius 1. */
static double secant(sample a, sample b) {
    return a.at + (b.at - a.at) * (a.radius - 1) / (a.radius - b.radius);
}

/* Returns the ρ at which the radius passes 1. Just above it another eigenvalue is usually the
 * largest, so the secant goes through two unstable samples where it can. Every third step
 * bisects. */
static double find_crossing(curve *c, sample unstable, sample stable) {
    const double tolerance = 1e-9;
    sample earlier = {NAN, NAN};
    for (int k = 0; !c->failed && stable.at - unstable.at > tolerance; k++) {
        double at = secant(unstable, earlier);
        if (!(at >= unstable.at && at < stable.at)) at = secant(unstable, stable);
        if (k % 3 == 2 || isnan(earlier.at)) at = (unstable.at + stable.at) / 2;
        sample next =
            sample_at(c, fmin(fmax(at, unstable.at + tolerance / 2), stable.at - tolerance / 2));
        if (next.radius < 1) {
            stable = next;
        } else {
            earlier = unstable;
            unstable = next;
        }
    }
    return exp((unstable.at + stable.at) / 2);
}

/* Every ρ above `sure` is stable. This lowers ρ from there until it finds one that is not. */
static double find_rho_stable(curve *c, double sure) {
    const double step = log(1.1), least = log(c->T.rho_least) + 1e-7;
    if (!(sure > c->T.rho_least)) return sure;
    sample stable = sample_at(c, log(sure));
    if (!(stable.radius < 1)) return NAN;
    while (stable.at > least) {
        sample next = sample_at(c, fmax(stable.at - step, least));
        if (!(next.radius < 1)) return find_crossing(c, next, stable);
        stable = next;
    }
    return c->T.rho_least;
}

/* Golden-section search: the least radius is usually at a kink, where parabolas are no help. It is
 * often very near rho_stable, so the sections are taken in the logarithm of the excess over
 * that. */
static double find_minimum(curve *c, double rho_stable, double low, sample best, double high) {
    const double tolerance = 1e-3, golden = (3 - sqrt(5)) / 2;
    low = fmax(low, log(rho_stable) + tolerance / 4);
    while (high - low > tolerance && !c->failed) {
        double excess = exp(best.at) - rho_stable;
        double up = (exp(high) - rho_stable) / excess, down = (exp(low) - rho_stable) / excess;
        double factor = pow(up * down > 1 ? up : down, golden);
        sample next = sample_at(c, log(rho_stable + factor * excess));
        if (next.radius < best.radius) {
            *(next.at > best.at ? &low : &high) = best.at;
            best = next;
        } else {
            *(next.at > best.at ? &high : &low) = next.at;
        }
    }
    return exp(best.at);
}

/* Finds the logarithms of the least and the largest nonzero magnitude among the curvatures, which
 * are the finite κ and A₀'s eigenvalues over m, since the radius depends on ρ only through its
 * ratios to those. Returns false if all are 0. */
static bool curvature_span(const jacobian *T, double *low, double *high) {
    const double round_off = 1e-12; /* A curvature below this share of the largest counts as 0. */
    double largest = largest_magnitude(T->rows, T->alpha) / T->m;
    for (size_t k = 0; k < T->columns; k++)
        if (isfinite(T->kappa[k])) largest = fmax(largest, fabs(T->kappa[k]));
    double least = largest;
    for (size_t j = 0; j < T->rows + T->columns; j++) {
        double size = fabs(j < T->rows ? T->alpha[j] / T->m : T->kappa[j - T->rows]);
        if (size > round_off * largest) least = fmin(least, size);
    }
    *low = log(least);
    *high = log(largest);
    return largest > 0;
}

/* Adds `step` to log ρ until the radius has been worse for some steps, or log ρ reaches `end`, and
 * returns the best sample. Of samples that are equal within their error, the later wins. */
static sample scan_for_minimum(curve *c, sample best, double step, double end) {
    enum { MAX_WORSE_STEPS = 3 };
    /* Two radii count as equal if the ratio of their logarithms is at least this. */
    const double equal = 1 - 1e-5;
    sample last = best;
    for (int worse = 0; worse < MAX_WORSE_STEPS && (end - last.at) * step > 0;) {
        last = sample_at(c, last.at + step);
        worse = log(last.radius) <= equal * log(best.radius) ? 0 : worse + 1;
        if (worse == 0) best = last;
    }
    return best;
}

static double find_rho_best(curve *c, double rho_stable) {
    /* At a factor of 10⁴ beyond all curvatures, ρ acts like 0 or ∞. */
    const double step = log(2), far = log(1e4);
    double low = 0, high = 0, edge = log(rho_stable);
    /* Without curvature, the radius does not depend on ρ. */
    if (!curvature_span(&c->T, &low, &high)) return NAN;
    sample start = sample_at(c, rho_stable > 0 ? edge + step / 2 : (low + high) / 2);
    double top = fmax(high, edge) + far, bottom = rho_stable > 0 ? edge : low - far;
    sample best = scan_for_minimum(c, start, step, top);
    if (rho_stable == 0) {
        sample below = scan_for_minimum(c, start, -step, bottom);
        if (below.radius < best.radius) best = below;
    }
    if (best.at >= top) return INFINITY;
    if (best.at <= bottom) return 0;
    return find_minimum(c, rho_stable, best.at - step, best, best.at + step);
}

static cadmm_error analyse(const cadmm_problem *problem, const kkt_point *point, double rho,
                           cadmm_stability *result) {
    curve c = {0};
    c.error = jacobian_create(problem, point, &c.T);
    if (!c.error && rho > c.T.rho_least)
        c.error = jacobian_radius(&c.T, rho, &result->rate_predicted);
    double sure = NAN; /* This stays NaN for a saddle, which repels at every ρ. */
    if (!c.error && point->local_minimum == 1 && !result->rate_only)
        c.error = jacobian_sure_rho(&c.T, &sure);
    double stable = isnan(sure) ? NAN : find_rho_stable(&c, sure);
    if (!c.failed && !isnan(stable)) {
        double best = find_rho_best(&c, stable);
        result->rho_stable = stable;
        result->rho_best = c.failed ? NAN : best;
    }
    jacobian_free(&c.T);
    return c.error;
}

static void clear_numbers(cadmm_stability *s) {
    s->rate_predicted = s->rho_stable = s->rho_best = s->local_minimum = NAN;
}

static cadmm_error check_arguments(const cadmm_problem *problem, const double *x,
                                   const double *multipliers, double rho) {
    if (!x || !multipliers || problem->facts.m == 0 || rho <= 0 || isinf(rho))
        return CADMM_ERROR_ARGUMENT;
    if (!all_finite(problem->s.length, x)) return CADMM_ERROR_NOT_FINITE;
    return problem->s.length > MAX_VARIABLES ? CADMM_ERROR_TOO_LARGE : CADMM_OK;
}

cadmm_error cadmm_analyse_stability(const cadmm_problem *problem, const double *x,
                                    const double *multipliers, const double *bound_multipliers,
                                    double rho, cadmm_stability *stability) {
    cadmm_stability result = CADMM_DEFAULT_STABILITY;
    if (!stability || !take_sized(&result, sizeof result, stability)) return CADMM_ERROR_ARGUMENT;
    clear_numbers(&result);
    kkt_point point = {0};
    cadmm_error error = check_arguments(problem, x, multipliers, rho);
    if (!error) error = kkt_find(problem, x, multipliers, bound_multipliers, &point);
    result.local_minimum = point.local_minimum;
    if (!error && point.regular) error = analyse(problem, &point, rho, &result);
    if (error) clear_numbers(&result);
    kkt_free(&point);
    memcpy(stability, &result, result.size);
    return error;
}
