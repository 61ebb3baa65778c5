/* Steps solvers: the paper's method in batches, and any other by itself in the engine. */
#include "solver/solver.h"

#include "batch/kernels.h"
#include "certificates/certificate.h"

/* A batch of more bytes than this is limited by the speed of memory, and gains nothing. Its runs
 * then go one at a time, which takes less memory. */
static const double WIDE_BATCH_BYTES = 48e6;

typedef struct {
    cadmm_callback function;
    void *context;
    size_t first_run; /* This is the number of the first solver that is being stepped. */
} row_callback;

static bool is_running(const cadmm_solver *solver) {
    return solver->monitor.status == CADMM_RUNNING;
}

static void show_row(const row_callback *to, cadmm_solver *solver, size_t lane) {
    if (!to->function) return;
    bool go_on = to->function(to->context, to->first_run + lane, &solver->monitor.row);
    if (!go_on && is_running(solver)) solver->monitor.status = CADMM_STOPPED;
}

static bool has_fast_path(const cadmm_settings *settings, const method_choice *choice) {
    return choice->is_papers && settings->copies == CADMM_FULL_COPIES &&
           settings->kernels != CADMM_PLAIN &&
           strcmp(choice->method->about.source_digest, BATCH_SOURCE_DIGEST) == 0;
}

/* Returns whether the run can go into a batch. A warm start cannot, since a batch starts all its uᵢ
 * alike. */
static bool takes_fast_path(const cadmm_solver *solver) {
    return has_fast_path(&solver->settings, &solver->choice) && !solver->starts_warm;
}

/* A projection has found constraint `culprit` to be empty. The run ends as infeasible if a
 * certificate confirms that, and else as a numerical error. */
static cadmm_error end_at_empty_set(cadmm_solver *solver, size_t culprit) {
    cadmm_error outcome = confirm_empty_set(solver->monitor.problem, culprit);
    solver->monitor.status =
        outcome == CADMM_ERROR_EMPTY_SET ? CADMM_INFEASIBLE : CADMM_NUMERICAL_ERROR;
    solver->empty_constraint = culprit;
    return outcome == CADMM_ERROR_MEMORY ? outcome : CADMM_OK;
}

/* Copies a run's x and multipliers from its lane to its solver. A run that never completed a step
 * stays at its start. */
static void read_lane(cadmm_solver *solver, const batch *b, size_t lane) {
    if (solver->monitor.row.k == 0) return;
    batch_read_point(b, lane, solver->x, solver->multipliers, solver->bound_multipliers);
}

void solver_read_point(cadmm_solver *solver) {
    if (solver->batch) read_lane(solver, solver->batch, 0);
    if (!solver->engine) return;
    copy(MOST_METRICS, solver->engine->s.metrics, solver->metrics);
    if (solver->monitor.row.k == 0) return;
    engine_read_point(solver->engine, solver->x, solver->multipliers, solver->bound_multipliers);
}

/* Returns whether the run has converged, f is convex, and every constraint but the bounds has the
 * multiplier 0. x should then minimise f within the bounds alone. */
static bool claims_free_minimum(const cadmm_solver *solver) {
    const cadmm_problem *problem = solver->monitor.problem;
    return solver->monitor.status == CADMM_CONVERGED && problem->facts.lambda_min >= 0 &&
           largest_magnitude(problem->count, solver->multipliers) == 0;
}

/* Applies the second test of convergence, to the solver's x and multipliers. That test takes a
 * slope below round-off for none. If a ray then shows that f falls without end, the run goes on and
 * is not tested again. */
static cadmm_error confirm_convergence(cadmm_solver *solver) {
    monitor *m = &solver->monitor;
    cadmm_status otherwise = m->status;
    cadmm_error error =
        monitor_confirm(m, solver->x, solver->multipliers, solver->bound_multipliers);
    if (error || m->problem->has_bound || !claims_free_minimum(solver)) return error;
    solver->seeks_ray = true;
    error = solver_conclude(solver);
    solver->seeks_ray = !error && solver->result.ray;
    if (!solver->seeks_ray) return error;
    m->status = otherwise;
    m->stopping.countdown = INT64_MAX;
    return CADMM_OK;
}

