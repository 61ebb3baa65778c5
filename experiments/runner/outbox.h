/* Finished runs on their way to the database. There is one writer at a time but no writing thread:
 * whichever worker fills a batch writes it, while the others go on computing. */
#ifndef RUNNER_OUTBOX_H
#define RUNNER_OUTBOX_H

#include "store/writer.h"

#include <pthread.h>
#include <stdatomic.h>

/* Workers wait for the writer rather than let more than this pile up. */
enum { OUTBOX_MOST_BYTES = 8 << 20 };

typedef struct {
    pthread_mutex_t list_lock;
    finished_run *first, **end;
    size_t bytes;

    pthread_mutex_t pen; /* held to use the writer, or the fault */
    run_writer *writer;
    fault fault; /* the first, if its exit_status is not 0 */

    atomic_bool closed;   /* nothing more is written, so the workers should stop */
    atomic_size_t posted; /* runs so far */
} outbox;

void outbox_init(outbox *box, run_writer *writer);
void outbox_destroy(outbox *box);

/* Takes the run, and may write a batch. Any thread may post. */
void outbox_post(outbox *box, finished_run *run);

/* Writes what is waiting and waits for the disk, which is best done by a thread with no other work.
 */
void outbox_flush(outbox *box);

/* Writes what is waiting, and then nothing more. `why` is NULL unless the work failed. */
void outbox_close(outbox *box, const fault *why);

#endif
