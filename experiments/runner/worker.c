#include "runner/worker.h"

#include "runner/record.h"
#include "support/interrupt.h"

#include <stdlib.h>

typedef struct {
    size_t position;
    planned_run run;
    trace kept;
    bool posted;
} lane;

typedef struct {
    backlog *agenda;
    outbox *box;
    cadmm_kernels kernels;
    size_t most_rows; /* that one trace has room for */

    /* The problem in hand. */
    size_t group_first;
    const cadmm_problem *problem; /* NULL if it could not be made */
    cadmm_problem *generated;
    double *start;

    /* The runs being stepped. */
    lane group[GROUP_SIZE];
    lane *lanes; /* those of the group that `solvers` belong to */
    cadmm_solver *solvers[GROUP_SIZE];
    cadmm_error error;
} worker;

static void drop_problem(worker *w) {
    cadmm_problem_free(w->generated);
    free(w->start);
    w->problem = w->generated = NULL;
    w->start = NULL;
}

static cadmm_error take_problem(worker *w, const planned_run *run) {
    if (w->problem && w->group_first == run->group_first) return CADMM_OK;
    drop_problem(w);
    if (!run->file) {
        cadmm_recipe recipe = run_recipe(&run->parameters);
        recipe.threads = w->agenda->threads;
        cadmm_error error = cadmm_generate(&w->generated, &recipe);
        if (error) return error;
    }
    w->group_first = run->group_first;
    w->problem = run->file ? run->file->problem : w->generated;
    w->start = run_start(&run->parameters, w->problem);
    return CADMM_OK;
}

static void give_up(const worker *w, const char *cause_and_cure) {
    fault why;
    fault_set(&why, EXIT_WORK_FAILED, "%s: %s", w->agenda->what->sweep->path, cause_and_cure);
    outbox_close(w->box, &why);
}

static void post(worker *w, size_t index) {
    lane *l = &w->lanes[index];
    const cadmm_result *result = NULL;
    cadmm_error error = cadmm_solver_result(w->solvers[index], &result);
    if (error) {
        w->error = error;
        return;
    }
    trace_finish(&l->kept, cadmm_solver_row(w->solvers[index]));
    outbox_post(w->box, record_result(l->position, &l->run, w->problem, result, &l->kept));
    l->posted = true;
}

/* A run is posted as soon as it ends, since others of its group may go on for much longer. */
static bool see_row(void *context, size_t index, const cadmm_row *row) {
    worker *w = context;
    trace *kept = &w->lanes[index].kept;
    trace_offer(kept, row);
    if (kept->count > w->most_rows)
        give_up(w,
                "a run's trace passed the limit of 80% of memory; set trace = sparse in [record]");
    if (cadmm_solver_status(w->solvers[index]) != CADMM_RUNNING) post(w, index);
    return !atomic_load_explicit(&w->box->closed, memory_order_relaxed);
}

static cadmm_error step_together(worker *w, lane *lanes, size_t count) {
    cadmm_error error = take_problem(w, &lanes[0].run);
    w->lanes = lanes;
    w->error = CADMM_OK;
    for (size_t i = 0; i < count && !error; i++) {
        cadmm_settings settings = run_settings(&lanes[i].run.parameters);
        settings.start = w->start;
        settings.kernels = w->kernels;
        settings.threads = w->agenda->threads;
        lanes[i].kept.mode = w->agenda->what->sweep->trace;
        error = cadmm_solver_create(&w->solvers[i], w->problem, &settings);
    }
    if (!error) error = cadmm_run(w->solvers, count, see_row, w);
    for (size_t i = 0; i < count; i++) {
        /* An infeasible run or a numerical error ends without a last row. */
        if (!error && !lanes[i].posted && !w->box->closed) post(w, i);
        cadmm_solver_free(w->solvers[i]);
        w->solvers[i] = NULL;
        free(lanes[i].kept.rows);
        lanes[i].kept = (trace){0};
    }
    return error ? error : w->error;
}

/* After an error each run is tried alone, so that its row does not depend on its company. */
static void run_group(worker *w, size_t count) {
    lane *lanes = w->group;
    if (step_together(w, lanes, count) == CADMM_OK) return;
    for (size_t i = 0; i < count && !w->box->closed; i++) {
        cadmm_error error = lanes[i].posted ? CADMM_OK : step_together(w, &lanes[i], 1);
        if (error == CADMM_ERROR_MEMORY)
            give_up(w, "out of memory; try fewer --jobs");
        else if (error)
            outbox_post(w->box, record_error(lanes[i].position, error));
    }
}

static bool wanted(const worker *w) {
    return !w->box->closed && !interrupted();
}

static void run_stretch(worker *w, stretch taken) {
    for (size_t at = taken.first; at < taken.end && wanted(w);) {
        size_t count = 0;
        for (; at < taken.end && count < w->agenda->together; at++)
            if (backlog_is_pending(w->agenda, at))
                w->group[count++] =
                    (lane){.position = at, .run = plan_run(w->agenda->what->plan, at)};
        if (count > 0) run_group(w, count);
    }
}

void work(backlog *agenda, outbox *box, cadmm_kernels kernels) {
    double trace_bytes = memory_limit() / (double)(agenda->workers * agenda->together);
    worker w = {agenda, box, kernels, .most_rows = (size_t)(trace_bytes / sizeof(cadmm_row))};
    for (stretch taken; wanted(&w) && backlog_take(agenda, &taken);) run_stretch(&w, taken);
    drop_problem(&w);
}
