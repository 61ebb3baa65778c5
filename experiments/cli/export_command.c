#include "cli/command.h"
#include "export/export.h"
#include "store/store.h"

static const option compact_option = {
    .name = "compact", .help = "keep rank-one terms as vectors, and sparse arrays sparse"};

static bool run(const arguments *given, fault *f) {
    const char *word = given->operands[0];
    uint64_t run_id = 0;
    if (!parse_whole_number(word, 0, INT64_MAX, &run_id))
        return bad_input(
            f,
            "export: \"%s\" is not a run_id; to find one: cadmm query \"SELECT run_id, "
            "sweep, seed, rho FROM runs\"",
            word);
    json_layout layout = option_value(given, &compact_option) ? LAYOUT_COMPACT : LAYOUT_DENSE;
    sqlite3 *db = NULL;
    bool done = store_open(option_value(given, &db_option), STORE_READ, &db, f) &&
                export_run(db, (int64_t)run_id, layout, stdout, f);
    store_close(db);
    return done;
}

const command export_command = {
    .name = "export",
    .operands = "RUN_ID",
    .fewest = 1,
    .most = 1,
    .summary = "print a run's problem and result as JSON",
    .details =
        "The output is a problem file whose x0 is the run's start. Its \"result\" holds the\n"
        "last x, the multipliers and any ray, so that a certificate can be checked without\n"
        "cadmm. It needs nothing but the database.",
    .example = "cadmm export 17 > run17.json",
    .options = (const option *const[]){&compact_option, &db_option, NULL},
    .run = run,
};
