/* Statistics of a sample, with 95% intervals. */
#ifndef PLOTS_ESTIMATE_H
#define PLOTS_ESTIMATE_H

#include "plots/source.h"

typedef struct {
    double value;     /* NaN if there was nothing to take it from */
    double low, high; /* NaN if there is no interval */
    size_t missing;   /* NULLs, which a median leaves out and a share counts as no */
} estimate;

/* Sorts the values. The interval is the narrowest symmetric pair of them that holds the true median
 * with a probability of 95% or more, whatever the distribution. Five values or fewer have none. */
estimate estimate_median(double *values, size_t count);

/* The measure over these rows, of which there is one at least. One row has no interval, unless it
 * brought its own. */
estimate estimate_of(const measure *what, const table *t, const size_t *rows, size_t count);

void sort_numbers(double *values, size_t count);

#endif
