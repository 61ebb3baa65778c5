#include "store/writer.h"

#include "store/schema.h"
#include "support/interrupt.h"
#include "support/memory.h"
#include "support/system.h"

#include <cadmm.h>
#include <cblas.h>
#include <gsl/gsl_version.h>
#include <stdlib.h>
#include <sys/utsname.h>

/* ---- Where runs come from ------------------------------------------------------------------- */

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif

static char *cpu_name(void) {
    char *name = system_processor_name();
    struct utsname machine;
    return name ? name : copy_text(uname(&machine) == 0 ? machine.machine : "unknown");
}

/* Records this program, its libraries, this machine and the time. */
static bool add_origin(sqlite3 *db, int64_t sweep_id, int64_t *origin_id, fault *f) {
    sqlite3_stmt *insert;
    if (!sql_prepare(db,
                     "INSERT INTO stored_origins "
                     "(sweep_id, version, git_commit, compiler, libraries, cpu, time) "
                     "VALUES (?, ?, ?, ?, ?, ?, strftime('%Y-%m-%dT%H:%M:%SZ'))",
                     &insert, f))
        return false;
    char *cpu = cpu_name();
    char *libraries = format_text("%s; GSL %s; SQLite %s", openblas_get_config(), gsl_version,
                                  sqlite3_libversion());
    const char *texts[] = {CADMM_VERSION, source_commit, COMPILER, libraries, cpu};
    sqlite3_bind_int64(insert, 1, sweep_id);
    for (int i = 0; i < (int)COUNT(texts); i++) sql_bind_text(insert, i + 2, texts[i]);
    sql_next(insert);
    *origin_id = sqlite3_last_insert_rowid(db);
    bool done = sql_finish(insert, f);
    free(libraries);
    free(cpu);
    return done;
}

/* ---- Storing runs --------------------------------------------------------------------------- */

/* Steps are inserted this many at a time, since each statement has to open the table. They use OR
 * FAIL, which spares SQLite a journal for the statement. */
enum { STEPS_PER_INSERT = 20 };

/* After an interrupt, a trace is still stored if it has no more rows than this. That takes about a
 * tenth of a second. */
enum { MAX_ROWS_AFTER_INTERRUPT = 100000 };

enum {
    FIND_PLAN,
    FIND_RUN,
    ADD_RUN,
    ADD_STEP,
    ADD_STEPS,
    ADD_POINT,
    MOVE_RUN,
    SET_RESULTS,
    SET_SDR,
    SET_STABILITY,
    DROP_STEPS,
    STATEMENT_COUNT
};

struct run_writer {
    sqlite3 *db;
    const sweep *sweep;
    const run_plan *plan;
    const registration *entry;
    sqlite3_stmt *statements[STATEMENT_COUNT];
    int64_t origin_id, *file_ids; /* 0 until the first run that needs one */
    bool current;                 /* no other process has since registered another plan */
};

void finished_runs_free(finished_run *first) {
    for (finished_run *run = first, *next; run; run = next) {
        next = run->next;
        metrics_free(&run->metrics);
        trace_free(&run->kept);
        free(run);
    }
}

bool prepare_write(sqlite3 *db, const char *form, const char *columns, int rows,
                   sqlite3_stmt **statement, fault *f) {
    char *names = schema_expand(columns);
    text_stream stream;
    FILE *out = text_stream_open(&stream);
    for (int row = 0; row < rows; row++) {
        fputs(row == 0 ? "(?" : ", (?", out);
        for (const char *at = names; *at; at++)
            if (*at == ',') fputs(", ?", out);
        fputc(')', out);
    }
    char *values = text_stream_close(&stream);
    char *sql =
        schema_expand_with(form, (sql_insertion[]){{"columns", names}, {"values", values}, {0}});
    bool done = sql_prepare(db, sql, statement, f);
    free(sql);
    free(values);
    free(names);
    return done;
}

