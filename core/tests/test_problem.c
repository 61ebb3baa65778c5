#include "plain.h"

START_TEST(a_constraint_reads_back_as_it_was_given) {
    static const double matrices[][9] = {
        {1, 2, 3, 2, -5, 0.1, 3, 0.1, 7}, /* dense */
        {0, 0, 0, 0, 3, 1, 0, 1, -3},     /* on two variables */
        {-4, 0, 2, 0, 0, 0, 2, 0, -1},    /* rank one */
        {0},
    };
    const double b[3] = {0.3, 0, -7};
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, 3, CADMM_REAL));
    for (size_t i = 0; i < 4; i++) {
        OK(cadmm_problem_add_constraint(problem, matrices[i], b, i % 3, 0.7));
        double A[9], b_again[3], c = 0;
        cadmm_sense sense = CADMM_EQUAL;
        OK(cadmm_problem_get_constraint(problem, i, A, b_again, &sense, &c));
        for (size_t j = 0; j < 9; j++)
            ck_assert(A[j] == matrices[i][j] && b_again[j % 3] == b[j % 3]);
        ck_assert(sense == i % 3 && c == 0.7);
    }
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(the_cheap_forms_mean_the_same_as_their_matrices) {
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, 3, CADMM_COMPLEX));
    OK(cadmm_problem_add_rank_one(problem, (double[]){1, 0, 0, 0, 0, 2}, NULL, CADMM_EQUAL, 1));
    OK(cadmm_problem_add_local(problem, 2, (size_t[]){0, 2}, (double[]){1, 0, 0, -2, 0, 2, 5, 0},
                               NULL, CADMM_EQUAL, 1));
    for (size_t i = 0; i < 2; i++) {
        quadratic q;
        get_constraint(problem, i, &q);
        const number expected[9] = {1, 0, -2 * I, 0, 0, 0, 2 * I, 0, i ? 5 : 4};
        for (size_t j = 0; j < 9; j++) ck_assert(q.A[j] == expected[j]);
    }
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(printed_digits_are_hermitian_enough_and_a_typo_is_not) {
    size_t row = 0, column = 0;
    ck_assert(cadmm_is_hermitian(2, CADMM_REAL, (double[]){1, 0.333333, 0.333334, 2}, NULL, NULL));
    ck_assert(cadmm_is_hermitian(2, CADMM_REAL, (double[]){0, 1e-17, -1e-17, 2}, NULL, NULL));
    ck_assert(!cadmm_is_hermitian(2, CADMM_REAL, (double[]){1e-9, 2e-9, 3e-9, 0}, NULL, NULL));
    ck_assert(
        !cadmm_is_hermitian(3, CADMM_REAL, (double[]){1e8, 0, 0, 0, 1, 2, 0, 3, 1}, &row, &column));
    ck_assert(row == 1 && column == 2);
    /* Symmetric, but not Hermitian; and a diagonal that is not real. */
    ck_assert(
        !cadmm_is_hermitian(2, CADMM_COMPLEX, (double[]){1, 0, 0, 1, 0, 1, 1, 0}, NULL, NULL));
    ck_assert(!cadmm_is_hermitian(1, CADMM_COMPLEX, (double[]){1, 1}, NULL, NULL));
}
END_TEST

