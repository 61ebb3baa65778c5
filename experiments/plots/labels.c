/* What columns, settings and axes are called in a figure, in the paper's symbols. */
#include "plots/plot.h"

#include "support/number.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* A column needs no entry: its name is then its label, with spaces for underscores, and rho_safe
 * is ρ with a subscript. */
typedef struct {
    const char *column;
    const char *symbol;  /* for a legend */
    const char *meaning; /* stands before the symbol on an axis; may be "" */
    const char *kind;    /* labels an axis that it shares with others of its kind */
    log_rule rule;
} quantity;

/* gnuplot's SVG cannot nest or stack scripts, so none of these does. */
#define X "{/:Bold x}"
#define A0 "{/:Bold A}_{0}"

// clang-format off
static const quantity step_quantities[] = {
    {"k",          "k",                                    "iteration",            NULL,          LOG_NEVER},
    {"lagrangian", "L^{(k)}",                              "augmented Lagrangian", "value",       LOG_IF_RUNAWAY},
    {"objective",  "f(" X "^{(k)})",                       "objective",            "value",       LOG_IF_RUNAWAY},
    {"dx",         "‖" X "^{(k)} − " X "^{(k−1)}‖_{2}",    "",                     "distance",    LOG_IF_WIDE},
    {"consensus",  "Σᵢ‖{/:Bold z}ᵢ^{(k)} − " X "^{(k)}‖_{2}", "",                  "distance",    LOG_IF_WIDE},
    {"c_ratio",    "Σᵢ‖{/:Bold d}ᵢ‖^{2} / ‖Σᵢ{/:Bold d}ᵢ‖^{2}", "",                "C",           LOG_IF_WIDE},
    {"dl",         "L^{(k)} − L^{(k−1)}",                  "",                     "change of L", LOG_IF_WIDE},
    {"dl_z",       "ΔL in the {/:Bold z}-update",          "",                     "change of L", LOG_IF_WIDE},
    {"dl_x",       "ΔL in the " X "-update",               "",                     "change of L", LOG_IF_WIDE},
    {"dl_u",       "ΔL in the {/:Bold u}-update",          "",                     "change of L", LOG_IF_WIDE},
};

static const quantity run_quantities[] = {
    {"rho",             "ρ",                  "penalty",         "ρ",        LOG_IF_GEOMETRIC},
    {"n",               "n",                  "variables",       NULL,       LOG_IF_GEOMETRIC},
    {"m",               "m",                  "constraints",     NULL,       LOG_IF_GEOMETRIC},
    {"m_over_n",        "m/n",                "constraints per variable", NULL, LOG_IF_GEOMETRIC},
    {"a0",              A0,                   "",                NULL,       LOG_NEVER},
    {"max_iterations",  "iteration limit",    "",                NULL,       LOG_IF_GEOMETRIC},
    {"seed",            "seed",               "",                NULL,       LOG_NEVER},
    {"alpha",           "α",                  "",                NULL,       LOG_IF_GEOMETRIC},
    {"beta_ratio",      "β/ρ",                "",                NULL,       LOG_IF_GEOMETRIC},
    {"dual_init",       "dual start",         "",                NULL,       LOG_NEVER},
    {"iterations",      "iterations",         "",                NULL,       LOG_IF_WIDE},
    {"seconds",         "seconds",            "",                NULL,       LOG_IF_WIDE},
    {"tau",             "τ",                  "",                NULL,       LOG_IF_GEOMETRIC},
    {"objective",       "f(" X ")",           "objective",       "value",    LOG_IF_GEOMETRIC},
    {"violation",       "violation",          "",                NULL,       LOG_IF_WIDE},
    {"lagrangian",      "last L",             "",                "value",    LOG_IF_GEOMETRIC},
    {"l_min",           "least L",            "",                "value",    LOG_IF_GEOMETRIC},
    {"boundedness",     "L in the run",       "",                NULL,       LOG_NEVER},
    {"rises",           "rises of L",         "",                NULL,       LOG_IF_WIDE},
    {"max_rise",        "largest rise of L",  "",                "rise of L", LOG_IF_WIDE},
    {"first_step_rise", "L^{(1)} − L^{(0)}",  "",                "rise of L", LOG_IF_GEOMETRIC},
    {"lambda_min",      "λ_{min}",            "",                "eigenvalue of " A0, LOG_NEVER},
    {"lambda_max",      "λ_{max}",            "",                "eigenvalue of " A0, LOG_NEVER},
    {"c_max",           "C_{max}",            "",                "C",        LOG_IF_WIDE},
    {"c_median",        "C_{median}",         "",                "C",        LOG_IF_WIDE},
    {"c_stat",          "C_{stat}",           "",                "C",        LOG_IF_WIDE},
    {"rho_star",        "ρ*",                 "threshold",       "ρ",        LOG_IF_WIDE},
    {"rate",            "measured rate",      "",                "rate",     LOG_NEVER},
    {"rate_predicted",  "predicted rate",     "",                "rate",     LOG_NEVER},
    {"sdr_bound",       "relaxation's bound", "",                "value",    LOG_IF_GEOMETRIC},
    {"lower_bound",     "lower bound",        "",                "value",    LOG_IF_GEOMETRIC},
    {"upper_bound",     "upper bound",        "",                "value",    LOG_IF_GEOMETRIC},
    {"recovery_error",  "recovery error",     "",                NULL,       LOG_IF_WIDE},
    {"iteration_limit", "at the iteration limit", "",            NULL,       LOG_NEVER},
    {"cycle",           "in a cycle",         "",                NULL,       LOG_NEVER},
    {"drift",           "drifting",           "",                NULL,       LOG_NEVER},
    {"rho_too_small",   "with ρ too small",   "",                NULL,       LOG_NEVER},
    {"numerical_error", "with a numerical error", "",            NULL,       LOG_NEVER},
};
// clang-format on

