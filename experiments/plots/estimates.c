/* The statistics that a plot may name, and their values and intervals over a group of rows. */
#include "plots/plot.h"

#include "config/column_names.h"

#include <cadmm.h>
#include <math.h>
#include <strings.h>

/* ---- Names --------------------------------------------------------------------------------- */

/* Whether the column holds only 0 and 1. The last three names came after the first release, so a
 * query that mentions one of them may mean a column of its own. */
static bool is_flag(const plot *p, const char *column) {
    const char *flags[] = {"monotone", "proven_optimal", "exact", "local_minimum", "feasible"};
    return names_include((text_list){flags, key_mentions(p, "sql", column) ? 2 : COUNT(flags)},
                         column);
}

static bool holds_words(const char *column) {
    const char *words[] = {"sweep",       "status",  "message",
                           "boundedness", "verdict", shown_name("__regime")};
    parameter_id id = parameter_named(column);
    if (id < parameter_count)
        return parameters[id].type == TYPE_CHOICE || parameters[id].type == TYPE_TEXT;
    return names_include((text_list){words, COUNT(words)}, column);
}

/* Every statistic that the columns on offer allow, and at the same index its name. */
typedef struct {
    LIST(measure) statistics;
    LIST(char *) names;
} catalogue;

static void offer(const plot *p, catalogue *c, const char *prefix, statistic kind,
                  const char *column, const char *word) {
    measure offered = plain_measure(NULL, column_named(&p->first_row, column));
    if (offered.column == NO_COLUMN) return;
    offered.kind = kind, offered.word = word;
    APPEND(p->memory, c->statistics, offered);
    APPEND(p->memory, c->names, TEXT(p, "%s%s", prefix, word ? word : column));
}

static catalogue statistics_on_offer(const plot *p) {
    catalogue c = {0};
    for (size_t i = 0; i < p->first_row.column_count; i++) {
        const char *column = p->first_row.names[i];
        if (holds_words(column) && p->type->draws_text) offer(p, &c, "", AS_IT_IS, column, NULL);
        if (holds_words(column)) continue;
        offer(p, &c, "", is_flag(p, column) ? SHARE : MEDIAN, column, NULL);
        if (is_flag(p, column) || p->from == FROM_QUERY)
            offer(p, &c, "share_", SHARE, column, NULL);
        if (!is_flag(p, column)) offer(p, &c, "median_", MEDIAN, column, NULL);
    }
    /* These come after all columns, so that one whose own name starts with "mean_" is found first.
     */
    for (size_t i = 0; i < p->first_row.column_count; i++)
        if (!holds_words(p->first_row.names[i]) && !is_flag(p, p->first_row.names[i]))
            offer(p, &c, "mean_", MEAN, p->first_row.names[i], NULL);
    for (cadmm_status s = CADMM_CONVERGED; s <= CADMM_NUMERICAL_ERROR; s++)
        offer(p, &c, "share_", SHARE, "status", cadmm_status_name(s));
    for (cadmm_boundedness b = CADMM_UNDECIDED; b <= CADMM_DIVERGING; b++)
        offer(p, &c, "share_", SHARE, "boundedness", cadmm_boundedness_name(b));
    for (cadmm_verdict v = CADMM_VERDICT_OPEN; v <= CADMM_VERDICT_INFEASIBLE; v++)
        offer(p, &c, "share_", SHARE, "verdict", cadmm_verdict_name(v));
    for (cadmm_regime r = CADMM_REGIME_SLOW; r <= CADMM_REGIME_IRREGULAR; r++)
        offer(p, &c, "share_", SHARE, shown_name("__regime"), cadmm_regime_name(r));
    return c;
}

bool find_statistics(plot *p, const char *key, text_list names) {
    catalogue c = statistics_on_offer(p);
    FOR_EACH (const char *const, name, names) {
        size_t choice = 0;
        while (choice < c.names.count && strcasecmp(c.names.each[choice], *name) != 0) choice++;
        if (choice == c.names.count)
            return refuse_column(p, key, *name, c.names.each, c.names.count);
        measure found = c.statistics.each[choice];
        found.name = *name;
        found.column = use_column(p, p->first_row.names[found.column]);
        APPEND(p->memory, p->measures, found);
        if (found.kind == MEAN && p->paired != UNPAIRED)
            return REFUSE(p, key, "a mean is not paired; remove baseline, or take the median");
        if (found.kind != SHARE || p->paired != RATIO) continue;
        if (key_text(p, "paired"))
            return REFUSE(p, "paired", "a share has no paired ratio; write paired = difference");
        p->paired = DIFFERENCE;
    }
    return true;
}

