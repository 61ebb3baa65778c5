/* Tells why a run reached max_iterations, in constant memory. */
#ifndef MONITOR_REGIME_H
#define MONITOR_REGIME_H

#include "monitor/measures.h"
#include "problem/problem.h"

/* The run is cut into eighths, and its first quarter is ignored as a transient. */
enum { REGIME_BLOCKS = 6 };

typedef struct {
    double path, disagreement; /* the sums of ‖Δx‖ and of Σ‖rᵢ‖ over the block's steps */
    double first_duals;        /* Σρᵢ(‖rᵢ‖ + ‖uᵢ‖) as the block begins */
} regime_block;

typedef struct {
    space s;
    double lambda_min; /* of A₀ */
    int64_t block_steps;
    int64_t first_step; /* the step after which the first block begins */
    int64_t steps_left; /* in the current block */
    regime_block blocks[REGIME_BLOCKS + 1];
    int current;

    /* The anchor is the state at the start of the last quarter. A cycle keeps returning to it. */
    double *anchor_x;
    step_measures anchor;
    int64_t since_anchor, period; /* the period is 0 unless every return so far was on time */

    cadmm_regime regime; /* decided at the last step */
} regime_test;

void regime_start(regime_test *t, const cadmm_problem *problem, int64_t max_iterations);
void regime_free(regime_test *t);

/* Takes in each step k ≥ first_step. False when memory has run out. */
bool regime_record(regime_test *t, const step_measures *step);

/* Fills in `regime` and `period`, once the last step has been recorded. */
void regime_report(const regime_test *t, cadmm_result *result);

#endif
