/* The engine's operations where some copies are reduced. spans.h describes their layout. */
#ifndef ENGINE_REDUCED_H
#define ENGINE_REDUCED_H

#include "engine/kernels.h"

/* These two take vectors of any layout, and include the whole copies. */
void reduced_combination(engine *e, vectors y, const multiple *terms, size_t count);
double reduced_inner_product(engine *e, vectors a, vectors b);

/* The rest take PACKED vectors or a single one, and work on the block alone. */
void reduced_add_up(engine *e, vectors z, vectors u, iterate_sums *sums);

/* sum += factor·Σρᵢ(wᵢ − Πᵢ·origin), where a NULL origin is 0. */
void reduced_add_weighted(engine *e, double factor, vectors w, const double *origin, double *sum);

/* Projects to_project onto the reduced ones among the constraints first … end − 1. */
void reduced_project(engine *e, size_t first, size_t end);

/* The block of m vectors, which follows their whole copies. */
static inline double *block_in(const engine *e, vectors packed) {
    return packed.at + e->spans.whole_count * e->s.length;
}

static inline bool is_single(vectors v) {
    return v.layout == PLAIN && v.count == 1;
}

#endif
