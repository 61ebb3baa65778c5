#include "cli/command.h"
#include "report/report.h"
#include "store/store.h"
#include "support/files.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static const option out_option = {"out", "FILE", NULL, "write this .html file instead", false};

/* The report replaces whatever has its name, so a slip must not name a database or a config. */
static bool check_out(const arguments *given, fault *f) {
    const char *out = option_value(given, &out_option);
    if (!out) return true;
    const char *suffix = strrchr(out, '.');
    if (!suffix || strcmp(suffix, ".html") != 0)
        return bad_input(f, "--out %s: expected a file name that ends in .html", out);
    return !is_same_file(out, option_value(given, &db_option)) ||
           bad_input(f, "--out %s: that is the database; choose another name", out);
}

/* If a figure cannot be drawn, the report is written without it, and then the command fails. */
static bool write_report(sqlite3 *db, const arguments *given, int jobs, fault *f) {
    const char *out = option_value(given, &out_option);
    char *path = out ? copy_text(out) : report_path(option_value(given, &db_option));
    plot_files figures;
    verdicts judged;
    outline contents = {0};
    bool drawn = plots_draw(db, NULL, 0, option_value(given, &plots_option), jobs, &figures, f);
    bool written = claims_judge(db, NULL, 0, &judged, f) &&
                   outline_read(db, &judged, &figures, &contents, f) &&
                   report_write(db, &contents, path, f);
    if (written) puts(path);
    if (written && figures.no_gnuplot)
        fputs("cadmm: warning: the report lacks figures, since gnuplot is not installed\n", stderr);
    outline_free(&contents);
    verdicts_free(&judged);
    plot_files_free(&figures);
    free(path);
    return drawn && written;
}

static bool run(const arguments *given, fault *f) {
    int jobs;
    sqlite3 *db = NULL;
    bool done = option_jobs(given, &jobs, f) && check_out(given, f) &&
                store_open(option_value(given, &db_option), STORE_READ, &db, f) &&
                write_report(db, given, jobs, f);
    store_close(db);
    return done;
}

const command report_command = {
    .name = "report",
    .operands = "",
    .summary = "write report.html beside the database: findings, claims, figures and tables",
    .details = "The report is one file that needs no network. It is made from the database alone;\n"
               "figures that are missing or out of date are drawn first.",
    .example = "cadmm report --db from-cluster/results.db",
    .options = (const option *const[]){&db_option, &out_option, &plots_option, &jobs_option, NULL},
    .run = run,
};
