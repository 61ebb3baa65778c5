/* The configs of one call, each read, checked and planned before anything is run or written. */
#ifndef RUNNER_EXPERIMENT_H
#define RUNNER_EXPERIMENT_H

#include "plan/plan.h"

typedef struct {
    sweep *sweep;
    run_plan *plan;
} experiment;

typedef struct {
    experiment *each;
    const char **names; /* of their sweeps */
    size_t count;
} experiments;

/* `settings` are the KEY=VALUE of each --set. Free `all` whatever the answer. */
bool experiments_load(const char *const *paths, size_t count, const char *const *settings,
                      size_t setting_count, experiments *all, fault *f);
void experiments_free(experiments *all);

#endif
