/* Divides a worker's processor time among the runs that it steps together, for `seconds`. */
#ifndef RUNNER_RUN_TIMER_H
#define RUNNER_RUN_TIMER_H

#include <cadmm.h>

typedef struct {
    double started;                   /* when the time that is not yet charged began */
    double rows[CADMM_BATCH_SIZE];    /* that each run has made since then */
    double seconds[CADMM_BATCH_SIZE]; /* that each run has been charged */
} run_timer;

/* Each run begins with its share of the time that setting up its problem took. */
run_timer run_timer_start(double share_of_set_up);

/* Charges the time so far to the runs, in proportion to their rows. Run `ended` bears it alone if
 * there were none. */
void run_timer_charge(run_timer *timer, size_t ended);

/* Whether another run than `ended` has made rows since the last charge. Reading the clock is a call
 * to the kernel, and is worth sparing otherwise. */
bool run_timer_is_shared(const run_timer *timer, size_t ended);

/* Drops the time since the last charge, which went on analyses and the database. */
void run_timer_skip(run_timer *timer);

#endif
