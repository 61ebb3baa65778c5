/* The quick way to the projection's multiplier: the root of
 *
 *     φ(μ) = e − Σ wⱼ μ(2 + μλⱼ)/(1 + μλⱼ)²,     wⱼ = |λⱼtⱼ − βⱼ|².
 *
 * It answers only where every 1 + μλⱼ is near 1. There I + μΛ ≻ 0, so the root is the right one,
 * and φ does not cancel. The other lanes go to projection.c. */
#ifndef PROJECTION_HALLEY_H
#define PROJECTION_HALLEY_H

#include "problem/eigendecomposition.h"
#include "simd/lanes.h"

#include <float.h>

enum { MOST_HALLEY_STEPS = 10 };

/* How far 1 + μλ may be from 1, as a factor. */
static const double WINDOW = 32;

INLINE lane least_divisor(const eigendecomposition *f, lane mu) {
    return lesser(fmadd(mu, broadcast(f->lowest), broadcast(1)),
                  fmadd(mu, broadcast(f->highest), broadcast(1)));
}

INLINE mask in_window(const eigendecomposition *f, lane mu) {
    return MASK(least_divisor(f, mu) > 1 / WINDOW) & MASK(magnitude(mu) * f->norm < WINDOW);
}

typedef struct {
    lane value, slope, curvature; /* (e − φ)/μ, −φ′/2 and φ″/6 */
} secular_sums;

/* Defined by the including file, which knows how best to add up the coordinates. */
INLINE secular_sums sum_secular_terms(const eigendecomposition *f, const lane *w, lane mu);

INLINE lane halley_step(const eigendecomposition *f, const lane *w, lane e, lane mu) {
    secular_sums sums = sum_secular_terms(f, w, mu);
    lane per_slope = 0.5 / sums.slope, newton = fmadd(-mu, sums.value, e) * per_slope;
    /* Far from the root Halley's correction can be wild, so it may at most double or halve. */
    lane correction = fmadd(-3 * newton, sums.curvature * per_slope, broadcast(1));
    return newton / lesser(broadcast(2), greater(broadcast(0.5), correction));
}

/* A half-space or a rank-one constraint has one coordinate, and μ in closed form. */
INLINE lane closed_form(const eigendecomposition *f, lane w, lane e) {
    double beta_squared = dot(f->coordinates.length, f->beta, f->beta);
    double boundary_gradient = sqrt(f->lambda[0] * f->c + beta_squared); /* √w on the boundary */
    return e / (boundary_gradient * (square_root(w) + boundary_gradient));
}

/* μ changes smoothly, so its last two values make a guess that one step usually settles. */
INLINE lane guess_multiplier(lane last, lane earlier) {
    return select_lanes(MASK(last * earlier > 0), last + (last - earlier), last);
}

/* Takes a guess in *mu, and returns the lanes among `wanted` in which it is now the root. */
INLINE mask find_multiplier(const eigendecomposition *f, const lane *w, lane e, mask wanted,
                            lane *mu) {
    if (f->coordinates.n == 1) {
        *mu = closed_form(f, w[0], e);
        return wanted & in_window(f, *mu);
    }
    lane at = select_lanes(in_window(f, *mu), *mu, broadcast(0));
    mask open = wanted;
    for (int count = 0; count < MOST_HALLEY_STEPS && lane_bits(open); count++) {
        lane step = halley_step(f, w, e, at), next = at + step;
        mask inside = in_window(f, next);
        /* The method is cubic: it leaves an error of about (λ/(1 + μλ))²·step³. */
        lane curve = step * f->norm, divisor = lesser(least_divisor(f, at), broadcast(1));
        mask settled = inside & MASK(curve * curve * magnitude(step) <=
                                     DBL_EPSILON / 4 * magnitude(next) * (divisor * divisor));
        if (lane_bits(open & ~inside)) {
            /* Go three quarters of the way to the pole that the step would have come too near. */
            lane lambda = select_lanes(MASK(step > 0), broadcast(f->lowest), broadcast(f->highest));
            lane nearer = fmadd(broadcast(-0.75), at + 1 / lambda, at);
            next = select_lanes(inside, next, select_lanes(in_window(f, nearer), nearer, at));
        }
        at = select_lanes(open, next, at);
        open &= ~settled;
    }
    *mu = at;
    return wanted & ~open;
}

#endif
