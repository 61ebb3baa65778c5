/* From a model to a cadmm_problem. */
#include "problems/form.h"
#include "support/memory.h"

#include <stdlib.h>

size_t model_constraint_count(const model *parsed) {
    row_limit limits[2];
    size_t count = parsed->lower != NULL;
    for (size_t i = 0; i < parsed->row_count; i++) count += row_limits(&parsed->rows[i], limits);
    return count;
}

size_t model_row_of_constraint(const model *parsed, size_t i) {
    row_limit limits[2];
    size_t row = 0;
    for (size_t passed = 0; row < parsed->row_count; row++) {
        passed += row_limits(&parsed->rows[row], limits);
        if (passed > i) break;
    }
    return row;
}

size_t model_largest_rank(const model *parsed) {
    size_t n = parsed->n, largest = parsed->lower ? n : 1;
    size_t *variables = allocate(n, sizeof *variables);
    for (size_t i = 0; i < parsed->row_count && largest < n; i++) {
        const model_form *form = &parsed->rows[i].form;
        size_t rank =
            array_support(&form->A, n, variables) + (form->a.count > 0) + (form->b.count > 0);
        if (rank > largest) largest = rank < n ? rank : n;
    }
    free(variables);
    return largest;
}

double model_problem_bytes(const model *parsed) {
    /* A term keeps its matrix, its eigenvectors and a few vectors. The objective's matrix is always
     * dense, and its factorisation has a workspace as well. */
    enum { MATRICES_A_TERM = 2, VECTORS_A_TERM = 4, OBJECTIVE_MATRICES = 6, BYTES_A_TERM = 256 };
    double n = (double)parsed->n, entries = OBJECTIVE_MATRICES * n * n, terms = 0;
    size_t *variables = allocate(parsed->n, sizeof *variables);
    for (size_t i = 0; i < parsed->row_count; i++) {
        row_limit limits[2];
        double sides = (double)row_limits(&parsed->rows[i], limits);
        double count = (double)array_support(&parsed->rows[i].form.A, parsed->n, variables);
        entries += sides * (MATRICES_A_TERM * count * count + VECTORS_A_TERM * n);
        terms += sides;
    }
    free(variables);
    return entries * (double)(doubles_per_entry(parsed->field) * sizeof(double)) +
           terms * BYTES_A_TERM;
}

double model_expanded_bytes(const model *parsed) {
    /* The lower triangle has half of the square, but an array may have room for twice its count. */
    double entries = 0;
    for (size_t i = 0; i < parsed->row_count; i++) {
        double side = (double)(parsed->rows[i].form.a.count * doubles_per_entry(parsed->field));
        entries += side * side;
    }
    return entries * sizeof(model_entry);
}

static cadmm_error set_objective(cadmm_problem *problem, const model *parsed, size_t *variables) {
    size_t n = parsed->n, width = doubles_per_entry(parsed->field);
    for (size_t j = 0; j < n; j++) variables[j] = j;
    double *A = array_to_matrix(&parsed->objective.A, n, variables, parsed->field);
    double *b = array_to_vector(&parsed->objective.b, n, parsed->field);
    if (parsed->maximize) {
        negate(n * n * width, A);
        negate(n * width, b);
    }
    cadmm_error error = cadmm_problem_set_objective(problem, A, b);
    free(A);
    free(b);
    return error;
}

static cadmm_error add_row(cadmm_problem *problem, const model *parsed, const model_row *row,
                           size_t *variables) {
    row_limit limits[2];
    size_t sides = row_limits(row, limits);
    size_t count = array_support(&row->form.A, parsed->n, variables);
    double *A = array_to_matrix(&row->form.A, count, variables, parsed->field);
    double *a = row->form.a.count ? array_to_vector(&row->form.a, parsed->n, parsed->field) : NULL;
    double *b = array_to_vector(&row->form.b, parsed->n, parsed->field);
    cadmm_error error = CADMM_OK;
    for (const row_limit *limit = limits; !error && limit < limits + sides; limit++)
        if (a)
            error = cadmm_problem_add_rank_one(problem, a, b, limit->sense, limit->c);
        else if (count == 0)
            error = cadmm_problem_add_constraint(problem, NULL, b, limit->sense, limit->c);
        else
            error =
                cadmm_problem_add_local(problem, count, variables, A, b, limit->sense, limit->c);
    free(A);
    free(a);
    free(b);
    return error;
}

bool model_to_problem(const model *parsed, cadmm_problem **problem, fault *f) {
    size_t *variables = allocate(parsed->n, sizeof *variables);
    *problem = NULL;
    cadmm_error error = cadmm_problem_create(problem, parsed->n, parsed->field);
    if (!error) error = set_objective(*problem, parsed, variables);
    if (!error)
        error = cadmm_problem_set_constant(*problem,
                                           parsed->maximize ? -parsed->constant : parsed->constant);
    if (!error && parsed->x0) error = cadmm_problem_set_start(*problem, parsed->x0);
    for (size_t i = 0; !error && i < parsed->row_count; i++)
        error = add_row(*problem, parsed, &parsed->rows[i], variables);
    if (!error && parsed->lower)
        error = cadmm_problem_set_bounds(*problem, parsed->lower, parsed->upper, parsed->integer);
    free(variables);
    if (!error) return true;
    cadmm_problem_free(*problem);
    *problem = NULL;
    fault_set(f, error == CADMM_ERROR_MEMORY ? EXIT_WORK_FAILED : EXIT_BAD_INPUT,
              "%s: cannot set the problem up: %s", parsed->name, cadmm_error_text(error));
    return false;
}