START_TEST(a_refused_call_leaves_the_problem_as_it_was) {
    cadmm_problem *problem = planar_problem((double[]){2, 0, 3, 0, 0}, 1, 1);
    const double skew[] = {0, 1, -1, 0}, not_a_number[] = {NAN, 0, 0, 0};
    const cadmm_sense less = CADMM_LESS_EQUAL;
    ck_assert_int_eq(cadmm_problem_set_objective(problem, skew, NULL), CADMM_ERROR_NOT_HERMITIAN);
    ck_assert_int_eq(cadmm_problem_set_objective(problem, NULL, not_a_number),
                     CADMM_ERROR_NOT_FINITE);
    ck_assert_int_eq(cadmm_problem_set_start(problem, not_a_number), CADMM_ERROR_NOT_FINITE);
    ck_assert_int_eq(cadmm_problem_set_bounds(problem, not_a_number, NULL, NULL),
                     CADMM_ERROR_NOT_FINITE);
    ck_assert_int_eq(cadmm_problem_add_constraint(problem, not_a_number, NULL, less, 0),
                     CADMM_ERROR_NOT_FINITE);
    ck_assert_int_eq(cadmm_problem_add_constraint(problem, NULL, NULL, less, INFINITY),
                     CADMM_ERROR_NOT_FINITE);
    ck_assert_int_eq(cadmm_problem_add_constraint(problem, NULL, NULL, 7, 0), CADMM_ERROR_ARGUMENT);
    ck_assert_int_eq(
        cadmm_problem_add_local(problem, 1, (size_t[]){2}, (double[]){1}, NULL, less, 0),
        CADMM_ERROR_ARGUMENT);
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    ck_assert(facts->m == 0 && facts->lambda_min == 2 && facts->lambda_max == 3 &&
              facts->x0[0] == 1);
    cadmm_problem_free(problem);
}
END_TEST

static bool same_entries(size_t count, const number *a, const number *b) {
    for (size_t j = 0; j < count; j++)
        if (a[j] != b[j]) return false;
    return true;
}

static bool same_term(const quadratic *q, const quadratic *r) {
    return same_entries(q->n * q->n, q->A, r->A) && same_entries(q->n, q->b.at, r->b.at) &&
           q->c == r->c;
}

START_TEST(one_seed_gives_the_same_draws_at_every_m_and_a0) {
    cadmm_problem *small = generate(10, 5, CADMM_INDEFINITE, 3), *large = generate(10, 20, _i, 3);
    quadratic q, r;
    for (size_t i = 0; i < 5; i++) {
        get_constraint(small, i, &q);
        get_constraint(large, i, &r);
        ck_assert(same_term(&q, &r));
    }
    get_objective(small, &q);
    get_objective(large, &r);
    double lowest = 0, highest = 0;
    extreme_eigenvalues(&q, &lowest, &highest);
    ck_assert(lowest < 0 && highest > 0);
    const double shifts[] = {[CADMM_DEFINITE] = 1 - lowest,
                             [CADMM_SEMIDEFINITE] = -lowest,
                             [CADMM_INDEFINITE] = 0,
                             [CADMM_NEGATIVE] = -1 - highest};
    for (size_t j = 0; j < 100; j++)
        assert_near(cabs(r.A[j] - q.A[j] - (j % 11 ? 0 : shifts[_i])), 0, 1e-13);
    assert_near(cadmm_problem_facts(large)->lambda_min, lowest + shifts[_i], 1e-13);
    assert_near(cadmm_problem_facts(large)->lambda_max, highest + shifts[_i], 1e-13);
    cadmm_problem_free(small);
    cadmm_problem_free(large);
}
END_TEST

START_TEST(every_64_bit_seed_has_a_stream_of_its_own) {
    /* GSL's own generators would confuse 0 with 4357 or 1, and drop the upper half. */
    static const uint64_t seeds[] = {0,          1,         4357, 1ULL << 32, (1ULL << 32) + 1,
                                     1ULL << 63, UINT64_MAX};
    enum { COUNT = sizeof seeds / sizeof *seeds };
    double first[2 * COUNT];
    for (size_t j = 0; j < COUNT; j++) {
        cadmm_problem *problem = generate(2, 1, CADMM_DEFINITE, seeds[j]);
        first[j] = cadmm_problem_facts(problem)->x0[0];
        cadmm_problem_free(problem);
        double start[4];
        cadmm_random_point(2, CADMM_COMPLEX, seeds[j], start);
        first[COUNT + j] = start[0];
    }
    for (size_t j = 0; j < (size_t)2 * COUNT; j++)
        for (size_t l = 0; l < j; l++) ck_assert(first[j] != first[l]);
}
END_TEST

/* Each mean is of 4,000 draws with a deviation of 1 at most, so 0.07 is over four standard errors.
 */
