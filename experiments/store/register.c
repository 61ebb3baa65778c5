#include "store/register.h"

#include "store/columns.h"
#include "store/declarations.h"
#include "store/upgrade.h"
#include "support/files.h"
#include "support/interrupt.h"
#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern const char store_register_sql[];

/* The trace, the points and the analyses that a stored run has. Whether it has points is NULL if it
 * failed before its first row, since it will never have any. */
#define RECORDED_COLUMNS                                                                           \
    "detail, CASE WHEN EXISTS (SELECT * FROM stored_points WHERE run_id = stored_runs.run_id) "    \
    "THEN 1 "                                                                                      \
    "WHEN NOT detail OR iterations OR status <> 'numerical_error' THEN 0 END, "                    \
    "(sdr_verdict NOT NULL) + 2 * (stability_done NOT NULL)"
_Static_assert(ANALYSIS_SDR == 1 && ANALYSIS_STABILITY == 2, "RECORDED_COLUMNS adds these up");

const char find_run_sql[] =
    "SELECT run_id, position, " RECORDED_COLUMNS " FROM stored_runs "
    "WHERE sweep_id = ? AND series = ? AND rho = ? AND ifnull(seed, 0) = ifnull(?, 0) "
    "AND ifnull(__file_key, 0) = ?";
const char move_run_sql[] = "UPDATE stored_runs SET position = ?2 WHERE run_id = ?1";

void bind_identity(sqlite3_stmt *find_run, int64_t sweep_id, const planned_run *run) {
    sqlite3_bind_int64(find_run, 1, sweep_id);
    sqlite3_bind_int64(find_run, 2, (int64_t)run_series(run).low);
    bind_parameter(find_run, 3, &run->parameters, PARAMETER_RHO);
    bind_parameter(find_run, 4, &run->parameters, PARAMETER_SEED);
    sqlite3_bind_int64(find_run, 5, run_file_key(run));
}

/* `auto` chooses a trace for new runs only. */
bool lacks_trace(sqlite3_stmt *found, const sweep *s) {
    return (!s->trace_is_auto && sqlite3_column_int(found, FOUND_DETAIL) < (int)s->trace) ||
           (s->iterates && sql_number(found, FOUND_POINTS) == 0);
}

analysis_set lacked_analyses(sqlite3_stmt *found, const sweep *s) {
    return s->analyses & ~(analysis_set)sqlite3_column_int(found, FOUND_ANALYSES);
}

/* If the run's trace is to be replaced, widens what `entry` records so that nothing is lost. */
static bool is_complete(sqlite3_stmt *found, const sweep *s, registration *entry) {
    if (!lacks_trace(found, s)) return !lacked_analyses(found, s);
    int detail = sqlite3_column_int(found, FOUND_DETAIL);
    if (detail > (int)entry->trace) entry->trace = TRACE_FULL;
    entry->iterates |= sqlite3_column_int(found, FOUND_POINTS) != 0;
    return false;
}

static uint64_t hash_run(const run_plan *plan, size_t position, uint64_t hash) {
    planned_run run = plan_run(plan, position);
    digest identity = run_identity(&run);
    return digest_of(&identity, sizeof identity, hash).low;
}

/* The hash starts from the key's name, not its number, so that it is the same in a build with other
 * methods. */
static uint64_t hash_numbers(const sweep_axis *axis, parameter_id id) {
    const char *name = parameter_stored_name(id);
    uint64_t hash = digest_of(name, strlen(name), 0).low;
    for (size_t i = 0; i < axis->count; i++) {
        parameter_value value = axis_value(axis, i);
        if (id >= FIRST_DECLARED_KEY) value.real = parameter_number(id, value);
        hash = digest_of(&value.whole, sizeof value.whole, hash).low;
    }
    return hash;
}

/* A hash of the planned runs that needs no pass over them. The lists of values, with the first run
 * of each block and of each method, determine the runs. Those at 1, 3, 7, 15… add their order. */
