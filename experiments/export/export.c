#include "export/export.h"

#include "plan/plan.h"
#include "problems/form.h"
#include "support/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* One of the result's arrays. Multipliers are real even in a complex problem. */
typedef struct {
    const char *name;
    bool per_constraint, may_be_complex;
} result_array;

static const result_array result_arrays[] = {{"x", false, true},
                                             {"multipliers", true, false},
                                             {"bound_multipliers", false, false},
                                             {"ray", false, true},
                                             {"ray_origin", false, true},
                                             {"sdr_multipliers", true, false},
                                             {"sdr_bound_multipliers", false, false},
                                             {"sdr_box_multipliers", false, false},
                                             {"sdr_ray", false, true},
                                             {"sdr_ray_origin", false, true}};

/* Columns that are written if they are not NULL. */
static const struct {
    const char *name;
    enum { NUMBER, FLAG, WORD } kind;
} result_values[] = {{"lower_bound", NUMBER}, {"upper_bound", NUMBER}, {"proven_optimal", FLAG},
                     {"exact", FLAG},         {"sdr_verdict", WORD},   {"sdr_bound", NUMBER},
                     {"sdr_exact", FLAG}};

/* For a name that no column has, this is the index past the last, where SQLite reads NULL. */
static int column_named(sqlite3_stmt *row, const char *name) {
    int column = 0;
    while (column < sqlite3_column_count(row) &&
           strcmp(sqlite3_column_name(row, column), name) != 0)
        column++;
    return column;
}

static bool read_problem_keys(sqlite3_stmt *row, run_parameters *run, fault *f) {
    *run = (run_parameters){0};
    for (parameter_id id = 0; id < parameter_count; id++) {
        if (!is_problem_key(id)) continue;
        const parameter *key = &parameters[id];
        int column = column_named(row, parameter_stored_name(id)), choice = 0;
        run->applies[id] = sqlite3_column_type(row, column) != SQLITE_NULL;
        if (!run->applies[id]) continue;
        config_entry entry = {.key = (char *)key->name, .place = "export"};
        if (key->type == TYPE_REAL)
            run->values[id].real = sql_number(row, column);
        else if (key->type == TYPE_TEXT)
            run->values[id].path = sql_text(row, column);
        else if (key->type == TYPE_WHOLE) /* as text, which is how the largest seeds are stored */
            run->values[id].whole = strtoull(sql_text(row, column), NULL, 10);
        else if (item_choice(&entry, sql_text(row, column), key->choices, &choice, f))
            run->values[id].whole = (uint64_t)choice;
        else
            return false;
    }
    return true;
}

static bool succeeded(cadmm_error error, fault *f) {
    return !error || work_failed(f, "export: cannot make the problem: %s", cadmm_error_text(error));
}

/* A generated problem is not stored: its recipe gives it again. */
static bool generate(sqlite3_stmt *row, const run_parameters *run, cadmm_problem **problem,
                     fault *f) {
    const cadmm_family_info *family = run_family(run);
    const char *source = sql_text(row, column_named(row, "__family_source"));
    if (!family)
        return work_failed(f, "export: this build has no family %s; use the one that made the run",
                           sql_text(row, column_named(row, "family")));
    if (*source && strcmp(source, family->source_digest) != 0)
        fprintf(stderr,
                "cadmm: warning: the file of the family %s has changed since this run was made, so "
                "the problem may differ; run the sweep again\n",
                family->name);
    if (sqlite3_column_int(row, column_named(row, "numerics")) != CADMM_NUMERICS_VERSION)
        fprintf(stderr,
                "cadmm: warning: cadmm %s made this run with other numerics, and its generator may "
                "differ\n",
                sql_text(row, column_named(row, "__made_by")));
    return check_memory("export", run_problem_size(run).bytes, f) &&
           succeeded(run_generate(run, 1, problem), f);
}

static bool translate(sqlite3_stmt *row, const run_parameters *run, model *stated,
                      cadmm_problem **problem, fault *f) {
    int column = column_named(row, "content");
    const void *content = sqlite3_column_blob(row, column);
    if (!model_parse(stated, run->values[PARAMETER_FILE].path, content ? content : "",
                     (size_t)sqlite3_column_bytes(row, column),
                     (off_diagonal)run->values[PARAMETER_OFF_DIAGONAL].whole, f))
        return false;
    if (run->values[PARAMETER_M].whole < model_constraint_count(stated)) {
        fputs(
            "cadmm: warning: the version that made this run did not read the file's lb and ub, so "
            "they are left out\n",
            stderr);
        model_drop_bounds(stated);
    }
    return model_to_problem(stated, problem, f);
}

