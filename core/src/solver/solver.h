/* This is the inside of a cadmm_solver, which this folder's files share. */
#ifndef SOLVER_SOLVER_H
#define SOLVER_SOLVER_H

#include "batch/batch.h"
#include "monitor/monitor.h"
#include "solver/registry.h"

struct cadmm_solver {
    monitor monitor;
    cadmm_settings settings; /* This copy keeps none of the caller's pointers. */
    method_choice choice;

    /* One of these holds the iterates of a run that is stepped by hand. cadmm_run also keeps a
     * run's engine here while it steps that run. */
    batch *batch;
    engine *engine;
    /* While the callback sees its row, a run in a batch is this lane of this batch. */
    const batch *shown_batch;
    size_t lane;
    size_t empty_constraint;
    const char *defect; /* This says what the method did wrong, or NULL. */

    /* These start as x₀ and the first uᵢ, which is the same for every i. Later iterates are copied
     * over x, but not over u. */
    double *x, *u;
    bool starts_warm;
    /* These are as in cadmm_result: for the constraints in the caller's scale, not the stored
     * one. */
    double *multipliers, *bound_multipliers;
    /* If this is set, a ray is looked for whatever the status, since it may overrule
     * convergence. */
    bool seeks_ray;
    double metrics[MOST_METRICS];

    cadmm_result result;
    cadmm_certificate *certificate; /* The result points into it. */
    double *public_x, *work;
};

enum { SOLVER_VECTORS = 5 };

/* Makes an engine at the start of a run that has made no step. */
cadmm_error solver_create_engine(const cadmm_solver *solver, engine **made);

/* Copies x, the multipliers and the method's metrics into the solver, from its own batch or engine
 * if it has one. */
void solver_read_point(cadmm_solver *solver);

/* Fills in solver->result from the monitor, x and the multipliers. */
cadmm_error solver_conclude(cadmm_solver *solver);

#endif
