/* The report: one HTML file that needs no network, made from the database alone. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "claims/claims.h"

/* report.html beside the database. Release with free. */
char *report_path(const char *database_path);

/* `judged` holds the claims of all sweeps. A figure in the folder `plots` is drawn again only if it
 * is missing or out of date. The file at `path` is replaced whole or not at all. */
bool report_write(sqlite3 *db, const verdicts *judged, const char *plots, const char *path,
                  fault *f);

#endif
