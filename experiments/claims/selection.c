#include "claims/selection.h"

#include "config/parameters.h"
#include "store/upgrade.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static const char *const views[] = {"runs",    "iterations", "points",
                                    "summary", "thresholds", "problems"};

typedef struct {
    char *sweep, *wording;
} incomplete_sweep;

struct selection {
    sqlite3 *db;
    incomplete_sweep *incomplete;
    size_t incomplete_count;

    bool read[COUNT(views)], chosen[COUNT(views)];
    const char *missing_runs;
};

static void note_sweep(selection *s, const char *name) {
    for (size_t i = 0; !s->missing_runs && i < s->incomplete_count; i++)
        if (strcmp(s->incomplete[i].sweep, name) == 0) s->missing_runs = s->incomplete[i].wording;
}

static void note_view(bool seen[COUNT(views)], sqlite3_value *view) {
    size_t index = (size_t)sqlite3_value_int64(view);
    if (index < COUNT(views)) seen[index] = true;
}

/* The SQL function cadmm_read(view) notes that a claim reads the view. */
static void on_read(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    selection *s = sqlite3_user_data(call);
    note_view(s->read, values[0]);
    sqlite3_result_int(call, true);
}

/* The SQL function cadmm_chosen(view, sweep, metric) notes that a claim chose a row. The metric is
 * not used. It makes SQLite wait with the call until it has found a run, and not just a sweep. */
static void on_chosen(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    selection *s = sqlite3_user_data(call);
    note_view(s->chosen, values[0]);
    const char *sweep_name = (const char *)sqlite3_value_text(values[1]);
    if (sweep_name) note_sweep(s, sweep_name);
    sqlite3_result_int(call, true);
}

/* The views of steps have no parameters, so there a column may share its name with a key. */
static bool chooses_rows(const char *column, bool of_steps) {
    if (strcmp(column, "run_id") == 0) return true;
    if (of_steps) return strcmp(column, "k") == 0 || strcmp(column, "j") == 0;
    return parameter_named(column) != parameter_count || strcmp(column, "sweep") == 0;
}

static bool has_column(sqlite3_stmt *columns, const char *name) {
    for (int i = 0; i < sqlite3_column_count(columns); i++)
        if (strcmp(sqlite3_column_name(columns, i), name) == 0) return true;
    return false;
}

/* The SQL of a temporary view that gives the same rows as `query`, and reports those that a claim
 * chooses. It relies on the order in which SQLite tests conditions: plain ones first, and then
 * those with a correlated subquery, as they are written. So parameters stay plain columns, while
 * the call of cadmm_chosen and then each metric become such subqueries. The call is thus made after
 * the conditions that choose a row, and before those that ask about its results. */
static char *shadow_of(size_t view, const char *query, sqlite3_stmt *columns) {
    bool of_steps = !has_column(columns, "sweep");
    const char *sweep_column = of_steps ? "''" : "r.sweep", *metric = NULL;
    sqlite3_str *sql = sqlite3_str_new(NULL);
    sqlite3_str_appendf(sql, "DROP VIEW IF EXISTS temp.%s; CREATE TEMP VIEW %s AS SELECT ",
                        views[view], views[view]);
    for (int i = 0; i < sqlite3_column_count(columns); i++) {
        const char *column = sqlite3_column_name(columns, i);
        if (i > 0) sqlite3_str_appendall(sql, ", ");
        if (!chooses_rows(column, of_steps)) {
            sqlite3_str_appendf(sql, "(SELECT r.\"%w\" WHERE length(%s) >= 0) AS ", column,
                                sweep_column);
            if (!metric) metric = column;
        }
        sqlite3_str_appendf(sql, "\"%w\"", column);
    }
    sqlite3_str_appendf(
        sql, " FROM (%s) AS r WHERE cadmm_read(%d) AND (SELECT cadmm_chosen(%d, %s, r.%s))", query,
        (int)view, (int)view, sweep_column, metric);
    char *text = sqlite3_str_finish(sql);
    if (!text) out_of_memory();
    return text;
}

static bool shadow(sqlite3 *db, size_t view, fault *f) {
    char *query = view_query(db, views[view], f), *create = NULL;
    sqlite3_stmt *columns = NULL;
    if (query && sql_prepare(db, query, &columns, f)) create = shadow_of(view, query, columns);
    bool done = sql_finish(columns, f) && create && sql_execute(db, create, f);
    sqlite3_free(create);
    free(query);
    return done;
}

static bool find_incomplete(selection *s, fault *f) {
    sqlite3_stmt *rows;
    if (!sql_prepare(s->db, "SELECT name, stored, planned FROM sweeps WHERE stored < planned",
                     &rows, f))
        return false;
    while (sql_next(rows)) {
        s->incomplete = reallocate(s->incomplete, s->incomplete_count + 1, sizeof *s->incomplete);
        s->incomplete[s->incomplete_count++] = (incomplete_sweep){
            copy_text(sql_text(rows, 0)),
            format_text(
                "sweep \"%s\" has only %s of its %s runs; run it again, or merge its shards",
                sql_text(rows, 0), sql_text(rows, 1), sql_text(rows, 2))};
    }
    return sql_finish(rows, f);
}

/* With NULL, takes the functions away. cadmm_read is marked deterministic so that SQLite calls it
 * once before it looks for rows, also when it finds none. */
static bool set_functions(sqlite3 *db, selection *s) {
    return sqlite3_create_function(db, "cadmm_read", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, s,
                                   s ? on_read : NULL, NULL, NULL) == SQLITE_OK &&
           sqlite3_create_function(db, "cadmm_chosen", 3, SQLITE_UTF8, s, s ? on_chosen : NULL,
                                   NULL, NULL) == SQLITE_OK;
}

selection *selection_start(sqlite3 *db, fault *f) {
    selection *s = allocate(1, sizeof *s);
    s->db = db;
    bool started = find_incomplete(s, f) && (set_functions(db, s) || sql_failed(db, f));
    for (size_t view = 0; started && view < COUNT(views); view++) started = shadow(db, view, f);
    if (started) return s;
    selection_stop(s);
    return NULL;
}

void selection_stop(selection *s) {
    if (!s) return;
    for (size_t view = 0; view < COUNT(views); view++) {
        char *drop = format_text("DROP VIEW IF EXISTS temp.%s", views[view]);
        sqlite3_exec(s->db, drop, NULL, NULL, NULL);
        free(drop);
    }
    upgrade_connection(s->db, &(fault){0});
    set_functions(s->db, NULL);
    for (size_t i = 0; i < s->incomplete_count; i++) {
        free(s->incomplete[i].sweep);
        free(s->incomplete[i].wording);
    }
    free(s->incomplete);
    free(s);
}

void selection_reset(selection *s, const char *sweep_name) {
    memset(s->read, 0, sizeof s->read);
    memset(s->chosen, 0, sizeof s->chosen);
    s->missing_runs = NULL;
    note_sweep(s, sweep_name);
}

const char *selection_empty_view(const selection *s) {
    for (size_t view = 0; view < COUNT(views); view++)
        if (s->read[view] && !s->chosen[view]) return views[view];
    return NULL;
}

const char *selection_missing_runs(const selection *s) {
    return s->missing_runs;
}
