/* Tells why a run reached max_iterations, in constant memory. */
#ifndef MONITOR_REGIME_H
#define MONITOR_REGIME_H

#include "monitor/measures.h"
#include "problem/problem.h"

/* The run is cut into eighths, and its first quarter is ignored as a transient. */
enum { REGIME_BLOCKS = 6 };

typedef struct {
    /* These are the sums of ‖Δx‖ and of Σ‖zᵢ − x‖ over the block's steps. */
    double path, disagreement;
    double first_duals; /* This is Σρᵢ(‖zᵢ − x‖ + ‖uᵢ‖) as the block begins. */
} regime_block;

typedef struct {
    space s;
    double lambda_min; /* This is the least eigenvalue of A₀. */
    int64_t block_steps;
    int64_t first_step; /* The first block begins after this step. */
    int64_t steps_left; /* The current block ends after this many more steps. */
    regime_block blocks[REGIME_BLOCKS + 1];
    int current;
    regime_block open; /* These are the sums of the current block so far. */

    /* The anchor is the state at the start of the last quarter. A cycle keeps returning to it. */
    double *anchor_x;
    step_measures anchor;
    /* These are the steps from the anchor to now, and to the next check for a return. */
    int64_t since_anchor, next_check;
    /* The run came back to the anchor after this many steps, and at each check since. Else it is
     * 0. */
    int64_t period;

    cadmm_regime regime; /* This is decided at the last step. */
} regime_test;

void regime_start(regime_test *t, const cadmm_problem *problem, int64_t max_iterations);
void regime_free(regime_test *t);

/* Checks for a return to the anchor or begins a block, whichever is due. Only regime_record calls
 * it. Returns false if memory has run out. */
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
