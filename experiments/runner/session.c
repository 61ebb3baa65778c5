#include "runner/session.h"

#include "runner/crew.h"
#include "runner/progress.h"
#include "runner/tally.h"
#include "support/clock.h"
#include "support/interrupt.h"

#include <inttypes.h>
#include <stdlib.h>

static void print_heading(const backlog *agenda, int64_t dropped, double seconds) {
    const sweep *s = agenda->what->sweep;
    char *time = spell_duration(seconds);
    printf("%s: %zu run%s", s->name, agenda->in_shard, agenda->in_shard == 1 ? "" : "s");
    if (agenda->shards > 1)
        printf(" of %zu (shard %zu/%zu)", s->run_count, agenda->shard + 1, agenda->shards);
    printf(", %zu computed", agenda->pending);
    if (agenda->pending > 0) printf(" in %s", time);
    if (agenda->pending < agenda->in_shard)
        printf(", %zu already stored", agenda->in_shard - agenda->pending);
    if (dropped > 0) printf("; %" PRId64 " from earlier versions are kept aside", dropped);
    printf("; trace %s%s\n", trace_names[s->trace], s->trace_is_auto ? " (auto)" : "");
    free(time);
}

static bool run_sweep(sqlite3 *db, const experiment *what, const run_options *options, fault *f) {
    double started = clock_seconds();
    enrolment entry;
    backlog agenda;
    interrupts_defer(true);
    bool done = store_enrol(db, what->sweep, what->plan, &entry, f);
    if (done) backlog_init(&agenda, what, entry.stored, options);
    if (done && agenda.pending > 0) done = crew_run(db, &agenda, &entry, options, f);
    interrupts_defer(false);
    leave_if_interrupted(db);
    if (done && !options->quiet) {
        print_heading(&agenda, entry.dropped, clock_seconds() - started);
        done = print_tally(db, what->sweep, f);
        fflush(stdout);
    }
    free(entry.stored);
    return done;
}

bool session_run(sqlite3 *db, const experiments *all, const run_options *options, fault *f) {
    interrupts_catch();
    for (size_t i = 0; i < all->count; i++)
        if (!run_sweep(db, &all->each[i], options, f)) return false;
    if (!options->quiet) printf("%s\n", options->database);
    return true;
}

bool session_plot(sqlite3 *db, const char *const *names, size_t count, const run_options *options,
                  plot_files *made, fault *f) {
    bool done = plots_draw(db, names, count, options->plots, options->jobs, made, f);
    if (!options->quiet || made->no_gnuplot) plot_files_print(made, stdout);
    return done;
}
