#include "shrink/simplify.h"

#include "problems/form.h"
#include "shrink/blocks.h"
#include "shrink/numbers.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Moving the origin to a start on a boundary leaves a limit below this, which should be 0. */
static const double BOUNDARY_ROUND_OFF = 1e-9;

static size_t real_dimension(const model *problem) {
    return problem->n * doubles_per_entry(problem->field);
}

static model_form *form_at(model *problem, size_t term) {
    return term ? &problem->rows[term - 1].form : &problem->objective;
}

static size_t one_variant(const model *problem) {
    (void)problem;
    return 1;
}

/* ---- Fewer constraints --------------------------------------------------------------------- */

static size_t count_row_blocks(const model *problem) {
    return block_count(problem->row_count);
}

static void drop_rows(model *problem, size_t variant) {
    block dropped = block_at(problem->row_count, variant);
    for (size_t i = dropped.first; i < dropped.end; i++) form_free(&problem->rows[i].form);
    memmove(problem->rows + dropped.first, problem->rows + dropped.end,
            (problem->row_count - dropped.end) * sizeof *problem->rows);
    problem->row_count -= dropped.end - dropped.first;
}

enum { LOWER_LIMITS, UPPER_LIMITS, INTEGRALITY, ALL_BOUNDS, KINDS_OF_BOUND };

static size_t count_bound_blocks(const model *problem) {
    return problem->lower ? block_count(problem->n) * KINDS_OF_BOUND : 0;
}

static void drop_bounds(model *problem, size_t variant) {
    block freed = block_at(problem->n, variant / KINDS_OF_BOUND);
    size_t kind = ALL_BOUNDS - variant % KINDS_OF_BOUND;
    for (size_t j = freed.first; j < freed.end; j++) {
        if (kind == ALL_BOUNDS || kind == LOWER_LIMITS) problem->lower[j] = -INFINITY;
        if (kind == ALL_BOUNDS || kind == UPPER_LIMITS) problem->upper[j] = INFINITY;
        if (kind == ALL_BOUNDS || kind == INTEGRALITY) problem->integer[j] = false;
    }
}

static size_t count_row_limits(const model *problem) {
    return 2 * problem->row_count;
}

static void relax_equality(model *problem, size_t variant) {
    model_row *row = &problem->rows[variant / 2];
    if (row->lower != row->upper) return;
    if (variant % 2)
        row->upper = INFINITY;
    else
        row->lower = -INFINITY;
}

/* ---- Real data ----------------------------------------------------------------------------- */

/* Writes the form in the 2n real variables (Re x, Im x). */
static void embed_form(model_form *form, size_t n) {
    model_form real = {0};
    for (size_t k = 0; k < form->A.count; k++) {
        model_entry a = form->A.entries[k];
        array_append(&real.A, a.row, a.column, a.re, 0);
        array_append(&real.A, n + a.row, n + a.column, a.re, 0);
        array_append(&real.A, n + a.row, a.column, a.im, 0);
        array_append(&real.A, n + a.column, a.row, -a.im, 0);
    }
    for (size_t k = 0; k < form->b.count; k++) {
        model_entry b = form->b.entries[k];
        array_append(&real.b, b.row, 0, b.re, 0);
        array_append(&real.b, n + b.row, 0, b.im, 0);
    }
    form_free(form);
    *form = real;
}

/* This is the same problem. Dropping the second half of its variables, which is tried next, drops
 * the imaginary parts of the data. */
static void make_real(model *problem, size_t variant) {
    (void)variant;
    size_t n = problem->n;
    if (problem->field == CADMM_REAL || 2 * n > MODEL_MOST_VARIABLES) return;
    for (size_t term = 0; term <= problem->row_count; term++) embed_form(form_at(problem, term), n);
    double *start = allocate(2 * n, sizeof *start);
    for (size_t j = 0; j < 2 * n; j++) start[j % 2 * n + j / 2] = problem->x0[j];
    free(problem->x0);
    problem->x0 = start;
    problem->n = 2 * n;
    problem->field = CADMM_REAL;
}

/* ---- Fewer variables ----------------------------------------------------------------------- */

