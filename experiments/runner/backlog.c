#include "runner/backlog.h"

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t divide_up(size_t a, size_t b) {
    return (a + b - 1) / b;
}

/* Problems are dealt out in turn, so that every shard gets its share of the large ones, and none is
 * factored twice. Only if there are too few are the runs dealt out instead. */
static bool in_shard(const backlog *agenda, size_t position) {
    if (agenda->shards == 1) return true;
    size_t problems = agenda->what->sweep->run_count / agenda->problem_size;
    size_t card = problems >= agenda->shards ? position / agenda->problem_size : position;
    return card % agenda->shards == agenda->shard;
}

bool backlog_is_pending(const backlog *agenda, size_t position) {
    return !agenda->stored[position] && in_shard(agenda, position);
}

/* Returns how many groups the pending runs make. */
static size_t count_runs(backlog *agenda) {
    size_t groups = 0, most_together = 1;
    for (size_t first = 0; first < agenda->what->sweep->run_count; first += agenda->problem_size) {
        size_t pending = 0;
        for (size_t position = first; position < first + agenda->problem_size; position++) {
            agenda->in_shard += in_shard(agenda, position);
            pending += backlog_is_pending(agenda, position);
        }
        agenda->pending += pending;
        groups += divide_up(pending, GROUP_SIZE);
        if (pending > most_together) most_together = pending;
    }
    agenda->together = smaller(most_together, GROUP_SIZE);
    return groups;
}

/* As many workers as there are jobs, groups and room for. The cores left over go to the core. */
static void choose_workers(backlog *agenda, size_t groups, size_t jobs) {
    const run_plan *plan = agenda->what->plan;
    double room = memory_limit() - plan_file_bytes(plan);
    while (agenda->together > 1 && plan_worker_bytes(plan, agenda->together) > room)
        agenda->together--;
    agenda->worker_bytes = plan_worker_bytes(plan, agenda->together);
    agenda->workers = smaller(jobs, groups > 0 ? groups : 1);
    while (agenda->workers > 1 && (double)agenda->workers * agenda->worker_bytes > room)
        agenda->workers--;
    agenda->threads = (int)(jobs / agenda->workers);
}

void backlog_init(backlog *agenda, const experiment *what, const bool *stored,
                  const run_options *options) {
    *agenda = (backlog){.what = what,
                        .stored = stored,
                        .shard = options->shard,
                        .shards = options->shards,
                        .problem_size = plan_run(what->plan, 0).group_size};
    choose_workers(agenda, count_runs(agenda), (size_t)options->jobs);
}

/* A worker takes a whole problem, and so factors it once. Toward the end of the sweep it takes
 * fewer groups at a time, so that all workers finish together. */
bool backlog_take(backlog *agenda, stretch *taken) {
    size_t total = agenda->what->sweep->run_count;
    taken->first = agenda->next;
    do {
        if (taken->first == total) return false;
        size_t left = smaller(total - taken->first, agenda->pending);
        size_t wanted = divide_up(left, 2 * agenda->workers * agenda->together) * agenda->together;
        size_t problem_end = (taken->first / agenda->problem_size + 1) * agenda->problem_size;
        for (taken->end = taken->first; taken->end < problem_end && wanted > 0; taken->end++)
            wanted -= backlog_is_pending(agenda, taken->end);
    } while (!atomic_compare_exchange_weak(&agenda->next, &taken->first, taken->end));
    return true;
}
