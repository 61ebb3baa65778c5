/* Writes small MATLAB files with matio, as p.mat, and reads them back. */
#ifndef TESTS_MATLAB_SAMPLES_H
#define TESTS_MATLAB_SAMPLES_H

#include "models.h"
#include "support/text.h"

#include <matio.h>

typedef struct {
    const char *name;
    size_t dims[3]; /* none at all leaves the variable out; {0, 1} is empty */
    double values[12];
} variable;

/* A0, b0, A, b, c and x0 of one problem, and the same problem in JSON. */
extern const variable sample[6];
extern const char sample_json[];

matvar_t *make_array(variable v);
matvar_t *make_text(const char *name, const char *content);
matvar_t *make_complex_pair(const char *name); /* (1, −1 + 2i) */
void write_and_free(mat_t *file, matvar_t *made);
void write_variable(mat_t *file, variable v);

/* Starts p.mat: the sample, with `change` in place of its namesake. */
mat_t *begin_sample(enum mat_ft version, variable change);

/* Closes p.mat, and gives the message with which it is refused. */
const char *refusal(mat_t *file);

bytes content_of(const char *path);
void assert_reads_as(const char *path, const char *json);
const char *note_on(const char *path); /* "" if there is none */

#endif
