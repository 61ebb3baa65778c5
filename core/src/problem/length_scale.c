/* Estimates how large x can be expected to be, which is what divergence is measured against. */
#include "problem/problem.h"

static double term_length(const term *t, double A_norm) {
    if (A_norm > 0) return t->b_norm / A_norm + sqrt(fabs(t->c) / A_norm);
    return t->b_norm > 0 ? fabs(t->c) / t->b_norm : 0;
}

/* Returns the largest length that the start, the objective and the bounds suggest. A bound is the
 * linear constraint xⱼ ≤ limit, with ‖b‖ = ½. */
static double known_length(const cadmm_problem *problem, double x0_norm) {
    double length = larger(x0_norm, term_length(&problem->objective, problem->spectrum->norm));
    const box *bounds = &problem->bounds;
    for (size_t j = 0; bounds->lower && j < problem->s.n; j++) {
        if (isfinite(bounds->lower[j])) length = larger(length, 2 * fabs(bounds->lower[j]));
        if (isfinite(bounds->upper[j])) length = larger(length, 2 * fabs(bounds->upper[j]));
    }
    return length;
}

double problem_rough_length_scale(const cadmm_problem *problem, double x0_norm) {
    double length = known_length(problem, x0_norm);
    for (size_t i = 0; i < problem->count; i++) {
        const term *q = &problem->constraints[i].q;
        length = larger(length, term_length(q, q->frobenius));
    }
    return length > 0 ? length : 1;
}

cadmm_error problem_length_scale(const cadmm_problem *problem, double x0_norm, double *length) {
    *length = known_length(problem, x0_norm);
    for (size_t i = 0; i < problem->count; i++) {
        const eigendecomposition *f = NULL;
        cadmm_error error = problem_eigendecomposition(problem, i, &f);
        if (error) return error;
        *length = larger(*length, term_length(&problem->constraints[i].q, f->norm));
    }
    if (*length == 0) *length = 1;
    return CADMM_OK;
}
