/* Finds the KKT point at which a run has ended, to the last digits, and tells whether it is a local
 * minimum or a saddle. */
#ifndef STABILITY_KKT_H
#define STABILITY_KKT_H

#include "problem/problem.h"

/* This is a constraint that holds with equality. A bound on variable j is q = 2(xⱼ − limit). */
typedef struct {
    const constraint *it; /* This is NULL for a bound. */
    size_t index;         /* This is the number of the constraint, or of the bound's variable. */
    double limit;
    double y; /* This is the multiplier of q as it is stored, not as the caller gave it. */
    /* This is the sign that y must have, ±1, or 0 for an equality or a whole or fixed variable. */
    double sign;
    double slope; /* This is ‖g‖, where g = Ax − b is half of q's gradient. */
} active_constraint;

typedef struct {
    double *x;
    active_constraint *active;
    size_t count;
    /* If a change of phase leads to other solutions, this is its unit direction. Otherwise it is
     * NULL. */
    double *phase;
    double local_minimum; /* This is 1 for a minimum, 0 for a saddle, and NaN if undecided. */
    /* A point is regular if the active gradients are independent, no constraint is on the edge of
     * being active, and the Lagrangian is curved in every direction that keeps the active
     * constraints level, apart from the phase. */
    bool regular;
} kkt_point;

/* The arguments are in the public layout, but point->x is in that of linalg/vector.h. Free the
 * point even after an error. */
cadmm_error kkt_find(const cadmm_problem *problem, const double *x, const double *multipliers,
                     const double *bound_multipliers, kkt_point *point);
void kkt_free(kkt_point *point);

#endif
