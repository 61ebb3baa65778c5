#include "store/merge.h"

#include "config/span.h"
#include "store/declarations.h"
#include "store/register.h"
#include "store/schema.h"
#include "store/store.h"
#include "store/upgrade.h"
#include "support/memory.h"
#include "support/placeholders.h"

#include <stdlib.h>
#include <string.h>

/* ---- Copying the runs of one input, whatever columns it has --------------------------------- */

extern const char store_merge_sql[];

/* RUN_FIELDS are all the columns of a run but its ids. Among them, RESULTS are replaced together
 * with the trace. OPTIONAL ones come from analyses or other builds, and are only filled in where
 * NULL. */
typedef enum { RUN_FIELDS, RESULTS, OPTIONAL, STEP_FIELDS } column_group;

/* The lists of merge.sql. Each repeats its form for the columns of its group. */
static const struct {
    const char *name;
    column_group group;
    const char *form;
} lists[] = {
    {"run_fields", RUN_FIELDS, ", {name}"},
    {"their_run_fields", RUN_FIELDS, ", theirs.{name}"},
    {"replaced", RESULTS, ", {name} = excluded.{name}"},
    {"optional", OPTIONAL, ", {name}"},
    {"lacks_optional", OPTIONAL, " OR ours.{name} IS NULL AND theirs.{name} NOT NULL"},
    {"filled_optional", OPTIONAL, ", ifnull(stored_runs.{name}, theirs.{name})"},
    {"step_fields", STEP_FIELDS, ", {name}"},
    {"their_step_fields", STEP_FIELDS, ", theirs.{name}"},
};

static bool is_among(const char *names, const char *quoted) {
    char *padded = format_text(" %s,", names), *name = format_text(" %s", quoted + 1);
    name[strlen(name) - 1] = ',';
    bool found = strstr(padded, name) != NULL;
    free(name);
    free(padded);
    return found;
}

static bool group_columns(sqlite3 *input, word_list groups[STEP_FIELDS + 1], fault *f) {
    const char *ids = "run_id, sweep_id, position, origin_id, file_id";
    char *results = schema_expand("detail, {results}"),
         *identity = schema_expand("series, __file_key, {parameters}");
    word_list runs = {0}, steps = {0};
    bool done = quoted_columns(input, "stored_runs", &runs, f) &&
                quoted_columns(input, "stored_iterations", &steps, f);
    for (size_t i = 0; i < runs.count; i++) {
        const char *name = runs.items[i];
        if (is_among(ids, name)) continue;
        word_list_add(&groups[RUN_FIELDS], copy_text(name));
        if (!is_among(identity, name))
            word_list_add(&groups[is_among(results, name) ? RESULTS : OPTIONAL], copy_text(name));
    }
    for (size_t i = 0; i < steps.count; i++)
        if (!is_among("run_id", steps.items[i]))
            word_list_add(&groups[STEP_FIELDS], copy_text(steps.items[i]));
    word_list_free(&runs);
    word_list_free(&steps);
    free(results);
    free(identity);
    return done;
}

static char *the_column(const char *unused, const void *name) {
    (void)unused;
    return copy_text(name);
}

static char *repeat_for(const word_list *names, const char *form) {
    char *list = copy_text("");
    for (size_t i = 0; i < names->count; i++) {
        char *item = fill_placeholders(form, the_column, names->items[i]);
        extend_text(&list, "", item);
        free(item);
    }
    return list;
}

