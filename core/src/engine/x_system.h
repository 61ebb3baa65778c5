/* The matrix of the x-update on reduced copies, M = A₀ + ΣρᵢΠᵢ + τI, and its Cholesky factor.
 *
 * M is singular along any direction that neither a constraint nor A₀ sees. x keeps its part along
 * such directions, so M is given a positive eigenvalue there, and the step none. */
#ifndef ENGINE_X_SYSTEM_H
#define ENGINE_X_SYSTEM_H

#include "engine/spans.h"

/* The n×n matrices that a system may hold at once. */
enum { X_SYSTEM_MATRICES = 5 };

/* It starts as zeros, and allocates when it is first used. */
typedef struct {
    /* What the factor is of. */
    double *rho;
    x_update changes;
    bool is_factorised, has_minimum;

    double *factor, *rhs; /* in LAPACK's layout */
    double *matrix;       /* M, while it is summed, in that of linalg/vector.h */
    double *panel;        /* some of B's columns, in LAPACK's layout */

    /* The directions that nothing sees, which are looked for only once M seems singular. */
    bool knows_unseen;
    size_t unseen_count;
    double *unseen;        /* they are the first columns of this n×n matrix */
    bool falls_along_them; /* b₀ has a part along them, so there is no minimum */
} x_system;

/* Sets has_minimum. It factorises only if the ρᵢ or the changes are not those of the last call. */
cadmm_error x_system_factorise(x_system *system, const cadmm_problem *problem, const spans *all,
                               const double *rho, x_update changes);

/* v ← M⁻¹v for a padded vector, where has_minimum holds. */
void x_system_solve(const x_system *system, space s, double *v);

void x_system_free(x_system *system);

#endif
