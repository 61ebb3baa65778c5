/* Gives the kernels a view of the batch's arrays as vector lanes. */
#ifndef BATCH_LAYOUT_H
#define BATCH_LAYOUT_H

#include "batch/kernels.h"
#include "simd/lanes.h"

INLINE lane *lanes(double *numbers) {
    return (lane *)numbers;
}

INLINE mask live_lanes(const batch *b) {
    return *(const mask *)b->live;
}

/* Returns vector i of an array of vectors, such as b->u. */
INLINE lane *slot(const batch *b, double *slots, size_t i) {
    return lanes(slots + i * b->stride);
}

INLINE lane sum_of_squares(size_t count, const lane *x) {
    lane sum = broadcast(0);
    for (size_t j = 0; j < count; j++) sum = fmadd(x[j], x[j], sum);
    return sum;
}

/* This is what the kernels keep about each constraint between their calls. */
typedef struct {
    lane clearance;  /* The constraint is sure to hold until slack_v has moved this far. */
    lane earlier_mu; /* This is the multiplier of the step before the last. */
    /* These are this constraint's terms of the sums in step_sums. */
    lane pp, dd, du, uu, d_norm, u_norm;
} constraint_cache;

_Static_assert(sizeof(constraint_cache) == CACHED_NUMBERS * sizeof(lane),
               "the batch allots CACHED_NUMBERS");

INLINE constraint_cache *cache_of(const batch *b, size_t i) {
    return (constraint_cache *)b->caches + i;
}

#endif
