/* Fair comparisons: on the same problems, and with no run taken for finished that was not. */
#include "plots/plot.h"

#include "store/sql.h"

#include <math.h>

/* ---- Runs that failed ---------------------------------------------------------------------- */

/* A query that leaves out the status hides which of its runs were cut short. */
static bool warn_of_the_limit(plot *p) {
    int64_t stopped = 0;
    if (!sql_integer(p->db,
                     "SELECT count(*) FROM runs WHERE sweep = ? AND status = 'iteration_limit'",
                     p->config->name, &stopped, p->f))
        return false;
    if (stopped && !key_mentions(p, "sql", "converged"))
        NOTE(p, omitted,
             "Costs may be capped: %zu of the sweep's runs hit the limit, and the "
             "query has no status to tell which.",
             (size_t)stopped);
    return true;
}

/* Makes the cost of each run that did not converge infinite. A plot that picks its runs by status
 * may ask how soon they diverged, so there it is only those at the limit. */
static bool censor_costs(plot *p) {
    size_t status = column_of(p, "status"), stopped = 0, failed = 0;
    index_list costs = {0};
    for (size_t column = 0; column < p->rows.column_count; column++)
        if (is_drawn(p, column) && (p->type->ranks_settings || is_cost(p->rows.names[column])))
            APPEND(p->memory, costs, column);
    if (!costs.count) return true;
    if (status == NO_COLUMN) return warn_of_the_limit(p);
    p->costs = costs;
    bool picked = !p->type->ranks_settings && p->paired == UNPAIRED && !p->best_of.count &&
                  key_mentions(p, "where", "status");
    for (size_t row = 0; row < p->all.count; row++) {
        bool at_limit =
            cell_is(table_at(&p->rows, row, status), cadmm_status_name(CADMM_ITERATION_LIMIT));
        if (has_converged(&p->rows, row) || (picked && !at_limit)) continue;
        FOR_EACH (const size_t, column, costs) {
            table_cell *cell = &p->rows.cells[row * p->rows.column_count + *column];
            if (cell->type != SQLITE_TEXT) *cell = (table_cell){SQLITE_FLOAT, .real = INFINITY};
        }
        stopped += at_limit, failed++;
    }
    if (failed && p->paired == UNPAIRED)
        NOTE(p, omitted, "%zu of %zu runs did not converge%s, and count as never finishing.",
             failed, p->all.count,
             stopped == failed ? " within the iteration limit"
             : stopped         ? TEXT(p, " (%zu hit the iteration limit)", stopped)
                               : "");
    return true;
}

/* For each row, whether a larger value in the column is better. NULL on a fault. */
static const bool *prefers_larger(const plot *p, size_t column) {
    bool *larger = ARENA_ARRAY(p->memory, p->all.count, bool);
    return find_if_larger_is_better(p->db, p->config->name, &p->rows, p->rows.names[column],
                                    place_of(p, "sql"), larger, p->f)
               ? larger
               : NULL;
}

/* A point that breaks the constraints may have any objective. Where settings compete, it gets the
 * worst. A user's other plots show it as it is, and say so. */
static bool censor_objectives(plot *p) {
    size_t column = column_of(p, "objective"), failed = 0;
    bool compete =
        !p->config->plot_count || p->paired != UNPAIRED || p->best_of.count ||
        p->type->ranks_settings ||
        (!p->type->draws_rows && varies(p, p->all, parameter_column(p, PARAMETER_METHOD)));
    bool measured = p->measures.each->kind == FREQUENCY || (column != p->x && column != p->y);
    const bool *maximises = NULL;
    p->objective = compete && measured ? column : NO_COLUMN;
    for (size_t row = 0; is_drawn(p, column) && row < p->all.count; row++) {
        if (!is_infeasible(&p->rows, row)) continue;
        failed++;
        if (p->objective == NO_COLUMN) continue;
        if (!maximises && !(maximises = prefers_larger(p, column))) return false;
        p->rows.cells[row * p->rows.column_count + column] =
            (table_cell){SQLITE_FLOAT, .real = maximises[row] ? -INFINITY : INFINITY};
    }
    if (failed)
        NOTE(p, omitted, "%zu of %zu runs ended at a point that is not feasible; its objective %s.",
             failed, p->all.count,
             p->objective == NO_COLUMN ? "is taken as it is" : "counts as the worst");
    return true;
}

/* ---- The runs and the keys of a comparison ------------------------------------------------- */

