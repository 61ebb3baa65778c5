/* Fair comparisons: on the same problems, and with no run taken for finished that was not. */
#include "plots/plot.h"

#include "store/sql.h"

#include <cadmm.h>
#include <math.h>

static bool has_status(const plot *p, size_t row, cadmm_status status) {
    size_t column = column_of(p, "status");
    return column != NO_COLUMN &&
           cell_is(table_at(&p->rows, row, column), cadmm_status_name(status));
}

/* A query that leaves out the status hides which of its runs were cut short. */
static bool warn_of_the_limit(plot *p) {
    int64_t stopped = 0;
    if (!sql_integer(p->db,
                     "SELECT count(*) FROM runs WHERE sweep = ? AND status = 'iteration_limit'",
                     p->config->name, &stopped, p->f))
        return false;
    if (stopped && !key_mentions(p, "sql", "converged"))
        NOTE(p, omitted,
             "Iterations may be capped: %zu of the sweep's runs hit the limit, and the "
             "query has no status to tell which.",
             (size_t)stopped);
    return true;
}

/* Makes the cost of each run that did not converge infinite. A plot that picks its runs by status
 * may ask how soon they diverged, so there it is only those at the limit. */
static bool censor_costs(plot *p) {
    p->cost = p->type->ranks_settings ? p->measures.each->column : column_of(p, "iterations");
    if (!is_drawn(p, p->cost)) p->cost = NO_COLUMN;
    if (p->cost == NO_COLUMN) return true;
    if (column_of(p, "status") == NO_COLUMN) {
        p->cost = NO_COLUMN;
        return warn_of_the_limit(p);
    }
    bool picked = !p->type->ranks_settings && p->paired == UNPAIRED && !p->best_of.count &&
                  key_mentions(p, "where", "status");
    size_t stopped = 0, failed = 0;
    p->at_least = ARENA_ARRAY(p->memory, p->all.count, double);
    for (size_t row = 0; row < p->all.count; row++) {
        table_cell *cell = &p->rows.cells[row * p->rows.column_count + p->cost];
        bool at_limit = has_status(p, row, CADMM_ITERATION_LIMIT);
        p->at_least[row] = cell_number(cell);
        if (has_status(p, row, CADMM_CONVERGED) || (picked && !at_limit) ||
            cell->type == SQLITE_TEXT)
            continue;
        *cell = (table_cell){SQLITE_FLOAT, .real = INFINITY};
        if (!at_limit) p->at_least[row] = INFINITY;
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

/* Runs of format 1 have only their violation. */
static bool is_infeasible(const plot *p, size_t row) {
    static const double TOLERANCE = 1e-6;
    double feasible = number_at(p, row, column_of(p, "feasible"));
    return isnan(feasible) ? number_at(p, row, column_of(p, "violation")) > TOLERANCE
                           : feasible == 0;
}

/* A point that breaks the constraints may have any objective. Where settings compete, it gets the
 * worst. A user's other plots show it as it is, and say so. */
static bool censor_objectives(plot *p) {
    size_t column = column_of(p, "objective"), run = column_of(p, "run_id"), failed = 0;
    bool compete =
        !p->config->plot_count || p->paired != UNPAIRED || p->best_of.count ||
        p->type->ranks_settings ||
        (!p->type->draws_rows && varies(p, p->all, parameter_column(p, PARAMETER_METHOD)));
    bool measured = p->measures.each->kind == FREQUENCY || (column != p->x && column != p->y);
    p->objective = compete && measured ? column : NO_COLUMN;
    for (size_t row = 0; is_drawn(p, column) && row < p->all.count; row++) {
        if (!is_infeasible(p, row)) continue;
        failed++;
        if (p->objective == NO_COLUMN) continue;
        int64_t maximize = 0;
        if (!p->type->ranks_settings &&
            !sql_integer(p->db, "SELECT maximize FROM stored_runs WHERE run_id = ?",
                         TEXT(p, "%.0f", number_at(p, row, run)), &maximize, p->f))
            return false;
        p->rows.cells[row * p->rows.column_count + column] =
            (table_cell){SQLITE_FLOAT, .real = maximize ? -INFINITY : INFINITY};
    }
    if (failed)
        NOTE(p, omitted, "%zu of %zu runs ended at a point that is not feasible; its objective %s.",
             failed, p->all.count,
             p->objective == NO_COLUMN ? "is taken as it is" : "counts as the worst");
    return true;
}

bounds bounds_at(const plot *p, const measure *what, size_t row) {
    const table_cell *cell = table_at(&p->rows, row, what->column);
    double value = cell_number(cell);
    if (what->kind == SHARE) value = what->word ? cell_is(cell, what->word) : fabs(value) > 0;
    bool unsettled = what->kind != SHARE && column_of(p, "status") != NO_COLUMN &&
                     !has_status(p, row, CADMM_CONVERGED);
    unsettled |= what->column == p->objective && isinf(value);
    if (what->column == p->cost && !isnan(value)) return (bounds){p->at_least[row], value};
    if (unsettled || isnan(value)) return (bounds){p->paired == RATIO ? 0 : -INFINITY, INFINITY};
    return (bounds){value, value};
}

/* ---- The best of several settings ---------------------------------------------------------- */

/* Of the runs that differ only in `best_of`, keeps the one with the least value, or one that counts
 * toward the share. */
static index_list best_rows(plot *p, index_list rows) {
    if (!p->best_of.count) return rows;
    index_list others = {0}, kept = {0};
    for (size_t column = 0; column < p->rows.column_count; column++)
        if (!includes(p->best_of, column) &&
            (is_parameter(p, p->rows.names[column]) || column == p->x || column == p->y ||
             includes(p->by, column) || includes(p->panels, column)))
            APPEND(p->memory, others, column);
    const measure *what = p->measures.each;
    double sign = what->kind == SHARE ? -1 : 1;
    group_list groups = split(p, rows, others);
    FOR_EACH (const index_list, group, groups) {
        size_t best = *group->each;
        double least = INFINITY;
        FOR_EACH (const size_t, row, *group) {
            least = fmin(least, bounds_at(p, what, *row).least);
            if (sign * bounds_at(p, what, *row).most < sign * bounds_at(p, what, best).most)
                best = *row;
        }
        if (what->column == p->cost) p->at_least[best] = least;
        APPEND(p->memory, kept, best);
    }
    return kept;
}

/* ---- Pairs --------------------------------------------------------------------------------- */

static bool is_baseline(const plot *p, size_t row) {
    return fabs(number_at(p, row, p->rows.column_count - 1)) > 0;
}

/* Partners agree in every parameter but those that have one value in the baseline, and that its
 * condition names or that do not apply to all. Also names the baseline. */
static index_list columns_to_match(plot *p, index_list baseline) {
    index_list matched = {0}, named = {0};
    for (size_t column = 0; column + 1 < p->rows.column_count; column++) {
        parameter_id id = parameter_named(p->rows.names[column]);
        bool fixed = !varies(p, baseline, column);
        bool follows_from_n = id == PARAMETER_M && p->config->axes[PARAMETER_M_OVER_N].entry &&
                              parameter_column(p, PARAMETER_M_OVER_N) != NO_COLUMN;
        if (includes(p->best_of, column) || follows_from_n || sweep_derives(p->config, id))
            continue;
        if (fixed && key_mentions(p, "baseline", p->rows.names[column]))
            APPEND(p->memory, named, column);
        else if (is_parameter(p, p->rows.names[column])
                     ? !fixed || !count_cells(p, p->all, column, SQLITE_NULL)
                     : !fixed && (column == p->x || column == p->y || includes(p->panels, column)))
            APPEND(p->memory, matched, column);
    }
    p->baseline =
        named.count && baseline.count ? label_for_row(p, *baseline.each, named) : "the baseline";
    return matched;
}

static bool is_exact(const plot *p, const measure *what, size_t row) {
    bounds own = bounds_at(p, what, row), other = bounds_at(p, what, p->baseline_of[row]);
    return isfinite(own.most) && isfinite(other.most);
}

static bool describe_pairs(const plot *p) {
    size_t inexact = 0;
    FOR_EACH (const size_t, row, p->all) {
        bool exact = true;
        FOR_EACH (const measure, m, p->measures) {
            exact &= is_exact(p, m, *row);
            if (p->paired == RATIO &&
                fmin(bounds_at(p, m, *row).least, bounds_at(p, m, p->baseline_of[*row]).least) < 0)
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

static bool pair_rows(plot *p) {
    index_list sides[2] = {{0}}, paired = {0};
    for (size_t row = 0; row < p->all.count; row++)
        APPEND(p->memory, sides[is_baseline(p, row)], row);
    index_list matched = columns_to_match(p, sides[true]), others = best_rows(p, sides[false]);
    for (size_t i = 0; others.count && i < matched.count; i++)
        if (count_cells(p, others, matched.each[i], SQLITE_NULL) == others.count &&
            varies(p, sides[true], matched.each[i]))
            return REFUSE(p, "baseline",
                          "the baseline has several values of %s, which the other runs lack; pick "
                          "one in the condition, or add it to best_of",
                          p->rows.names[matched.each[i]]);
    group_list problems = split(p, concatenated(p, best_rows(p, sides[true]), others), matched);
    p->baseline_of = ARENA_ARRAY(p->memory, p->all.count, size_t);
    FOR_EACH (const index_list, rows, problems) {
        for (size_t j = 1; is_baseline(p, *rows->each) && j < rows->count; j++) {
            if (is_baseline(p, rows->each[j]))
                return REFUSE(p, "baseline",
                              "the baseline has several rows for one problem; select the seed and "
                              "the keys that tell them apart");
            p->baseline_of[rows->each[j]] = *rows->each;
            APPEND(p->memory, paired, rows->each[j]);
        }
    }
    if (others.count && !sides[true].count)
        NOTE(p, omitted, "The baseline's condition holds for no run.");
    else if (paired.count < others.count)
        NOTE(p, omitted,
             "%zu of %zu %s have no partner in the baseline, with the same values of the keys "
             "that it does not name, and are left out.",
             others.count - paired.count, others.count, rows_are(p));
    p->all = paired;
    return describe_pairs(p);
}

bool prepare_comparison(plot *p) {
    if (!censor_objectives(p) || !censor_costs(p)) return false;
    const char *keys = "";
    FOR_EACH (const size_t, column, p->best_of)
        keys = joined(p, keys, " and ", label_for_legend(p, p->rows.names[*column]));
    if (*keys)
        NOTE(p, explained, "Each problem has its best %s, chosen afterwards.",
             markup_plain(p->memory, keys));
    if (p->paired != UNPAIRED) return pair_rows(p);
    p->all = best_rows(p, p->all);
    return true;
}

estimate estimate_pairs(const plot *p, const measure *what, index_list rows) {
    size_t seed = parameter_column(p, PARAMETER_SEED), count = 0;
    pair *pairs = ARENA_ARRAY(p->memory, rows.count, pair);
    group_list seeds = split_by(p, rows, seed);
    bool exact = true;
    for (size_t i = 0; i < seeds.count; i++)
        for (size_t j = 0; j < seeds.each[i].count; j++) {
            size_t row = seeds.each[i].each[j];
            bool seeded = seed != NO_COLUMN && table_at(&p->rows, row, seed)->type != SQLITE_NULL;
            exact &= is_exact(p, what, row);
            pairs[count++] = (pair){(int64_t)(seeded ? i : i + j), bounds_at(p, what, row),
                                    bounds_at(p, what, p->baseline_of[row])};
        }
    if (what->kind == SHARE) return paired_share_difference(pairs, count);
    estimate e = p->paired == RATIO ? paired_ratio(pairs, count) : paired_difference(pairs, count);
    /* "No change" is also the answer when the bounds allow anything. It must not pass for a tie. */
    bool open = !exact && e.value == (p->paired == RATIO) &&
                !(isfinite(e.high - e.low) && (p->paired != RATIO || e.low > 0));
    return open ? (estimate){NAN, NAN, NAN} : e;
}
