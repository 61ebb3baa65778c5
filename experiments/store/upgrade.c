#include "store/upgrade.h"

#include "store/schema.h"
#include "store/store.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

extern const char store_schema_sql[], store_views_sql[];

/* The tables whose columns depend on the build or on the format. */
static const char *const growing_tables[] = {"stored_sweeps", "stored_files", "stored_runs",
                                             "stored_iterations", "claims"};

static const char create_view[] = "CREATE VIEW ";

/* Each of these SQL expressions turns a row of pragma_table_info into a piece of SQL about that
 * column. A result of NULL leaves the column out. */
static const char as_name[] = "printf('\"%w\"', name)";
static const char as_declaration[] =
    "printf(CASE type WHEN '' THEN '\"%w\"' ELSE '\"%w\" \"%w\"' END, name, type) "
    "|| ifnull(' DEFAULT ' || dflt_value, '')";
static const char as_constant[] = "printf(', %s AS \"%w\"', ifnull(dflt_value, 'NULL'), name)";
static const char as_metric[] = /* with the name that shown_name would give it */
    "CASE WHEN type NOT LIKE 'BLOB' THEN printf(', stored_runs.\"%w\" AS \"%w\"', name, "
    "CASE WHEN name GLOB '__*' AND substr(name, 3) NOT IN "
    "(SELECT name FROM pragma_table_info(?1, 'main')) THEN substr(name, 3) ELSE name END) END";

static bool execute_and_free(sqlite3 *db, char *sql, fault *f) {
    bool done = sql_execute(db, sql, f);
    free(sql);
    return done;
}

static bool list_columns(sqlite3 *db, const char *table, const char *form, word_list *columns,
                         fault *f) {
    char *sql = format_text("SELECT %s FROM pragma_table_info(?1, 'main')", form);
    bool done = sql_texts(db, sql, table, columns, f);
    free(sql);
    return done;
}

bool quoted_columns(sqlite3 *db, const char *table, word_list *names, fault *f) {
    return list_columns(db, table, as_name, names, f);
}

static bool has_name(const word_list *names, const char *name) {
    for (size_t i = 0; i < names->count; i++)
        if (sqlite3_stricmp(names->items[i], name) == 0) return true;
    return false;
}

/* Prints each column of `table` that `other` has and `db` lacks, in the given form. */
static bool print_missing(FILE *out, sqlite3 *db, sqlite3 *other, const char *table,
                          const char *form, fault *f) {
    word_list present = {0}, names = {0}, forms = {0};
    bool done = quoted_columns(db, table, &present, f) && quoted_columns(other, table, &names, f) &&
                list_columns(other, table, form, &forms, f);
    for (size_t i = 0; done && i < names.count && i < forms.count; i++) {
        if (has_name(&present, names.items[i])) continue;
        if (form == as_declaration)
            fprintf(out, "ALTER TABLE main.%s ADD COLUMN %s;\n", table, forms.items[i]);
        else
            fputs(forms.items[i], out);
    }
    word_list_free(&present);
    word_list_free(&names);
    word_list_free(&forms);
    return done;
}

/* A database in memory with this build's tables, to compare a file with. */
static bool open_model(sqlite3 **model, fault *f) {
    if (sqlite3_open(":memory:", model) != SQLITE_OK) out_of_memory();
    return execute_and_free(*model, schema_expand(store_schema_sql), f);
}

static bool print_new_columns(FILE *script, sqlite3 *db, sqlite3 *other, fault *f) {
    for (size_t i = 0; i < COUNT(growing_tables); i++)
        if (!print_missing(script, db, other, growing_tables[i], as_declaration, f)) return false;
    return true;
}

static bool has_statement(sqlite3 *db, const char *condition, const char *text, bool *found,
                          fault *f) {
    char *sql = format_text("SELECT 1 FROM main.sqlite_master WHERE %s = ?", condition);
    int64_t row = 0;
    bool done = sql_integer(db, sql, text, &row, f);
    *found = row != 0;
    free(sql);
    return done;
}

/* Each of these lists objects of the model: a column of sqlite_master, the value by which it shows
 * that the file has the object, and the SQL that makes it otherwise. An index or a trigger holds no
 * data of its own, so one that has changed is made again. A file that cannot be written gets an
 * empty temporary table in place of each one that it lacks. */
