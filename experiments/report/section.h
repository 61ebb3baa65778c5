/* The part of the report that is about one sweep. */
#ifndef REPORT_SECTION_H
#define REPORT_SECTION_H

#include "plots/plots.h"

/* For each sweep: its description, figures, summary and config, and where its runs came from. */
bool write_sections(FILE *out, sqlite3 *db, const plot_files *figures, fault *f);

/* The rows of `summary`, with a column for each parameter that the sweep varies. */
bool write_summary(FILE *out, sqlite3 *db, const sweep *config, fault *f);

#endif
