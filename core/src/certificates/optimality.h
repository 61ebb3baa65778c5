/* Proves a point optimal from its multipliers, for a run and for cadmm_certify_point alike. */
#ifndef CERTIFICATES_OPTIMALITY_H
#define CERTIFICATES_OPTIMALITY_H

#include "certificates/search.h"

typedef struct {
    const double *x;
    /* The proof is about this value: f(x), or the number that a run reports. */
    enclosure objective;
    bool stationary; /* L is nearly stationary at x, so it is worth varying the multipliers. */
    const lagrangian *guess;
} point_claim;

/* Improves the bound, and says whether the global minimum is proven to equal claim->objective, to a
 * relative 10⁻⁶ with the problem's constant added to both. For a minimum of 0, see ZERO_MINIMUM in
 * optimality.c. */
cadmm_error prove_optimal(const point_claim *claim, dual_bound *bound, rigour *proof);

#endif
