#include "claims/claims.h"
#include "cli/command.h"
#include "store/prune.h"
#include "store/store.h"
#include "store/sweeps.h"
#include "support/machine.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const option trace_option = {
    "trace", "MODE", NULL, "keep the runs, and cut their traces down to sparse or none", false};

static bool delete_runs(sqlite3 *db, const word_list *names, fault *f) {
    int64_t runs = 0;
    if (!store_prune(db, names, &runs, f)) return false;
    printf("Deleted %" PRId64 " run%s", runs, runs == 1 ? "" : "s");
    if (names->count == 0)
        puts(" that had dropped out.");
    else
        printf(" and %zu sweep%s.\n", names->count, names->count == 1 ? "" : "s");
    return true;
}

static bool thin_traces(sqlite3 *db, const word_list *names, trace_mode kept, fault *f) {
    int64_t rows = 0;
    if (!store_thin_traces(db, names, kept, &rows, f)) return false;
    printf("Deleted %" PRId64 " row%s of traces, and no run.\n", rows, rows == 1 ? "" : "s");
    if (rows > 0)
        puts("A config whose trace is set to more than is left will compute those runs again.");
    return true;
}

static bool shrink_file(sqlite3 *db, fault *f) {
    file_space left;
    if (!store_shrink(db, &left, f)) return false;
    if (left.unused_bytes == 0) return true;
    char *unused = format_bytes(left.unused_bytes);
    char *copy = format_bytes(left.bytes_for_a_copy);
    printf("The file keeps %s for new runs. To give that back to the disk, make room for a copy of "
           "the rest, %s, and prune again.\n",
           unused, copy);
    free(unused);
    free(copy);
    return true;
}

static bool prune(const arguments *given, fault *f) {
    const char *mode = option_value(given, &trace_option);
    trace_mode kept =
        mode && strcmp(mode, trace_names[TRACE_NONE]) == 0 ? TRACE_NONE : TRACE_SPARSE;
    if (mode && strcmp(mode, trace_names[kept]) != 0)
        return bad_input(f, "--trace %s: expected sparse or none", mode);
    sqlite3 *db = NULL;
    word_list names = {0};
    bool done = store_open(option_value(given, &db_option), STORE_UPDATE, &db, f) &&
                ((given->operand_count == 0 && !mode) ||
                 store_sweep_names(db, given->operands, given->operand_count, &names, f)) &&
                (mode ? thin_traces(db, &names, kept, f) : delete_runs(db, &names, f)) &&
                shrink_file(db, f) && claims_refresh(db, f);
    word_list_free(&names);
    store_close(db);
    return done;
}

const command prune_command = {
    .name = "prune",
    .operands = "[SWEEP...]",
    .most = SIZE_MAX,
    .summary = "delete sweeps, traces, or the runs that are in no current sweep",
    .details =
        "With no SWEEP it deletes the runs that dropped out, whoever made them: after an edit, an\n"
        "upgrade of cadmm, or when another config took over a sweep's name. With --trace it\n"
        "deletes only rows of traces, of each SWEEP or of all. Figures on disk stay. No other\n"
        "command deletes runs.",
    .example = "cadmm prune first-try",
    .options = (const option *const[]){&trace_option, &db_option, NULL},
    .run = prune,
};