/* Once the start is 0, it stays feasible whichever variables are dropped. */
static void move_origin_to_start(model *problem, size_t variant) {
    (void)variant;
    if (problem->field == CADMM_COMPLEX) return;
    model_row objective = {problem->objective, -INFINITY, -problem->constant};
    move_origin(&objective, problem->n, problem->x0);
    problem->objective = objective.form;
    problem->constant = 0 - objective.upper;
    for (model_row *row = problem->rows; row < problem->rows + problem->row_count; row++) {
        move_origin(row, problem->n, problem->x0);
        if (fabs(row->lower) < BOUNDARY_ROUND_OFF) row->lower = 0;
        if (fabs(row->upper) < BOUNDARY_ROUND_OFF) row->upper = 0;
    }
    for (size_t j = 0; problem->lower && j < problem->n; j++) {
        problem->lower[j] -= problem->x0[j];
        problem->upper[j] -= problem->x0[j];
    }
    memset(problem->x0, 0, problem->n * sizeof *problem->x0);
}

/* Renumbers a variable for when the block is gone. False if the variable is in the block. */
static bool renumber(uint32_t *variable, block dropped) {
    if (*variable < dropped.end) return *variable < dropped.first;
    *variable -= (uint32_t)(dropped.end - dropped.first);
    return true;
}

static void drop_entries(model_array *array, bool is_matrix, block dropped) {
    for (size_t k = 0; k < array->count; k++) {
        model_entry *entry = &array->entries[k];
        if (!renumber(&entry->row, dropped) || (is_matrix && !renumber(&entry->column, dropped)))
            entry->re = entry->im = 0;
    }
}

static void drop_items(void *items, size_t size, size_t count, block dropped) {
    char *bytes = items;
    if (!bytes) return;
    memmove(bytes + dropped.first * size, bytes + dropped.end * size, (count - dropped.end) * size);
}

static size_t count_variable_blocks(const model *problem) {
    return block_count(problem->n);
}

static void drop_variables(model *problem, size_t variant) {
    size_t n = problem->n;
    block dropped = block_at(n, variant);
    if (dropped.end - dropped.first == n) return;
    for (size_t term = 0; term <= problem->row_count; term++) {
        drop_entries(&form_at(problem, term)->A, true, dropped);
        drop_entries(&form_at(problem, term)->b, false, dropped);
    }
    drop_items(problem->x0, doubles_per_entry(problem->field) * sizeof(double), n, dropped);
    drop_items(problem->lower, sizeof(double), n, dropped);
    drop_items(problem->upper, sizeof(double), n, dropped);
    drop_items(problem->integer, sizeof(bool), n, dropped);
    problem->n -= dropped.end - dropped.first;
}

/* ---- Plainer constraints ------------------------------------------------------------------- */

/* A constraint may be replaced by ±2xⱼ ≤ c, with one of these c. The larger ones serve for a
 * constraint that matters only through its copy of x, and would otherwise end as 0 ≤ 0. */
static const double PLAIN_LIMITS[] = {0, 1, 2, 8, 100};

static size_t count_plain_rows(const model *problem) {
    return problem->row_count * problem->n * 2 * COUNT(PLAIN_LIMITS);
}

static void make_row_plain(model *problem, size_t variant) {
    size_t limit = variant % COUNT(PLAIN_LIMITS), rest = variant / COUNT(PLAIN_LIMITS);
    model_row *row = &problem->rows[rest / 2 / problem->n];
    form_free(&row->form);
    *row = (model_row){.lower = -INFINITY, .upper = PLAIN_LIMITS[limit]};
    array_append(&row->form.b, rest / 2 % problem->n, 0, rest % 2 ? 1 : -1, 0);
}

const edit *const edits[] = {
    &(edit){count_row_blocks, drop_rows},
    &(edit){count_bound_blocks, drop_bounds},
    &(edit){one_variant, make_real},
    &(edit){one_variant, move_origin_to_start},
    &(edit){count_variable_blocks, drop_variables},
    &(edit){count_row_limits, relax_equality},
    &zero_numbers,
    &round_numbers,
    &rescale_and_round,
    &shorten_a_number,
    &(edit){count_plain_rows, make_row_plain},
    NULL,
};

