/* Building and evaluating the sparse arrays and quadratic forms of a model. */
#ifndef PROBLEMS_FORM_H
#define PROBLEMS_FORM_H

#include "problems/model.h"

static inline size_t doubles_per_entry(cadmm_field field) {
    return field == CADMM_COMPLEX ? 2 : 1;
}

/* Adds to an array that is being read, in any order. A zero is left out. */
void array_append(model_array *array, size_t row, size_t column, double re, double im);

/* Sorts the array and sums the entries of one place. False if a sum overflows. */
bool array_tidy(model_array *array);

/* Reduces a whole, sorted matrix to the lower triangle of its Hermitian part. If it is not
 * Hermitian up to printed digits, names an entry that is there and differs from its mirror, and is
 * false. */
bool array_fold_hermitian(model_array *A, size_t n, size_t *row, size_t *column);

/* The lower triangle of aaᴴ, as a new array. */
model_array array_outer_product(const model_array *a);

/* Whether the entries of aaᴴ are finite. */
bool array_has_finite_square(const model_array *a);

/* The variables that A involves, ascending. `variables` has room for n. Returns their number. */
size_t array_support(const model_array *A, size_t n, size_t *variables);

/* New dense copies: of a column, and of a Hermitian matrix on the given support. */
double *array_to_vector(const model_array *b, size_t n, cadmm_field field);
double *array_to_matrix(const model_array *A, size_t count, const size_t *variables,
                        cadmm_field field);

void negate(size_t count, double *numbers);

typedef struct {
    cadmm_sense sense;
    double c;
} row_limit;

/* As files write them, in the order of cadmm_sense. */
extern const char *const sense_names[CADMM_EQUAL + 1];

/* The constraints that a row stands for, a lower limit first. Returns their number. */
size_t row_limits(const model_row *row, row_limit limits[2]);

/* These two are in plain doubles, for the search of `solve`. They and move_origin take a real form
 * with no `a`. What is reported comes from model_objective and model_violation. */
double real_form_value(const model_form *form, const double *x);
void add_gradient(const model_form *form, const double *x, double weight, double *sum);

/* Makes a real row the same condition on x − origin. Each new number is rounded only once. */
void move_origin(model_row *row, size_t n, const double *origin);

/* Sets the row's limits from "<=", ">=" or "==" and c. False for any other word. */
bool row_set_limits(model_row *row, const char *sense, double c);

void form_free(model_form *form);

#endif
