/* The stability analysis on problems that can be solved by hand, and in other units. */
#include "solutions.h"

#include <cblas.h>
#include <lapacke.h>

/* Runs, analyses and frees. */
static cadmm_stability stability_of(cadmm_problem *problem, double rho) {
    run r = converge(problem, rho, 1e-9);
    cadmm_stability s = analyse(r, rho);
    finish(r);
    return s;
}

static void assert_all_nan(cadmm_stability s) {
    ck_assert(isnan(s.rate_predicted) && isnan(s.rho_stable) && isnan(s.rho_best));
    ck_assert(isnan(s.local_minimum));
}

static cadmm_problem *ball(void) {
    return in_the_disc((double[]){-4, 0, 1, 0, 0}, 0.1, 0.1);
}

/* ---- Against the mathematics --------------------------------------------------------------- */

/* At (1, 0) the multiplier is 4. The eigenvalues are −4/(ρ − 4) along the normal, and
 * (ρ² + 4)/((ρ + 1)(ρ + 4)) along the circle. They balance where ρ³ − 8ρ² − 16ρ − 32 = 0. */
START_TEST(the_ball_is_stable_from_8_on) {
    run r = converge(ball(), 10, 1e-6);
    cadmm_stability s = analyse(r, 10);
    assert_near(s.rho_stable, 8, 1e-8);
    assert_near(s.rho_best, 9.93473, 0.01);
    assert_near(s.rate_predicted, 104.0 / 154, 1e-12);
    assert_near(radius_at(r, 7), 4.0 / 3, 1e-12);
    ck_assert(s.local_minimum == 1);
    ck_assert(isnan(radius_at(r, 3.9))); /* the x-update has no minimum */
    finish(r);
}
END_TEST

START_TEST(the_solver_leaves_the_ball_s_minimum_below_8_and_returns_above) {
    cadmm_problem *problem = ball();
    cadmm_solver *solver = NULL;
    cadmm_settings settings = with_rho(_i ? 8.05 : 7.95, 5000, 1e-9);
    settings.start = (double[]){1 + 1e-6, 1e-6};
    settings.dual_init = CADMM_DUAL_CONSISTENT;
    ck_assert_int_eq(solve(problem, settings, &solver)->status,
                     _i ? CADMM_CONVERGED : CADMM_ITERATION_LIMIT);
    finish((run){problem, solver, NULL});
}
END_TEST

START_TEST(a_maximum_or_a_saddle_is_no_minimum_and_has_no_stable_rho) {
    const struct {
        double objective[5], x1, radius;
    } cases[] = {
        {{-1, 0, -1, 0, 0}, 0, 10.0 / 9},          /* ρ/(ρ − 1) at the centre */
        {{-1, 0, 0, 0, 0}, 0, NAN},                /* level in x₂ */
        {{-1, 0, -2, 0, 0}, 0.5, 98.0 / (8 * 11)}, /* at (1, 0): (ρ² − 2)/((ρ − 2)(ρ + 1)) */
    };
    cadmm_stability s = stability_of(in_the_disc(cases[_i].objective, cases[_i].x1, 0), 10);
    ck_assert(s.local_minimum == 0 && isnan(s.rho_stable) && isnan(s.rho_best));
    if (isnan(cases[_i].radius))
        ck_assert(isnan(s.rate_predicted));
    else
        assert_near(s.rate_predicted, cases[_i].radius, 1e-12);
}
END_TEST

/* With nothing active, the radius is mρ/(λmin + mρ). */
START_TEST(an_inner_minimum_is_stable_at_every_rho_and_fastest_at_0) {
    cadmm_stability s = stability_of(in_the_disc((double[]){2, 0, 3, 0.1, 0}, 0.5, 0.5), 10);
    assert_near(s.rate_predicted, 10.0 / 12, 1e-12);
    ck_assert(s.rho_stable == 0 && s.rho_best == 0 && s.local_minimum == 1);
}
END_TEST

static cadmm_problem *in_the_square(const double objective[5], const bool *integer) {
    cadmm_problem *problem = planar_problem(objective, 0.4, 0.4);
    OK(cadmm_problem_set_bounds(problem, (double[]){0, 0}, (double[]){1, 1}, integer));
    return problem;
}

/* At a corner the radius is λmax/(λmax + ρ). */
START_TEST(a_corner_of_the_bounds_is_fastest_at_an_infinite_rho) {
    cadmm_stability s = stability_of(in_the_square((double[]){2, 0, 3, 5, -1}, NULL), 10);
    assert_near(s.rate_predicted, 3.0 / 13, 1e-9);
    ck_assert(s.rho_stable == 0 && isinf(s.rho_best) && s.local_minimum == 1);
}
END_TEST

/* Two lines at an angle θ, with m = 2, give the radius cos(θ/2) at every ρ. */
START_TEST(a_linear_programme_has_no_best_rho) {
    cadmm_problem *problem = planar_problem((double[]){0, 0, 0, 1, 0}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, -3, -4, 1}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, -3, 4, 1}, CADMM_LESS_EQUAL);
    cadmm_stability s = stability_of(problem, 1);
    assert_near(s.rate_predicted, 0.8, 1e-9);
    ck_assert(s.rho_stable == 0 && isnan(s.rho_best) && s.local_minimum == 1);
}
END_TEST

