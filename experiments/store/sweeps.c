#include "store/sweeps.h"

#include "support/memory.h"
#include "support/suggest.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool all_names(sqlite3 *db, word_list *names, fault *f) {
    return sql_texts(db, "SELECT name FROM stored_sweeps ORDER BY name", NULL, names, f);
}

static bool not_stored(const char *name, const word_list *stored, fault *f) {
    suggestion nearest = suggestion_for(name);
    for (size_t i = 0; i < stored->count; i++) suggestion_offer(&nearest, stored->items[i]);
    if (nearest.best)
        return bad_input(f, "the database has no sweep \"%s\"; did you mean \"%s\"?", name,
                         nearest.best);
    return bad_input(f, "the database has no sweep \"%s\"; cadmm list shows those that it has",
                     name);
}

bool store_sweep_names(sqlite3 *db, const char *const *named, size_t count, word_list *names,
                       fault *f) {
    *names = (word_list){0};
    if (count == 0) return all_names(db, names, f);
    word_list stored = {0};
    bool done = all_names(db, &stored, f);
    for (size_t i = 0; done && i < count; i++) {
        done = word_list_has(&stored, named[i]) || not_stored(named[i], &stored, f);
        if (done && !word_list_has(names, named[i])) word_list_add(names, copy_text(named[i]));
    }
    word_list_free(&stored);
    return done;
}

/* Finds the methods or families whose stored runs lack this key, from one run of each series. */
static bool find_owners_without(sqlite3 *db, sweep *s, parameter_id id, fault *f) {
    const parameter *chooser = &parameters[parameter_chooser(id)];
    char *sql = format_text("SELECT DISTINCT %s FROM stored_runs WHERE %s IS NULL AND run_id IN "
                            "(SELECT run_id FROM stored_sweeps JOIN stored_runs USING (sweep_id) "
                            "WHERE name = ? AND position >= 0 GROUP BY series)",
                            chooser->name, parameter_stored_name(id));
    word_list owners;
    bool done = sql_texts(db, sql, s->name, &owners, f);
    _Static_assert(MOST_OWNERS <= 64, "each has a bit");
    for (size_t i = 0; chooser->choices[i]; i++)
        if (word_list_has(&owners, chooser->choices[i]))
            s->axes[id].owners_without |= (uint64_t)1 << i;
    word_list_free(&owners);
    free(sql);
    return done;
}

/* Gives the axis the values in the stored runs, if there are more than `known` of them. */
static bool take_stored_values(sqlite3 *db, sweep *s, parameter_id id, size_t known, fault *f) {
    char *sql =
        format_text("SELECT DISTINCT %s FROM stored_sweeps JOIN stored_runs USING (sweep_id) "
                    "WHERE name = ? AND position NOT NULL AND %s NOT NULL ORDER BY 1",
                    parameter_stored_name(id), parameter_stored_name(id));
    arena memory = {0};
    LIST(parameter_value) values = {0};
    sqlite3_stmt *rows = NULL;
    bool done = sql_prepare(db, sql, &rows, f);
    if (done) sql_bind_text(rows, 1, s->name);
    while (done && sql_next(rows))
        APPEND(&memory, values,
               parameters[id].type == TYPE_TEXT
                   ? (parameter_value){.path = ARENA_TEXT(&memory, "%s", sql_text(rows, 0))}
                   : parameter_from_number(id, sqlite3_column_double(rows, 0)));
    done = done && sql_finish(rows, f);
    if (values.count > known) axis_take_from_files(&s->axes[id], id, values.each, values.count);
    arena_free(&memory);
    free(sql);
    return done;
}

/* The config does not say which files its patterns matched, nor what their parameters are. */
static bool take_stored_files(sqlite3 *db, sweep *s, fault *f) {
    enum { PLANNED, TRACE, POOLED, STORED };
    sqlite3_stmt *row;
    if (!sql_prepare(db,
                     "SELECT planned, trace, count(__file_key), count(run_id) FROM stored_sweeps "
                     "LEFT JOIN stored_runs ON stored_runs.sweep_id = stored_sweeps.sweep_id "
                     "AND position NOT NULL WHERE name = ?",
                     &row, f))
        return false;
    sql_bind_text(row, 1, s->name);
    int64_t pooled = 0;
    if (sql_next(row)) {
        s->run_count = (size_t)sqlite3_column_int64(row, PLANNED);
        for (trace_mode mode = TRACE_NONE; mode <= TRACE_FULL; mode++)
            if (strcmp(sql_text(row, TRACE), trace_names[mode]) == 0) s->trace = mode;
        pooled = sqlite3_column_int64(row, POOLED);
        s->pools_files = pooled > 0 && pooled == sqlite3_column_int64(row, STORED);
    }
    bool done = sql_finish(row, f) &&
                take_stored_values(db, s, PARAMETER_FILE, s->axes[PARAMETER_FILE].count, f);
    for (parameter_id id = 0; done && pooled && id < parameter_count; id++)
        if (id == PARAMETER_N || id == PARAMETER_M ||
            (id == PARAMETER_SEED && !s->axes[id].entry) ||
            (id >= FIRST_DECLARED_KEY && is_problem_key(id)))
            done = take_stored_values(db, s, id, 0, f);
    return done;
}

/* The config has been read with every key that a method or a family has in this build, or had in
 * another that wrote to the file. Only the runs tell which of those it had when they were made. */
static bool expand_as_it_was_run(sqlite3 *db, sweep *s, fault *f) {
    for (parameter_id id = FIRST_DECLARED_KEY; id < parameter_count; id++)
        if (grid_uses(&s->grid, id) && !find_owners_without(db, s, id, f)) return false;
    grid_build(&s->grid, s->axes);
    sweep_expand(s);
    return !s->axes[PARAMETER_FILE].entry || take_stored_files(db, s, f);
}

sweep *store_load_sweep(sqlite3 *db, const char *name, fault *f) {
    sqlite3_stmt *row;
    if (!sql_prepare(db, "SELECT path, config, overrides FROM stored_sweeps WHERE name = ?", &row,
                     f))
        return NULL;
    sql_bind_text(row, 1, name);
    sweep *parsed = NULL;
    if (sql_next(row))
        parsed = sweep_parse_outline(sql_text(row, 0), sql_text(row, 1), sql_text(row, 2), f);
    else
        (void)not_stored(name, &(word_list){0}, f);
    if (sql_finish(row, f) && parsed && expand_as_it_was_run(db, parsed, f)) return parsed;
    sweep_free(parsed);
    return NULL;
}

bool store_load_or_skip(sqlite3 *db, const char *name, sweep **parsed, fault *f) {
    fault why = {0};
    *parsed = store_load_sweep(db, name, &why);
    if (*parsed) return true;
    if (why.exit_status != EXIT_BAD_INPUT) {
        *f = why;
        return false;
    }
    fprintf(stderr,
            "cadmm: warning: the sweep \"%s\" needs the build that ran it, so it is skipped; "
            "its runs can still be queried. %s\n",
            name, why.message);
    return true;
}