static bool copy_runs(sqlite3 *db, sqlite3 *input, fault *f) {
    word_list groups[STEP_FIELDS + 1] = {0}, texts = {0};
    sql_insertion insertions[COUNT(lists) + 4] = {0};
    int64_t has_points = 0, has_hashes = 0; /* a file of an older release has neither */
    bool done = group_columns(input, groups, f) &&
                sql_integer(db, "SELECT 1 FROM input.sqlite_master WHERE name = 'stored_points'",
                            NULL, &has_points, f) &&
                sql_integer(db,
                            "SELECT 1 FROM pragma_table_info('stored_runs', 'input') "
                            "WHERE name = '__file_key'",
                            NULL, &has_hashes, f);
    insertions[COUNT(lists) + 1] =
        (sql_insertion){"their_file_key", has_hashes ? "theirs.__file_key" : "NULL"};
    insertions[COUNT(lists) + 2] =
        (sql_insertion){"their_content_hash", has_hashes ? "theirs.__content_hash" : "NULL"};
    insertions[COUNT(lists)] = (sql_insertion){
        "their_points", has_points ? "input.stored_points" : "main.stored_points WHERE false"};
    for (size_t i = 0; i < COUNT(lists); i++) {
        word_list_add(&texts, repeat_for(&groups[lists[i].group], lists[i].form));
        insertions[i] = (sql_insertion){lists[i].name, texts.items[i]};
    }
    char *sql = schema_expand_with(store_merge_sql, insertions);
    done = done && sql_execute(db, sql, f);
    free(sql);
    word_list_free(&texts);
    for (size_t i = 0; i < COUNT(groups); i++) word_list_free(&groups[i]);
    return done;
}

static bool prepare_schema(sqlite3 *db, sqlite3 *input, fault *f) {
    bool large = false;
    return take_columns_of(db, input, f) && store_keys(db, f) &&
           has_large_seeds(input, &large, f) && (!large || allow_large_seeds(db, f));
}

/* BEGIN IMMEDIATE would also try to lock the input, which older versions of SQLite fail at. */
static bool begin_writing_main(sqlite3 *db, fault *f) {
    return sql_execute(db, "BEGIN; DELETE FROM main.claims WHERE false", f);
}

/* Takes the runs of the sweeps that `db` has under the same name and plan, all or none. `input` is
 * a connection to the file at `input_path`. */
static bool merge_rows(sqlite3 *db, sqlite3 *input, const char *input_path, fault *f) {
    char *uri = store_uri(input_path, STORE_READ);
    bool done = sql_change(db, "ATTACH ? AS input", uri, f) &&
                sql_end(db,
                        begin_writing_main(db, f) && prepare_schema(db, input, f) &&
                            copy_runs(db, input, f),
                        f);
    sqlite3_exec(db, "DETACH input", NULL, NULL, NULL);
    sqlite3_free(uri);
    return done;
}

/* ---- Matching the sweeps of all inputs ------------------------------------------------------ */

extern const char store_register_sql[];

/* Rows are read, and the parameters of register.sql bound, in this order. */
#define SWEEP_COLUMNS "name, description, path, config, overrides, trace, planned, plan_hash"
enum { NAME, DESCRIPTION, PATH, CONFIG, OVERRIDES, TRACE, PLANNED, PLAN_HASH, FIRST_RUN_ID };

typedef enum { ABSENT, SAME, OTHER_CONFIG, OTHER_RUNS } agreement;

static agreement compare(const merged_sweep *merged, sqlite3_stmt *row) {
    if (merged->planned != sqlite3_column_int64(row, PLANNED) ||
        merged->plan_hash != sqlite3_column_int64(row, PLAN_HASH))
        return OTHER_RUNS;
    bool same = strcmp(merged->config, sql_text(row, CONFIG)) == 0 &&
                strcmp(merged->overrides, sql_text(row, OVERRIDES)) == 0;
    return same ? SAME : OTHER_CONFIG;
}

static bool refuse(const merged_sweep *merged, const char *other, const char *cure, fault *f) {
    return bad_input(f,
                     "the sweep \"%s\" differs between %s and %s: its config, a problem file or "
                     "cadmm's numerics changed. Nothing was merged; %s",
                     merged->name, merged->input, other, cure);
}

