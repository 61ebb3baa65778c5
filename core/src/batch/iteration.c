/* Takes the step of methods/admm.c for a whole batch. Each update's arithmetic is in its own
 * header. */
#include "batch/kernels.h"

static void for_all_constraints(batch *b, range_task *update) {
    for_ranges(b->threads, b->m, b->stride, update, b);
}

/* zᵢ ← the point nearest to x − uᵢ that satisfies constraint i */
static void update_z(batch *b) {
    b->kernels->before_z(b);
    for_all_constraints(b, b->kernels->update_z);
    b->kernels->after_z(b);
}

/* x ← (A₀ + mρI)⁻¹ (b₀ + ρ Σ(zᵢ + uᵢ)) */
static void update_x(batch *b) {
    b->kernels->update_x(b);
}

/* uᵢ ← uᵢ + zᵢ − x */
static void update_u(batch *b) {
    for_all_constraints(b, b->kernels->update_u);
    b->kernels->after_u(b);
}

static void iterate(batch *b) {
    if (b->order == CADMM_Z_FIRST) {
        update_z(b);
        update_x(b);
    } else {
        update_x(b);
        update_z(b);
    }
    update_u(b);
    b->k++;
}

cadmm_error batch_step(batch *b, size_t *culprit) {
    iterate(b);
    for (size_t i = 0; i < b->m; i++)
        if (b->states[i].error) {
            *culprit = i;
            return b->states[i].error;
        }
    return CADMM_OK;
}
