#include "claims/claims.h"
#include "cli/command.h"
#include "store/store.h"
#include "store/sweeps.h"
#include "support/files.h"

#include <stdlib.h>

static bool print_config_path(sqlite3 *db, const char *name, fault *f) {
    sqlite3_stmt *row;
    if (!sql_prepare(db, "SELECT path, __path_from_db FROM stored_sweeps WHERE name = ?", &row, f))
        return false;
    sql_bind_text(row, 1, name);
    if (sql_next(row)) {
        char *located = path_beside(sqlite3_db_filename(db, "main"), sql_text(row, 1));
        char *whole = *sql_text(row, 1) ? realpath(located, NULL) : NULL;
        printf("  %s was last run from %s\n", name, whole ? whole : sql_text(row, 0));
        free(whole);
        free(located);
    }
    return sql_finish(row, f);
}

/* The stored config may not be the user's own, if another has taken over the sweep's name. */
static bool explain_no_claims(sqlite3 *db, const arguments *given, fault *f) {
    word_list names = {0};
    bool done = store_sweep_names(db, given->operands, given->operand_count, &names, f);
    if (done)
        puts("No claims in the stored configs. A [claim] section makes one, once its config is "
             "run.");
    for (size_t i = 0; done && i < names.count; i++)
        done = print_config_path(db, names.items[i], f);
    word_list_free(&names);
    return done;
}

static bool run(const arguments *given, fault *f) {
    const char *path = option_value(given, &db_option);
    sqlite3 *db;
    verdicts judged = {0};
    /* If the database is read-only, the claims are judged without storing the verdicts. */
    bool done = (store_open(path, STORE_UPDATE, &db, f) || store_open(path, STORE_READ, &db, f)) &&
                claims_judge(db, given->operands, given->operand_count, &judged, f);
    if (done && judged.count == 0) done = explain_no_claims(db, given, f);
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
