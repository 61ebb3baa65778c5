/* What is recorded of a run and of a step. The schema, the views and the inserts all follow from
 * the two tables behind this header: to record one more figure, add a line to columns.c. */
#ifndef STORE_COLUMNS_H
#define STORE_COLUMNS_H

#include "config/parameters.h"

#include <cadmm.h>
#include <sqlite3.h>

typedef struct {
    double *values; /* NULL if the run has none */
    size_t count;
} vector;

/* A finished run's figures. Objectives and bounds are in a problem file's own sense. */
typedef struct {
    cadmm_result result; /* less its arrays, which are below */
    double lambda_min, lambda_max, upper_bound;
    char *message;
    vector x, multipliers, bound_multipliers, ray, ray_origin;
} run_figures;

typedef struct {
    const char *name; /* NULL ends a table */
    const char *type;
    size_t offset; /* of what `bind` is given, in the struct that the table describes */
    void (*bind)(sqlite3_stmt *statement, int place, const void *field);
} column;

extern const column figure_columns[], vector_columns[]; /* of run_figures */
extern const column step_columns[];                     /* of cadmm_row */

/* These bind to the statement's parameters from `place` on, and return the next free place. */
int bind_columns(sqlite3_stmt *statement, int place, const column *table, const void *record);
int bind_parameter(sqlite3_stmt *statement, int place, const run_parameters *run, parameter_id id);

#endif
