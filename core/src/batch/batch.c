/* Allocates a batch, and moves runs in and out of its lanes. */
#include "batch/batch.h"

#include "batch/kernels.h"

enum { SHARED_VECTORS = 10, ALIGNMENT = sizeof(by_lane) };

static size_t aligned(size_t bytes) {
    return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

double batch_bytes(double length, double m, double width) {
    double vectors = SHARED_VECTORS + WORK_VECTORS + 2 * (m + 1);
    return (vectors * length + (CACHED_NUMBERS + 2) * (m + 1)) * width * sizeof(double);
}

/* Returns the next so many bytes of a block of memory. */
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
    size_t mu = aligned(m * number), caches = aligned((m + 1) * CACHED_NUMBERS * number);
    size_t states = aligned((m + 1) * sizeof(constraint_state));
    size_t cleared = sizeof(batch) + SHARED_VECTORS * vector + work + mu + caches + states;

    /* The arrays of the uᵢ and pᵢ come last and are not cleared, so their unused parts take up no
     * memory. */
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

    double **shared[SHARED_VECTORS] = {&b->x,        &b->dx,    &b->y,     &b->inverse_diagonal,
                                       &b->rhs,      &b->sum_p, &b->sum_u, &b->slack_v,
                                       &b->bounds_p, &b->zero};
    for (size_t j = 0; j < SHARED_VECTORS; j++) *shared[j] = carve(&rest, vector);
    b->work = carve(&rest, work);
    b->mu = carve(&rest, mu);
    b->caches = carve(&rest, caches);
    b->states = carve(&rest, states);
    b->u = carve(&rest, slots);
    b->p = carve(&rest, slots);
    clear(b->stride, b->u + m * b->stride);
    clear(b->stride, b->p + m * b->stride);
    /* Slot m, which the inactive constraints share, always reads its own uᵢ. */
    b->states[m].was_active = true;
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
        b->sum_u[at] = b->rhs[at] = m * u[j];
    }
    for (size_t j = 0; j < s.n; j++)
        b->inverse_diagonal[j * b->width + lane] = 1 / (b->problem->spectrum->lambda[j] + m * rho);
    b->rho[lane] = rho;
    b->penalty[lane] = m * dot(s.length, u, u);
    b->live[lane] = -1;
}

/* A finished run's lane is still computed. With a zero inverse its x stands still, and cannot drift
 * into subnormal numbers, which are slow. */
void batch_retire(batch *b, size_t lane) {
    for (size_t j = 0; j < b->problem->s.n; j++) b->inverse_diagonal[j * b->width + lane] = 0;
    b->live[lane] = 0;
}

/* The changes of L are the closed forms that hold for the paper's updates. */
void batch_measure(batch *b, size_t lane, double last_lagrangian, step_measures *step) {
    const step_sums *sums = &b->sums;
    double rho = b->rho[lane], m = (double)b->m;
    double dd = sums->dd[lane], du = sums->du[lane], uu = sums->uu[lane];
    bool x_first = b->order == CADMM_X_FIRST;
    double penalty = b->penalty[lane];
    if (x_first) penalty += m * sums->dx_squared[lane] - 2 * sums->dx_dot_rhs[lane];
    b->penalty[lane] = dd + 2 * du + uu;

    step->x = (strided){b->x + lane, b->width, b->problem->s.n * b->width};
    step->l_before = last_lagrangian;
    step->lagrangian = sums->objective[lane] + rho * (dd + 2 * du);
    step->objective = sums->objective[lane];
    step->dl_z = rho * (sums->pp[lane] - penalty);
    step->dl_x = sums->dl_x[lane];
    step->dl_u = 2 * rho * dd;
    step->x_norm = sqrt(sums->x_squared[lane]);
    step->dx = sqrt(sums->dx_squared[lane]);
    step->consensus = sums->consensus[lane];
    step->u_norms = sums->u_norms[lane];
    step->u_squared = uu;
    step->rho_sum = m * rho;
    step->weighted_norms = rho * (step->consensus + step->u_norms);
    step->l_size = sums->objective_size[lane] + step->weighted_norms * step->x_norm +
                   rho * (sums->du_norms[lane] + uu);
    step->d_squared = dd;
    step->sum_d_squared = sums->sum_d_squared[lane];
    step->entries_squared = sums->entries_squared[lane];
    step->dual_residual =
        x_first ? rho * sqrt(sums->dual_residual_squared[lane]) : m * rho * step->dx;
    step->Ax_squared = sums->Ax_squared[lane];
}

void batch_read_point(const batch *b, size_t lane, double *x, double *multipliers,
                      double *bound_multipliers) {
    const cadmm_problem *problem = b->problem;
    double rho = b->rho[lane];
    for (size_t j = 0; j < problem->s.length; j++) x[j] = b->x[j * b->width + lane];
    for (size_t i = 0; i < problem->count; i++)
        multipliers[i] = rho * b->mu[i * b->width + lane] * fabs(problem->constraints[i].scale);
    for (size_t j = 0; j < problem->s.n; j++)
        bound_multipliers[j] = 0 - 2 * rho * b->bounds_p[j * b->width + lane];
}

void batch_read_iterates(const batch *b, size_t lane, size_t i, double *x, double *z, double *u) {
    size_t slot = batch_slot(b, i) * b->stride;
    for (size_t j = 0; j < b->problem->s.length; j++) {
        size_t at = j * b->width + lane;
        x[j] = b->x[at];
        z[j] = b->x[at] + b->p[slot + at];
        u[j] = b->u[slot + at];
    }
}
