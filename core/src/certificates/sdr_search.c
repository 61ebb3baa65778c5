/* Runs the barrier method on the relaxation, and hands its multipliers to the checker. */
#include "certificates/frame.h"
#include "certificates/relaxation.h"

/* Each run of the barrier method gives up after MAX_ITERATIONS, or after MAX_IDLE_ITERATIONS in a
 * row that do not lower its error. */
enum { MAX_ITERATIONS = 80, MAX_IDLE_ITERATIONS = 5 };

/* A program is posed in at most MAX_FRAMES frames, counting the first. Its inactive rows are left
 * out at most MAX_REDUCTIONS times. */
enum { MAX_FRAMES = 5, MAX_REDUCTIONS = 3 };

static const double MAX_BYTES = 5e8;

/* The error is the largest of the relative duality gap and the residuals (see `record`). The method
 * stops at TARGET_ERROR. The relaxation counts as solved if a bound is proven within a relative
 * MAX_ERROR of its value. */
static const double TARGET_ERROR = 3e-8, MAX_ERROR = 1e-6;

/* A gap is taken relative to the value's magnitude plus MIN_VALUE, in the program's units, so that
 * the value may be 0. In judging a proven bound, that addition is at most MIN_USER_VALUE in the
 * user's units. */
static const double MIN_VALUE = 1e-4, MIN_USER_VALUE = 1e-3;

/* An iteration without progress counts against the limit only once the error is below this. Before,
 * it may rise for a while. */
static const double SMALL_ERROR = 1e-3;

/* The primal value is taken to fall without end, or the dual value to rise, once its size passes
 * this many times (1 + its residual). */
static const double DIVERGENCE_RATIO = 1e8;

/* A solution that is inaccurate, or has a tiny value, is sought again in a frame around it, if a
 * unit was too long or too short by more than this factor. */
static const double MAX_UNIT_ERROR = 10;

typedef enum { STALLED, CONVERGED, NO_BOUND, NO_POINT, INTERRUPTED } ending;

/* This is kept while the program is posed again in other frames or with fewer rows. */
typedef struct {
    const cadmm_problem *problem;
    const cadmm_sdr_settings *settings;
    dual_bound *bound, *contradiction;
    sdr_outcome *outcome;
    bool *omitted; /* This marks the constraints that the program leaves out. */
    double *frame;
    /* The members below hold what the last program has shown. */
    /* A bound of this or more counts as the program's value. It is ∞ if that is unknown. */
    double target;
    /* This marks the omitted constraints, and the curved ones that were inactive. */
    bool *inactive;
    bool needs_new_frame;
    /* The program came close to a value without proving it, and has inactive constraints to leave
     * out. */
    bool is_reducible;
} task;

/* This is the state of one run of the barrier method. */
typedef struct {
    relaxation r;
    sdp_solver solver;
    lagrangian guess;
    double *history; /* This holds the dual vector of each iteration. */
    size_t iterations;
    /* This is the latest iteration until the error falls below SMALL_ERROR, and from then on the
     * most accurate. The next frame is centred on its x. */
    struct {
        size_t iterations;
        double error, gap, value, unit_error;
    } best;
} search;

static size_t dual_size(const search *s) {
    return s->r.shape.columns + s->r.shape.rows;
}

static double objective_of(const search *s, double value) {
    return s->r.f_centre + s->r.f_unit * value;
}

static bool is_contradicted(const task *t) {
    return t->contradiction->value > 0;
}

/* Returns the least bound that counts as the program's value, or ∞ if that value is not known. */
static double target_of(const search *s) {
    double constant = s->r.problem->constant, floor = fmin(MIN_VALUE * s->r.f_unit, MIN_USER_VALUE);
    double allowed = MAX_ERROR * (fabs(s->best.value + constant) + floor) +
                     4 * DBL_EPSILON * (fabs(s->best.value) + fabs(constant));
    return s->best.gap <= allowed ? s->best.value - allowed : INFINITY;
}

/* Records an iteration. The objective at the centre may dwarf the program's value, or cancel it, so
 * the gap is relative to the smaller of that value and their sum. */
static void record(search *s, task *t) {
    const sdp_solver *at = &s->solver;
    copy(dual_size(s), at->dual.vector, s->history + s->iterations++ * dual_size(s));
    double whole = (objective_of(s, at->dual_value) + s->r.problem->constant) / s->r.f_unit;
    double gap = larger(at->gap, fabs(at->primal_value - at->dual_value));
    double residual = larger(at->primal_residual / (1 + fabs(at->primal_value)), at->dual_residual);
    double error = larger(gap / (fmin(fabs(at->dual_value), fabs(whole)) + MIN_VALUE), residual);
    if (!(error < s->best.error) && s->best.error < SMALL_ERROR) return;
    s->best.iterations = s->iterations;
    s->best.error = error;
    s->best.gap = residual <= MAX_ERROR ? gap * s->r.f_unit : INFINITY;
    s->best.value = objective_of(s, at->primal_value);
    s->best.unit_error = relaxation_refit(&s->r, at->primal, t->frame);
    t->target = target_of(s);
    relaxation_mark_inactive(&s->r, at->primal, at->dual, t->inactive);
}