static bool use_the_runs_start(const run_parameters *run, cadmm_problem *problem, fault *f) {
    double *start = run_start(run, problem);
    cadmm_error error = cadmm_problem_set_start(problem, start);
    free(start);
    return succeeded(error, f);
}

static bool write_array(FILE *out, sqlite3_stmt *row, const result_array *array,
                        const cadmm_facts *facts, fault *f) {
    int column = column_named(row, array->name);
    const void *blob = sqlite3_column_blob(row, column);
    if (!blob) return true;
    size_t count = array->per_constraint ? facts->m : facts->n;
    cadmm_field field = array->may_be_complex ? facts->field : CADMM_REAL;
    size_t size = count * doubles_per_entry(field) * sizeof(double);
    if ((size_t)sqlite3_column_bytes(row, column) != size)
        return work_failed(
            f, "export: the stored %s does not fit the problem; the database is damaged",
            array->name);
    /* The output lists the bounds apart from the constraints, so their slot is left out. */
    if (array->per_constraint && facts->lower) count--;
    double *aligned = memcpy(allocate(size, 1), blob, size);
    fprintf(out, ",\n  \"%s\": ", array->name);
    write_json_vector(out, count, field, aligned);
    free(aligned);
    return true;
}

static void write_values(FILE *out, sqlite3_stmt *row) {
    for (size_t i = 0; i < COUNT(result_values); i++) {
        int column = column_named(row, result_values[i].name);
        if (sqlite3_column_type(row, column) == SQLITE_NULL) continue;
        fprintf(out, ",\n  \"%s\": ", result_values[i].name);
        if (result_values[i].kind == NUMBER)
            write_json_number(out, sql_number(row, column));
        else if (result_values[i].kind == FLAG)
            fputs(sqlite3_column_int(row, column) ? "true" : "false", out);
        else
            fprintf(out, "\"%s\"", sql_text(row, column));
    }
}

static bool write_result(FILE *out, sqlite3_stmt *row, const cadmm_facts *facts, fault *f) {
    fprintf(out, ",\n \"result\": {\n  \"status\": \"%s\",\n  \"objective\": ",
            sql_text(row, column_named(row, "status")));
    write_json_number(out, sql_number(row, column_named(row, "objective")));
    write_values(out, row);
    for (size_t i = 0; i < COUNT(result_arrays); i++)
        if (!write_array(out, row, &result_arrays[i], facts, f)) return false;
    fputs("}}\n", out);
    return true;
}

/* Leaves *row on the stored run. Finish it whatever the answer. */
static bool find_run(sqlite3 *db, int64_t run_id, sqlite3_stmt **row, fault *f) {
    if (!sql_prepare(
            db,
            "SELECT *, (SELECT version || ' (commit ' || git_commit || ')' FROM stored_origins "
            "WHERE origin_id = stored_runs.origin_id) AS __made_by "
            "FROM stored_runs LEFT JOIN stored_files USING (file_id) "
            "WHERE run_id = ?",
            row, f))
        return false;
    sqlite3_bind_int64(*row, 1, run_id);
    return sql_next(*row) || bad_input(f,
                                       "export: there is no run %" PRId64 "; to find one: cadmm "
                                       "query \"SELECT run_id, sweep, seed, rho FROM runs\"",
                                       run_id);
}

/* `stated` stays empty unless the problem comes from a file. */
static bool make_problem(sqlite3_stmt *row, model *stated, cadmm_problem **problem, fault *f) {
    run_parameters run;
    return read_problem_keys(row, &run, f) &&
           (run.applies[PARAMETER_FILE] ? translate(row, &run, stated, problem, f)
                                        : generate(row, &run, problem, f)) &&
           use_the_runs_start(&run, *problem, f);
}

bool load_run_problem(sqlite3 *db, int64_t run_id, cadmm_problem **problem, fault *f) {
    sqlite3_stmt *row = NULL;
    model stated = {0};
    bool done = find_run(db, run_id, &row, f) && make_problem(row, &stated, problem, f);
    model_free(&stated);
    return sql_finish(row, f) && done;
}

bool export_run(sqlite3 *db, int64_t run_id, json_layout layout, FILE *out, fault *f) {
    sqlite3_stmt *row = NULL;
    model stated = {0};
    cadmm_problem *problem = NULL;
    bool done = find_run(db, run_id, &row, f) && make_problem(row, &stated, &problem, f);
    if (done) {
        fputc('{', out);
        done = write_json_problem(out, problem, stated.n ? &stated : NULL, layout, f) &&
               write_result(out, row, cadmm_problem_facts(problem), f);
    }
    cadmm_problem_free(problem);
    model_free(&stated);
    return sql_finish(row, f) && done;
}
