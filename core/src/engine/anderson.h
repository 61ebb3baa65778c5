/* Any method can use this Anderson mixing (type II) for a fixed-point map F on m vectors w. */
#ifndef ENGINE_ANDERSON_H
#define ENGINE_ANDERSON_H

#include "engine/method.h"

typedef struct {
    size_t memory;
    size_t seen;             /* This counts points since the last restart. */
    vectors image, residual; /* These are F(w) and F(w) − w at the last point. */
    /* These are the changes from point to point. Each is the first of `memory` sets of m
     * vectors. */
    vectors image_changes, residual_changes;
    /* These are the inner products of the residual's changes with each other, and with the
     * residual. */
    double *gram, *products;
    double *system, *weights;
} anderson_history;

/* Call this from a method's `allocate`. */
anderson_history anderson_create(state *s, size_t memory);

static inline void anderson_restart(anderson_history *h) {
    h->seen = 0;
}

/* Takes in F(w) and F(w) − w. Then replaces F(w) by the combination of the latest images whose
 * residuals cancel best, and returns true; or leaves it, if there is nothing to combine. */
bool anderson_mix(state *s, anderson_history *h, vectors image, vectors residual);

#endif
