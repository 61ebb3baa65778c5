#include "runner/outbox.h"

/* Large enough to make a commit cheap beside its rows, and small enough that the last batch of a
 * sweep, which nothing overlaps, takes only milliseconds. */
enum { BATCH_BYTES = 512 << 10 };

void outbox_init(outbox *box, run_writer *writer) {
    *box = (outbox){.list_lock = PTHREAD_MUTEX_INITIALIZER,
                    .pen = PTHREAD_MUTEX_INITIALIZER,
                    .end = &box->first,
                    .writer = writer};
}

void outbox_destroy(outbox *box) {
    finished_runs_free(box->first);
    pthread_mutex_destroy(&box->list_lock);
    pthread_mutex_destroy(&box->pen);
}

static size_t size_of(const finished_run *run) {
    size_t numbers = run->figures.x.count + run->figures.multipliers.count;
    return sizeof *run + numbers * sizeof(double) + run->row_count * sizeof *run->rows;
}

/* The caller holds the pen. */
static void write_waiting(outbox *box) {
    pthread_mutex_lock(&box->list_lock);
    finished_run *batch = box->first;
    box->first = NULL;
    box->end = &box->first;
    box->bytes = 0;
    pthread_mutex_unlock(&box->list_lock);

    if (batch && !box->closed && !writer_store(box->writer, batch, &box->fault)) box->closed = true;
    finished_runs_free(batch);
}

void outbox_post(outbox *box, finished_run *run) {
    size_t size = size_of(run);
    pthread_mutex_lock(&box->list_lock);
    *box->end = run;
    box->end = &run->next;
    box->posted++;
    size_t waiting = box->bytes += size;
    pthread_mutex_unlock(&box->list_lock);

    if (waiting < BATCH_BYTES) return;
    if (waiting >= OUTBOX_MOST_BYTES)
        pthread_mutex_lock(&box->pen);
    else if (pthread_mutex_trylock(&box->pen) != 0)
        return;
    write_waiting(box);
    pthread_mutex_unlock(&box->pen);
}

void outbox_flush(outbox *box) {
    pthread_mutex_lock(&box->pen);
    write_waiting(box);
    writer_settle(box->writer);
    pthread_mutex_unlock(&box->pen);
}

void outbox_close(outbox *box, const fault *why) {
    pthread_mutex_lock(&box->pen);
    write_waiting(box);
    if (why && !box->closed) box->fault = *why;
    box->closed = true;
    pthread_mutex_unlock(&box->pen);
}
