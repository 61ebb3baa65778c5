/* Skipping the constraints that cannot be active in any lane. */
#ifndef BATCH_SCREENING_H
#define BATCH_SCREENING_H

#include "batch/products.h"
#include "projection/clearance.h"

INLINE bool is_clear(const batch *b, const constraint_cache *n) {
    return !lane_bits(live_lanes(b) & ~MASK(n->clearance > 0));
}

/* Whether the slack point is clear of a dense inequality, judged from A itself. While it is, the
 * constraint needs no eigendecomposition. */
KERNEL bool is_clear_undecomposed(batch *b, const term *q, constraint_cache *n, lane *work) {
    const lane *v = lanes(b->slack_v);
    adjoint_times(q->A, q->s, q->s.n, v, work);
    lane e = broadcast(-q->c), gradient_squared = broadcast(0);
    for (size_t j = 0; j < q->s.length; j++) {
        double linear = q->b ? q->b[j] : 0;
        lane gradient = work[j] - linear;
        e = fmadd(v[j], gradient - linear, e);
        gradient_squared = fmadd(gradient, gradient, gradient_squared);
    }
    n->clearance = clearance(q, q->frobenius, *lanes(b->slack_norm), e, gradient_squared);
    return is_clear(b, n);
}

#endif
