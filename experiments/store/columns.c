#include "store/columns.h"

#include "config/column_names.h"
#include "store/sql.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* SQLite stores NaN, the core's mark for a metric that does not exist, as NULL. */
static void bind_real(sqlite3_stmt *statement, int place, const void *field) {
    sqlite3_bind_double(statement, place, *(const double *)field);
}

static void bind_count(sqlite3_stmt *statement, int place, const void *field) {
    sqlite3_bind_int64(statement, place, *(const int64_t *)field);
}

static void bind_flag(sqlite3_stmt *statement, int place, const void *field) {
    sqlite3_bind_int(statement, place, *(const bool *)field);
}

static void bind_text(sqlite3_stmt *statement, int place, const void *field) {
    sql_bind_text(statement, place, *(char *const *)field);
}

static void bind_status(sqlite3_stmt *statement, int place, const void *field) {
    sql_bind_text(statement, place, cadmm_status_name(*(const cadmm_status *)field));
}

static void bind_boundedness(sqlite3_stmt *statement, int place, const void *field) {
    sql_bind_text(statement, place, cadmm_boundedness_name(*(const cadmm_boundedness *)field));
}

static void bind_regime(sqlite3_stmt *statement, int place, const void *field) {
    cadmm_regime regime = *(const cadmm_regime *)field;
    sql_bind_text(statement, place, regime ? cadmm_regime_name(regime) : NULL);
}

static void bind_period(sqlite3_stmt *statement, int place, const void *field) {
    if (*(const int64_t *)field)
        bind_count(statement, place, field);
    else
        sqlite3_bind_null(statement, place);
}

static void bind_verdict(sqlite3_stmt *statement, int place, const void *field) {
    sql_bind_text(statement, place, cadmm_verdict_name(*(const cadmm_verdict *)field));
}

static void bind_true(sqlite3_stmt *statement, int place, const void *unused) {
    (void)unused;
    sqlite3_bind_int(statement, place, true);
}

static void bind_numerics(sqlite3_stmt *statement, int place, const void *unused) {
    (void)unused;
    sqlite3_bind_int(statement, place, CADMM_NUMERICS_VERSION);
}

static void bind_if_known(sqlite3_stmt *statement, int place, bool known, bool flag) {
    if (known)
        sqlite3_bind_int(statement, place, flag);
    else
        sqlite3_bind_null(statement, place);
}

static void bind_monotone(sqlite3_stmt *statement, int place, const void *field) {
    const cadmm_result *result = field;
    bind_if_known(statement, place, result->judged > 0, result->rises == 0);
}

static void bind_exact(sqlite3_stmt *statement, int place, const void *field) {
    const run_metrics *run = field;
    bool certified = run->ray.values || !isnan(run->result.lower_bound) || !isnan(run->upper_bound);
    bind_if_known(statement, place, certified, run->result.exact);
}

static void bind_rise(sqlite3_stmt *statement, int place, const void *field) {
    const cadmm_row *row = field;
    bind_if_known(statement, place, row->k >= 2, row->rise);
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "vectors are stored little-endian");

static void bind_vector(sqlite3_stmt *statement, int place, const void *field) {
    const vector *v = field;
    sqlite3_bind_blob64(statement, place, v->values, v->count * sizeof(double), SQLITE_STATIC);
}

/* A column has the name of its field. A new one needs the prefix of config/column_names.h. */
#define COLUMN(label, field, kind, binder)                                                         \
    .name = (label), .type = (kind), .offset = offsetof(run_metrics, field), .bind = (binder)
