#include "store/prune.h"

extern const char store_prune_sql[];

static bool prune(sqlite3 *db, const word_list *names, int64_t *deleted_runs, fault *f) {
    for (size_t i = 0; i < names->count; i++)
        if (!sql_change(db, "DELETE FROM stored_sweeps WHERE name = ?", names->items[i], f))
            return false;
    const char *choose = names->count > 0
                             ? "CREATE TEMP TABLE doomed AS SELECT run_id FROM stored_runs "
                               "WHERE sweep_id NOT IN (SELECT sweep_id FROM stored_sweeps)"
                             : "CREATE TEMP TABLE doomed AS SELECT run_id FROM stored_runs "
                               "WHERE position IS NULL";
    return sql_execute(db, choose, f) &&
           sql_integer(db, "SELECT count(*) FROM doomed", NULL, deleted_runs, f) &&
           sql_execute(db, store_prune_sql, f);
}

bool store_prune(sqlite3 *db, const word_list *names, int64_t *deleted_runs, fault *f) {
    if (!sql_begin(db, f) || !sql_end(db, prune(db, names, deleted_runs, f), f)) return false;
    /* This needs room for a copy. Without it the file keeps its size, and new runs fill the gaps.
     */
    if (*deleted_runs > 0) sqlite3_exec(db, "VACUUM", NULL, NULL, NULL);
    return true;
}
