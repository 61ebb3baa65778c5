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
    regime_block open; /* the sums of the current block so far */

    /* The anchor is the state at the start of the last quarter. A cycle keeps returning to it. */
    double *anchor_x;
    step_measures anchor;
    int64_t since_anchor, next_check; /* in steps since the anchor */
    int64_t period;                   /* 0 unless every return so far was on time */

    cadmm_regime regime; /* decided at the last step */
} regime_test;

void regime_start(regime_test *t, const cadmm_problem *problem, int64_t max_iterations);
void regime_free(regime_test *t);

/* Checks for a return or begins a block, whichever is due. Only regime_record calls it. */
bool regime_advance(regime_test *t, const step_measures *step);

/* Takes in each step k ≥ first_step. False when memory has run out. */
static inline bool regime_record(regime_test *t, const step_measures *step) {
    t->open.path += step->dx;
    t->open.disagreement += step->consensus;
    t->since_anchor++;
    return (--t->steps_left > 0 && t->since_anchor < t->next_check) || regime_advance(t, step);
}

/* Fills in `regime` and `period`, once the last step has been recorded. */
void regime_report(const regime_test *t, cadmm_result *result);

#endif
