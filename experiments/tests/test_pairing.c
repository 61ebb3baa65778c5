/* Claims and plots pair runs by one rule, so they give the same numbers and refuse the same runs.
 */
#include "figures.h"
#include "stored.h"

static const char RUNS[] = "[problem]\nn = 3\nm = 2\nseed = 1..9\n[solver]\n"
                           "method = admm, relaxed, anderson, adaptive\nrho = 20, 40\n"
                           "tolerance = 1e-5\n[record]\ntrace = none\n";

/* Runs a sweep with a claim and a plot that compare these runs with those of admm. Then it gives
 * `adaptive` a `copies` of its own, and makes the change. Returns what the claim says. */
static const char *compare(const char *metric, const char *setting, const char *best_of,
                           const char *change) {
    const char *both = text("baseline = method = 'admm'\nbest_of = %s\n", best_of);
    run_config(text("%s[claim c]\ncompare = %s\nsetting = %s\n%s"
                    "sql = SELECT 1, printf('%%.6g %%.6g', ratio, ratio_low) AS e FROM paired\n"
                    "[plot p]\ntype = summary\nx = n\ny = %s\nwhere = method = 'admm' OR (%s)\n%s",
                    RUNS, metric, setting, both, metric, setting, both));
    ASK("UPDATE stored_runs SET __copies = 'reduced' WHERE method = 'adaptive'");
    ASK(text("UPDATE stored_runs SET %s", change));
    compose_stored("s");
    outcome judged = CADMM("claims");
    return text("%s%s", judged.out, judged.err);
}

/* Each change makes the ratio on seed s equal to s, or leaves it open. The median of nine is the
 * fifth, and its interval starts at the second. */
#define SEED_TIMES_AS_MUCH(column) column " = 8 * iif(method = 'admm', 1, seed), status = "

static const struct {
    const char *metric, *setting, *best_of, *change;
    double ratio, low;
} agreements[] = {
    {"iterations", "method = 'adaptive'", "rho", SEED_TIMES_AS_MUCH("iterations") "'converged'", 5,
     2},
    /* Neither copies nor a method's own keys keep the methods apart. */
    {"iterations", "method <> 'admm'", "rho, method",
     SEED_TIMES_AS_MUCH("iterations") "'converged'", 5, 2},
    /* A run at the limit has taken at least its seconds, and one that diverged never finishes. */
    {"seconds", "method = 'adaptive'", "rho",
     SEED_TIMES_AS_MUCH("__seconds") "iif(method = 'admm', 'converged', 'iteration_limit')", 5, 2},
    {"seconds", "method = 'adaptive'", "rho",
     SEED_TIMES_AS_MUCH("__seconds") "iif(method <> 'admm' AND seed = 1, 'diverged', 'converged')",
     6, 3},
    /* The objective of a point that is not feasible could be anything. */
    {"objective", "method = 'adaptive'", "rho",
     SEED_TIMES_AS_MUCH("objective") "'converged', feasible = method = 'admm' OR seed < 9", 4, 1},
    /* So could the best value over ρ, if the run at one ρ did not converge. */
    {"rises", "method = 'adaptive'", "rho",
     SEED_TIMES_AS_MUCH(
         "rises") "iif(method <> 'admm' AND seed = 9 AND rho = 20, 'diverged', 'converged')",
     4, 1},
};

START_TEST(a_plot_and_a_claim_give_the_same_estimate) {
    const char *said = compare(agreements[_i].metric, agreements[_i].setting,
                               agreements[_i].best_of, agreements[_i].change);
    assert_contains(said, text("e: %g %g", agreements[_i].ratio, agreements[_i].low));
    point_list bars = find(0, "", SHAPE_ERROR_BARS);
    ck_assert_uint_eq(fig.panels.count, 1);
    ck_assert_double_eq_tol(bars.each->y, agreements[_i].ratio, 1e-12);
    ck_assert_double_eq_tol(bars.each->y_span.low, agreements[_i].low, 1e-12);
}
END_TEST

