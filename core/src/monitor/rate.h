/* Estimates the linear rate at which ‖Δx‖ shrinks, in constant memory. */
#ifndef MONITOR_RATE_H
#define MONITOR_RATE_H

#include <stdint.h>

enum { RATE_BLOCKS = 64 };

/* This holds Σ‖Δx‖² over consecutive blocks of steps. When all are full, neighbours are joined in
 * pairs. A new history is all zeros. */
typedef struct {
    double sums[RATE_BLOCKS];
    int full;            /* This many blocks are full. */
    int doublings;       /* A block has 2^doublings steps. */
    int64_t in_the_next; /* The block that is being filled has this many steps. */
} rate_history;

void rate_record(rate_history *h, double dx);

/* Returns the factor, at most 1, by which a late step multiplies ‖Δx‖. It is 0 if x has stopped,
 * and NaN after only one step, or if the steps did not shrink, as those of an accelerated run need
 * not. */
double rate_estimate(const rate_history *h);

#endif
