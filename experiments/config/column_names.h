/* Keeps the names of methods' keys and metrics apart from the columns that later releases add.
 *
 * Users have written methods that may use any name which was free at the time. So every other
 * column that has come since, and each of a family or a problem file, is stored under a name that
 * starts with "__", which no method may use. The views show "__period" as "period", unless a method
 * has that name, in this build or in a database that has been opened. */
#ifndef CONFIG_COLUMN_NAMES_H
#define CONFIG_COLUMN_NAMES_H

#include <stdbool.h>

#define COLUMN_PREFIX "__"

/* The name without its prefix, if it has one. */
const char *plain_name(const char *stored);

/* What the views call a stored column. */
const char *shown_name(const char *stored);

/* Call this through parameters_yield, which also renames a key. */
void add_method_name(const char *name);
bool is_method_name(const char *name);

/* The views list recent columns last, so that the others keep their places. A column is recent if
 * it has the prefix, or has been marked. */
void mark_as_recent(const char *stored);
bool is_recent(const char *stored);

#endif
