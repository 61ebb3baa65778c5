#include "families.h"

static cadmm_certificate *certified(const cadmm_problem *problem, const cadmm_sdr_settings *how) {
    cadmm_certificate *proof = NULL;
    OK(cadmm_certify_problem(problem, how, &proof));
    return proof;
}

/* Frees the problem. */
static void assert_relaxation_is(cadmm_problem *problem, double value) {
    cadmm_certificate *proof = certified(problem, NULL);
    ck_assert(proof->verdict == CADMM_VERDICT_BOUNDED && proof->sdr_status == CADMM_SDR_SOLVED);
    assert_near(proof->lower_bound, value, 1e-6 * fabs(value));
    assert_at_most(proof->lower_bound, value + (proof->exact ? 0 : 1e-12));
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}

START_TEST(nine_in_ten_of_the_paper_s_problems_are_proven_optimal) {
    int proven = 0;
    for (uint64_t seed = 1; seed <= 500; seed++) {
        cadmm_problem *problem = generate(10, 5, CADMM_DEFINITE, seed);
        cadmm_solver *solver = NULL;
        const cadmm_result *result = solve(problem, with_rho(12, 10000, 1e-8), &solver);
        proven += result->proven_optimal && result->exact;
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
    ck_assert_int_ge(proven, 450);
}
END_TEST

START_TEST(at_most_one_random_problem_in_twenty_is_open_and_none_has_both_certificates) {
    static const size_t sizes[] = {3, 5, 10}, counts[] = {2, 5, 10, 15, 20, 30, 40, 50};
    enum { PROBLEMS = 3 * 8 * 4 * 20 };
    int open = 0, both = 0;
    for (size_t index = 0; index < PROBLEMS; index++) {
        cadmm_problem *problem =
            generate(sizes[index % 3], counts[index / 3 % 8], index / 24 % 4, 1 + index / 96);
        cadmm_certificate *proof = certified(problem, NULL);
        double ray[20], origin[20];
        bool found = false;
        if (proof->verdict == CADMM_VERDICT_BOUNDED)
            OK(cadmm_find_ray(problem, cadmm_problem_facts(problem)->x0, ray, origin, &found));
        both += found || proof->verdict == CADMM_VERDICT_INFEASIBLE; /* x₀ is feasible */
        open += proof->verdict == CADMM_VERDICT_OPEN;
        cadmm_certificate_free(proof);
        cadmm_problem_free(problem);
    }
    ck_assert_int_le(open, PROBLEMS / 20);
    ck_assert_int_eq(both, 0);
}
END_TEST

START_TEST(burer_and_anstreicher_s_example_has_a_gap_of_a_quarter) {
    cadmm_problem *problem = planar_problem((double[]){-4, 1, -2, -0.5, -0.5}, 0, 0);
    planar_constraint(problem, UNIT_DISC, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){3, 0, 1, 0, 0, 2}, CADMM_LESS_EQUAL);
    assert_relaxation_is(problem, -4.25);
}
END_TEST

/* x₁² − x₁ is 0 at 0 and 1, and −¼ between them. −x₂² is −9 at the end of [−1, 3]. */
START_TEST(a_box_bounds_a_concave_term_and_a_binary_stays_at_its_ends) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, -1, 0.5, 0}, 0, 0);
    OK(cadmm_problem_set_bounds(problem, (double[]){0, -1}, (double[]){1, 3}, (bool[]){_i, false}));
    assert_relaxation_is(problem, _i ? -9 : -9.25);
}
END_TEST

/* x₁ + x₂ with 0.1x₁ + 0.3x₂ ≥ 1 and 0.3x₁ + 0.1x₂ ≥ 1 is least at (2.5, 2.5), with y = (2.5, 2.5).
 */
static cadmm_problem *linear_programme(double lower) {
    cadmm_problem *problem = planar_problem((double[]){0, 0, 0, -0.5, -0.5}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, -0.05, -0.15, 1}, CADMM_GREATER_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, -0.15, -0.05, 1}, CADMM_GREATER_EQUAL);
    OK(cadmm_problem_set_bounds(problem, (double[]){lower, lower}, NULL, NULL));
    return problem;
}

static const double LOWER_LIMITS[] = {0, -1e20, -INFINITY};

START_TEST(a_linear_programme_is_its_own_relaxation) {
    assert_relaxation_is(linear_programme(LOWER_LIMITS[_i]), 5);
}
END_TEST