/* Minimise Σnᵢᵀx subject to nᵢᵀx ≥ 0, with n unit normals. Each singular value σ of their matrix
 * gives two eigenvalues of modulus √(1 − σ²/m). They crowd the unit circle. */
START_TEST(a_vertex_has_the_radius_of_its_least_singular_value) {
    enum { N = 50, SLACK = 60 };
    double normals[N * N], b[N] = {0}, x[N] = {0}, y[N + SLACK] = {0}, sigma[N], unused[N];
    cadmm_random_point((size_t)N * N, CADMM_REAL, _i, normals);
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, N, CADMM_REAL));
    for (int i = 0; i < N; i++) {
        double *normal = normals + (size_t)i * N;
        cblas_dscal(N, 1 / cblas_dnrm2(N, normal, 1), normal, 1);
        cblas_daxpy(N, -1, normal, 1, b, 1);
        OK(cadmm_problem_add_constraint(problem, NULL, normal, CADMM_LESS_EQUAL, 0));
        y[i] = 1;
    }
    for (int i = 0; i < SLACK; i++)
        OK(cadmm_problem_add_constraint(problem, NULL, b, CADMM_LESS_EQUAL, 1));
    OK(cadmm_problem_set_objective(problem, NULL, b));
    cadmm_stability s = CADMM_DEFAULT_STABILITY;
    OK(cadmm_analyse_stability(problem, x, y, NULL, 1, &s));
    LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'N', N, N, normals, N, sigma, NULL, 1, NULL, 1, unused);
    assert_near(s.rate_predicted, sqrt(1 - sigma[N - 1] * sigma[N - 1] / (N + SLACK)), 1e-10);
    cadmm_problem_free(problem);
}
END_TEST

/* At x₁ = 0 the point 0.3/ρ is rounded, which gives 0 only while ρ > 0.6. */
START_TEST(a_whole_number_is_a_fixed_point_until_it_rounds_to_its_neighbour) {
    run r = converge(in_the_square((double[]){1, 0, 1, 0.3, 0.5}, (bool[]){true, false}), 5, 1e-9);
    assert_near(analyse(r, 5).rho_stable, 0.6, 1e-9);
    ck_assert(isnan(radius_at(r, 0.59)));
    finish(r);
}
END_TEST

START_TEST(a_degenerate_solution_has_no_verdict) {
    cadmm_problem *twice = ball(); /* its multipliers are not unique */
    planar_constraint(twice, UNIT_DISC, CADMM_LESS_EQUAL);
    assert_all_nan(stability_of(twice, 10));
    cadmm_problem *point = planar_problem((double[]){1, 0, 1, 0, 0}, 0, 0); /* y is infinite */
    planar_constraint(point, (double[]){1, 0, 1, 3, 4, -25}, CADMM_LESS_EQUAL);
    assert_all_nan(stability_of(point, 10));
    /* The free minimum lies on the circle, or on a bound. */
    assert_all_nan(stability_of(in_the_disc((double[]){1, 0, 1, 0.6, 0.8}, 0, 0), 10));
    assert_all_nan(stability_of(in_the_disc((double[]){1, 0, 1, 0.6, 0.8}, 3, 3), 0.1));
    assert_all_nan(stability_of(in_the_square((double[]){1, 0, 1, 0, 0.5}, NULL), 10));
    /* A line of minima, and a circle of them in a real problem. */
    assert_all_nan(stability_of(in_the_disc((double[]){1, 1, 1, 0, 0}, 0.3, 0.1), 10));
    assert_all_nan(stability_of(in_the_disc((double[]){-1, 0, -1, 0, 0}, 0.3, 0.1), 10));
    assert_all_nan(stability_of(of_family(CADMM_PHASE_RETRIEVAL, 3, 18, 1), 10));
}
END_TEST

/* On x₂(1 − x₁) = x₁² the objective x₂ − x₁² is x₁³/(1 − x₁). Beside 0 it is curved either way. */
START_TEST(a_point_of_inflection_is_neither_a_minimum_nor_a_saddle) {
    cadmm_problem *problem = planar_problem((double[]){-1, 0, 0, 0, -0.5}, 0, 0);
    planar_constraint(problem, (double[]){1, 0.5, 0, 0, 0.5, 0}, CADMM_EQUAL);
    for (int k = 2; k < 40; k++) {
        double x1 = pow(-0.4, k), x[] = {x1, x1 * x1 / (1 - x1)}, y = 1 / (1 - x1);
        cadmm_stability s = CADMM_DEFAULT_STABILITY;
        OK(cadmm_analyse_stability(problem, x, &y, NULL, 10, &s));
        assert_all_nan(s);
    }
    cadmm_problem_free(problem);
}
END_TEST

/* ---- Origin, units and tolerance ----------------------------------------------------------- */

