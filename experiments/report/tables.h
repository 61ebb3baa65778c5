/* The part of the report that says what a sweep ran. */
#ifndef REPORT_TABLES_H
#define REPORT_TABLES_H

#include "config/sweep.h"

#include <sqlite3.h>
#include <stdio.h>

/* Writes the sweep's keys, its runs by status, its rows of `summary`, its config, and where its
 * runs came from. */
bool write_tables(FILE *out, sqlite3 *db, const sweep *config, fault *f);

#endif
