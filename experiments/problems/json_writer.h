/* Writes problems and points as JSON that reads back to the same bits. It streams, so a problem
 * need not fit in memory as text. A number that is not finite is written as null. */
#ifndef PROBLEMS_JSON_WRITER_H
#define PROBLEMS_JSON_WRITER_H

#include "problems/model.h"

#include <stdio.h>

void write_json_number(FILE *out, double value);

/* […], or {"re": […], "im": […]}. */
void write_json_vector(FILE *out, size_t n, cadmm_field field, const double *x);

/* The compact layout keeps rank-one terms as vectors, writes an array as sparse if that is shorter,
 * and has the source's parameters. */
typedef enum { LAYOUT_DENSE, LAYOUT_COMPACT } json_layout;

/* The members of a problem file's object, with no braces round them and no comma after, so that
 * the caller can add "result". `source` is the model that `problem` was translated from, whose
 * sense and constant are then restored, or NULL. */
bool write_json_problem(FILE *out, const cadmm_problem *problem, const model *source,
                        json_layout layout, fault *f);

#endif
