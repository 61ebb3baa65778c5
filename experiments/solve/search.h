/* The state of one call of solve(), which its rounds and its verdicts share. */
#ifndef SOLVE_SEARCH_H
#define SOLVE_SEARCH_H

#include "solve/polish.h"
#include "solve/scaling.h"

typedef struct {
    const solve_request *request;
    solution *answer;
    scaling scaling;
    const model *scaled;
    constraint_list constraints;
    cadmm_problem *problem;
    size_t n;

    double *best; /* answer->x in scaled units, under the same lock */
    size_t best_start;

    double *centre, value; /* that point as of the last round, and its value: ∞ if infeasible */
    size_t improved_at;    /* the start at which that value last fell */
    size_t hits;           /* how often a fresh start has reached it since */
} search;

/* A polish that keeps near its start and does not give up. */
polish_task local_task(const search *s);

/* Between rounds, each of these looks for its proof, and puts what it finds in the answer. */
void try_optimal(const search *s);
void try_unbounded(const search *s, const double *toward);
void try_infeasible(const search *s, double *x); /* moves x to a point of least violation */

void set_status(solution *answer, solve_status status);

#endif
