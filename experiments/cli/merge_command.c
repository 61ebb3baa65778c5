#include "claims/claims.h"
#include "cli/command.h"
#include "store/merge.h"
#include "store/store.h"

#include <inttypes.h>

static const option replace_option = {
    "replace", NULL, NULL, "where the database's sweep differs, take the inputs' version", false};

static void print_sweep(const merged_sweep *merged) {
    int64_t missing = merged->planned - merged->stored;
    printf("%s: %" PRId64 " added, %" PRId64 " of %" PRId64 " runs stored", merged->name,
           merged->stored - merged->stored_before, merged->stored, merged->planned);
    if (missing > 0) printf(", %" PRId64 " missing: run the other shards, and merge them", missing);
    putchar('\n');
    if (merged->other_config)
        fprintf(
            stderr,
            "cadmm: warning: %s has the same runs under another config in %s; kept that of %s\n",
            merged->name, merged->other_config, merged->input);
}

/* Any change to the runs empties the table `claims`. If it still has rows, the merge changed
 * nothing, and the claims need not be judged again. */
static bool refresh_claims(sqlite3 *db, fault *f) {
    int64_t judged = 0;
    return sql_integer(db, "SELECT count(*) FROM claims", NULL, &judged, f) &&
           (judged > 0 || claims_refresh(db, f));
}

static bool merge(const arguments *given, fault *f) {
    const char *db_path = option_value(given, &db_option);
    bool replace = option_value(given, &replace_option) != NULL;
    merger m = {.inputs = given->operands, .input_count = given->operand_count};
    sqlite3 *db = NULL;
    bool done = merger_scan(&m, f) && store_open(db_path, STORE_CREATE, &db, f) &&
                merger_apply(&m, db, db_path, replace, f);
    for (size_t i = 0; done && i < m.sweep_count; i++) print_sweep(&m.sweeps[i]);
    if (done && m.sweep_count == 0) puts("The inputs hold no sweep.");
    done = done && refresh_claims(db, f);
    store_close(db);
    merger_free(&m);
    return done;
}

const command merge_command = {
    .name = "merge",
    .operands = "IN.db...",
    .fewest = 1,
    .most = SIZE_MAX,
    .summary = "join shards, or any other databases, into the database",
    .details =
        "Copies the current runs of every sweep in the inputs, which are only read, and says\n"
        "how many runs are still missing. Merging a file again changes nothing. Sweeps of one\n"
        "name must plan the same runs.",
    .example = "cadmm merge results/shard-*.db",
    .options = (const option *const[]){&db_option, &replace_option, NULL},
    .run = merge,
};
