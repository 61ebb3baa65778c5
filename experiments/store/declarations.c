#include "store/declarations.h"

#include "config/column_names.h"
#include "config/keys.h"
#include "store/columns.h"
#include "store/upgrade.h"
#include "support/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t name_length(const char *text) {
    size_t length = 0;
    while (islower((unsigned char)text[length]) || isdigit((unsigned char)text[length]) ||
           text[length] == '_')
        length++;
    return length;
}

/* The SQL of the schema, as declare_library finds it before it declares any key. */
static char *schema_without_keys;

static bool has_word(const char *text, const char *word) {
    size_t length = strlen(word);
    for (const char *at = strstr(text, word); at; at = strstr(at + 1, word))
        if (name_length(at) == length && (at == text || name_length(at - 1) == 0)) return true;
    return false;
}

/* Each column of the runs' table starts a line of its definition. */
static bool is_stored_column(const char *name) {
    const char *table = strstr(schema_without_keys, "CREATE TABLE stored_runs");
    char *line = format_text("\n    %s ", name);
    const char *found = strstr(table, line);
    free(line);
    return found && found < strstr(table, "\n);");
}

/* Whether a key's own column would stand beside one of this name, in a view or in a join with the
 * runs, as they are before any key is declared. Any other name that our SQL makes up there starts
 * with "_". SQLite takes milliseconds to list them, so it is asked only about other words of the
 * schema.
 */
static bool is_built_in_column(const char *name) {
    static word_list names;
    if (strcmp(name, "__median_seconds") == 0 || is_stored_column(name)) return true;
    if (!*name || !has_word(schema_without_keys, name)) return false;
    sqlite3 *model = NULL;
    fault unused;
    if (!names.count &&
        (sqlite3_open(":memory:", &model) != SQLITE_OK ||
         !sql_execute(model, schema_without_keys, &unused) ||
         !sql_texts(model,
                    "SELECT DISTINCT field.name FROM (VALUES ('stored_runs'), ('stored_sweeps'), "
                    "('stored_files'), ('iterations'), ('summary'), ('thresholds'), ('problems')), "
                    "pragma_table_info(column1) AS field",
                    NULL, &names, &unused)))
        out_of_memory();
    sqlite3_close(model);
    return word_list_has(&names, name);
}

/* The table of parameters keeps its texts by address, for as long as the program runs. */
static const char *interned(const char *text) {
    static word_list texts;
    for (size_t i = 0; i < texts.count; i++)
        if (strcmp(texts.items[i], text) == 0) return texts.items[i];
    word_list_add(&texts, copy_text(text));
    return texts.items[texts.count - 1];
}

/* The column in which an owner with this chooser stores its key or metric. */
static const char *stored_name(parameter_id chooser, const char *name) {
    char *text = format_text("%s%s", is_problem_key(chooser) ? COLUMN_PREFIX : "", name);
    const char *stored = interned(text);
    free(text);
    return stored;
}

/* A built-in column that is stored with the prefix leaves its name to methods alone. */
static bool is_built_in(parameter_id chooser, const char *name) {
    if (is_built_in_column(stored_name(PARAMETER_FAMILY, name))) return chooser != PARAMETER_METHOD;
    return is_reserved_key(name) || is_built_in_column(name);
}

/* Why the name cannot be a column of its own, or NULL. */
static const char *objection_to_column(parameter_id chooser, const char *name) {
    if (*name < 'a' || name[name_length(name)])
        return "is not a lower-case letter followed by such letters, digits and \"_\"";
    if (sqlite3_keyword_check(name, (int)strlen(name)) || strcmp(name, "true") == 0 ||
        strcmp(name, "false") == 0 || strcmp(name, "rowid") == 0)
        return "is a word of SQL";
    return is_built_in(chooser, name) ? "is the name of a built-in key or column" : NULL;
}

static const char names_both[] = "names both a key and a metric";

static const char *objection_to_key(parameter_id chooser, const char *name, bool is_text) {
    const char *objection = objection_to_column(chooser, name);
    if (objection) return objection;
    if (is_declared_metric(stored_name(chooser, name))) return names_both;
    parameter_id id = parameter_of_owner(chooser, name);
    if (id == parameter_count) return NULL;
    if (is_text == (parameters[id].type == TYPE_TEXT)) return NULL;
    return is_text ? "is text here, but a number elsewhere"
                   : "is a number here, but text elsewhere";
}