static bool prepare_statements(sqlite3 *db, analysis_set analyses, sqlite3_stmt **statements,
                               fault *f) {
    const char *add_run = "INSERT OR IGNORE INTO stored_runs ({columns}) VALUES {values}";
    const char *set = "UPDATE stored_runs SET ({columns}) = {values} WHERE run_id = ?";
    const char *add_steps = "INSERT OR FAIL INTO stored_iterations ({columns}) VALUES {values}";
    char *whole_run =
        format_text("run_id, position, sweep_id, series, __file_key, file_id, {parameters}, "
                    "detail, origin_id, {results}%s%s",
                    analyses & ANALYSIS_SDR ? ", {sdr_results}" : "",
                    analyses & ANALYSIS_STABILITY ? ", {stability_results}" : "");
    bool done =
        sql_prepare(db, "SELECT plan_hash FROM stored_sweeps WHERE sweep_id = ? AND name = ?",
                    &statements[FIND_PLAN], f) &&
        sql_prepare(db, find_run_sql, &statements[FIND_RUN], f) &&
        prepare_write(db, add_run, whole_run, 1, &statements[ADD_RUN], f) &&
        prepare_write(db, add_steps, "run_id, {steps}", 1, &statements[ADD_STEP], f) &&
        prepare_write(db, add_steps, "run_id, {steps}", STEPS_PER_INSERT, &statements[ADD_STEPS],
                      f) &&
        sql_prepare(db, "INSERT OR FAIL INTO stored_points VALUES (?, ?, ?, ?, ?)",
                    &statements[ADD_POINT], f) &&
        sql_prepare(db, move_run_sql, &statements[MOVE_RUN], f) &&
        prepare_write(db, set, "detail, origin_id, {results}", 1, &statements[SET_RESULTS], f) &&
        prepare_write(db, set, "{sdr_results}", 1, &statements[SET_SDR], f) &&
        prepare_write(db, set, "{stability_results}", 1, &statements[SET_STABILITY], f) &&
        sql_prepare(db, "DELETE FROM stored_iterations WHERE run_id = ?", &statements[DROP_STEPS],
                    f);
    free(whole_run);
    return done;
}

run_writer *writer_create(sqlite3 *db, const sweep *s, const run_plan *plan,
                          const registration *entry, fault *f) {
    size_t file_count = 0;
    plan_files(plan, &file_count);
    run_writer *w = allocate(1, sizeof *w);
    *w = (run_writer){db, s, plan, entry, .file_ids = allocate(file_count, sizeof *w->file_ids)};
    if (prepare_statements(db, s->analyses, w->statements, f)) return w;
    writer_free(w);
    return NULL;
}

void writer_free(run_writer *writer) {
    if (!writer) return;
    for (int i = 0; i < STATEMENT_COUNT; i++) sqlite3_finalize(writer->statements[i]);
    free(writer->file_ids);
    free(writer);
}

/* Runs `sql` with the file's content and hash as its parameters, and keeps the id that it gives, if
 * any. */
static bool query_with_content(sqlite3 *db, const char *sql, const plan_file *file,
                               int64_t *file_id, fault *f) {
    sqlite3_stmt *row;
    if (!sql_prepare(db, sql, &row, f)) return false;
    sqlite3_bind_blob64(row, 1, file->content.data, file->content.size, SQLITE_STATIC);
    sqlite3_bind_int64(row, 2, (int64_t)file->content_digest.low);
    if (sql_next(row)) *file_id = sqlite3_column_int64(row, 0);
    return sql_finish(row, f);
}

/* An insert of the bytes themselves would first copy them all in memory. */
static bool fill_in_content(sqlite3 *db, const plan_file *file, int64_t file_id, fault *f) {
    sqlite3_blob *blob = NULL;
    int status = sqlite3_blob_open(db, "main", "stored_files", "content", file_id, true, &blob);
    if (status == SQLITE_OK)
        status = sqlite3_blob_write(blob, file->content.data, (int)file->content.size, 0);
    bool done = status == SQLITE_OK || sql_failed(db, f);
    sqlite3_blob_close(blob);
    return done;
}

static bool store_file(sqlite3 *db, const plan_file *file, int64_t *file_id, fault *f) {
    static const char find[] = "SELECT file_id FROM stored_files "
                               "WHERE __content_hash = ?2 AND content = ?1";
    static const char add[] =
        "INSERT INTO stored_files (content, __content_hash) VALUES (zeroblob(length(?1)), ?2)";
    if (!query_with_content(db, find, file, file_id, f)) return false;
    if (*file_id) return true;
    if (!query_with_content(db, add, file, file_id, f)) return false;
    *file_id = sqlite3_last_insert_rowid(db);
    return fill_in_content(db, file, *file_id, f);
}

