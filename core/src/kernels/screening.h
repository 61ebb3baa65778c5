/* Skipping the constraints that cannot be active. A constraint is skipped only when it holds by far
 * more than round-off, where the projection would have found pᵢ = 0 too: no bit depends on this. */
#ifndef KERNELS_SCREENING_H
#define KERNELS_SCREENING_H

#include "kernels/products.h"

static const double SAFETY_MARGIN = 1e-9, SAFE_SHARE = 0.99;

/* How far the idle point v can move before q(v) = e reaches zero, given ‖Av − b‖² and a bound on
 * ‖A‖: over a distance R, q grows by at most 2‖Av − b‖R + ‖A‖R². */
INLINE lane clearance(const batch *b, const term *q, double A_norm, lane e, lane gradient_squared) {
    lane v = *(const lane *)b->idle_norm;
    lane slack = -e - SAFETY_MARGIN * ((A_norm * v + 2 * q->b_norm) * v + fabs(q->c));
    lane reach = slack / (root(gradient_squared) + root(gradient_squared + A_norm * slack));
    return pick(MASK(slack > 0), SAFE_SHARE * reach, every(0));
}

INLINE bool is_clear(const batch *b, const note *n) {
    return !bits(live_lanes(b) & ~MASK(n->clearance > 0));
}

/* Whether the idle point is clear of a dense inequality, judged from A itself. While it is, the
 * constraint needs no eigendecomposition. */
KERNEL bool is_clear_unfactored(batch *b, const term *q, note *n, lane *work) {
    const lane *v = lanes(b->idle_v);
    adjoint_times(q->A, q->s, q->s.n, v, work);
    lane e = every(-q->c), gradient_squared = every(0);
    for (size_t j = 0; j < q->s.length; j++) {
        double linear = q->b ? q->b[j] : 0;
        lane gradient = work[j] - linear;
        e = mad(v[j], gradient - linear, e);
        gradient_squared = mad(gradient, gradient, gradient_squared);
    }
    n->clearance = clearance(b, q, q->frobenius, e, gradient_squared);
    return is_clear(b, n);
}

#endif
