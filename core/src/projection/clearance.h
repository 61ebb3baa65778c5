/* Decides when a projection can be skipped. A constraint is skipped only while it holds by far more
 * than round-off, where the projection would have left the point alone too: no bit depends on
 * this. */
#ifndef PROJECTION_CLEARANCE_H
#define PROJECTION_CLEARANCE_H

#include "problem/term.h"
#include "simd/lanes.h"

/* The slack is first reduced by this share of the size of q's terms, which is far more than their
 * round-off. */
static const double SLACK_MARGIN = 1e-9;

/* Only this share of the safe distance is granted, to cover the round-off in the steps that use it
 * up. */
static const double DISTANCE_SHARE = 0.99;

/* Returns how far a point v can move before the constraint's value e = q(v) reaches zero, given ‖Av
 * − b‖² and a bound on ‖A‖. It is 0 unless e is safely negative. Over a distance R, q grows by at
 * most 2‖Av − b‖R + ‖A‖R². */
INLINE lane clearance(const term *q, double A_norm, lane v_norm, lane e, lane gradient_squared) {
    lane slack = -e - SLACK_MARGIN * ((A_norm * v_norm + 2 * q->b_norm) * v_norm + fabs(q->c));
    lane reach =
        slack / (square_root(gradient_squared) + square_root(gradient_squared + A_norm * slack));
    return select_lanes(MASK(slack > 0), DISTANCE_SHARE * reach, broadcast(0));
}

#endif
