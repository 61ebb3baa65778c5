/* Checks and reads the keys and metrics that a method or a family declares. Each list has `room`
 * entries, of which the unused ones come last and have no name. */
#ifndef PROBLEM_KEYS_H
#define PROBLEM_KEYS_H

#include <cadmm.h>

/* Returns what is wrong with the list, in words, or NULL. */
const char *keys_defect(const cadmm_key *keys, size_t room);
const char *metrics_defect(const cadmm_metric *metrics, size_t room);

/* Gives each key its value among the options, which may be NULL, or else its default. */
cadmm_error take_options(const cadmm_key *keys, size_t room, const cadmm_option *options,
                         double *values);

#endif
