#include "cli/command.h"
#include "runner/status_counts.h"
#include "store/prune.h"
#include "store/store.h"

#include <inttypes.h>

static bool print_dropped_runs(sqlite3 *db, fault *f) {
    int64_t dropped = 0, outdated = 0;
    if (!sql_integer(db, "SELECT count(*) - count(position) FROM stored_runs", NULL, &dropped, f))
        return false;
    if (dropped == 0) return true;
    if (!store_count_outdated(db, NULL, &outdated, f)) return false;
    printf("\nRuns that dropped out of every view: %" PRId64 "\n", dropped);
    if (outdated > 0)
        printf("  %" PRId64 " made by another version of cadmm, whose numerics differ\n", outdated);
    if (dropped > outdated)
        printf("  %" PRId64
               " whose sweep was edited, or taken over by another config of the same name;\n"
               "    running it again as it was brings them back\n",
               dropped - outdated);
    puts("cadmm prune would delete them for good, whoever made them.");
    return true;
}

static bool list(const arguments *given, fault *f) {
    sqlite3 *db = NULL;
    bool done = store_open(option_value(given, &db_option), STORE_READ, &db, f) &&
                print_sweeps(db, f) && print_dropped_runs(db, f);
    store_close(db);
    return done;
}

const command list_command = {
    .name = "list",
    .operands = "",
    .summary = "show the sweeps in the database, with their runs by status",
    .example = "cadmm list --db results/results.db",
    .options = (const option *const[]){&db_option, NULL},
    .run = list,
};
