/* The unimodular quadratic program, as in the design of radar codes and in phase synchronisation:
 *
 *     minimise xᴴA₀x   subject to   |xⱼ| = 1
 *
 * A₀ is Gaussian. The shift that `a0` asks for adds a constant on the feasible set, so it changes
 * the iteration and not the solutions. The start has the phases of A₀'s lowest eigenvector. */
#include "problem/family.h"

static size_t count_constraints(const draft *p) {
    return p->n;
}

static void draw(draft *p) {
    const number *A0 = normal_matrix(p, OBJECTIVE_STREAM), *lowest = eigenvector(p, A0, 0);
    set_objective(p, A0, NULL);
    shift_objective(p);
    for (size_t j = 0; j < p->n; j++) {
        add_rank_one(p, unit_vector(p, j), EQUAL_TO, 1);
        p->x0[j] = cexp(I * carg(lowest[j]));
    }
}

const family unimodular_family = {
    FAMILY_ABOUT("unimodular", CADMM_COMPLEX, "a quadratic form over entries of modulus 1"),
    .takes_a0 = true,
    .takes_margin = true,
    .count_constraints = count_constraints,
    .draw = draw,
};