static bool scan_sweep(merger *m, const char *input, sqlite3_stmt *row, fault *f) {
    for (size_t i = 0; i < m->sweep_count; i++) {
        merged_sweep *known = &m->sweeps[i];
        if (strcmp(known->name, sql_text(row, NAME)) != 0) continue;
        agreement found = compare(known, row);
        if (found == OTHER_CONFIG) known->other_config = input;
        return found != OTHER_RUNS ||
               refuse(known, input, "run the older one again, or leave it out", f);
    }
    m->sweeps = reallocate(m->sweeps, m->sweep_count + 1, sizeof *m->sweeps);
    m->sweeps[m->sweep_count++] = (merged_sweep){
        .input = input,
        .name = copy_text(sql_text(row, NAME)),
        .description = copy_text(sql_text(row, DESCRIPTION)),
        .path = copy_text(sql_text(row, PATH)),
        .config = copy_text(sql_text(row, CONFIG)),
        .overrides = copy_text(sql_text(row, OVERRIDES)),
        .trace = copy_text(sql_text(row, TRACE)),
        .planned = sqlite3_column_int64(row, PLANNED),
        .plan_hash = sqlite3_column_int64(row, PLAN_HASH),
    };
    return true;
}

/* For a wrong file store_open advises another --db. That is no help with an input, so it is cut. */
static bool open_input(const char *input, sqlite3 **db, fault *f) {
    if (store_open(input, STORE_READ, db, f)) return true;
    char *cure = strrchr(f->message, ';');
    if (cure && strstr(cure, "--db")) *cure = '\0';
    fault cause = *f;
    return bad_input(f, "%s; check the files that are to be merged", cause.message);
}

static bool scan_input(merger *m, const char *input, fault *f) {
    sqlite3 *db = NULL;
    sqlite3_stmt *rows = NULL;
    bool done =
        open_input(input, &db, f) &&
        sql_prepare(db, "SELECT " SWEEP_COLUMNS " FROM stored_sweeps ORDER BY sweep_id", &rows, f);
    while (done && sql_next(rows)) done = scan_sweep(m, input, rows, f);
    done = sql_finish(rows, f) && done;
    store_close(db);
    return done;
}

bool merger_scan(merger *m, fault *f) {
    for (size_t i = 0; i < m->input_count; i++)
        if (!scan_input(m, m->inputs[i], f)) return false;
    return true;
}

static bool compare_with_stored(sqlite3 *db, const merged_sweep *merged, bool replace,
                                agreement *found, fault *f) {
    sqlite3_stmt *row;
    if (!sql_prepare(db, "SELECT " SWEEP_COLUMNS " FROM stored_sweeps WHERE name = ?", &row, f))
        return false;
    sql_bind_text(row, 1, merged->name);
    *found = sql_next(row) ? compare(merged, row) : ABSENT;
    return sql_finish(row, f) && (!replace || *found != OTHER_RUNS ||
                                  warn_of_replaced_config(db, merged->name, merged->path, f));
}

static bool write_sweep(sqlite3 *db, const merged_sweep *merged, int64_t first_run_id, fault *f) {
    sqlite3_stmt *write;
    if (!sql_prepare(db, store_register_sql, &write, f)) return false;
    sql_bind_text(write, 1 + NAME, merged->name);
    sql_bind_text(write, 1 + DESCRIPTION, merged->description);
    sql_bind_text(write, 1 + PATH, merged->path);
    sql_bind_text(write, 1 + CONFIG, merged->config);
    sql_bind_text(write, 1 + OVERRIDES, merged->overrides);
    sql_bind_text(write, 1 + TRACE, merged->trace);
    sqlite3_bind_int64(write, 1 + PLANNED, merged->planned);
    sqlite3_bind_int64(write, 1 + PLAN_HASH, merged->plan_hash);
    sqlite3_bind_int64(write, 1 + FIRST_RUN_ID, first_run_id);
    sqlite3_step(write);
    return sql_finish(write, f) && sql_execute(db, "DELETE FROM claims", f);
}

