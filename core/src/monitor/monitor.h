/* Follows one run of any method: turns each step's measures into a row, judges it, and says when to
 * stop. */
#ifndef MONITOR_MONITOR_H
#define MONITOR_MONITOR_H

#include "monitor/rate.h"
#include "monitor/regime.h"
#include "monitor/stopping.h"

typedef struct {
    const cadmm_problem *problem;
    int64_t max_iterations;
    cadmm_status status;
    cadmm_row row;
    stopping_test stopping;
    /* The last step passed the first test of stopping.h, and awaits monitor_confirm. */
    bool may_have_converged;
    rate_history rate;
    regime_test regime;

    double x0_objective;
    /* Divergence is judged against this size of x. It is a cheap lower estimate, until x passes the
     * limit that the estimate gives. */
    double length_scale;
    bool length_is_exact;

    /* These describe the last row. */
    double l_size; /* This is the size of L's terms. */
    double l_change;
    double l_marks[2]; /* These are L at the last two steps k that were powers of two. */
    /* The iterates may still carry this much round-off from when they were larger. */
    double round_off;

    int64_t rises, jumps;
    double max_rise, l_min, first_step_rise, c_max, c_stat;
    double *ratios; /* This holds each c_ratio of the rows k ≥ 2 that is not NaN, in no order. */
    size_t ratio_count, ratio_capacity;
} monitor;

/* Makes row 0, for a start at x₀. */
cadmm_error monitor_start(monitor *m, const cadmm_problem *problem, const cadmm_settings *settings,
                          const double *x0);
void monitor_free(monitor *m);

/* Takes in the next step. One that is not finite ends the run, and makes no row. */
cadmm_error monitor_step(monitor *m, const step_measures *step);

/* Applies the second test of convergence to the x and multipliers of the last step, and sets the
 * status if they pass. */
cadmm_error monitor_confirm(monitor *m, const double *x, const double *multipliers,
                            const double *bound_multipliers);

/* Returns whether L fell in the last step, or over the later half or more of the run, which catches
 * an L that goes down in a zigzag. */
bool monitor_is_falling(const monitor *m);

/* Fills in every metric that follows from the steps' measures, and needs no x or multipliers. */
void monitor_report(monitor *m, cadmm_result *result);

#endif
