/* This is the checker. With enclosure.c, the files *_check.c are all that a proof rests on: the
 * rest of this folder only guesses. docs/certificates.md gives the argument behind each check.
 *
 * Complex vectors count as real ones of twice the length. */
#ifndef CERTIFICATES_CHECK_H
#define CERTIFICATES_CHECK_H

#include "certificates/enclosure.h"
#include "problem/problem.h"

/* An inexact proof took a number for zero because it was tiny beside the terms that it was summed
 * from: about round_off() times their magnitudes, or less. */
typedef enum { UNPROVEN, INEXACT, EXACT } rigour;

static inline double round_off(space s) {
    return 4 * (double)(s.length + 2) * DBL_EPSILON;
}

typedef struct {
    double lower, upper;
} range;

/* Returns the values that entry j of x may take. A whole number's limits are rounded inwards. */
static inline range range_of(const cadmm_problem *problem, size_t j) {
    const box *b = &problem->bounds;
    if (!b->lower) return (range){-INFINITY, INFINITY};
    return b->integer[j] ? (range){ceil(b->lower[j]), floor(b->upper[j])}
                         : (range){b->lower[j], b->upper[j]};
}

static inline double clip(range r, double x) {
    return fmin(fmax(x, r.lower), r.upper);
}

static inline bool is_integer(const cadmm_problem *problem, size_t j) {
    return problem->bounds.lower && problem->bounds.integer[j];
}

/* Returns whether variable j can take no value but its lower or upper limit. */
static inline bool is_two_valued(const cadmm_problem *problem, size_t j) {
    range r = range_of(problem, j);
    return r.upper - r.lower <= (is_integer(problem, j) ? 1 : 0);
}

/* ---- Lower bounds -------------------------------------------------------------------------- */

/* The Lagrangian is L(x) = f(x) + Σyᵢqᵢ(x) + Σwⱼ(xⱼ − limitⱼ) + Σvⱼ(xⱼ − lowerⱼ)(xⱼ − upperⱼ),
 * which is at most f(x) wherever x is feasible. limitⱼ is the upper limit if wⱼ > 0, and else the
 * lower. f leaves out problem->constant. Without f, a positive lower bound on L shows that no x is
 * feasible. */
typedef struct {
    const cadmm_problem *problem;
    bool with_objective;
    /* y has an entry for each constraint as it was given. w and v have one for each double of x. */
    double *y, *w, *v;
    const double *near; /* An inexact proof uses this guess at where L is least. It may be NULL. */
} lagrangian;

/* Returns the multiplier of constraint i as it is stored, which differs from yᵢ by a power of
 * two. */
static inline double term_weight(const lagrangian *L, size_t i) {
    return L->y[i] / fabs(L->problem->constraints[i].scale);
}

/* Sets *bound to a lower bound on L within the variables' limits, or to NaN. It is −∞ if L is
 * convex and still has none. */
cadmm_error check_bound(const lagrangian *L, rigour wanted, double *bound);

/* This says how L depends on a variable. A held one is fixed at 0, since the others can match any
 * change of L that it could make. */
typedef enum { ROLE_LINEAR, ROLE_CURVED, ROLE_HELD } role;

/* These are the coefficients of L = xᵀAx − 2bᵀx + a constant, in real form. */
typedef struct {
    const lagrangian *of;
    space s;
    const double *A;
    /* Each entry is the sum of the magnitudes of the terms in that entry of A or b. A_size is n×n,
     * even for a complex problem. */
    const double *A_size, *b_size;
    /* This is the part of b that comes from the multipliers of the variables' limits. */
    const double *limits_b;
} coefficients;

/* Returns the largest slope that an inexact proof may take for 0, given the summed magnitudes of
 * all its terms, and of those from the objective. If the objective has any, the result is a tiny
 * share of them, however large the multipliers. */
static inline double negligible_slope(space s, double terms, double objective) {
    const double max_share_of_objective = 1e-10;
    double allowed = round_off(s) * terms;
    return objective > 0 ? smaller(allowed, max_share_of_objective * objective) : allowed;
}

/* Marks one curved variable as ROLE_HELD for each direction in which L is level up to round-off.
 * Sets *sloping instead if L has a slope along a null vector of A. */
cadmm_error check_level_directions(const coefficients *L, role *roles, bool *sloping);

/* ---- Feasible points ----------------------------------------------------------------------- */

/* This is the claim that x + Dt is feasible for some small t. To first order, a step by column k of
 * D should raise active constraint k by 1 and leave the other active ones level. With no active
 * constraint, the claim is about x itself. */
typedef struct {
    const cadmm_problem *problem;
    /* This marks the constraints that must hold. NULL means all, and only then is f evaluated. */
    const bool *counted;
    double *x;
    bool rough;                    /* The faster, wider bounds of enclose_roughly are enough. */
    enclosure *values, *gradients; /* These hold each constraint's, and then the objective's. */
    size_t rank, *active;
    double *D;
    double *work;      /* This has room for five vectors. */
    accumulator *sums; /* This has room for one vector. */
} near_point;

/* Fills in the values and gradients at x. */
void near_point_evaluate(near_point *p);

/* Returns an upper bound on f at the feasible point (∞ if `counted` is set), or NaN if the claim is
 * not proven. Sets failed[i] for each constraint, and failed[count + j] for each variable's limits,
 * that stood in the way. */
double check_point(const near_point *p, rigour wanted, bool *failed);

/* ---- Rays ---------------------------------------------------------------------------------- */

/* Tests whether the objective falls without end along d, each inequality does so too or stays
 * level, and each equality stays level. Marks the level constraints. From an x at which they and
 * the bounds hold, d is a ray. */
cadmm_error check_direction(const cadmm_problem *problem, const double *d, bool *level,
                            rigour *proof);

#endif
