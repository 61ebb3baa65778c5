/* A term in its own orthonormal coordinates t = Qᴴx, where q = Σ λⱼ|tⱼ|² − 2 Re(βᴴt) − c. */
#ifndef PROBLEM_FACTOR_H
#define PROBLEM_FACTOR_H

#include "problem/term.h"

typedef struct {
    space coordinates; /* as many as Q has columns */
    space rows;        /* of Q */
    size_t *support;   /* the variable of each row; NULL when there are n rows */
    double *Q;
    double *lambda, *beta, c;
    double lowest, highest, norm; /* of the eigenvalues: norm is ‖A‖ */
} factor;

/* For a constraint. Q spans only what q depends on: the eigenvectors whose λ is more than
 * round-off, then the rest of b, with λ = 0. So a half-space has one column. */
cadmm_error factor_thin(const term *t, factor **made);

/* For the objective. Q is n×n, or NULL for the identity when A is diagonal. */
cadmm_error factor_full(const term *t, factor **made);

/* Follows A ← A + (to − from)I, so that an eigenvalue `from` becomes exactly `to`. */
void factor_shift(factor *f, double from, double to);

void factor_free(factor *f);

static inline size_t factor_variable(const factor *f, size_t row) {
    return f->support ? f->support[row] : row;
}

/* t = Qᴴx, and x += Qt, for x in the whole space s. Q must not be NULL. */
void factor_coordinates(const factor *f, space s, const double *x, double *t);
void factor_add_combination(const factor *f, space s, const double *t, double *x);

#endif
