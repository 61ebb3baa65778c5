#include "shrink/source.h"

#include "problems/form.h"
#include "problems/readers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t source_count(const experiment *source) {
    return source->sweep->run_count / source->sweep->grid.group_size;
}

static planned_run first_run(const experiment *source, size_t index) {
    return plan_run(source->plan, index * source->sweep->grid.group_size);
}

static model_form sparse_form(const cadmm_facts *facts, const double *A, const double *b,
                              double sign) {
    size_t n = facts->n, parts = doubles_per_entry(facts->field);
    model_form form = {0};
    for (size_t row = 0; row < n; row++) {
        for (size_t column = 0; column <= row; column++) {
            const double *a = A + (row * n + column) * parts;
            double im = parts == 2 && column < row ? a[1] : 0;
            array_append(&form.A, row, column, sign * a[0], sign * im);
        }
        double im = parts == 2 ? b[2 * row + 1] : 0;
        array_append(&form.b, row, 0, sign * b[parts * row], sign * im);
    }
    return form;
}

/* Fills in all of `stated` but its name, start, sense and constant. */
static cadmm_error copy_data(const cadmm_problem *problem, model *stated) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t n = stated->n = facts->n, length = n * doubles_per_entry(stated->field = facts->field);
    double *A = allocate(n * length, sizeof *A), *b = allocate(length, sizeof *b);
    cadmm_problem_get_objective(problem, A, b);
    stated->objective = sparse_form(facts, A, b, stated->maximize ? -1 : 1);
    stated->row_count = facts->m - (facts->lower != NULL);
    stated->rows = allocate(stated->row_count, sizeof *stated->rows);
    cadmm_error error = CADMM_OK;
    for (size_t i = 0; !error && i < stated->row_count; i++) {
        row_limit limit = {0};
        error = cadmm_problem_get_constraint(problem, i, A, b, &limit.sense, &limit.c);
        stated->rows[i] = (model_row){sparse_form(facts, A, b, 1),
                                      limit.sense == CADMM_LESS_EQUAL ? -INFINITY : limit.c,
                                      limit.sense == CADMM_GREATER_EQUAL ? INFINITY : limit.c};
    }
    if (facts->lower) {
        model_open_bounds(stated);
        memcpy(stated->lower, facts->lower, n * sizeof *stated->lower);
        memcpy(stated->upper, facts->upper, n * sizeof *stated->upper);
        memcpy(stated->integer, facts->integer, n * sizeof *stated->integer);
    }
    free(A);
    free(b);
    return error;
}

bool source_problem(const experiment *source, size_t index, model *problem, fault *f) {
    planned_run run = first_run(source, index);
    *problem = (model){.name = copy_text(source->sweep->path)};
    cadmm_problem *generated = NULL;
    cadmm_error error = CADMM_OK;
    if (run.file) {
        problem->maximize = run.file->stated.maximize;
        problem->constant = run.file->stated.constant;
    } else {
        error = run_generate(&run.parameters, 1, &generated);
    }
    const cadmm_problem *given = run.file ? run.file->problem : generated;
    if (!error) error = copy_data(given, problem);
    if (!error) problem->x0 = run_start(&run.parameters, given);
    cadmm_problem_free(generated);
    if (!error) return true;
    model_free(problem);
    return work_failed(f, "%s: cannot make a problem: %s", source->sweep->path,
                       cadmm_error_text(error));
}

char *source_description(const experiment *source, size_t index) {
    planned_run run = first_run(source, index);
    text_stream stream;
    FILE *out = text_stream_open(&stream);
    const char *separator = "";
    for (parameter_id id = 0; id < parameter_count; id++) {
        bool is_set = source->sweep->axes[id].entry || id == PARAMETER_N || id == PARAMETER_M;
        if (!is_problem_key(id) || !run.parameters.applies[id] || !is_set) continue;
        char *value = parameter_text(id, run.parameters.values[id]);
        fprintf(out, "%s%s = %s", separator, parameters[id].name, value);
        separator = ", ";
        free(value);
    }
    return text_stream_close(&stream);
}

double source_largest_bytes(const experiment *source) {
    const sweep_grid *grid = &source->sweep->grid;
    double largest = 0;
    for (const grid_block *each = grid->blocks; each < grid->blocks + grid->block_count; each++) {
        planned_run last = plan_run(source->plan, each->first + each->count - 1);
        double n = (double)last.parameters.values[PARAMETER_N].whole;
        double m = (double)last.parameters.values[PARAMETER_M].whole;
        /* A complex matrix becomes a real one of order 2n, whose triangle has 2n² entries. */
        double dense = 2 * n * n * (m + 1) * sizeof(model_entry);
        largest = fmax(largest, last.file ? last.file->dense_bytes : dense);
    }
    return largest;
}
