/* What is recorded of a run and of a step. The schema, the views, the inserts and the upgrade of
 * older files all follow from the tables behind this header. */
#ifndef STORE_COLUMNS_H
#define STORE_COLUMNS_H

#include "config/sweep.h"

#include <cadmm.h>
#include <sqlite3.h>

typedef struct {
    double *values; /* NULL if the run has none */
    size_t count;
} vector;

vector copy_vector(const double *values, size_t count); /* `values` may be NULL */

/* What `analysis = sdr` proved of a problem. */
typedef struct {
    cadmm_verdict verdict;
    bool exact;
    double bound;
    vector multipliers, bound_multipliers, box_multipliers, ray, ray_origin;
} sdr_metrics;

sdr_metrics sdr_metrics_copy(const sdr_metrics *sdr);
void sdr_metrics_free(sdr_metrics *sdr);

/* A finished run. Objectives and bounds are in a problem file's own sense. */
typedef struct {
    cadmm_result result; /* less its arrays, which are below */
    double lambda_min, lambda_max, upper_bound;
    double seconds; /* of processor time */
    bool maximize;
    char *message;
    vector x, multipliers, bound_multipliers, ray, ray_origin, method_metrics, family_metrics;
    const char *family_source; /* the digest of the family's file, or NULL */
    sdr_metrics sdr;
    cadmm_stability stability;
} run_metrics;

/* Every real number is NaN, and there is no vector. */
run_metrics metrics_empty(void);
void metrics_free(run_metrics *metrics);
size_t metrics_bytes(const run_metrics *metrics); /* of its vectors */

typedef struct {
    const char *name; /* as it is stored; NULL ends a table */
    const char *type;
    size_t offset; /* of what `bind` is given, in the struct that the table describes */
    void (*bind)(sqlite3_stmt *statement, int place, const void *field);
    analysis_set analysis; /* the one that fills it in; 0 if the run itself does */
    bool hidden;           /* from the view `runs` */
} column;

extern const column run_columns[];  /* of run_metrics */
extern const column step_columns[]; /* of cadmm_row */

/* The further columns of a run, one for each name that some method or family gives a metric. These
 * take and give stored names. */
void add_declared_metric(const char *name);
bool is_declared_metric(const char *name);
const char *declared_metric_name(size_t index); /* NULL past the last */

/* These bind to the statement's parameters from `place` on, and return the next free place. */
int bind_columns(sqlite3_stmt *statement, int place, const column *table, analysis_set analysis,
                 const void *record);
int bind_declared_metrics(sqlite3_stmt *statement, int place, const cadmm_method *method,
                          const cadmm_family_info *family, const run_metrics *metrics);
int bind_parameter(sqlite3_stmt *statement, int place, const run_parameters *run, parameter_id id);

#endif
