/* Problems in MATLAB files, as docs/problems.md describes them. */
#include "problems/form.h"
#include "problems/matlab_arrays.h"
#include "problems/readers.h"
#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In MATLAB, c = x'*A*x has an imaginary part of round-off. One below this share of the largest c
 * is taken for that, and dropped. */
static const double IMAGINARY_ROUND_OFF = 1e-9;

/* Gives a variable, and makes its name the label. */
static const matvar_t *select_variable(matlab_reader *r, matlab_variable which) {
    snprintf(r->label, sizeof r->label, "%s", matlab_name(&r->contents, which));
    return r->contents.variables[which];
}

static bool read_limits(matlab_reader *r) {
    const matvar_t *c = select_variable(r, ROWS_C);
    double m = matlab_count(c), largest = 0;
    if (m == 0) return true;
    if (!expect_numbers(r, c)) return false;
    if (!is_vector(c)) return refuse(r, "must be a vector, not %zu×%zu", c->dims[0], c->dims[1]);
    if (m > MODEL_MOST_ROWS)
        return refuse(r, "has %.0f entries; the limit on m is %d", m, MODEL_MOST_ROWS);
    model_row *rows = r->parsed->rows = allocate((size_t)m, sizeof *rows);
    r->parsed->row_count = (size_t)m;
    for (size_t i = 0; i < (size_t)m; i++) rows[i].lower = -INFINITY;

    model_array limits = {0};
    bool done = read_list(r, c, &limits);
    for (size_t k = 0; k < limits.count; k++) largest = fmax(largest, fabs(limits.entries[k].re));
    for (size_t k = 0; done && k < limits.count; k++) {
        const model_entry *limit = &limits.entries[k];
        rows[limit->row].upper = limit->re;
        done = fabs(limit->im) <= IMAGINARY_ROUND_OFF * largest ||
               refuse(r, "must be real, and entry %u is not", limit->row + 1);
    }
    free(limits.entries);
    return done;
}

/* The array of constraint i that A, a or b fills in. */
static model_array *row_array(const model *parsed, size_t i, matlab_variable which) {
    model_form *form = &parsed->rows[i].form;
    return which == ROWS_A ? &form->A : which == ROWS_B ? &form->b : &form->a;
}

/* For a variable that has `count` of its `parts` where it should have one for each constraint. */
static bool refuse_count(matlab_reader *r, double count, const char *parts) {
    size_t m = r->parsed->row_count;
    return refuse(r, "has %.0f %s, but %s has %zu %s; each constraint needs one of each", count,
                  parts, matlab_name(&r->contents, ROWS_C), m, m == 1 ? "entry" : "entries");
}

static bool read_cells(matlab_reader *r, matlab_variable which) {
    const matvar_t *cells = select_variable(r, which);
    size_t m = r->parsed->row_count;
    if (matlab_count(cells) != (double)m || !cells->data)
        return refuse_count(r, matlab_count(cells), "cells");
    for (size_t i = 0; i < m; i++) {
        const matvar_t *cell = ((matvar_t *const *)cells->data)[i];
        model_array *to = row_array(r->parsed, i, which);
        snprintf(r->label, sizeof r->label, "%s{%zu}", matlab_name(&r->contents, which), i + 1);
        if (which == ROWS_A ? !read_matrix(r, cell, 0, 1, to) : !read_vector(r, cell, to))
            return false;
    }
    return true;
}

/* NumPy's order of axes, where the first counts the constraints: A is m×n×n, and a and b m×n. */
static bool read_numpy_order(matlab_reader *r, matlab_variable which, size_t n) {
    const matvar_t *from = r->contents.variables[which];
    model_row *rows = r->parsed->rows;
    model_array all = {0};
    bool done = expect_n(r, from, n) && read_columns(r, from, 0, which == ROWS_A ? n * n : n, &all);
    for (size_t k = 0; done && k < all.count; k++) {
        const model_entry *entry = &all.entries[k];
        array_append(row_array(r->parsed, entry->row, which), entry->column % n, entry->column / n,
                     entry->re, entry->im);
    }
    free(all.entries);
    for (size_t i = 0; done && which == ROWS_A && i < r->parsed->row_count; i++) {
        snprintf(r->label, sizeof r->label, "A(%zu,:,:)", i + 1);
        done = fold_columns(r, &rows[i].form.A, "");
    }
    return done;
}