static bool bind_file(run_writer *w, int place, const plan_file *file, fault *f) {
    if (!file) return true; /* a sweep with files has one for every run, so NULL is still bound */
    size_t count = 0;
    int64_t *file_id = &w->file_ids[file - plan_files(w->plan, &count)];
    if (!*file_id && !store_file(w->db, file, file_id, f)) return false;
    sqlite3_bind_int64(w->statements[ADD_RUN], place, *file_id);
    return true;
}

static bool add_points(const run_writer *w, int64_t run_id, const trace *kept, fault *f) {
    sqlite3_stmt *insert = w->statements[ADD_POINT];
    size_t parts = kept->is_complex ? 2 : 1;
    for (size_t at = 0; at < kept->count * kept->x_length; at += parts) {
        if (at >= MAX_ROWS_AFTER_INTERRUPT && interrupted()) return work_failed(f, "interrupted");
        int place = 1;
        sqlite3_bind_int64(insert, place++, run_id);
        sqlite3_bind_int64(insert, place++, kept->rows[at / kept->x_length].k);
        sqlite3_bind_int64(insert, place++, (int64_t)(at % kept->x_length / parts));
        sqlite3_bind_double(insert, place++, kept->points[at]);
        sqlite3_bind_double(insert, place, kept->is_complex ? kept->points[at + 1] : 0);
        if (!sql_run(insert, f)) return false;
    }
    return true;
}

static bool add_trace(const run_writer *w, int64_t run_id, const trace *kept, fault *f) {
    for (size_t at = 0; at < kept->count;) {
        if (at >= MAX_ROWS_AFTER_INTERRUPT && interrupted()) return work_failed(f, "interrupted");
        bool many = kept->count - at >= STEPS_PER_INSERT;
        sqlite3_stmt *insert = w->statements[many ? ADD_STEPS : ADD_STEP];
        for (int place = 1, left = many ? STEPS_PER_INSERT : 1; left > 0; left--) {
            sqlite3_bind_int64(insert, place, run_id);
            place = bind_columns(insert, place + 1, step_columns, 0, &kept->rows[at++]);
        }
        if (!sql_run(insert, f)) return false;
    }
    return add_points(w, run_id, kept, f);
}

static bool report_pruned_sweep(const run_writer *w, fault *f) {
    return work_failed(f, "the sweep \"%s\" was pruned while it ran; run it again", w->sweep->name);
}

static int bind_results(const run_writer *w, sqlite3_stmt *write, int place,
                        const planned_run *planned, const finished_run *run) {
    sqlite3_bind_int(write, place++, (int)w->entry->trace);
    sqlite3_bind_int64(write, place++, w->origin_id);
    place = bind_columns(write, place, run_columns, 0, &run->metrics);
    return bind_declared_metrics(write, place, run_method(&planned->parameters),
                                 run_family(&planned->parameters), &run->metrics);
}

/* The results are replaced too, since the stored ones may come from a machine whose last bits
 * differ from those of the new trace. */
static bool replace_trace(const run_writer *w, int64_t run_id, const planned_run *planned,
                          const finished_run *run, fault *f) {
    sqlite3_stmt *set = w->statements[SET_RESULTS], *drop = w->statements[DROP_STEPS];
    sqlite3_bind_int64(set, bind_results(w, set, 1, planned, run), run_id);
    sqlite3_bind_int64(drop, 1, run_id);
    return sql_run(set, f) && sql_run(drop, f) && add_trace(w, run_id, &run->kept, f);
}

static bool store_analysis(sqlite3_stmt *set, analysis_set analysis, int64_t run_id,
                           const finished_run *run, fault *f) {
    sqlite3_bind_int64(set, bind_columns(set, 1, run_columns, analysis, &run->metrics), run_id);
    return sql_run(set, f);
}

/* The run is there already: another process has just stored it, or it lacks some of what is asked
 * for. It gains that, and keeps the rest. */
