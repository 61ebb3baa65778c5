#include "shrink/trial.h"

#include "runner/crash.h"
#include "runner/record.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

/* A start counts as feasible if it violates no constraint by more than this. */
static const double FEASIBLE_VIOLATION = 1e-6;
/* An eigenvalue of A₀ counts as zero if it is below this share of the largest in size. */
static const double ZERO_EIGENVALUE = 1e-9;
/* A run asks whether to keep going once in this many steps. */
enum { STEPS_BETWEEN_CHECKS = 64 };

void example_free(example *found) {
    model_free(&found->problem);
    table_free(&found->runs);
    *found = (example){0};
}

/* ---- Fairness ------------------------------------------------------------------------------ */

static fairness fairness_of(const model *stated, const cadmm_facts *facts) {
    double zero = ZERO_EIGENVALUE * fmax(fabs(facts->lambda_min), fabs(facts->lambda_max));
    double violation = model_violation(stated, stated->x0);
    return (fairness){(facts->lambda_min > zero) - (facts->lambda_min < -zero),
                      (facts->lambda_max > zero) - (facts->lambda_max < -zero), violation,
                      violation <= FEASIBLE_VIOLATION};
}

static bool keeps_start_and_signs(const fairness *now, const fairness *before) {
    return now->lowest_sign == before->lowest_sign && now->highest_sign == before->highest_sign &&
           (before->start_violation > FEASIBLE_VIOLATION ||
            now->start_violation <= before->start_violation);
}

/* ---- The runs ------------------------------------------------------------------------------ */

typedef struct {
    const trial_setup *setup;
    const trial_request *request;
    plan_file file;
    sdr_metrics sdr;
    planned_run *runs;
    finished_run **records;

    size_t first;                         /* the first run of the batch that is being stepped */
    const planned_run *volatile stepping; /* for the report of a crash */
    bool stopped;
    const char *defect; /* of a method, with CADMM_ERROR_METHOD */
} trial;

static void plan_runs(trial *t) {
    /* The analyses remember a problem by its file's digest, so each trial gets a new one. */
    static atomic_uint_fast64_t trials;
    t->file.content_digest.low = ++trials;
    const sweep *s = t->setup->settings;
    t->runs = allocate(s->run_count, sizeof *t->runs);
    t->records = allocate(s->run_count, sizeof(finished_run *));
    for (size_t i = 0; i < s->run_count; i++) t->runs[i] = plan_run_on(s, i, &t->file);
}

static bool on_row(void *context, size_t index, const cadmm_row *row) {
    trial *t = context;
    t->stepping = &t->runs[t->first + index];
    if (row->k % STEPS_BETWEEN_CHECKS == 0 && !t->request->keep_going(t->request->context))
        t->stopped = true;
    return !t->stopped;
}

static cadmm_error record_run(trial *t, size_t i, cadmm_solver *solver) {
    const cadmm_result *result = NULL;
    cadmm_error error = cadmm_solver_result(solver, &result);
    if (error) return error;
    trace none = {.mode = TRACE_NONE};
    const cadmm_problem *problem = t->file.problem;
    t->records[i] = record_result(i, &t->runs[i], problem, result, cadmm_solver_row(solver), &none);
    bool done =
        analyse_run(t->setup->analyses, &t->runs[i], problem, &t->sdr, &t->records[i]->metrics);
    return done ? CADMM_OK : CADMM_ERROR_MEMORY;
}

/* Computes `count` runs from t->first on. */
static cadmm_error run_batch(trial *t, size_t count) {
    cadmm_solver *solvers[CADMM_BATCH_SIZE] = {0};
    cadmm_error error = CADMM_OK;
    for (size_t i = 0; !error && i < count; i++) {
        option_list options;
        cadmm_settings settings = run_settings(&t->runs[t->first + i].parameters, &options);
        settings.kernels = t->setup->kernels;
        t->stepping = &t->runs[t->first + i];
        error = cadmm_solver_create(&solvers[i], t->file.problem, &settings);
    }
    if (!error) error = cadmm_run(solvers, count, on_row, t);
    if (error == CADMM_ERROR_METHOD && solvers[t->stepping - &t->runs[t->first]])
        t->defect = cadmm_solver_defect(solvers[t->stepping - &t->runs[t->first]]);
    if (!error) t->stepping = NULL;
    for (size_t i = 0; i < count; i++) {
        if (!error && !t->stopped) error = record_run(t, t->first + i, solvers[i]);
        cadmm_solver_free(solvers[i]);
    }
    return error;
}

static cadmm_error run_all(trial *t) {
    if (!analyse_problem(t->setup->analyses, t->runs, t->file.problem, &t->sdr))
        return CADMM_ERROR_MEMORY;
    size_t count = t->setup->settings->run_count;
    cadmm_error error = CADMM_OK;
    stack_t signal_stack = crash_reports_begin(&t->stepping);
    for (; !error && !t->stopped && t->first < count; t->first += CADMM_BATCH_SIZE)
        error =
            run_batch(t, count - t->first < CADMM_BATCH_SIZE ? count - t->first : CADMM_BATCH_SIZE);
    crash_reports_end(signal_stack);
    return error;
}

static trial_outcome run_and_judge(trial *t, example *candidate, fault *f) {
    cadmm_error error = run_all(t);
    if (error == CADMM_ERROR_MEMORY) out_of_memory();
    if (error == CADMM_ERROR_METHOD) {
        fault_set(f, EXIT_WORK_FAILED, "%s: %s; mend its file, and build again",
                  describe_run(t->stepping).text, t->defect ? t->defect : cadmm_error_text(error));
        return TRIAL_ERROR;
    }
    if (error || t->stopped) return TRIAL_FAILS;

    for (size_t i = 0; i < t->setup->settings->run_count; i++)
        candidate->fairness.known_feasible |= t->records[i]->metrics.result.feasible;
    const fairness *before = t->request->to_keep;
    if (before && before->known_feasible && !candidate->fairness.known_feasible) return TRIAL_FAILS;
    bool holds = false;
    if (!condition_judge(t->setup->condition, t->runs, t->records, &holds, &candidate->runs, f))
        return TRIAL_ERROR;
    return holds ? TRIAL_HOLDS : TRIAL_FAILS;
}

trial_outcome try_problem(const trial_setup *setup, const trial_request *request,
                          example *candidate, fault *f) {
    trial t = {setup, request,
               .file = {.name = candidate->problem.name, .stated = candidate->problem}};
    if (!model_to_problem(&candidate->problem, &t.file.problem, f))
        return f->exit_status == EXIT_BAD_INPUT ? TRIAL_FAILS : TRIAL_ERROR;
    candidate->fairness = fairness_of(&candidate->problem, cadmm_problem_facts(t.file.problem));
    trial_outcome outcome = TRIAL_FAILS;
    if (!request->to_keep || keeps_start_and_signs(&candidate->fairness, request->to_keep)) {
        plan_runs(&t);
        outcome = run_and_judge(&t, candidate, f);
    }
    for (size_t i = 0; t.records && i < setup->settings->run_count; i++)
        finished_runs_free(t.records[i]);
    free(t.records);
    free(t.runs);
    sdr_metrics_free(&t.sdr);
    cadmm_problem_free(t.file.problem);
    return outcome;
}
