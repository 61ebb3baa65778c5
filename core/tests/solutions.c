#include "solutions.h"

#include <string.h>

run converge(cadmm_problem *problem, double rho, double tolerance) {
    run r = {.problem = problem};
    r.result = solve(problem, with_rho(rho, 1000000, tolerance), &r.solver);
    ck_assert_int_eq(r.result->status, CADMM_CONVERGED);
    return r;
}

void finish(run r) {
    cadmm_solver_free(r.solver);
    cadmm_problem_free(r.problem);
}

static cadmm_stability analyse_with(run r, double rho, bool rate_only) {
    cadmm_stability s = CADMM_DEFAULT_STABILITY;
    s.rate_only = rate_only;
    OK(cadmm_analyse_stability(r.problem, r.result->x, r.result->multipliers,
                               r.result->bound_multipliers, rho, &s));
    return s;
}

cadmm_stability analyse(run r, double rho) {
    return analyse_with(r, rho, false);
}

double radius_at(run r, double rho) {
    return analyse_with(r, rho, true).rate_predicted;
}

/* Real, with an indefinite objective, an equality, a ≥, a half-space and a box; 0 is feasible. */
static cadmm_problem *mixed(unsigned long seed) {
    enum { N = 6 };
    gsl_rng *source = seeded(seed);
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, N, CADMM_REAL));
    quadratic q = {.n = N, .field = CADMM_REAL};
    random_hermitian(source, &q);
    set_objective(problem, &q);
    for (q.sense = CADMM_LESS_EQUAL; q.sense <= CADMM_EQUAL; q.sense++) {
        random_hermitian(source, &q);
        if (q.sense == CADMM_LESS_EQUAL) memset(q.A, 0, sizeof q.A);
        add_constraint(problem, &q);
    }
    OK(cadmm_problem_set_bounds(problem, (double[N]){-1, -1, -1, -1, -1, -1},
                                (double[N]){1, 1, 1, 1, 1, 1}, NULL));
    gsl_rng_free(source);
    return problem;
}

run example(int index) {
    uint64_t seed = 1 + index / KINDS;
    switch (index % KINDS) {
    case 0:
        return converge(generate(4, 5, CADMM_DEFINITE, seed), 20, 1e-12);
    case BEAMFORMING:
        return converge(of_family(CADMM_BEAMFORMING, 3, 5, seed), 10, 1e-12);
    case 2:
        return converge(generate(2, 9, CADMM_INDEFINITE, seed + 2), 30, 1e-12);
    default:
        return converge(mixed(seed), 50, 1e-12);
    }
}
