#include "claims/claims.h"
#include "cli/command.h"
#include "store/store.h"

static bool run(const arguments *given, fault *f) {
    const char *path = option_value(given, &db_option);
    sqlite3 *db;
    verdicts judged = {0};
    /* If the database is read-only, the claims are judged without storing the verdicts. */
    bool done = (store_open(path, STORE_UPDATE, &db, f) || store_open(path, STORE_READ, &db, f)) &&
                claims_judge(db, given->operands, given->operand_count, &judged, f);
    if (done && judged.count == 0) puts("No claims. A [claim] section in a config makes one.");
    if (done) verdicts_print(&judged, stdout);
    done = done && verdicts_as_expected(&judged, f);
    verdicts_free(&judged);
    store_close(db);
    return done;
}

const command claims_command = {
    .name = "claims",
    .operands = "[SWEEP]...",
    .most = SIZE_MAX,
    .summary = "judge the claims of these sweeps, or of all, and print the verdicts",
    .details = "The claims are those of each config as it was last run. The exit status is 0 only\n"
               "if every one comes out as expected.",
    .example = "cadmm claims counterexample",
    .options = (const option *const[]){&db_option, NULL},
    .run = run,
};
