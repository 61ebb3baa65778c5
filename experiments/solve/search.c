/* The search goes in rounds. A round's starts depend only on the rounds before it, and of equal
 * points the earlier start wins, so the threads' order leaves no trace in the answer. */
#include "solve/search.h"

#include "problems/form.h"
#include "solve/numbers.h"
#include "solve/starts.h"
#include "support/machine.h"

#include <stdlib.h>

/* Two values are the same if they differ by this share of 1 + the value, in scaled units. */
static const double SAME_VALUE = 1e-6;

/* A polish that ends this many units from the origin may have followed a ray. */
static const double RAY_DISTANCE = 1e6;

/* The polish's first μ and δ vary between these limits from start to start, since no one choice
 * suits every problem. A large μ smooths shallow minima away; a small one stays near the start. */
typedef struct {
    double most, least;
} range;
static const range FRESH_BARRIER = {2e-2, 1e-4}, FRESH_PENALTY = {1e-1, 1e-3};
static const range NEARBY_BARRIER = {1e-3, 1e-5}, NEARBY_PENALTY = {1e-2, 1e-4};

enum {
    /* The search may end after so many starts, if ENOUGH_HITS fresh ones have reached the best
     * value. Half are fresh, and 64 of those miss a basin of 10% about once in 1,000 times. */
    MIN_STARTS = 128,
    ENOUGH_HITS = 8,
    /* Otherwise it takes this many, and this multiple of the number that the best point took. */
    MIN_STARTS_WITHOUT_HITS = 8192,
    PATIENCE_FACTOR = 4,
    MAX_SCALINGS = 4,
    /* Only this many starts after each scaling are searched for a ray. */
    RAY_STARTS = 64,
    /* A round has the starts so far divided by this, so that a long search can fill many cores. */
    ROUND_DIVISOR = 4,
    SMALLEST_ROUND = 2 * CADMM_BATCH_SIZE,
    LARGEST_ROUND = 64 * CADMM_BATCH_SIZE
};

static bool needs_more(const search *s) {
    return !is_proven(s) && in_time(s);
}

static double scaled_value(const search *s, const double *x, score at_x) {
    return at_x.feasible ? model_objective(s->scaled, x) : INFINITY;
}

/* The least value that is clearly above this one. */
static double just_above(double value) {
    return value + SAME_VALUE * (1 + fabs(value));
}

/* Keeps x if it is the best so far, and returns its value. */
static double offer(search *s, size_t start, const double *x) {
    const model *stated = s->scaling.stated;
    solution *answer = s->answer;
    score at_x = score_point(&s->scaling, x);
    pthread_mutex_lock(&answer->lock);
    if (score_beats(stated, at_x, answer->at_x) ||
        (start < s->best_start && !score_beats(stated, answer->at_x, at_x))) {
        s->best_start = start;
        memcpy(s->best, x, s->n * sizeof *x);
        unscale_point(&s->scaling, x, answer->x);
        answer->at_x = at_x;
        answer->status = at_x.feasible ? SOLVE_FEASIBLE : SOLVE_NOT_FOUND;
        if (s->request->on_progress) s->request->on_progress(s->request->context, at_x);
    }
    pthread_mutex_unlock(&answer->lock);
    return scaled_value(s, x, at_x);
}

/* ---- One round ----------------------------------------------------------------------------- */

/* After the first round, every other batch starts near the best point. */
static bool is_fresh(size_t start) {
    return start < SMALLEST_ROUND || start / CADMM_BATCH_SIZE % 2 == 0;
}

/* The multiples of an irrational `stride` cover the range evenly. */
static double choose(range within, size_t start, double stride) {
    return within.most * pow(within.least / within.most, fmod((double)start * stride, 1));
}

/* Takes x to a local minimum, and returns its value. */
static double polish_start(search *s, size_t start, double *x) {
    bool fresh = is_fresh(start);
    polish_task task = local_task(s);
    task.barrier = choose(fresh ? FRESH_BARRIER : NEARBY_BARRIER, start, M_SQRT2);
    task.penalty = choose(fresh ? FRESH_PENALTY : NEARBY_PENALTY, start, M_E);
    task.cutoff = just_above(s->value);
    bool *fixed = fresh ? NULL : draw_subset(s->n, s->request->seed, start);
    polish_and_round(&task, fixed, x);
    free(fixed);
    return offer(s, start, x);
}

static void record_admm_point(search *s, size_t start, const double *x) {
    score at_x = score_point(&s->scaling, x);
    pthread_mutex_lock(&s->answer->lock);
    if (is_fresh(start) && score_beats(s->scaling.stated, at_x, s->answer->admm_alone))
        s->answer->admm_alone = at_x;
    pthread_mutex_unlock(&s->answer->lock);
    /* With any violation at all, it might undercut the polished points by using the tolerance. */
    if (at_x.violation == 0) offer(s, start, x);
}

