#include "problems/form.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void array_append(model_array *array, size_t row, size_t column, double re, double im) {
    if (re == 0 && im == 0) return;
    /* The room doubles whenever the count reaches a power of two, so it need not be stored. */
    size_t count = array->count;
    if ((count & (count - 1)) == 0)
        array->entries = reallocate(array->entries, count ? 2 * count : 1, sizeof(model_entry));
    array->entries[array->count++] = (model_entry){(uint32_t)row, (uint32_t)column, re, im};
}

static int compare_places(const void *left, const void *right) {
    const model_entry *a = left, *b = right;
    if (a->row != b->row) return a->row < b->row ? -1 : 1;
    return (a->column > b->column) - (a->column < b->column);
}

static bool is_sorted(const model_array *array) {
    for (size_t k = 1; k < array->count; k++)
        if (compare_places(&array->entries[k - 1], &array->entries[k]) > 0) return false;
    return true;
}

bool array_tidy(model_array *array) {
    if (array->count == 0) return true;
    model_entry *entries = array->entries;
    if (!is_sorted(array)) qsort(entries, array->count, sizeof *entries, compare_places);
    size_t kept = 0;
    bool finite = true;
    for (size_t k = 0; k < array->count;) {
        model_entry sum = entries[k++];
        for (; k < array->count && compare_places(&sum, &entries[k]) == 0; k++) {
            sum.re += entries[k].re;
            sum.im += entries[k].im;
        }
        finite = finite && isfinite(sum.re) && isfinite(sum.im);
        if (sum.re != 0 || sum.im != 0) entries[kept++] = sum;
    }
    array->count = kept;
    return finite;
}

size_t array_support(const model_array *A, size_t n, size_t *variables) {
    if (A->count == 0) return 0;
    bool *used = allocate(n, sizeof *used);
    for (size_t k = 0; k < A->count; k++)
        used[A->entries[k].row] = used[A->entries[k].column] = true;
    size_t count = 0;
    for (size_t j = 0; j < n; j++)
        if (used[j]) variables[count++] = j;
    free(used);
    return count;
}

static void put(double *array, size_t at, cadmm_field field, double re, double im) {
    array[at * doubles_per_entry(field)] = re;
    if (field == CADMM_COMPLEX) array[2 * at + 1] = im;
}

double *array_to_vector(const model_array *b, size_t n, cadmm_field field) {
    double *vector = allocate(n * doubles_per_entry(field), sizeof *vector);
    for (size_t k = 0; k < b->count; k++)
        put(vector, b->entries[k].row, field, b->entries[k].re, b->entries[k].im);
    return vector;
}

double *array_to_matrix(const model_array *A, size_t count, const size_t *variables,
                        cadmm_field field) {
    size_t *position = allocate(count ? variables[count - 1] + 1 : 1, sizeof *position);
    for (size_t j = 0; j < count; j++) position[variables[j]] = j;
    double *matrix = allocate(count * count * doubles_per_entry(field), sizeof *matrix);
    for (size_t k = 0; k < A->count; k++) {
        const model_entry *entry = &A->entries[k];
        size_t i = position[entry->row], j = position[entry->column];
        put(matrix, j * count + i, field, entry->re, -entry->im);
        put(matrix, i * count + j, field, entry->re, entry->im);
    }
    free(position);
    return matrix;
}

model_array array_outer_product(const model_array *a) {
    model_array A = {0};
    for (size_t k = 0; k < a->count; k++)
        for (size_t l = 0; l <= k; l++) {
            const model_entry *u = &a->entries[k], *v = &a->entries[l];
            array_append(&A, u->row, v->row, u->re * v->re + u->im * v->im,
                         u->im * v->re - u->re * v->im);
        }
    return A;
}

bool array_has_finite_square(const model_array *a) {
    double sum = 0;
    for (size_t k = 0; k < a->count; k++)
        sum += a->entries[k].re * a->entries[k].re + a->entries[k].im * a->entries[k].im;
    return isfinite(sum);
}

/* Exact when the two are equal, and safe from overflow when they are close. */
static double midpoint(double a, double b) {
    return a + (b - a) / 2;
}

/* What folding keeps for each row of a sorted matrix. */
typedef struct {
    size_t next; /* the first of its entries that no search for a mirror has passed */
    model_entry diagonal;
} row_cursor;

