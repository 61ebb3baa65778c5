/* --dry-run: what a call would compute, and what that would take. */
#ifndef RUNNER_PREVIEW_H
#define RUNNER_PREVIEW_H

#include "runner/experiment.h"
#include "runner/options.h"

/* Writes nothing, and needs no database. */
bool preview(const experiments *all, const run_options *options, fault *f);

#endif