/* As in `cadmm run`, the old plan's runs drop out, and the new one gets ids of its own. */
static bool write_new_plan(sqlite3 *db, const merged_sweep *merged, int64_t *next_run_id,
                           fault *f) {
    int64_t first_run_id = *next_run_id;
    *next_run_id += merged->planned;
    return sql_change(db,
                      "UPDATE stored_runs SET position = NULL "
                      "WHERE sweep_id = (SELECT sweep_id FROM stored_sweeps WHERE name = ?)",
                      merged->name, f) &&
           write_sweep(db, merged, first_run_id, f);
}

static bool write_new_config(sqlite3 *db, const merged_sweep *merged, fault *f) {
    int64_t first_run_id = 0;
    return sql_integer(db, "SELECT first_run_id FROM stored_sweeps WHERE name = ?", merged->name,
                       &first_run_id, f) &&
           write_sweep(db, merged, first_run_id, f);
}

static bool count_stored(sqlite3 *db, const char *name, int64_t *count, fault *f) {
    return sql_integer(db, "SELECT stored FROM sweeps WHERE name = ?", name, count, f);
}

static bool register_sweep(merged_sweep *merged, sqlite3 *db, const char *db_path, bool replace,
                           int64_t *next_run_id, fault *f) {
    agreement found = ABSENT;
    if (!compare_with_stored(db, merged, replace, &found, f)) return false;
    if (found == OTHER_RUNS && !replace)
        return refuse(merged, db_path,
                      "add --replace to take the inputs' version, or name another --db", f);
    if ((found == ABSENT || found == OTHER_RUNS) && !write_new_plan(db, merged, next_run_id, f))
        return false;
    if (found == OTHER_CONFIG && replace && !write_new_config(db, merged, f)) return false;
    if (found == OTHER_CONFIG && !replace) {
        merged->other_config = merged->input;
        merged->input = db_path;
    }
    return count_stored(db, merged->name, &merged->stored_before, f);
}

static bool register_sweeps(merger *m, sqlite3 *db, const char *db_path, bool replace, fault *f) {
    int64_t next_run_id = 0;
    if (!store_next_run_id(db, &next_run_id, f)) return false;
    for (size_t i = 0; i < m->sweep_count; i++)
        if (!register_sweep(&m->sweeps[i], db, db_path, replace, &next_run_id, f)) return false;
    return true;
}

static bool passes_quick_check(sqlite3 *db) {
    fault unused;
    int64_t sound = 0;
    return sql_integer(db, "SELECT quick_check = 'ok' FROM pragma_quick_check", NULL, &sound,
                       &unused) &&
           sound;
}

/* The input also gets a connection of its own. SQLite reports damage without saying which of two
 * attached files has it, and this connection can find out. Closing it removes the input's log. */
static bool merge_input(sqlite3 *db, const char *input, fault *f) {
    sqlite3 *own = NULL;
    int64_t sweeps = 0;
    bool done = open_input(input, &own, f) &&
                sql_integer(own, "SELECT count(*) FROM stored_sweeps", NULL, &sweeps, f) &&
                (sweeps == 0 || merge_rows(db, own, input, f));
    if (!done && own && !passes_quick_check(own))
        (void)bad_input(f, "%s: this database is damaged; copy it again, or leave it out", input);
    store_close(own);
    return done;
}

bool merger_apply(merger *m, sqlite3 *db, const char *db_path, bool replace, fault *f) {
    if (!sql_begin(db, f) || !sql_end(db, register_sweeps(m, db, db_path, replace, f), f))
        return false;
    for (size_t i = 0; i < m->input_count; i++)
        if (!merge_input(db, m->inputs[i], f)) return false;
    for (size_t i = 0; i < m->sweep_count; i++)
        if (!count_stored(db, m->sweeps[i].name, &m->sweeps[i].stored, f)) return false;
    return true;
}

void merger_free(merger *m) {
    for (size_t i = 0; i < m->sweep_count; i++) {
        merged_sweep *merged = &m->sweeps[i];
        free(merged->name);
        free(merged->description);
        free(merged->path);
        free(merged->config);
        free(merged->overrides);
        free(merged->trace);
    }
    free(m->sweeps);
}
