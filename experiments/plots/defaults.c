/* The plots of a sweep that has no [plot] section. */
#include "plots/plot.h"

#include "store/columns.h"
#include "store/sql.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    TRACED_SEEDS = 20, /* if nothing else varies; otherwise one seed shows the settings best */
    MAPPED_VALUES = 4  /* that two parameters each need to be worth a heat map */
};

static const char *const histograms[] = {"status", "iterations", "rises", "c_max",
                                         "recovery_error"};

#define NO_PARAMETER parameter_count

/* How well a parameter would do as an x axis: ρ best, then numbers, and the more values the better.
 * Zero if it does not vary. Methods are better compared as curves, and take their own keys along.
 */
static double fitness(const sweep *config, parameter_id id) {
    double values = (double)config->axes[id].count;
    if (values < 2 || id == PARAMETER_SEED || id == PARAMETER_START_SEED) return 0;
    if (is_method_key(id) && config->axes[PARAMETER_METHOD].count > 1)
        return id == PARAMETER_METHOD ? 1 : 0;
    bool number = parameters[id].type == TYPE_REAL || parameters[id].type == TYPE_WHOLE;
    return (id == PARAMETER_RHO) + number + 1 + values / (values + 1);
}

static parameter_id fittest(const sweep *config, parameter_id except) {
    parameter_id best = NO_PARAMETER;
    for (parameter_id id = 0; id < parameter_count; id++)
        if (id != except &&
            fitness(config, id) > (best == NO_PARAMETER ? 0 : fitness(config, best)))
            best = id;
    return best;
}

static void put_traces(const sweep *config, bool settings_vary, FILE *out) {
    char *seeds = format_text("where = seed IS NULL OR seed IN (SELECT DISTINCT seed FROM runs "
                              "WHERE sweep = :sweep AND seed NOT NULL ORDER BY seed LIMIT %d)",
                              settings_vary ? 1 : TRACED_SEEDS);
    /* One method's swings would hide the others. */
    const char *panels =
        config->axes[PARAMETER_METHOD].count > 1 ? "panels = method, y\n" : "panels = y\n";
    fprintf(out, "[plot lagrangian]\ntype = trace\ny = lagrangian, dl\n%s%s\n", panels, seeds);
    fprintf(out, "[plot distances]\ntype = trace\ny = dx, consensus\n%s%s\n",
            config->run_count == 1 ? "" : panels, seeds);
    if (config->iterates) fprintf(out, "[plot path]\ntype = path\n%s\n", seeds);
    free(seeds);
}

static bool has_seeds(const sweep *config) {
    return config->axes[sweep_pooled_key(config)].count > 1;
}

/* Against x, or as a histogram if there is none. */
static void put_metric(const char *name, parameter_id x, FILE *out) {
    if (x == NO_PARAMETER)
        fprintf(out, "[plot %s]\ntype = histogram\nx = %s\n", name, name);
    else
        fprintf(out, "[plot %s]\ntype = summary\nx = %s\ny = %s\n", name, parameters[x].name, name);
}

/* The database names them, since this build may lack the method or family. They are the columns
 * that are neither keys nor the laboratory's own. Those of other sweeps make empty plots. */
static bool put_method_metrics(sqlite3 *db, parameter_id x, FILE *out, fault *f) {
    word_list names = {0};
    bool done = sql_texts(db,
                          "SELECT name FROM pragma_table_info('runs') "
                          "WHERE type = 'REAL' AND name NOT GLOB '*[^A-Za-z0-9_]*'",
                          NULL, &names, f);
    for (size_t i = 0; i < names.count; i++) {
        const column *own = run_columns;
        while (own->name && strcmp(own->name, names.items[i]) != 0) own++;
        if (own->name || parameter_named(names.items[i]) < parameter_count) continue;
        put_metric(names.items[i], x, out);
        fprintf(out, "where = \"%s\" NOT NULL\n", names.items[i]);
    }
    word_list_free(&names);
    return done;
}

/* The metrics of a single run say more than shares of one. */
static void put_summaries(const sweep *config, parameter_id x, const char *statuses, FILE *out) {
    bool seeds = has_seeds(config);
    const char *name = parameters[x].name;
    if (x == PARAMETER_METHOD && !seeds)
        put_metric("status", NO_PARAMETER, out);
    else
        fprintf(out, "[plot status]\ntype = summary\nx = %s\ny = %s\n", name, statuses);
    put_metric(seeds ? "monotone" : "rises", x, out);
    put_metric("iterations", x, out);
    fprintf(out, "[plot outcome]\ntype = summary\nx = %s\ny = objective, violation\npanels = y\n",
            name);
    put_metric("recovery_error", x, out);
    if (config->axes[PARAMETER_METHOD].count > 1 &&
        (seeds || config->axes[PARAMETER_FILE].count > 1))
        fputs("[plot profile]\ntype = profile\n", out);
    parameter_id y = fittest(config, x);
    if (y != NO_PARAMETER && config->axes[x].count >= MAPPED_VALUES &&
        config->axes[y].count >= MAPPED_VALUES)
        fprintf(out,
                "[plot monotone-map]\ntype = heatmap\nx = %s\ny = %s\nvalue = share_monotone\n",
                name, parameters[y].name);
}

/* Such as "share_converged,share_diverged": the statuses that occur. */
static const char STATUSES[] = "SELECT ifnull(group_concat('share_' || status), 'share_converged') "
                               "FROM (SELECT DISTINCT status FROM runs WHERE sweep = ? ORDER BY 1)";

static bool took_steps(const char *statuses) {
    return strstr(statuses, "converged") || strstr(statuses, "diverged") ||
           strstr(statuses, "iteration_limit");
}

bool default_plots(sqlite3 *db, const sweep *config, config_file *plots, fault *f) {
    *plots = (config_file){0};
    parameter_id x = fittest(config, NO_PARAMETER);
    word_list answer = {0};
    bool done = sql_texts(db, STATUSES, config->name, &answer, f);
    if (done) {
        const char *statuses = answer.items[0];
        text_stream sections;
        FILE *out = text_stream_open(&sections);
        bool traced = config->trace != TRACE_NONE && took_steps(statuses);
        if (traced) put_traces(config, x != NO_PARAMETER, out);
        if (x != NO_PARAMETER) put_summaries(config, x, statuses, out);
        size_t wanted = config->run_count > 1 ? COUNT(histograms) : !traced;
        for (size_t i = 0; x == NO_PARAMETER && i < wanted; i++) put_metric(histograms[i], x, out);
        if (x == PARAMETER_METHOD && has_seeds(config)) x = NO_PARAMETER;
        if (config->run_count > 1 &&
            (config->axes[PARAMETER_METHOD].entry || config->axes[PARAMETER_FAMILY].entry))
            done = put_method_metrics(db, x, out, f);
        char *text = text_stream_close(&sections);
        done = done && ini_parse("the default plots", text, plots, f);
        free(text);
    }
    word_list_free(&answer);
    return done;
}
