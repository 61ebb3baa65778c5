/* This is what the rest of the library sees of a cadmm_problem. */
#ifndef PROBLEM_PROBLEM_H
#define PROBLEM_PROBLEM_H

#include "problem/eigendecomposition.h"

/* This is a constraint, in the form q(x) ≤ 0 or q(x) = 0. */
typedef struct {
    term q;
    cadmm_sense sense; /* This is the sense that the caller gave. */
    /* q is the given constraint times this scale. It is a power of two, so it brings q's largest
     * entry near 1 without rounding, and it is negative for ≥. */
    double scale;
    _Atomic(eigendecomposition *) cached;
    term dense; /* If q rounds a small matrix to rank one, this keeps the given entries. */
} constraint;

/* Returns the constraint as nearly as the caller gave it, times its scale. Proofs use this form. */
static inline const term *given_term(const constraint *it) {
    return it->dense.A ? &it->dense : &it->q;
}

typedef struct {
    double *lower, *upper;
    bool *integer;
} box;

struct cadmm_problem {
    cadmm_facts facts;
    space s;
    term objective;
    double constant;              /* The caller adds this to the objective. */
    eigendecomposition *spectrum; /* This is the eigendecomposition of the objective. */
    constraint *constraints;
    size_t count, capacity;      /* The bounds, if any, are constraint number `count`. */
    box bounds;                  /* Its members are NULL if there are no bounds. */
    double *x0;                  /* This has the layout of the public header. */
    double *signal;              /* This is what phase retrieval should recover, or NULL. */
    struct blueprint *blueprint; /* This says how a generated problem was drawn, or NULL. */
    _Atomic(double *) units; /* These are the variables' units, or NULL until units.c finds them. */
    _Atomic(bool) has_bound; /* A lower bound is proven, so no run need look for a ray. */
};

/* Returns constraint i, or after the last one the objective. */
static inline const term *term_at(const cadmm_problem *problem, size_t i) {
    return i < problem->count ? given_term(&problem->constraints[i]) : &problem->objective;
}

/* The problem takes ownership of the term, which is freed if the call fails. */
cadmm_error problem_take_objective(cadmm_problem *problem, term *t);
cadmm_error problem_take_constraint(cadmm_problem *problem, term *t, cadmm_sense sense);

/* These let several threads add constraints at once. The first adds `count` blank constraints, and
 * the second makes one to store in such a place. Its scale is NaN if the term's size overflows. */
cadmm_error problem_extend(cadmm_problem *problem, size_t count);
constraint constraint_from(term *t, cadmm_sense sense);

/* Adds a multiple of I to a dense A₀, so that its eigenvalue `from` becomes `to`. */
void problem_shift_objective(cadmm_problem *problem, double from, double to);

/* Decomposes a constraint the first time it is asked for, so one that is never active costs no
 * eigendecomposition. Threads may race here: they compute the same bits, and the first one wins. */
cadmm_error problem_eigendecomposition(const cadmm_problem *problem, size_t i,
                                       const eigendecomposition **f);

/* Finds the size of x that the data suggest: the largest of ‖x₀‖, each term's ‖b‖/‖A‖ + √(|c|/‖A‖)
 * and each linear constraint's or bound's |c|/‖b‖, or 1 if all are 0. The rough version takes a
 * constraint's ‖A‖ as the Frobenius norm, so it needs no eigenvalues and is never the larger. */
cadmm_error problem_length_scale(const cadmm_problem *problem, double x0_norm, double *length);
double problem_rough_length_scale(const cadmm_problem *problem, double x0_norm);

/* Copies a caller's struct, which may be from an older header, over the defaults in `ours`. NULL
 * leaves the defaults. Returns false if the struct's `size` is too small or too large. */
bool take_sized(void *ours, size_t our_size, const void *theirs);

#endif
