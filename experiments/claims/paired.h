/* A claim that compares two settings on the same seeds. Its SQL reads the table `paired`. */
#ifndef CLAIMS_PAIRED_H
#define CLAIMS_PAIRED_H

#include "config/sweep.h"

#include <sqlite3.h>

/* A line "key = value" for each key of a comparison in the [claim] section. To free. */
char *describe_comparison(const config_section *claim);

/* Works out the comparison, and gives `sql` with the definition of `paired` before it, to free.
 * That holds until the next call. NULL on a fault, such as runs that do not pair up. With
 * `only_checking`, the database is empty and no run is looked for. */
char *paired_sql(sqlite3 *db, const config_section *claim, const sweep *config, const char *sql,
                 bool only_checking, fault *f);

#endif