static ending iterate(search *s, task *t) {
    sdp_solver *at = &s->solver;
    while (s->iterations < MAX_ITERATIONS &&
           s->iterations < s->best.iterations + MAX_IDLE_ITERATIONS) {
        if (t->settings->keep_going && !t->settings->keep_going(t->settings->context))
            return INTERRUPTED;
        if (at->gap < DBL_EPSILON || !sdp_solver_step(at)) break;
        record(s, t);
        if (s->best.error <= TARGET_ERROR) return CONVERGED;
        if (-at->primal_value > DIVERGENCE_RATIO * (1 + at->primal_residual) &&
            at->dual_residual > TARGET_ERROR)
            return NO_BOUND;
        if (at->dual_value > DIVERGENCE_RATIO * (1 + at->dual_residual)) return NO_POINT;
    }
    return STALLED;
}

/* Sets the guess to the multipliers as they were after the given number of iterations. */
static void recall(search *s, size_t iterations) {
    relaxation_multipliers(&s->r, s->history + (iterations - 1) * dual_size(s), &s->guess);
}

/* The multipliers of the `best` iteration may leave the Lagrangian's matrix too close to singular
 * for a proof, so this works back through the earlier ones, which lie further inside the cone. */
static cadmm_error prove_bound(search *s, const double *x, dual_bound *bound) {
    bound_goal goal = {target_of(s), 0};
    cadmm_error error = CADMM_OK;
    for (size_t back = 0; !error && back < s->best.iterations; back++) {
        double before = bound->value;
        recall(s, s->best.iterations - back);
        error = improve_bound(bound, &s->guess, back == 0 ? x : NULL, goal);
        if (bound->value >= goal.target || (back >= MAX_IDLE_ITERATIONS && bound->value == before))
            break;
    }
    return error;
}

static cadmm_error prove_contradiction(search *s, dual_bound *contradiction) {
    recall(s, s->iterations);
    s->guess.with_objective = false;
    cadmm_error error = improve_bound(contradiction, &s->guess, s->r.centre, POSITIVE_BOUND);
    s->guess.with_objective = s->r.with_objective;
    return error;
}

static cadmm_error conclude(search *s, ending end, task *t) {
    cadmm_error error = CADMM_OK;
    if (end != CONVERGED && end != NO_BOUND && s->solver.dual_value > 0)
        error = prove_contradiction(s, t->contradiction);
    bool solved = end == NO_BOUND || is_contradicted(t) || (!t->bound && end == CONVERGED);
    if (!error && t->bound && !solved) {
        error = prove_bound(s, end == INTERRUPTED ? NULL : t->frame, t->bound);
        solved = t->bound->value >= target_of(s);
    }
    if (t->outcome->direction) relaxation_direction(&s->r, s->solver.primal, t->outcome->direction);
    t->outcome->status = solved               ? CADMM_SDR_SOLVED
                         : end == INTERRUPTED ? CADMM_SDR_STOPPED
                                              : CADMM_SDR_STALLED;
    t->is_reducible = t->outcome->status == CADMM_SDR_STALLED && s->best.error < SMALL_ERROR &&
                      memcmp(t->inactive, t->omitted, t->problem->count * sizeof(bool)) != 0;
    /* A tiny value may be 0, or the sign of units that are far too large. */
    bool tiny = t->bound && t->bound->proof && !is_contradicted(t) && end != NO_BOUND &&
                fabs(s->best.value + s->r.problem->constant) < MIN_VALUE * s->r.f_unit;
    t->needs_new_frame =
        (!solved || tiny) && end != INTERRUPTED && s->best.unit_error > MAX_UNIT_ERROR;
    return error;
}

static cadmm_error run(search *s, task *t) {
    cadmm_error error = relaxation_build(&s->r, t->frame);
    if (!error) error = sdp_solver_create(&s->solver, &s->r.program);
    if (!error) error = lagrangian_create(&s->guess, s->r.problem, t->bound);
    if (error) return error;
    s->history = new_doubles(MAX_ITERATIONS * dual_size(s));
    return s->history ? conclude(s, iterate(s, t), t) : CADMM_ERROR_MEMORY;
}

