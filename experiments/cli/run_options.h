/* The options of the commands that compute. */
#ifndef CLI_RUN_OPTIONS_H
#define CLI_RUN_OPTIONS_H

#include "cli/command.h"
#include "runner/experiment.h"

extern const option quiet_option, set_option, shard_option;

/* Reads --db, --plots, --jobs, --quiet, --shard and the variable CADMM_KERNELS. Without --db, a
 * shard gets a database of its own. */
bool run_options_read(const arguments *given, run_options *options, fault *f);

#endif
