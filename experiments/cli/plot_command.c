#include "cli/command.h"
#include "plots/plots.h"
#include "store/store.h"

enum { MIN_WIDTH_MM = 60, MAX_WIDTH_MM = 500 };

static const option paper_option = {
    "paper", NULL, NULL,
    "draw for a paper, in DIR/SWEEP/paper: no title or notes, and the caption in NAME.txt", false};
static const option width_option = {
    "width", "MM", NULL, "--paper at this width, in place of 88 mm, or 181 mm for several panels",
    false};

static bool plot(const arguments *given, fault *f) {
    int jobs = 1;
    uint64_t width = 0;
    sqlite3 *db = NULL;
    plot_files made = {0};
    const char *folder = option_value(given, &plots_option);
    bool done = option_jobs(given, &jobs, f) &&
                option_whole_number(given, &width_option, MIN_WIDTH_MM, MAX_WIDTH_MM, &width, f) &&
                store_open(option_value(given, &db_option), STORE_READ, &db, f);
    if (done && (width || option_value(given, &paper_option)))
        done = plots_draw_for_paper(db, given->operands, given->operand_count, folder, jobs,
                                    (double)width, &made, f);
    else if (done)
        done = plots_draw(db, given->operands, given->operand_count, folder, jobs, &made, f);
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
    .options = (const option *const[]){&db_option, &plots_option, &paper_option, &width_option,
                                       &jobs_option, NULL},
    .run = plot,
};
