/* These are further operations for a method. They are not in method.h, so that a method's file
 * which includes only that header can have functions of its own with these names. */
#ifndef ENGINE_METHOD_EXTRAS_H
#define ENGINE_METHOD_EXTRAS_H

#include "engine/method.h"

/* Does what project_all does, for constraint i alone. v and z are still m vectors. */
void project_one(state *s, size_t i, vectors v, vectors z);

typedef struct {
    double proximal; /* This τ ≥ 0 adds τ‖x − x_last‖², where x_last is x at the call. */
    bool without_objective; /* The update leaves out f. */
} x_update;

/* Does what minimise_x does, with these changes. */
void minimise_x_with(state *s, vectors w, x_update changes);

/* Returns whether minimise_x would find a minimum with these m penalties. It may cost a
 * factorisation. */
bool has_minimum(state *s, const double *rho);

/* yᵢ ← factors[i]·yᵢ, for m vectors. */
void scale_each(state *s, vectors y, const double *factors);

/* The first returns constraint i's left side minus cᵢ at a point, in the units that it was given
 * in, with ≥ negated into ≤. The second returns by how much the point breaks it, or 0. For the
 * bounds, both are the largest distance of a variable from the values that it may take. */
double constraint_value(state *s, size_t i, vectors point);
double constraint_violation(state *s, size_t i, vectors point);

/* Returns the next number in [0, 1) from the run's seed. It is independent of the problem and the
 * start. */
double random_uniform(state *s);

#endif
