#include "monitor/stopping.h"

/* The second test's tolerance is this many times the first's, but at most the first's square root.
 * So it decides only where the first test's scales are far too large. */
static const double SECOND_TEST_ALLOWANCE = 1000;

/* The allowance for round-off in A₀x stops growing once ‖x‖ is this many times the data's length.
 * It would otherwise come to excuse the slope down which a run is escaping. */
static const double MAX_NOISE_GROWTH = 1e4;

/* A run that has not converged counts as feasible if x violates nothing, or if Σ‖zᵢ − x‖ ≤
 * this·m‖x‖ and the second test finds x feasible with this relative tolerance. */
static const double FEASIBILITY_TOLERANCE = 1e-6;

bool stopping_start(stopping_test *t, const cadmm_problem *problem, double tolerance,
                    const double *x0) {
    size_t length = problem->s.length;
    *t = (stopping_test){.problem = problem,
                         .tolerance = tolerance,
                         .x0 = new_doubles(STOPPING_VECTORS * length),
                         .x0_norm = norm(length, x0)};
    if (!t->x0) return false;
    copy(length, x0, t->x0);
    t->furthest = MAX_NOISE_GROWTH * problem_rough_length_scale(problem, t->x0_norm);
    t->work = t->x0 + length;
    return true;
}

void stopping_free(stopping_test *t) {
    free(t->x0);
}

static double allowed_dual_residual(const stopping_test *t, const step_measures *step) {
    double A_norm = t->problem->spectrum->norm, b_norm = t->problem->objective.b_norm;
    double size = larger(step->x_norm, t->x0_norm);
    if (A_norm == 0 && b_norm == 0) return t->tolerance * step->rho_sum * size;
    return t->tolerance * (sqrt(step->Ax_squared) + b_norm) +
           ITERATE_NOISE * A_norm * smaller(size, t->furthest);
}

bool passes_first_test(stopping_test *t, const step_measures *step) {
    t->x_norm = step->x_norm;
    t->u_norms = step->u_norms;
    t->consensus = step->consensus;
    return stopping_is_possible(t, step) && step->dual_residual <= allowed_dual_residual(t, step) &&
           t->countdown-- <= 0;
}

static primal_dual point_of(const stopping_test *t, const double *x, const double *multipliers,
                            const double *bound_multipliers) {
    double iterate_norm = larger(larger(t->x_norm, t->x0_norm), t->u_norms);
    return (primal_dual){t->problem, x, multipliers, bound_multipliers, t->x0, iterate_norm, false};
}

/* This test costs as much as many steps, so each failure makes the wait for the next try a step
 * longer. */
cadmm_error second_test(stopping_test *t, const double *x, const double *multipliers,
                        const double *bound_multipliers, bool *passed) {
    primal_dual point = point_of(t, x, multipliers, bound_multipliers);
    point.judges_minimum = true;
    double share = smaller(SECOND_TEST_ALLOWANCE * t->tolerance, sqrt(t->tolerance));
    conditions met = {0};
    cadmm_error error = test_conditions(&point, share, &met);
    *passed = !error && met.feasible && met.stationary;
    t->objective_scale = met.objective_scale;
    t->countdown = t->failures++;
    return error;
}

cadmm_error judge_last_point(const stopping_test *t, const double *x, cadmm_result *result) {
    bool converged = result->status == CADMM_CONVERGED;
    result->feasible = converged || result->violation == 0;
    result->objective_scale = converged ? t->objective_scale : NAN;
    double allowed = FEASIBILITY_TOLERANCE * (double)t->problem->facts.m * t->x_norm;
    if (result->feasible || !(t->consensus <= allowed)) return CADMM_OK;
    primal_dual point = point_of(t, x, result->multipliers, result->bound_multipliers);
    conditions met = {0};
    cadmm_error error = test_conditions(&point, FEASIBILITY_TOLERANCE, &met);
    result->feasible = met.feasible;
    result->objective_scale = met.objective_scale;
    return error;
}
