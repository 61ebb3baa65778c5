/* Consensus-ADMM, as Huang, So and Zoubir give it.
 *
 * Copy this file to start a method of your own. As long as its code is unchanged, its runs on full
 * copies take the fast path in batch/, which is tested against it. CADMM_KERNELS=plain runs the
 * file itself. With reduced copies, x beside zᵢ stands for the part that constraint i sees. */
#include "engine/method.h"

/* zᵢ ← the point nearest to x − uᵢ that satisfies constraint i */
static void update_z(state *s) {
    combine(s, s->v, {1, s->x}, {-1, s->u});
    project_all(s, s->v, s->z);
}

/* x ← (A₀ + mρI)⁻¹ (b₀ + ρΣ(zᵢ + uᵢ)) */
static void update_x(state *s) {
    combine(s, s->w, {1, s->z}, {1, s->u});
    minimise_x(s, s->w);
}

/* uᵢ ← (zᵢ − x) + uᵢ */
static void update_u(state *s) {
    combine(s, s->u, {1, s->z}, {-1, s->x}, {1, s->u});
}

static void step(state *s) {
    if (s->settings->update_order == CADMM_Z_FIRST) {
        update_z(s);
        update_x(s);
    } else {
        update_x(s);
        update_z(s);
    }
    update_u(s);
}

const method admm_method = {ABOUT("admm", "the paper's consensus-ADMM"), .step = step};
