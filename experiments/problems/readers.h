/* The reader of each format. It fills in a model that has its name, and which the caller frees
 * whatever the answer. `text` is UTF-8 with \n between its lines. */
#ifndef PROBLEMS_READERS_H
#define PROBLEMS_READERS_H

#include "problems/model.h"

bool read_json(model *parsed, char *text, fault *f); /* which it may alter */
bool read_qplib(model *parsed, const char *text, off_diagonal reading, fault *f);
bool read_matlab(model *parsed, const void *data, size_t size, fault *f);

/* Gives the model's n variables infinite bounds and no integer condition, for a reader to edit. */
void model_open_bounds(model *parsed);

/* Copies the name, and the text unless it is NULL. */
void model_add_parameter(model *parsed, const char *name, const char *text, double number);

/* Adds to the model's reading note, and frees `note`. */
void model_add_note(model *parsed, char *note);

#endif