bool counts_toward_share(const plot *p, const measure *what, size_t row) {
    const table_cell *cell = table_at(&p->rows, row, what->column);
    return what->word ? cell_is(cell, what->word) : fabs(cell_number(cell)) > 0;
}

static void find_bounds(const plot *p, measure *what) {
    what->known = ARENA_ARRAY(p->memory, p->all.count, bounds);
    for (size_t row = 0; row < p->all.count; row++) {
        double counts = counts_toward_share(p, what, row);
        what->known[row] = what->kind == SHARE ? (bounds){counts, counts}
                                               : final_bounds(&p->rows, row, what->column,
                                                              p->rows.names[what->column]);
    }
}

/* A plot pools only seeds. A query's own columns count as keys where they give a mark its place. */
static void add_key(const plot *p, comparison *c, size_t column, parameter_id id) {
    bool best_of = includes(p->best_of, column);
    bool places = column == p->x || column == p->y || includes(p->panels, column) ||
                  (p->best_of.count && includes(p->by, column));
    if (id < parameter_count || best_of || places)
        APPEND(
            p->memory, c->keys,
            (comparison_key){column, id, best_of, .separate = id != sweep_pooled_key(p->config)});
}

static comparison start_comparison(plot *p) {
    comparison c = {.memory = p->memory, .rows = &p->rows};
    for (parameter_id id = 0; id < parameter_count; id++)
        if (parameter_column(p, id) != NO_COLUMN) add_key(p, &c, parameter_column(p, id), id);
    bool compares = p->paired != UNPAIRED || p->best_of.count;
    for (size_t column = 0; compares && column < p->rows.column_count; column++)
        if (!is_parameter(p, p->rows.names[column])) add_key(p, &c, column, parameter_count);
    for (size_t i = 0; compares && i < p->measures.count; i++) find_bounds(p, &p->measures.each[i]);
    for (size_t row = 0; row < p->all.count; row++) {
        size_t condition = p->rows.column_count - 1;
        bool is_baseline = p->paired != UNPAIRED && fabs(number_at(p, row, condition)) > 0;
        APPEND(p->memory, c.runs,
               (compared_run){row, is_baseline ? BASELINE : SETTING,
                              .value = compares ? p->measures.each->known[row] : (bounds){0}});
    }
    classify_keys(&c, p->config);
    FOR_EACH (const comparison_key, key, c.keys)
        if (key->follows) APPEND(p->memory, p->followers, key->column);
    return c;
}

static index_list rows_on(const plot *p, const comparison *c, side on) {
    index_list rows = {0};
    FOR_EACH (const compared_run, run, c->runs)
        if (run->on == on) APPEND(p->memory, rows, run->row);
    return rows;
}

/* With best_of, and where it ranks settings, a plot has one measure. */
static bool find_what_is_best(const plot *p, comparison *c) {
    const measure *what = p->measures.each;
    const bool *larger = prefers_larger(p, what->column);
    if (!larger) return false;
    FOR_EACH (compared_run, run, c->runs) {
        run->largest_is_best = what->kind == SHARE || larger[run->row];
        if (run->largest_is_best && p->type->ranks_settings)
            return REFUSE(p, "y",
                          "a profile compares costs, but here a larger %s is better; plot a "
                          "difference from a baseline",
                          what->name);
    }
    return true;
}

static void keep_best_rows(const plot *p, comparison *c) {
    const char *keys = "";
    FOR_EACH (const size_t, column, p->best_of)
        keys = joined(p, keys, " and ", label_for_legend(p, p->rows.names[*column]));
    NOTE(p, explained, "Each problem has its best %s, chosen afterwards.",
         markup_plain(p->memory, keys));
    keep_best_runs(c);
    FOR_EACH (const compared_run, run, c->runs) p->measures.each->known[run->row] = run->value;
}

/* ---- Pairs --------------------------------------------------------------------------------- */

/* The baseline is named by the keys in which it has one value, and the other runs may have others.
 */
static void name_baseline(plot *p, const comparison *c, index_list baseline) {
    index_list named = {0};
    for (size_t column = 0; baseline.count && column + 1 < p->rows.column_count; column++) {
        bool differs = key_mentions(p, "baseline", p->rows.names[column]);
        FOR_EACH (const comparison_key, key, c->keys)
            differs |= key->column == column && key->varies[SETTING] && !key->matched &&
                       !count_cells(p, baseline, column, SQLITE_NULL);
        if (differs && !includes(p->best_of, column) && !varies(p, baseline, column))
            APPEND(p->memory, named, column);
    }
    p->baseline = named.count ? label_for_row(p, *baseline.each, named) : "the baseline";
}

