#include "store/user_query.h"

#include "config/values.h"
#include "support/machine.h"
#include "support/memory.h"
#include "support/suggest.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* ---- Cures for a table or a column that is not there ---------------------------------------- */

extern const char store_hints_sql[];

/* Offers the columns of the tables that `sql` names, or with NULL the tables. To free. NULL if
 * there is nothing to offer, or if the name is right and only out of place. */
static char *offer_names(sqlite3 *db, const char *sql, const char *typed) {
    fault unused;
    sqlite3_stmt *rows;
    if (!sql_prepare(db, store_hints_sql, &rows, &unused)) return NULL;
    sql_bind_text(rows, 1, sql);
    word_list names = {0};
    bool known = false;
    while (sql_next(rows)) {
        word_list_add(&names, copy_text(sql_text(rows, 0)));
        known |= strcasecmp(sql_text(rows, 0), typed) == 0;
    }
    sqlite3_finalize(rows);
    char *offer = names.count && !known ? suggest_or_list(typed, names.items, names.count) : NULL;
    word_list_free(&names);
    return offer;
}

/* The name that follows `start` in the error, without any "table." in front. NULL if the error
 * starts in another way. */
static const char *name_in(const char *error, const char *start) {
    if (strncmp(error, start, strlen(start)) != 0) return NULL;
    const char *dot = strrchr(error, '.');
    return dot ? dot + 1 : error + strlen(start);
}

/* The connection's last error, which `sql` caused, with a cure if one is known. To free. */
static char *sql_error_with_hint(sqlite3 *db, const char *sql) {
    bool for_shell = sql[strspn(sql, " \t\n")] == '.';
    char *error = copy_text(for_shell ? "a dot command is not SQL; SELECT from one of the tables"
                                      : sqlite3_errmsg(db));
    const char *table = for_shell ? "" : name_in(error, "no such table: ");
    const char *column = name_in(error, "no such column: ");
    char *offer = table    ? offer_names(db, NULL, table)
                  : column ? offer_names(db, sql, column)
                           : NULL;
    if (!offer) return error;
    char *whole = column ? format_text("%s; if it is text, quote it: '%s'; if a column, %s", error,
                                       column, offer)
                         : format_text("%s; %s", error, offer);
    free(offer);
    free(error);
    return whole;
}

/* ---- Running the query ---------------------------------------------------------------------- */

enum {
    INSTRUCTIONS_BETWEEN_CHECKS = 1000, /* SQLite runs this many between two looks at the clock. */
    /* The time limit cannot stop one function call on a huge string, so values are limited too. Any
     * stored config is shorter than this. */
    MAX_VALUE_BYTES = 4 << 20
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
    sqlite3_limit(db, SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES);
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
