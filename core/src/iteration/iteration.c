/* Consensus-ADMM. The arithmetic of each update is in kernels/. */
#include "kernels/kernels.h"

#include <omp.h>

/* A share of the constraints must be worth more than waking a thread: about ten microseconds. */
enum { NUMBERS_WORTH_A_THREAD = 2000, SHARES_A_THREAD = 16 };

static void for_all_constraints(batch *b, block_kernel *update) {
    if (b->threads == 1 || b->m * b->stride < NUMBERS_WORTH_A_THREAD) {
        update(b, 0, b->m, b->work);
        return;
    }
    /* Small shares, handed out as threads come free: only some constraints are active. */
    size_t share = b->m / ((size_t)b->threads * SHARES_A_THREAD) + 1;
#pragma omp parallel for schedule(dynamic) num_threads(b->threads)
    for (size_t i = 0; i < b->m; i += share) {
        double *work = b->work + (size_t)omp_get_thread_num() * WORK_VECTORS * b->stride;
        update(b, i, i + share < b->m ? i + share : b->m, work);
    }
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
        if (b->blocks[i].error) {
            *culprit = i;
            return b->blocks[i].error;
        }
    return CADMM_OK;
}
