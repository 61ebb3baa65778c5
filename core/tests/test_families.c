/* What each family promises of its problems, and the calls that list and draw families by name. */
#include "plain.h"

#include <stdlib.h>
#include <string.h>

#define OPTIONS(...) ((const cadmm_option[]){__VA_ARGS__, {0}})

static cadmm_recipe recipe_for(const char *name, size_t n, uint64_t seed,
                               const cadmm_option *options) {
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    recipe.family_name = name;
    recipe.options = options;
    recipe.n = n;
    recipe.seed = seed;
    return recipe;
}

static cadmm_problem *drawn(cadmm_recipe recipe) {
    cadmm_problem *problem = NULL;
    OK(cadmm_generate(&problem, &recipe));
    return problem;
}

static vector start_of(const cadmm_problem *problem) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    return from_library(facts->n, facts->field, facts->x0);
}

static double violation_of_start(const cadmm_problem *problem) {
    double worst = -INFINITY;
    for (size_t i = 0; i < cadmm_problem_facts(problem)->m; i++) {
        quadratic q;
        get_constraint(problem, i, &q);
        double value = value_at(&q, start_of(problem));
        worst = fmax(worst, q.sense == CADMM_EQUAL ? fabs(value) : value);
    }
    return worst;
}

static double metric_at(const cadmm_problem *problem, const double *x) {
    double metric = NAN;
    OK(cadmm_family_measure(problem, x, &metric));
    return metric;
}

START_TEST(every_listed_family_is_drawn_as_it_says) {
    size_t count = 0;
    for (const cadmm_family_info *about; (about = cadmm_family_at(count)); count++) {
        ck_assert_ptr_null(cadmm_family_defect(about));
        for (size_t n = 1; n <= 3; n++) {
            cadmm_recipe recipe = recipe_for(about->name, n, 1, NULL);
            cadmm_problem *problem = drawn(recipe);
            const cadmm_facts *facts = cadmm_problem_facts(problem);
            size_t m = 0, rank = 0;
            double bytes = 0;
            OK(cadmm_recipe_size(&recipe, &m, &rank, &bytes));
            ck_assert(facts->n == n && facts->m == m && facts->field == about->field);
            ck_assert(!cadmm_family_takes(about, "m") || m == recipe.m);
            cadmm_problem_free(problem);
        }
    }
    ck_assert_uint_ge(count, 7);
}
END_TEST

/* A sum that changes with any bit of the problem. */
static uint64_t checksum(const cadmm_problem *problem) {
    enum { N = 4, LENGTH = 2 * N };
    struct {
        double A[N * LENGTH], b[LENGTH], c;
    } term = {0};
    uint64_t sum = 0, words[sizeof term / sizeof(uint64_t)];
    cadmm_sense sense;
    for (size_t i = 0; i < cadmm_problem_facts(problem)->m; i++) {
        OK(cadmm_problem_get_constraint(problem, i, term.A, term.b, &sense, &term.c));
        memcpy(words, &term, sizeof term);
        for (size_t j = 0; j < sizeof words / sizeof *words; j++) sum = sum * 31 + words[j];
    }
    return sum;
}

/* The sums come from the library of release e2ac7e8. They cover the constraints, whose bits do not
 * depend on LAPACK. */
START_TEST(the_first_three_families_draw_what_they_always_did) {
    static const uint64_t released[] = {0x5a65346e50f5280c, 0x076651a2c73fbbe0, 0xafddcbe29f43a1e9};
    cadmm_recipe by_number = recipe_for(NULL, 4, 7, NULL);
    by_number.family = (cadmm_family)_i;
    by_number.size = offsetof(cadmm_recipe, family_name); /* as an older program has it */
    cadmm_problem *old = drawn(by_number),
                  *named = drawn(recipe_for(cadmm_family_at((size_t)_i)->name, 4, 7, NULL));
    ck_assert_uint_eq(checksum(old), released[_i]);
    ck_assert_uint_eq(checksum(named), released[_i]);
    cadmm_problem_free(old);
    cadmm_problem_free(named);
}
END_TEST

START_TEST(a_recipe_that_names_nothing_valid_is_refused) {
    cadmm_recipe recipes[] = {
        recipe_for("unimodal", 3, 1, NULL),
        recipe_for("unimodular", 0, 1, NULL),
        recipe_for("unimodular", 3, 1, OPTIONS({"snr", 1})),
        recipe_for("small-integers", 3, 1, OPTIONS({"largest_entry", 1.5})),
        recipe_for("beampattern", 3, 1, OPTIONS({"main_lobe_degrees", 90})),
    };
    for (size_t i = 0; i < sizeof recipes / sizeof *recipes; i++) {
        cadmm_problem *problem = NULL;
        ck_assert_int_eq(cadmm_generate(&problem, &recipes[i]), CADMM_ERROR_ARGUMENT);
        ck_assert_ptr_null(problem);
    }
}
END_TEST

static bool is_small_and_whole(number value, double largest) {
    return value == round(creal(value)) && cabs(value) <= largest;
}

