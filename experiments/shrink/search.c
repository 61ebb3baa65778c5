#include "shrink/search.h"

#include "runner/progress.h"
#include "shrink/simplify.h"
#include "shrink/source.h"
#include "support/interrupt.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static const double SECONDS_BETWEEN_PROGRESS = 0.2;

typedef struct {
    const search_request *request;
    search_result *result;
    size_t jobs;
    atomic_bool cut_short;
    progress bar;
    double next_progress; /* when the bar is drawn again */
} search;

/* ---- The first of a row of candidates that meets the condition ----------------------------- */

/* Threads take the candidates in order, and the lowest one that holds or errs decides. A later one
 * may finish sooner, but never counts, so the number of threads changes nothing. */
typedef struct {
    search *search;
    const example *parent; /* the candidates are its edits, or with NULL the config's problems */
    const edit *how;
    atomic_size_t next, decisive; /* the latter is the end of the row while none has decided */

    pthread_mutex_t lock; /* for the rest */
    trial_outcome outcome;
    example found;
    fault fault;
} scan;

typedef struct {
    scan *scan;
    size_t index; /* of its candidate */
    bool draws_progress;
} scan_worker;

static void show_progress(search *s, const scan_worker *w) {
    const example *parent = w->scan->parent;
    char *label = parent
                      ? format_text("shrinking example %zu: n = %zu, m = %zu", s->result->examples,
                                    parent->problem.n, model_constraint_count(&parent->problem))
                      : format_text("looking for example %zu", s->result->examples + 1);
    progress bar = s->bar;
    bar.label = label;
    progress_show(&bar, parent ? s->result->problems_tried : w->index);
    free(label);
}

static bool keep_going(void *context) {
    const scan_worker *w = context;
    search *s = w->scan->search;
    if (w->index >= w->scan->decisive) return false;
    double now = clock_seconds();
    if (w->draws_progress && now >= s->next_progress) {
        show_progress(s, w);
        s->next_progress = now + SECONDS_BETWEEN_PROGRESS;
    }
    if (now >= s->request->deadline || interrupted()) s->cut_short = true;
    return !s->cut_short;
}

static trial_outcome try_candidate(scan_worker *w, example *candidate, fault *f) {
    const search_request *request = w->scan->search->request;
    const example *parent = w->scan->parent;
    if (parent && !simplify(&parent->problem, w->scan->how, w->index, &candidate->problem))
        return TRIAL_FAILS;
    if (!parent && !source_problem(request->source, w->index, &candidate->problem, f))
        return TRIAL_ERROR;
    trial_request trial = {parent ? &parent->fairness : NULL, keep_going, w};
    return try_problem(&request->trials, &trial, candidate, f);
}

static void take_candidates(scan *row, bool draws_progress) {
    scan_worker w = {row, row->next++, draws_progress};
    for (; keep_going(&w); w.index = row->next++) {
        example candidate = {0};
        fault why = {0};
        trial_outcome outcome = try_candidate(&w, &candidate, &why);
        pthread_mutex_lock(&row->lock);
        if (outcome != TRIAL_FAILS && w.index < row->decisive) {
            example later = row->found;
            row->decisive = w.index;
            row->outcome = outcome;
            row->found = candidate;
            row->fault = why;
            candidate = later;
        }
        pthread_mutex_unlock(&row->lock);
        example_free(&candidate);
    }
}

static void *help_scan(void *row) {
    unbind_threads(1);
    take_candidates(row, false);
    return NULL;
}

/* Tries the candidates from *index on, and leaves there the one that decided, or else the end. */
static trial_outcome find_first(search *s, const example *parent, const edit *how, size_t *index,
                                example *found, fault *f) {
    size_t end = parent ? how->variants(&parent->problem) : source_count(s->request->source);
    scan row = {s, parent, how, *index, end, PTHREAD_MUTEX_INITIALIZER, .outcome = TRIAL_FAILS};
    pthread_t *threads = allocate(s->jobs, sizeof *threads);
    size_t started = 0;
    while (started + 1 < s->jobs && *index + started + 1 < end &&
           pthread_create(&threads[started], NULL, help_scan, &row) == 0)
        started++;
    take_candidates(&row, true);
    for (size_t i = 0; i < started; i++) pthread_join(threads[i], NULL);
    free(threads);
    pthread_mutex_destroy(&row.lock);

    *index = row.decisive;
    if (row.outcome == TRIAL_HOLDS)
        *found = row.found;
    else
        example_free(&row.found);
    if (row.outcome == TRIAL_ERROR) *f = row.fault;
    return row.outcome;
}

