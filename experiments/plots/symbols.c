#include "plots/symbols.h"

#include "plots/markup.h"
#include "support/memory.h"
#include "support/number.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* gnuplot's SVG cannot nest or stack scripts, so none of these does. */
#define X "{/:Bold x}"
#define A0 "{/:Bold A}_{0}"

// clang-format off
static const quantity step_quantities[] = {
    {"k",          "k",                                    "iteration",            NULL,          LOG_NEVER},
    {"lagrangian", "ℒ^{(k)}",                              "augmented Lagrangian", "value",       LOG_IF_RUNAWAY},
    {"objective",  "f(" X "^{(k)})",                       "objective",            "value",       LOG_IF_RUNAWAY},
    {"dx",         "‖" X "^{(k)} − " X "^{(k−1)}‖_{2}",    "",                     "distance",    LOG_IF_WIDE},
    {"consensus",  "Σᵢ‖{/:Bold z}ᵢ^{(k)} − " X "^{(k)}‖_{2}", "",                  "distance",    LOG_IF_WIDE},
    {"c_ratio",    "Σᵢ‖{/:Bold d}ᵢ‖^{2} / ‖Σᵢ{/:Bold d}ᵢ‖^{2}", "",                "C",           LOG_IF_WIDE},
    {"dl",         "ℒ^{(k)} − ℒ^{(k−1)}",                  "",                     "change of ℒ", LOG_IF_WIDE},
    {"dl_z",       "Δℒ in the {/:Bold z}-update",          "",                     "change of ℒ", LOG_IF_WIDE},
    {"dl_x",       "Δℒ in the " X "-update",               "",                     "change of ℒ", LOG_IF_WIDE},
    {"dl_u",       "Δℒ in the {/:Bold u}-update",          "",                     "change of ℒ", LOG_IF_WIDE},
};

static const quantity run_quantities[] = {
    {"rho",             "ρ",                  "penalty",         "ρ",        LOG_IF_GEOMETRIC},
    {"n",               "n",                  "variables",       NULL,       LOG_IF_GEOMETRIC},
    {"m",               "m",                  "constraints",     NULL,       LOG_IF_GEOMETRIC},
    {"m_over_n",        "m/n",                "constraints per variable", NULL, LOG_IF_GEOMETRIC},
    {"a0",              A0,                   "",                NULL,       LOG_NEVER},
    {"max_iterations",  "iteration limit",    "",                NULL,       LOG_IF_GEOMETRIC},
    {"update_order",    "update order",       "",                NULL,       LOG_NEVER},
    {"dual_init",       "dual start",         "",                NULL,       LOG_NEVER},
    {"seed",            "seed",               "",                NULL,       LOG_NEVER},
    {"iterations",      "iterations",         "",                NULL,       LOG_IF_WIDE},
    {"objective",       "f(" X ")",           "objective",       "value",    LOG_IF_GEOMETRIC},
    {"violation",       "violation",          "",                NULL,       LOG_IF_WIDE},
    {"lagrangian",      "last ℒ",             "",                "value",    LOG_IF_GEOMETRIC},
    {"l_min",           "least ℒ",            "",                "value",    LOG_IF_GEOMETRIC},
    {"rises",           "rises of ℒ",         "",                NULL,       LOG_IF_WIDE},
    {"max_rise",        "largest rise of ℒ",  "",                "rise of ℒ", LOG_IF_WIDE},
    {"first_step_rise", "ℒ^{(1)} − ℒ^{(0)}",  "",                "rise of ℒ", LOG_IF_GEOMETRIC},
    {"lambda_min",      "λ_{min}",            "",                "eigenvalue of " A0, LOG_NEVER},
    {"lambda_max",      "λ_{max}",            "",                "eigenvalue of " A0, LOG_NEVER},
    {"c_max",           "C_{max}",            "",                "C",        LOG_IF_WIDE},
    {"c_median",        "C_{median}",         "",                "C",        LOG_IF_WIDE},
    {"c_stat",          "C_{stat}",           "",                "C",        LOG_IF_WIDE},
    {"rho_star",        "ρ*",                 "threshold",       "ρ",        LOG_IF_WIDE},
    {"rho_paper",       "ρ_{paper}",          "",                "ρ",        LOG_IF_WIDE},
    {"rho_safe",        "ρ_{safe}",           "",                "ρ",        LOG_IF_WIDE},
    {"rho_fixed_point", "ρ_{fixed point}",    "",                "ρ",        LOG_IF_WIDE},
    {"lower_bound",     "lower bound",        "",                "value",    LOG_IF_GEOMETRIC},
    {"upper_bound",     "upper bound",        "",                "value",    LOG_IF_GEOMETRIC},
    {"recovery_error",  "recovery error",     "",                NULL,       LOG_IF_WIDE},
    {"proven_optimal",  "proven optimal",     "",                NULL,       LOG_NEVER},
    {"iteration_limit", "at the iteration limit", "",            NULL,       LOG_NEVER},
    {"rho_too_small",   "with ρ too small",   "",                NULL,       LOG_NEVER},
    {"numerical_error", "with a numerical error", "",            NULL,       LOG_NEVER},
};
// clang-format on

