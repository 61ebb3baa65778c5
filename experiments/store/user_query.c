#include "store/user_query.h"

#include "store/hints.h"
#include "support/machine.h"
#include "support/memory.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum {
    INSTRUCTIONS_BETWEEN_CHECKS = 1000, /* of the clock */
    /* The clock cannot stop a single call on a huge string. This still holds any config. */
    LONGEST_TIMED_VALUE = 4 << 20
};

static bool pragma_only_reads(const char *name, const char *argument) {
    static const char *const listings[] = {"table_info", "table_xinfo", "table_list", "quick_check",
                                           "integrity_check"};
    for (size_t i = 0; i < COUNT(listings); i++)
        if (sqlite3_stricmp(name, listings[i]) == 0) return true;
    return !argument && (sqlite3_stricmp(name, "user_version") == 0 ||
                         sqlite3_stricmp(name, "application_id") == 0);
}

static bool only_reads(int action, const char *first, const char *second) {
    switch (action) {
    case SQLITE_SELECT:
    case SQLITE_READ:
    case SQLITE_RECURSIVE:
        return true;
    case SQLITE_FUNCTION:
        return strcmp(second, "load_extension") != 0 && strcmp(second, "fts3_tokenizer") != 0;
    case SQLITE_PRAGMA:
        return pragma_only_reads(first, second);
    case SQLITE_UPDATE: /* SQLite asks this when it sets up a function such as json_each */
        return strcmp(first, "sqlite_master") == 0;
    default:
        return false;
    }
}

static int authorise(void *context, int action, const char *first, const char *second,
                     const char *database, const char *view) {
    (void)database, (void)view;
    if (only_reads(action, first, second)) return SQLITE_OK;
    ((user_query *)context)->denied = true;
    return SQLITE_DENY;
}

static int out_of_time(void *context) {
    return thread_cpu_seconds() > ((const user_query *)context)->deadline;
}

static void restrict_connection(user_query *query, sqlite3 *db) {
    query->denied = false;
    sqlite3_set_authorizer(db, authorise, query);
    if (query->seconds <= 0) return;
    query->deadline = thread_cpu_seconds() + query->seconds;
    sqlite3_progress_handler(db, INSTRUCTIONS_BETWEEN_CHECKS, out_of_time, query);
    sqlite3_limit(db, SQLITE_LIMIT_LENGTH, LONGEST_TIMED_VALUE);
}

static void release_connection(user_query *query, sqlite3 *db) {
    sqlite3_finalize(query->rows);
    query->rows = NULL;
    sqlite3_set_authorizer(db, NULL, NULL);
    sqlite3_progress_handler(db, 0, NULL, NULL);
    sqlite3_limit(db, SQLITE_LIMIT_LENGTH, INT_MAX);
}

static bool not_a_query(const user_query *query, fault *f) {
    return bad_input(f, "%s: this SQL may only read the database; write a SELECT", query->place);
}

static bool explain(const user_query *query, sqlite3 *db, fault *f) {
    int code = sqlite3_errcode(db);
    if (query->denied || strstr(sqlite3_errmsg(db), "because it is a view"))
        return not_a_query(query, f);
    if (code == SQLITE_INTERRUPT)
        return bad_input(f, "%s: the SQL was stopped after %g s of computing; ask for less",
                         query->place, query->seconds);
    if (code == SQLITE_IOERR || code == SQLITE_CORRUPT || code == SQLITE_BUSY)
        return sql_failed(db, f);
    char *error = sql_error_with_hint(db, query->sql);
    (void)bad_input(f, "%s: %s", query->place, error);
    free(error);
    return false;
}

static bool bind_sweep(const user_query *query, fault *f) {
    for (int i = 1; i <= sqlite3_bind_parameter_count(query->rows); i++) {
        const char *name = sqlite3_bind_parameter_name(query->rows, i);
        if (!query->sweep || !name || strcmp(name, ":sweep") != 0)
            return bad_input(f, "%s: the parameter %s has no value; %s", query->place,
                             name ? name : "?",
                             query->sweep ? "only :sweep has one" : "write the value itself");
        sql_bind_text(query->rows, i, query->sweep);
    }
    return true;
}

static bool prepare(user_query *query, sqlite3 *db, fault *f) {
    const char *rest = NULL;
    if (sqlite3_prepare_v2(db, query->sql, -1, &query->rows, &rest) != SQLITE_OK)
        return explain(query, db, f);
    if (!query->rows) return bad_input(f, "%s: the SQL is empty; write a SELECT", query->place);
    if (!sqlite3_stmt_readonly(query->rows)) return not_a_query(query, f);

    sqlite3_stmt *second = NULL;
    bool alone = sqlite3_prepare_v2(db, rest, -1, &second, NULL) == SQLITE_OK && !second;
    sqlite3_finalize(second);
    if (!alone)
        return bad_input(f, "%s: the SQL goes on after \";\"; give one statement", query->place);
    return bind_sweep(query, f);
}

bool user_query_start(user_query *query, sqlite3 *db, fault *f) {
    restrict_connection(query, db);
    if (prepare(query, db, f)) return true;
    release_connection(query, db);
    return false;
}

bool user_query_finish(user_query *query, fault *f) {
    sqlite3 *db = sqlite3_db_handle(query->rows);
    bool done = sqlite3_reset(query->rows) == SQLITE_OK || explain(query, db, f);
    release_connection(query, db);
    return done;
}
