/* A job for sbatch: its options, the values that its script needs, and the script. Users' text
 * enters only as a value or an argument, and is quoted. */
#ifndef CLUSTER_SBATCH_H
#define CLUSTER_SBATCH_H

#include "support/fault.h"
#include "support/memory.h"

#include <stdio.h>

/* Start with `path` and `body` set and the rest zero. */
typedef struct {
    char *path; /* where the script is kept; the job owns it */
    const char *body;
    word_list options;   /* "--name=value" for sbatch, with no control character */
    word_list variables; /* "name=value" for the body */
    word_list arguments; /* the body's "$@" */
} sbatch_job;

void sbatch_free(sbatch_job *job);

void sbatch_print(const sbatch_job *job, FILE *out);

/* Writes the script and submits it. `dependency` is as sbatch takes it, or NULL. */
bool sbatch_submit(const sbatch_job *job, const char *dependency, unsigned long *id, fault *f);

#endif
