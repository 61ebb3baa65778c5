#include "runner/write_queue.h"

/* Large enough to make a commit cheap beside its rows, and small enough that the last commit of a
 * sweep, which nothing overlaps, takes only milliseconds. */
enum { COMMIT_BYTES = 512 << 10 };

void write_queue_init(write_queue *writes, run_writer *writer) {
    *writes = (write_queue){.list_lock = PTHREAD_MUTEX_INITIALIZER,
                            .writer_lock = PTHREAD_MUTEX_INITIALIZER,
                            .end = &writes->first,
                            .writer = writer};
}

void write_queue_destroy(write_queue *writes) {
    finished_runs_free(writes->first);
    pthread_mutex_destroy(&writes->list_lock);
    pthread_mutex_destroy(&writes->writer_lock);
}

static size_t size_of(const finished_run *run) {
    return sizeof *run + metrics_bytes(&run->metrics) + trace_bytes(&run->kept);
}

/* The caller holds writer_lock. */
static void write_waiting(write_queue *writes) {
    pthread_mutex_lock(&writes->list_lock);
    finished_run *runs = writes->first;
    writes->first = NULL;
    writes->end = &writes->first;
    writes->bytes = 0;
    pthread_mutex_unlock(&writes->list_lock);

    if (runs && !writes->closed && !writer_store(writes->writer, runs, &writes->fault))
        writes->closed = true;
    finished_runs_free(runs);
}

bool write_queue_push(write_queue *writes, finished_run *run) {
    size_t size = size_of(run);
    pthread_mutex_lock(&writes->list_lock);
    *writes->end = run;
    writes->end = &run->next;
    writes->finished++;
    size_t waiting = writes->bytes += size;
    pthread_mutex_unlock(&writes->list_lock);

    if (waiting < COMMIT_BYTES) return false;
    if (waiting >= WRITE_QUEUE_MOST_BYTES)
        pthread_mutex_lock(&writes->writer_lock);
    else if (pthread_mutex_trylock(&writes->writer_lock) != 0)
        return false;
    write_waiting(writes);
    pthread_mutex_unlock(&writes->writer_lock);
    return true;
}

void write_queue_flush(write_queue *writes) {
    pthread_mutex_lock(&writes->writer_lock);
    write_waiting(writes);
    if (!writes->closed && !writer_checkpoint(writes->writer, &writes->fault))
        writes->closed = true;
    pthread_mutex_unlock(&writes->writer_lock);
}

void write_queue_close(write_queue *writes, const fault *why) {
    pthread_mutex_lock(&writes->writer_lock);
    write_waiting(writes);
    if (why && !writes->closed) writes->fault = *why;
    writes->closed = true;
    pthread_mutex_unlock(&writes->writer_lock);
}