static const char *objection_to_metric(parameter_id chooser, const char *name) {
    const char *objection = objection_to_column(chooser, name);
    return objection || parameter_of_owner(chooser, name) == parameter_count ? objection
                                                                             : names_both;
}

bool check_declared_name(key_owner owner, const char *name, bool is_key, fault *f) {
    const char *kind = parameters[owner.chooser].name;
    const char *objection = is_key ? objection_to_key(owner.chooser, name, false)
                                   : objection_to_metric(owner.chooser, name);
    return !objection ||
           work_failed(f, "%s %s: its %s \"%s\" %s; rename it in the %s's file, and build again",
                       kind, owner.name, is_key ? "key" : "metric", name, objection, kind);
}

static bool declare(key_owner owner, const cadmm_key *key, fault *f) {
    return parameters_declare(owner, key) ||
           work_failed(f,
                       "%s %s: there is room for %d of its kind, and for %d keys in all; raise "
                       "MOST_OWNERS or MOST_PARAMETERS in config/parameters.h",
                       parameters[owner.chooser].name, owner.name, MOST_OWNERS, MOST_PARAMETERS);
}

/* `defect` is what the library finds wrong with the owner's declaration, or NULL. */
static bool declare_owner(key_owner owner, const char *defect, fault *f) {
    const parameter *chooser = &parameters[owner.chooser];
    if (!defect) return declare(owner, NULL, f);
    return work_failed(f, "%s %s: %s; mend the %s's file, and build again", chooser->name,
                       owner.name, defect, chooser->name);
}

static bool declare_key(key_owner owner, const cadmm_key *key, fault *f) {
    return check_declared_name(owner, key->name, true, f) && declare(owner, key, f);
}

static bool declare_metric(key_owner owner, const char *name, fault *f) {
    if (!check_declared_name(owner, name, false, f)) return false;
    if (owner.chooser == PARAMETER_METHOD) parameters_yield(name);
    add_declared_metric(stored_name(owner.chooser, name));
    return true;
}

/* The library lists recent methods last, so a name that is still free is theirs alone. */
static void mark_recent_names(const cadmm_method *method) {
    const cadmm_key *key = NULL;
    const cadmm_metric *metric = NULL;
    for (size_t i = 0; (key = cadmm_method_key(method, i)); i++)
        if (!is_method_name(key->name)) mark_as_recent(key->name);
    for (size_t i = 0; (metric = cadmm_method_metric(method, i)); i++)
        if (!is_method_name(metric->name)) mark_as_recent(metric->name);
}

static bool declare_method(const cadmm_method *method, fault *f) {
    if (method->is_recent) mark_recent_names(method);
    key_owner owner = {PARAMETER_METHOD, method->name};
    bool done = declare_owner(owner, cadmm_method_defect(method), f);
    for (size_t i = 0; done && cadmm_method_key(method, i); i++)
        done = declare_key(owner, cadmm_method_key(method, i), f);
    for (size_t i = 0; done && cadmm_method_metric(method, i); i++)
        done = declare_metric(owner, cadmm_method_metric(method, i)->name, f);
    return done;
}

static bool declare_family(const cadmm_family_info *family, fault *f) {
    key_owner owner = {PARAMETER_FAMILY, family->name};
    if (!declare_owner(owner, cadmm_family_defect(family), f)) return false;
    for (parameter_id id = 0; id < PARAMETER_RHO; id++)
        if (cadmm_family_takes(family, parameters[id].name))
            parameters_declare(owner, &(cadmm_key){parameters[id].name, .help = ""});
    for (size_t i = 0; cadmm_family_key(family, i); i++)
        if (!declare_key(owner, cadmm_family_key(family, i), f)) return false;
    for (size_t i = 0; cadmm_family_metric(family, i); i++)
        if (!declare_metric(owner, cadmm_family_metric(family, i)->name, f)) return false;
    return true;
}

/* An owner whose name is taken has added no choice to the list. */
static bool check_is_new(parameter_id chooser, size_t index, const char *name, fault *f) {
    return parameters[chooser].choices[index] ||
           work_failed(f, "%s %s: another has the same name; rename one, and build again",
                       parameters[chooser].name, name);
}

bool declare_library(fault *f) {
    schema_without_keys = whole_schema();
    bool done = true;
    for (size_t i = 0; done && cadmm_method_at(i); i++)
        done = declare_method(cadmm_method_at(i), f) &&
               check_is_new(PARAMETER_METHOD, i, cadmm_method_at(i)->name, f);
    for (size_t i = 0; done && cadmm_family_at(i); i++)
        done = declare_family(cadmm_family_at(i), f) &&
               check_is_new(PARAMETER_FAMILY, i, cadmm_family_at(i)->name, f);
    return done;
}

