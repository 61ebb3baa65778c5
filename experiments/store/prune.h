/* The only ways in which runs and traces are deleted. Each is one transaction if the disk has room
 * for it, and otherwise many small ones, each of which leaves whole runs. */
#ifndef STORE_PRUNE_H
#define STORE_PRUNE_H

#include "config/sweep.h"
#include "store/sql.h"

/* Counts the dropped runs that another version of the numerics made, in one sweep or, if `name` is
 * NULL, in all. No config brings those back in this build. */
bool store_count_outdated(sqlite3 *db, const char *name, int64_t *runs, fault *f);

/* Deletes these sweeps, or with no names the runs that have dropped out of any. */
bool store_prune(sqlite3 *db, const word_list *names, int64_t *deleted_runs, fault *f);

/* Cuts the fuller traces of these sweeps down to what `kept` would have recorded. */
bool store_thin_traces(sqlite3 *db, const word_list *names, trace_mode kept, int64_t *deleted_rows,
                       fault *f);

typedef struct {
    double unused_bytes;
    double bytes_for_a_copy; /* This is the room that a copy of the used pages needs. */
} file_space;

/* Gives the file's unused pages back to the disk. A file that an older cadmm made can do so only if
 * the disk has room for a copy of the used ones. `left` describes the file afterwards. */
bool store_shrink(sqlite3 *db, file_space *left, fault *f);

#endif
