#include "cluster/sbatch.h"

#include "support/child.h"
#include "support/files.h"
#include "support/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* These characters need no quotes, in a shell or for sbatch. */
static const char SAFE_CHARACTERS[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%+,-./:=@_";

void sbatch_free(sbatch_job *job) {
    free(job->path);
    word_list_free(&job->options);
    word_list_free(&job->variables);
    word_list_free(&job->arguments);
}

/* sbatch reads quotes as a shell does, but for a backslash, which escapes even inside them. */
static void print_quoted(const char *word, bool for_sbatch, FILE *out) {
    if (*word && !word[strspn(word, SAFE_CHARACTERS)]) {
        fputs(word, out);
        return;
    }
    fputc('\'', out);
    for (; *word; word++) {
        if (*word == '\'') fputs("'\\'", out);
        if (*word == '\\' && for_sbatch) fputc('\\', out);
        fputc(*word, out);
    }
    fputc('\'', out);
}

static void print_assignment(const char *assignment, bool for_sbatch, FILE *out) {
    size_t name_length = strcspn(assignment, "=");
    fprintf(out, "%s%.*s=", for_sbatch ? "#SBATCH " : "", (int)name_length, assignment);
    print_quoted(assignment + name_length + 1, for_sbatch, out);
    fputc('\n', out);
}

void sbatch_print(const sbatch_job *job, FILE *out) {
    fputs("#!/bin/sh\n", out);
    for (size_t i = 0; i < job->options.count; i++)
        print_assignment(job->options.items[i], true, out);
    fputc('\n', out);
    for (size_t i = 0; i < job->variables.count; i++)
        print_assignment(job->variables.items[i], false, out);
    fputs("set --", out);
    for (size_t i = 0; i < job->arguments.count; i++) {
        fputc(' ', out);
        print_quoted(job->arguments.items[i], false, out);
    }
    fprintf(out, "\n\n%s", job->body);
}

static bool read_answer(const child *sbatch, const char *path, unsigned long *id, fault *f) {
    if (sbatch->start_error == ENOENT)
        return work_failed(f, "sbatch is not on PATH; use --slurm on a cluster's login node, or "
                              "add --dry-run to see the scripts");
    if (sbatch->start_error)
        return work_failed(f, "cannot start sbatch: %s", strerror(sbatch->start_error));
    fputs(sbatch->err, stderr);
    if (sbatch->status != 0)
        return work_failed(f, "%s: sbatch refused this job, for the reason above", path);

    /* The last line is "ID" or "ID;CLUSTER". A site's wrapper may print others before it. */
    const char *line = sbatch->out;
    for (const char *at = line; *at; at++)
        if (at[0] == '\n' && at[1]) line = at + 1;
    *id = strtoul(line + strcspn(line, "0123456789"), NULL, 10);
    return *id > 0 || work_failed(f, "%s: sbatch gave no job number, but \"%s\"", path, line);
}

bool sbatch_submit(const sbatch_job *job, const char *dependency, unsigned long *id, fault *f) {
    draft script;
    if (!draft_open(&script, job->path, f)) return false;
    sbatch_print(job, script.out);
    if (!draft_commit(&script, f)) return false;

    /* The options are repeated here since SBATCH_ variables would outrank the script's lines. */
    word_list line = {0};
    word_list_add(&line, copy_text("sbatch"));
    word_list_add(&line, copy_text("--parsable"));
    for (size_t i = 0; i < job->options.count; i++)
        word_list_add(&line, copy_text(job->options.items[i]));
    if (dependency) word_list_add(&line, format_text("--dependency=%s", dependency));
    word_list_add(&line, copy_text(job->path));
    word_list_add(&line, NULL);

    child sbatch = {.argv = (const char *const *)line.items};
    run_children(&sbatch, 1, 1);
    bool submitted = read_answer(&sbatch, job->path, id, f);
    child_free(&sbatch);
    word_list_free(&line);
    return submitted;
}
