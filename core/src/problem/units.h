/* A variable's unit is a length for it that comes from the problem's data. Whatever has to compare
 * one variable with another measures them in these units. Multiplying a variable by a power of two
 * multiplies its unit by the same, and multiplying a constraint or the objective changes none. */
#ifndef PROBLEM_UNITS_H
#define PROBLEM_UNITS_H

#include "problem/problem.h"

/* Writes one unit for each double of x. They are found once for each problem, in a few passes over
 * its vectors and diagonals. Data that have no length of their own, such as a cone's, take it from
 * `point`, which may be NULL. */
cadmm_error problem_units(const cadmm_problem *problem, const double *point, double *units);

/* This is a point, with multipliers as in cadmm_result. */
typedef struct {
    const cadmm_problem *problem;
    const double *x, *multipliers, *bound_multipliers;
    bool with_objective; /* The radius of the objective's contour counts as a length too. */
} standpoint;

/* Writes the units, cut down to lengths that do not depend on the origin: the radius at x of each
 * curved term, and the distance to each slack plane. A variable that has none of these gets 0. */
cadmm_error local_lengths(const standpoint *at, const double *units, double *lengths);

#endif
