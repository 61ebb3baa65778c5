/* Reads the two sides of a claim, pairs them by the rule of query/pairs.h, and puts the estimates
 * into a temporary table. The queries here make up no names, so none can clash with a key's. */
#include "claims/paired.h"

#include "claims/choices.h"
#include "config/values.h"
#include "query/pairs.h"
#include "store/user_query.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const side_keys[SIDE_COUNT] = {"setting", "baseline"};

/* The columns of `paired` after those of `by`, in the order in which add_row binds them. */
static const char *const result_columns[] = {
    "seeds",           "pairs",  "difference", "difference_low",
    "difference_high", "ratio",  "ratio_low",  "ratio_high",
    "lower",           "higher", "unfinished", "baseline_unfinished"};

typedef struct {
    sqlite3 *db;
    const config_section *claim;
    const sweep *config;
    fault *f;
    arena memory;

    bool of_shares;
    const char *metric, *conditions[SIDE_COUNT]; /* the user's SQL */
    bool best_of[MOST_PARAMETERS], by[MOST_PARAMETERS];

    table rows; /* the value that is compared, then the keys, then how the run ended */
    comparison runs;
} paired_claim;

/* ---- The claim's keys ---------------------------------------------------------------------- */

char *describe_comparison(const config_section *claim) {
    static const char *const keys[] = {"compare", "share", "setting", "baseline", "best_of", "by"};
    text_stream lines;
    FILE *out = text_stream_open(&lines);
    for (size_t i = 0; i < COUNT(keys); i++) {
        const config_entry *entry = section_entry(claim, keys[i]);
        if (entry) fprintf(out, "%s = %s\n", entry->key, entry->value);
    }
    return text_stream_close(&lines);
}

static bool read_keys(const config_entry *entry, bool *chosen, fault *f) {
    if (!entry) return true;
    const char *names[MOST_PARAMETERS + 1] = {0};
    for (parameter_id id = 0; id < parameter_count; id++) names[id] = parameters[id].name;
    word_list items;
    bool done = entry_list(entry, &items, f);
    for (size_t i = 0; done && i < items.count; i++) {
        int id = 0;
        done = item_choice(entry, items.items[i], names, &id, f);
        chosen[id] = done;
    }
    word_list_free(&items);
    return done;
}

/* Compiles a key's SQL alone, so that an error names its line. */
static bool read_expression(paired_claim *c, const char *key, const char **expression) {
    const config_entry *entry = section_entry(c->claim, key);
    if (!entry)
        return bad_input(c->f,
                         "%s: claim \"%s\" has no %s; a comparison needs setting, baseline, and "
                         "compare or share",
                         c->claim->place, c->claim->name, key);
    *expression = arena_keep(&c->memory, entry_prose(entry));
    const char *sql = ARENA_TEXT(&c->memory, "SELECT 1 FROM runs WHERE (%s\n)", *expression);
    user_query query = {.sql = sql, .place = entry->place, .sweep = c->config->name};
    return user_query_start(&query, c->db, c->f) && user_query_finish(&query, c->f) &&
           check_choices(sql, entry->place, c->f);
}

static bool check_key(const paired_claim *c, parameter_id id) {
    const char *name = parameters[id].name;
    bool tells_problem = id == PARAMETER_SEED || id == PARAMETER_FILE;
    if (c->best_of[id] && (tells_problem || c->by[id]))
        return bad_input(c->f, "%s: best_of cannot take %s, which %s; leave it out",
                         section_entry(c->claim, "best_of")->place, name,
                         tells_problem ? "tells the problems apart" : "is also in by");
    for (size_t i = 0; c->by[id] && i < COUNT(result_columns); i++)
        if (strcmp(name, result_columns[i]) == 0)
            return bad_input(c->f,
                             "%s: by cannot take %s, since paired has its own column of that name; "
                             "write a claim for each value, or rename the key",
                             section_entry(c->claim, "by")->place, name);
    return true;
}

static bool read_comparison(paired_claim *c) {
    const config_entry *share = section_entry(c->claim, "share");
    if (share && section_entry(c->claim, "compare"))
        return bad_input(c->f, "%s: a claim has either compare or share; remove one", share->place);
    c->of_shares = share != NULL;
    bool done = read_expression(c, share ? "share" : "compare", &c->metric) &&
                read_expression(c, side_keys[SETTING], &c->conditions[SETTING]) &&
                read_expression(c, side_keys[BASELINE], &c->conditions[BASELINE]) &&
                read_keys(section_entry(c->claim, "best_of"), c->best_of, c->f) &&
                read_keys(section_entry(c->claim, "by"), c->by, c->f);
    for (parameter_id id = 0; done && id < parameter_count; id++) done = check_key(c, id);
    return done;
}

/* ---- The runs ------------------------------------------------------------------------------ */

