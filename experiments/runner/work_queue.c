#include "runner/work_queue.h"

#include "store/trace.h"
#include "support/memory.h"

#include <stdlib.h>

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t divide_up(size_t a, size_t b) {
    return (a + b - 1) / b;
}

/* Problems are dealt out in turn, so that every shard gets its share of the large ones, and none is
 * factored twice. Only if there are too few are the runs dealt out instead. */
static bool in_shard(const work_queue *queue, size_t position) {
    if (queue->shards == 1) return true;
    size_t problems = queue->what->sweep->run_count / queue->problem_size;
    size_t index = problems >= queue->shards ? position / queue->problem_size : position;
    return index % queue->shards == queue->shard;
}

bool work_queue_is_pending(const work_queue *queue, size_t position) {
    return !queue->stored[position] && in_shard(queue, position);
}

/* Returns how many batches the pending runs make. */
static size_t count_runs(work_queue *queue) {
    size_t batches = 0, most_pending = 1;
    for (size_t first = 0; first < queue->what->sweep->run_count; first += queue->problem_size) {
        size_t pending = 0;
        for (size_t position = first; position < first + queue->problem_size; position++) {
            queue->in_shard += in_shard(queue, position);
            pending += work_queue_is_pending(queue, position);
        }
        queue->pending += pending;
        batches += divide_up(pending, CADMM_BATCH_SIZE);
        if (pending > most_pending) most_pending = pending;
    }
    queue->batch_size = smaller(most_pending, CADMM_BATCH_SIZE);
    return batches;
}

/* Numbers ascend, so the last run has the greatest max_iterations. */
static int64_t most_iterations(const experiment *what) {
    planned_run last = plan_run(what->plan, what->sweep->run_count - 1);
    return (int64_t)last.parameters.values[PARAMETER_MAX_ITERATIONS].whole;
}

/* The variables of the largest problem. */
static double most_variables(const experiment *what) {
    const sweep_axis *sizes = &what->sweep->axes[PARAMETER_N];
    size_t count = 0, most = sizes->count ? (size_t)axis_value(sizes, sizes->count - 1).whole : 0;
    const plan_file *files = plan_files(what->plan, &count);
    for (size_t i = 0; i < count; i++)
        if (files[i].stated.n > most) most = files[i].stated.n;
    return (double)most;
}

static double worker_bytes(const experiment *what, size_t batch_size) {
    double rows = trace_most_rows(what->sweep->trace, most_iterations(what));
    double x_bytes = what->sweep->iterates ? 2 * most_variables(what) * sizeof(double) : 0;
    return plan_worker_bytes(what->plan, batch_size) +
           (double)batch_size * rows * (sizeof(cadmm_row) + x_bytes);
}

bool check_longest_trace(const experiment *what, fault *f) {
    const config_entry *entry = what->sweep->axes[PARAMETER_MAX_ITERATIONS].entry;
    char *place = format_text("%s: max_iterations = %g with trace = %s",
                              entry ? entry->place : what->sweep->path,
                              (double)most_iterations(what), trace_names[what->sweep->trace]);
    bool fits = check_memory_advising(
        place, plan_file_bytes(what->plan) + worker_bytes(what, 1),
        "set a leaner trace in [record], such as sparse, or lower max_iterations", f);
    free(place);
    return fits;
}

/* As many workers as there are jobs, batches and room for. Jobs left over help inside the runs. */
static void choose_workers(work_queue *queue, size_t batches, size_t jobs) {
    double files = plan_file_bytes(queue->what->plan);
    while (queue->batch_size > 1 &&
           files + worker_bytes(queue->what, queue->batch_size) > memory_limit())
        queue->batch_size--;
    queue->worker_bytes = worker_bytes(queue->what, queue->batch_size);
    queue->workers = threads_that_fit(smaller(jobs, batches), files, queue->worker_bytes);
    double all = files + (double)queue->workers * queue->worker_bytes;
    size_t threads = threads_that_fit(jobs, all, 0) / queue->workers;
    queue->threads = threads > 1 ? (int)threads : 1;
}

void work_queue_init(work_queue *queue, const experiment *what, const bool *stored,
                     const run_options *options) {
    *queue = (work_queue){.what = what,
                          .stored = stored,
                          .shard = options->shard,
                          .shards = options->shards,
                          .problem_size = plan_run(what->plan, 0).group_size};
    choose_workers(queue, count_runs(queue), (size_t)options->jobs);
}

/* A worker takes a whole problem, and so factors it once. Toward the end of the sweep it takes
 * fewer batches at a time, so that all workers finish together. */
bool work_queue_take(work_queue *queue, run_range *taken) {
    size_t total = queue->what->sweep->run_count;
    taken->first = queue->next;
    do {
        if (taken->first == total) return false;
        size_t left = smaller(total - taken->first, queue->pending);
        size_t wanted = divide_up(left, 2 * queue->workers * queue->batch_size) * queue->batch_size;
        size_t problem_end = (taken->first / queue->problem_size + 1) * queue->problem_size;
        for (taken->end = taken->first; taken->end < problem_end && wanted > 0; taken->end++)
            wanted -= work_queue_is_pending(queue, taken->end);
    } while (!atomic_compare_exchange_weak(&queue->next, &taken->first, taken->end));
    return true;
}
