/* SQL pairs the runs (sides.sql, paired.sql), and support/statistics.c gives the intervals. */
#include "claims/paired.h"

#include "claims/choices.h"
#include "config/parameters.h"
#include "config/span.h"
#include "config/values.h"
#include "store/user_query.h"
#include "support/memory.h"
#include "support/placeholders.h"
#include "support/statistics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

extern const char claims_sides_sql[], claims_paired_sql[];

/* ---- The estimates, as aggregate functions ------------------------------------------------- */

typedef struct {
    const char *name;
    estimate (*of)(pair *pairs, size_t count);
} estimator;

static estimate no_ratio(pair *pairs, size_t count) {
    (void)pairs, (void)count;
    return (estimate){NAN, NAN, NAN};
}

static const estimator estimators[] = {{"cadmm_difference", paired_difference},
                                       {"cadmm_ratio", paired_ratio},
                                       {"cadmm_share_difference", paired_share_difference},
                                       {"cadmm_share_ratio", no_ratio}};

typedef struct {
    pair *pairs;
    size_t count, capacity;
    int end; /* −1 asks for the interval's low end, 1 for its high end, and 0 for the value */
} sample;

/* The arguments: the end, the seed, and the bounds of the setting and of the baseline. */
enum { ARGUMENT_COUNT = 6 };

static void add_pair(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    sample *s = sqlite3_aggregate_context(call, sizeof *s);
    if (!s) out_of_memory();
    if (s->count == s->capacity) {
        s->capacity = 2 * s->capacity + 1;
        s->pairs = reallocate(s->pairs, s->capacity, sizeof *s->pairs);
    }
    s->end = sqlite3_value_int(values[0]);
    s->pairs[s->count++] =
        (pair){sqlite3_value_int64(values[1]),
               {sqlite3_value_double(values[2]), sqlite3_value_double(values[3])},
               {sqlite3_value_double(values[4]), sqlite3_value_double(values[5])}};
}

static void give_estimate(sqlite3_context *call) {
    sample *s = sqlite3_aggregate_context(call, 0);
    if (!s) return;
    estimate found = ((const estimator *)sqlite3_user_data(call))->of(s->pairs, s->count);
    sqlite3_result_double(call, s->end < 0 ? found.low : s->end > 0 ? found.high : found.value);
    free(s->pairs);
}

static bool add_estimators(sqlite3 *db, fault *f) {
    for (size_t i = 0; i < COUNT(estimators); i++)
        if (sqlite3_create_function(db, estimators[i].name, ARGUMENT_COUNT, SQLITE_UTF8,
                                    (void *)&estimators[i], NULL, add_pair, give_estimate))
            return sql_failed(db, f);
    return true;
}

/* ---- The two sides ------------------------------------------------------------------------- */

/* What a run's value is known to lie between. 9e999 is SQLite's infinity. */
static const char share_bounds[] = "value IS TRUE AS least, value IS TRUE AS most";
static const char iteration_bounds[] =
    "iif(status IN ('converged', 'iteration_limit'), value, 9e999) AS least, "
    "iif(status = 'converged', value, 9e999) AS most";
static const char other_bounds[] =
    "ifnull(iif(status = 'converged', value, NULL), -9e999) AS least, "
    "ifnull(iif(status = 'converged', value, NULL), 9e999) AS most";

typedef enum { SETTING, BASELINE, SIDE_COUNT } side;
static const char *const side_keys[SIDE_COUNT] = {"setting", "baseline"};

typedef struct {
    sqlite3 *db;
    const config_section *claim;
    const char *sweep;
    bool of_shares;
    char *sides; /* sides.sql, filled in */
    bool best_of[MOST_PARAMETERS], by[MOST_PARAMETERS];
    bool varies[SIDE_COUNT][MOST_PARAMETERS];
    bool pairs_on[MOST_PARAMETERS];
} comparison;

/* `context` lists each name and its text. */
static char *text_named(const char *name, const void *context) {
    for (const char *const *texts = context; *texts; texts += 2)
        if (strcmp(*texts, name) == 0) return copy_text(texts[1]);
    abort();
}
#define FILL(sql, ...) fill_placeholders(sql, text_named, (const char *const[]){__VA_ARGS__, NULL})

