/* How a call wants its sweeps run. None of this changes a number. */
#ifndef RUNNER_OPTIONS_H
#define RUNNER_OPTIONS_H

#include "cli/command.h"

#include <cadmm.h>

extern const option quiet_option, shard_option;

typedef struct {
    const char *database, *plots;
    char shard_database[64]; /* may be `database` */
    int jobs;
    size_t shard, shards; /* this one counts from 0; 0 of 1 is the whole sweep */
    cadmm_kernels kernels;
    bool quiet;
} run_options;

/* From --db, --plots, --jobs, --quiet, --shard and the variable CADMM_KERNELS. Without --db, a
 * shard gets a database of its own. */
bool run_options_read(const arguments *given, run_options *options, fault *f);

#endif