/* ---- Values -------------------------------------------------------------------------------- */

static estimate estimate_rows(const plot *p, const measure *what, index_list rows, tally *seen) {
    size_t hits = 0, present = 0, nulls = count_cells(p, rows, what->column, SQLITE_NULL);
    if (what->kind == SHARE) {
        FOR_EACH (const size_t, row, rows) hits += counts_toward_share(p, what, *row);
        if (!what->word) seen->unjudged += nulls;
        return estimate_share(hits, rows.count);
    }
    double *values = ARENA_ARRAY(p->memory, rows.count, double);
    FOR_EACH (const size_t, row, rows) {
        values[present] = number_at(p, *row, what->column);
        if (!isnan(values[present])) present++;
    }
    if (present) seen->left_out += nulls;
    return what->kind == MEAN ? estimate_mean(values, present) : estimate_median(values, present);
}

/* Only a query can put several runs of one seed in one place. */
static bool seeds_repeat(const plot *p, index_list rows) {
    size_t seed = parameter_column(p, sweep_pooled_key(p->config)),
           nulls = count_cells(p, rows, seed, SQLITE_NULL);
    return p->from == FROM_QUERY && seed != NO_COLUMN &&
           split_by(p, rows, seed).count - !!nulls < rows.count - nulls;
}

static void count_point(tally *seen, size_t rows) {
    if (!seen->points++ || rows < seen->fewest) seen->fewest = rows;
    if (rows > seen->most) seen->most = rows;
}

/* A row that is drawn as it is brings its own interval, if any. A statistic gets none if it comes
 * from one row, or from rows that are not independent. */
estimate take_estimate(const plot *p, const measure *what, index_list rows, tally *seen) {
    count_point(seen, rows.count);
    if (what->kind == AS_IT_IS) {
        size_t row = *rows.each;
        return (estimate){number_at(p, row, what->column), number_at(p, row, what->low),
                          number_at(p, row, what->high)};
    }
    estimate e =
        p->paired == UNPAIRED ? estimate_rows(p, what, rows, seen) : estimate_pairs(p, what, rows);
    bool dependent = p->paired == UNPAIRED && seeds_repeat(p, rows);
    if (rows.count == 1 || dependent) e.low = e.high = NAN;
    if (rows.count > 1 && !isnan(e.value))
        ++*(dependent      ? &seen->dependent
            : isnan(e.low) ? &seen->without_interval[what->kind]
                           : &seen->with_interval[what->kind]);
    return e;
}

bool describe_estimates(const plot *p, const tally *seen, bool with_intervals) {
    bool paired = p->paired != UNPAIRED;
    const char
        *how = "",
        *const methods[] = {
            [SHARE] = "Wilson", [MEDIAN] = "for the median", [MEAN] = "approximate for the mean"};
    for (statistic kind = SHARE; kind <= MEAN; kind++)
        if (seen->with_interval[kind]) how = joined(p, how, ", or ", methods[kind]);
    if (seen->most > 1)
        NOTE(p, explained, "%s%zu %s a %s%s.",
             seen->fewest < seen->most ? TEXT(p, "%zu to ", seen->fewest) : "", seen->most,
             paired ? "pairs" : rows_are(p), with_intervals ? "point" : "cell",
             with_intervals && *how ? TEXT(p, ", with 95%% intervals (%s)", paired ? "paired" : how)
                                    : "");
    if (paired && seen->with_interval[MEDIAN] + seen->without_interval[MEDIAN])
        NOTE(p, explained, "Each is the median of the pairs' %s.",
             p->paired == RATIO ? "ratios" : "differences");
    if (with_intervals && seen->without_interval[MEDIAN])
        NOTE(p, explained, "A median of five or fewer has no 95%% interval.");
    if (with_intervals && seen->without_interval[MEAN])
        NOTE(p, explained, "A mean of five or fewer, or of values all alike, has no interval.");
    if (with_intervals && seen->dependent)
        NOTE(p, explained,
             "Where runs share a seed they are not independent, and get no interval.");
    if (seen->unjudged) NOTE(p, explained, "NULL counts as no (%zu).", seen->unjudged);
    if (seen->left_out)
        NOTE(p, omitted, "%s leave out NULL values (%zu).",
             seen->with_interval[MEAN] + seen->without_interval[MEAN] ? "Statistics" : "Medians",
             seen->left_out);
    return seen->points <= MOST_POINTS * p->measures.count ||
           REFUSE(p, "x", "the plot has more than %d points; group or filter them", MOST_POINTS);
}
