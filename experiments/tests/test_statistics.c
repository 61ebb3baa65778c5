/* Intervals, against their definitions. */
#include "harness.h"

#include "support/statistics.h"

#include <gsl/gsl_randist.h>
#include <math.h>

static bounds exactly(double value) {
    return (bounds){value, value};
}

static bounds at_least(double value) {
    return (bounds){value, INFINITY};
}

/* Each end p of Wilson's interval solves (k/n − p)² = z² p (1 − p) / n. */
START_TEST(wilsons_ends_are_where_the_score_test_just_rejects) {
    estimate share = estimate_share(7, 20);
    const double ends[] = {share.low, share.high}, z = 1.959963984540054;
    ck_assert(share.low < 0.35 && share.value == 0.35 && share.high > 0.35);
    for (int i = 0; i < 2; i++)
        ck_assert_double_eq_tol(pow(0.35 - ends[i], 2), z * z * ends[i] * (1 - ends[i]) / 20,
                                1e-14);
}
END_TEST

/* Of ten values, fewer than two lie below the median with a chance of 11/1024, and fewer than three
 * with 56/1024. So the interval runs from the second to the ninth. */
START_TEST(pairing_takes_out_what_the_problems_differ_by) {
    pair pairs[10];
    for (int i = 0; i < 10; i++)
        pairs[i] = (pair){-i, exactly((i + 1) * pow(4, i)), exactly(pow(4, i))};
    estimate ratio = paired_ratio(pairs, 10);
    ck_assert_double_eq_tol(ratio.value, sqrt(5 * 6), 1e-14);
    ck_assert(ratio.low == 2 && ratio.high == 9);
    estimate difference = paired_difference(pairs, 10);
    ck_assert(difference.low == 1 * 4 && difference.high == 8 * 65536);
}
END_TEST

START_TEST(more_runs_of_the_same_seeds_do_not_narrow_an_interval) {
    pair costs[100], shares[100];
    for (int i = 0; i < 100; i++) {
        costs[i] = (pair){i % 10, exactly(i % 10 + 1), exactly(1)};
        shares[i] = (pair){i % 10, exactly(i % 10 < 7), exactly(i % 10 < 4)};
    }
    estimate once = paired_share_difference(shares, 10);
    estimate tenfold = paired_share_difference(shares, 100), ratio = paired_ratio(costs, 100);
    ck_assert(once.value == 0.3 && once.low == tenfold.low && once.high == tenfold.high);
    ck_assert(ratio.low == 2 && ratio.high == 9);
}
END_TEST

START_TEST(a_run_at_the_limit_is_not_taken_for_one_that_finished_there) {
    const struct {
        bounds setting, baseline;
        estimate ratio;
    } cases[] = {
        {exactly(10), at_least(100), {0.1, 0, 0.1}},
        {at_least(100), exactly(10), {10, 10, INFINITY}},
        {at_least(100), exactly(1000), {1, 0.1, INFINITY}}, /* a lower limit is no gain */
        {at_least(100), at_least(100), {1, 0, INFINITY}},
        {at_least(INFINITY), exactly(10), {INFINITY, INFINITY, INFINITY}},
        {at_least(INFINITY), at_least(INFINITY), {1, 0, INFINITY}},
    };
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        pair pairs[6];
        for (int i = 0; i < 6; i++) pairs[i] = (pair){i, cases[c].setting, cases[c].baseline};
        estimate found = paired_ratio(pairs, 6), expected = cases[c].ratio;
        ck_assert_msg(found.value == expected.value && found.low == expected.low &&
                          found.high == expected.high,
                      "case %zu: %g in [%g, %g]", c, found.value, found.low, found.high);
    }
}
END_TEST

START_TEST(five_seeds_have_no_interval_and_negative_values_no_ratio) {
    pair pairs[5];
    for (int i = 0; i < 5; i++) pairs[i] = (pair){i, exactly(i - 1), exactly(2)};
    estimate difference = paired_difference(pairs, 5);
    ck_assert(difference.value == -1 && isnan(difference.low) && isnan(difference.high));
    ck_assert(isnan(paired_ratio(pairs, 5).value));
}
END_TEST

/* Summed over every outcome of 30 seeds. No interval for counts covers exactly 95%. */
START_TEST(the_interval_of_two_shares_covers_their_true_difference) {
    enum { SEEDS = 30 };
    const double chances[][3] = {
        {0.01, 0.01, 0.98}, {0.1, 0.02, 0.88}, {0.3, 0.3, 0.4}, {0.6, 0.1, 0.3}, {0.9, 0.01, 0.09}};
    const double *chance = chances[_i], truth = chance[0] - chance[1];
    double covered = 0;
    for (unsigned won = 0; won <= SEEDS; won++)
        for (unsigned lost = 0; won + lost <= SEEDS; lost++) {
            pair pairs[SEEDS];
            for (unsigned i = 0; i < SEEDS; i++)
                pairs[i] = (pair){i, exactly(i < won), exactly(i >= won && i < won + lost)};
            estimate found = paired_share_difference(pairs, SEEDS);
            if (found.low <= truth && truth <= found.high)
                covered +=
                    gsl_ran_multinomial_pdf(3, chance, (unsigned[]){won, lost, SEEDS - won - lost});
        }
    ck_assert_double_gt(covered, 0.93);
}
END_TEST

/* The variance is 3.5, and Student's 97.5% point for five degrees of freedom is 2.570582. */
START_TEST(a_mean_of_symmetric_values_has_students_interval) {
    estimate mean = estimate_mean((double[]){1, 2, 3, 4, 5, 6}, 6);
    ck_assert_double_eq_tol(mean.low, 3.5 - 2.570582 * sqrt(3.5 / 6), 1e-6);
    ck_assert_double_eq_tol(mean.high, 3.5 + 2.570582 * sqrt(3.5 / 6), 1e-6);
    ck_assert_double_nan(estimate_mean((double[6]){0}, 6).high);
    ck_assert_double_eq(estimate_mean((double[6]){INFINITY}, 6).value, INFINITY);
}
END_TEST

/* Counts of errors are skewed: most are 0, and a few are large. */
START_TEST(the_interval_of_a_mean_covers_that_of_skewed_counts) {
    enum { SAMPLES = 4000, SEEDS = 30 };
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    int covered = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        double counts[SEEDS];
        for (int i = 0; i < SEEDS; i++) counts[i] = gsl_ran_geometric(random, 2.0 / 3) - 1;
        estimate mean = estimate_mean(counts, SEEDS);
        covered += 0 <= mean.low && mean.low <= 0.5 && 0.5 <= mean.high;
    }
    gsl_rng_free(random);
    ck_assert_double_eq_tol((double)covered / SAMPLES, 0.95, 0.02);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, wilsons_ends_are_where_the_score_test_just_rejects);
    tcase_add_test(tests, pairing_takes_out_what_the_problems_differ_by);
    tcase_add_test(tests, more_runs_of_the_same_seeds_do_not_narrow_an_interval);
    tcase_add_test(tests, a_run_at_the_limit_is_not_taken_for_one_that_finished_there);
    tcase_add_test(tests, five_seeds_have_no_interval_and_negative_values_no_ratio);
    tcase_add_loop_test(tests, the_interval_of_two_shares_covers_their_true_difference, 0, 5);
    tcase_add_test(tests, a_mean_of_symmetric_values_has_students_interval);
    tcase_add_test(tests, the_interval_of_a_mean_covers_that_of_skewed_counts);
    return "statistics";
}
