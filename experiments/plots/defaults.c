/* The plots of a sweep that has no [plot] section. They are written as such sections, and one that
 * turns out empty is dropped later. */
#include "plots/plot.h"

#include "config/column_names.h"
#include "store/columns.h"
#include "store/sql.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    TRACED_SEEDS = 20,     /* These are drawn if nothing else varies, and otherwise one seed is. */
    FEWEST_MAP_VALUES = 4, /* Two parameters get a heat map if each has so many values. */
    MOST_PATH_SEEDS = 6    /* Each seed's problem takes a panel. */
};

static const char *const histograms[] = {"status", "iterations", "rises", "c_max",
                                         "recovery_error"};

#define NO_PARAMETER parameter_count

typedef struct {
    sqlite3 *db;
    const sweep *config;
    fault *f;
    arena memory;
    FILE *out;
    const char *statuses, *regimes; /* those that occur, as in "share_converged,share_diverged" */
} survey;

/* ---- What the sweep holds ------------------------------------------------------------------ */

static bool list_shares(survey *s, const char *of_column, const char **shares) {
    const char *sql = ARENA_TEXT(&s->memory,
                                 "SELECT DISTINCT 'share_' || %s FROM runs "
                                 "WHERE sweep = ? AND %s NOT NULL ORDER BY 1",
                                 of_column, of_column);
    word_list names = {0};
    bool done = sql_texts(s->db, sql, s->config->name, &names, s->f);
    *shares = "";
    for (size_t i = 0; i < names.count; i++)
        *shares = ARENA_TEXT(&s->memory, "%s%s%s", *shares, i ? "," : "", names.items[i]);
    word_list_free(&names);
    return done;
}

static bool took_steps(const survey *s) {
    return strstr(s->statuses, "converged") || strstr(s->statuses, "diverged") ||
           strstr(s->statuses, "iteration_limit");
}

static bool has_seeds(const survey *s) {
    return sweep_setting_count(s->config, sweep_pooled_key(s->config)) > 1;
}

/* How well a parameter would do as an x axis: ρ best, then numbers, and the more values the better.
 * It is zero for one that does not vary. Methods and their keys are better compared as curves. */
static double merit_as_axis(const survey *s, parameter_id id) {
    double values = (double)sweep_setting_count(s->config, id);
    if (values < 2 || id == PARAMETER_SEED || id == PARAMETER_START_SEED) return 0;
    if (is_method_key(id) && s->config->axes[PARAMETER_METHOD].count > 1)
        return id == PARAMETER_METHOD ? 1 : 0;
    bool number = parameters[id].type == TYPE_REAL || parameters[id].type == TYPE_WHOLE;
    return (id == PARAMETER_RHO) + number + 1 + values / (values + 1);
}

static parameter_id best_axis(const survey *s, parameter_id except) {
    parameter_id best = NO_PARAMETER;
    for (parameter_id id = 0; id < parameter_count; id++)
        if (id != except &&
            merit_as_axis(s, id) > (best == NO_PARAMETER ? 0 : merit_as_axis(s, best)))
            best = id;
    return best;
}

/* ---- The sections -------------------------------------------------------------------------- */

static void put_lowest_seeds(const survey *s, int count) {
    const char *seed = parameters[sweep_pooled_key(s->config)].name;
    fprintf(s->out,
            "where = %s IS NULL OR %s IN (SELECT DISTINCT %s FROM runs "
            "WHERE sweep = :sweep AND %s NOT NULL ORDER BY 1 LIMIT %d)\n",
            seed, seed, seed, seed, count);
}

static void put_traces(const survey *s, bool settings_vary) {
    /* One method's swings would hide the others. */
    const char *panels =
        s->config->axes[PARAMETER_METHOD].count > 1 ? "panels = method, y\n" : "panels = y\n";
    fprintf(s->out, "[plot lagrangian]\ntype = trace\ny = lagrangian, dl\n%s", panels);
    put_lowest_seeds(s, settings_vary ? 1 : TRACED_SEEDS);
    fprintf(s->out, "[plot distances]\ntype = trace\ny = dx, consensus\n%s",
            s->config->run_count == 1 ? "" : panels);
    put_lowest_seeds(s, settings_vary ? 1 : TRACED_SEEDS);
    if (!s->config->iterates) return;
    fputs("[plot path]\ntype = path\n", s->out);
    put_lowest_seeds(s, MOST_PATH_SEEDS);
}

