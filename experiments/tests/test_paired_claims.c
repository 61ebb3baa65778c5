/* Claims that compare two settings, and the table `paired`. */
#include "harness.h"
#include "support/memory.h"

/* Eight seeds, each with two sizes of problem, two ρ, and a limit that no run meets or every run
 * does. */
static outcome compare(const char *keys) {
    put_file("pairs.ini", text("[problem]\nn = 2, 3\nm = 1\nseed = 1..8\n[solver]\nrho = 20, 40\n"
                               "max_iterations = 2, 100000\n[record]\ntrace = none\n[claim it]\n%s",
                               keys));
    succeeded(CADMM("run", "pairs.ini", "--no-plots"));
    return CADMM("claims");
}

#define LONG_RUNS_AT(rho) "max_iterations > 2 AND rho = " #rho "\n"

/* The interval for the median of eight values runs from the least to the largest. */
static const struct {
    const char *keys, *evidence;
} comparisons[] = {
    {"compare = rho * seed\nsetting = " LONG_RUNS_AT(40) "baseline = " LONG_RUNS_AT(
         20) "sql = SELECT 1, seeds, pairs, ratio, difference, difference_low, difference_high, "
             "higher FROM paired;",
     "seeds = 8, pairs = 16, ratio = 2, difference = 90, difference_low = 20, difference_high = "
     "160, higher = 16"},
    {"compare = rho\nsetting = " LONG_RUNS_AT(40) "baseline = max_iterations > 2\nbest_of = rho\n"
                                                  "sql = SELECT 1, pairs, ratio FROM paired",
     "pairs = 16, ratio = 2"},
    {"compare = rho\nsetting = " LONG_RUNS_AT(
         40) "baseline = max_iterations > 2\nby = rho, n\n"
             "sql = SELECT 1, count(*) AS lines, sum(ratio * rho) AS total FROM paired",
     "lines = 4, total = 160"},
    {"share = seed <= 2 AND rho = 40\nsetting = rho = 40\nbaseline = rho = 20\n"
     "sql = SELECT 1, pairs, difference, ratio FROM paired",
     "pairs = 32, difference = 0.25, ratio = NULL"},
    {"compare = iterations\nsetting = max_iterations = 2\nbaseline = max_iterations > 2\n"
     "sql = SELECT 1, ratio, ratio_high, lower, unfinished, baseline_unfinished FROM paired",
     "ratio = 1, ratio_high = Inf, lower = 0, unfinished = 32, baseline_unfinished = 0"},
    {"compare = objective\nsetting = max_iterations = 2\nbaseline = max_iterations > 2\n"
     "sql = SELECT 1, difference_low, difference_high FROM paired",
     "difference_low = -Inf, difference_high = Inf"},
};

START_TEST(a_comparison_pairs_runs_on_their_problem_and_counts_seeds) {
    succeeded(compare(comparisons[_i].keys));
    ck_assert_str_eq(ASK("SELECT evidence FROM claims"), comparisons[_i].evidence);
}
END_TEST

static const struct {
    const char *sides, *complaint;
} unfair[] = {
    {"setting = rho = 41\nbaseline = rho = 20", "pairs.ini:13: the claim is about no runs"},
    {"setting = rho = 40\nbaseline = 1", "rho varies in the baseline only"},
    {"setting = rho = 40 AND seed > 1\nbaseline = rho = 20", "the baseline has no partner"},
    {"setting = rho = 40 AND seed < 6\nbaseline = rho = 20 AND seed < 6", "needs six seeds"},
};

START_TEST(runs_that_do_not_pair_up_give_no_verdict) {
    outcome result = compare(
        text("compare = iterations\nsql = SELECT ratio_low < 9 FROM paired\n%s", unfair[_i].sides));
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, unfair[_i].complaint);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_comparison_pairs_runs_on_their_problem_and_counts_seeds, 0,
                        COUNT(comparisons));
    tcase_add_loop_test(tests, runs_that_do_not_pair_up_give_no_verdict, 0, COUNT(unfair));
    return "paired_claims";
}
