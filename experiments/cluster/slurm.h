/* `cadmm run --slurm N`: a job array of N shards, then one job that merges and plots. */
#ifndef CLUSTER_SLURM_H
#define CLUSTER_SLURM_H

#include "cli/command.h"

extern const option slurm_option, partition_option, account_option, time_option;

/* For the list of the options of `run`. */
#define SLURM_OPTIONS &slurm_option, &partition_option, &account_option, &time_option

/* Call for every `run`. Gives the N of --slurm, or 0 without it, and then refuses the others. */
bool slurm_shard_count(const arguments *given, uint64_t *shards, fault *f);

typedef struct {
    const arguments *given;   /* the configs, --db, --plots, --jobs and the options above */
    const option *set_option; /* each of these is handed on to the shards */
    const char *const *sweep_names;
    size_t sweep_count;
    uint64_t shards;
    bool plots;   /* false for --no-plots */
    bool dry_run; /* print the scripts; write and submit nothing */
} slurm_request;

/* Call in place of running, once every config has been checked, with no database open. Each task
 * is `cadmm run CONFIG… --shard I/N --db FILE --no-plots`, with a FILE of its own. */
bool slurm_submit(const slurm_request *request, fault *f);

#endif