/* ---- In the engine ------------------------------------------------------------------------- */

static cadmm_error step_engine(cadmm_solver *solver) {
    monitor *m = &solver->monitor;
    cadmm_error error = solver->engine ? CADMM_OK : solver_create_engine(solver, &solver->engine);
    if (!solver->engine) return error;
    step_measures step;
    error = engine_step(solver->engine, &m->stopping, &step, &m->status);
    solver->defect = solver->engine->defect;
    if (error == CADMM_ERROR_EMPTY_SET)
        return end_at_empty_set(solver, solver->engine->empty_constraint);
    if (!error && is_running(solver)) error = monitor_step(m, &step);
    if (error || !m->may_have_converged) return error;
    solver_read_point(solver);
    return confirm_convergence(solver);
}

static cadmm_error run_engine(cadmm_solver *solver, const row_callback *to) {
    bool stepped_by_hand = solver->engine != NULL;
    cadmm_error error = CADMM_OK;
    show_row(to, solver, 0);
    while (!error && is_running(solver)) {
        int64_t k = solver->monitor.row.k;
        error = step_engine(solver);
        if (!error && solver->monitor.row.k > k) show_row(to, solver, 0);
    }
    if (stepped_by_hand) return error;
    solver_read_point(solver);
    engine_free(solver->engine);
    solver->engine = NULL;
    return error;
}

/* ---- In batches ---------------------------------------------------------------------------- */

/* Makes a batch with these solvers in its first lanes. */
static batch *make_batch(cadmm_solver *const *solvers, size_t count) {
    const cadmm_settings *first = &solvers[0]->settings;
    batch *b = batch_create(solvers[0]->monitor.problem, kernels_for(first->kernels, count > 1),
                            first->update_order, first->threads);
    for (size_t lane = 0; b && lane < count; lane++) {
        const cadmm_solver *solver = solvers[lane];
        if (is_running(solver)) batch_start(b, lane, solver->settings.rho, solver->x, solver->u);
    }
    return b;
}

/* Steps every lane once, and lowers *running by one for each run that ends. */
static cadmm_error step_batch(batch *b, cadmm_solver *const *solvers, size_t count,
                              const row_callback *to, size_t *running) {
    size_t culprit = 0;
    cadmm_error outcome = batch_step(b, &culprit);
    if (outcome && outcome != CADMM_ERROR_EMPTY_SET) return outcome;
    for (size_t lane = 0; lane < count; lane++) {
        cadmm_solver *solver = solvers[lane];
        if (!is_running(solver)) continue;
        step_measures step;
        batch_measure(b, lane, solver->monitor.row.lagrangian, &step);
        cadmm_error error =
            outcome ? end_at_empty_set(solver, culprit) : monitor_step(&solver->monitor, &step);
        bool unconfirmed = solver->monitor.may_have_converged;
        /* The callback may want the result of a run that has ended. */
        if (unconfirmed || !is_running(solver)) read_lane(solver, b, lane);
        if (!error && unconfirmed) error = confirm_convergence(solver);
        if (error) return error;
        solver->shown_batch = b, solver->lane = lane;
        if (solver->monitor.row.k == b->k) show_row(to, solver, lane);
        solver->shown_batch = NULL;
        if (is_running(solver)) continue;
        if (solver->monitor.status == CADMM_STOPPED) read_lane(solver, b, lane);
        batch_retire(b, lane);
        --*running;
    }
    return CADMM_OK;
}

static cadmm_error run_batch(cadmm_solver *const *solvers, size_t count, const row_callback *to) {
    size_t running = 0;
    for (size_t lane = 0; lane < count; lane++) {
        show_row(to, solvers[lane], lane);
        running += is_running(solvers[lane]);
    }
    if (running == 0) return CADMM_OK;
    batch *own = count == 1 ? solvers[0]->batch : NULL;
    batch *b = own ? own : make_batch(solvers, count);
    cadmm_error error = b ? CADMM_OK : CADMM_ERROR_MEMORY;
    while (!error && running > 0) error = step_batch(b, solvers, count, to, &running);
    if (!own) batch_free(b);
    return error;
}

