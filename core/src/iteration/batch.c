/* A batch's memory, and moving runs in and out of its lanes. */
#include "iteration/batch.h"

#include "kernels/kernels.h"

enum { SHARED_VECTORS = 10, ALIGNMENT = sizeof(by_lane) };

static size_t aligned(size_t bytes) {
    return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

double batch_bytes(double length, double m, double width) {
    double vectors = SHARED_VECTORS + WORK_VECTORS + 2 * (m + 1);
    return (vectors * length + (NOTE_NUMBERS + 2) * (m + 1)) * width * sizeof(double);
}

static void *carve(char **rest, size_t bytes) {
    void *piece = *rest;
    *rest += bytes;
    return piece;
}

batch *batch_create(const cadmm_problem *problem, const kernel_set *kernels,
                    cadmm_update_order order, int threads) {
    size_t m = problem->facts.m, number = kernels->width * sizeof(double);
    size_t vector = aligned(problem->s.length * number);
    size_t work = vector * WORK_VECTORS * (size_t)threads, slots = vector * (m + 1);
    size_t mu = aligned(m * number), notes = aligned((m + 1) * NOTE_NUMBERS * number);
    size_t blocks = aligned((m + 1) * sizeof(block));
    size_t cleared = sizeof(batch) + SHARED_VECTORS * vector + work + mu + notes + blocks;

    /* The slots come last and are not cleared, so those of idle constraints never take up pages. */
    char *rest = aligned_alloc(ALIGNMENT, cleared + 2 * slots);
    if (!rest) return NULL;
    memset(rest, 0, cleared);
    batch *b = carve(&rest, sizeof *b);
    b->problem = problem;
    b->kernels = kernels;
    b->order = order;
    b->width = kernels->width;
    b->m = m;
    b->stride = vector / sizeof(double);
    b->threads = threads;

    double **shared[SHARED_VECTORS] = {&b->x,     &b->dx,    &b->y,      &b->gain,     &b->pull,
                                       &b->sum_p, &b->sum_u, &b->idle_v, &b->bounds_p, &b->zero};
    for (size_t j = 0; j < SHARED_VECTORS; j++) *shared[j] = carve(&rest, vector);
    b->work = carve(&rest, work);
    b->mu = carve(&rest, mu);
    b->notes = carve(&rest, notes);
    b->blocks = carve(&rest, blocks);
    b->u = carve(&rest, slots);
    b->p = carve(&rest, slots);
    clear(b->stride, b->u + m * b->stride);
    clear(b->stride, b->p + m * b->stride);
    b->blocks[m].was_active = true; /* the shared slot reads its own uᵢ */
    return b;
}

void batch_free(batch *b) {
    free(b);
}

void batch_start(batch *b, size_t lane, double rho, const double *x, const double *u) {
    space s = b->problem->s;
    double m = (double)b->m;
    for (size_t j = 0; j < s.length; j++) {
        size_t at = j * b->width + lane;
        b->x[at] = x[j];
        b->u[b->m * b->stride + at] = u[j];
        b->sum_u[at] = b->pull[at] = m * u[j];
    }
    for (size_t j = 0; j < s.n; j++)
        b->gain[j * b->width + lane] = 1 / (b->problem->spectrum->lambda[j] + m * rho);
    b->rho[lane] = rho;
    b->live[lane] = -1;
}

/* With no gain x stands still, and cannot drift into slow subnormal numbers. */
void batch_retire(batch *b, size_t lane) {
    for (size_t j = 0; j < b->problem->s.n; j++) b->gain[j * b->width + lane] = 0;
    b->live[lane] = 0;
}

void batch_read(const batch *b, const double *vector, size_t lane, double *out) {
    for (size_t j = 0; j < b->problem->s.length; j++) out[j] = vector[j * b->width + lane];
}
