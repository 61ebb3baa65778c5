/* Making folders and files. A failure is work that failed, and its message names the path. */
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
bool write_file(const char *path, const void *bytes, size_t size, fault *f);

#endif
