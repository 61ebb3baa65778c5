/* Helpers for the program's own SQL. A query reads:
 *
 *     sqlite3_stmt *rows;
 *     if (!sql_prepare(db, "SELECT rho FROM runs WHERE sweep = ?", &rows, f)) return false;
 *     sql_bind_text(rows, 1, name);
 *     while (sql_next(rows)) use(sql_number(rows, 0));
 *     return sql_finish(rows, f);
 */
#ifndef STORE_SQL_H
#define STORE_SQL_H

#include "support/fault.h"
#include "support/memory.h"

#include <sqlite3.h>
#include <stddef.h>
#include <stdint.h>

/* Words the connection's last error, with the file and a cure, as failed work. Returns false. */
bool sql_failed(sqlite3 *db, fault *f);

/* Whether the last error is that of a reader without write permission whom a writer got in the way
 * of. A new connection may then succeed. */
bool sql_met_a_writer(sqlite3 *db);

/* Whether the last error may come from a full disk. A full quota gives a general error of I/O. */
bool sql_ran_out_of_room(sqlite3 *db);

/* Adds to the fault that `work` needs about so many bytes of disk as `bytes_sql` gives. Returns
 * false. */
bool sql_name_room_needed(sqlite3 *db, const char *work, const char *bytes_sql, fault *f);

/* Each estimate of room adds this, for the log's index and the pages of small tables. */
enum { SPARE_DISK_BYTES = 3000000 };

/* Any number of statements that take no parameters. */
bool sql_execute(sqlite3 *db, const char *sql, fault *f);

/* On failure *statement is NULL. */
bool sql_prepare(sqlite3 *db, const char *sql, sqlite3_stmt **statement, fault *f);

/* False after the last row, and after an error, which sql_finish or sql_reset then reports. */
bool sql_next(sqlite3_stmt *statement);

/* Frees the statement, which may be NULL. False if its last step failed. */
bool sql_finish(sqlite3_stmt *statement, fault *f);

/* Readies the statement for new parameters. False if its last step failed. */
bool sql_reset(sqlite3_stmt *statement, fault *f);

/* Steps a statement that gives no rows, and resets it. */
bool sql_run(sqlite3_stmt *statement, fault *f);

/* The first column of the first row, or 0 if there is none. `text`, unless NULL, is bound to ?1. */
bool sql_integer(sqlite3 *db, const char *sql, const char *text, int64_t *value, fault *f);

/* The same for the first column of every row, as text. Free `texts` whatever the answer. */
bool sql_texts(sqlite3 *db, const char *sql, const char *text, word_list *texts, fault *f);

/* The same for a statement that gives no rows. */
bool sql_change(sqlite3 *db, const char *sql, const char *text, fault *f);

/* The text is not copied: it must last until the statement is done. NULL binds NULL. */
void sql_bind_text(sqlite3_stmt *statement, int parameter, const char *text);

double sql_number(sqlite3_stmt *row, int column);    /* NaN for NULL */
const char *sql_text(sqlite3_stmt *row, int column); /* "" for NULL; lasts until the next step */

/* A write transaction: `return sql_begin(db, f) && sql_end(db, work(db, f), f);` commits if the
 * work was done, and else rolls back and keeps the work's fault. */
bool sql_begin(sqlite3 *db, fault *f);
bool sql_end(sqlite3 *db, bool done, fault *f);

/* Starts a transaction whose queries all see one state, and which sql_end ends. It takes the lock
 * for writing only if it comes to write. */
bool sql_begin_reading(sqlite3 *db, fault *f);

/* SQLite goes on writing to a file that has been deleted. sql_end asks this after each commit; ask
 * it too during long work, and before reporting success. */
bool sql_file_is_in_place(sqlite3 *db, fault *f);

#endif