const char *joined(const plot *p, const char *first, const char *between, const char *second) {
    return TEXT(p, "%s%s%s", first, *first && *second ? between : "", second);
}

const char *rows_are(const plot *p) {
    if (p->from == FROM_THRESHOLDS || p->from == FROM_PROBLEMS) return "problems";
    return p->from == FROM_RUNS || column_of(p, "run_id") != NO_COLUMN ? "runs" : "rows";
}

/* A name with any of these is an expression, or the user's own wording, and stays as it is. */
static const char PUNCTUATION[] = " +-*/()";

static const char *in_words(const plot *p, const char *name) {
    char *words = TEXT(p, "%s", name);
    if (!strpbrk(name, PUNCTUATION))
        for (char *at = words; (at = strchr(at, '_'));) *at = ' ';
    return markup_text(p->memory, words);
}

static const quantity *find(const quantity *list, size_t count, const char *column) {
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(list[i].column, column) == 0) return &list[i];
    return NULL;
}

/* What follows the prefix, or NULL. */
static const char *after(const char *prefix, const char *column) {
    return strncasecmp(column, prefix, strlen(prefix)) == 0 ? column + strlen(prefix) : NULL;
}

/* A column of `iterations` may have the name of one in `runs`. Against k, the former is meant. */
static quantity quantity_named(const plot *p, const char *column) {
    const char *shared = after("share_", column), *middle = after("median_", column);
    const char *mean = after("mean_", column);
    const char *name = shared ? shared : middle ? middle : mean ? mean : column;
    bool per_step = strcasecmp(x_name(p), "k") == 0;
    const quantity *step = find(step_quantities, COUNT(step_quantities), name);
    const quantity *run = find(run_quantities, COUNT(run_quantities), name);
    const quantity *known = step && (per_step || !run) ? step : run;
    quantity found =
        known ? *known : (quantity){name, in_words(p, name), "", NULL, LOG_IF_GEOMETRIC};
    if (!known && after("rho_", name) && !strpbrk(name, PUNCTUATION))
        found = (quantity){name, TEXT(p, "ρ_{%s}", in_words(p, after("rho_", name))), "", "ρ",
                           LOG_IF_WIDE};
    const char *share = p->from == FROM_PROBLEMS ? "share of problems" : "share of runs";
    if (middle) found.meaning = "median";
    if (mean) found.meaning = "", found.symbol = TEXT(p, "mean %s", found.symbol);
    return shared ? (quantity){name, found.symbol, share, share, LOG_NEVER} : found;
}

const char *label_for_legend(const plot *p, const char *column) {
    return quantity_named(p, column).symbol;
}

/* ---- Settings ------------------------------------------------------------------------------ */

