/* Sweeps of the ball problem, for tests of claims. L rises at ρ = 7, and does not at ρ = 9. */
#ifndef TESTS_BALL_SWEEP_H
#define TESTS_BALL_SWEEP_H

#include "harness.h"

/* Writes configs/NAME.ini, in which `claims` starts on line 6. The second also runs it. */
void put_sweep(const char *name, const char *rho, const char *claims);
void run_sweep(const char *name, const char *rho, const char *claims);

/* Runs "ball" at both ρ with one claim of this SQL, and then cadmm claims. */
outcome judge(const char *sql);

#endif
