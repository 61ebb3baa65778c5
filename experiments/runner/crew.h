/* Starts the workers and watches over them. */
#ifndef RUNNER_CREW_H
#define RUNNER_CREW_H

#include "runner/backlog.h"
#include "store/enrol.h"

/* Computes and stores the backlog. An interrupt ends the process here, once what has finished is
 * stored, since a worker may be inside a factorisation that takes minutes. */
bool crew_run(sqlite3 *db, backlog *agenda, const enrolment *entry, const run_options *options,
              fault *f);

/* After an interrupt, closes the database and ends the process. */
void leave_if_interrupted(sqlite3 *db);

#endif
