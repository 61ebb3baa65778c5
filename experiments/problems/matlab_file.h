/* Getting variables out of a MATLAB file's bytes, whatever state they are in. Needs load_matio. */
#ifndef PROBLEMS_MATLAB_FILE_H
#define PROBLEMS_MATLAB_FILE_H

#include "problems/matio_calls.h"
#include "problems/model.h"

/* Sets variables[k], NULL at first, to the one called names[k] if there is one. Free them whatever
 * the answer. The model gives the file's name, and gets a note of the rest. */
bool load_matlab(model *parsed, const void *data, size_t size, const char *const *names,
                 size_t count, matvar_t **variables, fault *f);

/* The product of the dimensions; 0 for NULL. */
double matlab_count(const matvar_t *array);

/* Checks that every variable holds the data that it declares. */
bool check_matlab_layout(const char *name, const unsigned char *bytes, size_t size, fault *f);

#endif
