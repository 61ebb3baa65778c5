/* Chooses the multipliers that the checker tries for a lower bound. Exact proofs go first. */
#include "certificates/search.h"

/* If the terms have no linear parts, the Lagrangian's matrix is singular at the minimum, and the
 * last digits of the multipliers y decide whether it is definite. So y is also tried times these
 * factors, which change it by more than its error, and the bound by less than the gap that a proof
 * may leave. */
static const double MULTIPLIER_FACTORS[] = {1 + 3e-7, 1 - 3e-7};

/* The multipliers of (xⱼ − lowerⱼ)(xⱼ − upperⱼ) ≤ 0 raise A₀'s least eigenvalue to this share of
 * ‖A₀‖. */
static const double BOX_MARGIN = 1e-6;

/* The Lagrangian's matrix is clearly indefinite if it curves down by this share of the sum of its
 * terms' norms. That is more than MULTIPLIER_FACTORS or an inexact proof could make up for. */
static const double CLEAR_CURVATURE = 1e-6;

/* The search for a direction of negative curvature takes one step for every VARIABLES_PER_STEP
 * variables, and a small problem goes without. That keeps it cheaper than the checks that it may
 * save. */
enum { VARIABLES_PER_STEP = 4, MIN_CURVATURE_STEPS = 5, MAX_CURVATURE_STEPS = 24 };

/* Sets Ad to the Lagrangian's matrix times d, and returns the sum of the norms of that matrix's
 * terms. */
static double hessian_times(const lagrangian *L, const double *d, double *Ad, double *work) {
    const cadmm_problem *problem = L->problem;
    size_t length = problem->s.length;
    double norms = largest_magnitude(length, L->v);
    for (size_t j = 0; j < length; j++) Ad[j] = L->v[j] * d[j];
    for (size_t i = 0; i <= problem->count; i++) {
        double y = i < problem->count ? term_weight(L, i) : L->with_objective;
        if (y == 0) continue;
        term_times(term_at(problem, i), d, work);
        add_multiple(length, y, work, Ad);
        norms += fabs(y) * term_at(problem, i)->frobenius;
    }
    return norms;
}

/* Returns whether a few steps of conjugate gradients meet a direction in which L clearly curves
 * down. With the multipliers of most local minima it has such a direction, and then no check can
 * succeed. */
static bool is_clearly_indefinite(const lagrangian *L) {
    size_t length = L->problem->s.length, steps = L->problem->s.n / VARIABLES_PER_STEP;
    double *residual = steps >= MIN_CURVATURE_STEPS ? new_doubles(4 * length) : NULL;
    if (!residual) return false;
    double *d = residual + length, *Ad = d + length, *work = Ad + length;
    cadmm_random_point(length, CADMM_REAL, 0, residual);
    copy(length, residual, d);
    double size = dot(length, residual, residual), curvature = 1;
    bool indefinite = false;
    for (size_t k = 0; k < steps && k < MAX_CURVATURE_STEPS && curvature > 0; k++) {
        double norms = hessian_times(L, d, Ad, work), before = size;
        curvature = dot(length, d, Ad);
        indefinite = curvature < -CLEAR_CURVATURE * norms * dot(length, d, d);
        add_multiple(length, -size / curvature, Ad, residual);
        size = dot(length, residual, residual);
        for (size_t j = 0; j < length; j++) d[j] = residual[j] + size / before * d[j];
    }
    free(residual);
    return indefinite;
}

static bool is_reached(const dual_bound *best, bound_goal goal) {
    return best->value >= goal.target;
}

/* Checks the bound that L gives, and keeps it in `best` if it is better. *value gets it either
 * way. */
static cadmm_error attempt(dual_bound *best, const lagrangian *L, rigour wanted, bound_goal goal,
                           double *value) {
    *value = NAN;
    if (is_reached(best, goal)) return CADMM_OK;
    cadmm_error error = check_bound(L, wanted, value);
    bool better = !best->proof || *value >= goal.target || *value > best->value + goal.gain;
    if (isfinite(*value) && better) {
        copy(lagrangian_size(L->problem), L->y, best->L.y);
        best->value = *value;
        best->proof = wanted;
    }
    return error;
}

static cadmm_error attempt_both(dual_bound *best, const lagrangian *L, bound_goal goal) {
    double value = NAN;
    cadmm_error error = attempt(best, L, EXACT, goal, &value);
    return error ? error : attempt(best, L, INEXACT, goal, &value);
}

/* Tries multipliers close to the guess, with which L is nearly stationary at x. */
static cadmm_error attempt_variations(dual_bound *best, const lagrangian *guess, const double *x,
                                      bound_goal goal, lagrangian *trial) {
    size_t size = lagrangian_size(guess->problem);
    double value = NAN;
    cadmm_error error = CADMM_OK;
    for (size_t k = 0; !error && guess->with_objective && k < 2; k++) {
        copy(size, guess->y, trial->y);
        rescale(guess->problem->count, MULTIPLIER_FACTORS[k], trial->y);
        error = attempt(best, trial, EXACT, goal, &value);
    }
    copy(size, guess->y, trial->y);
    trial->near = x;
    if (!error) error = attempt(best, trial, INEXACT, goal, &value);
    /* A NaN means that the checker refused L, most often as not convex, so refining is not
     * tried. */
    if (error || isnan(value) || is_reached(best, goal)) return error;
    error = refine_multipliers(trial, x);
    return error ? error : attempt_both(best, trial, goal);
}

/* `trial` starts with all multipliers 0, which is all that a constant objective needs. */
static cadmm_error attempt_all(dual_bound *best, const lagrangian *guess, const double *x,
                               bound_goal goal, lagrangian *trial) {
    const term *f = &guess->problem->objective;
    double value = NAN;
    bool constant = guess->with_objective && f->frobenius == 0 && f->b_norm == 0;
    cadmm_error error = x && constant ? attempt(best, trial, EXACT, goal, &value) : CADMM_OK;
    if (error || is_reached(best, goal) || is_clearly_indefinite(guess)) return error;
    error = attempt(best, guess, EXACT, goal, &value);
    if (error || is_reached(best, goal)) return error;
    if (x) return attempt_variations(best, guess, x, goal, trial);
    return isfinite(value) ? CADMM_OK : attempt(best, guess, INEXACT, goal, &value);
}

cadmm_error improve_bound(dual_bound *best, const lagrangian *guess, const double *x,
                          bound_goal goal) {
    lagrangian trial;
    cadmm_error error = lagrangian_create(&trial, guess->problem, guess->with_objective);
    if (!error) error = attempt_all(best, guess, x, goal, &trial);
    free(trial.y);
    return error;
}

cadmm_error improve_bound_by_box(dual_bound *best, bound_goal goal) {
    const cadmm_problem *problem = best->L.problem;
    const term *f = &problem->objective;
    double shift = BOX_MARGIN * problem->spectrum->norm - problem->facts.lambda_min;
    lagrangian L;
    cadmm_error error = lagrangian_create(&L, problem, true);
    for (size_t k = 0; !error && shift > 0 && k < f->count; k++) {
        range r = range_of(problem, term_variable(f, k));
        if (isfinite(r.upper - r.lower)) L.v[term_variable(f, k)] = shift;
    }
    if (!error) error = improve_bound(best, &L, NULL, goal);
    free(L.y);
    return error;
}
