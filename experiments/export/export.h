/* A stored run as a problem file with its result, from the database alone. */
#ifndef EXPORT_EXPORT_H
#define EXPORT_EXPORT_H

#include "problems/json_writer.h"
#include "store/sql.h"

#include <cadmm.h>
#include <stdio.h>

/* A run_id that is not stored is bad input. */
bool export_run(sqlite3 *db, int64_t run_id, json_layout layout, FILE *out, fault *f);

/* The run's problem in its minimised form, with the run's start. Free it whatever the answer. */
bool load_run_problem(sqlite3 *db, int64_t run_id, cadmm_problem **problem, fault *f);

#endif
