#include "store/schema.h"

#include "config/column_names.h"
#include "store/columns.h"
#include "support/memory.h"

#include <stdio.h>
#include <string.h>

extern const char store_share_sql[], store_half_width_sql[], store_median_sql[];

static const struct {
    const char *name, *sql;
} macros[] = {
    {"share", store_share_sql},
    {"half_width", store_half_width_sql},
    {"median", store_median_sql},
    {"counts", "count(*) AS runs, sum(monotone IS 1) AS _monotone, "
               "sum(status = 'converged') AS _converged, sum(status = 'diverged') AS _diverged, "
               "count(iterations) AS _with_iterations, count(c_max) AS _with_c_max, "
               "count(__seconds) AS _with___seconds"},
    /* `_series` lists the series that a row of `summary` pools, in 20 bytes each. */
    {"of_setting",
     "FROM stored_runs WHERE (sweep_id, rho) = (setting.sweep_id, setting.rho) AND series IN ("
     "WITH RECURSIVE slot(at) AS (SELECT 1 UNION ALL SELECT at + 20 FROM slot "
     "WHERE at + 20 < length(_series)) SELECT CAST(substr(_series, at, 20) AS INTEGER) FROM slot) "
     "AND position >= 0 AND $ NOT NULL"},
    {"z2", "3.841458820694124"}, /* the square of the normal distribution's 97.5% point */
};

typedef struct {
    FILE *out;
    bool typed, only_original, only_recent;
    size_t count;
} column_list;

static void add(column_list *list, const char *name, const char *type) {
    if (is_recent(name) ? list->only_original : list->only_recent) return;
    if (list->count++ || list->only_recent) fputs(list->typed ? ",\n    " : ", ", list->out);
    fputs(name, list->out);
    if (list->only_recent) fprintf(list->out, " AS %s", shown_name(name));
    if (list->typed) fprintf(list->out, " %s", type);
}

/* The runs of a file that lacks these two columns all have the paper's method and splitting. */
static const char *declared_type(parameter_id id) {
    if (id == PARAMETER_METHOD) return "TEXT DEFAULT 'admm'";
    return id == PARAMETER_COPIES ? "TEXT DEFAULT 'full'" : parameter_column_type(id);
}

static void add_parameters(column_list *list, parameter_id left_out) {
    for (parameter_id id = 0; id < parameter_count; id++)
        if (id != left_out) add(list, parameter_stored_name(id), declared_type(id));
}

/* In a group of runs, each of these gives its key's value, or NULL if the runs have several. */
static const char one_file[] =
    "(SELECT file WHERE __file_key IS NULL OR NOT EXISTS (SELECT 1 FROM stored_runs AS other "
    "WHERE (sweep_id, series, rho) = (stored_runs.sweep_id, stored_runs.series, stored_runs.rho) "
    "AND position >= 0 AND __file_key <> stored_runs.__file_key)) AS file";
static const char one_start[] = "CAST(CASE count(*) WHEN 1 THEN __start_seed END AS INTEGER)";

/* Every parameter but the seed, with `expression` in place of the one that may be pooled. */
static void add_setting_keys(column_list *list, parameter_id pooled, const char *expression) {
    for (parameter_id id = 0; id < parameter_count; id++)
        if (id != PARAMETER_SEED)
            add(list, id == pooled ? expression : parameter_stored_name(id), "");
}

static void add_declared_metrics(column_list *list) {
    for (size_t i = 0; declared_metric_name(i); i++) add(list, declared_metric_name(i), "REAL");
}

static void add_run_columns(column_list *list, bool hidden) {
    for (const column *each = run_columns; each->name; each++)
        if (each->hidden == hidden) add(list, each->name, each->type);
    if (!hidden) add_declared_metrics(list);
}

/* In the order in which bind_columns and bind_declared_metrics take them. */
static void add_results(column_list *list, const column *table, analysis_set analysis) {
    for (const column *each = table; each->name; each++)
        if (each->analysis == analysis) add(list, each->name, each->type);
    if (table == run_columns && !analysis) add_declared_metrics(list);
}

static bool is(const char *name, const char *wanted) {
    return strcmp(name, wanted) == 0;
}

static void print_list(FILE *out, const char *name, const char *part) {
    column_list list = {out, .typed = strstr(name, "_columns") != NULL,
                        .only_original = is(part, "original"), .only_recent = is(part, "recent")};
    if (is(name,
           "median_seconds")) /* Beside a method's `seconds`, it would pass for their median. */
        fputs(is_method_name("seconds") ? "__median_seconds" : shown_name("__median_seconds"), out);
    if (is(name, "parameters") || is(name, "parameter_columns"))
        add_parameters(&list, MOST_PARAMETERS);
    if (is(name, "parameters_but_seed")) add_parameters(&list, PARAMETER_SEED);
    if (is(name, "parameters_but_start_seed")) add_parameters(&list, PARAMETER_START_SEED);
    if (is(name, "keys_of_pooled_starts")) add_setting_keys(&list, PARAMETER_START_SEED, one_start);
    if (is(name, "setting_keys")) add_setting_keys(&list, PARAMETER_FILE, one_file);
    if (is(name, "parameters_but_rho")) add_parameters(&list, PARAMETER_RHO);
    if (is(name, "problem_keys_but_seed"))
        for (parameter_id id = 0; id < parameter_count; id++)
            if (names_the_problem(id) && id != PARAMETER_SEED)
                add(&list, parameter_stored_name(id), "");
    if (is(name, "metrics") || is(name, "metric_columns")) add_run_columns(&list, false);
    if (is(name, "hidden_columns")) add_run_columns(&list, true);
    if (is(name, "results")) add_results(&list, run_columns, 0);
    if (is(name, "sdr_results")) add_results(&list, run_columns, ANALYSIS_SDR);
    if (is(name, "stability_results")) add_results(&list, run_columns, ANALYSIS_STABILITY);
    if (is(name, "steps") || is(name, "step_columns")) add_results(&list, step_columns, 0);
}

static void expand(FILE *out, const char *sql, const char *argument,
                   const sql_insertion *insertions) {
    for (const char *at = sql; *at; at++) {
        if (*at == '$') {
            fputs(argument, out);
        } else if (*at == '{') {
            char name[32] = "", word[32] = "";
            sscanf(at, "{%31[a-z0-9_] %31[a-z0-9_$]", name, word);
            print_list(out, name, word);
            for (size_t i = 0; i < COUNT(macros); i++)
                if (is(name, macros[i].name))
                    expand(out, macros[i].sql, *word == '$' ? argument : word, insertions);
            for (const sql_insertion *each = insertions; each->name; each++)
                if (is(name, each->name)) fputs(each->text, out);
            at += strcspn(at, "}");
        } else {
            size_t plain = strcspn(at, "${");
            fwrite(at, 1, plain - (!at[plain] && at[plain - 1] == '\n'), out);
            at += plain - 1;
        }
    }
}

char *schema_expand_with(const char *sql, const sql_insertion *insertions) {
    text_stream stream;
    expand(text_stream_open(&stream), sql, "", insertions);
    return text_stream_close(&stream);
}

char *schema_expand(const char *sql) {
    return schema_expand_with(sql, &(sql_insertion){0});
}
