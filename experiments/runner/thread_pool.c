#include "runner/thread_pool.h"

#include "runner/analysis.h"
#include "runner/crash.h"
#include "runner/record.h"
#include "runner/run_timer.h"
#include "runner/write_queue.h"
#include "store/store.h"
#include "support/interrupt.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* How often the bar is drawn and an interrupt looked for. It is also how long finished runs wait
 * to be committed, and so what a kill costs. */
static const double TICK_SECONDS = 0.2;

typedef struct {
    work_queue *queue;
    cadmm_kernels kernels;
    write_queue writes;
    analyser *analyses;
    pthread_t *threads;
    size_t started;
    const registration *entry;

    pthread_mutex_t lock;
    pthread_cond_t worker_ended;
    size_t ended;
} thread_pool;

/* ---- A worker: load a problem, step its runs in batches, queue each as it ends --------------- */

typedef struct {
    size_t position;
    planned_run run;
    option_list options;
    trace kept;
    bool finished;
} active_run;

typedef struct {
    work_queue *queue;
    write_queue *writes;
    analyser *analyses;
    cadmm_kernels kernels;
    const registration *entry;
    double most_iterations; /* that one run has room for */

    /* The current problem. */
    size_t group_first;
    const cadmm_problem *problem; /* NULL if it could not be made */
    cadmm_problem *generated;
    double *start;
    sdr_metrics sdr;
    double share_of_set_up; /* in seconds, for each of its runs */

    /* The runs being stepped. */
    active_run batch[CADMM_BATCH_SIZE];
    active_run *runs; /* those of the batch that `solvers` belong to */
    cadmm_solver *solvers[CADMM_BATCH_SIZE];
    const planned_run *volatile stepping; /* the one whose method is at work, if any */
    run_timer timer;
    cadmm_error error;
    const char *defect; /* of a method, with CADMM_ERROR_METHOD */
} worker;

static void free_problem(worker *w) {
    cadmm_problem_free(w->generated);
    free(w->start);
    sdr_metrics_free(&w->sdr);
    w->problem = w->generated = NULL;
    w->start = NULL;
}

/* The library decomposes a constraint when a run first needs it. Where methods are compared, the
 * first one would pay for all, so a projection onto each constraint makes it part of the set-up. */
static void decompose_constraints(const sweep *s, const cadmm_problem *problem) {
    if (s->axes[PARAMETER_METHOD].count == 1 && s->axes[PARAMETER_COPIES].count == 1) return;
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    double *z = allocate(2 * facts->n, sizeof *z);
    for (size_t i = 0; i < facts->m; i++) cadmm_project(problem, i, facts->x0, z, NULL);
    free(z);
}

static cadmm_error load_problem(worker *w, const planned_run *run) {
    if (w->problem && w->group_first == run->group_first) return CADMM_OK;
    free_problem(w);
    double started = thread_cpu_seconds();
    if (!run->file) {
        cadmm_error error = run_generate(&run->parameters, w->queue->threads, &w->generated);
        if (error) return error;
    }
    const cadmm_problem *problem = run->file ? run->file->problem : w->generated;
    decompose_constraints(w->queue->what->sweep, problem);
    w->share_of_set_up = (thread_cpu_seconds() - started) / (double)run->group_size;
    if (!analyse_problem(w->analyses, run, problem, &w->sdr)) return CADMM_ERROR_MEMORY;
    w->group_first = run->group_first;
    w->problem = problem;
    w->start = run_start(&run->parameters, w->problem);
    return CADMM_OK;
}

static void fail_sweep(const worker *w, const char *cause_and_cure) {
    fault why;
    fault_set(&why, EXIT_WORK_FAILED, "%s: %s", w->queue->what->sweep->path, cause_and_cure);
    write_queue_close(w->writes, &why);
}

/* For a slip in the file of the run's method or family. */
static void fail_on_slip(const worker *w, const planned_run *run, cadmm_error error) {
    char *cause = format_text("%s: %s; mend its file, and build again", describe_run(run).text,
                              w->defect ? w->defect : cadmm_error_text(error));
    fail_sweep(w, cause);
    free(cause);
}