static bool can_share(const cadmm_solver *a, const cadmm_solver *b) {
    const cadmm_settings *s = &a->settings, *t = &b->settings;
    return !a->batch && !b->batch && a->monitor.row.k == 0 && b->monitor.row.k == 0 &&
           a->monitor.problem == b->monitor.problem && takes_fast_path(b) &&
           s->update_order == t->update_order && s->kernels == t->kernels;
}

static bool wide_batch_fits(double length, double m) {
    return batch_bytes(length, m, CADMM_BATCH_SIZE) <= WIDE_BATCH_BYTES;
}

/* Returns how many of the solvers, from the first on, go into one batch. */
static size_t batch_size(cadmm_solver *const *solvers, size_t count) {
    const cadmm_problem *problem = solvers[0]->monitor.problem;
    if (!wide_batch_fits((double)problem->s.length, (double)problem->facts.m)) return 1;
    size_t width = kernels_for(solvers[0]->settings.kernels, true)->width, size = 1;
    while (size < count && size < width && can_share(solvers[0], solvers[size])) size++;
    return size;
}

/* ---- Either -------------------------------------------------------------------------------- */

cadmm_error cadmm_solver_step(cadmm_solver *solver) {
    if (!is_running(solver)) return CADMM_OK;
    if (!takes_fast_path(solver)) return step_engine(solver);
    if (!solver->batch) solver->batch = make_batch(&solver, 1);
    if (!solver->batch) return CADMM_ERROR_MEMORY;
    size_t running = 1;
    return step_batch(solver->batch, &solver, 1, &(row_callback){0}, &running);
}

cadmm_error cadmm_run(cadmm_solver *const *solvers, size_t count, cadmm_callback callback,
                      void *context) {
    cadmm_error error = CADMM_OK;
    for (size_t first = 0, size = 0; !error && first < count; first += size) {
        row_callback to = {callback, context, first};
        bool fast = takes_fast_path(solvers[first]);
        size = fast ? batch_size(solvers + first, count - first) : 1;
        error = fast ? run_batch(solvers + first, size, &to) : run_engine(solvers[first], &to);
    }
    return error;
}

double cadmm_run_bytes(size_t n, size_t m, cadmm_field field, size_t count,
                       int64_t max_iterations) {
    double length = (double)n * (field == CADMM_COMPLEX ? 2 : 1), constraints = (double)m;
    double width = count > 1 && wide_batch_fits(length, constraints) ? CADMM_BATCH_SIZE : 1;
    double each_run =
        (SOLVER_VECTORS + STOPPING_VECTORS) * length + 2 * (constraints + (double)max_iterations);
    /* The certificates need a few matrices, and the gradients of the constraints. */
    double certificates = (5 * length + 2 * constraints) * length;
    return batch_bytes(length, constraints, width) +
           ((double)count * each_run + certificates) * sizeof(double);
}

double cadmm_method_bytes(size_t n, size_t m, cadmm_field field, const cadmm_settings *settings) {
    return cadmm_method_bytes_at_rank(n, m, n, field, settings);
}

double cadmm_method_bytes_at_rank(size_t n, size_t m, size_t rank, cadmm_field field,
                                  const cadmm_settings *settings) {
    cadmm_settings ours = CADMM_DEFAULT_SETTINGS;
    method_choice choice;
    if (!take_sized(&ours, sizeof ours, settings) || choose_method(&ours, &choice)) return NAN;
    bool warm = ours.start_multipliers || ours.start_bound_multipliers;
    if (has_fast_path(&ours, &choice) && !warm) return 0;
    return engine_bytes(space_of(n, field == CADMM_COMPLEX ? 2 : 1), m, rank, &ours, &choice);
}
