#include "claims/watch.h"

#include "config/parameters.h"
#include "store/sql.h"
#include "support/memory.h"
#include "support/text_stream.h"

#include <stdlib.h>
#include <string.h>

static const char *const views[] = {"runs", "iterations", "summary", "thresholds"};

typedef struct {
    char *sweep, *wording;
} shortfall;

struct watch {
    sqlite3 *db;
    shortfall *incomplete;
    size_t incomplete_count;

    bool read[COUNT(views)], chosen[COUNT(views)];
    const char *shortfall;
};

static void note_sweep(watch *w, const char *name) {
    for (size_t i = 0; !w->shortfall && i < w->incomplete_count; i++)
        if (strcmp(w->incomplete[i].sweep, name) == 0) w->shortfall = w->incomplete[i].wording;
}

static void note_view(bool seen[COUNT(views)], sqlite3_value *view) {
    size_t index = (size_t)sqlite3_value_int64(view);
    if (index < COUNT(views)) seen[index] = true;
}

/* cadmm_read(view) */
static void on_read(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    watch *w = sqlite3_user_data(call);
    note_view(w->read, values[0]);
    sqlite3_result_int(call, true);
}

/* cadmm_chosen(view, sweep, figure). The figure only ties the call to the table that has a row for
 * each row of the view, whatever the view joins it with. */
static void on_chosen(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    watch *w = sqlite3_user_data(call);
    note_view(w->chosen, values[0]);
    const char *sweep_name = (const char *)sqlite3_value_text(values[1]);
    if (sweep_name) note_sweep(w, sweep_name);
    sqlite3_result_int(call, true);
}

static bool chooses_rows(const char *column) {
    return parameter_named(column) != PARAMETER_COUNT || strcmp(column, "sweep") == 0 ||
           strcmp(column, "run_id") == 0 || strcmp(column, "k") == 0;
}

static bool has_column(sqlite3_stmt *columns, const char *name) {
    for (int i = 0; i < sqlite3_column_count(columns); i++)
        if (strcmp(sqlite3_column_name(columns, i), name) == 0) return true;
    return false;
}

/* Once SQLite has the tables that some conditions need, it tests the plain ones first, and those
 * with a correlated subquery last and in order. The report and every figure are such subqueries on
 * the same tables, the sweep's among them. So the report comes after the conditions that choose a
 * row and before those that question it. */
static char *shadow_of(size_t view, sqlite3_stmt *columns) {
    const char *sweep_column = has_column(columns, "sweep") ? "r.sweep" : "''", *figure = NULL;
    text_stream text;
    FILE *sql = text_stream_open(&text);
    fprintf(sql, "CREATE TEMP VIEW %s AS SELECT ", views[view]);
    for (int i = 0; i < sqlite3_column_count(columns); i++) {
        const char *column = sqlite3_column_name(columns, i);
        if (i > 0) fputs(", ", sql);
        if (!chooses_rows(column)) {
            fprintf(sql, "(SELECT r.%s WHERE length(%s) >= 0) AS ", column, sweep_column);
            if (!figure) figure = column;
        }
        fputs(column, sql);
    }
    fprintf(sql,
            " FROM main.%s AS r WHERE cadmm_read(%zu) AND (SELECT cadmm_chosen(%zu, %s, r.%s))",
            views[view], view, view, sweep_column, figure);
    return text_stream_close(&text);
}

static bool shadow(sqlite3 *db, size_t view, fault *f) {
    char *all = format_text("SELECT * FROM main.%s", views[view]), *create = NULL;
    sqlite3_stmt *columns;
    if (sql_prepare(db, all, &columns, f)) create = shadow_of(view, columns);
    bool done = sql_finish(columns, f) && create && sql_execute(db, create, f);
    free(create);
    free(all);
    return done;
}

static bool find_incomplete(watch *w, fault *f) {
    sqlite3_stmt *rows;
    if (!sql_prepare(w->db, "SELECT name, stored, planned FROM sweeps WHERE stored < planned",
                     &rows, f))
        return false;
    while (sql_next(rows)) {
        w->incomplete = reallocate(w->incomplete, w->incomplete_count + 1, sizeof *w->incomplete);
        w->incomplete[w->incomplete_count++] = (shortfall){
            copy_text(sql_text(rows, 0)),
            format_text(
                "sweep \"%s\" has only %s of its %s runs; run it again, or merge its shards",
                sql_text(rows, 0), sql_text(rows, 1), sql_text(rows, 2))};
    }
    return sql_finish(rows, f);
}

/* With NULL, takes the functions away. cadmm_read is marked deterministic so that SQLite calls it
 * once before it looks for rows, also when it finds none. */
static bool set_functions(sqlite3 *db, watch *w) {
    return sqlite3_create_function(db, "cadmm_read", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, w,
                                   w ? on_read : NULL, NULL, NULL) == SQLITE_OK &&
           sqlite3_create_function(db, "cadmm_chosen", 3, SQLITE_UTF8, w, w ? on_chosen : NULL,
                                   NULL, NULL) == SQLITE_OK;
}

watch *watch_start(sqlite3 *db, fault *f) {
    watch *w = allocate(1, sizeof *w);
    w->db = db;
    bool started = find_incomplete(w, f) && (set_functions(db, w) || sql_failed(db, f));
    for (size_t view = 0; started && view < COUNT(views); view++) started = shadow(db, view, f);
    if (started) return w;
    watch_stop(w);
    return NULL;
}

void watch_stop(watch *w) {
    if (!w) return;
    for (size_t view = 0; view < COUNT(views); view++) {
        char *drop = format_text("DROP VIEW IF EXISTS temp.%s", views[view]);
        sqlite3_exec(w->db, drop, NULL, NULL, NULL);
        free(drop);
    }
    set_functions(w->db, NULL);
    for (size_t i = 0; i < w->incomplete_count; i++) {
        free(w->incomplete[i].sweep);
        free(w->incomplete[i].wording);
    }
    free(w->incomplete);
    free(w);
}

void watch_reset(watch *w, const char *sweep_name) {
    memset(w->read, 0, sizeof w->read);
    memset(w->chosen, 0, sizeof w->chosen);
    w->shortfall = NULL;
    note_sweep(w, sweep_name);
}

const char *watch_empty_view(const watch *w) {
    for (size_t view = 0; view < COUNT(views); view++)
        if (w->read[view] && !w->chosen[view]) return views[view];
    return NULL;
}

const char *watch_shortfall(const watch *w) {
    return w->shortfall;
}
