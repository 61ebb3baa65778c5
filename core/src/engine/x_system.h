/* Factorises M = A₀ + ΣρᵢΠᵢ + τI, the matrix of the x-update on reduced copies. Πᵢ projects onto
 * the part of x that constraint i sees, and τ is the proximal weight.
 *
 * M is singular along any direction that neither a constraint nor A₀ sees. x keeps its part along
 * such directions, so M is given a positive eigenvalue there, and the step none. */
#ifndef ENGINE_X_SYSTEM_H
#define ENGINE_X_SYSTEM_H

#include "engine/spans.h"

/* A system may hold this many n×n matrices at once. */
enum { X_SYSTEM_MATRICES = 5 };

/* It starts as zeros, and allocates when it is first used. */
typedef struct {
    /* The factor was computed with these settings. */
    double *rho;
    x_update changes;
    bool is_factorised, has_minimum;

    double *factor, *rhs; /* These are in LAPACK's layout. */
    double *matrix;       /* The matrix is summed here, in the layout of linalg/vector.h. */
    double *panel; /* This holds some of the constraints' basis vectors, in LAPACK's layout. */

    /* A direction is unseen if neither A₀ nor any constraint involves it. These are looked for only
     * once the matrix seems singular. */
    bool knows_unseen;
    size_t unseen_count;
    double *unseen;        /* The unseen directions are the first columns of this n×n matrix. */
    bool falls_along_them; /* b₀ has a part along an unseen direction, so there is no minimum. */
} x_system;

/* Sets has_minimum. It factorises only if the ρᵢ or the changes are not those of the last call. */
cadmm_error x_system_factorise(x_system *system, const cadmm_problem *problem, const spans *all,
                               const double *rho, x_update changes);

/* Overwrites a padded vector v with the solution for that right-hand side. It requires
 * has_minimum. */
void x_system_solve(const x_system *system, space s, double *v);

void x_system_free(x_system *system);

#endif
