/* The `parameters` of a sweep's problem files become keys of [problem], and so columns. */
#ifndef RUNNER_FILE_PARAMETERS_H
#define RUNNER_FILE_PARAMETERS_H

#include "plan/plan.h"

/* Checks them, and declares their names. Call it before a plot is checked or a database opened. */
bool declare_file_parameters(const sweep *s, run_plan *plan, fault *f);

/* Gives the expanded sweep the values that its files state. Its runs have them from then on. */
void take_file_parameters(sweep *s, const run_plan *plan);

#endif