static bool complete_stored_run(const run_writer *w, const planned_run *planned,
                                const finished_run *run, fault *f) {
    sqlite3_stmt *find = w->statements[FIND_RUN], *move = w->statements[MOVE_RUN];
    bind_identity(find, w->entry->sweep_id, planned);
    if (!sql_next(find)) return sql_reset(find, f) && report_pruned_sweep(w, f);
    int64_t run_id = sqlite3_column_int64(find, FOUND_RUN_ID);
    bool needs_trace = lacks_trace(find, w->sweep);
    analysis_set needed = lacked_analyses(find, w->sweep);
    sqlite3_bind_int64(move, 1, run_id);
    sqlite3_bind_int64(move, 2, (int64_t)run->position);
    return sql_reset(find, f) && (!w->current || sql_run(move, f)) &&
           (!needs_trace || replace_trace(w, run_id, planned, run, f)) &&
           (!(needed & ANALYSIS_SDR) ||
            store_analysis(w->statements[SET_SDR], ANALYSIS_SDR, run_id, run, f)) &&
           (!(needed & ANALYSIS_STABILITY) ||
            store_analysis(w->statements[SET_STABILITY], ANALYSIS_STABILITY, run_id, run, f));
}

static bool add_run(run_writer *w, const finished_run *run, fault *f) {
    planned_run planned = plan_run(w->plan, run->position);
    int64_t run_id = w->entry->first_run_id + (int64_t)run->position;
    sqlite3_stmt *insert = w->statements[ADD_RUN];
    int place = 1;
    sqlite3_bind_int64(insert, place++, run_id);
    if (w->current)
        sqlite3_bind_int64(insert, place++, (int64_t)run->position);
    else /* The plan has been replaced, so the run is stored as one that has dropped out. */
        sqlite3_bind_null(insert, place++);
    sqlite3_bind_int64(insert, place++, w->entry->sweep_id);
    sqlite3_bind_int64(insert, place++, (int64_t)run_series(&planned).low);
    if (is_pooled(planned.file))
        sqlite3_bind_int64(insert, place++, run_file_key(&planned));
    else
        sqlite3_bind_null(insert, place++);
    if (!bind_file(w, place++, planned.file, f)) return false;
    for (parameter_id id = 0; id < parameter_count; id++)
        place = bind_parameter(insert, place, &planned.parameters, id);
    place = bind_results(w, insert, place, &planned, run);
    for (analysis_set each = ANALYSIS_SDR; each <= ANALYSIS_STABILITY; each *= 2)
        if (w->sweep->analyses & each)
            place = bind_columns(insert, place, run_columns, each, &run->metrics);
    if (!sql_run(insert, f)) return false;
    return sqlite3_changes(w->db) ? add_trace(w, run_id, &run->kept, f)
                                  : complete_stored_run(w, &planned, run, f);
}

static bool check_plan(run_writer *w, fault *f) {
    sqlite3_stmt *find = w->statements[FIND_PLAN];
    sqlite3_bind_int64(find, 1, w->entry->sweep_id);
    sql_bind_text(find, 2, w->sweep->name);
    bool found = sql_next(find);
    w->current = found && sqlite3_column_int64(find, 0) == w->entry->plan_hash;
    return sql_reset(find, f) && (found || report_pruned_sweep(w, f));
}

static bool add_runs(run_writer *w, const finished_run *first, fault *f) {
    bool done = check_plan(w, f) &&
                (w->origin_id || add_origin(w->db, w->entry->sweep_id, &w->origin_id, f));
    for (const finished_run *run = first; done && run; run = run->next) done = add_run(w, run, f);
    /* Without a condition, SQLite would write the page of an empty table again. */
    return done && sql_execute(w->db, "DELETE FROM claims WHERE true", f);
}

bool writer_store(run_writer *writer, const finished_run *first, fault *f) {
    return sql_begin(writer->db, f) && sql_end(writer->db, add_runs(writer, first, f), f);
}

bool writer_checkpoint(run_writer *writer, fault *f) {
    sqlite3_wal_checkpoint(writer->db, NULL); /* If this fails, the runs stay in the log. */
    return sql_file_is_in_place(writer->db, f);
}
