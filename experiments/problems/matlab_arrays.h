/* Turns matio's arrays into a model's, and checks their shapes and numbers on the way. */
#ifndef PROBLEMS_MATLAB_ARRAYS_H
#define PROBLEMS_MATLAB_ARRAYS_H

#include "problems/matlab_file.h"

typedef struct {
    model *parsed;
    matlab_contents contents;
    const char *place; /* how a refusal begins */
    char label[32];    /* what is being read, as MATLAB writes it: "A{2}" */
    char sized_by[32]; /* the label of the first array, which set n */
    double no_limit;   /* the infinity that the array being read may hold, or 0 */
    fault *f;
} matlab_reader;

/* Sets the fault to the place, the label and this cause, and is false. */
#define refuse(r, format, ...)                                                                     \
    bad_input((r)->f, "%s: %s " format, (r)->place, (r)->label, __VA_ARGS__)

bool is_vector(const matvar_t *array);
bool expect_numbers(matlab_reader *r, const matvar_t *array);

/* Every array has n rows. The first one says what n is, and any of them may make x complex. */
bool expect_n(matlab_reader *r, const matvar_t *array, size_t size);

/* Some columns of a numeric array. The pages of a 3-D array count as further columns. */
bool read_columns(matlab_reader *r, const matvar_t *from, size_t first, size_t count,
                  model_array *to);

/* A numeric row or column of any length, as a column. */
bool read_list(matlab_reader *r, const matvar_t *from, model_array *to);

/* A vector of n, and one of the `pages` matrices of n×n in `from`. An empty array is zero. */
bool read_vector(matlab_reader *r, const matvar_t *from, model_array *to);
bool read_matrix(matlab_reader *r, const matvar_t *from, size_t page, size_t pages,
                 model_array *to);

/* array_fold_hermitian for entries that go by columns. A refusal ends with `hint`. */
bool fold_columns(matlab_reader *r, model_array *A, const char *hint);

/* The characters of an array, column by column, as a new UTF-8 string. NULL if it is not text. */
char *matlab_text(const matvar_t *array);

/* False unless the array is one finite real number. */
bool matlab_number(const matvar_t *array, double *number);

#endif
