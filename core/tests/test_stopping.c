/* `converged` means that x is near a solution, wherever the origin and the start lie; and `rate`
 * says how fast it got there. */
#include "plain.h"

static const double PLACES[] = {0, 1, 1e3, 1e5};
static const double STARTS[] = {0, 1, 1e4, 1e9};
static const double RHOS[] = {0.1, 1, 10, 1e3};

/* The disc of the given radius around (centre, 0). */
static void add_disc(cadmm_problem *problem, double centre, double radius) {
    planar_constraint(problem, (double[]){1, 0, 1, centre, 0, radius * radius - centre * centre},
                      CADMM_LESS_EQUAL);
}

/* The point of a unit disc that is nearest to its centre + (3, 4) is its centre + (0.6, 0.8). */
START_TEST(a_converged_run_is_near_the_solution_from_any_origin_and_start) {
    const cadmm_method *method = cadmm_method_at((size_t)_i);
    int converged = 0;
    for (int index = 0; index < 4 * 4 * 4 * 2; index++) {
        double centre = PLACES[index % 4], start = STARTS[index / 4 % 4];
        cadmm_problem *problem =
            planar_problem((double[]){1, 0, 1, centre + 3, 4}, centre - start, start);
        add_disc(problem, centre, 1);
        if (index >= 64) add_disc(problem, 0, 1e12); /* slack */
        cadmm_settings settings = with_rho(RHOS[index / 16 % 4], 2000, 1e-8);
        settings.method = method->name;
        cadmm_solver *solver = NULL;
        const cadmm_result *result = solve(problem, settings, &solver);
        if (result->status == CADMM_CONVERGED) {
            assert_at_most(hypot(result->x[0] - centre - 0.6, result->x[1] - 0.8), 1e-3);
            converged++;
        }
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
    ck_assert_int_ge(converged, 32);
}
END_TEST

START_TEST(no_run_converges_between_two_discs_that_do_not_meet) {
    for (int index = 0; index < 4 * 4 * 4 * 2; index++) {
        double centre = PLACES[index % 4], start = STARTS[index / 4 % 4], weight = index >= 64;
        cadmm_problem *problem =
            planar_problem((double[]){weight, 0, weight, weight * centre, 0}, centre, start);
        add_disc(problem, centre, 1);
        add_disc(problem, centre + 2.01, 1);
        cadmm_settings settings = with_rho(RHOS[index / 16 % 4], 200, 1e-6);
        settings.method = cadmm_method_at((size_t)_i)->name;
        cadmm_solver *solver = NULL;
        ck_assert_int_ne(solve(problem, settings, &solver)->status, CADMM_CONVERGED);
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
}
END_TEST

/* With a slack constraint z + u = x, so with A₀ = I each step multiplies the error by ρ/(1 + ρ). */
START_TEST(the_rate_is_that_of_the_proximal_point_method_when_nothing_is_active) {
    double rho = pow(4, _i - 1);
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 3, 4}, 0, 0);
    add_disc(problem, 0, 100);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(rho, 100000, 1e-8), &solver);
    ck_assert_int_eq(result->status, CADMM_CONVERGED);
    assert_near(log(result->rate) / log(rho / (1 + rho)), 1.0, 1e-6);
    cadmm_solver_free(solver);
    ck_assert(isnan(solve(problem, with_rho(rho, 5, 1e-8), &solver)->rate));
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

/* An accelerated run can end on a long step, straight to the solution. */
START_TEST(a_rate_is_never_above_one) {
    int without = 0;
    for (uint64_t seed = 1; seed <= 300; seed++) {
        cadmm_problem *problem = generate(1 + seed % 2, 2, CADMM_DEFINITE, seed);
        cadmm_settings settings = with_rho(1, 1000, 1e-3);
        settings.method = "adaptive";
        cadmm_solver *solver = NULL;
        const cadmm_result *result = solve(problem, settings, &solver);
        ck_assert(!(result->rate > 1));
        without +=
            result->status == CADMM_CONVERGED && result->iterations > 2 && isnan(result->rate);
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
    ck_assert_int_gt(without, 0);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, a_rate_is_never_above_one);
    int methods = 0;
    while (cadmm_method_at((size_t)methods)) methods++;
    tcase_add_loop_test(tests, a_converged_run_is_near_the_solution_from_any_origin_and_start, 0,
                        methods);
    tcase_add_loop_test(tests, no_run_converges_between_two_discs_that_do_not_meet, 0, methods);
    tcase_add_loop_test(tests, the_rate_is_that_of_the_proximal_point_method_when_nothing_is_active,
                        0, 6);
    return "stopping";
}