static const quantity *find(const quantity *list, size_t count, const char *column) {
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(list[i].column, column) == 0) return &list[i];
    return NULL;
}

/* What follows the prefix, or NULL. */
static const char *after(const char *prefix, const char *column) {
    return strncasecmp(column, prefix, strlen(prefix)) == 0 ? column + strlen(prefix) : NULL;
}

quantity quantity_named(const char *column, bool per_step) {
    const char *shared = after("share_", column), *middle = after("median_", column);
    const char *name = shared ? shared : middle ? middle : column;
    const quantity *step = find(step_quantities, COUNT(step_quantities), name);
    const quantity *run = find(run_quantities, COUNT(run_quantities), name);
    const quantity *known = step && (per_step || !run) ? step : run;
    quantity found = known ? *known : (quantity){.meaning = "", .habit = LOG_IF_GEOMETRIC};
    found.column = name;
    if (middle) found.meaning = "median";
    if (shared) found = (quantity){name, found.symbol, "share of runs", "share of runs", LOG_NEVER};
    return found;
}

char *label_for_legend(const char *column, bool per_step) {
    quantity q = quantity_named(column, per_step);
    return q.symbol ? copy_text(q.symbol) : markup_text(q.column);
}

char *label_for_axis(const char *column, bool per_step) {
    const char *meaning = quantity_named(column, per_step).meaning;
    char *symbol = label_for_legend(column, per_step);
    char *label = format_text("%s%s%s", meaning, *meaning ? " " : "", symbol);
    free(symbol);
    return label;
}

/* A number that somebody typed keeps its digits. One from geomspace is rounded. */
enum { LONGEST_TYPED_NUMBER = 10, ROUNDED_DIGITS = 4 };

char *label_for_cell(const table_cell *cell) {
    if (cell->type == SQLITE_NULL) return copy_text("none");
    if (cell->type == SQLITE_TEXT) return markup_text(cell->text);
    if (cell->type == SQLITE_INTEGER) return format_text("%" PRId64, cell->integer);
    bool typed = strlen(exact_number(cell->real).text) <= LONGEST_TYPED_NUMBER;
    return markup_number(cell->real, typed ? DBL_DIG : ROUNDED_DIGITS);
}

char *label_for_setting(const char *column, const table_cell *cell) {
    static const char *const adjectives_of[] = {"a0", "start", "dual_init"};
    char *symbol = label_for_legend(column, false), *value = label_for_cell(cell), *label = NULL;
    bool adjective = false;
    for (size_t i = 0; i < COUNT(adjectives_of); i++)
        adjective |= strcasecmp(column, adjectives_of[i]) == 0;
    if (cell->type == SQLITE_NULL)
        label = format_text("no %s", symbol);
    else if (strcasecmp(column, "seed") == 0)
        label = format_text("seed %s", value);
    else if (cell->type != SQLITE_TEXT)
        label = format_text("%s = %s", symbol, value);
    else
        label = adjective ? format_text("%s %s", value, symbol) : copy_text(value);
    free(symbol);
    free(value);
    return label;
}
