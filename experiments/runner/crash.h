/* Tells the author of a method which run it failed in, also if it takes the process down. */
#ifndef RUNNER_CRASH_H
#define RUNNER_CRASH_H

#include "plan/plan.h"

#include <signal.h>

/* Such as "method damped, in the run with n = 10, m = 5, seed = 3, rho = 2". */
typedef struct {
    char text[1024];
} run_description;

run_description describe_run(const planned_run *run);

/* Between these two, a crash of the calling thread names the run that *current points to, unless
 * that is NULL. The process then dies as it would have. The second takes what the first gives. */
stack_t crash_reports_begin(const planned_run *const volatile *current);
void crash_reports_end(stack_t previous);

#endif
