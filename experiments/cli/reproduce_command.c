#include "cli/run_options.h"
#include "report/report.h"
#include "runner/dry_run.h"
#include "runner/runner.h"
#include "store/store.h"
#include "support/files.h"
#include "support/machine.h"
#include "support/memory.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Hidden files are left out, since editors keep their locks and backups in them. */
static int is_config(const struct dirent *entry) {
    const char *ending = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && ending && strcasecmp(ending, ".ini") == 0;
}

/* Adds the folder's configs in the order of their names. A missing folder has none. */
static bool list_configs(const char *folder, word_list *paths, fault *f) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_config, alphasort);
    if (count < 0) return errno == ENOENT || bad_input(f, "%s: %s", folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        word_list_add(paths, format_text("%s/%s", folder, entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);
    return true;
}

static bool find_configs(word_list *paths, fault *f) {
    char *installed = installed_configs_folder();
    bool done = list_configs("configs", paths, f) &&
                (paths->count > 0 || !installed || list_configs(installed, paths, f));
    free(installed);
    if (done && paths->count == 0)
        return bad_input(f, "there is no configs/NAME.ini here, and none is installed; "
                            "cadmm new NAME writes one");
    return done;
}

static void show_step(progress *job, const char *step) {
    job->label = step;
    progress_show(job, 0);
}

static void print_places(const progress *job, const run_options *options, const char *report) {
    char *time = format_duration(clock_seconds() - job->started);
    printf("\n%zu run%s, %zu computed; %s in all\n", job->total, job->total == 1 ? "" : "s",
           job->total - job->stored, time);
    printf("Database: %s\nFigures:  %s\nReport:   %s\n", options->database, options->plots, report);
    free(time);
}

/* Every config has been run by now, so a reference to a missing claim or plot is an error too. */
static bool all_is_as_expected(const outline *contents, fault *f) {
    if (!verdicts_as_expected(contents->judged, f)) return false;
    const fault *wrong =
        contents->unresolved.exit_status ? &contents->unresolved : &contents->mistake;
    if (wrong->exit_status) *f = *wrong;
    return !wrong->exit_status;
}

/* The report is written and the verdicts are printed even if a figure cannot be drawn. */
static bool conclude(sqlite3 *db, const run_options *options, progress *job, fault *f) {
    fault plot_fault = {0};
    plot_files figures;
    show_step(job, "drawing the figures");
    bool plotted = plots_draw(db, NULL, 0, options->plots, options->jobs, &figures, &plot_fault) &&
                   sql_file_is_in_place(db, &plot_fault);

    verdicts judged;
    outline contents = {0};
    char *report = report_path(options->database);
    show_step(job, "judging the claims");
    bool outlined =
        claims_judge(db, NULL, 0, &judged, f) && outline_read(db, &judged, &figures, &contents, f);
    show_step(job, "writing the report");
    bool done = outlined && report_write(db, &contents, report, f);
    progress_clear(job);

    plot_files_warn(&figures);
    if (outlined) report_print_opening(&contents, stdout);
    if (done && !options->quiet) print_places(job, options, report);
    if (!plotted) *f = plot_fault;
    done = done && plotted && all_is_as_expected(&contents, f);
    outline_free(&contents);
    verdicts_free(&judged);
    plot_files_free(&figures);
    free(report);
    return done;
}

static bool run_and_conclude(sqlite3 *db, const experiments *all, const run_options *options,
                             fault *f) {
    size_t runs = 0;
    for (size_t i = 0; i < all->count; i++) runs += all->each[i].sweep->run_count;
    progress job = progress_start("", runs, options->quiet);
    job.uneven = true;
    return run_sweeps(db, all, options, &job, f) && conclude(db, options, &job, f);
}

static bool reproduce(const arguments *given, fault *f) {
    run_options options;
    word_list paths = {0};
    experiments all = {0};
    sqlite3 *db = NULL;
    bool done = run_options_read(given, &options, f) && find_configs(&paths, f) &&
                experiments_load((const char *const *)paths.items, paths.count, NULL, 0, &all, f) &&
                check_traces_fit(&all, &options, f) &&
                store_open(options.database, STORE_CREATE, &db, f) &&
                run_and_conclude(db, &all, &options, f);
    store_close(db);
    experiments_free(&all);
    word_list_free(&paths);
    return done;
}

const command reproduce_command = {
    .name = "reproduce",
    .operands = "",
    .summary = "run every config, draw the figures, judge the claims and write the report",
    .details =
        "The configs are those in ./configs, or else the installed ones. The exit status is\n"
        "1 if a claim comes out otherwise than expected; everything is still written.",
    .example = "cadmm reproduce",
    .options =
        (const option *const[]){&jobs_option, &quiet_option, &db_option, &plots_option, NULL},
    .run = reproduce,
};