/* Plots `y` against x, or makes a histogram of the column `name` if there is no x. */
static void put_plot(const survey *s, const char *name, parameter_id x, const char *y) {
    if (x == NO_PARAMETER)
        fprintf(s->out, "[plot %s]\ntype = histogram\nx = %s\n", name, name);
    else
        fprintf(s->out, "[plot %s]\ntype = summary\nx = %s\ny = %s\n", name, parameters[x].name, y);
}

static void put_metric(const survey *s, const char *name, parameter_id x) {
    put_plot(s, name, x, name);
}

static void put_regimes(const survey *s, parameter_id x) {
    if (!*s->regimes) return;
    put_plot(s, "regime", x, s->regimes);
    fputs("title = Why runs hit the iteration limit\n", s->out);
    if (x == NO_PARAMETER) fputs("where = status = 'iteration_limit'\n", s->out);
}

/* The metrics of methods and families are the columns that are neither keys nor built in. The
 * database names them, since this build may lack the method. */
static bool put_declared_metrics(const survey *s, parameter_id x) {
    word_list names = {0};
    bool done = sql_texts(s->db,
                          "SELECT name FROM pragma_table_info('runs') "
                          "WHERE type = 'REAL' AND name NOT GLOB '*[^A-Za-z0-9_]*'",
                          NULL, &names, s->f);
    for (size_t i = 0; i < names.count; i++) {
        const column *own = run_columns;
        while (own->name && strcmp(shown_name(own->name), names.items[i]) != 0) own++;
        if (own->name || parameter_named(names.items[i]) < parameter_count) continue;
        put_metric(s, names.items[i], x);
        fprintf(s->out, "where = \"%s\" NOT NULL\n", names.items[i]);
    }
    word_list_free(&names);
    return done;
}

/* Without seeds a share is 0 or 1, so a run's own metrics are shown in its place. */
static void put_summaries(const survey *s, parameter_id x) {
    bool seeds = has_seeds(s);
    parameter_id of_shares = x == PARAMETER_METHOD && !seeds ? NO_PARAMETER : x;
    put_plot(s, "status", of_shares, *s->statuses ? s->statuses : "share_converged");
    put_regimes(s, of_shares);
    put_metric(s, seeds ? "monotone" : "rises", x);
    put_metric(s, "iterations", x);
    put_plot(s, "outcome", x, "objective, violation\npanels = y");
    put_metric(s, "recovery_error", x);
    if (s->config->axes[PARAMETER_METHOD].count > 1 &&
        (seeds || s->config->axes[PARAMETER_FILE].count > 1))
        fputs("[plot profile]\ntype = profile\n", s->out);
    parameter_id y = best_axis(s, x);
    if (y != NO_PARAMETER && sweep_setting_count(s->config, x) >= FEWEST_MAP_VALUES &&
        sweep_setting_count(s->config, y) >= FEWEST_MAP_VALUES)
        fprintf(s->out,
                "[plot monotone-map]\ntype = heatmap\nx = %s\ny = %s\nvalue = share_monotone\n",
                parameters[x].name, parameters[y].name);
}

static bool put_plots(const survey *s) {
    const sweep *config = s->config;
    parameter_id x = best_axis(s, NO_PARAMETER);
    bool traced = config->trace != TRACE_NONE && took_steps(s);
    if (traced) put_traces(s, x != NO_PARAMETER);
    if (x != NO_PARAMETER) put_summaries(s, x);
    size_t wanted = config->run_count > 1 ? COUNT(histograms) : !traced;
    for (size_t i = 0; x == NO_PARAMETER && i < wanted; i++) put_metric(s, histograms[i], x);
    if (config->run_count == 1) return true;
    if (x == NO_PARAMETER) put_regimes(s, x);
    return !(config->axes[PARAMETER_METHOD].entry || config->axes[PARAMETER_FAMILY].entry) ||
           put_declared_metrics(s, x == PARAMETER_METHOD && has_seeds(s) ? NO_PARAMETER : x);
}

bool default_plots(sqlite3 *db, const sweep *config, config_file *plots, fault *f) {
    *plots = (config_file){0};
    text_stream sections;
    survey s = {db, config, f, .out = text_stream_open(&sections)};
    bool done = list_shares(&s, "status", &s.statuses) &&
                list_shares(&s, shown_name("__regime"), &s.regimes) && put_plots(&s);
    const char *text = arena_keep(&s.memory, text_stream_close(&sections));
    done = done && ini_parse("the default plots", text, plots, f);
    arena_free(&s.memory);
    return done;
}
