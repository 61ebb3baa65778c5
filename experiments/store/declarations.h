/* Makes the keys and metrics that are not built in known to the config reader and the database:
 * those of methods, of families and of problem files. Call these before any other thread starts. */
#ifndef STORE_DECLARATIONS_H
#define STORE_DECLARATIONS_H

#include "config/parameters.h"
#include "store/sql.h"

/* All of the library's methods and families. Call it once, before a config or a database is read.
 */
bool declare_library(fault *f);

/* One key or metric of a method or a family. Refuses a name that cannot be a column of its own. */
bool check_declared_name(key_owner owner, const char *name, bool is_key, fault *f);

/* Gives a parameter of problem files a column, before the database is opened, and returns NULL. Or
 * returns why it cannot, in words that follow the name. The column may be that of a family's key,
 * and so hold only counts (TYPE_WHOLE). The caller puts the values into its runs. */
const char *declare_file_parameter(const char *name, bool is_text, parameter_id *id);

/* The keys that this database lists: files' parameters, and the methods and families of other
 * builds. Their stored sweeps can then be read and drawn, though not run. */
bool declare_stored_keys(sqlite3 *db, fault *f);

/* Adds to the database's list whatever has been declared and is not there yet. */
bool store_keys(sqlite3 *db, fault *f);

/* Refuses to put a method's key into a column that holds a metric of another build, or the reverse.
 * Call store_keys first. */
bool check_columns_of_method(sqlite3 *db, const cadmm_method *method, fault *f);

/* Tells the user of each column that the views show with its prefix. */
void note_prefixed_columns(void);

#endif