/* ---- Shrinking one example ----------------------------------------------------------------- */

/* Goes once through an edit's variants, and keeps each that holds. TRIAL_FAILS if none did. */
static trial_outcome apply_edit(search *s, const edit *how, example *current, fault *f) {
    trial_outcome overall = TRIAL_FAILS;
    for (size_t variant = 0;;) {
        example simpler = {0};
        trial_outcome outcome = find_first(s, current, how, &variant, &simpler, f);
        if (outcome != TRIAL_HOLDS) return outcome == TRIAL_ERROR ? outcome : overall;
        example_free(current);
        *current = simpler;
        overall = TRIAL_HOLDS;
    }
}

/* After any success the edits start again from the first, since a smaller problem is quicker to
 * try. This ends, because each success makes the problem simpler. */
static bool shrink(search *s, example *current, fault *f) {
    for (size_t kind = 0; edits[kind] && !s->cut_short;) {
        trial_outcome outcome = apply_edit(s, edits[kind], current, f);
        if (outcome == TRIAL_ERROR) return false;
        kind = outcome == TRIAL_HOLDS ? 0 : kind + 1;
    }
    return true;
}

/* ---- The whole search ---------------------------------------------------------------------- */

static void keep_if_simplest(const search *s, example *shrunk, size_t origin) {
    search_result *result = s->result;
    if (!s->request->quiet) {
        char *description = source_description(s->request->source, origin);
        progress_clear(&s->bar);
        fprintf(stderr, "example %zu (%s) shrank to n = %zu, m = %zu\n", result->examples,
                description, shrunk->problem.n, model_constraint_count(&shrunk->problem));
        free(description);
    }
    if (result->examples > 1 && !is_simpler(&shrunk->problem, &result->simplest.problem)) return;
    example_free(&result->simplest);
    result->simplest = *shrunk;
    result->origin = origin;
    *shrunk = (example){0};
}

/* How many trials fit in memory at once, or 0 with a fault. A simpler problem may have twice the
 * variables, since it is real, and may run to max_iterations where the original converged. */
static size_t jobs_that_fit(const search_request *request, fault *f) {
    enum { COPIES_OF_A_PROBLEM = 3 }; /* the candidate, the one before it, and the simplest */
    const sweep *s = request->source->sweep;
    const sweep_axis *limits = &s->axes[PARAMETER_MAX_ITERATIONS];
    int64_t steps = (int64_t)axis_value(limits, limits->count - 1).whole;
    double each = plan_worker_bytes(request->source->plan, CADMM_BATCH_SIZE) +
                  cadmm_run_bytes(1, 1, CADMM_REAL, CADMM_BATCH_SIZE, steps) +
                  COPIES_OF_A_PROBLEM * source_largest_bytes(request->source);
    double shared = plan_file_bytes(request->source->plan);
    if (!check_memory_advising(s->path, shared + each,
                               "start from smaller problems, or lower max_iterations", f))
        return 0;
    return threads_that_fit((size_t)request->jobs, shared, each);
}

bool search_and_shrink(const search_request *request, search_result *result, fault *f) {
    *result = (search_result){0};
    size_t count = source_count(request->source);
    search s = {request, result, jobs_that_fit(request, f),
                .bar = progress_start("", count, request->quiet)};
    s.bar.uneven = true;
    bool done = s.jobs > 0;
    while (done && result->examples < request->max_examples && !s.cut_short) {
        example found = {0};
        size_t index = result->problems_tried;
        trial_outcome outcome = find_first(&s, NULL, NULL, &index, &found, f);
        done = outcome != TRIAL_ERROR;
        if (outcome != TRIAL_HOLDS) {
            if (!s.cut_short) result->problems_tried = count;
            break;
        }
        result->problems_tried = index + 1;
        result->examples++;
        done = shrink(&s, &found, f);
        if (done) keep_if_simplest(&s, &found, index);
        example_free(&found);
    }
    progress_clear(&s.bar);
    result->cut_short = s.cut_short;
    return done;
}
