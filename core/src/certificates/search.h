/* These functions search for proofs. Each makes guesses, and reports only what check.h has
 * accepted. Vectors are in the library's own layout. */
#ifndef CERTIFICATES_SEARCH_H
#define CERTIFICATES_SEARCH_H

#include "certificates/check.h"

/* ---- Feasible points ----------------------------------------------------------------------- */

/* Tries to prove that a feasible point with f ≤ target exists. The search starts at x, and gives up
 * once an entry has moved by more than `radius`, an absolute length. */
cadmm_error find_feasible_near(const cadmm_problem *problem, const double *x, double radius,
                               double target, rigour *proof);

/* Moves x to where the bounds and the marked constraints hold. If *proof is UNPROVEN, x is left as
 * it was. */
cadmm_error move_to_feasible(const cadmm_problem *problem, const bool *counted, double *x,
                             rigour *proof);

/* ---- Multipliers --------------------------------------------------------------------------- */

/* Makes a Lagrangian whose multipliers are all 0. Free it with free(L->y). */
cadmm_error lagrangian_create(lagrangian *L, const cadmm_problem *problem, bool with_objective);
size_t lagrangian_size(const cadmm_problem *problem);

/* Copies a caller's multipliers, any of which may be NULL. Rounding to a whole number can push
 * against a limit that does not exist; such a multiplier is left out. */
void lagrangian_set(lagrangian *L, const double *y, const double *w, const double *v);

/* For each variable that L's slope at x presses against a limit, sets the multiplier w that makes
 * that slope 0. The other w become 0. */
cadmm_error guess_bound_multipliers(lagrangian *L, const double *x);

/* Corrects the multipliers, each in proportion to its size, so that L is stationary near x to the
 * last digit. Only then has a singular L a minimum. */
cadmm_error refine_multipliers(lagrangian *L, const double *x);

/* This holds the best bound that has been proven so far, and its multipliers. */
typedef struct {
    lagrangian L;
    double value; /* This is NaN until a bound is proven. */
    rigour proof;
} dual_bound;

/* A bound of `target` or more is all that is wanted. Short of that, a later bound replaces an
 * earlier one only if it is higher by more than `gain`. */
typedef struct {
    double target, gain;
} bound_goal;

static const bound_goal ANY_BOUND = {.target = -DBL_MAX}, POSITIVE_BOUND = {.target = DBL_MIN};

/* Tries the multipliers as they are. If x is given, L should be nearly stationary there, and they
 * are also tried slightly scaled, and refined. */
cadmm_error improve_bound(dual_bound *best, const lagrangian *guess, const double *x,
                          bound_goal goal);

/* Tries the multipliers of (xⱼ − lowerⱼ)(xⱼ − upperⱼ) ≤ 0 alone, just large enough to make L
 * convex. */
cadmm_error improve_bound_by_box(dual_bound *best, bound_goal goal);

/* ---- The semidefinite relaxation ----------------------------------------------------------- */

typedef struct {
    cadmm_sdr_status status;
    /* Unless NULL, this receives the direction of x in which the relaxation's last iterate is
     * largest. That is a guess at a ray if the iterates diverge. */
    double *direction;
} sdr_outcome;

/* Improves a bound with the relaxation's multipliers. If the method ends unconverged with a
 * positive dual value, they are tried for `contradiction` too: a bound without the objective, which
 * proves infeasibility if it is positive. If `bound` is NULL, the objective is left out from the
 * start. */
cadmm_error solve_relaxation(const cadmm_sdr_settings *settings, dual_bound *bound,
                             dual_bound *contradiction, sdr_outcome *outcome);

/* ---- Rays ---------------------------------------------------------------------------------- */

/* Looks for a ray from the direction of x, then from the objective's b, then from up to `restarts`
 * random ones, which are the same every time. The ray and its origin are written in the public
 * layout. */
cadmm_error find_ray(const cadmm_problem *problem, const double *x, uint64_t restarts, double *ray,
                     double *origin, rigour *proof);

#endif