static const char all_objects[] =
    "SELECT 'name', name, sql FROM sqlite_master WHERE type = 'table' UNION ALL "
    "SELECT 'sql', sql, printf('DROP %s IF EXISTS %s; %s', type, name, sql) FROM sqlite_master "
    "WHERE type <> 'table' AND sql NOT NULL";
static const char empty_tables[] =
    "SELECT 'name', name, replace(sql, 'CREATE TABLE', 'CREATE TEMP TABLE IF NOT EXISTS') "
    "FROM sqlite_master WHERE type = 'table'";

static bool print_new_objects(FILE *script, sqlite3 *db, sqlite3 *model, const char *objects,
                              fault *f) {
    sqlite3_stmt *rows;
    bool found = false, done = sql_prepare(model, objects, &rows, f);
    while (done && sql_next(rows)) {
        done = has_statement(db, sql_text(rows, 0), sql_text(rows, 1), &found, f);
        if (!found) fprintf(script, "%s;\n", sql_text(rows, 2));
    }
    return sql_finish(rows, f) && done;
}

/* Prints each view of views.sql for `schema`, unless the file has it as it is and `all` is false.
 * The view `runs` also shows the columns that this build does not know. */
static bool print_views(FILE *script, sqlite3 *db, sqlite3 *model, const char *schema, bool all,
                        fault *f) {
    text_stream stream;
    bool done = print_missing(text_stream_open(&stream), model, db, "stored_runs", as_metric, f);
    char *unknown = text_stream_close(&stream);
    char *views =
        schema_expand_with(store_views_sql, (sql_insertion[]){{"unknown_metrics", unknown}, {0}});
    for (char *view = strstr(views, create_view), *next; done && view; view = next) {
        char *name = view + strlen(create_view), *end = strstr(name, ";\n\n");
        next = end ? strstr(end, create_view) : NULL;
        *(end ? end : strrchr(name, ';')) = '\0';
        bool current = false;
        done = all || has_statement(db, "sql", view, &current, f);
        if (!current)
            fprintf(script, "DROP VIEW IF EXISTS %s.%.*s; CREATE VIEW %s.%s;\n", schema,
                    (int)strcspn(name, " "), name, schema, name);
    }
    free(views);
    free(unknown);
    return done;
}

/* The SQL that upgrades the file, which is "" if it is up to date. Free it whatever the answer. */
static bool plan_upgrade(sqlite3 *db, char **script, fault *f) {
    text_stream stream;
    FILE *out = text_stream_open(&stream);
    sqlite3 *model = NULL;
    bool done = open_model(&model, f) && print_new_columns(out, db, model, f) &&
                print_new_objects(out, db, model, all_objects, f) &&
                print_views(out, db, model, "main", false, f);
    sqlite3_close(model);
    *script = text_stream_close(&stream);
    return done;
}

/* SQLite cannot change a column's type, so the table is made again with its indexes. */
static bool redeclare_seed(sqlite3 *db, const char *from, const char *to, fault *f) {
    char *sql =
        format_text("SELECT CASE type WHEN 'table' THEN replace(sql, ' %s,', ' %s,') ELSE sql END "
                    "FROM sqlite_master WHERE tbl_name = 'stored_runs' AND sql NOT NULL "
                    "ORDER BY type <> 'table'",
                    from, to);
    word_list statements;
    bool done =
        sql_texts(db, sql, NULL, &statements, f) &&
        sql_execute(
            db, "CREATE TEMP TABLE old_runs AS SELECT * FROM stored_runs; DROP TABLE stored_runs",
            f) &&
        sql_execute(db, statements.items[0], f) &&
        sql_execute(db, "INSERT INTO stored_runs SELECT * FROM old_runs; DROP TABLE old_runs", f);
    for (size_t i = 1; done && i < statements.count; i++)
        done = sql_execute(db, statements.items[i], f);
    word_list_free(&statements);
    free(sql);
    return done;
}

bool has_large_seeds(sqlite3 *db, bool *found, fault *f) {
    int64_t row = 0;
    bool done =
        sql_integer(db, "SELECT 1 FROM stored_runs WHERE typeof(seed) = 'text'", NULL, &row, f);
    *found = row != 0;
    return done;
}

bool allow_large_seeds(sqlite3 *db, fault *f) {
    int64_t typed = 0;
    return sql_integer(
               db, "SELECT type <> '' FROM pragma_table_info('stored_runs') WHERE name = 'seed'",
               NULL, &typed, f) &&
           (!typed || redeclare_seed(db, "seed INTEGER", "seed", f));
}

