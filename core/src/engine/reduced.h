/* These are the engine's operations where some copies are reduced. spans.h describes their
 * layout. */
#ifndef ENGINE_REDUCED_H
#define ENGINE_REDUCED_H

#include "engine/kernels.h"

/* These two take vectors of any layout, and include the whole copies. */
void reduced_combination(engine *e, vectors y, const multiple *terms, size_t count);
double reduced_inner_product(engine *e, vectors a, vectors b);

/* The functions below take m vectors in the layout PACKED, or a single one, and work only on the
 * reduced copies. */
void reduced_add_up(engine *e, vectors z, vectors u, iterate_sums *sums);

/* Adds factor·ΣρᵢΠᵢ(wᵢ − origin) to `sum`, where Πᵢ keeps the part that constraint i sees. A NULL
 * origin is 0. */
void reduced_add_weighted(engine *e, double factor, vectors w, const double *origin, double *sum);

/* Projects to_project onto the reduced ones among the constraints first … end − 1. */
void reduced_project(engine *e, size_t first, size_t end);

/* Returns where the reduced copies of m vectors start, which is after the whole ones. */
static inline double *block_in(const engine *e, vectors packed) {
    return packed.at + e->spans.whole_count * e->s.length;
}

static inline bool is_single(vectors v) {
    return v.layout == PLAIN && v.count == 1;
}

#endif
