/* A job for sbatch: its options, the values that its script needs, and the script. Users' text
 * enters only as a value or an argument, and is quoted. */
#ifndef CLUSTER_BATCH_H
#define CLUSTER_BATCH_H

#include "support/fault.h"

#include <stddef.h>
#include <stdio.h>

typedef struct {
    char **items;
    size_t count;
} batch_words;

/* Start with `path` and `body` set and the rest zero. */
typedef struct {
    char *path; /* where the script is kept; the job owns it */
    const char *body;
    batch_words options;   /* "--name=value" for sbatch, with no control character */
    batch_words variables; /* "name=value" for the body */
    batch_words arguments; /* the body's "$@" */
} batch_job;

/* Takes over `word`. */
void batch_add(batch_words *words, char *word);
void batch_free(batch_job *job);

void batch_print(const batch_job *job, FILE *out);

/* Writes the script and submits it. `dependency` is as sbatch spells it, or NULL. */
bool batch_submit(const batch_job *job, const char *dependency, unsigned long *id, fault *f);

#endif
