#include "claims/claims.h"
#include "cli/run_options.h"
#include "cluster/slurm.h"
#include "runner/dry_run.h"
#include "runner/runner.h"
#include "store/declarations.h"
#include "store/store.h"
#include "support/memory.h"

#include <stdlib.h>

static const option dry_run_option = {"dry-run", NULL, NULL,
                                      "show the plan and its cost, and write nothing", false};
static const option no_plots_option = {"no-plots", NULL, NULL, "draw no figures", false};
static const option slurm_option = {"slurm", "N", NULL,
                                    "submit N shards to Slurm, then merge and plot", false};
static const option partition_option = {"partition", "NAME", NULL, "with --slurm: the partition",
                                        false};
static const option account_option = {"account", "NAME", NULL,
                                      "with --slurm: the account to charge", false};
static const option time_option = {"time", "LIMIT", NULL,
                                   "with --slurm: each job's time limit, such as 2:00:00", false};

/* Reads the N of --slurm, which is 0 without that option. */
static bool read_slurm_shards(const arguments *given, uint64_t *shards, fault *f) {
    static const option *const for_slurm[] = {&partition_option, &account_option, &time_option,
                                              NULL};
    *shards = 0;
    if (!option_whole_number(given, &slurm_option, 1, SLURM_MOST_SHARDS, shards, f)) return false;
    for (size_t i = 0; *shards == 0 && for_slurm[i]; i++)
        if (option_value(given, for_slurm[i]))
            return bad_input(f, "--%s is for Slurm; add --slurm N, or leave it out",
                             for_slurm[i]->name);
    return *shards == 0 || !option_value(given, &shard_option) ||
           bad_input(f, "run: --slurm makes the shards itself; leave out --shard");
}

/* A shard draws no figures and judges no claims, since a part of a sweep would mislead. A whole
 * sweep judges the claims of all sweeps, since any of them may read its runs. */
static bool run_here(const experiments *all, const run_options *options, bool plots, fault *f) {
    sqlite3 *db = NULL;
    plot_files figures = {0};
    verdicts judged = {0};
    bool whole = options->shards == 1;
    bool done = check_traces_fit(all, options, f) &&
                store_open(options->database, STORE_CREATE, &db, f) &&
                run_sweeps(db, all, options, NULL, f) &&
                (!whole || claims_judge(db, NULL, 0, &judged, f)) &&
                (!whole || !plots || plot_sweeps(db, all->names, all->count, options, &figures, f));
    if (done && whole) note_prefixed_columns();
    for (size_t i = 0; i < all->count; i++) verdicts_print_briefly(&judged, all->names[i], stdout);
    verdicts_free(&judged);
    plot_files_free(&figures);
    store_close(db);
    return done;
}

static bool run(const arguments *given, fault *f) {
    run_options options;
    uint64_t slurm_shards = 0;
    if (!run_options_read(given, &options, f) || !read_slurm_shards(given, &slurm_shards, f))
        return false;
    bool plots = !option_value(given, &no_plots_option);
    bool dry_run = option_value(given, &dry_run_option) != NULL;
    size_t setting_count = 0;
    const char **settings = option_values(given, &set_option, &setting_count);

    experiments all;
    bool done =
        experiments_load(given->operands, given->operand_count, settings, setting_count, &all, f);
    if (done && slurm_shards > 0) {
        slurm_request request = {.configs = given->operands,
                                 .sweep_names = all.names,
                                 .sweep_count = all.count,
                                 .settings = settings,
                                 .setting_count = setting_count,
                                 .shards = slurm_shards,
                                 .database = options.database,
                                 .plots = plots ? options.plots : NULL,
                                 .partition = option_value(given, &partition_option),
                                 .account = option_value(given, &account_option),
                                 .time = option_value(given, &time_option),
                                 .cpus_per_task = option_value(given, &jobs_option),
                                 .dry_run = dry_run};
        done = slurm_submit(&request, f);
    } else if (done) {
        done = dry_run ? print_dry_run(&all, &options, f) : run_here(&all, &options, plots, f);
    }
    experiments_free(&all);
    free(settings);
    return done;
}

const command run_command = {
    .name = "run",
    .operands = "CONFIG...",
    .fewest = 1,
    .most = SIZE_MAX,
    .summary = "run sweeps, draw their figures and judge their claims",
    .details = "A run that is stored is not computed again, so after an interrupt or an edit just\n"
               "give the same command. With --set the runs go into a sweep of their own.",
    .example = "cadmm run configs/fig2-rho.ini --set seed=1..50",
    .options =
        (const option *const[]){&jobs_option, &set_option, &dry_run_option, &no_plots_option,
                                &quiet_option, &shard_option, &slurm_option, &partition_option,
                                &account_option, &time_option, &db_option, &plots_option, NULL},
    .run = run,
};
