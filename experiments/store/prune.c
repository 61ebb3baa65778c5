#include "store/prune.h"

#include "store/schema.h"
#include "store/trace.h"
#include "support/memory.h"

#include <inttypes.h>
#include <stdlib.h>

extern const char store_prune_sql[], store_thin_sql[];

/* ---- Working in batches ---------------------------------------------------------------------
 *
 * Each page that a transaction changes goes to the log first, so even a deletion needs room. */

/* A batch for which the disk has no room is tried again, smaller by this factor. */
enum { BATCH_DIVISOR = 8 };

/* The smallest batch is one run, so the log must hold the longest trace. A row of a step takes up
 * to 128 bytes there, and one of a point 48. */
static const char bytes_of_longest_trace[] =
    "SELECT max(128 * (SELECT count(*) FROM stored_iterations WHERE run_id = run.run_id) + "
    "48 * (SELECT count(*) FROM stored_points WHERE run_id = run.run_id)) FROM stored_runs AS run";

typedef struct {
    int64_t runs_or_pages, changed_rows;
} tally;

/* Works on up to `size` runs or pages. If it gets fewer, there are no more. */
typedef bool (*batch_function)(sqlite3 *db, const char *size, tally *done, fault *f);

static void empty_log(sqlite3 *db) {
    sqlite3_wal_checkpoint_v2(db, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
}

static bool try_batch(sqlite3 *db, batch_function work, int64_t size, tally *batch, bool *disk_full,
                      fault *f) {
    char *digits = format_text("%" PRId64, size);
    bool done = sql_begin(db, f) && work(db, digits, batch, f) && sql_execute(db, "COMMIT", f);
    free(digits);
    *disk_full = !done && sql_ran_out_of_room(db);
    return done ? sql_file_is_in_place(db, f) : sql_end(db, false, f);
}

/* `count_sql` gives an upper bound on the runs or pages, so that one batch may take them all. */
static bool work_in_batches(sqlite3 *db, batch_function work, const char *count_sql, tally *total,
                            fault *f) {
    int64_t size = 0;
    if (!sql_integer(db, count_sql, NULL, &size, f)) return false;
    for (size++;; empty_log(db)) {
        tally batch = {0};
        bool disk_full = false;
        if (try_batch(db, work, size, &batch, &disk_full, f)) {
            total->runs_or_pages += batch.runs_or_pages;
            total->changed_rows += batch.changed_rows;
            if (batch.runs_or_pages < size) return true;
        } else if (disk_full && size > 1) {
            size = (size + BATCH_DIVISOR - 1) / BATCH_DIVISOR;
        } else {
            return disk_full && sql_name_room_needed(db, "Pruning", bytes_of_longest_trace, f);
        }
    }
}

/* ---- Deleting ------------------------------------------------------------------------------ */

static bool run_script(sqlite3 *db, const char *script, const char *size, tally *done, fault *f) {
    char *sql = schema_expand_with(script, (sql_insertion[]){{"batch_size", size}, {0}});
    bool ran = sql_execute(db, sql, f);
    free(sql);
    done->changed_rows = sqlite3_changes(db);
    return ran && sql_integer(db, "SELECT count(*) FROM batch", NULL, &done->runs_or_pages, f) &&
           sql_execute(db, "DROP TABLE batch", f);
}

static bool delete_batch(sqlite3 *db, const char *size, tally *done, fault *f) {
    return run_script(db, store_prune_sql, size, done, f);
}

static bool thin_batch(sqlite3 *db, const char *size, tally *done, fault *f) {
    return run_script(db, store_thin_sql, size, done, f);
}

static bool work_on_sweeps(sqlite3 *db, batch_function work, const word_list *names,
                           trace_mode kept, tally *total, fault *f) {
    char *choose = format_text("INSERT INTO chosen VALUES (?, %d)", kept);
    bool done = sql_execute(db, "CREATE TEMP TABLE chosen (name, detail)", f);
    for (size_t i = 0; done && i < names->count; i++)
        done = sql_change(db, choose, names->items[i], f);
    free(choose);
    return done && work_in_batches(db, work, "SELECT count(*) FROM stored_runs", total, f) &&
           sql_execute(db, "DROP TABLE chosen", f);
}

bool store_prune(sqlite3 *db, const word_list *names, int64_t *deleted_runs, fault *f) {
    tally total = {0};
    bool done = work_on_sweeps(db, delete_batch, names, TRACE_NONE, &total, f);
    *deleted_runs = total.runs_or_pages;
    return done;
}

static void sparse_step_function(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    sqlite3_result_int(call, is_sparse_step(sqlite3_value_int64(values[0])));
}

bool store_thin_traces(sqlite3 *db, const word_list *names, trace_mode kept, int64_t *deleted_rows,
                       fault *f) {
    if (sqlite3_create_function(db, "is_sparse_step", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL,
                                sparse_step_function, NULL, NULL) != SQLITE_OK)
        out_of_memory();
    tally total = {0};
    bool done = work_on_sweeps(db, thin_batch, names, kept, &total, f);
    *deleted_rows = total.changed_rows;
    return done;
}

/* ---- Shrinking the file -------------------------------------------------------------------- */

/* A page takes at most this many times its size in the log. */
static const double LOG_OVERHEAD = 1.02;

static const char count_unused_pages[] = "PRAGMA freelist_count";

/* Moves pages from the end of the file into unused ones. An older file cannot, and stays as it is.
 */
static bool shrink_batch(sqlite3 *db, const char *size, tally *done, fault *f) {
    int64_t before = 0, after = 0;
    char *sql = format_text("PRAGMA incremental_vacuum(%s)", size);
    bool ran = sql_integer(db, count_unused_pages, NULL, &before, f) && sql_execute(db, sql, f) &&
               sql_integer(db, count_unused_pages, NULL, &after, f);
    free(sql);
    done->runs_or_pages = before - after;
    return ran;
}

static bool measure(sqlite3 *db, file_space *space, fault *f) {
    int64_t page_bytes = 0, pages = 0, unused = 0;
    bool done = sql_integer(db, "PRAGMA page_size", NULL, &page_bytes, f) &&
                sql_integer(db, "PRAGMA page_count", NULL, &pages, f) &&
                sql_integer(db, count_unused_pages, NULL, &unused, f);
    double used_bytes = (double)((pages - unused) * page_bytes);
    *space =
        (file_space){(double)(unused * page_bytes), LOG_OVERHEAD * used_bytes + SPARE_DISK_BYTES};
    return done;
}

/* VACUUM comes first, since it also packs the pages that are half empty. It needs room for a copy.
 */
bool store_shrink(sqlite3 *db, file_space *left, fault *f) {
    if (!measure(db, left, f)) return false;
    /* Deleted rows may leave room in many pages, and yet free none whole. */
    if (left->unused_bytes == 0 && sqlite3_total_changes(db) == 0) return true;
    sqlite3_wal_checkpoint(db, "main");
    if (sqlite3_exec(db, "PRAGMA auto_vacuum = INCREMENTAL; VACUUM", NULL, NULL, NULL) !=
        SQLITE_OK) {
        empty_log(db);
        if (!work_in_batches(db, shrink_batch, count_unused_pages, &(tally){0}, f)) return false;
    }
    return measure(db, left, f);
}

bool store_count_outdated(sqlite3 *db, const char *name, int64_t *runs, fault *f) {
    char *sql = format_text("SELECT count(*) FROM stored_runs JOIN stored_sweeps USING (sweep_id) "
                            "WHERE position IS NULL AND numerics <> %d%s",
                            CADMM_NUMERICS_VERSION, name ? " AND name = ?" : "");
    bool done = sql_integer(db, sql, name, runs, f);
    free(sql);
    return done;
}
