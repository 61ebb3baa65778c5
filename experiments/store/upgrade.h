/* Brings a database's tables and views in line with this build. A file may be of an older format,
 * and may lack the columns of some methods or have those of others. Nothing is ever taken away. */
#ifndef STORE_UPGRADE_H
#define STORE_UPGRADE_H

#include "store/sql.h"
#include "support/memory.h"

/* Makes the tables and views of an empty database. */
bool create_schema(sqlite3 *db, fault *f);

/* Adds what the file lacks, in one transaction. If that is nothing, it waits for no writer. */
bool upgrade_file(sqlite3 *db, fault *f);

/* Lets a connection that may not write see the file as if it had been upgraded, through temporary
 * views that hide the file's own. It may be called again, if some of those have been dropped. */
bool upgrade_connection(sqlite3 *db, fault *f);

/* Gives `db` every column that `other` has. Call it in a transaction. */
bool take_columns_of(sqlite3 *db, sqlite3 *other, fault *f);

/* The column `seed` is declared INTEGER, so that `seed = '1'` matches. SQLite would round the
 * digits of a seed of 2⁶³ or more there, so call this, in a transaction, before storing one. */
bool allow_large_seeds(sqlite3 *db, fault *f);
bool has_large_seeds(sqlite3 *db, bool *found, fault *f);

/* The file's own columns of a table, each in double quotes. Free `names` whatever the answer. */
bool quoted_columns(sqlite3 *db, const char *table, word_list *names, fault *f);

/* The SELECT behind a view, as this connection sees it. To free. NULL on a fault. */
char *view_query(sqlite3 *db, const char *view, fault *f);

/* The SQL that creates every table and view, with the keys declared so far. To free. */
char *whole_schema(void);

#endif