/* The `form` of each chosen key, or of every key, with its name for {key}. To free. */
static char *for_each_key(const bool *chosen, const char *form, const char *separator) {
    char *list = copy_text("");
    for (parameter_id id = 0; id < parameter_count; id++) {
        if (chosen && !chosen[id]) continue;
        char *item = FILL(form, "key", parameters[id].name);
        extend_text(&list, separator, item);
        free(item);
    }
    return list;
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

/* Compiles a key's SQL alone, so that an error names its line. To free. NULL on a fault. */
static char *read_expression(const comparison *c, const char *key, fault *f) {
    const config_entry *entry = section_entry(c->claim, key);
    if (!entry) {
        (void)bad_input(f,
                        "%s: claim \"%s\" has no %s; a comparison needs setting, baseline, and "
                        "compare or share",
                        c->claim->place, c->claim->name, key);
        return NULL;
    }
    char *expression = entry_prose(entry);
    char *sql = format_text("SELECT 1 FROM runs WHERE (%s\n)", expression);
    user_query query = {.sql = sql, .place = entry->place, .sweep = c->sweep};
    bool valid = user_query_start(&query, c->db, f) && user_query_finish(&query, f) &&
                 check_choices(sql, entry->place, f);
    free(sql);
    if (valid) return expression;
    free(expression);
    return NULL;
}

static bool read_sides(comparison *c, fault *f) {
    const config_entry *share = section_entry(c->claim, "share");
    if (share && section_entry(c->claim, "compare"))
        return bad_input(f, "%s: a claim has either compare or share; remove one", share->place);
    c->of_shares = share != NULL;
    char *metric = read_expression(c, share ? "share" : "compare", f);
    char *setting = metric ? read_expression(c, side_keys[SETTING], f) : NULL;
    char *baseline = setting ? read_expression(c, side_keys[BASELINE], f) : NULL;
    if (baseline) {
        const char *limits = strcasecmp(metric, "iterations") ? other_bounds : iteration_bounds;
        char *keys = for_each_key(NULL, "{key}", ", ");
        c->sides = FILL(claims_sides_sql, "bounds", share ? share_bounds : limits, "parameters",
                        keys, "metric", metric, "setting", setting, "baseline", baseline);
        free(keys);
    }
    free(metric);
    free(setting);
    free(baseline);
    return c->sides != NULL;
}

/* ---- Pairing ------------------------------------------------------------------------------- */

static user_query query_on_sides(const comparison *c, const char *sql) {
    return (user_query){
        .sql = sql, .place = c->claim->place, .sweep = c->sweep, .seconds = CONFIG_QUERY_SECONDS};
}

static bool find_what_varies(comparison *c, fault *f) {
    char *tests = for_each_key(NULL, "count(DISTINCT {key}) > 1", ", ");
    char *sql = format_text("%s SELECT side, %s FROM compared_runs GROUP BY side", c->sides, tests);
    user_query query = query_on_sides(c, sql);
    bool has_runs[SIDE_COUNT] = {0}, done = user_query_start(&query, c->db, f);
    while (done && sql_next(query.rows)) {
        side s = sqlite3_column_int(query.rows, 0) ? BASELINE : SETTING;
        has_runs[s] = true;
        for (parameter_id id = 0; id < parameter_count; id++)
            c->varies[s][id] = sqlite3_column_int(query.rows, 1 + (int)id);
    }
    done = done && user_query_finish(&query, f);
    free(tests);
    free(sql);
    for (side s = 0; done && s < SIDE_COUNT; s++)
        if (!has_runs[s])
            return bad_input(f,
                             "%s: the claim is about no runs: its %s chooses none; compare it with "
                             "what the sweep runs",
                             section_entry(c->claim, side_keys[s])->place, side_keys[s]);
    return done;
}

static bool choose_pairing_keys(comparison *c, fault *f) {
    for (parameter_id id = 0; id < parameter_count; id++) {
        bool in_setting = c->varies[SETTING][id], in_baseline = c->varies[BASELINE][id];
        bool names_problem = id == PARAMETER_SEED || id == PARAMETER_FILE;
        const char *name = parameters[id].name;
        if (c->best_of[id] && (names_problem || c->by[id]))
            return bad_input(f, "%s: best_of cannot take %s, which %s; leave it out",
                             section_entry(c->claim, "best_of")->place, name,
                             names_problem ? "tells the problems apart" : "is also in by");
        c->pairs_on[id] = names_problem || (in_setting && in_baseline && !c->best_of[id]);
        if (in_setting != in_baseline && !c->pairs_on[id] && !c->best_of[id] && !c->by[id])
            return bad_input(f,
                             "%s: %s varies in the %s only, so the runs do not pair up; choose one "
                             "value there, or add %s to best_of or by",
                             c->claim->place, name, side_keys[in_baseline], name);
    }
    return true;
}

/* Leaving such runs out would compare the settings on problems that one of them chose. */
static bool every_run_has_a_partner(const comparison *c, fault *f) {
    char *keys = for_each_key(c->pairs_on, "{key}", ", ");
    char *sql = format_text("%s SELECT side FROM compared_runs GROUP BY %s "
                            "HAVING min(side) = max(side)",
                            c->sides, keys);
    user_query query = query_on_sides(c, sql);
    bool done = user_query_start(&query, c->db, f), alone = done && sql_next(query.rows);
    bool in_baseline = alone && sqlite3_column_int(query.rows, 0);
    done = done && user_query_finish(&query, f);
    if (done && alone)
        done = bad_input(f,
                         "%s: a run of the %s has no partner with the same %s; make setting and "
                         "baseline choose the same problems",
                         c->claim->place, side_keys[in_baseline], keys);
    free(keys);
    free(sql);
    return done;
}

static char *with_paired(const comparison *c, const char *sql) {
    bool kept[MOST_PARAMETERS], by_setting[MOST_PARAMETERS], by_baseline[MOST_PARAMETERS];
    for (parameter_id id = 0; id < parameter_count; id++) {
        kept[id] = !c->best_of[id];
        by_baseline[id] = c->by[id] && c->varies[BASELINE][id];
        by_setting[id] = c->by[id] && !by_baseline[id];
    }
    char *kept_keys = for_each_key(kept, "{key}", ", "), *by = for_each_key(c->by, "{key},", " ");
    char *same_keys = for_each_key(c->pairs_on, "a.{key} IS b.{key}", " AND ");
    char *by_columns = for_each_key(by_setting, "a.{key} AS {key},", " ");
    char *more_columns = for_each_key(by_baseline, "b.{key} AS {key},", " ");
    extend_text(&by_columns, " ", more_columns);
    size_t length = strlen(sql);
    char *select = format_text("%.*s", (int)(length - (length && sql[length - 1] == ';')), sql);
    char *whole = FILL(claims_paired_sql, "sides", c->sides, "kept_keys", kept_keys, "by", by,
                       "by_columns", by_columns, "same_keys", same_keys, "sql", select, "best",
                       c->of_shares ? "max" : "min", "difference",
                       c->of_shares ? "cadmm_share_difference" : "cadmm_difference", "ratio",
                       c->of_shares ? "cadmm_share_ratio" : "cadmm_ratio");
    char *parts[] = {kept_keys, by, same_keys, by_columns, more_columns, select};
    for (size_t i = 0; i < COUNT(parts); i++) free(parts[i]);
    return whole;
}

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

char *paired_sql(sqlite3 *db, const config_section *claim, const char *sweep_name, const char *sql,
                 bool only_checking, fault *f) {
    comparison c = {.db = db, .claim = claim, .sweep = sweep_name};
    bool done = add_estimators(db, f) && read_sides(&c, f) &&
                read_keys(section_entry(claim, "best_of"), c.best_of, f) &&
                read_keys(section_entry(claim, "by"), c.by, f) &&
                (only_checking || find_what_varies(&c, f)) && choose_pairing_keys(&c, f) &&
                (only_checking || every_run_has_a_partner(&c, f));
    char *whole = done ? with_paired(&c, sql) : NULL;
    free(c.sides);
    return whole;
}
