/* The rule by which claims and plots compare two settings problem by problem.
 *
 * Two runs are a pair if they agree in the seed, the file and every key that varies on both sides.
 * A key that only follows from others, as `copies` may from `method`, plays no part. No estimate is
 * made from a group in which a run lacks its partner, since leaving it out could favour a side. */
#ifndef QUERY_PAIRS_H
#define QUERY_PAIRS_H

#include "config/sweep.h"
#include "query/table.h"
#include "support/memory.h"
#include "support/statistics.h"

/* ---- What is known of one run. These read the table's `status`, `feasible` and `violation`. -- */

/* A run with no status is taken to have converged. */
bool has_converged(const table *runs, size_t row);
bool is_infeasible(const table *runs, size_t row);

/* Whether the metric only grows as a run goes on, as `iterations` and `seconds` do. */
bool is_cost(const char *metric);

/* The bounds on the run's final value of the metric, which the table has in `column`. */
bounds final_bounds(const table *runs, size_t row, size_t column, const char *metric);

/* Sets larger[row] if a larger value of the metric is better for that run, as it is of
 * `lower_bound`, and of `objective` if the problem maximises. Without a column `run_id`, all the
 * runs of the sweep must agree in that; `place` is for the fault if they do not. */
bool find_if_larger_is_better(sqlite3 *db, const char *sweep_name, const table *runs,
                              const char *metric, const char *place, bool *larger, fault *f);

/* ---- Comparisons --------------------------------------------------------------------------- */

typedef enum { SETTING, BASELINE, SIDE_COUNT } side;

typedef struct {
    size_t row;
    side on;
    bounds value;
    bool unfinished;
    bool largest_is_best; /* Only keep_best_runs needs it. */
} compared_run;

/* A column that may tell runs apart. */
typedef struct {
    size_t column;
    parameter_id id; /* parameter_count if it is no parameter */
    bool best_of;    /* Each side takes its best run over the key's values. */
    bool separate;   /* Each of its values gets an estimate of its own. */
    bool named;      /* The user asked for it, so it counts even if it follows from others. */

    /* Filled in by classify_keys. */
    bool follows;            /* from the other keys */
    bool varies[SIDE_COUNT]; /* It has two values other than NULL there, and does not follow. */
    bool is_seed;            /* Runs that differ in it are independent trials. */
    bool matched;            /* Partners agree in it. */
} comparison_key;

typedef struct {
    arena *memory;
    const table *rows;
    LIST(comparison_key) keys; /* Add them in the order of the parameters. */
    LIST(compared_run) runs;
} comparison;

/* The three steps of a comparison follow, in their order. */

void classify_keys(comparison *c, const sweep *config);

/* Leaves one run for all that differ only in the keys of best_of. It has the bounds on their best
 * value, and the row of the run that is surely best. */
void keep_best_runs(comparison *c);

typedef struct {
    const compared_run *of[SIDE_COUNT];
    int64_t seed; /* Pairs that share a seed, or else a file, have the same number here. */
} run_pair;

/* The pairs behind one estimate. */
typedef struct {
    LIST(run_pair) pairs;
    bool whole; /* No run that belongs in it lacks its partner. */
} pair_group;

typedef struct {
    LIST(pair_group) groups;
    const compared_run *lone; /* a run that has no partner at all, or NULL */
} pairing;

pairing pair_runs(const comparison *c);

#endif
