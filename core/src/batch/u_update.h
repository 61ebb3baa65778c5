/* This file holds the u-update, and the sums that the monitor needs from it. The new uᵢ, which is
 * uᵢ + zᵢ − x, equals pᵢ less the step that x has taken since the projection. */
#ifndef BATCH_U_UPDATE_H
#define BATCH_U_UPDATE_H

#include "batch/layout.h"

INLINE const lane *moved_since_projection(const batch *b) {
    return lanes(b->order == CADMM_Z_FIRST ? b->dx : b->zero);
}

INLINE void update_slot(batch *b, size_t i) {
    constraint_state state = b->states[i];
    lane *u = slot(b, b->u, i), *d = slot(b, b->p, i);
    const lane *p = state.active ? d : lanes(b->zero), *moved = moved_since_projection(b);
    const lane *old = state.was_active ? u : slot(b, b->u, b->m);
    lane pp = broadcast(0), dd = broadcast(0), du = broadcast(0), uu = broadcast(0);
    for (size_t j = 0, length = b->problem->s.length; j < length; j++) {
        lane next = p[j] - moved[j], change = next - old[j];
        pp = fmadd(p[j], p[j], pp);
        dd = fmadd(change, change, dd);
        du = fmadd(change, next, du);
        uu = fmadd(next, next, uu);
        u[j] = next;
        d[j] = change;
    }
    constraint_cache *cache = cache_of(b, i);
    cache->pp = pp;
    cache->dd = dd;
    cache->du = du;
    cache->uu = uu;
    cache->d_norm = square_root(dd);
    cache->u_norm = square_root(uu);
}

KERNEL void update_u(void *context, size_t first, size_t end, size_t thread) {
    batch *b = context;
    (void)thread;
    for (size_t i = first; i < end; i++)
        if (batch_slot(b, i) == i) update_slot(b, i);
}

INLINE void add_up_caches(batch *b) {
    constraint_cache total = {0};
    lane du_norms = broadcast(0);
    for (size_t i = 0; i < b->m; i++) {
        const constraint_cache *cache = cache_of(b, batch_slot(b, i));
        total.pp += cache->pp;
        total.dd += cache->dd;
        total.du += cache->du;
        total.uu += cache->uu;
        total.d_norm += cache->d_norm;
        total.u_norm += cache->u_norm;
        du_norms = fmadd(cache->d_norm, cache->u_norm, du_norms);
    }
    step_sums *sums = &b->sums;
    *lanes(sums->pp) = total.pp;
    *lanes(sums->dd) = total.dd;
    *lanes(sums->du) = total.du;
    *lanes(sums->uu) = total.uu;
    *lanes(sums->consensus) = total.d_norm;
    *lanes(sums->u_norms) = total.u_norm;
    *lanes(sums->du_norms) = du_norms;
}

/* Finds Σuᵢ from the sum of the projections' steps pᵢ, and Σ(zᵢ − x) as the change of Σuᵢ. */
INLINE void add_up_vectors(batch *b) {
    space s = b->problem->s;
    const lane *sum_p = lanes(b->sum_p), *dx = lanes(b->dx), *moved = moved_since_projection(b);
    lane *sum_u = lanes(b->sum_u), *rhs = lanes(b->rhs), m = broadcast((double)b->m);
    lane sum_d_squared = broadcast(0), entries_squared = broadcast(0),
         dual_residual_squared = broadcast(0);
    for (size_t at = 0; at < s.length;) {
        lane entries = broadcast(0);
        for (size_t j = 0; j < s.n; j++, at++) {
            lane next = fmadd(-m, moved[at], sum_p[at]), sum_d = next - sum_u[at];
            sum_d_squared = fmadd(sum_d, sum_d, sum_d_squared);
            entries += sum_d;
            lane dual_residual = fmadd(m, dx[at], next - rhs[at]);
            dual_residual_squared = fmadd(dual_residual, dual_residual, dual_residual_squared);
            sum_u[at] = next;
            rhs[at] = next + sum_d;
        }
        entries_squared = fmadd(entries, entries, entries_squared);
    }
    *lanes(b->sums.sum_d_squared) = sum_d_squared;
    *lanes(b->sums.entries_squared) = entries_squared;
    *lanes(b->sums.dual_residual_squared) = dual_residual_squared;
}

KERNEL void after_u(batch *b) {
    /* Slot m, which the inactive constraints share, goes last, since a constraint that has just
     * become active reads its old uᵢ there. */
    update_slot(b, b->m);
    add_up_caches(b);
    add_up_vectors(b);
}

#endif
