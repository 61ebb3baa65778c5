/* A term is one quadratic, q(x) = xᴴAx − 2 Re(bᴴx) − c, held in as little memory as its structure
 * allows. */
#ifndef PROBLEM_TERM_H
#define PROBLEM_TERM_H

#include "linalg/vector.h"

/* At most one of A and a is set; with neither, the term is linear. It owns its arrays. */
typedef struct {
    space s;
    double *A;         /* This is count×count, with a row for each of `variables`. */
    size_t count;      /* This is 0 if A is NULL. */
    size_t *variables; /* This is NULL when A involves all n. */
    double *a, weight; /* If a is set, the matrix is weight·aaᴴ. */
    double *b;         /* NULL stands for zero. */
    double c;
    double frobenius, b_norm; /* term_multiply sets these norms of the matrix and of b. */
} term;

void term_free(term *t);

static inline size_t term_variable(const term *t, size_t j) {
    return t->variables ? t->variables[j] : j;
}

/* Returns an entry of the matrix. If the term has A, the indices are places in `variables`. */
scalar term_entry(const term *t, size_t row, size_t column);

/* Multiplies q by a number, and brings the norms up to date. */
void term_multiply(term *t, double factor);

/* out = Ax */
void term_times(const term *t, const double *x, double *out);

typedef struct {
    double value; /* This is q(x). */
    double size;  /* This is |xᴴAx| + 2|Re bᴴx| + |c|. */
} evaluation;

/* Evaluates q at x, and leaves the product Ax in `Ax`. */
evaluation term_evaluate(const term *t, const double *x, double *Ax);

/* Returns q(x), and leaves half its gradient, Ax − b, in g. */
double term_linearise(const term *t, const double *x, double *g);

/* The round-off in xᴴAx and Re bᴴx is proportional to these sums of magnitudes. */
typedef struct {
    double quadratic, linear; /* These are |x|ᵀ|A||x| and |b|ᵀ|x|. */
} magnitudes;

/* Returns the magnitudes at x, and leaves the n numbers |A||x| in `rows`. */
magnitudes term_magnitudes(const term *t, const double *x, double *rows);

/* Adds factor·A to an n×n matrix and, unless b is NULL, factor·b to b. */
void term_add_to(const term *t, double factor, double *A, double *b);

#endif