/* A number that somebody typed keeps its digits. One from geomspace is rounded. */
static const char *value_label(const plot *p, const char *column, const table_cell *cell) {
    enum { LONGEST_TYPED_NUMBER = 10, ROUNDED_DIGITS = 4 };
    if (cell->type == SQLITE_NULL) return "none";
    if (cell->type == SQLITE_INTEGER) return TEXT(p, "%" PRId64, cell->integer);
    if (cell->type == SQLITE_TEXT)
        return strcmp(column, "status") == 0 ? in_words(p, cell->text)
                                             : markup_text(p->memory, cell->text);
    bool typed = strlen(exact_number(cell->real).text) <= LONGEST_TYPED_NUMBER;
    return markup_number(p->memory, cell->real, typed ? DBL_DIG : ROUNDED_DIGITS);
}

const char *label_for_cell(const plot *p, size_t row, size_t column) {
    return value_label(p, p->rows.names[column], table_at(&p->rows, row, column));
}

static const char *setting_label(const plot *p, const char *column, const table_cell *cell) {
    const char *adjectives[] = {"a0", "start", "dual_init", "copies"};
    const char *symbol = label_for_legend(p, column), *value = value_label(p, column, cell);
    if (cell->type == SQLITE_NULL) return TEXT(p, "no %s", symbol);
    if (strcasecmp(column, "seed") == 0) return TEXT(p, "seed %s", value);
    if (cell->type != SQLITE_TEXT) return TEXT(p, "%s = %s", symbol, value);
    parameter_id id = parameter_named(column);
    if (id >= FIRST_DECLARED_KEY && id < parameter_count && p->config->axes[id].from_files)
        return TEXT(p, "%s = %s", symbol, value);
    return names_include((text_list){adjectives, COUNT(adjectives)}, column)
               ? TEXT(p, "%s %s", value, symbol)
               : value;
}

/* A parameter that does not apply is named only if nothing else is. */
const char *label_for_row(const plot *p, size_t row, index_list columns) {
    const char *label = "";
    for (size_t i = 0; i < columns.count; i++) {
        const table_cell *cell = table_at(&p->rows, row, columns.each[i]);
        if (cell->type != SQLITE_NULL || (i + 1 == columns.count && !*label))
            label = joined(p, label, ", ", setting_label(p, p->rows.names[columns.each[i]], cell));
    }
    return label;
}

/* The problem's size and ρ are always named. Other defaults go without saying, even where the
 * config spells them out. */
static bool is_worth_naming(const plot *p, parameter_id id) {
    const sweep_axis *swept = &p->config->axes[id];
    if (id == PARAMETER_N || id == PARAMETER_M || id == PARAMETER_A0 || id == PARAMETER_MARGIN ||
        id == PARAMETER_RHO || id == PARAMETER_SEED || swept->count > 1 || swept->from_files)
        return true;
    return swept->entry && swept->count &&
           strcmp(arena_keep(p->memory, parameter_text(id, axis_value(swept, 0))),
                  arena_keep(p->memory, parameter_text(id, parameters[id].fallback))) != 0;
}

/* The one value that a parameter has wherever it applies, or NULL. One that was not read with the
 * rows is the same in all. */
static const table_cell *shared_value(const plot *p, parameter_id id) {
    size_t column = parameter_column(p, id),
           offered = column_named(&p->first_row, parameters[id].name);
    if (column == NO_COLUMN)
        return offered != NO_COLUMN && p->first_row.cell_count ? table_at(&p->first_row, 0, offered)
                                                               : NULL;
    group_list values = split_by(p, p->all, column);
    bool elsewhere =
        includes(p->by, column) || includes(p->panels, column) || includes(p->x_and_y, column);
    size_t count = values.count - (!elsewhere && count_cells(p, p->all, column, SQLITE_NULL));
    return count == 1 && !includes(p->best_of, column)
               ? table_at(&p->rows, *values.each->each, column)
               : NULL;
}

static size_t count_seeds(const plot *p) {
    size_t column = parameter_column(p, sweep_pooled_key(p->config));
    return split_by(p, p->all, column).count - !!count_cells(p, p->all, column, SQLITE_NULL);
}

