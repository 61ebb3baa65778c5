/* Tests the optimality conditions at a point, one constraint and one variable at a time. Each may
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
    double iterate_norm; /* x may carry the round-off of vectors with this norm. */
    /* If this is false, x may be far from a minimum, so the objective's contour sets no length. */
    bool judges_minimum;
} primal_dual;

typedef struct {
    bool feasible;
    /* The Lagrangian's gradient vanishes, and each constraint with a multiplier is active. */
    bool stationary;
    /* f changes by at most this much as each variable moves by its local length (see units.h). */
    double objective_scale;
} conditions;

/* Each variable may be off by `share` times its local length (see units.h). */
cadmm_error test_conditions(const primal_dual *point, double share, conditions *met);

/* The round-off in the iterates is taken to be this share of their size. At a solution where the
 * tolerance's own scales vanish, this alone lets a run stop. */
static const double ITERATE_NOISE = 1e-13;

#endif
