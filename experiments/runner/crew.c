#include "runner/crew.h"

#include "runner/progress.h"
#include "runner/worker.h"
#include "store/store.h"
#include "support/interrupt.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

/* How often the bar is drawn and an interrupt looked for. It is also how long finished runs wait
 * for their batch to fill, and so what a kill costs. */
static const double TICK_SECONDS = 0.2;

typedef struct {
    backlog *agenda;
    cadmm_kernels kernels;
    outbox box;
    pthread_t *threads;
    size_t started, joined;
} crew;

void leave_if_interrupted(sqlite3 *db) {
    if (!interrupted()) return;
    store_close(db);
    interrupt_exit();
}

static void *start_work(void *context) {
    crew *c = context;
    work(c->agenda, &c->box, c->kernels);
    return NULL;
}

/* Fewer workers than were wanted still get through the backlog. */
static bool start_workers(crew *c, fault *f) {
    int error = 0;
    while (c->started < c->agenda->workers && !error) {
        error = pthread_create(&c->threads[c->started], NULL, start_work, c);
        c->started += !error;
    }
    return c->started > 0 || work_failed(f, "cannot start a thread: %s", strerror(error));
}

static void join_within_a_tick(crew *c) {
    enum { NANOSECONDS = 1000000000 };
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += (long)(TICK_SECONDS * NANOSECONDS);
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    while (c->joined < c->started && pthread_timedjoin_np(c->threads[c->joined], NULL, &until) == 0)
        c->joined++;
}

static void watch(crew *c, bool quiet) {
    progress bar = progress_start(c->agenda->what->sweep->name, c->agenda->pending, quiet);
    while (c->joined < c->started && !interrupted()) {
        progress_show(&bar, c->box.posted);
        join_within_a_tick(c);
        if (c->joined < c->started) outbox_flush(&c->box);
    }
    progress_clear(&bar);
}

bool crew_run(sqlite3 *db, backlog *agenda, const enrolment *entry, const run_options *options,
              fault *f) {
    run_writer *writer = writer_create(db, agenda->what->sweep, agenda->what->plan, entry, f);
    if (!writer) return false;
    crew c = {agenda, options->kernels, .threads = allocate(agenda->workers, sizeof *c.threads)};
    outbox_init(&c.box, writer);
    bool done = start_workers(&c, f);
    if (done) watch(&c, options->quiet);
    outbox_close(&c.box, NULL);
    if (c.box.fault.exit_status) {
        *f = c.box.fault;
        done = false;
    }
    writer_free(writer);
    if (c.joined < c.started) leave_if_interrupted(db);
    outbox_destroy(&c.box);
    free(c.threads);
    return done;
}
