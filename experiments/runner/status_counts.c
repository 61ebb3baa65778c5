#include "runner/status_counts.h"

#include "query/print.h"
#include "store/schema.h"
#include "support/memory.h"

#include <cadmm.h>
#include <stdlib.h>

extern const char runner_status_counts_sql[];

enum { MOST_ROWS = 12 };

static bool is_empty(const table *t, size_t column) {
    for (size_t row = 0; row < table_row_count(t); row++) {
        const table_cell *cell = table_at(t, row, column);
        if (cell->type == SQLITE_TEXT ? *cell->text != '\0' : cell->integer != 0) return false;
    }
    return true;
}

static void add_cell(table *t, const table_cell *cell) {
    if (cell->type == SQLITE_INTEGER)
        table_add_integer(t, cell->integer);
    else if (cell->type == SQLITE_FLOAT)
        table_add_real(t, cell->real);
    else
        table_add_text(t, cell->type == SQLITE_TEXT ? cell->text : NULL);
}

/* From column `always` on, one that holds only zeros or empty texts is left out. */
static void print_without_zeros(const table *full, size_t always) {
    table shown = {0};
    bool *wanted = allocate(full->column_count, sizeof *wanted);
    for (size_t column = 0; column < full->column_count; column++) {
        wanted[column] = column < always || !is_empty(full, column);
        if (wanted[column]) table_add_column(&shown, full->names[column]);
    }
    for (size_t row = 0; row < table_row_count(full); row++)
        for (size_t column = 0; column < full->column_count; column++)
            if (wanted[column]) add_cell(&shown, table_at(full, row, column));
    print_table(&shown, FORMAT_TABLE, stdout);
    free(wanted);
    table_free(&shown);
}

/* Writes the SQL of a column such as "9 slow, 3 cycle", which divides up `iteration_limit`. */
static void select_regimes(FILE *sql) {
    fputs(", substr(''", sql);
    for (cadmm_regime each = CADMM_REGIME_SLOW; each <= CADMM_REGIME_IRREGULAR; each++) {
        const char *regime = cadmm_regime_name(each);
        fprintf(sql, " || ifnull(', ' || nullif(sum(_%s), 0) || ' %s', '')", regime, regime);
    }
    fputs(", 3) AS regimes", sql);
}

/* `first` gives the columns before the statuses, and `always` of those are shown even if zero. */
static bool print_counts(sqlite3 *db, const char *name, const char *first, size_t always,
                         const char *rest, fault *f) {
    text_stream stream;
    char *settings = schema_expand(runner_status_counts_sql);
    fprintf(text_stream_open(&stream), "%s SELECT %s", settings, first);
    for (cadmm_status each = CADMM_CONVERGED; each <= CADMM_NUMERICAL_ERROR; each++) {
        const char *status = cadmm_status_name(each);
        fprintf(stream.out, ", ifnull(sum(_%s), 0) AS %s", status, status);
    }
    if (name) select_regimes(stream.out);
    fprintf(stream.out, " %s", rest);
    char *sql = text_stream_close(&stream);

    sqlite3_stmt *rows;
    table full = {0};
    bool done = sql_prepare(db, sql, &rows, f);
    if (done) {
        sql_bind_text(rows, 1, name);
        table_add_columns_of(&full, rows);
        while (sql_next(rows)) table_add_row_of(&full, rows);
        done = sql_finish(rows, f);
    }
    if (done) print_without_zeros(&full, always);
    table_free(&full);
    free(sql);
    free(settings);
    return done;
}

bool print_status_counts(sqlite3 *db, const sweep *s, fault *f) {
    text_stream stream;
    FILE *names = text_stream_open(&stream);
    size_t axis_count = 0, rows = 1;
    for (parameter_id turn = 0; turn <= parameter_count; turn++) {
        /* The method goes first, and then ρ. */
        parameter_id id = turn ? (PARAMETER_RHO + turn - 1) % parameter_count : PARAMETER_METHOD;
        size_t values = turn && id == PARAMETER_METHOD ? 1 : sweep_setting_count(s, id);
        if (id == PARAMETER_SEED || id == PARAMETER_START_SEED || values < 2 ||
            rows * values > MOST_ROWS)
            continue;
        fprintf(names, "%s, ", parameters[id].name);
        axis_count++;
        rows *= values;
    }
    char *axes = text_stream_close(&stream);
    char *first = format_text("%ssum(runs) AS runs, sum(monotone) AS monotone", axes);
    char *rest = format_text("FROM settings GROUP BY %ssweep_id", axes);
    bool done = print_counts(db, s->name, first, axis_count + 2, rest, f);
    putchar('\n');
    free(rest);
    free(first);
    free(axes);
    return done;
}

bool print_sweeps(sqlite3 *db, fault *f) {
    const char *first = "name AS sweep, ifnull(sum(runs), 0) AS runs, "
                        "planned - ifnull(sum(runs), 0) AS missing";
    return print_counts(db, NULL, first, 2,
                        "FROM stored_sweeps LEFT JOIN settings USING (sweep_id) GROUP BY name", f);
}
