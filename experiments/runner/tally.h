/* Counts of runs by status, on standard output. A status that no run has gets no column. */
#ifndef RUNNER_TALLY_H
#define RUNNER_TALLY_H

#include "config/sweep.h"
#include "store/sql.h"

/* The small table that closes a sweep, with a row for each value of as many axes as fit. */
bool print_tally(sqlite3 *db, const sweep *s, fault *f);

/* A row for each sweep. */
bool print_sweeps(sqlite3 *db, fault *f);

#endif