/* A start for which there was no time has the value NaN. */
static cadmm_error run_starts(search *s, size_t count, double *points, double *values) {
    size_t first = s->answer->starts, n = s->n;
    _Atomic cadmm_error error = CADMM_OK;
#pragma omp parallel num_threads(s->request->jobs)
    {
#pragma omp for schedule(dynamic)
        for (size_t batch = 0; batch < count; batch += CADMM_BATCH_SIZE) {
            if (!in_time(s)) continue;
            for (size_t k = batch; k < batch + CADMM_BATCH_SIZE; k++)
                draw_start(s->scaled, s->request->seed, first + k,
                           is_fresh(first + k) ? NULL : s->centre, points + k * n);
            cadmm_error failure = run_batch(s->scaled_problem, s->request, points + batch * n);
            if (failure) error = failure;
            for (size_t k = batch; k < batch + CADMM_BATCH_SIZE; k++)
                record_admm_point(s, first + k, points + k * n);
        }
#pragma omp for schedule(dynamic)
        for (size_t k = 0; k < count; k++)
            values[k] = in_time(s) ? polish_start(s, first + k, points + k * n) : NAN;
    }
    return error;
}

/* True if the round found a clearly better value. */
static bool record_round(search *s, size_t count, const double *values) {
    size_t first = s->answer->starts, finished = 0;
    double value = scaled_value(s, s->best, s->answer->at_x);
    bool improved = just_above(value) < s->value;
    if (improved) {
        s->improved_at = s->best_start;
        s->hits = 0;
    }
    for (size_t k = 0; k < count; k++) {
        if (!isnan(values[k])) finished++;
        if (is_fresh(first + k) && values[k] < just_above(value)) s->hits++;
    }
    s->value = value;
    memcpy(s->centre, s->best, s->n * sizeof *s->best);
    pthread_mutex_lock(&s->answer->lock);
    s->answer->starts += finished;
    pthread_mutex_unlock(&s->answer->lock);
    return improved;
}

static bool is_far(size_t n, const double *x) {
    for (size_t j = 0; j < n; j++)
        if (fabs(x[j]) > RAY_DISTANCE) return true;
    return false;
}

/* An objective that falls without end can lead every polish astray, so this one leaves it out. */
static void seek_feasibility(search *s, size_t start) {
    double *x = allocate(s->n, sizeof *x);
    draw_start(s->scaled, s->request->seed, start, NULL, x);
    try_infeasible(s, x);
    if (!is_proven(s)) offer(s, start, x);
    free(x);
}

static bool run_round(search *s, fault *f) {
    size_t first = s->answer->starts,
           wanted = first / ROUND_DIVISOR / SMALLEST_ROUND * SMALLEST_ROUND;
    size_t count = (size_t)clip((double)wanted, SMALLEST_ROUND, LARGEST_ROUND);
    double *points = allocate(count * s->n, sizeof *points);
    double *values = allocate(count, sizeof *values);
    cadmm_error error = run_starts(s, count, points, values);
    if (!s->answer->at_x.feasible && in_time(s)) seek_feasibility(s, first);
    if (record_round(s, count, values) && needs_more(s)) try_optimal(s);
    for (size_t k = 0; k < count && first + k < s->scaled_at + RAY_STARTS && needs_more(s); k++)
        if (is_far(s->n, points + k * s->n)) try_unbounded(s, points + k * s->n);
    free(points);
    free(values);
    return !error ||
           work_failed(f, "%s: ADMM failed: %s", s->scaled->name, cadmm_error_text(error));
}

/* ---- The whole search ---------------------------------------------------------------------- */

static bool has_searched_enough(const search *s) {
    size_t starts = s->answer->starts;
    return (starts >= s->scaled_at + MIN_STARTS && s->hits >= ENOUGH_HITS) ||
           (starts >= MIN_STARTS_WITHOUT_HITS && starts >= PATIENCE_FACTOR * s->improved_at);
}

static void free_scaled(search *s) {
    cadmm_problem_free(s->scaled_problem);
    s->scaled_problem = NULL;
    constraints_free(&s->constraints);
    scaling_free(&s->scaling);
}

/* Changes to a better origin or better units, if the best point shows any. */
static bool rescale(search *s, bool local) {
    scaling next;
    if (!needs_more(s) || !scaling_improve(&s->scaling, s->best, local, &next)) return false;
    free_scaled(s);
    s->scaling = next;
    constraints_create(&s->constraints, s->scaled);
    scale_point(&s->scaling, s->answer->x, s->best);
    memcpy(s->centre, s->best, s->n * sizeof *s->best);
    return true;
}

