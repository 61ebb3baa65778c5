/* Estimates with 95% intervals, for plots and claims alike. */
#ifndef SUPPORT_STATISTICS_H
#define SUPPORT_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double value;     /* NaN if there was nothing to take it from */
    double low, high; /* NaN if there is no interval */
} estimate;

void sort_numbers(double *values, size_t count);

/* With Wilson's interval. The trials must be independent, so count seeds, not runs. */
estimate estimate_share(size_t hits, size_t count);

/* Sorts the values. The interval is the narrowest symmetric pair of them that holds the true median
 * with a probability of 95% or more, whatever the distribution. Five values or fewer have none. */
estimate estimate_median(double *values, size_t count);

/* The interval is Student's with Hall's correction for skewness (1992), and so only approximate.
 * Values whose least is exactly 0 are taken for counts, and their interval stays above 0. There is
 * none for five values or fewer, or if they are all alike or one is infinite. */
estimate estimate_mean(const double *values, size_t count);

/* What is known of a value. A run that converged after k iterations cost [k, k], one that hit the
 * limit there [k, ∞], and one that diverged [∞, ∞]. */
typedef struct {
    double least, most;
} bounds;

/* Two settings on one problem. Pairs that share a seed are not independent, so the estimates below
 * first reduce them to one value. They sort the pairs by seed. */
typedef struct {
    int64_t seed;
    bounds setting, baseline;
} pair;

/* Whether either side is known to have had a negative value. */
bool has_negative_value(pair values);

/* The median of setting − baseline, and of setting / baseline, which is NaN if a value is
 * negative. The interval is estimate_median's, widened to hold for any values within the bounds.
 * Of the medians that the bounds allow, the value is the nearest to "no change". */
estimate paired_difference(pair *pairs, size_t count);
estimate paired_ratio(pair *pairs, size_t count);

/* For values that are exactly 0 or 1: the setting's share of ones, less the baseline's. */
estimate paired_share_difference(pair *pairs, size_t count);

#endif
