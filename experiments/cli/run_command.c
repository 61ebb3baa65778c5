#include "claims/claims.h"
#include "cluster/slurm.h"
#include "runner/preview.h"
#include "runner/session.h"
#include "store/store.h"
#include "support/memory.h"

#include <stdlib.h>

static const option set_option = {"set", "KEY=VALUE", NULL,
                                  "override a key, in a sweep of its own; may be repeated", true};
static const option dry_run_option = {"dry-run", NULL, NULL,
                                      "show the plan and its cost, and write nothing", false};
static const option no_plots_option = {"no-plots", NULL, NULL, "draw no figures", false};

static bool load(const arguments *given, experiments *all, fault *f) {
    const char **settings = allocate(given->option_count, sizeof *settings);
    size_t count = 0;
    for (size_t i = 0; i < given->option_count; i++)
        if (given->options[i].which == &set_option) settings[count++] = given->options[i].value;
    bool done = experiments_load(given->operands, given->operand_count, settings, count, all, f);
    free(settings);
    return done;
}

/* Figures and verdicts of a part of a sweep would mislead, so a shard has none. All sweeps'
 * claims are judged, since any of them may read these runs. */
static bool run_here(const experiments *all, const run_options *options, bool plots, fault *f) {
    sqlite3 *db = NULL;
    plot_files figures = {0};
    verdicts judged = {0};
    bool whole = options->shards == 1;
    bool done =
        store_open(options->database, STORE_CREATE, &db, f) && session_run(db, all, options, f) &&
        (!whole || claims_judge(db, NULL, 0, &judged, f)) &&
        (!whole || !plots || session_plot(db, all->names, all->count, options, &figures, f));
    for (size_t i = 0; i < all->count; i++) verdicts_print_briefly(&judged, all->names[i], stdout);
    verdicts_free(&judged);
    plot_files_free(&figures);
    store_close(db);
    return done;
}

static bool run(const arguments *given, fault *f) {
    run_options options;
    slurm_request request = {.given = given,
                             .set_option = &set_option,
                             .plots = !option_value(given, &no_plots_option),
                             .dry_run = option_value(given, &dry_run_option) != NULL};
    if (!run_options_read(given, &options, f) || !slurm_shard_count(given, &request.shards, f))
        return false;
    if (request.shards > 0 && option_value(given, &shard_option))
        return bad_input(f, "run: --slurm makes the shards itself; leave out --shard");

    experiments all;
    bool done = load(given, &all, f);
    request.sweep_names = all.names;
    request.sweep_count = all.count;
    if (done && request.shards > 0)
        done = slurm_submit(&request, f);
    else if (done && request.dry_run)
        done = preview(&all, &options, f);
    else if (done)
        done = run_here(&all, &options, request.plots, f);
    experiments_free(&all);
    return done;
}

const command run_command = {
    .name = "run",
    .operands = "CONFIG...",
    .fewest = 1,
    .most = SIZE_MAX,
    .summary = "run sweeps, draw their figures and judge their claims",
    .details = "A run that is stored is not computed again, so after an interrupt or an edit just\n"
               "give the same command.",
    .example = "cadmm run configs/fig2-rho.ini --set seed=1..50",
    .options = (const option *const[]){&jobs_option, &set_option, &dry_run_option, &no_plots_option,
                                       &quiet_option, &shard_option, SLURM_OPTIONS, &db_option,
                                       &plots_option, NULL},
    .run = run,
};
