#include "query/pairs.h"

#include "config/column_names.h"
#include "store/sql.h"
#include "support/sort.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* ---- What is known of one run -------------------------------------------------------------- */

static bool has_status(const table *runs, size_t row, cadmm_status status) {
    size_t column = column_named(runs, "status");
    return column != NO_COLUMN && cell_is(table_at(runs, row, column), cadmm_status_name(status));
}

bool has_converged(const table *runs, size_t row) {
    return column_named(runs, "status") == NO_COLUMN || has_status(runs, row, CADMM_CONVERGED);
}

bool is_infeasible(const table *runs, size_t row) {
    static const double FORMAT_1_TOLERANCE = 1e-6; /* Its runs have a violation, and no flag. */
    double feasible = table_number(runs, row, column_named(runs, "feasible"));
    if (!isnan(feasible)) return feasible == 0;
    return !has_status(runs, row, CADMM_CONVERGED) &&
           table_number(runs, row, column_named(runs, "violation")) > FORMAT_1_TOLERANCE;
}

bool is_cost(const char *metric) {
    return strcasecmp(metric, "iterations") == 0 ||
           strcasecmp(metric, shown_name("__seconds")) == 0;
}

bounds final_bounds(const table *runs, size_t row, size_t column, const char *metric) {
    double value = table_number(runs, row, column);
    bool converged = has_converged(runs, row);
    if (converged && !isnan(value) &&
        !(strcasecmp(metric, "objective") == 0 && is_infeasible(runs, row)))
        return (bounds){value, value};
    if (!is_cost(metric)) return (bounds){-INFINITY, INFINITY};
    bool could_finish = converged || has_status(runs, row, CADMM_ITERATION_LIMIT);
    return (bounds){could_finish ? fmax(value, 0) : INFINITY, INFINITY};
}

/* A run of format 1 shows its problem's sense only by the kind of its bound. */
#define SENSE_OF_RUNS(condition)                                                                   \
    "SELECT min(_sense) + max(_sense) FROM (SELECT ifnull(maximize, CASE WHEN upper_bound NOT "    \
    "NULL "                                                                                        \
    "THEN 1 WHEN lower_bound NOT NULL THEN 0 END) AS _sense "                                      \
    "FROM stored_sweeps JOIN stored_runs USING (sweep_id) WHERE " condition ")"
enum { NONE_MAXIMISE, SOME_MAXIMISE, ALL_MAXIMISE };

static bool find_maximising_runs(sqlite3 *db, const table *runs, size_t run_id, bool *maximises,
                                 fault *f) {
    sqlite3_stmt *sense = NULL;
    bool done = sql_prepare(db, SENSE_OF_RUNS("run_id = ?"), &sense, f);
    for (size_t row = 0; done && row < table_row_count(runs); row++) {
        sqlite3_bind_double(sense, 1, table_number(runs, row, run_id));
        maximises[row] = sql_next(sense) && sqlite3_column_int(sense, 0) == ALL_MAXIMISE;
        done = sql_reset(sense, f);
    }
    sqlite3_finalize(sense);
    return done;
}

bool find_if_larger_is_better(sqlite3 *db, const char *sweep_name, const table *runs,
                              const char *metric, const char *place, bool *larger, fault *f) {
    int64_t sense = strcasecmp(metric, "lower_bound") == 0 ? ALL_MAXIMISE : NONE_MAXIMISE;
    if (strcasecmp(metric, "objective") == 0) {
        size_t run_id = column_named(runs, "run_id");
        if (run_id != NO_COLUMN) return find_maximising_runs(db, runs, run_id, larger, f);
        if (!sql_integer(db, SENSE_OF_RUNS("name = ? AND position NOT NULL"), sweep_name, &sense,
                         f))
            return false;
    }
    for (size_t row = 0; row < table_row_count(runs); row++) larger[row] = sense == ALL_MAXIMISE;
    return sense != SOME_MAXIMISE ||
           bad_input(f, "%s: only some of the problems maximise, so select run_id too", place);
}

/* ---- Runs in classes ----------------------------------------------------------------------- */

/* Gives each of a comparison's runs a number below `count`. Runs that are alike share it. */
typedef struct {
    const comparison *c;
    size_t *of, count;
} classes;

static classes one_class(const comparison *c) {
    return (classes){c, ARENA_ARRAY(c->memory, c->runs.count, size_t), c->runs.count > 0};
}

static classes one_class_a_side(const comparison *c) {
    classes sides = one_class(c);
    for (size_t i = 0; i < c->runs.count; i++) sides.of[i] = c->runs.each[i].on;
    sides.count = SIDE_COUNT;
    return sides;
}

typedef struct {
    const classes *so_far;
    size_t column;
    const bool *on_side;
} refinement;

