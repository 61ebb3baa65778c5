/* Verdicts: how they are judged, worded and kept up to date. */
#include "ball_sweep.h"
#include "support/machine.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

#define ALL_MONOTONE                                                                               \
    "[claim monotone]\ntext = L never rises.\n"                                                    \
    "sql = SELECT min(monotone), avg(monotone) AS share, count(*) AS runs\n"                       \
    "      FROM runs WHERE sweep = :sweep\n"

START_TEST(reproduce_ends_with_the_verdicts_and_stores_them) {
    put_sweep("ball", "9", ALL_MONOTONE);
    outcome result = succeeded(CADMM("reproduce"));
    assert_contains(result.out, "  holds       [ball: monotone] L never rises.\n"
                                "              share: 1; runs: 1\n\n"
                                "1 claim: 0 unexpected, 0 shown false as expected, 1 holds.\n");
    ck_assert_str_eq(ASK("SELECT sweep, name, text, holds, expected, evidence FROM claims"),
                     "ball|monotone|L never rises.|1|1|share = 1, runs = 1");
    ck_assert(exists("results/report.html"));
}
END_TEST

START_TEST(a_false_claim_fails_reproduce_after_everything_is_written) {
    put_sweep("ball", "7, 9", ALL_MONOTONE);
    put_sweep("later", "9", "");
    outcome result = CADMM("reproduce");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.out, "UNEXPECTED");
    assert_contains(result.err, "ball.ini:8: claim \"monotone\" fails, but was expected to hold");
    ck_assert_str_eq(ASK("SELECT holds, evidence FROM claims"), "0|share = 0.5, runs = 2");
    ck_assert(exists("plots/later"));
    assert_contains(get_file("results/report.html"), "expected to hold");
    ck_assert_int_eq(CADMM("claims").status, 1);
    succeeded(CADMM("claims", "later"));
}
END_TEST

START_TEST(a_claim_that_is_expected_to_fail_must_fail) {
    run_sweep("ball", "7, 9", ALL_MONOTONE "expect = fails");
    succeeded(CADMM("claims"));
    run_sweep("ball", "9", ALL_MONOTONE "expect = fails");
    outcome result = CADMM("claims");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "holds, but was expected to fail");
}
END_TEST

#define ONE_OF_EACH                                                                                \
    "[claim true]\nsql = SELECT 1\n"                                                               \
    "[claim refuted]\nsql = SELECT 0, 7 AS rho\nexpect = fails\n"                                  \
    "[claim wrong]\nsql = SELECT 0\n"                                                              \
    "[claim broken]\nsql = SELECT NULL\n"

START_TEST(run_prints_its_own_sweeps_verdicts_and_succeeds) {
    run_sweep("other", "9", ALL_MONOTONE);
    put_sweep("ball", "9", ONE_OF_EACH);
    const char *out = succeeded(CADMM("run", "configs/ball.ini", "--no-plots")).out;
    assert_contains(out, "Claims of ball\n"
                         "  fails       [wrong]\n"
                         "  UNEXPECTED  expected to hold\n"
                         "  error       [broken] configs/ball.ini:14: the verdict is NULL");
    assert_contains(out, "  shown false [refuted] rho: 7\n  holds       [true]\n");
    ck_assert_ptr_null(strstr(out, "[monotone]"));
}
END_TEST

START_TEST(the_unexpected_come_first_and_then_what_is_shown_false) {
    put_sweep("a", "9", ALL_MONOTONE);
    put_sweep("b", "9", ONE_OF_EACH);
    CADMM("reproduce");
    const char *out = CADMM("claims").out;
    const char *const in_order[] = {
        "wrong",   "broken",         "Shown false",
        "refuted", "L never rises.", "5 claims: 2 unexpected, 1 shown false as expected, 2 hold."};
    for (size_t i = 0; i < sizeof in_order / sizeof *in_order; i++) {
        assert_contains(out, in_order[i]);
        out = strstr(out, in_order[i]);
    }
}
END_TEST

START_TEST(checks_of_the_code_are_counted_apart_and_must_pass) {
    run_sweep("ball", "9", ALL_MONOTONE "[claim sound]\nkind = check\nsql = SELECT 1");
    const char *out = succeeded(CADMM("claims")).out;
    assert_contains(out, "no evidence.\n  passes      [ball: sound]");
    assert_contains(out,
                    "1 claim: 0 unexpected, 0 shown false as expected, 1 holds. 1 of 1 checks");
    run_sweep("ball", "9", "[claim sound]\nkind = check\nsql = SELECT 0");
    outcome result = CADMM("claims");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.out, "\n0 of 1 checks of the code pass.");
}
END_TEST

START_TEST(numbers_in_evidence_take_their_formats) {
    assert_contains(
        judge("SELECT 1, 7.9999 AS a, 8.0 AS b, 0.9996 AS c, 1e-4 AS d, 12345 AS e, 999.7 AS f,\n"
              "  99.97 AS g, NULL AS h\n"
              "evidence = {a} {a:5} {b} {c:%} {d:%} {e} {f} {g} {h} {1, 2}")
            .out,
        " 8.00 7.9999 8 >99% <1% 12,345 1000 100 none {1, 2}\n");
}
END_TEST

/* Of ten trials that all succeed, Wilson's interval starts at 10 / (10 + 1.96²). */
START_TEST(wilsons_interval_takes_counts) {
    succeeded(judge("SELECT abs(wilson_low(10, 10) - 0.72247) < 1e-5 AND wilson_high(10, 10) = 1\n"
                    "  AND wilson_low(0, 0) IS NULL"));
    assert_contains(judge("SELECT wilson_low(0.5, 10) > 0").err, "two whole numbers");
}
END_TEST

