/* Matches a sweep's plan with the runs that a database already has. */
#ifndef STORE_REGISTER_H
#define STORE_REGISTER_H

#include "plan/plan.h"
#include "store/sql.h"

typedef struct {
    int64_t sweep_id, plan_hash, first_run_id;
    int64_t dropped; /* stored runs that are not in the plan, if it has just replaced another */
    bool *stored;    /* for each run of the plan: it is there, with all that [record] asks for */
    /* What to record: all that [record] asks for, and all that a trace to be replaced has. */
    trace_mode trace;
    bool iterates;
} registration;

/* Makes this plan the current one under the sweep's name, in one transaction. Stored runs that it
 * lacks drop out, and those that it has come back. Writes nothing if nothing has changed. Free
 * `entry->stored` whatever the answer. */
bool store_register(sqlite3 *db, const sweep *s, const run_plan *plan, registration *entry,
                    fault *f);

/* Finds the same `stored`, and writes nothing. */
bool store_find_runs(sqlite3 *db, const sweep *s, const run_plan *plan, registration *entry,
                     fault *f);

/* Refuses a trial, that is, a sweep made by --set from the config at `path`, if it would hide a
 * sweep that another config made without --set. store_register and store_find_runs ask this
 * themselves. */
bool store_check_set_name(sqlite3 *db, const char *name, const char *path, fault *f);

/* Call this before a new plan replaces that of the sweep `name`. It warns unless both come from the
 * same config file. */
bool warn_of_replaced_config(sqlite3 *db, const char *name, const char *path, fault *f);

/* The least id above those that any run has or any sweep has reserved. */
bool store_next_run_id(sqlite3 *db, int64_t *run_id, fault *f);

/* Gives these columns of the run that bind_identity names, if it is stored. */
enum { FOUND_RUN_ID, FOUND_POSITION, FOUND_DETAIL, FOUND_POINTS, FOUND_ANALYSES };
extern const char find_run_sql[];
void bind_identity(sqlite3_stmt *find_run, int64_t sweep_id, const planned_run *run);

/* What the sweep asks for and the run that was found does not have. */
bool lacks_trace(sqlite3_stmt *found, const sweep *s);
analysis_set lacked_analyses(sqlite3_stmt *found, const sweep *s);

/* Takes a run_id and its new position. */
extern const char move_run_sql[];

#endif
