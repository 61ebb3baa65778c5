#include "families.h"

const double UNIT_DISC[6] = {1, 0, 1, 0, 0, 1};

cadmm_problem *in_the_disc(const double objective[5], double x1, double x2) {
    cadmm_problem *problem = planar_problem(objective, x1, x2);
    planar_constraint(problem, UNIT_DISC, CADMM_LESS_EQUAL);
    return problem;
}

cadmm_problem *of_family(cadmm_family family, size_t n, size_t m, uint64_t seed) {
    cadmm_recipe recipe = {sizeof recipe, n, m, seed, family, CADMM_DEFINITE, 1, 1, NULL, NULL};
    cadmm_problem *problem = NULL;
    OK(cadmm_generate(&problem, &recipe));
    return problem;
}

/* factor·q, in the variable x′ = unit·x + origin. */
static void transform(quadratic *q, double factor, double unit, vector origin) {
    size_t n = q->n;
    for (size_t j = 0; j < n * n; j++) q->A[j] *= factor / (unit * unit);
    q->b = combine(n, factor / unit, q->b, 0, q->b);
    vector moved = times(q, origin);
    q->c = factor * q->c - real_dot(n, origin, moved) - 2 * real_dot(n, q->b, origin);
    q->b = combine(n, 1, q->b, 1, moved);
}

cadmm_problem *transformed(const cadmm_problem *problem, double objective_factor,
                           const double *factors, double unit, vector origin) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t n = facts->n;
    cadmm_problem *made = NULL;
    OK(cadmm_problem_create(&made, n, facts->field));
    quadratic q;
    get_objective(problem, &q);
    transform(&q, objective_factor, unit, origin);
    set_objective(made, &q);
    for (size_t i = 0; i < facts->m; i++) {
        get_constraint(problem, i, &q);
        transform(&q, factors[i], unit, origin);
        add_constraint(made, &q);
    }
    double x0[2 * MOST_N];
    vector start = combine(n, unit, from_library(n, facts->field, facts->x0), 1, origin);
    to_library(n, facts->field, start.at, x0);
    OK(cadmm_problem_set_start(made, x0));
    return made;
}