static const char *declare_for_files(const char *name, bool is_text) {
    const char *objection = objection_to_key(PARAMETER_FILE, name, is_text);
    if (objection) return objection;
    name = interned(name);
    bool fits = is_text ? parameters_declare_text(name)
                        : parameters_declare((key_owner){PARAMETER_FILE, ""},
                                             &(cadmm_key){name, .help = ""});
    return fits ? NULL : "is one more than there are columns for";
}

const char *declare_file_parameter(const char *name, bool is_text, parameter_id *id) {
    *id = parameter_of_owner(PARAMETER_FILE, name);
    return *id == parameter_count && is_method_name(name) ? "is a method's key or metric already"
                                                          : declare_for_files(name, is_text);
}

enum { CHOOSER, OWNER, NAME, FALLBACK, TYPE }; /* the columns of stored_keys */

/* SQLite would turn the text "007" into 7 in a column of numbers, and 7 into text in one of text.
 */
static bool check_stored_kind(sqlite3_stmt *row, fault *f) {
    parameter_id id = parameter_of_owner(PARAMETER_FILE, sql_text(row, NAME));
    if (strcmp(sql_text(row, CHOOSER), "method") == 0 || id == parameter_count ||
        !parameters[id].only_from_files)
        return true;
    bool is_text = parameters[id].type == TYPE_TEXT;
    return is_text == (strcmp(sql_text(row, TYPE), "TEXT") == 0) ||
           bad_input(f,
                     "the problem files' parameter \"%s\" is %s, but %s has a column of %s by that "
                     "name; rename the parameter, or use another --db",
                     parameters[id].name, is_text ? "text" : "a number",
                     sqlite3_db_filename(sqlite3_db_handle(row), "main"),
                     is_text ? "numbers" : "text");
}

/* A key that is known keeps its type, since configs may have been read already. What does not fit
 * is passed over: its column is kept all the same. */
static void declare_stored(sqlite3_stmt *row) {
    key_owner owner = {parameter_named(sql_text(row, CHOOSER)), interned(sql_text(row, OWNER))};
    const char *name = interned(sql_text(row, NAME)), *type = sql_text(row, TYPE);
    if (owner.chooser == PARAMETER_FILE) declare_for_files(name, strcmp(type, "TEXT") == 0);
    if (owner.chooser != PARAMETER_METHOD && owner.chooser != PARAMETER_FAMILY) return;
    parameters_declare(owner, NULL);
    parameter_id id = parameter_of_owner(owner.chooser, name);
    bool reads_built_in = owner.chooser == PARAMETER_FAMILY && id < PARAMETER_RHO;
    if (!reads_built_in && objection_to_key(owner.chooser, name, false)) return;
    bool count =
        id < parameter_count ? parameters[id].type == TYPE_WHOLE : strcmp(type, "INTEGER") == 0;
    double fallback = sqlite3_column_double(row, FALLBACK);
    if (count && !(fallback >= 0 && fallback <= (double)INT64_MAX)) return;
    parameters_declare(
        owner, &(cadmm_key){name, "", fallback, count ? 0 : -INFINITY, INFINITY, .whole = count});
}

/* `query` gives the columns of stored_keys from `table`, which the file may lack. */
static bool declare_from(sqlite3 *db, const char *table, const char *query, fault *f) {
    sqlite3_stmt *rows;
    int64_t listed = 0;
    if (!sql_integer(db, "SELECT 1 FROM sqlite_master WHERE name = ?", table, &listed, f))
        return false;
    if (!listed) return true;
    if (!sql_prepare(db, query, &rows, f)) return false;
    bool fits = true;
    while (fits && sql_next(rows)) {
        fits = check_stored_kind(rows, f);
        declare_stored(rows);
    }
    return sql_finish(rows, f) && fits;
}

/* A column that has no prefix and is not built in is a method's, even if this build lacks it. */
static bool yield_to_stored_columns(sqlite3 *db, fault *f) {
    word_list names = {0};
    bool done =
        sql_texts(db, "SELECT name FROM pragma_table_info('stored_runs', 'main')", NULL, &names, f);
    for (size_t i = 0; i < names.count; i++)
        if (!objection_to_column(PARAMETER_METHOD, names.items[i]))
            parameters_yield(names.items[i]);
    word_list_free(&names);
    return done;
}

