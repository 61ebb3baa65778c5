#include "runner/runner.h"

#include "runner/dry_run.h"
#include "runner/start_advice.h"
#include "runner/status_counts.h"
#include "runner/thread_pool.h"
#include "store/prune.h"
#include "support/interrupt.h"
#include "support/machine.h"

#include <inttypes.h>
#include <stdlib.h>

static void print_heading(const work_queue *queue, int64_t dropped, double seconds) {
    const sweep *s = queue->what->sweep;
    char *time = format_duration(seconds);
    printf("%s: %zu run%s", s->name, queue->in_shard, queue->in_shard == 1 ? "" : "s");
    if (queue->shards > 1)
        printf(" of %zu (shard %zu/%zu)", s->run_count, queue->shard + 1, queue->shards);
    printf(", %zu computed", queue->pending);
    if (queue->pending > 0) printf(" in %s", time);
    if (queue->pending < queue->in_shard)
        printf(", %zu already stored", queue->in_shard - queue->pending);
    if (dropped > 0) printf("; %" PRId64 " dropped out and are kept aside", dropped);
    if (queue->pending > 0 || !s->trace_is_auto)
        printf("; trace %s%s", trace_names[s->trace], s->trace_is_auto ? " (auto)" : "");
    putchar('\n');
    free(time);
}

/* After an upgrade a sweep is computed again although its config is unchanged, so this says why. */
static bool explain_recomputing(sqlite3 *db, const work_queue *queue, fault *f) {
    const char *name = queue->what->sweep->name;
    int64_t outdated = 0;
    if (!store_count_outdated(db, name, &outdated, f)) return false;
    if (outdated > 0 && queue->pending > 0)
        printf("%s: another version of cadmm, whose numerics differ, made %" PRId64
               " of the stored runs, so they cannot be reused.\n",
               name, outdated);
    return true;
}

/* The job's bar moved on to this sweep, or with no job a bar of the sweep's own. */
static progress bar_for(const work_queue *queue, progress *job, bool quiet) {
    const char *name = queue->what->sweep->name;
    if (!job) return progress_start(name, queue->pending, quiet);
    progress bar = *job;
    bar.label = name;
    bar.earlier += queue->in_shard - queue->pending;
    job->stored += queue->in_shard - queue->pending;
    job->earlier += queue->in_shard;
    return bar;
}

static bool run_sweep(sqlite3 *db, const experiment *what, const run_options *options,
                      progress *job, fault *f) {
    double started = clock_seconds();
    registration entry;
    work_queue queue;
    interrupts_defer(true);
    bool done = store_register(db, what->sweep, what->plan, &entry, f);
    if (done) {
        work_queue_init(&queue, what, entry.stored, options);
        warn_of_disk_use(&queue);
        if (entry.dropped > 0 && !options->quiet && !job) done = explain_recomputing(db, &queue, f);
        progress bar = bar_for(&queue, job, options->quiet);
        if (done && queue.pending > 0) done = thread_pool_run(db, &queue, &entry, options, &bar, f);
    }
    interrupts_defer(false);
    exit_if_interrupted(db);
    if (done && !options->quiet && !job) {
        print_heading(&queue, entry.dropped, clock_seconds() - started);
        done = print_status_counts(db, what->sweep, f) &&
               advise_on_start(db, what->sweep, what->plan, f);
        fflush(stdout);
    }
    free(entry.stored);
    return done;
}

bool run_sweeps(sqlite3 *db, const experiments *all, const run_options *options, progress *job,
                fault *f) {
    interrupts_catch();
    for (size_t i = 0; i < all->count; i++)
        if (!run_sweep(db, &all->each[i], options, job, f)) return false;
    if (!options->quiet && !job) printf("%s\n", options->database);
    return true;
}

bool plot_sweeps(sqlite3 *db, const char *const *names, size_t count, const run_options *options,
                 plot_files *made, fault *f) {
    bool done = plots_draw(db, names, count, options->plots, options->jobs, made, f);
    if (!options->quiet || made->no_gnuplot) plot_files_print(made, stdout);
    return done && sql_file_is_in_place(db, f);
}