START_TEST(the_median_skips_null_and_logarithms_are_null_outside_their_domain) {
    succeeded(judge("WITH v(x) AS (VALUES (9), (NULL), (1), (100), (2))\n"
                    "  SELECT median(x) = 5.5 AND median(x) FILTER (WHERE x > 1) = 9\n"
                    "  AND median(x) FILTER (WHERE x < 0) IS NULL AND log10(max(x)) = 2\n"
                    "  AND abs(ln(2.718281828) - 1) < 1e-9 AND ln(0) IS NULL FROM v"));
}
END_TEST

START_TEST(stored_verdicts_follow_an_edited_sweep) {
    run_sweep("ball", "9", ALL_MONOTONE);
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "1");
    run_sweep("ball", "7, 9", ALL_MONOTONE);
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "0");
    run_sweep("ball", "9", ALL_MONOTONE);
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "1");
    run_sweep("ball", "9", "[claim other]\nsql = SELECT max(rho) < 9 FROM runs");
    ck_assert_str_eq(ASK("SELECT name, holds FROM claims"), "other|0");
    run_sweep("ball", "9", "");
    ck_assert_str_eq(ASK("SELECT count(*) FROM claims"), "0");
}
END_TEST

#define ABOUT_BALL "[claim across]\nsql = SELECT min(monotone) FROM runs WHERE sweep = 'ball'"

START_TEST(stored_verdicts_follow_the_other_sweeps_that_they_read) {
    run_sweep("ball", "9", "");
    run_sweep("reader", "9", ABOUT_BALL);
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "1");
    run_sweep("ball", "7", "");
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "0");
    succeeded(CADMM("prune", "ball"));
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "NULL");
}
END_TEST

static void run_shard(const char *shard, const char *database) {
    succeeded(CADMM("run", "configs/part.ini", "--shard", shard, "--db", database, "--no-plots"));
}

START_TEST(part_of_a_sweep_gives_no_verdict) {
    put_file("configs/part.ini",
             "[problem]\nseed = 1..6\n[solver]\nmax_iterations = 5\n"
             "[claim short]\nsql = SELECT max(iterations) = 5 FROM runs WHERE sweep = :sweep\n");
    run_shard("1/2", "one.db");
    run_shard("2/2", "two.db");
    outcome result = CADMM("claims", "--db", "one.db");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.out, "incomplete");
    assert_contains(result.err, "only 3 of its 6 runs");

    CADMM("merge", "one.db");
    run_sweep("ball", "9", ALL_MONOTONE "[claim across]\nsql = SELECT max(rho) = 10 FROM runs");
    ck_assert_str_eq(ASK("SELECT name, holds FROM claims ORDER BY name"),
                     "across|NULL\nmonotone|1\nshort|NULL");
    succeeded(CADMM("merge", "two.db"));
    ck_assert_str_eq(ASK("SELECT name, holds FROM claims ORDER BY name"),
                     "across|1\nmonotone|1\nshort|1");
}
END_TEST

START_TEST(a_killed_sweep_leaves_no_old_verdict) {
    const char *config = "[solver]\ntolerance = 0\nmax_iterations = %s\n[record]\ntrace = none\n"
                         "[claim short]\nsql = SELECT max(iterations) = 5 FROM runs\n";
    put_file("long.ini", text(config, "5"));
    succeeded(CADMM("run", "long.ini", "--no-plots"));
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "1");

    put_file("long.ini", text(config, "5, 1e8"));
    process running = START(cadmm_path(), "run", "long.ini", "--no-plots");
    while (ask_number("SELECT planned FROM sweeps") < 2) sleep_seconds(0.005);
    kill(running.pid, SIGKILL);
    wait_for(running);
    ck_assert_str_eq(ASK("SELECT count(holds) FROM claims"), "0");
    outcome result = CADMM("claims");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "only 1 of its 2 runs");
}
END_TEST

START_TEST(an_unknown_sweep_is_bad_usage) {
    run_sweep("ball", "9", ALL_MONOTONE);
    outcome result = CADMM("claims", "bal");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "\"ball\"");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, reproduce_ends_with_the_verdicts_and_stores_them);
    tcase_add_test(tests, a_false_claim_fails_reproduce_after_everything_is_written);
    tcase_add_test(tests, a_claim_that_is_expected_to_fail_must_fail);
    tcase_add_test(tests, run_prints_its_own_sweeps_verdicts_and_succeeds);
    tcase_add_test(tests, the_unexpected_come_first_and_then_what_is_shown_false);
    tcase_add_test(tests, checks_of_the_code_are_counted_apart_and_must_pass);
    tcase_add_test(tests, numbers_in_evidence_take_their_formats);
    tcase_add_test(tests, wilsons_interval_takes_counts);
    tcase_add_test(tests, the_median_skips_null_and_logarithms_are_null_outside_their_domain);
    tcase_add_test(tests, stored_verdicts_follow_an_edited_sweep);
    tcase_add_test(tests, stored_verdicts_follow_the_other_sweeps_that_they_read);
    tcase_add_test(tests, part_of_a_sweep_gives_no_verdict);
    tcase_add_test(tests, a_killed_sweep_leaves_no_old_verdict);
    tcase_add_test(tests, an_unknown_sweep_is_bad_usage);
    return "claims";
}