static bool read_matrices(matlab_reader *r) {
    const matvar_t *A = select_variable(r, ROWS_A);
    size_t m = r->parsed->row_count;
    if (matlab_count(A) == 0) return true;
    if (A->class_type == MAT_C_CELL) return read_cells(r, ROWS_A);
    if (!expect_numbers(r, A)) return false;
    double n = (double)A->dims[1], count = matlab_count(A) / n / n;
    bool is_stack = A->dims[0] == A->dims[1] || ((double)A->dims[0] == count && count > 1);
    if (m == 0 || (is_stack && count != (double)m))
        return refuse_count(r, count, count == 1 ? "matrix" : "matrices");
    if (A->dims[0] == m && A->dims[1] != m && count == (double)m)
        return read_numpy_order(r, ROWS_A, A->dims[1]);
    for (size_t i = 0; i < m; i++) {
        snprintf(r->label, sizeof r->label, "A(:,:,%zu)", i + 1);
        if (!read_matrix(r, A, i, m, &r->parsed->rows[i].form.A)) return false;
    }
    return true;
}

/* With m = n: whether the rows of a or b would give another problem than its columns. */
static bool rows_differ_from_columns(const model *parsed, matlab_variable which) {
    model_array difference = {0};
    for (size_t i = 0; i < parsed->row_count; i++) {
        const model_array *column = row_array(parsed, i, which);
        for (size_t k = 0; k < column->count; k++) {
            const model_entry *entry = &column->entries[k];
            array_append(&difference, entry->row, i, entry->re, entry->im);
            array_append(&difference, i, entry->row, -entry->re, -entry->im);
        }
    }
    array_tidy(&difference);
    free(difference.entries);
    return difference.count > 0;
}

/* Reads a or b, which has a vector for each constraint. */
static bool read_vectors(matlab_reader *r, matlab_variable which) {
    const matvar_t *from = select_variable(r, which);
    const char *name = matlab_name(&r->contents, which);
    size_t m = r->parsed->row_count;
    if (matlab_count(from) == 0) return true;
    if (from->class_type == MAT_C_CELL) return read_cells(r, which);
    if (!expect_numbers(r, from)) return false;
    if (m == 1 && is_vector(from)) return read_vector(r, from, row_array(r->parsed, 0, which));
    double columns = matlab_count(from) / (double)from->dims[0];
    if (m > 1 && columns != (double)m && from->dims[0] == m &&
        (!r->sized_by[0] || columns == (double)r->parsed->n))
        return read_numpy_order(r, which, (size_t)columns);
    if (columns != (double)m) {
        bool by_rows = columns == (double)r->parsed->n && from->dims[0] != r->parsed->n;
        return by_rows ? refuse_count(r, (double)from->dims[0], "rows")
                       : refuse_count(r, columns, "columns");
    }
    if (!expect_n(r, from, from->dims[0])) return false;
    for (size_t i = 0; i < m; i++) {
        snprintf(r->label, sizeof r->label, "%s(:,%zu)", name, i + 1);
        if (!read_columns(r, from, i, 1, row_array(r->parsed, i, which))) return false;
    }
    if (r->parsed->n == m && rows_differ_from_columns(r->parsed, which))
        model_add_note(
            r->parsed,
            format_text("%s is square, and its columns were taken for the constraints' "
                        "vectors. If they are its rows, as is usual in NumPy, this is the "
                        "wrong problem. To leave no doubt, save %s as m cells, which in "
                        "NumPy is an array of m vectors with dtype=object",
                        name, name));
    return true;
}

static bool read_rank_one(matlab_reader *r) {
    if (!read_vectors(r, ROWS_RANK_ONE)) return false;
    select_variable(r, ROWS_RANK_ONE);
    for (size_t i = 0; i < r->parsed->row_count; i++) {
        const model_form *form = &r->parsed->rows[i].form;
        if (form->a.count > 0 && form->A.count > 0)
            return refuse(r, "and A both give the matrix of constraint %zu", i + 1);
        if (!array_has_finite_square(&form->a))
            return refuse(r, "is so large for constraint %zu that aaᴴ overflows", i + 1);
    }
    return true;
}

/* Sense i of `count`, as a new string or NULL. Unless `from` is cells, `all` is its text, which has
 * a sense in each row: that is how SciPy saves a list. */
static char *sense_at(const matvar_t *from, const char *all, size_t i, size_t count) {
    if (from->class_type == MAT_C_CELL)
        return from->data ? matlab_text(((matvar_t *const *)from->data)[i]) : NULL;
    return all && strlen(all) == 2 * count ? format_text("%c%c", all[i], all[count + i]) : NULL;
}