START_TEST(a_claim_does_not_compare_what_a_side_never_recorded) {
    assert_contains(compare("seconds", "method = 'adaptive'", "rho",
                            "__seconds = iif(method = 'admm', NULL, 1)"),
                    "no run of the baseline has a value of seconds");
}
END_TEST

static const char *const lacking_a_partner[] = {"method = 'adaptive' AND seed > 1",
                                                "method = 'adaptive' AND status = 'converged'"};

START_TEST(neither_compares_what_is_left_once_a_run_lacks_its_partner) {
    assert_contains(compare("iterations", lacking_a_partner[_i], "rho",
                            "status = iif(seed = 1, 'diverged', 'converged')"),
                    "a run of the baseline has no partner");
    ck_assert(figure_is_empty(&fig));
    assert_contains(fig.omitted, "8 of 8 runs are left out");
}
END_TEST

START_TEST(a_missing_partner_spoils_only_the_estimate_that_it_belongs_to) {
    const char *setting = "method = 'relaxed' OR method = 'anderson' AND seed > 1";
    compose(text("%s[claim c]\ncompare = iterations\nsetting = %s\nbaseline = method = 'admm'\n"
                 "by = method\nsql = SELECT min(ratio) > 0 FROM paired",
                 RUNS, setting),
            text("type = summary\nx = rho\ny = iterations\nbaseline = method = 'admm'\n"
                 "where = method = 'admm' OR %s",
                 setting));
    assert_contains(CADMM("claims").err, "has no partner");
    assert_contains(fig.omitted, "16 of 34 runs are left out");
    assert_contains(fig.setting, "relaxed");
}
END_TEST

START_TEST(m_follows_from_the_ratio_that_is_compared) {
    run_config("[problem]\nn = 2, 3\nm_over_n = 1, 2\nseed = 1..2\n[solver]\nmax_iterations = 1\n"
               "[claim c]\nshare = m > n\nsetting = m_over_n = 2\nbaseline = m_over_n = 1\n"
               "sql = SELECT 1, pairs, difference FROM paired");
    assert_answer("SELECT evidence FROM claims", "pairs = 4, difference = 1");
}
END_TEST

START_TEST(the_starts_on_one_problem_count_as_its_seeds_and_those_on_several_do_not) {
    const char *config =
        "[problem]\nn = 2\nm = 1\nseed = %s\nstart = random\nstart_seed = 1..7\n"
        "[solver]\nrho = 5, 10\nmax_iterations = 1\n[claim c]\nshare = rho > 5\n"
        "setting = rho = 10\nbaseline = rho = 5\nsql = SELECT 1, seeds FROM paired";
    run_config(text(config, "1"));
    assert_answer("SELECT evidence FROM claims", "seeds = 7");
    run_config(text(config, "1, 2"));
    assert_answer("SELECT evidence FROM claims", "seeds = 2");
}
END_TEST

/* The minimum of x² − 2bx is −b², and b is the seed times the parameter `value`. */
START_TEST(files_pair_on_the_seed_that_they_state_and_not_on_their_names) {
    for (int seed = 1; seed <= 6; seed++)
        for (int value = 1; value <= 2; value++)
            put_file(text("data/%d-%d.json", seed, value),
                     text("{\"parameters\": {\"value\": %d, \"side\": \"left\", \"seed\": %d}, "
                          "\"objective\": {\"A\": [[1]], \"b\": [%d]}, "
                          "\"constraints\": [{\"A\": [[1]], \"c\": 400}]}",
                          value, seed, seed * value));
    compose("[problem]\nfile = data\n[claim c]\ncompare = objective\nsetting = value = 2\n"
            "baseline = value = 1\nby = side\n"
            "sql = SELECT 1, side, seeds, round(difference_low) AS low FROM paired",
            "type = summary\nx = value\ny = objective\nbaseline = value = 1\npaired = difference");
    assert_answer("SELECT evidence FROM claims", "side = left, seeds = 6, low = -108");
    point at = *find(0, "", SHAPE_ERROR_BARS).each;
    ck_assert_double_eq_tol(at.y_span.low, -3 * 6 * 6, 1e-6);
    ck_assert_double_eq_tol(at.y_span.high, -3, 1e-6);
}
END_TEST

