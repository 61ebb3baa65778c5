/* Puts finished runs into the database. */
#ifndef STORE_WRITER_H
#define STORE_WRITER_H

#include "store/columns.h"
#include "store/register.h"
#include "store/trace.h"

typedef struct finished_run {
    size_t position; /* in the plan */
    run_metrics metrics;
    trace kept;
    struct finished_run *next;
} finished_run;

/* Frees a whole list. */
void finished_runs_free(finished_run *first);

/* Prepares `form`, in which {columns} stands for the columns, and {values} for `rows` rows of
 * parameters. `columns` may name the lists of schema.h. */
bool prepare_write(sqlite3 *db, const char *form, const char *columns, int rows,
                   sqlite3_stmt **statement, fault *f);

/* What tools/source-commit said when the program was built. It is stored with each sweep. */
extern const char source_commit[];

typedef struct run_writer run_writer;

/* The arguments must outlive the writer. NULL on a fault. */
run_writer *writer_create(sqlite3 *db, const sweep *s, const run_plan *plan,
                          const registration *entry, fault *f);
void writer_free(run_writer *writer);

/* Stores a list of runs with their traces, all or none. A run that is there already keeps its id,
 * the fuller of the two traces, and every analysis. An interrupt during a very long trace makes
 * it fail. After a failure the writer can only be freed. */
bool writer_store(run_writer *writer, const finished_run *first, fault *f);

/* Waits until all that was stored is on the disk, in the database file itself. False if that file
 * has been deleted or moved. */
bool writer_checkpoint(run_writer *writer, fault *f);

#endif
