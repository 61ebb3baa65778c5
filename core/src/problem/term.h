/* One quadratic, q(x) = xᴴAx − 2 Re(bᴴx) − c, held in as little memory as its structure allows. */
#ifndef PROBLEM_TERM_H
#define PROBLEM_TERM_H

#include "linalg/vector.h"

/* At most one of A and a is set; with neither, the term is linear. It owns its arrays. */
typedef struct {
    space s;
    double *A;         /* count×count, on `variables` */
    size_t count;      /* 0 without A */
    size_t *variables; /* NULL when A involves all n */
    double *a, weight; /* the matrix is weight·aaᴴ */
    double *b;         /* NULL for zero */
    double c;
    double frobenius, b_norm; /* set by term_multiply */
} term;

void term_free(term *t);

static inline size_t term_variable(const term *t, size_t j) {
    return t->variables ? t->variables[j] : j;
}

/* An entry of the matrix. With A, the indices count its own variables. */
scalar term_entry(const term *t, size_t row, size_t column);

/* Multiplies q by a number, and brings the norms up to date. */
void term_multiply(term *t, double factor);

/* out = Ax */
void term_times(const term *t, const double *x, double *out);

typedef struct {
    double value; /* q(x) */
    double size;  /* |xᴴAx| + 2|Re bᴴx| + |c| */
} evaluation;

/* Leaves Ax in `Ax`. */
evaluation term_evaluate(const term *t, const double *x, double *Ax);

/* Returns q(x), and leaves half its gradient, Ax − b, in g. */
double term_linearise(const term *t, const double *x, double *g);

/* What round-off in Ax, xᴴAx and Re bᴴx is proportional to, entry by entry. */
typedef struct {
    double quadratic, linear; /* |x|ᵀ|A||x| and |b|ᵀ|x| */
} magnitudes;

/* Leaves the n numbers |A||x| in `rows`. */
magnitudes term_magnitudes(const term *t, const double *x, double *rows);

/* Adds factor·A to an n×n matrix and, unless b is NULL, factor·b to b. */
void term_add_to(const term *t, double factor, double *A, double *b);

#endif
