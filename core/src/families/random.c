/* These are the paper's problems. Every matrix and vector is Gaussian, and so is the start x₀,
 * which satisfies each constraint with a slack of |vᵢ| for a standard normal vᵢ. */
#include "problem/family.h"

static inequality draw_constraint(draft *p, size_t i) {
    const number *A = normal_matrix(p, i), *b = normal_vector(p, i);
    return (inequality){A, b, quadratic_value(p, A, b, p->x0) + fabs(normal(p, i))};
}

static void draw(draft *p) {
    const number *A0 = normal_matrix(p, OBJECTIVE_STREAM), *b0 = normal_vector(p, OBJECTIVE_STREAM);
    set_objective(p, A0, b0);
    shift_objective(p);
    p->x0 = normal_vector(p, POINT_STREAM);
    add_dense_inequalities(p, draw_constraint);
}

const family random_family = {
    FAMILY_ABOUT("random", CADMM_COMPLEX,
                 "the paper's: dense Gaussian terms, and a feasible start"),
    .takes_a0 = true,
    .takes_margin = true,
    .dense = true,
    .draw = draw,
};
