/* The problems of a config, as the models that shrinking starts from. They count from 0, and a
 * problem with another start is another problem. */
#ifndef SHRINK_SOURCE_H
#define SHRINK_SOURCE_H

#include "runner/experiment.h"

size_t source_count(const experiment *source);

/* The model is as simplify.h describes, and starts where the config's runs would. */
bool source_problem(const experiment *source, size_t index, model *problem, fault *f);

/* The keys of [problem] that the config sets, such as "n = 10, seed = 17". To free. */
char *source_description(const experiment *source, size_t index);

/* About how much memory the largest of these models takes. */
double source_largest_bytes(const experiment *source);

#endif