/* Adds the keys that may tell runs apart, and gives the list of all the columns for a SELECT. */
static const char *choose_columns(paired_claim *c) {
    static const char *const outcome[] = {"status", "feasible", "violation", "run_id"};
    table_add_column(&c->rows, "");
    for (parameter_id id = 0; id < parameter_count; id++) {
        if (sweep_fixes(c->config, id) && !c->by[id] && id != PARAMETER_SEED &&
            id != PARAMETER_FILE)
            continue;
        APPEND(&c->memory, c->runs.keys,
               (comparison_key){c->rows.column_count, id, c->best_of[id], .separate = c->by[id],
                                .named = c->by[id]});
        table_add_column(&c->rows, parameters[id].name);
    }
    for (size_t i = 0; i < COUNT(outcome); i++) table_add_column(&c->rows, outcome[i]);
    const char *list =
        ARENA_TEXT(&c->memory, "(%s\n)%s", c->metric, c->of_shares ? " IS TRUE" : "");
    for (size_t i = 1; i < c->rows.column_count; i++)
        list = ARENA_TEXT(&c->memory, "%s, \"%s\"", list, c->rows.names[i]);
    return list;
}

static bool read_side(paired_claim *c, const char *columns, side on) {
    user_query query = {.sql = ARENA_TEXT(&c->memory,
                                          "SELECT %s FROM runs WHERE sweep = :sweep AND (%s\n)",
                                          columns, c->conditions[on]),
                        .place = c->claim->place,
                        .sweep = c->config->name,
                        .seconds = CONFIG_QUERY_SECONDS};
    if (!user_query_start(&query, c->db, c->f)) return false;
    size_t first = table_row_count(&c->rows), row = first;
    for (; sql_next(query.rows); row++) {
        table_add_row_of(&c->rows, query.rows);
        double value = table_number(&c->rows, row, 0);
        bounds known =
            c->of_shares ? (bounds){value, value} : final_bounds(&c->rows, row, 0, c->metric);
        APPEND(&c->memory, c->runs.runs,
               (compared_run){row, on, known, !has_converged(&c->rows, row), false});
    }
    return user_query_finish(&query, c->f) &&
           (row > first ||
            bad_input(c->f,
                      "%s: the claim is about no runs: its %s chooses none; compare it with what "
                      "the sweep runs",
                      section_entry(c->claim, side_keys[on])->place, side_keys[on]));
}

/* Runs without values allow any answer, and so would give "no change" as if it had been measured.
 */
static bool check_measured(const paired_claim *c, side on) {
    bool converged = false, measured = false;
    FOR_EACH (const compared_run, run, c->runs.runs) {
        converged |= run->on == on && !run->unfinished;
        measured |= run->on == on && !isnan(table_number(&c->rows, run->row, 0));
    }
    return measured || !converged ||
           bad_input(c->f, "%s: no run of the %s has a value of %s; compare what both sides record",
                     c->claim->place, side_keys[on], c->metric);
}

static bool check_one_sided_keys(const paired_claim *c) {
    FOR_EACH (const comparison_key, key, c->runs.keys) {
        const char *name = parameters[key->id].name;
        if (key->varies[SETTING] != key->varies[BASELINE] && !key->matched && !key->best_of &&
            !key->separate)
            return bad_input(c->f,
                             "%s: %s varies in the %s only, so the runs do not pair up; choose one "
                             "value there, or add %s to best_of or by",
                             c->claim->place, name, side_keys[key->varies[BASELINE]], name);
    }
    return true;
}

static bool check_partners(paired_claim *c, const pairing *found) {
    bool whole = !found->lone;
    FOR_EACH (const pair_group, group, found->groups) whole &= group->whole;
    const char *keys = "";
    FOR_EACH (const comparison_key, key, c->runs.keys)
        if (key->matched)
            keys =
                ARENA_TEXT(&c->memory, "%s%s%s", keys, *keys ? ", " : "", parameters[key->id].name);
    return whole || bad_input(c->f,
                              "%s: a run of the %s has no partner with the same %s; make setting "
                              "and baseline choose the same problems",
                              c->claim->place,
                              found->lone ? side_keys[found->lone->on] : "comparison", keys);
}

static bool find_pairs(paired_claim *c, pairing *found) {
    const char *columns = choose_columns(c);
    if (!read_side(c, columns, SETTING) || !read_side(c, columns, BASELINE)) return false;
    if (!check_measured(c, SETTING) || !check_measured(c, BASELINE)) return false;
    classify_keys(&c->runs, c->config);
    if (!check_one_sided_keys(c)) return false;
    bool *larger = ARENA_ARRAY(&c->memory, table_row_count(&c->rows), bool);
    if (section_entry(c->claim, "best_of") &&
        !find_if_larger_is_better(c->db, c->config->name, &c->rows, c->metric, c->claim->place,
                                  larger, c->f))
        return false;
    FOR_EACH (compared_run, run, c->runs.runs)
        run->largest_is_best = c->of_shares || larger[run->row];
    keep_best_runs(&c->runs);
    *found = pair_runs(&c->runs);
    return check_partners(c, found);
}

