#include "cli/command.h"
#include "plots/plots.h"
#include "store/store.h"

static bool plot(const arguments *given, fault *f) {
    int jobs = 1;
    sqlite3 *db = NULL;
    plot_files made = {0};
    bool done = option_jobs(given, &jobs, f) &&
                store_open(option_value(given, &db_option), STORE_READ, &db, f) &&
                plots_draw(db, given->operands, given->operand_count,
                           option_value(given, &plots_option), jobs, &made, f);
    plot_files_print(&made, stdout);
    plot_files_free(&made);
    store_close(db);
    return done;
}

const command plot_command = {
    .name = "plot",
    .operands = "[SWEEP]...",
    .most = SIZE_MAX,
    .summary = "draw the figures of these sweeps, or of all",
    .details =
        "It needs the database alone, and draws only what has changed. After editing a\n"
        "[plot] section, use cadmm run: that stores the new config and computes no run again.",
    .example = "cadmm plot fig2-rho",
    .options = (const option *const[]){&db_option, &plots_option, &jobs_option, NULL},
    .run = plot,
};