START_TEST(rough_multipliers_prove_a_linear_programme_s_vertex_and_no_other_point) {
    cadmm_problem *problem = linear_programme(LOWER_LIMITS[_i]);
    const double y[] = {2.5001, 2.4998};
    const double points[][2] = {{2.5 - 1e-9, 2.5}, {2.5, 2.50002}, {2.4, 2.6}};
    for (int k = 0; k < 3; k++) {
        cadmm_certificate *proof = NULL;
        OK(cadmm_certify_point(problem, points[k], y, NULL, NULL, &proof));
        ck_assert_int_eq(proof->proven_optimal, k == 0);
        assert_near(proof->lower_bound, 5, 1e-9);
        cadmm_certificate_free(proof);
    }
    cadmm_problem_free(problem);
}
END_TEST

/* x₁ + x₂ − 5 is 0 at the same vertex, where no gap is small beside it. */
START_TEST(a_minimum_of_zero_is_proven_at_its_vertex) {
    cadmm_problem *problem = linear_programme(LOWER_LIMITS[_i]);
    OK(cadmm_problem_set_constant(problem, -5));
    cadmm_certificate *proof = NULL;
    OK(cadmm_certify_point(problem, (double[]){2.5, 2.5}, (double[]){2.5001, 2.4998}, NULL, NULL,
                           &proof));
    ck_assert(proof->proven_optimal);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* 5u₁² + 2u₁u₂ + 2u₂² + u₂ on u₂ ≥ 0 is least at u = 0, wherever that lies. */
START_TEST(a_minimum_of_zero_on_a_limit_is_proven_at_the_origin_as_elsewhere) {
    double centre = _i; /* u = x − (centre, 0) */
    cadmm_problem *problem = planar_problem((double[]){5, 1, 2, 5 * centre, centre - 0.5}, 0, 0);
    OK(cadmm_problem_set_constant(problem, 5 * centre * centre));
    OK(cadmm_problem_set_bounds(problem, (double[]){-INFINITY, 0}, NULL, NULL));
    cadmm_certificate *proof = NULL;
    OK(cadmm_certify_point(problem, (double[]){centre + 1e-14, 0}, NULL, (double[]){0, -1 - 1e-12},
                           NULL, &proof));
    ck_assert(proof->proven_optimal);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* (0.1x₁ + 0.3x₂)² is singular only up to the rounding of its entries. */
START_TEST(a_bound_that_takes_round_off_for_zero_is_not_exact) {
    cadmm_problem *problem = planar_problem((double[]){0.01, 0.03, 0.09 + _i, 0.1, 0.3}, 0, 0);
    cadmm_certificate *proof = NULL;
    OK(cadmm_certify_point(problem, (double[]){10, 0}, NULL, NULL, NULL, &proof));
    ck_assert(proof->proven_optimal && proof->exact == _i);
    assert_near(proof->lower_bound, -1, 1e-9);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* With u = x − (10⁶, 10⁶), ‖u − (3, 1)‖² on (3u₁ + u₂)² ≤ 25 is least at u = (1.5, 0.5). */
START_TEST(a_constraint_of_rank_one_keeps_its_digits_far_from_the_origin) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 1e6 + 3, 1e6 + 1}, 0, 0);
    OK(cadmm_problem_set_constant(problem, 2e12 + 8e6 + 10));
    planar_constraint(problem, (double[]){9, 3, 1, 12e6, 4e6, 25 - 16e12}, CADMM_LESS_EQUAL);
    double bound = NAN;
    OK(cadmm_lower_bound(problem, (double[]){0.1}, NULL, &bound));
    assert_near(bound + (2e12 + 8e6 + 10), 2.5, 1e-3); /* four units in the last place */
    cadmm_problem_free(problem);
}
END_TEST

/* With u = (2⁻³⁰x₁, 2³⁰x₂), −u₁ on the unit disc is least at (1, 0), well inside u₂ ≤ ½. */
START_TEST(very_unequal_units_and_a_slack_constraint_do_not_cost_a_proof) {
    cadmm_problem *problem = planar_problem((double[]){0, 0, 0, 0x1p-31, 0}, 0, 0);
    planar_constraint(problem, (double[]){0x1p-60, 0, 0x1p60, 0, 0, 1}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, 0, -0x1p29, 0.5}, CADMM_LESS_EQUAL);
    const double x[] = {0x1p30 * (1 + 1e-12), 0};
    cadmm_certificate *proof = NULL;
    OK(cadmm_certify_point(problem, x, (double[]){0.5, 0}, NULL, NULL, &proof));
    ck_assert(proof->proven_optimal && proof->exact);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* −4u₁² + u₂² on the unit disc, with u = x − (10⁵, 0). Just past y = 4, A(y)'s least eigenvalue is
 * round-off, but not so its product with the square of the distance. */
