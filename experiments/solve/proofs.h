/* Proofs about the scaled problem. Each is checked in full, so a poor guess at the point or at the
 * multipliers, of which there is one for each constraint, can only make it fail. */
#ifndef SOLVE_PROOFS_H
#define SOLVE_PROOFS_H

#include "solve/newton.h"

/* A lower bound on the minimum, or −∞. `problem` is the translation of the list's model. */
double prove_bound(const constraint_list *list, const cadmm_problem *problem, const double *x,
                   const double *multipliers);

/* Whether some limits cross, or some constraint fails everywhere within the bounds. */
bool plainly_infeasible(const model *box);

/* Whether the constraints, weighted and summed, admit no point. x is where they are least violated.
 */
bool prove_infeasible(const constraint_list *list, const double *x, const double *multipliers);

#endif