static bool set_format(sqlite3 *db, fault *f) {
    return execute_and_free(db, format_text("PRAGMA user_version = %d", STORE_FORMAT), f);
}

static bool convert_format_1(sqlite3 *db, fault *f) {
    int64_t format = 0;
    bool large = false;
    if (!sql_integer(db, "PRAGMA user_version", NULL, &format, f)) return false;
    return format != 1 ||
           (has_large_seeds(db, &large, f) &&
            (large || redeclare_seed(db, "seed", "seed INTEGER", f)) && set_format(db, f));
}

static bool apply_upgrade(sqlite3 *db, fault *f) {
    char *script = NULL;
    bool done =
        convert_format_1(db, f) && plan_upgrade(db, &script, f) && sql_execute(db, script, f);
    free(script);
    return done;
}

char *whole_schema(void) {
    char *both = format_text("PRAGMA application_id = %d;\n%s\n%s", STORE_APPLICATION_ID,
                             store_schema_sql, store_views_sql);
    char *expanded = schema_expand(both);
    free(both);
    return expanded;
}

bool create_schema(sqlite3 *db, fault *f) {
    return execute_and_free(db, whole_schema(), f) && set_format(db, f);
}

/* A run takes up to 200 bytes in the new indexes and their log. In format 1 the runs themselves are
 * written again too, and may leave their pages half empty. */
static const char bytes_for_upgrade[] =
    "SELECT total(200 + (user_version = 1) * 2 * (400 + ifnull(length(x), 0) + "
    "ifnull(length(multipliers), 0) + 2 * ifnull(length(ray), 0))) "
    "FROM stored_runs, pragma_user_version";

/* The upgrade is planned again under the lock, as another process may just have made it. */
static bool commit_upgrade(sqlite3 *db, fault *f) {
    if (sql_begin(db, f) && apply_upgrade(db, f) && sql_execute(db, "COMMIT", f))
        return sql_file_is_in_place(db, f);
    bool disk_full = sql_ran_out_of_room(db);
    sql_end(db, false, f);
    return disk_full && sql_name_room_needed(db, "Upgrading this older file", bytes_for_upgrade, f);
}

bool upgrade_file(sqlite3 *db, fault *f) {
    char *script = NULL;
    bool done = plan_upgrade(db, &script, f) && (!*script || commit_upgrade(db, f));
    free(script);
    return done;
}

bool take_columns_of(sqlite3 *db, sqlite3 *other, fault *f) {
    text_stream stream;
    bool done = print_new_columns(text_stream_open(&stream), db, other, f);
    char *script = text_stream_close(&stream);
    done = done && (!*script || (sql_execute(db, script, f) && apply_upgrade(db, f)));
    free(script);
    return done;
}

static bool create_temporary_views(sqlite3 *db, fault *f) {
    text_stream stream;
    FILE *script = text_stream_open(&stream);
    sqlite3 *model = NULL;
    bool done = open_model(&model, f) && print_new_objects(script, db, model, empty_tables, f);
    for (size_t i = 0; done && i < COUNT(growing_tables); i++) {
        fprintf(script, "CREATE TEMP VIEW IF NOT EXISTS %s AS SELECT *", growing_tables[i]);
        done = print_missing(script, db, model, growing_tables[i], as_constant, f);
        fprintf(script, " FROM main.%s;\n", growing_tables[i]);
    }
    done = done && print_views(script, db, model, "temp", true, f);
    sqlite3_close(model);
    char *sql = text_stream_close(&stream);
    done = done && sql_execute(db, sql, f);
    free(sql);
    return done;
}

bool upgrade_connection(sqlite3 *db, fault *f) {
    if (sqlite3_db_readonly(db, "main") != 1) return true;
    char *script = NULL;
    bool done = plan_upgrade(db, &script, f) && (!*script || create_temporary_views(db, f));
    free(script);
    return done;
}

char *view_query(sqlite3 *db, const char *view, fault *f) {
    word_list found;
    char *query = NULL;
    if (sql_texts(db,
                  "SELECT substr(sql, instr(sql, ' AS') + 3) FROM (SELECT name, sql FROM "
                  "sqlite_temp_master "
                  "UNION ALL SELECT name, sql FROM sqlite_master) WHERE name = ?",
                  view, &found, f))
        query = copy_text(found.count ? found.items[0] : "");
    word_list_free(&found);
    return query;
}