START_TEST(an_eigenvalue_taken_for_zero_does_not_raise_a_bound_far_from_the_origin) {
    cadmm_problem *problem = planar_problem((double[]){-4, 0, 1, -4e5, 0}, 0, 0);
    planar_constraint(problem, (double[]){1, 0, 1, 1e5, 0, 1 - 1e10}, CADMM_LESS_EQUAL);
    OK(cadmm_problem_set_constant(problem, -4e10));
    cadmm_certificate *proof = NULL;
    OK(cadmm_certify_point(problem, (double[]){1e5 + 1, 0}, (double[]){4 + _i * 0x1p-49}, NULL,
                           NULL, &proof));
    ck_assert(proof->lower_bound - 4e10 <= -4 && proof->lower_bound - 4e10 > -4.001);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* (x₁ + x₂)² − 2·10⁻⁶(x₁ − x₂) has no minimum, and multipliers that cancel must not hide that. */
START_TEST(huge_multipliers_do_not_turn_a_slope_into_round_off) {
    cadmm_problem *problem = planar_problem((double[]){1, 1, 1, 1e-6, -1e-6}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, 1, 1, 0}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, 1, 1, 0}, CADMM_GREATER_EQUAL);
    cadmm_certificate *proof = NULL;
    OK(cadmm_certify_point(problem, NULL, (double[]){1e12, 1e12}, NULL, NULL, &proof));
    ck_assert_int_eq(proof->verdict, CADMM_VERDICT_OPEN);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* x₁² − 10⁻²⁰x₂² ≤ −1 holds from x₂ = 10¹⁰ on. With an entry off the diagonal, the small eigenvalue
 * is lost, but the run still may not call the set empty. */
START_TEST(a_set_that_is_only_far_away_is_not_empty) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0, 0}, 0, 1);
    planar_constraint(problem, (double[]){1, _i * 1e-11, -1e-20, 0, 0, -1}, CADMM_LESS_EQUAL);
    double z[2];
    cadmm_error error = cadmm_project(problem, 0, (double[]){0, 1}, z, NULL);
    ck_assert_int_eq(error, _i ? CADMM_ERROR_FACTORISATION : CADMM_OK);
    if (!error) assert_near(z[1], 1e10, 1);
    cadmm_solver *solver = NULL;
    ck_assert_int_ne(solve(problem, with_rho(1, 5, 0), &solver)->status, CADMM_INFEASIBLE);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(limits_with_no_whole_number_between_them_are_infeasible) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0, 0}, 0, 0);
    OK(cadmm_problem_set_bounds(problem, (double[]){0.2, 0}, (double[]){0.8, 1}, (bool[]){1, 0}));
    cadmm_certificate *proof = certified(problem, NULL);
    ck_assert(proof->verdict == CADMM_VERDICT_INFEASIBLE && proof->exact);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* |x − (a, a)|² = 1 and 4. The multipliers that show it cancel the two matrices. */
START_TEST(concentric_circles_have_no_common_point_wherever_they_lie) {
    double a = (double[]){0, 8, 1024, 131072}[_i];
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, a, a}, a, a);
    planar_constraint(problem, (double[]){1, 0, 1, a, a, 1 - 2 * a * a}, CADMM_EQUAL);
    planar_constraint(problem, (double[]){1, 0, 1, a, a, 4 - 2 * a * a}, CADMM_EQUAL);
    cadmm_certificate *proof = certified(problem, NULL);
    ck_assert_int_eq(proof->verdict, CADMM_VERDICT_INFEASIBLE);
    ck_assert_int_eq(proof->sdr_status, CADMM_SDR_SOLVED);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

static bool count_down(void *left) {
    return --*(int *)left >= 0;
}

