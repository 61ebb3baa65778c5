#include "store/columns.h"

#include "store/sql.h"

/* SQLite stores NaN, the core's mark for a figure that does not exist, as NULL. */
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

static void bind_verdict(sqlite3_stmt *statement, int place, bool judged, bool verdict) {
    if (judged)
        sqlite3_bind_int(statement, place, verdict);
    else
        sqlite3_bind_null(statement, place);
}

static void bind_monotone(sqlite3_stmt *statement, int place, const void *field) {
    const cadmm_result *result = field;
    bind_verdict(statement, place, result->judged > 0, result->rises == 0);
}

static void bind_rise(sqlite3_stmt *statement, int place, const void *field) {
    const cadmm_row *row = field;
    bind_verdict(statement, place, row->k >= 2, row->rise);
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "vectors are stored little-endian");

static void bind_vector(sqlite3_stmt *statement, int place, const void *field) {
    const vector *v = field;
    sqlite3_bind_blob64(statement, place, v->values, v->count * sizeof(double), SQLITE_STATIC);
}

/* A column has the name of its field. */
#define RESULT(field, type, bind) #field, type, offsetof(run_figures, result.field), bind
#define FIGURE(field, type, bind) #field, type, offsetof(run_figures, field), bind
#define STEP(field, type, bind) #field, type, offsetof(cadmm_row, field), bind

const column figure_columns[] = {
    {RESULT(status, "TEXT", bind_status)},
    {FIGURE(message, "TEXT", bind_text)},
    {RESULT(iterations, "INTEGER", bind_count)},
    {RESULT(objective, "REAL", bind_real)},
    {RESULT(violation, "REAL", bind_real)},
    {RESULT(lagrangian, "REAL", bind_real)},
    {RESULT(l_min, "REAL", bind_real)},
    {"monotone", "INTEGER", offsetof(run_figures, result), bind_monotone},
    {RESULT(rises, "INTEGER", bind_count)},
    {RESULT(max_rise, "REAL", bind_real)},
    {RESULT(first_step_rise, "REAL", bind_real)},
    {RESULT(boundedness, "TEXT", bind_boundedness)},
    {FIGURE(lambda_min, "REAL", bind_real)},
    {FIGURE(lambda_max, "REAL", bind_real)},
    {RESULT(c_max, "REAL", bind_real)},
    {RESULT(c_median, "REAL", bind_real)},
    {RESULT(c_stat, "REAL", bind_real)},
    {RESULT(rho_paper, "REAL", bind_real)},
    {RESULT(rho_safe, "REAL", bind_real)},
    {RESULT(rho_fixed_point, "REAL", bind_real)},
    {RESULT(lower_bound, "REAL", bind_real)},
    {FIGURE(upper_bound, "REAL", bind_real)},
    {RESULT(proven_optimal, "INTEGER", bind_flag)},
    {RESULT(recovery_error, "REAL", bind_real)},
    {0},
};

const column vector_columns[] = {
    {FIGURE(x, "BLOB", bind_vector)},
    {FIGURE(multipliers, "BLOB", bind_vector)},
    {FIGURE(bound_multipliers, "BLOB", bind_vector)},
    {FIGURE(ray, "BLOB", bind_vector)},
    {FIGURE(ray_origin, "BLOB", bind_vector)},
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
    {"rise", "INTEGER", 0, bind_rise},
    {0},
};

int bind_columns(sqlite3_stmt *statement, int place, const column *table, const void *record) {
    for (const column *each = table; each->name; each++)
        each->bind(statement, place++, (const char *)record + each->offset);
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
