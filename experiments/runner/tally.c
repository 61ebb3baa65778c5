#include "runner/tally.h"

#include "query/print.h"
#include "support/memory.h"

#include <stdlib.h>

extern const char runner_counts_sql[];

enum { MOST_ROWS = 12 };

static bool all_zero(const table *t, size_t column) {
    for (size_t row = 0; row < table_row_count(t); row++)
        if (table_at(t, row, column)->integer != 0) return false;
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

/* The columns from `always` on are counts. */
static void print_without_zeros(const table *full, size_t always) {
    table shown = {0};
    bool *wanted = allocate(full->column_count, sizeof *wanted);
    for (size_t column = 0; column < full->column_count; column++) {
        wanted[column] = column < always || !all_zero(full, column);
        if (wanted[column]) table_add_column(&shown, full->names[column]);
    }
    for (size_t row = 0; row < table_row_count(full); row++)
        for (size_t column = 0; column < full->column_count; column++)
            if (wanted[column]) add_cell(&shown, table_at(full, row, column));
    print_table(&shown, FORMAT_TABLE, stdout);
    free(wanted);
    table_free(&shown);
}

/* Prints the `always` columns of `first`, and then those of counts.sql that are not all zero. */
static bool print_counts(sqlite3 *db, const char *first, size_t always, const char *rest,
                         const char *name, fault *f) {
    char *sql = format_text("SELECT %s,\n%s%s", first, runner_counts_sql, rest);
    sqlite3_stmt *rows;
    table full = {0};
    bool done = sql_prepare(db, sql, &rows, f);
    if (done) {
        if (name) sql_bind_text(rows, 1, name);
        table_add_columns_of(&full, rows);
        while (sql_next(rows)) table_add_row_of(&full, rows);
        done = sql_finish(rows, f);
    }
    if (done) print_without_zeros(&full, always);
    table_free(&full);
    free(sql);
    return done;
}

bool print_tally(sqlite3 *db, const sweep *s, fault *f) {
    char *axes = copy_text("");
    size_t axis_count = 0, rows = 1;
    for (parameter_id turn = 0; turn < PARAMETER_COUNT; turn++) {
        parameter_id id = (PARAMETER_RHO + turn) % PARAMETER_COUNT; /* ρ has the first claim */
        size_t values = s->axes[id].count;
        if (id == PARAMETER_SEED || values < 2 || rows * values > MOST_ROWS) continue;
        char *more = format_text("%s%s, ", axes, parameters[id].name);
        free(axes);
        axes = more;
        axis_count++;
        rows *= values;
    }
    char *first = format_text("%scount(*) AS runs, sum(monotone IS 1) AS monotone", axes);
    char *rest = format_text("FROM runs WHERE sweep = ? GROUP BY %ssweep", axes);
    bool done = print_counts(db, first, axis_count + 2, rest, s->name, f);
    putchar('\n');
    free(rest);
    free(first);
    free(axes);
    return done;
}

bool print_sweeps(sqlite3 *db, fault *f) {
    return print_counts(
        db, "name AS sweep, count(status) AS runs, planned - count(status) AS missing", 2,
        "FROM stored_sweeps AS sweep LEFT JOIN stored_runs AS run "
        "ON run.sweep_id = sweep.sweep_id AND position NOT NULL GROUP BY name",
        NULL, f);
}