/* −x₁² − 2x₂² on [−1, 1]² is least at −3. */
START_TEST(a_relaxation_that_is_cut_short_says_so_and_still_bounds_a_box) {
    cadmm_problem *problem = planar_problem((double[]){-1, 0, -2, 0, 0}, 0, 0);
    OK(cadmm_problem_set_bounds(problem, (double[]){-1, -1}, (double[]){1, 1}, NULL));
    int left = _i;
    cadmm_sdr_settings how = CADMM_DEFAULT_SDR_SETTINGS;
    how.keep_going = count_down;
    how.context = &left;
    if (_i == 3) how.max_flops = 1;
    cadmm_certificate *proof = certified(problem, &how);
    ck_assert_int_eq(proof->sdr_status, _i == 3 ? CADMM_SDR_TOO_LARGE : CADMM_SDR_STOPPED);
    ck_assert_int_eq(left, _i == 3 ? 3 : -1);
    ck_assert(proof->lower_bound <= -3 && proof->lower_bound > -4.01);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* As dense matrices, its rows would need more operations than are allowed. */
START_TEST(beamforming_with_500_antennas_is_not_too_large_for_the_relaxation) {
    cadmm_problem *problem = of_family(CADMM_BEAMFORMING, 500, 100, 1);
    int left = 0;
    cadmm_sdr_settings how = CADMM_DEFAULT_SDR_SETTINGS;
    how.keep_going = count_down;
    how.context = &left;
    cadmm_certificate *proof = certified(problem, &how);
    ck_assert_int_eq(proof->sdr_status, CADMM_SDR_STOPPED);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
}
END_TEST

/* With two users the relaxation is tight, so A(y) is singular at the minimum. The quick search for
 * negative curvature, which only larger problems get, must not mistake that for indefinite. */
START_TEST(a_singular_lagrangian_of_a_large_problem_still_proves_its_minimum) {
    cadmm_problem *problem = of_family(CADMM_BEAMFORMING, 40, 2, 1 + (uint64_t)_i);
    cadmm_solver *solver = NULL;
    ck_assert(solve(problem, with_rho(10, 100000, 1e-9), &solver)->proven_optimal);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(a_bound_that_was_proven_is_forgotten_when_the_problem_changes) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0, 0}, 2, 1);
    planar_constraint(problem, UNIT_DISC, CADMM_GREATER_EQUAL);
    cadmm_certificate_free(certified(problem, NULL));
    OK(cadmm_problem_set_objective(problem, (double[]){-1, 0, 0, 1}, NULL));
    cadmm_solver *solver = NULL;
    ck_assert_int_eq(solve(problem, with_rho(5, 500, 1e-8), &solver)->boundedness, CADMM_UNBOUNDED);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, nine_in_ten_of_the_paper_s_problems_are_proven_optimal);
    tcase_add_test(tests,
                   at_most_one_random_problem_in_twenty_is_open_and_none_has_both_certificates);
    tcase_add_test(tests, burer_and_anstreicher_s_example_has_a_gap_of_a_quarter);
    tcase_add_loop_test(tests, a_box_bounds_a_concave_term_and_a_binary_stays_at_its_ends, 0, 2);
    tcase_add_loop_test(tests, a_linear_programme_is_its_own_relaxation, 0, 3);
    tcase_add_loop_test(
        tests, rough_multipliers_prove_a_linear_programme_s_vertex_and_no_other_point, 0, 3);
    tcase_add_loop_test(tests, a_minimum_of_zero_is_proven_at_its_vertex, 0, 3);
    tcase_add_loop_test(tests, a_minimum_of_zero_on_a_limit_is_proven_at_the_origin_as_elsewhere, 0,
                        2);
    tcase_add_loop_test(tests, a_bound_that_takes_round_off_for_zero_is_not_exact, 0, 2);
    tcase_add_test(tests, a_constraint_of_rank_one_keeps_its_digits_far_from_the_origin);
    tcase_add_test(tests, very_unequal_units_and_a_slack_constraint_do_not_cost_a_proof);
    tcase_add_loop_test(
        tests, an_eigenvalue_taken_for_zero_does_not_raise_a_bound_far_from_the_origin, 0, 8);
    tcase_add_test(tests, huge_multipliers_do_not_turn_a_slope_into_round_off);
    tcase_add_loop_test(tests, a_set_that_is_only_far_away_is_not_empty, 0, 2);
    tcase_add_test(tests, limits_with_no_whole_number_between_them_are_infeasible);
    tcase_add_loop_test(tests, concentric_circles_have_no_common_point_wherever_they_lie, 0, 4);
    tcase_add_loop_test(tests, a_relaxation_that_is_cut_short_says_so_and_still_bounds_a_box, 0, 4);
    tcase_add_test(tests, beamforming_with_500_antennas_is_not_too_large_for_the_relaxation);
    tcase_add_loop_test(tests, a_singular_lagrangian_of_a_large_problem_still_proves_its_minimum, 0,
                        5);
    tcase_add_test(tests, a_bound_that_was_proven_is_forgotten_when_the_problem_changes);
    return "certificates";
}