START_TEST(the_draws_have_the_paper_s_distributions) {
    enum { SEEDS = 4000 };
    double x = 0, b = 0, diagonal = 0, off_diagonal = 0, slack = 0, correlation = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        cadmm_problem *problem = generate(2, 2, CADMM_INDEFINITE, seed);
        vector x0 = from_library(2, CADMM_COMPLEX, cadmm_problem_facts(problem)->x0);
        quadratic q, r;
        get_constraint(problem, 0, &q);
        get_constraint(problem, 1, &r);
        assert_at_most(value_at(&q, x0), 0);
        x += pow(cabs(x0.at[1]), 2) / SEEDS;
        b += pow(cabs(q.b.at[0]), 2) / SEEDS;
        diagonal += pow(cabs(q.A[0]), 2) / SEEDS;
        off_diagonal += pow(cabs(q.A[1]), 2) / SEEDS;
        slack -= value_at(&q, x0) / SEEDS;
        correlation += creal(q.A[0] * r.A[0]) / SEEDS;
        cadmm_problem_free(problem);
    }
    assert_near(x, 1, 0.07);
    assert_near(b, 1, 0.07);
    assert_near(diagonal, 0.5, 0.05);
    assert_near(off_diagonal, 0.5, 0.035);
    assert_near(slack, sqrt(2 / M_PI), 0.04);
    assert_near(correlation, 0, 0.035);
}
END_TEST

static cadmm_problem *of_family(cadmm_family family, size_t m, uint64_t seed) {
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    recipe.family = family;
    recipe.m = m;
    recipe.seed = seed;
    cadmm_problem *problem = NULL;
    OK(cadmm_generate(&problem, &recipe));
    return problem;
}

START_TEST(beamforming_starts_on_the_edge_of_the_feasible_set) {
    cadmm_problem *problem = of_family(CADMM_BEAMFORMING, 20, 1);
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    double worst = -INFINITY;
    for (size_t i = 0; i < facts->m; i++) {
        quadratic q;
        get_constraint(problem, i, &q);
        ck_assert(q.c == -1);
        worst = fmax(worst, value_at(&q, from_library(facts->n, facts->field, facts->x0)));
    }
    ck_assert(worst <= 0 && worst > -1e-6 && facts->lambda_min == 1 && facts->lambda_max == 1);
    cadmm_problem_free(problem);
}
END_TEST

/* 2n − 1 real unknowns: n measurements cannot fix them, and 6n do. */
START_TEST(phase_retrieval_recovers_the_signal_given_enough_measurements) {
    for (uint64_t seed = 0; seed < 10; seed++) {
        bool enough = seed % 2;
        cadmm_problem *problem = of_family(CADMM_PHASE_RETRIEVAL, enough ? 60 : 10, seed);
        cadmm_solver *solver = NULL;
        const cadmm_result *result = solve(problem, with_rho(1, 20000, 1e-10), &solver);
        ck_assert(enough ? result->recovery_error < 1e-6 : result->recovery_error > 0.1);
        /* With A₀ = 0, Σdᵢ = 0: no C exists, and neither does a bound on ρ. */
        ck_assert(isinf(result->c_max) && isnan(result->rho_paper) && isnan(result->rho_safe));
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, a_constraint_reads_back_as_it_was_given);
    tcase_add_test(tests, the_cheap_forms_mean_the_same_as_their_matrices);
    tcase_add_test(tests, printed_digits_are_hermitian_enough_and_a_typo_is_not);
    tcase_add_test(tests, a_refused_call_leaves_the_problem_as_it_was);
    tcase_add_loop_test(tests, one_seed_gives_the_same_draws_at_every_m_and_a0, CADMM_DEFINITE,
                        CADMM_NEGATIVE + 1);
    tcase_add_test(tests, every_64_bit_seed_has_a_stream_of_its_own);
    tcase_add_test(tests, the_draws_have_the_paper_s_distributions);
    tcase_add_test(tests, beamforming_starts_on_the_edge_of_the_feasible_set);
    tcase_add_test(tests, phase_retrieval_recovers_the_signal_given_enough_measurements);
    return "problem";
}