/* In finer units the best point may prove infeasible, and must then give way to any that is not. */
static void judge_best_again(search *s) {
    score at_x = score_point(&s->scaling, s->best);
    pthread_mutex_lock(&s->answer->lock);
    s->answer->at_x.feasible = at_x.feasible && s->answer->at_x.feasible;
    if (!s->answer->at_x.feasible) s->answer->status = SOLVE_NOT_FOUND;
    pthread_mutex_unlock(&s->answer->lock);
}

static bool restart(search *s, fault *f) {
    s->scalings++;
    s->scaled_at = s->answer->starts;
    s->hits = 0;
    s->value = INFINITY;
    judge_best_again(s);
    return model_to_problem(s->scaled, &s->scaled_problem, f);
}

/* The library's factorisations can take all the time there is. So that there is something to
 * report, x0 is tried meanwhile, as it is and polished. */
static bool set_up(search *s, fault *f) {
    double *x = allocate(s->n, sizeof *x);
    draw_start(s->scaled, s->request->seed, 0, NULL, x);
    offer(s, 0, x);
    s->answer->begun = true;
    bool done = false;
#pragma omp parallel sections num_threads(s->request->jobs)
    {
#pragma omp section
        polish_start(s, 0, x);
#pragma omp section
        {
            fault no_proofs;
            model_to_problem(s->scaling.stated, &s->stated_problem, &no_proofs);
            done = model_to_problem(s->scaled, &s->scaled_problem, f);
        }
    }
    free(x);
    try_bound(s);
    return done;
}

static bool run_rounds(search *s, fault *f) {
    while (needs_more(s) && !has_searched_enough(s)) {
        size_t first = s->answer->starts;
        if (!run_round(s, f)) return false;
        bool moved = s->best_start >= first || first == s->scaled_at;
        if (moved && s->scalings < MAX_SCALINGS && rescale(s, false) && !restart(s, f))
            return false;
        if (needs_more(s) && s->answer->starts >= MIN_STARTS) try_relaxation(s);
    }
    return true;
}

/* An origin that is near enough for the search can still cost the best point its last digits. */
static void refine(search *s) {
    if (!rescale(s, true)) return;
    polish_task task = local_task(s);
    polish_and_round(&task, s->scaled->integer, s->centre);
    if (!score_point(&s->scaling, s->centre).feasible) return;
    judge_best_again(s);
    offer(s, s->answer->starts, s->centre);
    try_optimal(s);
}

static bool run_search(search *s, fault *f) {
    if (!set_up(s, f) || !run_rounds(s, f)) return false;
    refine(s);
    pthread_mutex_lock(&s->answer->lock);
    s->answer->cut_short = !in_time(s);
    if (is_proven(s) && s->answer->starts == 0) s->answer->starts = 1; /* x0 was enough */
    pthread_mutex_unlock(&s->answer->lock);
    return true;
}

static double job_bytes(const search *s) {
    double polishing = (double)((2 * s->n * s->n + s->constraints.entry_count) * sizeof(double));
    size_t m = s->constraints.count + 1;
    return fmax(polishing, cadmm_run_bytes(s->n, m, CADMM_REAL, CADMM_BATCH_SIZE, ADMM_ITERATIONS));
}

bool solve(const model *stated, const solve_request *request, solution *answer, fault *f) {
    solve_request fitted = *request;
    search s = {.request = &fitted, .answer = answer, .value = INFINITY};
    scaling_create(&s.scaling, stated);
    s.scaled = &s.scaling.scaled;
    s.n = s.scaled->n;
    constraints_create(&s.constraints, s.scaled);
    s.best = allocate(s.n, sizeof *s.best);
    s.centre = allocate(s.n, sizeof *s.centre);

    double shared = model_problem_bytes(stated) + model_problem_bytes(s.scaled),
           each = job_bytes(&s);
    fitted.jobs = (int)threads_that_fit((size_t)request->jobs, shared, each);
    bool done = check_memory(stated->name, shared + each, f) && run_search(&s, f);

    free(s.best);
    free(s.centre);
    cadmm_certificate_free(s.relaxation);
    cadmm_problem_free(s.stated_problem);
    free_scaled(&s);
    return done;
}

void solution_create(solution *answer, const model *stated) {
    size_t length = stated->n * doubles_per_entry(stated->field);
    const score none = {NAN, INFINITY, false};
    *answer = (solution){.lock = PTHREAD_MUTEX_INITIALIZER,
                         .x = allocate(length, sizeof(double)),
                         .ray = allocate(length, sizeof(double)),
                         .at_x = none,
                         .admm_alone = none,
                         .cut_short = true};
}

void solution_free(solution *answer) {
    cadmm_certificate_free(answer->certificate);
    free(answer->x);
    free(answer->ray);
}