static int compare_runs(const void *first, const void *second, void *context) {
    const refinement *by = context;
    size_t a = *(const size_t *)first, b = *(const size_t *)second, *of = by->so_far->of;
    const comparison *c = by->so_far->c;
    if (of[a] != of[b]) return of[a] < of[b] ? -1 : 1;
    if (by->on_side && !by->on_side[c->runs.each[a].on]) return 0;
    return compare_cells(table_at(c->rows, c->runs.each[a].row, by->column),
                         table_at(c->rows, c->runs.each[b].row, by->column));
}

/* Splits each class by the values of a column, and tells whether that made more of them. If no
 * class holds both sides, `on_side` may say which sides to split; otherwise it is NULL. */
static bool refine(classes *alike, size_t column, const bool *on_side) {
    size_t count = alike->c->runs.count, before = alike->count;
    size_t *order = allocate(count, sizeof *order), *finer = allocate(count, sizeof *finer);
    refinement by = {alike, column, on_side};
    for (size_t i = 0; i < count; i++) order[i] = i;
    sort_indices(order, count, compare_runs, &by);
    alike->count = 0;
    for (size_t i = 0; i < count; i++) {
        alike->count += i == 0 || compare_runs(&order[i - 1], &order[i], &by) != 0;
        finer[order[i]] = alike->count - 1;
    }
    for (size_t i = 0; i < count; i++) alike->of[i] = finer[i];
    free(order);
    free(finer);
    return alike->count > before;
}

/* ---- Keys ---------------------------------------------------------------------------------- */

/* A key follows from those before it in this order. So a file follows from the parameters that it
 * states, and n follows from a file that states none. */
typedef enum { CHOSEN, STATED_BY_FILES, FILE_ITSELF, OTHER, RANK_COUNT } key_rank;

static key_rank rank_of(const comparison_key *key, const sweep *config) {
    if (key->id == PARAMETER_FILE) return FILE_ITSELF;
    if (key->named || key->best_of || key->id == parameter_count ||
        (config->axes[key->id].entry && config->axes[key->id].count > 1))
        return CHOSEN;
    return key->id == PARAMETER_SEED || config->axes[key->id].from_files ? STATED_BY_FILES : OTHER;
}

static bool has_two_values(const comparison *c, size_t column, side on) {
    const table_cell *first = NULL;
    FOR_EACH (const compared_run, run, c->runs) {
        const table_cell *cell = table_at(c->rows, run->row, column);
        if (run->on != on || cell->type == SQLITE_NULL) continue;
        if (first && compare_cells(first, cell) != 0) return true;
        first = cell;
    }
    return false;
}

/* Whether the baseline is one file or seed, with which all the others are to be compared. */
static bool is_the_baseline(const comparison *c, const comparison_key *key) {
    const table_cell *own = NULL;
    FOR_EACH (const compared_run, run, c->runs)
        if (run->on == BASELINE) own = table_at(c->rows, run->row, key->column);
    FOR_EACH (const compared_run, run, c->runs) {
        bool same = own && compare_cells(own, table_at(c->rows, run->row, key->column)) == 0;
        if (same != (run->on == BASELINE)) return false;
    }
    return own != NULL;
}

void classify_keys(comparison *c, const sweep *config) {
    classes alike = one_class(c);
    for (key_rank rank = 0; rank < RANK_COUNT; rank++)
        FOR_EACH (comparison_key, key, c->keys) {
            if (rank_of(key, config) != rank) continue;
            bool adds = refine(&alike, key->column, NULL);
            key->follows = !adds && rank != CHOSEN && !key->named && !key->best_of &&
                           (rank != FILE_ITSELF || config->pools_files);
            for (side on = 0; on < SIDE_COUNT; on++)
                key->varies[on] = !key->follows && has_two_values(c, key->column, on);
            key->is_seed = key->id == sweep_pooled_key(config) && !key->best_of;
            bool tells_problem =
                (key->is_seed || key->id == PARAMETER_FILE) && !is_the_baseline(c, key);
            key->matched = !key->best_of && !key->follows &&
                           (tells_problem || (key->varies[SETTING] && key->varies[BASELINE]));
        }
}

/* ---- The best of several runs -------------------------------------------------------------- */

static compared_run better_of(compared_run a, compared_run b) {
    bool largest_is_best = a.largest_is_best || b.largest_is_best;
    double (*better)(double, double) = largest_is_best ? fmax : fmin;
    bool b_wins = largest_is_best ? b.value.least > a.value.least : b.value.most < a.value.most;
    return (compared_run){
        b_wins ? b.row : a.row,
        a.on,
        {better(a.value.least, b.value.least), better(a.value.most, b.value.most)},
        a.unfinished && b.unfinished,
        largest_is_best};
}

