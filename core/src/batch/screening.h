/* Skips the constraints that cannot be active in any lane. All inactive constraints project the
 * same point, slack_v, and each keeps the distance that this may move before it could be
 * violated. */
#ifndef BATCH_SCREENING_H
#define BATCH_SCREENING_H

#include "batch/products.h"
#include "projection/clearance.h"

/* Returns whether the constraint is sure to hold at slack_v, in every live lane. */
INLINE bool is_clear(const batch *b, const constraint_cache *cache) {
    return !lane_bits(live_lanes(b) & ~MASK(cache->clearance > 0));
}

/* Works out afresh, from the matrix itself, how far slack_v may move before it violates a dense
 * inequality, and returns is_clear. A constraint that is always clear never needs an
 * eigendecomposition. */
KERNEL bool is_clear_undecomposed(batch *b, const term *q, constraint_cache *cache, lane *work) {
    const lane *v = lanes(b->slack_v);
    adjoint_times(q->A, q->s, q->s.n, v, work);
    lane e = broadcast(-q->c), gradient_squared = broadcast(0);
    for (size_t j = 0; j < q->s.length; j++) {
        double linear = q->b ? q->b[j] : 0;
        lane gradient = work[j] - linear;
        e = fmadd(v[j], gradient - linear, e);
        gradient_squared = fmadd(gradient, gradient, gradient_squared);
    }
    cache->clearance = clearance(q, q->frobenius, *lanes(b->slack_norm), e, gradient_squared);
    return is_clear(b, cache);
}

#endif
