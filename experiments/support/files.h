/* Paths, and making files and folders. A failure is work that failed, and its message names the
 * path. */
#ifndef SUPPORT_FILES_H
#define SUPPORT_FILES_H

#include "support/fault.h"

#include <stdio.h>

/* Like mkdir -p. */
bool make_folders(const char *path, fault *f);
bool make_folders_above(const char *path, fault *f);

/* A file that appears whole or not at all: it is written under another name, then renamed. */
typedef struct {
    FILE *out;
    char *path, *draft_path;
} draft;

/* Makes the folders above `path` too. After a failure there is nothing to release. */
bool draft_open(draft *file, const char *path, fault *f);

/* Either of these releases the draft. Commit reports any error of the writes to `out`. Discard
 * leaves the old file, and does nothing to a draft that is zeroed or already released. */
bool draft_commit(draft *file, fault *f);
void draft_discard(draft *file);

/* A draft of these bytes, committed. */
bool write_file(const char *path, const void *data, size_t size, fault *f);

/* Writes a file that must not exist yet. One that does is bad input, and stays as it is. */
bool write_new_file(const char *path, const char *text, fault *f);

/* Names of files and folders. Release every string returned here with free. */

/* "a/b/c" gives "a/b", and "c" gives ".". */
char *path_folder(const char *path);

/* `name` in the folder that holds `path`; an absolute `name` stays as it is. */
char *path_beside(const char *path, const char *name);

/* The reverse of path_beside: the way from the folder that holds `path` to `target`, such as
 * "../configs/a.ini". NULL unless both exist. */
char *path_seen_from(const char *path, const char *target);

/* Whether `name` would lead to the file at `path` from some folder. */
bool may_have_been_named(const char *path, const char *name);

/* Whether two paths are the same text, or lead to one file. */
bool is_same_file(const char *a, const char *b);

/* One path component for any text. Letters, digits and "_" stay, as do "-.+=," after the first
 * place; any other byte becomes "@XX" in hexadecimal. Distinct texts get distinct names. There is
 * room for a suffix, and nothing that a shell, a gnuplot string, Slurm or a URL reads. */
char *safe_file_name(const char *text);

/* This program's absolute path, or NULL with a fault. Not every system tells it, so main() first
 * hands over argv[0]. */
void remember_program_name(const char *argv0);
char *program_path(fault *f);

/* PREFIX/share/cadmm/configs for a program in PREFIX/bin, or NULL if there is no such folder. */
char *installed_configs_folder(void);

#endif
