/* Finds problems of a config that meet a condition, and simplifies each while it holds. */
#ifndef SHRINK_SEARCH_H
#define SHRINK_SEARCH_H

#include "runner/experiment.h"
#include "shrink/trial.h"

typedef struct {
    const experiment *source;
    trial_setup trials;
    size_t max_examples; /* the search ends when it has shrunk this many */
    int jobs;
    double deadline; /* by clock_seconds */
    bool quiet;
} search_request;

typedef struct {
    size_t problems_tried, examples; /* `simplest` is empty if there was no example */
    example simplest;
    size_t origin;  /* the number of the config's problem that it came from */
    bool cut_short; /* by the deadline or an interrupt. Otherwise `jobs` does not change it */
} search_result;

/* Free result->simplest whatever the answer. */
bool search_and_shrink(const search_request *request, search_result *result, fault *f);

#endif
