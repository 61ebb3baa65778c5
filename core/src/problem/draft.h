/* This is the library's side of family.h: it calls a family's functions, and cleans up after
 * them. */
#ifndef PROBLEM_DRAFT_H
#define PROBLEM_DRAFT_H

#include "problem/family.h"
#include "problem/problem.h"
#include "problem/stream.h"

/* This is a recipe that has been checked. A generated problem keeps it, for the family's
 * metrics. */
typedef struct blueprint {
    const family *family;
    draft blank;            /* This has only n, m, a0, margin and the keys filled in. */
    uint64_t seed, purpose; /* Together with n, these choose the family's random streams. */
    int threads;
} blueprint;

/* Fills a new problem in n variables. */
cadmm_error draw_problem(const blueprint *plan, cadmm_problem *problem);

/* Fills in MOST_FAMILY_METRICS numbers. x has the layout of the public header. */
cadmm_error measure_point_of(const blueprint *plan, const double *x, double *metrics);

/* The functions of family.h are built on the helpers below. */

/* Leaves the family's function at once, with this error. */
_Noreturn void draft_fail(const draft *p, cadmm_error error);

static inline void draft_require(const draft *p, cadmm_error error) {
    if (error) draft_fail(p, error);
}

/* The memory starts at zero, and is freed when the family's function ends. */
void *draft_allocate(const draft *p, size_t count, size_t size);

space draft_space(const draft *p);
stream *draft_stream(const draft *p, size_t i);

/* This stands in for C's CMPLX, which some C libraries give only to GCC. */
static inline number from_parts(double re, double im) {
    union {
        double parts[2];
        number whole;
    } both = {{re, im}};
    return both.whole;
}

/* These convert to and from the layout of linalg/vector.h. A matrix must be Hermitian. */
void split_vector(space s, const number *x, double *to);
void split_matrix(space s, const number *A, double *to);
number *joined_vector(draft *p, const double *x, size_t plane);

#endif
