/* A batch is the fast path of the paper's method: up to eight runs on one problem, one to a vector
 * lane. So each number in the arrays below is `width` doubles side by side, one for each run. No
 * lane ever sees another's values.
 *
 * zᵢ is held as pᵢ = zᵢ − (x − uᵢ), the step that the projection took. It can be small even when zᵢ
 * is large, so the updates do not cancel, and it is exactly zero for a constraint that is not
 * active. All such constraints have the same uᵢ, so they share one place in the arrays u and p:
 * slot m, after the slots of the m constraints. */
#ifndef BATCH_BATCH_H
#define BATCH_BATCH_H

#include "monitor/measures.h"
#include "problem/problem.h"

enum { WORK_VECTORS = 7 };

/* This holds one number for each run. */
typedef double by_lane[CADMM_BATCH_SIZE];

/* These are the sums that one step gives the monitor, with dᵢ = uᵢᵏ − uᵢᵏ⁻¹ = zᵢ − x. */
typedef struct {
    by_lane objective, objective_size; /* These are f(x), and the size of its terms. */
    by_lane x_squared, Ax_squared, dx_squared;
    by_lane dl_x, dx_dot_rhs;
    by_lane pp, dd, du, uu; /* These are Σ‖pᵢ‖², Σ‖dᵢ‖², Σ Re dᵢᴴuᵢ, Σ‖uᵢ‖². */
    by_lane consensus;       /* This is Σ‖dᵢ‖. */
    by_lane u_norms;         /* This is Σ‖uᵢ‖. */
    by_lane du_norms;        /* This is Σ‖dᵢ‖‖uᵢ‖. */
    by_lane sum_d_squared;   /* This is ‖Σdᵢ‖². */
    by_lane entries_squared; /* This is |the sum of all entries of all dᵢ|². */
    by_lane dual_residual_squared; /* This is ‖Σ(zᵢᵏ − zᵢᵏ⁻¹)‖², for runs that update x first. */
} step_sums;

typedef struct {
    /* These say whether the projection moved the point in some lane, in the last z-update and in
     * the one before. */
    bool active, was_active;
    cadmm_error error; /* This is the error that the constraint's projection met. */
} constraint_state;

typedef struct kernel_set kernel_set;

typedef struct {
    _Alignas(sizeof(by_lane)) step_sums sums;
    by_lane rho;
    by_lane penalty; /* This is Σ‖zᵢ − x + uᵢ‖² before the step. */
    /* These are ‖slack_v‖ and the distance that slack_v has just moved. */
    by_lane slack_norm, slack_step;
    int64_t live[CADMM_BATCH_SIZE]; /* All bits are set while the lane's run goes on. */

    const cadmm_problem *problem;
    const kernel_set *kernels;
    cadmm_update_order order;
    size_t width, m;
    size_t stride; /* One vector, with all its lanes, takes this many doubles. */
    int threads;
    int64_t k;

    double *x, *dx;
    /* These are x and the diagonal of (A₀ + mρI)⁻¹, in A₀'s eigenbasis. */
    double *y, *inverse_diagonal;
    double *rhs, *sum_p; /* These are Σ(zᵢ + uᵢ − x) and Σpᵢ. */
    double *sum_u;
    double *slack_v; /* This is x − uᵢ for the constraints that are not active. */
    /* This is the step of the projection onto the bounds, which gives their multipliers. */
    double *bounds_p;
    double *zero;
    double *work;  /* This holds WORK_VECTORS for each thread. */
    double *u, *p; /* Each has m + 1 slots. The u-update overwrites pᵢ with zᵢ − x. */
    double *mu;    /* These are the multipliers of the m projections. */
    void *caches;  /* This is an array of m + 1 constraint_cache, from layout.h. */
    constraint_state *states; /* There is one for each of the m + 1 slots. */
} batch;

/* This is the output of tools/code-digest for the version of methods/admm.c that this folder
 * implements. If that file's code is edited, the digests differ, and the engine runs the edited
 * file in place of this fast path. */
#define BATCH_SOURCE_DIGEST "1477292021 559"

/* Every lane starts idle. Returns NULL when memory has run out. */
batch *batch_create(const cadmm_problem *problem, const kernel_set *kernels,
                    cadmm_update_order order, int threads);
void batch_free(batch *b);
double batch_bytes(double length, double m, double width);

/* Starts a lane at zᵢ = x and uᵢ = u, which is possible only before the first step. */
void batch_start(batch *b, size_t lane, double rho, const double *x, const double *u);
void batch_retire(batch *b, size_t lane);

/* Takes one step in every lane. With CADMM_ERROR_EMPTY_SET, *culprit is the first constraint that
 * admits no point. */
cadmm_error batch_step(batch *b, size_t *culprit);

/* Gives the monitor a lane's measures. Call it exactly once after each step, for each live lane. */
void batch_measure(batch *b, size_t lane, double last_lagrangian, step_measures *step);

/* Copy out a lane's x and multipliers, or its x, zᵢ and uᵢ. */
void batch_read_point(const batch *b, size_t lane, double *x, double *multipliers,
                      double *bound_multipliers);
void batch_read_iterates(const batch *b, size_t lane, size_t i, double *x, double *z, double *u);

/* Returns the slot that holds constraint i's uᵢ and dᵢ after a step. */
static inline size_t batch_slot(const batch *b, size_t i) {
    return b->states[i].active || b->states[i].was_active ? i : b->m;
}

#endif