static void finish_run(worker *w, size_t index) {
    active_run *active = &w->runs[index];
    const cadmm_result *result = NULL;
    w->stepping = NULL;
    if (run_timer_is_shared(&w->timer, index)) run_timer_charge(&w->timer, index);
    cadmm_error error = cadmm_solver_result(w->solvers[index], &result);
    if (error) {
        w->error = error;
        return;
    }
    const cadmm_row *last = cadmm_solver_row(w->solvers[index]);
    finished_run *record =
        record_result(active->position, &active->run, w->problem, result, last, &active->kept);
    run_timer_charge(&w->timer, index);
    record->metrics.seconds = w->timer.seconds[index];
    error = record_family_metrics(record, &active->run, w->problem);
    if (!error && !analyse_run(w->analyses, &active->run, w->problem, &w->sdr, &record->metrics))
        error = CADMM_ERROR_MEMORY;
    if (error) {
        finished_runs_free(record);
        w->error = error;
        return;
    }
    bool wrote = write_queue_push(w->writes, record);
    active->finished = true;
    if (wrote || w->queue->what->sweep->analyses) run_timer_skip(&w->timer);
}

/* A run is queued as soon as it ends, since others of its batch may go on for much longer. */
static bool on_row(void *context, size_t index, const cadmm_row *row) {
    worker *w = context;
    w->stepping = &w->runs[index].run;
    w->timer.rows[index]++;
    trace *kept = &w->runs[index].kept;
    if (kept->latest_x && cadmm_solver_iterates(w->solvers[index], 0, kept->latest_x, NULL, NULL))
        fail_sweep(w, "out of memory; try fewer --jobs");
    trace_offer(kept, row);
    if ((double)row->k > w->most_iterations)
        fail_sweep(w,
                   "a run has gone on until its history filled the memory; lower max_iterations");
    if (cadmm_solver_status(w->solvers[index]) != CADMM_RUNNING) finish_run(w, index);
    return !atomic_load_explicit(&w->writes->closed, memory_order_relaxed);
}

static cadmm_error step_together(worker *w, active_run *runs, size_t count) {
    cadmm_error error = load_problem(w, &runs[0].run);
    w->runs = runs;
    w->error = CADMM_OK;
    w->timer = run_timer_start(w->share_of_set_up);
    for (size_t i = 0; i < count && !error; i++) {
        cadmm_settings settings = run_settings(&runs[i].run.parameters, &runs[i].options);
        settings.start = w->start;
        settings.kernels = w->kernels;
        settings.threads = w->queue->threads;
        runs[i].kept = trace_start(w->entry->trace, settings.max_iterations,
                                   w->entry->iterates ? cadmm_problem_facts(w->problem) : NULL);
        error = cadmm_solver_create(&w->solvers[i], w->problem, &settings);
    }
    if (!error) error = cadmm_run(w->solvers, count, on_row, w);
    w->stepping = NULL;
    if (error == CADMM_ERROR_METHOD && w->solvers[0])
        w->defect = cadmm_solver_defect(w->solvers[0]);
    for (size_t i = 0; i < count; i++) {
        /* An infeasible run or a numerical error ends without a last row. */
        if (!error && !runs[i].finished && !w->writes->closed) finish_run(w, i);
        cadmm_solver_free(w->solvers[i]);
        w->solvers[i] = NULL;
        trace_free(&runs[i].kept);
    }
    return error ? error : w->error;
}

/* After an error each run is tried alone, so that its row does not depend on its batch. */
static void compute_batch(worker *w, size_t count) {
    active_run *runs = w->batch;
    if (step_together(w, runs, count) == CADMM_OK) return;
    for (size_t i = 0; i < count && !w->writes->closed; i++) {
        cadmm_error error = runs[i].finished ? CADMM_OK : step_together(w, &runs[i], 1);
        if (error == CADMM_ERROR_MEMORY)
            fail_sweep(w, "out of memory; try fewer --jobs");
        else if (error == CADMM_ERROR_METHOD || error == CADMM_ERROR_FAMILY)
            fail_on_slip(w, &runs[i].run, error);
        else if (error)
            write_queue_push(w->writes, record_error(runs[i].position, error));
    }
}

static bool should_go_on(const worker *w) {
    return !w->writes->closed && !interrupted();
}

static void compute_range(worker *w, run_range taken) {
    for (size_t at = taken.first; at < taken.end && should_go_on(w);) {
        size_t count = 0;
        for (; at < taken.end && count < w->queue->batch_size; at++)
            if (work_queue_is_pending(w->queue, at))
                w->batch[count++] =
                    (active_run){.position = at, .run = plan_run(w->queue->what->plan, at)};
        if (count > 0) compute_batch(w, count);
    }
}

