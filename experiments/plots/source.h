/* The rows that a plot is made from, and the job of each column. */
#ifndef PLOTS_SOURCE_H
#define PLOTS_SOURCE_H

#include "plots/spec.h"
#include "query/table.h"

#define NO_COLUMN SIZE_MAX

typedef enum { FROM_RUNS, FROM_THRESHOLDS, FROM_QUERY } source_kind;
typedef enum { AS_IT_IS, SHARE, MEDIAN } statistic;

/* What is drawn against x, or as a colour. */
typedef struct {
    const char *name; /* as the plot spells it */
    statistic kind;
    size_t column;    /* in the rows; for a trace, in steps.sql */
    const char *word; /* a SHARE counts the cells that equal it, or if NULL those that are true */
    size_t low, high; /* the columns of an interval that came with the rows */
} measure;

typedef struct {
    size_t *each;
    size_t count;
} column_list;

typedef struct {
    source_kind kind;
    table rows;
    size_t x, y; /* a trace has no x here, and only a heat map has y */
    measure *measures;
    size_t measure_count;
    column_list by, panels;
} plot_source;

/* Finds the columns that the plot names, and checks its SQL. Free `source` whatever the answer. */
bool source_resolve(sqlite3 *db, const plot_spec *spec, plot_source *source, fault *f);

/* Then reads the rows. */
bool source_load(sqlite3 *db, const plot_spec *spec, plot_source *source, fault *f);
void source_free(plot_source *source);

/* Whether the config alone shows that all runs share this parameter. It then has no column. */
bool parameter_is_fixed(const sweep *config, parameter_id id);

/* In any letter case; NO_COLUMN if there is none. */
size_t column_named(const table *t, const char *name);

void column_list_add(column_list *list, size_t column);
bool column_list_has(const column_list *list, size_t column);

/* Runs SQL from the key's line of the config under the guard for users' SQL. Adds its columns to
 * `answer`, and its rows unless `columns_only`. */
bool ask_for_plot(sqlite3 *db, const plot_spec *spec, const char *key, const char *sql,
                  bool columns_only, table *answer, fault *f);

#endif
