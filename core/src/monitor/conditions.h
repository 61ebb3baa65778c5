/* The optimality conditions at a point, tested one constraint and one variable at a time. Each may
 * be off by what a small move of x could explain. A move is measured against the local lengths, so
 * the answer is the same in any units, and a far origin or start adds only its round-off. */
#ifndef MONITOR_CONDITIONS_H
#define MONITOR_CONDITIONS_H

#include "problem/problem.h"

/* Multipliers are as in cadmm_result, and vectors in the library's own layout. */
typedef struct {
    const cadmm_problem *problem;
    const double *x, *multipliers, *bound_multipliers;
    const double *start;
    double iterate_norm; /* the largest norm among the vectors whose round-off x may carry */
    bool judges_minimum; /* if not, the objective may be far from its least, and gives no length */
} primal_dual;

typedef struct {
    bool feasible;
    bool stationary;        /* and each constraint with a multiplier is active */
    double objective_scale; /* how much f changes as each variable moves by its length */
} conditions;

/* `share` is the part of its length by which each variable may move. */
cadmm_error test_conditions(const primal_dual *point, double share, conditions *met);

/* Round-off in the iterates, as a share of their size. At some solutions it is all that is left to
 * stop on. */
static const double ITERATE_NOISE = 1e-13;

#endif
