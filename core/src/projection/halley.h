/* Halley's method finds the projection's multiplier μ, in every lane of a vector at once. If the
 * point has the coordinates t and violates the constraint by e = q(t), then μ is the root of
 *
 *     φ(μ) = e − Σ wⱼ μ(2 + μλⱼ)/(1 + μλⱼ)²,     wⱼ = |λⱼtⱼ − βⱼ|².
 *
 * The method answers only inside a window of μ in which every 1 + μλⱼ is near 1. There I + μΛ ≻ 0,
 * so the root is the right one, and φ loses no digits. The other lanes are left to projection.c. */
#ifndef PROJECTION_HALLEY_H
#define PROJECTION_HALLEY_H

#include "problem/eigendecomposition.h"
#include "simd/lanes.h"

#include <float.h>

enum { MAX_HALLEY_STEPS = 10 };

/* The method answers only where each 1 + μλⱼ is within about this factor of 1, for the multiplier μ
 * and the constraint's eigenvalues λⱼ. */
static const double WINDOW_FACTOR = 32;

/* Returns the least of 1 + μλⱼ over the constraint's eigenvalues λⱼ. */
INLINE lane least_divisor(const eigendecomposition *eigen, lane mu) {
    return lesser(fmadd(mu, broadcast(eigen->lowest), broadcast(1)),
                  fmadd(mu, broadcast(eigen->highest), broadcast(1)));
}

INLINE mask in_window(const eigendecomposition *eigen, lane mu) {
    return MASK(least_divisor(eigen, mu) > 1 / WINDOW_FACTOR) &
           MASK(magnitude(mu) * eigen->norm < WINDOW_FACTOR);
}

typedef struct {
    /* These are (e − φ)/μ, −φ′/2 and φ″/6, for the e and φ at the top of this file. */
    lane value, slope, curvature;
} secular_sums;

/* Returns the sums at the multiplier mu. The including file defines this, since the batch and the
 * engine lay out the squared gradient w differently. */
INLINE secular_sums sum_secular_terms(const eigendecomposition *eigen, const lane *w, lane mu);

INLINE lane halley_step(const eigendecomposition *eigen, const lane *w, lane e, lane mu) {
    secular_sums sums = sum_secular_terms(eigen, w, mu);
    lane per_slope = 0.5 / sums.slope, newton = fmadd(-mu, sums.value, e) * per_slope;
    /* Far from the root Halley's correction can be wild, so it may at most double or halve. */
    lane correction = fmadd(-3 * newton, sums.curvature * per_slope, broadcast(1));
    return newton / lesser(broadcast(2), greater(broadcast(0.5), correction));
}

/* Returns the projection's multiplier by a formula, for a constraint that depends on one coordinate
 * only, as a half-space or a rank-one constraint does. At the point, e is the constraint's value
 * and w its squared half gradient. */
INLINE lane closed_form(const eigendecomposition *eigen, lane w, lane e) {
    double beta_squared = dot(eigen->coordinates.length, eigen->beta, eigen->beta);
    double boundary_gradient =
        /* This is the size of the half gradient on the constraint's boundary. */
        sqrt(eigen->lambda[0] * eigen->c + beta_squared);
    return e / (boundary_gradient * (square_root(w) + boundary_gradient));
}

/* Extrapolates the multiplier from its last two values. It changes smoothly during a run, so one
 * step of Halley's method then usually suffices. */
INLINE lane guess_multiplier(lane last, lane earlier) {
    return select_lanes(MASK(last * earlier > 0), last + (last - earlier), last);
}

/* Refines the guess at the multiplier in *mu, and returns the lanes among `wanted` in which it has
 * converged. */
INLINE mask find_multiplier(const eigendecomposition *eigen, const lane *w, lane e, mask wanted,
                            lane *mu) {
    if (eigen->coordinates.n == 1) {
        *mu = closed_form(eigen, w[0], e);
        return wanted & in_window(eigen, *mu);
    }
    lane at = select_lanes(in_window(eigen, *mu), *mu, broadcast(0));
    mask pending = wanted;
    for (int count = 0; count < MAX_HALLEY_STEPS && lane_bits(pending); count++) {
        lane step = halley_step(eigen, w, e, at), next = at + step;
        mask inside = in_window(eigen, next);
        /* The method is cubic: it leaves an error of about (λ/(1 + μλ))²·step³. */
        lane curve = step * eigen->norm, divisor = lesser(least_divisor(eigen, at), broadcast(1));
        mask converged = inside & MASK(curve * curve * magnitude(step) <=
                                       DBL_EPSILON / 4 * magnitude(next) * (divisor * divisor));
        if (lane_bits(pending & ~inside)) {
            /* The step came too near the pole at μ = −1/λ, so go three quarters of the way to that
             * pole instead. */
            lane lambda =
                select_lanes(MASK(step > 0), broadcast(eigen->lowest), broadcast(eigen->highest));
            lane nearer = fmadd(broadcast(-0.75), at + 1 / lambda, at);
            next = select_lanes(inside, next, select_lanes(in_window(eigen, nearer), nearer, at));
        }
        at = select_lanes(pending, next, at);
        pending &= ~converged;
    }
    *mu = at;
    return wanted & ~pending;
}

#endif