#define RESULT(field, kind, binder) COLUMN(#field, result.field, kind, binder)
#define METRIC(field, kind, binder) COLUMN(#field, field, kind, binder)
#define SDR(field, kind, binder)                                                                   \
    COLUMN("sdr_" #field, sdr.field, kind, binder), .analysis = ANALYSIS_SDR
#define STABILITY(field, kind)                                                                     \
    COLUMN(#field, stability.field, kind, bind_real), .analysis = ANALYSIS_STABILITY
#define STEP(field, kind, binder) #field, kind, offsetof(cadmm_row, field), .bind = (binder)

const column run_columns[] = {
    {RESULT(status, "TEXT", bind_status)},
    {METRIC(message, "TEXT", bind_text)},
    {RESULT(iterations, "INTEGER", bind_count)},
    {RESULT(objective, "REAL", bind_real)},
    {RESULT(violation, "REAL", bind_real)},
    {RESULT(lagrangian, "REAL", bind_real)},
    {RESULT(l_min, "REAL", bind_real)},
    {COLUMN("monotone", result, "INTEGER", bind_monotone)},
    {RESULT(rises, "INTEGER", bind_count)},
    {RESULT(max_rise, "REAL", bind_real)},
    {RESULT(first_step_rise, "REAL", bind_real)},
    {RESULT(boundedness, "TEXT", bind_boundedness)},
    {METRIC(lambda_min, "REAL", bind_real)},
    {METRIC(lambda_max, "REAL", bind_real)},
    {RESULT(c_max, "REAL", bind_real)},
    {RESULT(c_median, "REAL", bind_real)},
    {RESULT(c_stat, "REAL", bind_real)},
    {RESULT(rho_paper, "REAL", bind_real)},
    {RESULT(rho_safe, "REAL", bind_real)},
    {RESULT(rho_fixed_point, "REAL", bind_real)},
    {RESULT(lower_bound, "REAL", bind_real)},
    {METRIC(upper_bound, "REAL", bind_real)},
    {RESULT(proven_optimal, "INTEGER", bind_flag)},
    {RESULT(recovery_error, "REAL", bind_real)},
    {"exact", "INTEGER", .bind = bind_exact},
    {RESULT(feasible, "INTEGER", bind_flag)},
    {RESULT(rate, "REAL", bind_real)},
    {RESULT(jumps, "INTEGER", bind_count)},
    {COLUMN("__seconds", seconds, "REAL", bind_real)},
    {COLUMN("__regime", result.regime, "TEXT", bind_regime)},
    {COLUMN("__period", result.period, "INTEGER", bind_period)},
    {SDR(bound, "REAL", bind_real)},
    {STABILITY(rate_predicted, "REAL")},
    {STABILITY(rho_stable, "REAL")},
    {STABILITY(rho_best, "REAL")},
    {STABILITY(local_minimum, "INTEGER")},

    {"numerics", "INTEGER DEFAULT 1", .bind = bind_numerics, .hidden = true},
    {METRIC(maximize, "INTEGER", bind_flag), .hidden = true},
    {COLUMN("__objective_scale", result.objective_scale, "REAL", bind_real), .hidden = true},
    {COLUMN("__family_source", family_source, "TEXT", bind_text), .hidden = true},
    {"stability_done", "INTEGER", .bind = bind_true, ANALYSIS_STABILITY, .hidden = true},
    {SDR(verdict, "TEXT", bind_verdict), .hidden = true},
    {SDR(exact, "INTEGER", bind_flag), .hidden = true},
    {METRIC(x, "BLOB", bind_vector), .hidden = true},
    {METRIC(multipliers, "BLOB", bind_vector), .hidden = true},
    {METRIC(bound_multipliers, "BLOB", bind_vector), .hidden = true},
    {METRIC(ray, "BLOB", bind_vector), .hidden = true},
    {METRIC(ray_origin, "BLOB", bind_vector), .hidden = true},
    {SDR(multipliers, "BLOB", bind_vector), .hidden = true},
    {SDR(bound_multipliers, "BLOB", bind_vector), .hidden = true},
    {SDR(box_multipliers, "BLOB", bind_vector), .hidden = true},
    {SDR(ray, "BLOB", bind_vector), .hidden = true},
    {SDR(ray_origin, "BLOB", bind_vector), .hidden = true},
    {0},
};

const column step_columns[] = {
    {STEP(k, "INTEGER", bind_count)},
    {STEP(lagrangian, "REAL", bind_real)},
    {STEP(objective, "REAL", bind_real)},
    {STEP(dx, "REAL", bind_real)},
    {STEP(consensus, "REAL", bind_real)},
    {STEP(c_ratio, "REAL", bind_real)},
    {STEP(dl_z, "REAL", bind_real)},
    {STEP(dl_x, "REAL", bind_real)},
    {STEP(dl_u, "REAL", bind_real)},
    {"rise", "INTEGER", .bind = bind_rise},
    {0},
};

vector copy_vector(const double *values, size_t count) {
    if (!values || !count) return (vector){0};
    return (vector){memcpy(allocate(count, sizeof *values), values, count * sizeof *values), count};
}

run_metrics metrics_empty(void) {
    run_metrics empty = {.stability = CADMM_DEFAULT_STABILITY};
    for (const column *each = run_columns; each->name; each++)
        if (each->bind == bind_real) *(double *)((char *)&empty + each->offset) = NAN;
    return empty;
}

static vector vector_of(const run_metrics *metrics, const column *which) {
    if (which->bind != bind_vector) return (vector){0};
    return *(const vector *)((const char *)metrics + which->offset);
}

void metrics_free(run_metrics *metrics) {
    for (const column *each = run_columns; each->name; each++)
        free(vector_of(metrics, each).values);
    free(metrics->method_metrics.values);
    free(metrics->family_metrics.values);
    free(metrics->message);
}

sdr_metrics sdr_metrics_copy(const sdr_metrics *sdr) {
    sdr_metrics copy = *sdr;
    vector *const vectors[] = {&copy.multipliers, &copy.bound_multipliers, &copy.box_multipliers,
                               &copy.ray,         &copy.ray_origin,        NULL};
    for (size_t i = 0; vectors[i]; i++)
        *vectors[i] = copy_vector(vectors[i]->values, vectors[i]->count);
    return copy;
}

void sdr_metrics_free(sdr_metrics *sdr) {
    metrics_free(&(run_metrics){.sdr = *sdr});
    *sdr = (sdr_metrics){0};
}

size_t metrics_bytes(const run_metrics *metrics) {
    size_t count = metrics->method_metrics.count + metrics->family_metrics.count;
    for (const column *each = run_columns; each->name; each++)
        count += vector_of(metrics, each).count;
    return count * sizeof(double);
}

static word_list declared_metrics;

bool is_declared_metric(const char *name) {
    return word_list_has(&declared_metrics, name);
}

void add_declared_metric(const char *name) {
    if (!is_declared_metric(name)) word_list_add(&declared_metrics, copy_text(name));
}

const char *declared_metric_name(size_t index) {
    return index < declared_metrics.count ? declared_metrics.items[index] : NULL;
}

int bind_columns(sqlite3_stmt *statement, int place, const column *table, analysis_set analysis,
                 const void *record) {
    for (const column *each = table; each->name; each++)
        if (each->analysis == analysis)
            each->bind(statement, place++, (const char *)record + each->offset);
    return place;
}

int bind_declared_metrics(sqlite3_stmt *statement, int place, const cadmm_method *method,
                          const cadmm_family_info *family, const run_metrics *metrics) {
    vector of_method = metrics->method_metrics, of_family = metrics->family_metrics;
    for (size_t i = 0; i < declared_metrics.count; i++) {
        const char *name = declared_metrics.items[i];
        double value = NAN;
        for (size_t j = 0; j < of_method.count; j++)
            if (strcmp(cadmm_method_metric(method, j)->name, name) == 0)
                value = of_method.values[j];
        for (size_t j = 0; plain_name(name) != name && j < of_family.count; j++)
            if (strcmp(cadmm_family_metric(family, j)->name, plain_name(name)) == 0)
                value = of_family.values[j];
        sqlite3_bind_double(statement, place++, value);
    }
    return place;
}

int bind_parameter(sqlite3_stmt *statement, int place, const run_parameters *run, parameter_id id) {
    parameter_cell cell;
    parameter_to_cell(run, id, &cell);
    switch (cell.type) {
    case CELL_NULL:
        sqlite3_bind_null(statement, place);
        break;
    case CELL_INTEGER:
        sqlite3_bind_int64(statement, place, cell.integer);
        break;
    case CELL_REAL:
        sqlite3_bind_double(statement, place, cell.real);
        break;
    case CELL_TEXT:
        sqlite3_bind_text(statement, place, cell.text, -1,
                          cell.text == cell.digits ? SQLITE_TRANSIENT : SQLITE_STATIC);
        break;
    }
    return place + 1;
}