static bool read_senses(matlab_reader *r) {
    const matvar_t *from = select_variable(r, ROWS_SENSE);
    if (matlab_count(from) == 0) return true;
    size_t m = r->parsed->row_count;
    size_t count = from->class_type == MAT_C_CELL ? (size_t)matlab_count(from) : from->dims[0];
    if (count != 1 && count != m) return refuse_count(r, (double)count, "entries");
    char *all = matlab_text(from);
    bool known = true;
    for (size_t i = 0; known && i < m; i++) {
        char *word = sense_at(from, all, i % count, count);
        model_row *row = &r->parsed->rows[i];
        known = (word && row_set_limits(row, word, row->upper)) ||
                refuse(r, "must be '<=', '>=' or '==', and entry %zu is not", i + 1);
        free(word);
    }
    free(all);
    return known;
}

/* Gives n limits, or NULL after a refusal. One number stands for all n. */
static double *read_side(matlab_reader *r, const matvar_t *from) {
    size_t n = r->parsed->n, count = (size_t)matlab_count(from);
    model_array limits = {0};
    bool done = expect_numbers(r, from) &&
                (r->parsed->field == CADMM_REAL ||
                 refuse(r, "%s", "needs a real problem, and this one has a complex array")) &&
                ((is_vector(from) && (count == n || count == 1)) ||
                 refuse(r, "is %zu×%zu, but must be one number or a vector of n = %zu",
                        from->dims[0], count / from->dims[0], n)) &&
                read_list(r, from, &limits);
    for (size_t k = 0; done && k < limits.count; k++)
        done = limits.entries[k].im == 0 ||
               refuse(r, "must be real, and entry %u is not", limits.entries[k].row + 1);
    double *side = done ? array_to_vector(&limits, n, CADMM_REAL) : NULL;
    for (size_t j = count; side && j < n; j++) side[j] = side[0];
    free(limits.entries);
    return side;
}

static bool read_bound(matlab_reader *r, matlab_variable which) {
    const matvar_t *from = r->contents.variables[which];
    model *parsed = r->parsed;
    r->no_limit = which == LOWER ? -INFINITY : INFINITY;
    double *side = read_side(r, from);
    r->no_limit = 0;
    if (!side) return false;
    if (matlab_count(from) < (double)parsed->n && isfinite(side[0]))
        model_add_note(parsed, format_text("%s is one number, and was taken to bound every entry "
                                           "of x; if it means something else, rename it",
                                           r->label));
    if (!parsed->lower) model_open_bounds(parsed);
    memcpy(which == LOWER ? parsed->lower : parsed->upper, side, parsed->n * sizeof *side);
    free(side);
    return true;
}

/* Turns the refusal of a bound into a note. */
static void read_bound_if_fit(matlab_reader *r, matlab_variable which) {
    if (matlab_count(select_variable(r, which)) == 0) return;
    r->place = MATLAB_IGNORING_A_BOUND;
    if (!read_bound(r, which)) {
        model_add_note(r->parsed, copy_text(r->f->message));
        *r->f = (fault){0};
    }
    r->place = r->parsed->name;
}

static void read_parameter(model *parsed, const matlab_field *field) {
    char *text = matlab_text(field->value);
    double number = 0;
    if (text ? field->value->dims[0] <= 1 : matlab_number(field->value, &number))
        model_add_parameter(parsed, field->name, text, number);
    else
        model_add_note(parsed,
                       format_text(MATLAB_IGNORING_A_PARAMETER
                                   ": %s must be one finite real number, or one row of text",
                                   field->name));
    free(text);
}

static bool read_problem(matlab_reader *r) {
    model *parsed = r->parsed;
    model_array x0 = {0};
    bool done = read_matrix(r, select_variable(r, OBJECTIVE_A), 0, 1, &parsed->objective.A) &&
                read_vector(r, select_variable(r, OBJECTIVE_B), &parsed->objective.b) &&
                read_limits(r) && read_matrices(r) && read_vectors(r, ROWS_B) &&
                read_vector(r, select_variable(r, START), &x0) && read_rank_one(r) &&
                (parsed->n > 0 || bad_input(r->f, "%s: every array is empty", parsed->name)) &&
                read_senses(r);
    if (done) read_bound_if_fit(r, UPPER);
    if (done) read_bound_if_fit(r, LOWER);
    if (done && matlab_count(r->contents.variables[START]) > 0)
        parsed->x0 = array_to_vector(&x0, parsed->n, parsed->field);
    for (size_t k = 0; done && k < r->contents.parameter_count; k++)
        read_parameter(parsed, &r->contents.parameters[k]);
    free(x0.entries);
    return done;
}

bool read_matlab(model *parsed, const void *data, size_t size, fault *f) {
    matlab_reader r = {.parsed = parsed, .place = parsed->name, .f = f};
    bool done = load_matlab(parsed, data, size, &r.contents, f) && read_problem(&r);
    matlab_contents_free(&r.contents);
    return done;
}
