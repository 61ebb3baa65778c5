/* Finished runs on their way to the database. There is one writer at a time but no writing thread:
 * whichever worker fills the queue writes it out, while the others go on computing. */
#ifndef RUNNER_WRITE_QUEUE_H
#define RUNNER_WRITE_QUEUE_H

#include "store/writer.h"

#include <pthread.h>
#include <stdatomic.h>

/* Workers wait for the writer rather than let more than this pile up. */
enum { WRITE_QUEUE_MOST_BYTES = 8 << 20 };

typedef struct {
    pthread_mutex_t list_lock;
    finished_run *first, **end;
    size_t bytes;

    pthread_mutex_t writer_lock; /* held to use the writer, or the fault */
    run_writer *writer;
    fault fault; /* the first, if its exit_status is not 0 */

    atomic_bool closed;     /* nothing more is written, so the workers should stop */
    atomic_size_t finished; /* runs so far */
} write_queue;

void write_queue_init(write_queue *writes, run_writer *writer);
void write_queue_destroy(write_queue *writes);

/* Takes the run, and may write all that are waiting. Returns whether it did. Any thread may push.
 */
bool write_queue_push(write_queue *writes, finished_run *run);

/* Writes what is waiting, and waits for the disk: a job for a thread with no other work. */
void write_queue_flush(write_queue *writes);

/* Writes what is waiting, and then nothing more. `why` is NULL unless the work failed. */
void write_queue_close(write_queue *writes, const fault *why);

#endif
