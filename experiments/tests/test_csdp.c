/* The relaxation's bound, against another solver's. */
#include "../bench/csdp.h"
#include "harness.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

static bool has_csdp(void) {
    return RUN("sh", "-c", "command -v csdp").status == 0;
}

/* Frees the problem. Returns whether it has a bound. */
static bool compare_with_csdp(cadmm_problem *problem) {
    cadmm_certificate *proof = NULL;
    ck_assert_int_eq(cadmm_certify_problem(problem, NULL, &proof), CADMM_OK);
    csdp_answer peer = csdp_solve(problem, false);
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

/* Rows of rank one, of few entries and of many, with a linear part or not, in one program. */
START_TEST(rows_of_every_form_together_have_csdp_s_bound) {
    SKIP_UNLESS(has_csdp(), "csdp is not installed");
    enum { N = 20 };
    cadmm_problem *problem = generated(CADMM_RANDOM, CADMM_DEFINITE, N, 3);
    for (uint64_t i = 0; i < 80; i++) {
        double ab[4 * N], *b = ab + (ptrdiff_t)2 * N;
        cadmm_random_point((size_t)2 * N, CADMM_COMPLEX, i, ab);
        cadmm_sense sense = i % 4 ? CADMM_GREATER_EQUAL : CADMM_LESS_EQUAL;
        ck_assert(!cadmm_problem_add_rank_one(problem, ab, i % 3 ? b : NULL, sense, 50));
        if (i % 10 == 0) ck_assert(!cadmm_problem_add_constraint(problem, NULL, b, CADMM_EQUAL, 1));
    }
    for (size_t j = 0; j < 3; j++)
        ck_assert(!cadmm_problem_add_local(problem, 1, &j, (double[]){1, 0}, NULL, CADMM_EQUAL, 2));
    ck_assert(compare_with_csdp(problem));
}
END_TEST

/* ---- Linear objectives with non-convex rows, where the dual seldom has an interior ----------- */

enum { MAX_N = 6, TRIALS = 80 };

/* In the third kind every other row is convex in some of the variables. */
typedef enum { DENSE, SPARSE, PARTLY_CONVEX, RANK_ONE, KINDS } row_kind;

static size_t below(gsl_rng *source, size_t limit) {
    return gsl_rng_uniform_int(source, limit);
}

static void draw_matrix(gsl_rng *source, row_kind kind, bool odd, size_t n, double *A) {
    double a[MAX_N];
    size_t convex = 1 + below(source, n - 1);
    for (size_t j = 0; j < n; j++) {
        a[j] = gsl_ran_ugaussian(source);
        for (size_t k = 0; k <= j; k++) {
            double entry = gsl_ran_ugaussian(source);
            if (kind == SPARSE && below(source, n * n) >= 4) entry = 0;
            if (kind == PARTLY_CONVEX && !odd) entry = j == k && j < convex ? 1 + fabs(entry) : 0;
            if (kind == RANK_ONE) entry = (odd ? 1 : -1) * a[j] * a[k];
            A[j * n + k] = A[k * n + j] = entry;
        }
    }
}

/* Adds a constraint that holds at x with a slack of 1. */
static void add_row(cadmm_problem *problem, const double *A, const double *b, const double *x) {
    size_t n = cadmm_problem_facts(problem)->n;
    double c = 1;
    for (size_t j = 0; j < n; j++) {
        c -= 2 * b[j] * x[j];
        for (size_t k = 0; A && k < n; k++) c += A[j * n + k] * x[j] * x[k];
    }
    ck_assert(!cadmm_problem_add_constraint(problem, A, b, CADMM_LESS_EQUAL, c));
}

static double bound_of(const cadmm_problem *problem, cadmm_sdr_status *status) {
    cadmm_certificate *proof = NULL;
    ck_assert_int_eq(cadmm_certify_problem(problem, NULL, &proof), CADMM_OK);
    double bound = proof->lower_bound;
    *status = proof->sdr_status;
    cadmm_certificate_free(proof);
    return bound;
}

/* A box around x that is written as linear rows, since bounds would give the dual an interior. */
static cadmm_problem *linear_programme(gsl_rng *source, size_t n, double *x) {
    cadmm_problem *problem = NULL;
    double b[MAX_N] = {0};
    for (size_t j = 0; j < n; j++) {
        x[j] = gsl_ran_ugaussian(source);
        b[j] = gsl_ran_ugaussian(source);
    }
    ck_assert(!cadmm_problem_create(&problem, n, CADMM_REAL));
    ck_assert(!cadmm_problem_set_objective(problem, NULL, b));
    for (size_t j = 0; j < 2 * n; j++) {
        memset(b, 0, sizeof b);
        b[j / 2] = j % 2 ? 0.5 : -0.5;
        add_row(problem, NULL, b, x);
    }
    for (size_t j = 0; j < n; j++) b[j] = gsl_ran_ugaussian(source);
    add_row(problem, NULL, b, x);
    return problem;
}

START_TEST(non_convex_rows_give_csdp_s_bound_and_no_less_than_the_linear_rows) {
    SKIP_UNLESS(has_csdp(), "csdp is not installed");
    gsl_rng *source = gsl_rng_alloc(gsl_rng_mt19937);
    int solved = 0, raised = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        size_t n = 2 + below(source, MAX_N - 1), rows = 1 + below(source, 5);
        double x[MAX_N] = {0}, A[MAX_N * MAX_N] = {0}, b[MAX_N] = {0};
        cadmm_sdr_status status = CADMM_SDR_NOT_RUN;
        cadmm_problem *problem = linear_programme(source, n, x);
        double linear = bound_of(problem, &status);
        for (size_t i = 0; i < rows; i++) {
            draw_matrix(source, _i, i % 2, n, A);
            for (size_t j = 0; j < n; j++) b[j] = below(source, 2) ? gsl_ran_ugaussian(source) : 0;
            add_row(problem, A, b, x);
        }
        double bound = bound_of(problem, &status), tolerance = 1e-5 * (1 + fabs(linear));
        double peer = csdp_solve(problem, false).bound;
        ck_assert_msg(bound >= linear - tolerance && bound <= peer + tolerance &&
                          (bound >= peer - tolerance || status == CADMM_SDR_STALLED),
                      "trial %d: %.9g, linear rows %.9g, csdp %.9g", trial, bound, linear, peer);
        solved += status == CADMM_SDR_SOLVED;
        raised += bound > linear + tolerance;
        cadmm_problem_free(problem);
    }
    ck_assert_int_ge(solved, TRIALS - 2);
    ck_assert_int_ge(raised, 3);
    gsl_rng_free(source);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, random_problems_have_csdp_s_bound_or_none, 0, CADMM_NEGATIVE + 1);
    tcase_add_test(tests, beamforming_has_csdp_s_bound);
    tcase_add_loop_test(tests, a_max_cut_of_a_hundred_nodes_has_csdp_s_bound, 0, 3);
    tcase_add_test(tests, rows_of_every_form_together_have_csdp_s_bound);
    tcase_add_loop_test(tests, non_convex_rows_give_csdp_s_bound_and_no_less_than_the_linear_rows,
                        0, KINDS);
    return "csdp";
}