/* With any trace or none, the library keeps a few bytes of each step. The plan counts only the
 * first steps. */
static double iterations_that_fit(const work_queue *queue) {
    double step_bytes =
        cadmm_run_bytes(1, 1, CADMM_REAL, 1, 1) - cadmm_run_bytes(1, 1, CADMM_REAL, 1, 0);
    double each = (memory_limit() - plan_file_bytes(queue->what->plan)) / (double)queue->workers;
    return MOST_COUNTED_ITERATIONS +
           fmax(0, each - queue->worker_bytes) / (double)queue->batch_size / step_bytes;
}

/* Ends when the work queue is all taken, the write queue is closed, or there has been an interrupt.
 * A failure closes the write queue. */
static void *run_worker(void *context) {
    thread_pool *pool = context;
    work_queue *queue = pool->queue;
    unbind_threads(queue->threads);
    worker w = {queue,         &pool->writes, pool->analyses,
                pool->kernels, pool->entry,   .most_iterations = iterations_that_fit(queue)};
    stack_t signal_stack = crash_reports_begin(&w.stepping);
    for (run_range taken; should_go_on(&w) && work_queue_take(queue, &taken);)
        compute_range(&w, taken);
    crash_reports_end(signal_stack);
    free_problem(&w);

    pthread_mutex_lock(&pool->lock);
    pool->ended++;
    pthread_cond_signal(&pool->worker_ended);
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* ---- The main thread: start the workers, and wait -------------------------------------------- */

void exit_if_interrupted(sqlite3 *db) {
    if (!interrupted()) return;
    store_close(db);
    interrupt_exit();
}

/* Fewer workers than were wanted still get through the work queue. */
static bool start_workers(thread_pool *pool, fault *f) {
    int error = 0;
    while (pool->started < pool->queue->workers && !error) {
        error = pthread_create(&pool->threads[pool->started], NULL, run_worker, pool);
        pool->started += !error;
    }
    return pool->started > 0 || work_failed(f, "cannot start a thread: %s", strerror(error));
}

static bool all_end_within_a_tick(thread_pool *pool) {
    enum { NANOSECONDS = 1000000000 };
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += (long)(TICK_SECONDS * NANOSECONDS);
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    pthread_mutex_lock(&pool->lock);
    for (int late = 0; pool->ended < pool->started && !late;)
        late = pthread_cond_timedwait(&pool->worker_ended, &pool->lock, &until);
    bool all = pool->ended == pool->started;
    pthread_mutex_unlock(&pool->lock);
    return all;
}

/* False if an interrupt came first. */
static bool join_workers(thread_pool *pool, const progress *bar) {
    bool ended = false;
    while (!ended && !interrupted()) {
        progress_show(bar, pool->writes.finished);
        ended = all_end_within_a_tick(pool);
        if (!ended) write_queue_flush(&pool->writes);
    }
    progress_clear(bar);
    for (size_t i = 0; ended && i < pool->started; i++) pthread_join(pool->threads[i], NULL);
    return ended;
}

bool thread_pool_run(sqlite3 *db, work_queue *queue, const registration *entry,
                     const run_options *options, const progress *bar, fault *f) {
    run_writer *writer = writer_create(db, queue->what->sweep, queue->what->plan, entry, f);
    if (!writer) return false;
    thread_pool pool = {queue,
                        options->kernels,
                        .entry = entry,
                        .threads = allocate(queue->workers, sizeof *pool.threads),
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .worker_ended = PTHREAD_COND_INITIALIZER};
    pool.analyses = analyser_create(queue->what->sweep);
    write_queue_init(&pool.writes, writer);
    bool done = start_workers(&pool, f);
    bool joined = !done || join_workers(&pool, bar);
    write_queue_close(&pool.writes, NULL);
    if (pool.writes.fault.exit_status) {
        *f = pool.writes.fault;
        done = false;
    }
    writer_free(writer);
    if (!joined) exit_if_interrupted(db);
    analyser_free(pool.analyses);
    write_queue_destroy(&pool.writes);
    pthread_cond_destroy(&pool.worker_ended);
    pthread_mutex_destroy(&pool.lock);
    free(pool.threads);
    return done;
}
