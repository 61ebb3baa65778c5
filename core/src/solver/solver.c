/* Makes a solver, and reads it. run.c steps it. */
#include "solver/solver.h"

#include "certificates/certificate.h"

static cadmm_error check_settings(const cadmm_problem *problem, const cadmm_settings *s) {
    if (!isfinite(s->rho) || !isfinite(s->tolerance) || !all_finite(problem->s.length, s->start))
        return CADMM_ERROR_NOT_FINITE;
    bool valid = problem->facts.m > 0 && s->rho > 0 && s->tolerance >= 0 &&
                 s->max_iterations >= 0 && s->threads >= 1 &&
                 (unsigned)s->update_order <= CADMM_X_FIRST &&
                 (unsigned)s->dual_init <= CADMM_DUAL_CONSISTENT &&
                 (unsigned)s->kernels <= CADMM_PLAIN && (unsigned)s->copies <= CADMM_REDUCED_COPIES;
    if (!valid) return CADMM_ERROR_ARGUMENT;
    return cadmm_kernels_available(s->kernels) ? CADMM_OK : CADMM_ERROR_UNSUPPORTED_CPU;
}

/* The consistent start on full copies has ρΣuᵢ = A₀x₀ − b₀, as the proof needs. */
static void set_first_duals(cadmm_solver *solver, const cadmm_problem *problem) {
    if (solver->settings.dual_init == CADMM_DUAL_ZERO) return;
    term_linearise(&problem->objective, solver->x, solver->u);
    rescale(problem->s.length, 1 / ((double)problem->facts.m * solver->settings.rho), solver->u);
}

/* Keeps the multipliers of a warm start. A constraint's may be infinite, as in a result, but a
 * bound's may not. */
static cadmm_error take_multipliers(cadmm_solver *solver, const cadmm_problem *problem,
                                    const cadmm_settings *given) {
    const double *y = given->start_multipliers, *w = given->start_bound_multipliers;
    solver->starts_warm = y || w;
    for (size_t i = 0; y && i < problem->count; i++) {
        if (isnan(y[i])) return CADMM_ERROR_NOT_FINITE;
        solver->multipliers[i] = y[i];
    }
    if (!w || !problem->bounds.lower) return CADMM_OK;
    copy(problem->s.n, w, solver->bound_multipliers);
    return all_finite(problem->s.n, w) ? CADMM_OK : CADMM_ERROR_NOT_FINITE;
}

/* Returns whether the paper's x-update has no minimum at this ρ. For other runs the engine finds
 * that out, at their x-update. */
static bool rho_is_too_small(const cadmm_solver *solver, const cadmm_facts *facts) {
    return solver->choice.is_papers && solver->settings.copies == CADMM_FULL_COPIES &&
           facts->lambda_min + (double)facts->m * solver->settings.rho <= 0;
}

cadmm_error cadmm_solver_create(cadmm_solver **solver, const cadmm_problem *problem,
                                const cadmm_settings *settings) {
    *solver = NULL;
    cadmm_settings ours = CADMM_DEFAULT_SETTINGS;
    if (!take_sized(&ours, sizeof ours, settings)) return CADMM_ERROR_ARGUMENT;
    method_choice choice;
    cadmm_error error = check_settings(problem, &ours);
    if (!error) error = choose_method(&ours, &choice);
    if (error) return error;

    size_t length = problem->s.length;
    cadmm_solver *made =
        calloc(1, sizeof *made + (SOLVER_VECTORS * length + problem->facts.m) * sizeof(double));
    if (!made) return CADMM_ERROR_MEMORY;
    double *rest = (double *)(made + 1);
    double **arrays[SOLVER_VECTORS] = {&made->x, &made->u, &made->bound_multipliers,
                                       &made->public_x, &made->work};
    for (size_t j = 0; j < SOLVER_VECTORS; j++) *arrays[j] = rest + j * length;
    made->multipliers = rest + SOLVER_VECTORS * length;

    import_vector(problem->s, ours.start ? ours.start : problem->x0, made->x);
    error = take_multipliers(made, problem, &ours);
    ours.start = ours.start_multipliers = ours.start_bound_multipliers = NULL;
    ours.method = choice.method->about.name;
    ours.options = NULL;
    made->settings = ours;
    made->choice = choice;
    set_first_duals(made, problem);
    if (!error) error = monitor_start(&made->monitor, problem, &ours, made->x);
    if (error) {
        cadmm_solver_free(made);
        return error;
    }
    if (made->monitor.status != CADMM_NUMERICAL_ERROR && rho_is_too_small(made, &problem->facts))
        made->monitor.status = CADMM_RHO_TOO_SMALL;
    *solver = made;
    return CADMM_OK;
}

void cadmm_solver_free(cadmm_solver *solver) {
    if (!solver) return;
    monitor_free(&solver->monitor);
    batch_free(solver->batch);
    engine_free(solver->engine);
    cadmm_certificate_free(solver->certificate);
    free(solver);
}

cadmm_status cadmm_solver_status(const cadmm_solver *solver) {
    return solver->monitor.status;
}

const cadmm_row *cadmm_solver_row(const cadmm_solver *solver) {
    return &solver->monitor.row;
}

const char *cadmm_solver_defect(const cadmm_solver *solver) {
    return solver->defect;
}

cadmm_error solver_create_engine(const cadmm_solver *solver, engine **made) {
    starting_point start = {solver->x, solver->starts_warm ? solver->multipliers : NULL,
                            solver->bound_multipliers};
    return engine_create(made, solver->monitor.problem, &solver->settings, &solver->choice, start);
}

/* A run that has made no step holds no iterates, so an engine is set up to work them out. */
static cadmm_error read_start(const cadmm_solver *solver, size_t i, double *x, double *z,
                              double *u) {
    engine *e = NULL;
    cadmm_error error = solver_create_engine(solver, &e);
    if (!error) engine_read_iterates(e, i, x, z, u);
    engine_free(e);
    return error;
}

cadmm_error cadmm_solver_iterates(const cadmm_solver *solver, size_t i, double *x, double *z,
                                  double *u) {
    const cadmm_problem *problem = solver->monitor.problem;
    bool at_start = solver->monitor.row.k == 0;
    const batch *b = solver->batch ? solver->batch : solver->shown_batch;
    if (i >= problem->facts.m || !(at_start || b || solver->engine)) return CADMM_ERROR_ARGUMENT;
    size_t length = problem->s.length;
    double *now = new_doubles(3 * length);
    if (!now) return CADMM_ERROR_MEMORY;
    cadmm_error error = CADMM_OK;
    if (at_start && !z && !u) {
        copy(length, solver->x, now);
    } else if (at_start) {
        error = read_start(solver, i, now, now + length, now + 2 * length);
    } else if (b) {
        batch_read_iterates(b, solver->lane, i, now, now + length, now + 2 * length);
    } else {
        engine_read_iterates(solver->engine, i, now, now + length, now + 2 * length);
    }
    if (x) export_vector(problem->s, now, x);
    if (z) export_vector(problem->s, now + length, z);
    if (u) export_vector(problem->s, now + 2 * length, u);
    free(now);
    return error;
}

cadmm_error cadmm_solver_result(cadmm_solver *solver, const cadmm_result **result) {
    solver_read_point(solver);
    cadmm_error error = solver_conclude(solver);
    *result = error ? NULL : &solver->result;
    return error;
}