static int64_t hash_plan(const sweep *s, const run_plan *plan) {
    uint64_t hash = s->run_count;
    for (parameter_id id = 0; id < parameter_count; id++)
        if (s->axes[id].count > 1 && !s->axes[id].from_files && id != PARAMETER_FILE &&
            id != PARAMETER_METHOD)
            hash += hash_numbers(&s->axes[id], id);
    for (size_t i = 0; i < s->grid.block_count; i++)
        hash = hash_run(plan, s->grid.blocks[i].first, hash);
    for (size_t i = 0; i < s->grid.method_count; i++)
        hash = hash_run(plan, s->grid.methods[i].first, hash);
    for (size_t i = 1; i < s->run_count; i = 2 * i + 1) hash = hash_run(plan, i, hash);
    return (int64_t)hash;
}

bool store_next_run_id(sqlite3 *db, int64_t *run_id, fault *f) {
    return sql_integer(db,
                       "SELECT max((SELECT ifnull(max(run_id), 0) + 1 FROM stored_runs), "
                       "(SELECT ifnull(max(first_run_id + planned), 1) FROM stored_sweeps))",
                       NULL, run_id, f);
}

/* Whether `path` leads to the config of a stored sweep, from whichever folder each was named. `row`
 * holds the sweep's path and __path_from_db. Without the latter, only the names can be compared. */
static bool is_stored_config(sqlite3_stmt *row, const char *path) {
    const char *named = sql_text(row, 0), *from_db = sql_text(row, 1);
    char *located = path_beside(sqlite3_db_filename(sqlite3_db_handle(row), "main"), from_db);
    bool same = *from_db && access(located, F_OK) == 0 ? is_same_file(located, path)
                : access(named, F_OK) == 0             ? is_same_file(named, path)
                                                       : may_have_been_named(path, named);
    free(located);
    return same;
}

bool store_check_set_name(sqlite3 *db, const char *name, const char *path, fault *f) {
    sqlite3_stmt *row;
    if (!sql_prepare(
            db, "SELECT path, __path_from_db FROM stored_sweeps WHERE name = ? AND overrides = ''",
            &row, f))
        return false;
    sql_bind_text(row, 1, name);
    bool admitted = !sql_next(row) || is_stored_config(row, path) ||
                    bad_input(f,
                              "%s: this trial would hide the stored sweep \"%s\" of %s; choose "
                              "another with --set name=NAME",
                              path, name, sql_text(row, 0));
    return sql_finish(row, f) && admitted;
}

bool warn_of_replaced_config(sqlite3 *db, const char *name, const char *path, fault *f) {
    sqlite3_stmt *row;
    if (!sql_prepare(db, "SELECT path, __path_from_db FROM stored_sweeps WHERE name = ?", &row, f))
        return false;
    sql_bind_text(row, 1, name);
    if (sql_next(row) && !is_stored_config(row, path))
        fprintf(
            stderr,
            "cadmm: warning: %s takes over the name \"%s\" from %s%s. The runs that only "
            "that config has drop out of every view, and cadmm prune would delete them. To keep "
            "both, set another name in [sweep] and run both again\n",
            path, name, sql_text(row, 0),
            strcmp(sql_text(row, 0), path) == 0 ? " in another folder" : "");
    return sql_finish(row, f);
}

typedef struct {
    sqlite3 *db;
    const sweep *sweep;
    const run_plan *plan;
    registration *entry;
    bool known, same_plan; /* what the database has under the sweep's name */
} matching;

static matching matching_for(sqlite3 *db, const sweep *s, const run_plan *plan,
                             registration *entry) {
    *entry = (registration){.plan_hash = hash_plan(s, plan),
                            .trace = s->trace,
                            .iterates = s->iterates,
                            .stored = allocate(s->run_count, sizeof *entry->stored)};
    return (matching){.db = db, .sweep = s, .plan = plan, .entry = entry};
}

