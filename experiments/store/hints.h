/* Cures for SQL that names a table or a column which is not there. */
#ifndef STORE_HINTS_H
#define STORE_HINTS_H

#include "store/sql.h"

/* The connection's last error, which `sql` caused, with a cure if one is known. To free. */
char *sql_error_with_hint(sqlite3 *db, const char *sql);

#endif