/* Both problems have the optimum 1. At ρ = 20 and 40, admm is made to end at 1 and 2, and relaxed
 * at 10 and 30. The best values then differ by 30 − 2 where the file maximises, and otherwise by 10
 * − 1. */
static void compare_senses(const char *plot) {
    for (int maximize = false; maximize <= true; maximize++)
        put_file(maximize ? "max.json" : "min.json",
                 text("{\"objective\": {\"A\": [[%d]], \"constant\": 1, \"maximize\": %s}, "
                      "\"constraints\": [{\"A\": [[1]], \"c\": 1}]}",
                      maximize ? -1 : 1, maximize ? "true" : "false"));
    run_config(text(
        "[problem]\nfile = max.json, min.json\n[solver]\nmethod = admm, relaxed\nrho = 20, 40\n"
        "[claim c]\ncompare = objective\nsetting = method = 'relaxed'\n"
        "baseline = method = 'admm'\nbest_of = rho\nby = file\n"
        "sql = SELECT 1, group_concat(file || ' ' || difference) AS e FROM paired\n[plot p]\n%s",
        plot));
    ASK("UPDATE stored_runs SET status = 'converged', feasible = 1, "
        "objective = iif(method = 'admm', rho / 20, rho - 10)");
}

START_TEST(the_best_objective_is_the_largest_where_a_file_maximises) {
    compare_senses(text("type = summary\nx = n\ny = objective\nbest_of = rho\npaired = difference\n"
                        "baseline = method = 'admm'\nwhere = file = '%s.json'\n",
                        _i ? "max" : "min"));
    assert_contains(CADMM("claims").out, "max.json 28.0,min.json 9.0");
    compose_stored("s");
    ck_assert_double_eq(
        fig.panels.each->drawn.each[fig.panels.each->drawn.count - 1].points.each->y, _i ? 28 : 9);
}
END_TEST

static const char *const unclear_bests[][2] = {
    {"type = profile\ny = objective\nbest_of = rho\n", "here a larger objective is better"},
    {"type = summary\nx = n\ny = objective\nbest_of = rho\n"
     "sql = SELECT file, n, method, rho, objective FROM runs\n",
     "select run_id too"}};

START_TEST(a_plot_does_not_take_the_least_for_the_best_unless_it_is) {
    compare_senses(unclear_bests[_i][0]);
    assert_contains(CADMM("plot").err, unclear_bests[_i][1]);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, NULL, free_figure);
    tcase_add_loop_test(tests, a_plot_and_a_claim_give_the_same_estimate, 0, COUNT(agreements));
    tcase_add_loop_test(tests, neither_compares_what_is_left_once_a_run_lacks_its_partner, 0,
                        COUNT(lacking_a_partner));
    tcase_add_test(tests, a_missing_partner_spoils_only_the_estimate_that_it_belongs_to);
    tcase_add_test(tests, m_follows_from_the_ratio_that_is_compared);
    tcase_add_test(tests, the_starts_on_one_problem_count_as_its_seeds_and_those_on_several_do_not);
    tcase_add_test(tests, files_pair_on_the_seed_that_they_state_and_not_on_their_names);
    tcase_add_loop_test(tests, the_best_objective_is_the_largest_where_a_file_maximises, 0, 2);
    tcase_add_loop_test(tests, a_plot_does_not_take_the_least_for_the_best_unless_it_is, 0,
                        COUNT(unclear_bests));
    tcase_add_test(tests, a_claim_does_not_compare_what_a_side_never_recorded);
    return "pairing";
}
