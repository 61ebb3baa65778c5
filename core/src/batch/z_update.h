/* The z-update sets pᵢ to the step from v = x − uᵢ to its projection onto constraint i. */
#ifndef BATCH_Z_UPDATE_H
#define BATCH_Z_UPDATE_H

#include "batch/screening.h"
#include "projection/halley.h"
#include "projection/projection.h"

#include <stdatomic.h>

typedef struct {
    /* These are the point to project, and its entries for the variables that the constraint
     * involves. */
    lane *v, *local;
    /* In the constraint's eigenbasis, t is the point and g is half the gradient there, with wⱼ =
     * |gⱼ|². The projection's step later overwrites g. */
    lane *t, *g, *w;
    double *single; /* This is room for two vectors of one run. */
} workspace;

INLINE secular_sums sum_secular_terms(const eigendecomposition *eigen, const lane *w, lane mu) {
    secular_sums sums = {0};
    for (size_t j = 0; j < eigen->coordinates.n; j++) {
        lane lambda = broadcast(eigen->lambda[j]), divisor = fmadd(mu, lambda, broadcast(1));
        lane r = 1 / divisor, wrr = w[j] * (r * r), wrrr = wrr * r;
        sums.value = fmadd(wrr, divisor + 1, sums.value);
        sums.slope += wrrr;
        sums.curvature = fmadd(wrrr, lambda * r, sums.curvature);
    }
    return sums;
}

/* Moves slack_v, the point that all inactive constraints project, and measures how far it went. */
KERNEL void before_z(batch *b) {
    const lane *x = lanes(b->x), *u = slot(b, b->u, b->m);
    lane *v = lanes(b->slack_v), size = broadcast(0), step = broadcast(0);
    for (size_t j = 0; j < b->problem->s.length; j++) {
        lane next = x[j] - u[j], change = next - v[j];
        size = fmadd(next, next, size);
        step = fmadd(change, change, step);
        v[j] = next;
    }
    *lanes(b->slack_norm) = square_root(size);
    *lanes(b->slack_step) = square_root(step);
}

/* Sets the workspace's t, g and w for the point v, and returns the constraint's value q(v). */
INLINE lane to_coordinates(const eigendecomposition *eigen, space s, const lane *v,
                           const workspace *ws) {
    if (eigen->support)
        for (size_t part = 0; part < s.parts; part++)
            for (size_t row = 0; row < eigen->rows.n; row++)
                ws->local[part * eigen->rows.n + row] = v[part * s.n + eigen->support[row]];
    size_t r = eigen->coordinates.n;
    adjoint_times(eigen->Q, eigen->rows, r, eigen->support ? ws->local : v, ws->t);

    lane e_re = broadcast(-eigen->c), e_im = broadcast(0);
    for (size_t j = 0; j < r; j++) {
        lane lambda = broadcast(eigen->lambda[j]), beta = broadcast(eigen->beta[j]);
        lane g = ws->g[j] = fmadd(lambda, ws->t[j], -beta), w = g * g;
        e_re = fmadd(ws->t[j], g - beta, e_re);
        if (s.parts == 2) {
            beta = broadcast(eigen->beta[r + j]);
            g = ws->g[r + j] = fmadd(lambda, ws->t[r + j], -beta);
            e_im = fmadd(ws->t[r + j], g - beta, e_im);
            w = fmadd(g, g, w);
        }
        ws->w[j] = w;
    }
    return e_re + e_im;
}

/* Converts the projection's step from the constraint's eigenbasis to the whole space. */
INLINE void from_coordinates(const eigendecomposition *eigen, space s, const workspace *ws,
                             lane *p) {
    times(eigen->Q, eigen->rows, eigen->coordinates.n, ws->g, eigen->support ? ws->local : p);
    if (!eigen->support) return;
    for (size_t j = 0; j < s.length; j++) p[j] = broadcast(0);
    for (size_t part = 0; part < s.parts; part++)
        for (size_t row = 0; row < eigen->rows.n; row++)
            p[part * s.n + eigen->support[row]] = ws->local[part * eigen->rows.n + row];
}

/* Finds the projection's step and multiplier in the lanes where Halley's method gave no answer.
 * Returns false if the set is empty. */
KERNEL bool project_remaining_lanes(const eigendecomposition *eigen, bool equality, unsigned which,
                                    const workspace *ws, double *mu) {
    size_t length = eigen->coordinates.length;
    double *t = ws->single, *delta = t + length;
    for (size_t k = 0; k < WIDTH; k++) {
        if (!(which >> k & 1)) continue;
        for (size_t j = 0; j < length; j++) t[j] = ((const double *)ws->t)[j * WIDTH + k];
        if (!project_coordinates(eigen, equality, t, delta, &mu[k])) return false;
        for (size_t j = 0; j < length; j++) ((double *)ws->g)[j * WIDTH + k] = delta[j];
    }
    return true;
}

