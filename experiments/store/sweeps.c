#include "store/sweeps.h"

#include "support/memory.h"
#include "support/suggest.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool has_name(const word_list *names, const char *name) {
    for (size_t i = 0; i < names->count; i++)
        if (strcmp(names->items[i], name) == 0) return true;
    return false;
}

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
        done = has_name(&stored, named[i]) || not_stored(named[i], &stored, f);
        if (done && !has_name(names, named[i])) word_list_add(names, copy_text(named[i]));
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
                            chooser->name, parameters[id].name);
    word_list owners;
    bool done = sql_texts(db, sql, s->name, &owners, f);
    _Static_assert(MOST_OWNERS <= 64, "each has a bit");
    for (size_t i = 0; chooser->choices[i]; i++)
        if (has_name(&owners, chooser->choices[i])) s->axes[id].owners_without |= (uint64_t)1 << i;
    word_list_free(&owners);
    free(sql);
    return done;
}

/* The config has been read with every key that a method or a family has in this build, or had in
 * another that wrote to the file. Only the runs tell which of those it had when they were made. */
static bool expand_as_it_was_run(sqlite3 *db, sweep *s, fault *f) {
    for (parameter_id id = FIRST_DECLARED_KEY; id < parameter_count; id++)
        if (grid_uses(&s->grid, id) && !find_owners_without(db, s, id, f)) return false;
    grid_build(&s->grid, s->axes);
    sweep_expand(s);
    return true;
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