static cadmm_error solve_in_frame(task *t, bool first) {
    search s = {.best = {.error = INFINITY, .gap = INFINITY}};
    cadmm_error error = relaxation_plan(&s.r, t->problem, t->bound, t->omitted);
    t->needs_new_frame = t->is_reducible = false;
    t->outcome->status = CADMM_SDR_TOO_LARGE;
    if (!error && sdp_flops(s.r.shape) <= t->settings->max_flops &&
        sdp_bytes(s.r.shape) <= MAX_BYTES) {
        if (first) error = choose_frame(t->problem, t->omitted, t->frame);
        if (!error) error = run(&s, t);
    }
    relaxation_free(&s.r);
    sdp_solver_free(&s.solver);
    free(s.guess.y);
    free(s.history);
    return error;
}

/* Solves the program of the constraints that are not omitted. With `stop_to_reduce`, no new frame
 * is tried where leaving out more constraints is the likelier cure. */
static cadmm_error solve_program(task *t, bool stop_to_reduce) {
    cadmm_error error = solve_in_frame(t, true);
    for (int count = 1; !error && t->needs_new_frame && count < MAX_FRAMES; count++) {
        if (stop_to_reduce && t->is_reducible) break;
        error = solve_in_frame(t, false);
    }
    return error;
}

/* Solves a program that omits some constraints. Its multipliers are valid for the whole problem,
 * which counts as solved if they prove `target`. */
static cadmm_error solve_part(task *t, double target) {
    sdr_outcome *whole = t->outcome, part = {.direction = NULL};
    t->outcome = &part;
    cadmm_error error = solve_program(t, true);
    t->outcome = whole;
    if (part.status == CADMM_SDR_STOPPED) whole->status = CADMM_SDR_STOPPED;
    if (is_contradicted(t) || (t->bound && t->bound->value >= target))
        whole->status = CADMM_SDR_SOLVED;
    return error;
}

/* Where A₀ + ΣyᵢAᵢ ⪰ 0 forces a multiplier yᵢ to be exactly 0, the dual has no interior. The method
 * then approaches the solution from outside the cone, and the checker refuses every iterate.
 * Leaving out the inactive constraints sets their multipliers to 0, and does not change the
 * value. */
static cadmm_error solve_with_reductions(task *t) {
    size_t bytes = t->problem->count * sizeof(bool);
    cadmm_error error = solve_program(t, true);
    double target = t->target;
    bool has_untried_frames = t->is_reducible && t->needs_new_frame;
    for (int count = 0; !error && t->is_reducible && count < MAX_REDUCTIONS; count++) {
        memcpy(t->omitted, t->inactive, bytes);
        error = solve_part(t, target);
        if (t->outcome->status != CADMM_SDR_STALLED) return error;
    }
    memset(t->omitted, 0, bytes);
    return !error && has_untried_frames ? solve_program(t, false) : error;
}

/* If the relaxation has stalled or found no bound, this solves it again without the curved
 * constraints, to prove at least what the linear ones and the limits do alone. */
static cadmm_error solve_linear_part(task *t) {
    bool had_bound = t->bound && t->bound->proof;
    bool has_no_bound = t->outcome->status == CADMM_SDR_SOLVED && t->bound && !had_bound;
    if (is_contradicted(t) || !(t->outcome->status == CADMM_SDR_STALLED || has_no_bound))
        return CADMM_OK;
    size_t curved = 0;
    for (size_t i = 0; i < t->problem->count; i++)
        curved += t->omitted[i] = t->problem->constraints[i].q.frobenius > 0;
    bool has_linear = curved < t->problem->count || t->problem->bounds.lower;
    cadmm_error error = curved > 0 && has_linear ? solve_part(t, INFINITY) : CADMM_OK;
    if (has_no_bound && t->bound->proof && !is_contradicted(t))
        t->outcome->status = CADMM_SDR_STALLED;
    return error;
}

cadmm_error solve_relaxation(const cadmm_sdr_settings *settings, dual_bound *bound,
                             dual_bound *contradiction, sdr_outcome *outcome) {
    const cadmm_problem *problem = contradiction->L.problem;
    task t = {.problem = problem,
              .settings = settings,
              .bound = bound,
              .contradiction = contradiction,
              .outcome = outcome,
              .omitted = calloc(problem->count + 1, sizeof(bool)),
              .inactive = calloc(problem->count + 1, sizeof(bool)),
              .frame = new_doubles(2 * problem->s.length)};
    cadmm_error error =
        t.omitted && t.inactive && t.frame ? solve_with_reductions(&t) : CADMM_ERROR_MEMORY;
    if (!error) error = solve_linear_part(&t);
    free(t.omitted);
    free(t.inactive);
    free(t.frame);
    return error;
}
