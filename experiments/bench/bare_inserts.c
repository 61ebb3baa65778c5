/* The least that it takes SQLite to store a sweep's traces: one prepared statement, one
 * transaction, the same table, and the rows already in memory.
 *
 *     bare_inserts FROM.db NEW.db       prints the seconds
 */
#include "support/machine.h"
#include "support/memory.h"

#include <math.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    char *definition;
    int columns;
    size_t count;
    double *values; /* NaN, which SQLite stores as NULL, for NULL */
} rows;

static void expect(sqlite3 *db, int code, int wanted) {
    if (code == wanted) return;
    fprintf(stderr, "bare_inserts: %s\n", sqlite3_errmsg(db));
    exit(EXIT_FAILURE);
}

static sqlite3_stmt *prepare(sqlite3 *db, const char *sql) {
    sqlite3_stmt *statement = NULL;
    expect(db, sqlite3_prepare_v2(db, sql, -1, &statement, NULL), SQLITE_OK);
    return statement;
}

static rows read_rows(const char *path) {
    sqlite3 *db = NULL;
    int code = sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE, NULL);
    expect(db, code, SQLITE_OK);
    sqlite3_stmt *table = prepare(db, "SELECT sql, (SELECT count(*) FROM stored_iterations) "
                                      "FROM sqlite_schema WHERE name = 'stored_iterations'");
    sqlite3_stmt *row = prepare(db, "SELECT * FROM stored_iterations");
    expect(db, sqlite3_step(table), SQLITE_ROW);
    rows all = {copy_text((const char *)sqlite3_column_text(table, 0)), sqlite3_column_count(row),
                (size_t)sqlite3_column_int64(table, 1), NULL};
    double *value = all.values = allocate(all.count * (size_t)all.columns, sizeof *value);
    while (sqlite3_step(row) == SQLITE_ROW)
        for (int j = 0; j < all.columns; j++)
            *value++ =
                sqlite3_column_type(row, j) == SQLITE_NULL ? NAN : sqlite3_column_double(row, j);
    sqlite3_finalize(table);
    sqlite3_finalize(row);
    sqlite3_close(db);
    return all;
}

static void insert_rows(const char *path, const rows *all) {
    sqlite3 *db = NULL;
    int code = sqlite3_open_v2(
        path, &db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL);
    expect(db, code, SQLITE_OK);
    expect(db, sqlite3_exec(db, "BEGIN", NULL, NULL, NULL), SQLITE_OK);
    expect(db, sqlite3_exec(db, all->definition, NULL, NULL, NULL), SQLITE_OK);
    char *sql = format_text("INSERT INTO stored_iterations VALUES (%.*s)", 2 * all->columns - 1,
                            "?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?");
    sqlite3_stmt *insert = prepare(db, sql);
    const double *value = all->values;
    for (size_t row = 0; row < all->count; row++) {
        for (int j = 1; j <= all->columns; j++) sqlite3_bind_double(insert, j, *value++);
        expect(db, sqlite3_step(insert), SQLITE_DONE);
        sqlite3_reset(insert);
    }
    expect(db, sqlite3_exec(db, "COMMIT", NULL, NULL, NULL), SQLITE_OK);
    sqlite3_finalize(insert);
    sqlite3_close(db);
    free(sql);
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: bare_inserts FROM.db NEW.db\n", stderr);
        return 2;
    }
    rows all = read_rows(argv[1]);
    double start = clock_seconds();
    insert_rows(argv[2], &all);
    printf("%.6f\n", clock_seconds() - start);
    free(all.definition);
    free(all.values);
    return 0;
}
