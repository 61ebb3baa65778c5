/* Writes a term in its own orthonormal coordinates t = Qᴴx, where q = Σ λⱼ|tⱼ|² − 2 Re(βᴴt) − c. */
#ifndef PROBLEM_EIGENDECOMPOSITION_H
#define PROBLEM_EIGENDECOMPOSITION_H

#include "problem/term.h"

typedef struct {
    space coordinates; /* There is one coordinate for each column of Q. */
    space rows;        /* Q has a row for each variable in `support`, or n if that is NULL. */
    size_t *support;   /* This is the variable of each row, or NULL if Q has all n rows. */
    double *Q;
    double *lambda, *beta, c;
    /* These are the least and the greatest λⱼ, and ‖A‖. A constraint's zero eigenvalues count only
     * if Q has a column for one. */
    double lowest, highest, norm;
} eigendecomposition;

/* Decomposes a constraint. Q spans only what q depends on: the eigenvectors whose λ is more than
 * round-off, then the rest of b, with λ = 0. So a half-space has one column. */
cadmm_error eigen_thin(const term *t, eigendecomposition **made);

/* Decomposes the objective. Q is n×n, or NULL for the identity when A is diagonal. */
cadmm_error eigen_full(const term *t, eigendecomposition **made);

/* Updates the decomposition for A ← A + (to − from)I, so that an eigenvalue `from` becomes exactly
 * `to`. */
void eigen_shift(eigendecomposition *f, double from, double to);

void eigen_free(eigendecomposition *f);

static inline size_t eigen_variable(const eigendecomposition *f, size_t row) {
    return f->support ? f->support[row] : row;
}

/* t = Qᴴx, and x += Qt, for x in the whole space s. Q must not be NULL. */
void eigen_coordinates(const eigendecomposition *f, space s, const double *x, double *t);
void eigen_add_combination(const eigendecomposition *f, space s, const double *t, double *x);

#endif
