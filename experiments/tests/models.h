/* Reads problem files in the test's own process. */
#ifndef TESTS_MODELS_H
#define TESTS_MODELS_H

#include "harness.h"
#include "problems/model.h"

/* JSON that was typed with single quotes, to spare the backslashes. */
const char *double_quoted(const char *content);

const char *case_path(const char *name); /* in experiments/tests/cases */

/* A refusal fails the test. */
model good_model(const char *name, const char *content);
model good_model_file(const char *path);

/* The message, where anything but exit status 2 fails the test. */
const char *model_refusal(const char *name, const void *data, size_t size);

void assert_same_model(const model *a, const model *b);

/* Seeded random damage to a sound file must end in a refusal that names it, or in a model. */
void assert_survives_damage(const char *name, const void *data, size_t size, int cases);

/* A file of the public instances, in $INSTANCES or ../shared/instances. If they are not there,
 * the test counts as skipped, and this gives NULL. */
const char *instance_path(const char *relative);

/* Calls `check` on each file of a folder of them, with its best known objective. */
void for_each_instance(const char *folder, void (*check)(const char *path, double best_known));

#endif
