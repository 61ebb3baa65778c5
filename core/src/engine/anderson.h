/* Anderson mixing (type II) for a fixed-point map F on m vectors, for any method to use. */
#ifndef ENGINE_ANDERSON_H
#define ENGINE_ANDERSON_H

#include "engine/method.h"

typedef struct {
    size_t memory;
    size_t seen;                             /* points since the last restart */
    vectors image, residual;                 /* F(w) and F(w) − w at the last point */
    vectors image_changes, residual_changes; /* from point to point: the first of `memory` sets */
    double *gram, *products; /* of the residual's changes: with each other, and with the residual */
    double *system, *weights;
} anderson_history;

/* For a method's `allocate`. */
anderson_history anderson_create(state *s, size_t memory);

static inline void anderson_restart(anderson_history *h) {
    h->seen = 0;
}

/* Takes in F(w) and F(w) − w. Then replaces F(w) by the combination of the latest images whose
 * residuals cancel best, and returns true; or leaves it, if there is nothing to combine. */
bool anderson_mix(state *s, anderson_history *h, vectors image, vectors residual);

#endif
