/* A stored run as a problem file with its result, from the database alone. */
#ifndef EXPORT_EXPORT_H
#define EXPORT_EXPORT_H

#include "store/sql.h"

#include <stdio.h>

/* A run_id that is not stored is bad input. */
bool export_run(sqlite3 *db, int64_t run_id, FILE *out, fault *f);

#endif