bool declare_stored_keys(sqlite3 *db, fault *f) {
    return yield_to_stored_columns(db, f) &&
           declare_from(db, "stored_methods",
                        "SELECT 'method', method, key_name, key_fallback, "
                        "CASE WHEN key_is_count THEN 'INTEGER' ELSE 'REAL' END FROM stored_methods",
                        f) &&
           declare_from(db, "stored_keys",
                        "SELECT key_chooser, key_owner, key_name, key_fallback, key_type "
                        "FROM stored_keys",
                        f);
}

/* A row for the owner itself, and one for each of its keys. */
static bool store_owner(sqlite3_stmt *insert, parameter_id chooser, parameter_value choice,
                        const char *name, fault *f) {
    for (parameter_id id = 0; id < parameter_count; id++) {
        const cadmm_key *key = declared_key(chooser, choice, id);
        if (!key && id != chooser) continue;
        sql_bind_text(insert, 1, parameters[chooser].name);
        sql_bind_text(insert, 2, name);
        sql_bind_text(insert, 3, key ? key->name : "");
        sqlite3_bind_double(insert, 4, key ? key->fallback : NAN);
        sql_bind_text(insert, 5, parameter_column_type(id));
        if (!sql_run(insert, f)) return false;
    }
    return true;
}

static bool store_owners(sqlite3_stmt *insert, parameter_id chooser, fault *f) {
    const char *const *names = parameters[chooser].choices;
    for (parameter_value choice = {0}; names[choice.whole]; choice.whole++)
        if (!store_owner(insert, chooser, choice, names[choice.whole], f)) return false;
    return true;
}

bool store_keys(sqlite3 *db, fault *f) {
    sqlite3_stmt *insert;
    bool done =
        sql_prepare(db, "INSERT OR IGNORE INTO stored_keys VALUES (?, ?, ?, ?, ?)", &insert, f) &&
        store_owners(insert, PARAMETER_METHOD, f) && store_owners(insert, PARAMETER_FAMILY, f) &&
        store_owner(insert, PARAMETER_FILE, (parameter_value){0}, "", f);
    sqlite3_finalize(insert);
    return done;
}

/* One run of each series tells which other methods have written to the column, and as what. */
static bool check_column_kind(sqlite3 *db, const char *method, const char *name, bool is_key,
                              fault *f) {
    char *sql = format_text(
        "SELECT method FROM stored_runs WHERE run_id IN (SELECT run_id FROM stored_runs "
        "WHERE position >= 0 GROUP BY sweep_id, series) AND %s NOT NULL AND method <> ? AND method "
        "%s "
        "(SELECT key_owner FROM stored_keys WHERE key_chooser = 'method' AND key_name = '%s') "
        "LIMIT 1",
        name, is_key ? "NOT IN" : "IN", name);
    word_list others = {0};
    bool done = sql_texts(db, sql, method, &others, f) &&
                (others.count == 0 ||
                 bad_input(f,
                           "%s: the column %s holds a %s of the method %s, so it cannot take the "
                           "%s of %s; use another --db",
                           sqlite3_db_filename(db, "main"), name, is_key ? "metric" : "key",
                           others.items[0], is_key ? "key" : "metric", method));
    word_list_free(&others);
    free(sql);
    return done;
}

bool check_columns_of_method(sqlite3 *db, const cadmm_method *method, fault *f) {
    bool done = true;
    for (size_t i = 0; done && cadmm_method_key(method, i); i++)
        done = check_column_kind(db, method->name, cadmm_method_key(method, i)->name, true, f);
    for (size_t i = 0; done && cadmm_method_metric(method, i); i++)
        done = check_column_kind(db, method->name, cadmm_method_metric(method, i)->name, false, f);
    return done;
}

static void note_if_prefixed(const char *stored) {
    if (shown_name(stored) == plain_name(stored)) return;
    fprintf(stderr, "cadmm: note: the column %s is a method's here, so cadmm's own is called %s\n",
            plain_name(stored), stored);
}

void note_prefixed_columns(void) {
    for (parameter_id id = 0; id < parameter_count; id++)
        note_if_prefixed(parameter_stored_name(id));
    for (const column *each = run_columns; each->name; each++)
        if (!each->hidden) note_if_prefixed(each->name);
    for (size_t i = 0; declared_metric_name(i); i++) note_if_prefixed(declared_metric_name(i));
}
