#include "store/sql.h"

#include "store/sharing.h"
#include "support/machine.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

static const char *cure_for(int code) {
    switch (code) {
    case SQLITE_FULL:
        return "; what was stored is safe: make room and run the command again";
    case SQLITE_IOERR:
        return "; what was stored is safe. If the disk or your quota is full, make room and run "
               "the command again";
    case SQLITE_CANTOPEN:
    case SQLITE_READONLY:
    case SQLITE_PERM:
        return "; check that you may write to the file and its folder, or choose another with --db";
    case SQLITE_BUSY:
        return "; another program is writing to it: close that one and run the command again";
    case SQLITE_CORRUPT:
        return "; restore a copy, or move the file away and run the sweeps again";
    default:
        return "";
    }
}

bool sql_met_a_writer(sqlite3 *db) {
    int code = sqlite3_extended_errcode(db);
    return changed_while_read(db) || code == STORE_CHANGED_WHILE_READ ||
           code == SQLITE_READONLY_RECOVERY || code == SQLITE_READONLY_CANTINIT;
}

bool sql_failed(sqlite3 *db, fault *f) {
    const char *path = sqlite3_db_filename(db, "main");
    if (sql_met_a_writer(db))
        return work_failed(f,
                           "%s: another program began to write while this command was reading; "
                           "nothing is damaged, so try again",
                           path);
    return work_failed(f, "%s: %s%s", path && *path ? path : "database", sqlite3_errmsg(db),
                       cure_for(sqlite3_errcode(db)));
}

bool sql_ran_out_of_room(sqlite3 *db) {
    return sqlite3_errcode(db) == SQLITE_FULL || sqlite3_errcode(db) == SQLITE_IOERR;
}

bool sql_name_room_needed(sqlite3 *db, const char *work, const char *bytes_sql, fault *f) {
    int64_t needed = 0;
    if (!sql_integer(db, bytes_sql, NULL, &needed, &(fault){0})) return false;
    char *room = format_bytes((double)(needed + SPARE_DISK_BYTES));
    (void)work_failed(f, "%s. %s needs about %s", f->message, work, room);
    free(room);
    return false;
}

bool sql_execute(sqlite3 *db, const char *sql, fault *f) {
    return sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK || sql_failed(db, f);
}

bool sql_prepare(sqlite3 *db, const char *sql, sqlite3_stmt **statement, fault *f) {
    return sqlite3_prepare_v2(db, sql, -1, statement, NULL) == SQLITE_OK || sql_failed(db, f);
}

bool sql_next(sqlite3_stmt *statement) {
    return sqlite3_step(statement) == SQLITE_ROW;
}

bool sql_finish(sqlite3_stmt *statement, fault *f) {
    sqlite3 *db = sqlite3_db_handle(statement);
    return sqlite3_finalize(statement) == SQLITE_OK || sql_failed(db, f);
}

bool sql_reset(sqlite3_stmt *statement, fault *f) {
    return sqlite3_reset(statement) == SQLITE_OK || sql_failed(sqlite3_db_handle(statement), f);
}

bool sql_run(sqlite3_stmt *statement, fault *f) {
    sqlite3_step(statement);
    return sql_reset(statement, f);
}

bool sql_integer(sqlite3 *db, const char *sql, const char *text, int64_t *value, fault *f) {
    sqlite3_stmt *row;
    if (!sql_prepare(db, sql, &row, f)) return false;
    if (text) sql_bind_text(row, 1, text);
    *value = sql_next(row) ? sqlite3_column_int64(row, 0) : 0;
    return sql_finish(row, f);
}

bool sql_texts(sqlite3 *db, const char *sql, const char *text, word_list *texts, fault *f) {
    *texts = (word_list){0};
    sqlite3_stmt *rows;
    if (!sql_prepare(db, sql, &rows, f)) return false;
    if (text) sql_bind_text(rows, 1, text);
    while (sql_next(rows)) word_list_add(texts, copy_text(sql_text(rows, 0)));
    return sql_finish(rows, f);
}

bool sql_change(sqlite3 *db, const char *sql, const char *text, fault *f) {
    int64_t unused = 0;
    return sql_integer(db, sql, text, &unused, f);
}

void sql_bind_text(sqlite3_stmt *statement, int parameter, const char *text) {
    sqlite3_bind_text(statement, parameter, text, -1, SQLITE_STATIC);
}

double sql_number(sqlite3_stmt *row, int column) {
    if (sqlite3_column_type(row, column) == SQLITE_NULL) return NAN;
    return sqlite3_column_double(row, column);
}

const char *sql_text(sqlite3_stmt *row, int column) {
    const unsigned char *text = sqlite3_column_text(row, column);
    return text ? (const char *)text : "";
}

bool sql_begin(sqlite3 *db, fault *f) {
    return sql_execute(db, "BEGIN IMMEDIATE", f);
}

/* A connection that only reads is in one transaction for all its life. */
static bool only_reads(sqlite3 *db) {
    return sqlite3_db_readonly(db, "main") == 1;
}

bool sql_begin_reading(sqlite3 *db, fault *f) {
    return only_reads(db) || sql_execute(db, "BEGIN DEFERRED", f);
}

bool sql_file_is_in_place(sqlite3 *db, fault *f) {
    int moved = 0;
    sqlite3_file_control(db, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return !moved ||
           work_failed(f,
                       "%s: the database was deleted or moved while in use, so the results "
                       "are not there; give the same command again",
                       sqlite3_db_filename(db, "main"));
}

bool sql_end(sqlite3 *db, bool done, fault *f) {
    if (only_reads(db)) return done && (!changed_while_read(db) || sql_failed(db, f));
    if (done && sql_execute(db, "COMMIT", f)) return sql_file_is_in_place(db, f);
    sqlite3_exec(db, "ROLLBACK", NULL, NULL, NULL);
    return false;
}