/* The entry at (column, row), or zero. Call it for the entries in their order. */
static model_entry mirror_of(const model_entry *entry, const model_array *A, row_cursor *rows) {
    model_entry mirror = {entry->column, entry->row, 0, 0};
    size_t *k = &rows[mirror.row].next;
    while (*k < A->count && A->entries[*k].row == mirror.row &&
           A->entries[*k].column < mirror.column)
        ++*k;
    return *k < A->count && compare_places(&A->entries[*k], &mirror) == 0 ? A->entries[*k] : mirror;
}

/* The library judges a pair of entries against their two diagonal entries and the largest one. So a
 * 3×3 matrix of just those gets the verdict that the pair would get in the whole matrix. */
static bool is_conjugate(model_entry entry, model_entry mirror, const row_cursor *rows,
                         double largest) {
    if (entry.re == mirror.re && entry.im == -mirror.im) return true;
    model_entry first = rows[entry.row].diagonal, second = rows[entry.column].diagonal;
    if (entry.row == entry.column) entry = mirror = (model_entry){0};
    const double sample[] = {first.re,  first.im,  entry.re,  entry.im,  0,       0,
                             mirror.re, mirror.im, second.re, second.im, 0,       0,
                             0,         0,         0,         0,         largest, 0};
    return cadmm_is_hermitian(3, CADMM_COMPLEX, sample, NULL, NULL);
}

bool array_fold_hermitian(model_array *A, size_t n, size_t *row, size_t *column) {
    if (A->count == 0) return true;
    row_cursor *rows = allocate(n, sizeof *rows);
    double largest = 0;
    for (size_t k = A->count; k-- > 0;) {
        const model_entry *entry = &A->entries[k];
        rows[entry->row].next = k;
        if (entry->row == entry->column) rows[entry->row].diagonal = *entry;
        largest = fmax(largest, fmax(fabs(entry->re), fabs(entry->im)));
    }
    model_array lower = {0};
    bool hermitian = true;
    for (size_t j = 0; hermitian && j < n; j++) {
        hermitian = is_conjugate(rows[j].diagonal, rows[j].diagonal, rows, largest);
        *row = *column = j;
    }
    for (size_t k = 0; hermitian && k < A->count; k++) {
        model_entry entry = A->entries[k], mirror = mirror_of(&entry, A, rows);
        hermitian = is_conjugate(entry, mirror, rows, largest);
        *row = entry.row;
        *column = entry.column;
        bool is_below = entry.row >= entry.column;
        model_entry below = is_below ? entry : mirror, above = is_below ? mirror : entry;
        if (is_below || (mirror.re == 0 && mirror.im == 0))
            array_append(&lower, below.row, below.column, midpoint(below.re, above.re),
                         midpoint(below.im, -above.im));
    }
    free(rows);
    free(A->entries);
    array_tidy(&lower);
    *A = lower;
    return hermitian;
}

void negate(size_t count, double *numbers) {
    for (size_t k = 0; k < count; k++) numbers[k] = 0 - numbers[k]; /* a zero stays +0 */
}

size_t row_limits(const model_row *row, row_limit limits[2]) {
    size_t count = 0;
    if (row->lower == row->upper) {
        limits[count++] = (row_limit){CADMM_EQUAL, row->lower};
        return count;
    }
    if (isfinite(row->lower)) limits[count++] = (row_limit){CADMM_GREATER_EQUAL, row->lower};
    if (isfinite(row->upper)) limits[count++] = (row_limit){CADMM_LESS_EQUAL, row->upper};
    return count;
}

const char *const sense_names[] = {
    [CADMM_LESS_EQUAL] = "<=", [CADMM_GREATER_EQUAL] = ">=", [CADMM_EQUAL] = "=="};

bool row_set_limits(model_row *row, const char *sense, double c) {
    size_t which = 0;
    while (which < COUNT(sense_names) && strcmp(sense, sense_names[which]) != 0) which++;
    if (which == COUNT(sense_names)) return false;
    row->lower = which == CADMM_LESS_EQUAL ? -INFINITY : c;
    row->upper = which == CADMM_GREATER_EQUAL ? INFINITY : c;
    return true;
}

void form_free(model_form *form) {
    free(form->a.entries);
    free(form->A.entries);
    free(form->b.entries);
    *form = (model_form){0};
}
