/* Converged runs of the paper's method, for the tests of the stability analysis. */
#ifndef TESTS_SOLUTIONS_H
#define TESTS_SOLUTIONS_H

#include "families.h"

typedef struct {
    cadmm_problem *problem;
    cadmm_solver *solver;
    const cadmm_result *result;
} run;

/* The run must converge. `finish` frees it, with its problem. */
run converge(cadmm_problem *problem, double rho, double tolerance);
void finish(run r);

cadmm_stability analyse(run r, double rho);
double radius_at(run r, double rho);

/* There are KINDS·SEEDS examples, and index % KINDS is the kind. Only the last kind has bounds. */
enum { KINDS = 4, SEEDS = 3, BEAMFORMING = 1 };
run example(int index);

#endif