START_TEST(small_integers_are_small_whole_and_as_definite_as_asked) {
    enum { SEEDS = 200 };
    int on_boundary = 0, zeros = 0, entries = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        cadmm_recipe recipe = recipe_for("small-integers", 2 + seed % 2, seed, NULL);
        recipe.a0 = (cadmm_a0)_i;
        cadmm_problem *problem = drawn(recipe);
        const cadmm_facts *facts = cadmm_problem_facts(problem);
        double lowest = facts->lambda_min, highest = facts->lambda_max;
        ck_assert(_i == CADMM_DEFINITE       ? lowest >= 1
                  : _i == CADMM_SEMIDEFINITE ? lowest == 0
                  : _i == CADMM_INDEFINITE   ? lowest <= -1 && highest >= 1
                                             : highest <= -1);
        ck_assert(length(facts->n, start_of(problem)) == 0 && violation_of_start(problem) <= 0);
        quadratic q;
        get_constraint(problem, 0, &q);
        on_boundary += q.c == 0;
        for (size_t j = 0; j < q.n * q.n; j++, entries++) {
            ck_assert(is_small_and_whole(q.A[j], 2) && is_small_and_whole(q.b.at[j % q.n], 2));
            zeros += q.A[j] == 0;
        }
        cadmm_problem_free(problem);
    }
    assert_near((double)on_boundary / SEEDS, 0.5, 0.11);       /* three standard deviations */
    assert_near((double)zeros / entries, 0.3 + 0.7 / 5, 0.07); /* set to zero, or drawn as zero */
}
END_TEST

START_TEST(a_beampattern_starts_feasible_from_six_antennas_on) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        cadmm_problem *problem = drawn(recipe_for("beampattern", 6 + seed % 15, seed, NULL));
        assert_at_most(violation_of_start(problem), 0);
        assert_at_most(15, metric_at(problem, cadmm_problem_facts(problem)->x0));
        cadmm_problem_free(problem);
    }
}
END_TEST

/* One antenna alone sends the same power in every direction. */
START_TEST(a_single_antenna_attenuates_nothing) {
    cadmm_problem *problem = drawn(recipe_for("beampattern", 4, 1, NULL));
    assert_near(metric_at(problem, (double[8]){[2] = 3}), 0, 1e-12);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(without_noise_the_start_is_the_bits_and_its_opposite_has_none_right) {
    enum { N = 12 };
    cadmm_problem *problem = drawn(
        recipe_for("boolean-least-squares", N, 3, OPTIONS({"snr", 100}, {"receivers_over_n", 2})));
    double x[N];
    memcpy(x, cadmm_problem_facts(problem)->x0, sizeof x);
    ck_assert(violation_of_start(problem) == 0 && metric_at(problem, x) == 0);
    for (size_t j = 0; j < N; j++) x[j] *= -0.5;
    ck_assert(metric_at(problem, x) == N);
    cadmm_problem_free(problem);
}
END_TEST

/* With one bit and two receivers the start is the matched filter, whose error rate in real Rayleigh
 * fading is (1 − √(γ/(1 + γ)))/2 at an SNR of γ. */
START_TEST(the_snr_gives_the_textbook_error_rate) {
    enum { SEEDS = 4000 };
    double errors = 0, gamma = pow(10, 0.3);
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        cadmm_problem *problem = drawn(recipe_for("boolean-least-squares", 1, seed,
                                                  OPTIONS({"snr", 3}, {"receivers_over_n", 2})));
        errors += metric_at(problem, cadmm_problem_facts(problem)->x0);
        cadmm_problem_free(problem);
    }
    assert_near(errors / SEEDS, (1 - sqrt(gamma / (1 + gamma))) / 2, 0.014);
}
END_TEST

/* Random phases give tr A₀ on average. */
START_TEST(a_unimodular_start_is_feasible_and_better_than_random_phases) {
    for (uint64_t seed = 0; seed < 10; seed++) {
        cadmm_problem *problem = drawn(recipe_for("unimodular", 10, seed, NULL));
        quadratic q;
        get_objective(problem, &q);
        double trace = 0;
        for (size_t j = 0; j < q.n; j++) trace += creal(q.A[j * q.n + j]);
        assert_at_most(violation_of_start(problem), 1e-15);
        assert_at_most(value_at(&q, start_of(problem)), trace);
        ck_assert(cadmm_problem_facts(problem)->lambda_min == 1);
        cadmm_problem_free(problem);
    }
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, every_listed_family_is_drawn_as_it_says);
    tcase_add_loop_test(tests, the_first_three_families_draw_what_they_always_did, CADMM_RANDOM,
                        CADMM_PHASE_RETRIEVAL + 1);
    tcase_add_test(tests, a_recipe_that_names_nothing_valid_is_refused);
    tcase_add_loop_test(tests, small_integers_are_small_whole_and_as_definite_as_asked,
                        CADMM_DEFINITE, CADMM_NEGATIVE + 1);
    tcase_add_test(tests, a_beampattern_starts_feasible_from_six_antennas_on);
    tcase_add_test(tests, a_single_antenna_attenuates_nothing);
    tcase_add_test(tests, without_noise_the_start_is_the_bits_and_its_opposite_has_none_right);
    tcase_add_test(tests, the_snr_gives_the_textbook_error_rate);
    tcase_add_test(tests, a_unimodular_start_is_feasible_and_better_than_random_phases);
    return "families";
}
