#include "runner/dry_run.h"

#include "runner/work_queue.h"
#include "runner/write_queue.h"
#include "store/store.h"
#include "store/trace.h"
#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Sizes in the database with its indexes, of a run less its vectors, of a step and of one entry of
 * its x; and of the program in memory before it has any work. All are measured and rounded up. */
enum { RUN_BYTES = 440, STEP_BYTES = 95, POINT_BYTES = 36, PROGRAM_BYTES = 24 << 20 };

enum { QUIET_DISK_BYTES = 100000000 };

static void print_bytes(const char *label, double size, const char *remark) {
    char *amount = format_bytes(size);
    printf("  %-16s %s %s\n", label, amount, remark);
    free(amount);
}

typedef struct {
    double runs, traces;
} disk_bytes;

/* For runs that all go on to max_iterations. */
static disk_bytes estimate_disk(const work_queue *queue, trace_mode mode) {
    disk_bytes sum = {0};
    uint64_t iterations = 0;
    double rows = 0;
    for (size_t position = 0; position < queue->what->sweep->run_count; position++) {
        if (!work_queue_is_pending(queue, position)) continue;
        planned_run run = plan_run(queue->what->plan, position);
        const parameter_value *values = run.parameters.values;
        if (iterations != values[PARAMETER_MAX_ITERATIONS].whole) {
            iterations = values[PARAMETER_MAX_ITERATIONS].whole;
            rows = trace_most_rows(mode, (int64_t)iterations);
        }
        uint64_t numbers = 2 * values[PARAMETER_N].whole + values[PARAMETER_M].whole;
        if (queue->what->sweep->analyses & ANALYSIS_SDR) numbers += values[PARAMETER_M].whole;
        sum.runs += RUN_BYTES + (double)(numbers * sizeof(double));
        sum.traces += rows * STEP_BYTES;
        if (queue->what->sweep->iterates)
            sum.traces += rows * (double)values[PARAMETER_N].whole * POINT_BYTES;
    }
    return sum;
}

void warn_of_disk_use(const work_queue *queue) {
    const sweep *s = queue->what->sweep;
    disk_bytes most = estimate_disk(queue, s->trace);
    if (most.runs + most.traces <= QUIET_DISK_BYTES) return;
    char *amount = format_bytes(most.runs + most.traces);
    fprintf(stderr, "cadmm: warning: %s: this may write up to %s", s->path, amount);
    if (most.traces > most.runs) {
        trace_mode leaner = s->trace - 1;
        char *less = format_bytes(most.runs + estimate_disk(queue, leaner).traces);
        fprintf(stderr,
                ", mostly %s traces. With trace = %s in [record] it is at most %s; afterwards, "
                "cadmm prune --trace %s gives the space back\n",
                trace_names[s->trace], trace_names[leaner], less, trace_names[leaner]);
        free(less);
    } else {
        fputs(". Take fewer runs if that is too much; cadmm prune SWEEP gives the space back\n",
              stderr);
    }
    free(amount);
}

static void print_estimates(const work_queue *queue) {
    disk_bytes disk = estimate_disk(queue, queue->what->sweep->trace);
    print_bytes("disk", disk.runs + disk.traces, "more, or less if runs stop early");
    double shared = PROGRAM_BYTES + 2 * WRITE_QUEUE_MOST_BYTES + plan_file_bytes(queue->what->plan);
    print_bytes("memory", shared + (double)queue->workers * queue->worker_bytes, "at most");
}

static void print_plan(const work_queue *queue) {
    const sweep *s = queue->what->sweep;
    printf("%s (%s)\n", s->name, s->path);
    for (parameter_id id = 0; id < parameter_count; id++) {
        /* Each method has its own default for `copies`, which the axis does not show. */
        if (s->axes[id].count == 0 || (id == PARAMETER_COPIES && !s->axes[id].entry)) continue;
        char *values = axis_describe(&s->axes[id], id);
        printf("  %-16s %s\n", parameters[id].name, values);
        free(values);
    }
    printf("  %-16s %s%s\n", "trace", trace_names[s->trace], s->trace_is_auto ? " (auto)" : "");
    if (s->iterates) printf("  %-16s yes\n", "iterates");
    if (s->analyses) {
        const char *const names[] = {[ANALYSIS_SDR] = "sdr", "stability", "sdr, stability"};
        printf("  %-16s %s\n", "analysis", names[s->analyses]);
    }
    printf("  %zu run%s", queue->in_shard, queue->in_shard == 1 ? "" : "s");
    if (queue->shards > 1) printf(" in this shard, of %zu", s->run_count);
    printf(": %zu stored, %zu to compute\n", queue->in_shard - queue->pending, queue->pending);
    if (queue->pending > 0) print_estimates(queue);
}

static bool survey(const experiments *all, const run_options *options, bool print, fault *f) {
    sqlite3 *db = NULL;
    bool done = access(options->database, F_OK) == 0
                    ? store_open(options->database, STORE_READ, &db, f)
                    : store_open_empty(&db, f);
    for (size_t i = 0; done && i < all->count; i++) {
        const experiment *what = &all->each[i];
        registration entry;
        done = store_find_runs(db, what->sweep, what->plan, &entry, f);
        if (done) {
            work_queue queue;
            work_queue_init(&queue, what, entry.stored, options);
            if (print && i > 0) putchar('\n');
            if (print) print_plan(&queue);
            done = queue.pending == 0 || check_longest_trace(what, f);
        }
        free(entry.stored);
    }
    store_close(db);
    return done;
}

bool print_dry_run(const experiments *all, const run_options *options, fault *f) {
    return survey(all, options, true, f);
}

/* The database is read only if some trace is too long, since those runs may all be stored. */
bool check_traces_fit(const experiments *all, const run_options *options, fault *f) {
    fault unless_stored;
    for (size_t i = 0; i < all->count; i++)
        if (!check_longest_trace(&all->each[i], &unless_stored))
            return survey(all, options, false, f);
    return true;
}