const char *label_for_setting(const plot *p) {
    const char *setting = "";
    for (parameter_id id = 0; p->all.count && id < parameter_count; id++) {
        const table_cell *cell = is_worth_naming(p, id) ? shared_value(p, id) : NULL;
        if (cell && cell->type != SQLITE_NULL)
            setting = joined(p, setting, ", ", setting_label(p, parameters[id].name, cell));
        if (cell || id != sweep_pooled_key(p->config) || p->from == FROM_QUERY) continue;
        size_t here = count_seeds(p), all = p->config->axes[id].count;
        const char *noun = id == PARAMETER_SEED ? "seeds" : "starts";
        if (here > 1)
            setting = joined(p, setting, ", ",
                             here < all ? TEXT(p, "%zu of %zu %s", here, all, noun)
                                        : TEXT(p, "%zu %s", here, noun));
    }
    return setting;
}

/* ---- Axes ---------------------------------------------------------------------------------- */

axis axis_for(const plot *p, const char *which, const char *label, log_rule rule) {
    const char *own = key_text(p, TEXT(p, "%s_label", which));
    if (p->names.log.count) rule = names_include(p->names.log, which) ? LOG_ALWAYS : LOG_NEVER;
    return (axis){.label = own ? markup_text(p->memory, own) : label,
                  .rule = rule,
                  .range = *which == 'x'   ? p->x_range
                           : *which == 'y' ? p->y_range
                                           : (interval){NAN, NAN}};
}

static const char *axis_label(const plot *p, const char *column) {
    quantity q = quantity_named(p, column);
    return joined(p, q.meaning, " ", q.symbol);
}

axis axis_for_column(const plot *p, const char *which, const char *column) {
    axis a = axis_for(p, which, axis_label(p, column), quantity_named(p, column).rule);
    if (names_include(p->names.log, column)) a.rule = LOG_ALWAYS;
    return a;
}

/* Such as "share_monotone" or "median_c_max". A query's own columns keep their names. */
static const char *full_name(const plot *p, const measure *what) {
    if (what->kind == AS_IT_IS || what->kind == MEAN ||
        (p->from == FROM_QUERY && p->paired == UNPAIRED))
        return what->name;
    const char *column = what->word ? what->word : p->rows.names[what->column];
    if (what->kind == SHARE) return TEXT(p, "share_%s", column);
    bool single =
        (p->config->axes[sweep_pooled_key(p->config)].count <= 1 && count_seeds(p) <= 1) ||
        p->paired != UNPAIRED;
    return single ? column : TEXT(p, "median_%s", column);
}

/* Several measures are labelled by what they have in common. */
axis axis_for_measures(const plot *p, const char *which, const measure *measures, size_t count) {
    const char *kind = NULL;
    bool shares = true, medians = true, named_log = false;
    for (const measure *m = measures; m < measures + count; m++) {
        const char *own = quantity_named(p, m->kind == SHARE ? "share_" : m->name).kind;
        kind = own && (!kind || strcmp(kind, own) == 0) ? own : "value";
        shares &= m->kind == SHARE || after("share", m->name);
        medians &= m->kind == MEDIAN;
        named_log |= names_include(p->names.log, m->name);
    }
    const char *label = count > 1         ? TEXT(p, "%s%s", medians ? "median " : "", kind)
                        : measures->label ? measures->label
                                          : axis_label(p, full_name(p, measures));
    log_rule rule = shares ? LOG_NEVER : quantity_named(p, measures->name).rule;
    if (p->paired != UNPAIRED) {
        label =
            TEXT(p, "%s, %s %s", label, p->paired == RATIO ? "relative to" : "minus", p->baseline);
        rule = p->paired == RATIO ? LOG_ALWAYS : LOG_NEVER;
    }
    axis a = axis_for(p, which, label, rule);
    if (named_log) a.rule = LOG_ALWAYS;
    a.holds_shares = shares && a.rule != LOG_ALWAYS && p->paired == UNPAIRED;
    return a;
}

axis *plan_axes(const plot *p) {
    figure *fig = p->fig;
    const measure *measures = p->measures.each;
    axis *y = ARENA_ARRAY(p->memory, fig->quantities, axis);
    for (size_t i = 0; i < fig->quantities; i++)
        y[i] = axis_for_measures(p, "y", measures + i, p->measures.count / fig->quantities);
    fig->x = axis_for_column(p, "x", x_name(p));
    if (p->type->plan_axes) p->type->plan_axes(p, y);
    return y;
}