/* ---- Which is simpler ---------------------------------------------------------------------- */

enum { SIZE, IS_COMPLEX, HAS_A_START, CONSTANT_ROWS, LIMITS, SHAPE_MEASURES };

static size_t count_bounds(const model *problem) {
    size_t count = 0;
    for (size_t j = 0; problem->lower && j < problem->n; j++)
        count += (size_t)((problem->lower[j] > -INFINITY) + (problem->upper[j] < INFINITY) +
                          problem->integer[j]);
    return count;
}

static void measure_shape(const model *problem, size_t shape[SHAPE_MEASURES]) {
    shape[SIZE] = real_dimension(problem) + model_constraint_count(problem);
    shape[IS_COMPLEX] = problem->field == CADMM_COMPLEX;
    for (size_t j = 0; j < real_dimension(problem); j++) shape[HAS_A_START] |= problem->x0[j] != 0;
    for (const model_row *row = problem->rows; row < problem->rows + problem->row_count; row++) {
        shape[CONSTANT_ROWS] += row->form.A.count + row->form.b.count == 0;
        shape[LIMITS] += row->lower == row->upper ? 2 : 1;
    }
    shape[LIMITS] += count_bounds(problem);
}

bool is_simpler(const model *a, const model *b) {
    size_t of_a[SHAPE_MEASURES] = {0}, of_b[SHAPE_MEASURES] = {0};
    measure_shape(a, of_a);
    measure_shape(b, of_b);
    for (size_t k = 0; k < SHAPE_MEASURES; k++)
        if (of_a[k] != of_b[k]) return of_a[k] < of_b[k];
    return cost_of_numbers(a) < cost_of_numbers(b);
}

/* ---- Applying an edit to a copy ------------------------------------------------------------ */

static void *duplicate(const void *items, size_t count, size_t size) {
    return items ? memcpy(allocate(count, size), items, count * size) : NULL;
}

static model_form copy_form(const model_form *form) {
    model_form copy = *form;
    copy.A.entries = duplicate(form->A.entries, form->A.count, sizeof(model_entry));
    copy.b.entries = duplicate(form->b.entries, form->b.count, sizeof(model_entry));
    return copy;
}

static model copy_model(const model *problem) {
    model copy = *problem;
    copy.name = copy_text(problem->name);
    copy.objective = copy_form(&problem->objective);
    copy.rows = duplicate(problem->rows, problem->row_count, sizeof *copy.rows);
    for (size_t i = 0; i < copy.row_count; i++) copy.rows[i].form = copy_form(&copy.rows[i].form);
    copy.x0 = duplicate(problem->x0, real_dimension(problem), sizeof *copy.x0);
    copy.lower = duplicate(problem->lower, problem->n, sizeof *copy.lower);
    copy.upper = duplicate(problem->upper, problem->n, sizeof *copy.upper);
    copy.integer = duplicate(problem->integer, problem->n, sizeof *copy.integer);
    return copy;
}

/* Makes an edited model what reading its file would give. False if no file could state it. */
static bool tidy(model *problem) {
    bool valid = isfinite(problem->constant);
    for (size_t term = 0; term <= problem->row_count; term++) {
        model_form *form = form_at(problem, term);
        valid = array_tidy(&form->A) && array_tidy(&form->b) && valid;
    }
    for (model_row *row = problem->rows; row < problem->rows + problem->row_count; row++) {
        if (isfinite(row->lower) && isfinite(row->upper)) row->lower = row->upper;
        valid = valid && (isfinite(row->lower) || isfinite(row->upper));
    }
    for (size_t j = 0; problem->lower && j < problem->n; j++)
        valid = valid && problem->lower[j] <= problem->upper[j];
    if (count_bounds(problem) == 0) model_drop_bounds(problem);
    return valid && model_constraint_count(problem) > 0;
}

bool simplify(const model *problem, const edit *how, size_t variant, model *simpler) {
    *simpler = copy_model(problem);
    how->apply(simpler, variant);
    if (tidy(simpler) && is_simpler(simpler, problem)) return true;
    model_free(simpler);
    return false;
}
