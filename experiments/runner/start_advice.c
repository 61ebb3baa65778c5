#include "runner/start_advice.h"

#include "store/columns.h"
#include "support/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

extern const char runner_start_advice_sql[];

/* Entries of x count as alike if they differ by at most this share of their size. A symmetry that
 * only round-off and the projections' ties break leaves them much closer than chance would. */
static const double ALIKE = 0.01;

/* The test for a saddle takes O(n³) time, so it is left out on larger problems. */
enum { MOST_VARIABLES_FOR_SADDLES = 100 };

/* Where a stored run ended. */
typedef struct {
    bool converged;
    vector x, multipliers, bound_multipliers;
} ending;

static size_t parts_of(const cadmm_facts *facts) {
    return facts->field == CADMM_COMPLEX ? 2 : 1;
}

static bool starts_at_zero(const planned_run *run, const cadmm_problem *problem) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    double *start = run_start(&run->parameters, problem);
    bool is_zero = true;
    for (size_t j = 0; j < facts->n * parts_of(facts); j++) is_zero = is_zero && start[j] == 0;
    free(start);
    return is_zero;
}

/* Whether x is still zero or, with three entries or more, near a multiple of (1, …, 1). */
static bool entries_are_alike(const cadmm_facts *facts, vector x) {
    size_t parts = parts_of(facts);
    double size = fabs(x.values[0]) + fabs(x.values[parts - 1]);
    for (size_t j = parts; j < x.count; j++)
        if (fabs(x.values[j] - x.values[j % parts]) > ALIKE * size) return false;
    return facts->n >= 3 || size == 0;
}

/* Whether a coordinate is exactly zero, although no bound or integer condition holds it there. */
static bool has_a_free_zero(const cadmm_facts *facts, vector x) {
    for (size_t j = 0; j < x.count; j++) {
        bool held =
            facts->lower && (facts->lower[j] == 0 || facts->upper[j] == 0 || facts->integer[j]);
        if (x.values[j] == 0 && !held) return true;
    }
    return false;
}

static bool is_a_saddle(const cadmm_problem *problem, const ending *end) {
    if (!end->converged || cadmm_problem_facts(problem)->n > MOST_VARIABLES_FOR_SADDLES)
        return false;
    cadmm_stability stability = CADMM_DEFAULT_STABILITY;
    stability.rate_only = true;
    cadmm_analyse_stability(problem, end->x.values, end->multipliers.values,
                            end->bound_multipliers.values, NAN, &stability);
    return stability.local_minimum == 0;
}

/* What the run did, in words, or NULL if nothing points to its start. */
static const char *symptom(const cadmm_problem *problem, const ending *end) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    bool fits = end->x.count == facts->n * parts_of(facts) && end->multipliers.count == facts->m &&
                end->bound_multipliers.count == (facts->lower ? facts->n : 0);
    if (!fits) return NULL;
    if (is_a_saddle(problem, end)) return "ended at a saddle";
    if (entries_are_alike(facts, end->x))
        return "ended with all entries of x alike, as if held by a symmetry";
    return has_a_free_zero(facts, end->x)
               ? "ended with a coordinate of x at exactly 0, as on a plane of symmetry"
               : NULL;
}

static vector vector_at(sqlite3_stmt *row, int place) {
    const void *blob = sqlite3_column_blob(row, place);
    return copy_vector(blob, (size_t)sqlite3_column_bytes(row, place) / sizeof(double));
}

/* Returns whether there was advice to give. */
static bool advise_on_run(const run_plan *plan, sqlite3_stmt *row) {
    enum { POSITION, RUN_ID, PROBLEM, CONVERGED, X, MULTIPLIERS, BOUND_MULTIPLIERS };
    int64_t run_id = sqlite3_column_int64(row, RUN_ID);
    ending end = {sqlite3_column_int(row, CONVERGED), vector_at(row, X),
                  vector_at(row, MULTIPLIERS), vector_at(row, BOUND_MULTIPLIERS)};
    planned_run run = plan_run(plan, (size_t)sqlite3_column_int64(row, POSITION));
    cadmm_problem *generated = NULL;
    /* The sweep is done, so a problem that cannot be drawn again only goes without advice. */
    if (!run.file) run_generate(&run.parameters, 1, &generated);
    const cadmm_problem *problem = run.file ? run.file->problem : generated;
    const char *seen = problem && starts_at_zero(&run, problem) ? symptom(problem, &end) : NULL;
    if (seen)
        printf("Run %" PRId64 " (%s) began at x = 0 and %s.\nTry start = random in [problem], or "
               "cadmm solve to search for a better point.\n\n",
               run_id, sql_text(row, PROBLEM), seen);
    cadmm_problem_free(generated);
    free(end.x.values);
    free(end.multipliers.values);
    free(end.bound_multipliers.values);
    return seen != NULL;
}

static bool starts_from(const sweep *s, start_kind kind) {
    const sweep_axis *starts = &s->axes[PARAMETER_START];
    for (size_t i = 0; i < starts->count; i++)
        if (axis_value(starts, i).whole == kind) return true;
    return false;
}

bool advise_on_start(sqlite3 *db, const sweep *s, const run_plan *plan, fault *f) {
    if (starts_from(s, START_RANDOM) ||
        !(s->axes[PARAMETER_FILE].count || starts_from(s, START_ZERO)))
        return true;
    sqlite3_stmt *rows;
    if (!sql_prepare(db, runner_start_advice_sql, &rows, f)) return false;
    sql_bind_text(rows, 1, s->name);
    sqlite3_bind_int64(rows, 2, (int64_t)s->run_count);
    while (sql_next(rows) && !advise_on_run(plan, rows)) continue;
    return sql_finish(rows, f);
}
