/* The relaxation's bound, against another solver's. */
#include "../bench/csdp.h"
#include "harness.h"

#include <math.h>

static bool has_csdp(void) {
    return RUN("sh", "-c", "command -v csdp").status == 0;
}

/* Frees the problem. Returns whether it has a bound. */
static bool compare_with_csdp(cadmm_problem *problem) {
    cadmm_certificate *proof = NULL;
    ck_assert_int_eq(cadmm_certify_problem(problem, NULL, &proof), CADMM_OK);
    csdp_answer peer = csdp_solve(problem);
    ck_assert_msg(peer.solved, "csdp failed");
    ck_assert_int_eq(proof->sdr_status, CADMM_SDR_SOLVED);
    bool bounded = !isnan(peer.bound);
    ck_assert_int_eq(proof->verdict == CADMM_VERDICT_BOUNDED, bounded);
    if (bounded) ck_assert_double_eq_tol(proof->lower_bound, peer.bound, 1e-5 * fabs(peer.bound));
    if (bounded) ck_assert(proof->exact);
    cadmm_certificate_free(proof);
    cadmm_problem_free(problem);
    return bounded;
}

static cadmm_problem *generated(cadmm_family family, cadmm_a0 a0, size_t n, size_t m) {
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    recipe.family = family;
    recipe.a0 = a0;
    recipe.n = n;
    recipe.m = m;
    recipe.seed = m;
    cadmm_problem *problem = NULL;
    ck_assert_int_eq(cadmm_generate(&problem, &recipe), CADMM_OK);
    return problem;
}

START_TEST(random_problems_have_csdp_s_bound_or_none) {
    SKIP_UNLESS(has_csdp(), "csdp is not installed");
    int bounded = 0;
    for (size_t m = 10; m <= 50; m += 10)
        bounded += compare_with_csdp(generated(CADMM_RANDOM, _i, 5, m));
    bounded += compare_with_csdp(generated(CADMM_RANDOM, _i, 10, 110));
    ck_assert_int_ge(bounded, 2);
}
END_TEST

START_TEST(beamforming_has_csdp_s_bound) {
    SKIP_UNLESS(has_csdp(), "csdp is not installed");
    ck_assert(compare_with_csdp(generated(CADMM_BEAMFORMING, CADMM_DEFINITE, 10, 20)));
}
END_TEST

START_TEST(a_max_cut_of_a_hundred_nodes_has_csdp_s_bound) {
    SKIP_UNLESS(has_csdp(), "csdp is not installed");
    ck_assert(compare_with_csdp(random_max_cut(100, _i)));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, random_problems_have_csdp_s_bound_or_none, 0, CADMM_NEGATIVE + 1);
    tcase_add_test(tests, beamforming_has_csdp_s_bound);
    tcase_add_loop_test(tests, a_max_cut_of_a_hundred_nodes_has_csdp_s_bound, 0, 3);
    return "csdp";
}