/* A plot shows one baseline for each run. So where only the baseline has several values of a key,
 * the one that the other runs have is meant. */
static bool narrow_baseline(const plot *p, comparison *c, index_list others) {
    FOR_EACH (comparison_key, key, c->keys) {
        if (key->matched || key->best_of || !key->varies[BASELINE]) continue;
        if (others.count && count_cells(p, others, key->column, SQLITE_NULL) == others.count)
            return REFUSE(p, "baseline",
                          "the baseline has several values of %s, which the other runs lack; pick "
                          "one in the condition, or add it to best_of",
                          p->rows.names[key->column]);
        key->matched = true;
    }
    return true;
}

static pair pair_at(const plot *p, const measure *what, size_t row) {
    const run_pair *runs = p->pair_of[row];
    return (pair){runs->seed, what->known[row], what->known[runs->of[BASELINE]->row]};
}

static bool is_exact(pair values) {
    return isfinite(values.setting.most) && isfinite(values.baseline.most);
}

static bool describe_pairs(const plot *p) {
    size_t inexact = 0;
    FOR_EACH (const size_t, row, p->all) {
        bool exact = true;
        FOR_EACH (const measure, m, p->measures) {
            exact &= is_exact(pair_at(p, m, *row));
            if (p->paired == RATIO && has_negative_value(pair_at(p, m, *row)))
                return REFUSE(
                    p, "baseline",
                    "\"%s\" has negative values, and so no ratio; add paired = difference",
                    m->name);
        }
        inexact += !exact;
    }
    if (inexact)
        NOTE(p, omitted,
             "In %zu of %zu pairs a run did not converge, or has no value. The least change that "
             "they allow is shown, and nothing where they leave it open.",
             inexact, p->all.count);
    return true;
}

static bool pair_rows(plot *p, comparison *c) {
    index_list others = rows_on(p, c, SETTING), baseline = rows_on(p, c, BASELINE);
    if (!narrow_baseline(p, c, others)) return false;
    name_baseline(p, c, baseline);
    pairing found = pair_runs(c);
    p->pair_of = ARENA_ARRAY(p->memory, p->all.count, const run_pair *);
    FOR_EACH (const pair_group, group, found.groups)
        for (size_t i = 0; group->whole && i < group->pairs.count; i++) {
            const run_pair **slot = &p->pair_of[group->pairs.each[i].of[SETTING]->row];
            if (*slot)
                return REFUSE(p, "baseline",
                              "the baseline has several rows for one problem; select the seed and "
                              "the keys that tell them apart");
            *slot = &group->pairs.each[i];
        }
    p->all = (index_list){0};
    FOR_EACH (const size_t, row, others)
        if (p->pair_of[*row]) APPEND(p->memory, p->all, *row);
    if (others.count && !baseline.count)
        NOTE(p, omitted, "The baseline's condition holds for no run.");
    else if (p->all.count < others.count)
        NOTE(p, omitted,
             "%zu of %zu %s are left out: where a run of either side has no partner, a comparison "
             "of the rest could favour one side.",
             others.count - p->all.count, others.count, rows_are(p));
    return describe_pairs(p);
}

bool prepare_comparison(plot *p) {
    comparison c = start_comparison(p);
    if ((p->best_of.count || p->type->ranks_settings) && !find_what_is_best(p, &c)) return false;
    if (!censor_objectives(p) || !censor_costs(p)) return false;
    if (p->best_of.count) keep_best_rows(p, &c);
    if (p->paired != UNPAIRED) return pair_rows(p, &c);
    p->all = rows_on(p, &c, SETTING);
    return true;
}

estimate estimate_pairs(const plot *p, const measure *what, index_list rows) {
    pair *pairs = ARENA_ARRAY(p->memory, rows.count, pair);
    bool exact = true;
    for (size_t i = 0; i < rows.count; i++) {
        pairs[i] = pair_at(p, what, rows.each[i]);
        exact &= is_exact(pairs[i]);
    }
    if (what->kind == SHARE) return paired_share_difference(pairs, rows.count);
    estimate e =
        p->paired == RATIO ? paired_ratio(pairs, rows.count) : paired_difference(pairs, rows.count);
    /* "No change" is also the answer when the bounds allow anything. It must not pass for a tie. */
    bool open = !exact && e.value == (p->paired == RATIO) &&
                !(isfinite(e.high - e.low) && (p->paired != RATIO || e.low > 0));
    return open ? (estimate){NAN, NAN, NAN} : e;
}
