/* The report: one HTML file that needs no network, made from the database alone. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "claims/claims.h"
#include "plots/plots.h"

/* report.html beside the database. Release with free. */
char *report_path(const char *database_path);

/* `judged` and `figures` are those of all sweeps. A figure that was not drawn is named as missing.
 * The file at `path` is replaced whole or not at all. */
bool report_write(sqlite3 *db, const verdicts *judged, const plot_files *figures, const char *path,
                  fault *f);

#endif
