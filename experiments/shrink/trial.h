/* One trial: runs a problem just as a sweep of its file would, and judges the runs. */
#ifndef SHRINK_TRIAL_H
#define SHRINK_TRIAL_H

#include "runner/analysis.h"
#include "shrink/condition.h"

/* What makes a problem a fair test of a method. Shrinking must not lose any of it. */
typedef struct {
    int lowest_sign, highest_sign; /* of A₀'s eigenvalues */
    double start_violation;
    bool known_feasible; /* the start is feasible, or the end of some run is */
} fairness;

/* A problem that meets the condition. */
typedef struct {
    model problem;
    fairness fairness;
    table runs;
} example;

void example_free(example *found);

/* What all trials of a search share. Threads may share it too. */
typedef struct {
    const sweep *settings; /* the sweep of one problem file */
    condition *condition;
    analyser *analyses;
    cadmm_kernels kernels;
} trial_setup;

typedef struct {
    const fairness *to_keep;           /* NULL for one of the config's own problems */
    bool (*keep_going)(void *context); /* asked now and then; false makes the trial fail */
    void *context;
} trial_request;

typedef enum { TRIAL_FAILS, TRIAL_HOLDS, TRIAL_ERROR } trial_outcome;

/* Tries candidate->problem, and if it holds fills in the rest of `candidate`. A problem that the
 * library cannot set up or run fails. Only TRIAL_ERROR sets the fault. */
trial_outcome try_problem(const trial_setup *setup, const trial_request *request,
                          example *candidate, fault *f);

#endif