void keep_best_runs(comparison *c) {
    bool asked = false;
    FOR_EACH (const comparison_key, key, c->keys) asked |= key->best_of;
    if (!asked) return;
    classes rivals = one_class_a_side(c);
    FOR_EACH (const comparison_key, key, c->keys)
        if (!key->best_of) refine(&rivals, key->column, key->matched ? NULL : key->varies);
    compared_run **best_of_class = ARENA_ARRAY(c->memory, rivals.count, compared_run *);
    size_t kept = 0;
    for (size_t i = 0; i < c->runs.count; i++) {
        compared_run run = c->runs.each[i], **best = &best_of_class[rivals.of[i]];
        if (*best)
            run = better_of(**best, run);
        else
            *best = &c->runs.each[kept++];
        **best = run;
    }
    c->runs.count = kept;
}

/* ---- Pairs --------------------------------------------------------------------------------- */

typedef LIST(size_t) run_list;

typedef struct {
    classes problems; /* Runs of one problem are partners, if they are on different sides. */
    classes places;   /* These agree in the matched keys that get separate estimates. */
    classes variants; /* These are of one place and side, and agree in that side's own such keys. */
    classes seeds;
} partition;

static partition partition_runs(const comparison *c) {
    partition p = {one_class(c), one_class(c), one_class_a_side(c), one_class(c)};
    size_t seed = NO_COLUMN, file = NO_COLUMN;
    FOR_EACH (const comparison_key, key, c->keys) {
        if (key->matched) refine(&p.problems, key->column, NULL);
        if (key->matched && key->separate) refine(&p.places, key->column, NULL);
        if (key->separate && !key->best_of)
            refine(&p.variants, key->column, key->matched ? NULL : key->varies);
        if (key->is_seed) seed = key->column;
        if (key->id == PARAMETER_FILE) file = key->column;
    }
    classes files = one_class(c);
    if (seed != NO_COLUMN) refine(&p.seeds, seed, NULL);
    if (file != NO_COLUMN) refine(&files, file, NULL);
    for (size_t i = 0; i < c->runs.count; i++)
        if (seed == NO_COLUMN || table_at(c->rows, c->runs.each[i].row, seed)->type == SQLITE_NULL)
            p.seeds.of[i] = p.seeds.count + (file == NO_COLUMN ? i : files.of[i]);
    return p;
}

/* A group of pairs while it is being filled. */
typedef struct {
    size_t baseline_variant, place;
    size_t problems, last_problem;
    pair_group group;
} open_group;

typedef LIST(open_group) open_groups;

/* `groups` are those of the setting's variant. The pairs come problem by problem. */
static void add_pair(const comparison *c, const partition *p, open_groups *groups, size_t own,
                     size_t other) {
    size_t i = 0, variant = p->variants.of[other], problem = p->problems.of[own];
    while (i < groups->count && groups->each[i].baseline_variant != variant) i++;
    if (i == groups->count)
        APPEND(c->memory, *groups,
               (open_group){variant, p->places.of[own], .last_problem = SIZE_MAX});
    open_group *to = &groups->each[i];
    to->problems += to->last_problem != problem;
    to->last_problem = problem;
    APPEND(c->memory, to->group.pairs,
           (run_pair){{&c->runs.each[own], &c->runs.each[other]}, (int64_t)p->seeds.of[own]});
}

pairing pair_runs(const comparison *c) {
    partition p = partition_runs(c);
    run_list *runs_of = ARENA_ARRAY(c->memory, SIDE_COUNT * p.problems.count, run_list);
    for (size_t i = 0; i < c->runs.count; i++)
        APPEND(c->memory, runs_of[SIDE_COUNT * p.problems.of[i] + c->runs.each[i].on], i);

    pairing found = {0};
    size_t *problems_at = ARENA_ARRAY(c->memory, p.places.count, size_t);
    open_groups *groups_of = ARENA_ARRAY(c->memory, p.variants.count, open_groups);
    for (size_t problem = 0; problem < p.problems.count; problem++) {
        const run_list *sides = &runs_of[SIDE_COUNT * problem];
        size_t any = *sides[sides[SETTING].count ? SETTING : BASELINE].each;
        problems_at[p.places.of[any]]++;
        if (!sides[SETTING].count || !sides[BASELINE].count) found.lone = &c->runs.each[any];
        FOR_EACH (const size_t, own, sides[SETTING])
            FOR_EACH (const size_t, other, sides[BASELINE])
                add_pair(c, &p, &groups_of[p.variants.of[*own]], *own, *other);
    }
    for (size_t variant = 0; variant < p.variants.count; variant++)
        FOR_EACH (open_group, filled, groups_of[variant]) {
            filled->group.whole = filled->problems == problems_at[filled->place];
            APPEND(c->memory, found.groups, filled->group);
        }
    return found;
}