/* Returns whether any lane's point had to move. Only then is pᵢ written. */
KERNEL bool project_quadratic(batch *b, size_t i, const eigendecomposition *eigen, const lane *v,
                              const workspace *ws) {
    const constraint *it = &b->problem->constraints[i];
    bool equality = it->sense == CADMM_EQUAL;
    size_t r = eigen->coordinates.n;
    constraint_cache *cache = cache_of(b, i);
    lane e = to_coordinates(eigen, it->q.s, v, ws), *stored = lanes(b->mu) + i, last = *stored;
    mask active = live_lanes(b) & ~(equality ? MASK(e == 0) : MASK(e <= 0));
    if (!lane_bits(active)) {
        *stored = cache->earlier_mu = broadcast(0);
        if (equality || b->states[i].was_active) return false;
        lane gradient_squared = broadcast(0);
        for (size_t j = 0; j < r; j++) gradient_squared += ws->w[j];
        cache->clearance =
            clearance(&it->q, eigen->norm, *lanes(b->slack_norm), e, gradient_squared);
        return false;
    }

    lane mu = guess_multiplier(last, cache->earlier_mu);
    mask found = find_multiplier(eigen, ws->w, e, active, &mu);
    cache->earlier_mu = last;
    *stored = mu = select_lanes(found, mu, broadcast(0));
    for (size_t j = 0; j < r; j++) {
        lane shrink = -mu / fmadd(mu, broadcast(eigen->lambda[j]), broadcast(1));
        ws->g[j] *= shrink;
        if (eigen->coordinates.parts == 2) ws->g[r + j] *= shrink;
    }
    unsigned left = lane_bits(active & ~found);
    if (left && !project_remaining_lanes(eigen, equality, left, ws, (double *)stored))
        b->states[i].error = CADMM_ERROR_EMPTY_SET;
    from_coordinates(eigen, it->q.s, ws, slot(b, b->p, i));
    return true;
}

KERNEL bool project_bounds(batch *b, size_t i, const lane *v) {
    const double *from = (const double *)v;
    size_t count = b->problem->s.n * WIDTH;
    for (size_t at = 0; at < count; at++) {
        double z = 0;
        if (!project_variable(&b->problem->bounds, at / WIDTH, from[at], &z))
            b->states[i].error = CADMM_ERROR_EMPTY_SET;
        b->bounds_p[at] = z - from[at];
    }
    copy(count, b->bounds_p, b->p + i * b->stride);
    return true;
}

/* Projects onto constraint i unless screening shows that it holds. Returns whether it is active. */
INLINE bool project(batch *b, size_t i, const workspace *ws) {
    const cadmm_problem *problem = b->problem;
    constraint_cache *cache = cache_of(b, i);
    const lane *v = lanes(b->slack_v);
    if (b->states[i].was_active) {
        const lane *x = lanes(b->x), *u = slot(b, b->u, i);
        for (size_t j = 0; j < problem->s.length; j++) ws->v[j] = x[j] - u[j];
        v = ws->v;
    } else {
        cache->clearance -= *lanes(b->slack_step);
        if (is_clear(b, cache)) return false;
    }
    cache->clearance = broadcast(0);
    if (i == problem->count) return project_bounds(b, i, v);

    const constraint *it = &problem->constraints[i];
    const eigendecomposition *eigen = atomic_load(&problem->constraints[i].cached);
    if (!eigen) {
        bool dense_inequality = it->q.count == problem->s.n && it->sense != CADMM_EQUAL;
        if (dense_inequality && is_clear_undecomposed(b, &it->q, cache, ws->t)) return false;
        cache->clearance = broadcast(0);
        b->states[i].error = problem_eigendecomposition(problem, i, &eigen);
        if (b->states[i].error) return false;
    }
    return project_quadratic(b, i, eigen, v, ws);
}

KERNEL void update_z(void *context, size_t first, size_t end, size_t thread) {
    batch *b = context;
    double *work = b->work + thread * WORK_VECTORS * b->stride;
    workspace ws = {slot(b, work, 0), slot(b, work, 1), slot(b, work, 2),
                    slot(b, work, 3), slot(b, work, 4), work + 5 * b->stride};
    for (size_t i = first; i < end; i++) {
        constraint_state *state = &b->states[i];
        state->was_active = state->active;
        state->active = project(b, i, &ws);
    }
}

/* Sets Σpᵢ. One thread sums it in order, so that the bits do not depend on the threads. */
KERNEL void after_z(batch *b) {
    size_t length = b->problem->s.length;
    lane *sum = lanes(b->sum_p);
    const lane *so_far = lanes(b->zero);
    for (size_t i = 0; i < b->m; i++) {
        if (!b->states[i].active) continue;
        const lane *p = slot(b, b->p, i);
        for (size_t j = 0; j < length; j++) sum[j] = so_far[j] + p[j];
        so_far = sum;
    }
    if (so_far != sum) clear(b->stride, b->sum_p);
}

#endif
