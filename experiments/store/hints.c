#include "store/hints.h"

#include "config/values.h"
#include "support/memory.h"
#include "support/suggest.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

/* The name that follows `start`, less the "table." before it; NULL for another error. */
static const char *name_in(const char *error, const char *start) {
    if (strncmp(error, start, strlen(start)) != 0) return NULL;
    const char *dot = strrchr(error, '.');
    return dot ? dot + 1 : error + strlen(start);
}

char *sql_error_with_hint(sqlite3 *db, const char *sql) {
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