static bool find_sweep(matching *m, fault *f) {
    if (*m->sweep->overrides && !store_check_set_name(m->db, m->sweep->name, m->sweep->path, f))
        return false;
    sqlite3_stmt *row;
    if (!sql_prepare(m->db,
                     "SELECT sweep_id, plan_hash, first_run_id FROM stored_sweeps WHERE name = ?",
                     &row, f))
        return false;
    sql_bind_text(row, 1, m->sweep->name);
    m->known = sql_next(row);
    if (m->known) {
        m->entry->sweep_id = sqlite3_column_int64(row, 0);
        m->same_plan = sqlite3_column_int64(row, 1) == m->entry->plan_hash;
        m->entry->first_run_id = sqlite3_column_int64(row, 2);
    }
    return sql_finish(row, f) &&
           (m->same_plan || warn_of_replaced_config(m->db, m->sweep->name, m->sweep->path, f));
}

/* If the plan is unchanged, a stored run's position says which run it is. *unmatched is set if some
 * stored run has no position. */
static bool match_by_position(const matching *m, bool *unmatched, fault *f) {
    sqlite3_stmt *rows;
    if (!sql_prepare(m->db,
                     "SELECT run_id, ifnull(position, -1), " RECORDED_COLUMNS
                     " FROM stored_runs WHERE sweep_id = ?",
                     &rows, f))
        return false;
    sqlite3_bind_int64(rows, 1, m->entry->sweep_id);
    while (sql_next(rows)) {
        size_t position = (size_t)sqlite3_column_int64(rows, FOUND_POSITION);
        if (position < m->sweep->run_count)
            m->entry->stored[position] = is_complete(rows, m->sweep, m->entry);
        else
            *unmatched = true;
    }
    return sql_finish(rows, f);
}

/* `move`, unless NULL, gives each run that is found its position. */
static bool match_by_identity(const matching *m, sqlite3_stmt *move, fault *f) {
    sqlite3_stmt *find;
    bool done = sql_prepare(m->db, find_run_sql, &find, f);
    for (size_t i = 0; done && i < m->sweep->run_count && !interrupted(); i++) {
        if (m->entry->stored[i]) continue;
        planned_run run = plan_run(m->plan, i);
        bind_identity(find, m->entry->sweep_id, &run);
        bool found = sql_next(find);
        int64_t run_id = found ? sqlite3_column_int64(find, FOUND_RUN_ID) : 0;
        m->entry->stored[i] = found && is_complete(find, m->sweep, m->entry);
        done = sql_reset(find, f);
        if (done && found && move) {
            sqlite3_bind_int64(move, 1, run_id);
            sqlite3_bind_int64(move, 2, (int64_t)i);
            done = sql_run(move, f);
        }
    }
    sqlite3_finalize(find);
    return done;
}

static bool match(const matching *m, sqlite3_stmt *move, fault *f) {
    if (!m->known) return true;
    bool unmatched = !m->same_plan;
    return (!m->same_plan || match_by_position(m, &unmatched, f)) &&
           (!unmatched || match_by_identity(m, move, f));
}

/* The old plan's runs drop out, and the new one gets ids of its own. */
static bool replace_plan(const matching *m, fault *f) {
    return store_next_run_id(m->db, &m->entry->first_run_id, f) &&
           sql_change(m->db,
                      "UPDATE stored_runs SET position = NULL WHERE position NOT NULL AND "
                      "sweep_id = (SELECT sweep_id FROM stored_sweeps WHERE name = ?)",
                      m->sweep->name, f);
}

