#include "runner/backlog.h"

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t divide_up(size_t a, size_t b) {
    return (a + b - 1) / b;
}

/* Problems are dealt out in turn, so that every shard gets its share of the large ones, and none is
 * factored twice. Only if there are too few are the runs dealt out instead. */
static bool in_shard(const backlog *todo, size_t position) {
    if (todo->shards == 1) return true;
    size_t problems = todo->what->sweep->run_count / todo->problem_size;
    size_t card = problems >= todo->shards ? position / todo->problem_size : position;
    return card % todo->shards == todo->shard;
}

bool backlog_is_pending(const backlog *todo, size_t position) {
    return !todo->stored[position] && in_shard(todo, position);
}

/* Returns how many groups the pending runs make. */
static size_t count_runs(backlog *todo) {
    size_t groups = 0, most_together = 1;
    for (size_t first = 0; first < todo->what->sweep->run_count; first += todo->problem_size) {
        size_t pending = 0;
        for (size_t position = first; position < first + todo->problem_size; position++) {
            todo->in_shard += in_shard(todo, position);
            pending += backlog_is_pending(todo, position);
        }
        todo->pending += pending;
        groups += divide_up(pending, GROUP_SIZE);
        if (pending > most_together) most_together = pending;
    }
    todo->together = smaller(most_together, GROUP_SIZE);
    return groups;
}

/* As many workers as there are jobs, groups and room for. The cores left over go to the core. */
static void choose_workers(backlog *todo, size_t groups, size_t jobs) {
    const run_plan *plan = todo->what->plan;
    double room = memory_limit() - plan_file_bytes(plan);
    while (todo->together > 1 && plan_worker_bytes(plan, todo->together) > room) todo->together--;
    todo->worker_bytes = plan_worker_bytes(plan, todo->together);
    todo->workers = smaller(jobs, groups > 0 ? groups : 1);
    while (todo->workers > 1 && (double)todo->workers * todo->worker_bytes > room) todo->workers--;
    todo->threads = (int)(jobs / todo->workers);
}

void backlog_init(backlog *todo, const experiment *what, const bool *stored,
                  const run_options *options) {
    *todo = (backlog){.what = what,
                      .stored = stored,
                      .shard = options->shard,
                      .shards = options->shards,
                      .problem_size = plan_run(what->plan, 0).group_size};
    choose_workers(todo, count_runs(todo), (size_t)options->jobs);
}

/* A worker takes a whole problem, and so factors it once. Toward the end of the sweep it takes
 * fewer groups at a time, so that all workers finish together. */
bool backlog_take(backlog *todo, stretch *taken) {
    size_t total = todo->what->sweep->run_count;
    taken->first = todo->next;
    do {
        if (taken->first == total) return false;
        size_t left = smaller(total - taken->first, todo->pending);
        size_t wanted = divide_up(left, 2 * todo->workers * todo->together) * todo->together;
        size_t problem_end = (taken->first / todo->problem_size + 1) * todo->problem_size;
        for (taken->end = taken->first; taken->end < problem_end && wanted > 0; taken->end++)
            wanted -= backlog_is_pending(todo, taken->end);
    } while (!atomic_compare_exchange_weak(&todo->next, &taken->first, taken->end));
    return true;
}
