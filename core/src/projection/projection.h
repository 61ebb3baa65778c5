/* Projects onto one constraint, which is the z-update. This scalar code handles every case. The
 * vector kernels try halley.h first, and call it for whatever that leaves. */
#ifndef PROJECTION_PROJECTION_H
#define PROJECTION_PROJECTION_H

#include "problem/problem.h"

/* In an eigendecomposition's coordinates, finds the step δ from t to the nearest point with q ≤ 0,
 * or with q = 0, and its multiplier. μ is infinite where the set has no interior. Returns false if
 * there is no such point. */
bool project_coordinates(const eigendecomposition *eigen, bool equality, const double *t,
                         double *delta, double *mu);

/* Finds the value nearest to v that variable j may take. Returns false if there is none. */
bool project_variable(const box *bounds, size_t j, double v, double *z);

/* Replaces v with its projection onto constraint i, which may be the bounds. The multiplier is that
 * of the constraint as it is stored, with its scale. `work` is two vectors. */
cadmm_error project_point(const cadmm_problem *problem, size_t i, double *v, double *mu,
                          double *work);

#endif