static bool save_sweep(const matching *m, fault *f) {
    const sweep *s = m->sweep;
    sqlite3_stmt *save;
    if (!sql_prepare(m->db, store_register_sql, &save, f)) return false;
    const char *texts[] = {s->name, s->description, s->path,
                           s->text, s->overrides,   trace_names[s->trace]};
    int place = 1;
    for (size_t i = 0; i < COUNT(texts); i++) sql_bind_text(save, place++, texts[i]);
    sqlite3_bind_int64(save, place++, (int64_t)s->run_count);
    sqlite3_bind_int64(save, place++, m->entry->plan_hash);
    sqlite3_bind_int64(save, place++, m->entry->first_run_id);
    char *from_db = path_seen_from(sqlite3_db_filename(m->db, "main"), s->path);
    sql_bind_text(save, place, from_db);
    sql_next(save);
    free(from_db);
    if (!sql_finish(save, f)) return false;
    if (!m->known) m->entry->sweep_id = sqlite3_last_insert_rowid(m->db);
    return true;
}

static bool count_dropped(const matching *m, fault *f) {
    return sql_integer(m->db,
                       "SELECT count(*) - count(position) FROM stored_runs "
                       "JOIN stored_sweeps USING (sweep_id) WHERE name = ?",
                       m->sweep->name, &m->entry->dropped, f);
}

/* With trace = auto, stored runs may have less trace than new ones get. The sweep records the
 * least. */
static bool note_leaner_traces(const matching *m, fault *f) {
    return sql_change(m->db,
                      "UPDATE stored_sweeps SET trace = ifnull((SELECT CASE min(detail) "
                      "WHEN 0 THEN 'none' WHEN 1 THEN 'sparse' END FROM stored_runs "
                      "WHERE sweep_id = stored_sweeps.sweep_id AND position NOT NULL), trace) "
                      "WHERE name = ?",
                      m->sweep->name, f);
}

static int stop_if_interrupted(void *unused) {
    (void)unused;
    return interrupted();
}

static bool register_plan(matching *m, fault *f) {
    enum { INSTRUCTIONS_BETWEEN_CHECKS = 10000 };
    sqlite3_progress_handler(m->db, INSTRUCTIONS_BETWEEN_CHECKS, stop_if_interrupted, NULL);
    int changes = sqlite3_total_changes(m->db);
    sqlite3_stmt *move = NULL;
    bool done = find_sweep(m, f) && (m->same_plan || replace_plan(m, f)) && save_sweep(m, f) &&
                sql_prepare(m->db, move_run_sql, &move, f) && match(m, move, f) &&
                (m->same_plan || count_dropped(m, f)) &&
                (sqlite3_total_changes(m->db) == changes ||
                 ((!m->sweep->trace_is_auto || note_leaner_traces(m, f)) &&
                  sql_execute(m->db, "DELETE FROM claims", f)));
    sqlite3_finalize(move);
    sqlite3_progress_handler(m->db, 0, NULL, NULL);
    return interrupted() ? work_failed(f, "interrupted") : done;
}

static bool prepare_schema(sqlite3 *db, const sweep *s, fault *f) {
    const sweep_axis *seeds = &s->axes[PARAMETER_SEED];
    bool large = seeds->count && axis_value(seeds, seeds->count - 1).whole > INT64_MAX;
    bool done = store_keys(db, f);
    for (size_t i = 0; done && i < s->grid.method_count; i++)
        done = check_columns_of_method(db, run_method(&s->grid.methods[i].shared), f);
    return done && (!large || allow_large_seeds(db, f));
}

bool store_register(sqlite3 *db, const sweep *s, const run_plan *plan, registration *entry,
                    fault *f) {
    matching m = matching_for(db, s, plan, entry);
    return sql_begin(db, f) && sql_end(db, prepare_schema(db, s, f) && register_plan(&m, f), f);
}

bool store_find_runs(sqlite3 *db, const sweep *s, const run_plan *plan, registration *entry,
                     fault *f) {
    matching m = matching_for(db, s, plan, entry);
    return sql_begin_reading(db, f) && sql_end(db, find_sweep(&m, f) && match(&m, NULL, f), f);
}
