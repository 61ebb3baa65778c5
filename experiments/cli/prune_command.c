#include "claims/claims.h"
#include "cli/command.h"
#include "store/prune.h"
#include "store/store.h"
#include "store/sweeps.h"

#include <inttypes.h>

static bool prune(const arguments *given, fault *f) {
    sqlite3 *db = NULL;
    word_list names = {0};
    int64_t runs = 0;
    bool done = store_open(option_value(given, &db_option), STORE_UPDATE, &db, f) &&
                (given->operand_count == 0 ||
                 store_sweep_names(db, given->operands, given->operand_count, &names, f)) &&
                store_prune(db, &names, &runs, f);
    if (done) {
        printf("Deleted %" PRId64 " run%s", runs, runs == 1 ? "" : "s");
        if (names.count == 0)
            puts(" that had dropped out.");
        else
            printf(" and %zu sweep%s.\n", names.count, names.count == 1 ? "" : "s");
        done = claims_refresh(db, f);
    }
    word_list_free(&names);
    store_close(db);
    return done;
}

const command prune_command = {
    .name = "prune",
    .operands = "[SWEEP...]",
    .most = SIZE_MAX,
    .summary = "delete sweeps, or the runs that are in no current sweep",
    .details = "With no SWEEP it deletes the runs that dropped out when a config was edited.\n"
               "Figures on disk stay. No other command deletes runs.",
    .example = "cadmm prune first-try",
    .options = (const option *const[]){&db_option, NULL},
    .run = prune,
};
