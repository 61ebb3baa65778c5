/* Getting variables out of a MATLAB file's bytes, whatever state the file is in. */
#ifndef PROBLEMS_MATLAB_FILE_H
#define PROBLEMS_MATLAB_FILE_H

#include "problems/model.h"

#include <matio.h>

/* Sets variables[k], NULL at first, to the one called names[k] if there is one. Release them with
 * Mat_VarFree whatever the answer. The model gives the file's name, and gets a note of the rest. */
bool load_matlab(model *parsed, const void *data, size_t size, const char *const *names,
                 size_t count, matvar_t **variables, fault *f);

/* The product of the dimensions; 0 for NULL. */
double matlab_count(const matvar_t *array);

/* Checks that every variable holds the data that it declares. */
bool check_matlab_layout(const char *name, const unsigned char *bytes, size_t size, fault *f);

#endif
