/* Decides whether a run has converged. The first test is the usual one, on the norms of the two
 * residuals, and is cheap. But a far origin or start stretches its scales, and a norm does not see
 * a variable whose unit is tiny. So the second test, which is looser, takes the conditions one by
 * one. */
#ifndef MONITOR_STOPPING_H
#define MONITOR_STOPPING_H

#include "monitor/conditions.h"
#include "monitor/measures.h"

enum { STOPPING_VECTORS = 2 }; /* A test holds x₀ and one vector to work in. */

typedef struct {
    const cadmm_problem *problem;
    double tolerance;
    double *x0, *work;
    double x0_norm;
    double furthest; /* The allowance for round-off stops growing at this ‖x‖. */
    double x_norm, u_norms, consensus; /* These are ‖x‖, Σ‖uᵢ‖ and Σ‖zᵢ − x‖ at the last step. */
    double objective_scale; /* The second test last found that f varies by this much around x. */
    /* These count the second test's failures, and the steps until it is tried again. */
    int64_t failures, countdown;
} stopping_test;

/* Sets up the test for a run from x₀. Returns false if memory has run out. */
bool stopping_start(stopping_test *t, const cadmm_problem *problem, double tolerance,
                    const double *x0);
void stopping_free(stopping_test *t);

/* Returns whether Σ‖zᵢ − x‖ is within the tolerance, relative to m·max(‖x‖, ‖x₀‖). Most steps fail
 * this, and then need no dual residual. */
static inline bool stopping_is_possible(const stopping_test *t, const step_measures *step) {
    double allowed = t->tolerance * (double)t->problem->facts.m * larger(step->x_norm, t->x0_norm);
    return t->tolerance > 0 && step->consensus <= allowed + ITERATE_NOISE * step->u_norms;
}

/* Takes in a step, and says whether it passes the first test and is due for the second. */
bool passes_first_test(stopping_test *t, const step_measures *step);

/* Tests the optimality conditions one by one at the last step's x, and sets *passed if the run has
 * converged. The multipliers are as in cadmm_result. */
cadmm_error second_test(stopping_test *t, const double *x, const double *multipliers,
                        const double *bound_multipliers, bool *passed);

/* Sets result->feasible and result->objective_scale, for the run's last x. The result must already
 * hold its status, violation and multipliers. */
cadmm_error judge_last_point(const stopping_test *t, const double *x, cadmm_result *result);

#endif
