#include "store/merge_rows.h"

#include "config/span.h"
#include "store/methods.h"
#include "store/schema.h"
#include "store/store.h"
#include "store/upgrade.h"
#include "support/memory.h"
#include "support/placeholders.h"

#include <stdlib.h>
#include <string.h>

extern const char store_merge_sql[];

/* A run's results are replaced together with its trace. Whatever else is not a parameter is
 * optional: it is only ever filled in. */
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
         *identity = schema_expand("series, {parameters}");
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
    sql_insertion insertions[COUNT(lists) + 2] = {0};
    int64_t has_points = 0; /* a file of an older release has no such table */
    bool done = group_columns(input, groups, f) &&
                sql_integer(db, "SELECT 1 FROM input.sqlite_master WHERE name = 'stored_points'",
                            NULL, &has_points, f);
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
    return take_columns_of(db, input, f) && store_methods(db, f) &&
           has_large_seeds(input, &large, f) && (!large || allow_large_seeds(db, f));
}

/* BEGIN IMMEDIATE would also try to lock the input, which older versions of SQLite fail at. */
static bool begin_writing_main(sqlite3 *db, fault *f) {
    return sql_execute(db, "BEGIN; DELETE FROM main.claims WHERE false", f);
}

bool merge_rows(sqlite3 *db, sqlite3 *input, const char *input_path, fault *f) {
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