START_TEST(no_verdict_moves_with_the_origin_or_the_units) {
    const struct {
        double objective, constraints, unit, distance;
    } moves[] = {{1e-30, 1e12, 1, 0}, {1e20, 1e-9, 1e-12, 0}, {1, 1, 1, 1e3}, {3, 7, 1e9, 100}};
    run r = example(_i);
    cadmm_stability before = analyse(r, 30);
    const cadmm_facts *facts = cadmm_problem_facts(r.problem);
    size_t n = facts->n;
    gsl_rng *source = seeded(1);
    for (size_t k = 0; k < sizeof moves / sizeof *moves; k++) {
        double unit = moves[k].unit, factor = moves[k].objective, x[2 * MOST_N], y[MOST_M];
        vector origin = random_vector(source, n, facts->field);
        origin = combine(n, moves[k].distance * unit, origin, 0, origin);
        double factors[MOST_M];
        for (size_t i = 0; i < facts->m; i++) {
            factors[i] = pow(moves[k].constraints, (double)(i % 3) - 1);
            y[i] = r.result->multipliers[i] * factor / factors[i];
        }
        cadmm_problem *moved = transformed(r.problem, factor, factors, unit, origin);
        vector old = from_library(n, facts->field, r.result->x);
        to_library(n, facts->field, combine(n, unit, old, 1, origin).at, x);
        double rho_unit = factor / (unit * unit);
        cadmm_stability after = CADMM_DEFAULT_STABILITY;
        OK(cadmm_analyse_stability(moved, x, y, NULL, 30 * rho_unit, &after));
        ck_assert(after.local_minimum == 1);
        assert_near(after.rate_predicted, before.rate_predicted, 1e-6);
        assert_near(after.rho_stable / rho_unit / before.rho_stable, 1, 1e-5);
        assert_near(rho_unit / after.rho_best, 1 / before.rho_best, 2e-3 / before.rho_best);
        cadmm_problem_free(moved);
    }
    gsl_rng_free(source);
    finish(r);
}
END_TEST

START_TEST(runs_that_reach_one_solution_agree_whatever_their_rho_and_tolerance) {
    run rough = converge(generate(10, 5, CADMM_DEFINITE, 1), 6, 1e-4);
    run fine = converge(generate(10, 5, CADMM_DEFINITE, 1), 20, 1e-11);
    assert_near(analyse(rough, 10).rho_stable, analyse(fine, 10).rho_stable, 1e-7);
    assert_near(radius_at(rough, 10), radius_at(fine, 10), 1e-10);
    finish(rough);
    finish(fine);
}
END_TEST

/* ---- Refusals ------------------------------------------------------------------------------ */

START_TEST(bad_arguments_are_refused) {
    cadmm_problem *problem = ball();
    cadmm_stability s = CADMM_DEFAULT_STABILITY;
    double x[] = {1, 0}, y[] = {4}, nan[] = {NAN, NAN};
    ck_assert_int_eq(cadmm_analyse_stability(problem, x, y, NULL, 0, &s), CADMM_ERROR_ARGUMENT);
    ck_assert_int_eq(cadmm_analyse_stability(problem, x, y, NULL, 9, NULL), CADMM_ERROR_ARGUMENT);
    ck_assert_int_eq(cadmm_analyse_stability(problem, nan, y, NULL, 9, &s), CADMM_ERROR_NOT_FINITE);
    assert_all_nan(s);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(more_than_a_thousand_real_variables_are_too_large) {
    static const double zeros[1002];
    cadmm_problem *problem = of_family(CADMM_BEAMFORMING, 501, 1, 1);
    cadmm_stability s = CADMM_DEFAULT_STABILITY;
    ck_assert_int_eq(cadmm_analyse_stability(problem, zeros, zeros, NULL, 1, &s),
                     CADMM_ERROR_TOO_LARGE);
    assert_all_nan(s);
    cadmm_problem_free(problem);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, the_ball_is_stable_from_8_on);
    tcase_add_loop_test(tests, the_solver_leaves_the_ball_s_minimum_below_8_and_returns_above, 0,
                        2);
    tcase_add_loop_test(tests, a_maximum_or_a_saddle_is_no_minimum_and_has_no_stable_rho, 0, 3);
    tcase_add_test(tests, an_inner_minimum_is_stable_at_every_rho_and_fastest_at_0);
    tcase_add_test(tests, a_corner_of_the_bounds_is_fastest_at_an_infinite_rho);
    tcase_add_test(tests, a_linear_programme_has_no_best_rho);
    tcase_add_loop_test(tests, a_vertex_has_the_radius_of_its_least_singular_value, 0, 4);
    tcase_add_test(tests, a_whole_number_is_a_fixed_point_until_it_rounds_to_its_neighbour);
    tcase_add_test(tests, a_degenerate_solution_has_no_verdict);
    tcase_add_test(tests, a_point_of_inflection_is_neither_a_minimum_nor_a_saddle);
    tcase_add_loop_test(tests, no_verdict_moves_with_the_origin_or_the_units, 0, KINDS - 1);
    tcase_add_test(tests, runs_that_reach_one_solution_agree_whatever_their_rho_and_tolerance);
    tcase_add_test(tests, bad_arguments_are_refused);
    tcase_add_test(tests, more_than_a_thousand_real_variables_are_too_large);
    return "stability";
}
