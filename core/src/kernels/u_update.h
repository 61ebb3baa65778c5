/* uᵢ + zᵢ − x is pᵢ, less whatever x has moved since the projection. */
#ifndef KERNELS_U_UPDATE_H
#define KERNELS_U_UPDATE_H

#include "kernels/lanes.h"

INLINE const lane *moved_since_projection(const batch *b) {
    return lanes(b->order == CADMM_Z_FIRST ? b->dx : b->zero);
}

INLINE void update_slot(batch *b, size_t i) {
    block state = b->blocks[i];
    lane *u = slot(b, b->u, i), *d = slot(b, b->p, i);
    const lane *p = state.active ? d : lanes(b->zero), *moved = moved_since_projection(b);
    const lane *old = state.was_active ? u : slot(b, b->u, b->m);
    lane pp = every(0), dd = every(0), du = every(0), uu = every(0);
    for (size_t j = 0, length = b->problem->s.length; j < length; j++) {
        lane next = p[j] - moved[j], change = next - old[j];
        pp = mad(p[j], p[j], pp);
        dd = mad(change, change, dd);
        du = mad(change, next, du);
        uu = mad(next, next, uu);
        u[j] = next;
        d[j] = change;
    }
    note *n = note_of(b, i);
    n->pp = pp;
    n->dd = dd;
    n->du = du;
    n->uu = uu;
    n->d_norm = root(dd);
    n->u_norm = root(uu);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is block_kernel's
KERNEL void update_u(batch *b, size_t first, size_t end, double *work) {
    (void)work;
    for (size_t i = first; i < end; i++)
        if (batch_slot(b, i) == i) update_slot(b, i);
}

INLINE void add_up_notes(batch *b) {
    note total = {0};
    lane du_norms = every(0);
    for (size_t i = 0; i < b->m; i++) {
        const note *n = note_of(b, batch_slot(b, i));
        total.pp += n->pp;
        total.dd += n->dd;
        total.du += n->du;
        total.uu += n->uu;
        total.d_norm += n->d_norm;
        total.u_norm += n->u_norm;
        du_norms = mad(n->d_norm, n->u_norm, du_norms);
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

/* Σuᵢ follows from Σpᵢ, and Σdᵢ is its change. */
INLINE void add_up_vectors(batch *b) {
    space s = b->problem->s;
    const lane *sum_p = lanes(b->sum_p), *dx = lanes(b->dx), *moved = moved_since_projection(b);
    lane *sum_u = lanes(b->sum_u), *pull = lanes(b->pull), m = every((double)b->m);
    lane sum_d_squared = every(0), entries_squared = every(0), unrest_squared = every(0);
    for (size_t at = 0; at < s.length;) {
        lane entries = every(0);
        for (size_t j = 0; j < s.n; j++, at++) {
            lane next = mad(-m, moved[at], sum_p[at]), sum_d = next - sum_u[at];
            sum_d_squared = mad(sum_d, sum_d, sum_d_squared);
            entries += sum_d;
            lane unrest = mad(m, dx[at], next + sum_d - pull[at]);
            unrest_squared = mad(unrest, unrest, unrest_squared);
            sum_u[at] = next;
            pull[at] = next + sum_d;
        }
        entries_squared = mad(entries, entries, entries_squared);
    }
    *lanes(b->sums.sum_d_squared) = sum_d_squared;
    *lanes(b->sums.entries_squared) = entries_squared;
    *lanes(b->sums.unrest_squared) = unrest_squared;
}

KERNEL void after_u(batch *b) {
    update_slot(b, b->m); /* last: a constraint that has just become active read the old value */
    add_up_notes(b);
    add_up_vectors(b);
}

#endif