/* ---- The table ----------------------------------------------------------------------------- */

static int bind_by_keys(const paired_claim *c, sqlite3_stmt *insert, const run_pair *first) {
    int place = 1;
    FOR_EACH (const comparison_key, key, c->runs.keys) {
        if (!key->separate) continue;
        side on = key->varies[BASELINE] ? BASELINE : SETTING;
        const table_cell *cell = table_at(&c->rows, first->of[on]->row, key->column);
        if (cell->type == SQLITE_INTEGER)
            sqlite3_bind_int64(insert, place++, cell->integer);
        else if (cell->type == SQLITE_TEXT)
            sql_bind_text(insert, place++, cell->text);
        else
            sqlite3_bind_double(insert, place++, cell_number(cell)); /* NaN is stored as NULL. */
    }
    return place;
}

static int bind_estimate(sqlite3_stmt *insert, int place, estimate found) {
    sqlite3_bind_double(insert, place++, found.value);
    sqlite3_bind_double(insert, place++, found.low);
    sqlite3_bind_double(insert, place++, found.high);
    return place;
}

static bool add_row(paired_claim *c, sqlite3_stmt *insert, const pair_group *group) {
    size_t count = group->pairs.count;
    pair *values = ARENA_ARRAY(&c->memory, count, pair);
    int64_t seeds = 0, lower = 0, higher = 0, unfinished[SIDE_COUNT] = {0};
    for (size_t i = 0; i < count; i++) {
        const run_pair *runs = &group->pairs.each[i];
        values[i] = (pair){runs->seed, runs->of[SETTING]->value, runs->of[BASELINE]->value};
        lower += values[i].setting.most < values[i].baseline.least;
        higher += values[i].setting.least > values[i].baseline.most;
        for (side on = 0; on < SIDE_COUNT; on++) unfinished[on] += runs->of[on]->unfinished;
    }
    estimate difference =
        c->of_shares ? paired_share_difference(values, count) : paired_difference(values, count);
    estimate ratio = c->of_shares ? (estimate){NAN, NAN, NAN} : paired_ratio(values, count);
    /* The estimates have sorted the pairs by seed. */
    for (size_t i = 0; i < count; i++) seeds += i == 0 || values[i].seed != values[i - 1].seed;

    int place = bind_by_keys(c, insert, group->pairs.each);
    sqlite3_bind_int64(insert, place++, seeds);
    sqlite3_bind_int64(insert, place++, (int64_t)count);
    place = bind_estimate(insert, bind_estimate(insert, place, difference), ratio);
    const int64_t tallies[] = {lower, higher, unfinished[SETTING], unfinished[BASELINE]};
    for (size_t i = 0; i < COUNT(tallies); i++) sqlite3_bind_int64(insert, place++, tallies[i]);
    return sql_run(insert, c->f);
}

/* `by` lists those keys, each with a comma after it. */
static bool fill_table(paired_claim *c, const char *by, const pairing *found) {
    const char *columns = by, *values = "?";
    for (size_t i = 0; i < COUNT(result_columns); i++)
        columns = ARENA_TEXT(&c->memory, "%s%s%s", columns, i ? ", " : "", result_columns[i]);
    for (const char *at = columns; (at = strchr(at, ',')); at++)
        values = ARENA_TEXT(&c->memory, "%s, ?", values);
    const char *create = ARENA_TEXT(
        &c->memory, "DROP TABLE IF EXISTS temp._paired; CREATE TEMP TABLE _paired (%s)", columns);
    sqlite3_stmt *insert = NULL;
    bool done =
        sql_execute(c->db, create, c->f) &&
        sql_prepare(c->db, ARENA_TEXT(&c->memory, "INSERT INTO _paired VALUES (%s)", values),
                    &insert, c->f);
    for (size_t i = 0; done && i < found->groups.count; i++)
        done = add_row(c, insert, &found->groups.each[i]);
    sqlite3_finalize(insert);
    return done;
}

char *paired_sql(sqlite3 *db, const config_section *claim, const sweep *config, const char *sql,
                 bool only_checking, fault *f) {
    paired_claim c = {.db = db, .claim = claim, .config = config, .f = f};
    c.runs = (comparison){.memory = &c.memory, .rows = &c.rows};
    pairing found = {0};
    bool done = read_comparison(&c) && (only_checking || find_pairs(&c, &found));
    const char *by = "";
    for (parameter_id id = 0; id < parameter_count; id++)
        if (c.by[id]) by = ARENA_TEXT(&c.memory, "%s\"%s\", ", by, parameters[id].name);
    size_t length = strlen(sql);
    length -= length && sql[length - 1] == ';';
    char *whole = done && fill_table(&c, by, &found)
                      ? format_text("WITH paired AS (SELECT * FROM _paired ORDER BY %sNULL)\n"
                                    "SELECT * FROM (%.*s\n)",
                                    by, (int)length, sql)
                      : NULL;
    table_free(&c.rows);
    arena_free(&c.memory);
    return whole;
}
