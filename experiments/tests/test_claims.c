#include "harness.h"
#include "support/machine.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

/* On the ball problem, L rises at ρ = 7 and does not at ρ = 9. */
static void put_sweep(const char *name, const char *rho, const char *claims) {
    put_file(text("configs/%s.ini", name),
             text("[problem]\nfile = %s\n[solver]\nrho = %s\nmax_iterations = 40\n%s\n",
                  source_path("experiments/tests/cases/ball.json"), rho, claims));
}

static void run_sweep(const char *name, const char *rho, const char *claims) {
    put_sweep(name, rho, claims);
    succeeded(CADMM("run", text("configs/%s.ini", name), "--no-plots"));
}

static outcome judge(const char *sql) {
    run_sweep("ball", "7, 9", text("[claim it]\nsql = %s", sql));
    return CADMM("claims");
}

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

/* Eight seeds, each with two sizes of problem, two ρ, and a limit that no run meets or every run.
 */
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

static const struct {
    const char *condition, *complaint;
} misspelt[] = {
    {"status='iteration-limit'",
     "ball.ini:7: status is never 'iteration-limit'; did you mean \"iteration_limit\"?"},
    {"boundedness <> 'unbound'", "\"unbounded\"?"},
    {"r.a0 != 'Definite'", "\"definite\"?"},
    {"'phase_retrieval' == r.\"family\"", "\"phase-retrieval\"?"},
    {"START is not 'ones'", "expected given, random or zero"},
    {"update_order /* it's */ IS 'xfirst'", "\"x-first\"?"},
    {"[dual_init] NOT IN ('zero', 'consistant')", "\"consistent\"?"},
    {"status IN (lower('X'), 'diverge')", "\"diverged\"?"},
    {"run_id IN (SELECT run_id FROM problems WHERE verdict = 'undecided')",
     "problems.verdict is never"},
    {"status IS DISTINCT FROM ''", "never ''"},
    {"status NOT LIKE 'iteration-%'", "never 'iteration-%'"},
    {"CASE status WHEN 'converged' THEN 'yes' WHEN 'diverge' THEN 0 END", "\"diverged\"?"},
    {"status = \"iteration-limit\"", "never 'iteration-limit'"},
};

START_TEST(a_misspelt_choice_is_refused_before_any_run) {
    put_sweep("ball", "9",
              text("[claim it]\nsql = SELECT sum(%s) = 0 FROM runs AS r", misspelt[_i].condition));
    outcome result = CADMM("run", "configs/ball.ini");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, misspelt[_i].complaint);
    ck_assert(!exists("results"));
}
END_TEST

START_TEST(other_strings_are_not_taken_for_choices) {
    succeeded(judge("SELECT min(status LIKE 'ITER%' AND status GLOB '*limit'),\n"
                    "  start || '/' || status = 'a/b', status = 'iteration' || '_limit',\n"
                    "  upper(status) = 'X', 'status' = 'x', 'so status = ''x'' ', sweep = 'ball',\n"
                    "  status IN (SELECT status FROM runs WHERE sweep IN ('a', 'b')),\n"
                    "  CASE status WHEN 'diverged' THEN CASE sweep WHEN 'a' THEN 'b' END END\n"
                    "  FROM runs -- status = 'x'"));
}
END_TEST

static const struct {
    const char *sql, *complaint;
} without_verdict[] = {
    {"SELECT avg(monotone) > 0.9 FROM runs WHERE sweep = :sweep AND rho = 8", "no runs"},
    {"SELECT monotone FROM runs WHERE sweep = :sweep AND rho = 8", "no runs"},
    {"SELECT count(*) = 0 FROM runs WHERE sweep = :sweep AND rho = 8 AND rises > 0", "no runs"},
    {"SELECT count(*) = 0 FROM runs WHERE rises > 0 AND rho = 8", "no runs"},
    {"SELECT count(*) > 0 FROM runs WHERE sweep = :sweep AND rho = 8", "no runs"},
    {"SELECT total(rises) = 0 FROM runs WHERE sweep = 'bal'", "no runs"},
    {"SELECT NOT EXISTS (SELECT 1 FROM runs WHERE a0 = 'definite' AND NOT monotone)", "no runs"},
    {"SELECT count(*) = 0 FROM summary WHERE share_monotone < 1 AND m = 2", "no runs"},
    {"SELECT count(*) = 0 FROM problems WHERE verdict = 'open' AND n = 3", "no runs"},
    {"SELECT count(*) = 0 FROM thresholds WHERE rho_star > 9 AND n = 3", "no runs"},
    {"SELECT count(*) = 0 FROM runs JOIN iterations USING (run_id) WHERE k > 40 AND dx > 1",
     "no runs"},
    {"SELECT max(recovery_error) < 1 FROM runs", "NULL"},
    {"SELECT 1 FROM runs WHERE rises < 0", "no row"},
    {"SELECT avg(monotone) FROM runs", "neither 1 nor 0"},
    {"SELECT 'false' FROM runs WHERE rho = 9", "neither 1 nor 0"},
    {"SELECT monotone FROM runs ORDER BY rho DESC", "several rows"},
    {"SELECT 1, abs(-9223372036854775807 - count(*)) FROM runs WHERE rho = 9", "overflow"},
};

START_TEST(an_answer_that_is_no_verdict_is_an_error) {
    outcome result = judge(without_verdict[_i].sql);
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "ball.ini:7: ");
    assert_contains(result.err, without_verdict[_i].complaint);
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "NULL");
}
END_TEST

static const char *const true_of_some_runs[] = {
    "SELECT count(*) = 0 FROM runs WHERE sweep = :sweep AND rho = 9 AND rises > 0",
    "SELECT count(*) = 0 FROM runs WHERE status = 'numerical_error'",
    "SELECT NOT EXISTS (SELECT 1 FROM runs WHERE NOT monotone AND rho > rho_safe)",
    "SELECT count(*) = 2 FROM runs",
    "SELECT count(*) = 0 FROM summary WHERE share_monotone < 1 AND rho = 9",
    "SELECT rho_star = 9 FROM thresholds WHERE sweep = :sweep",
    ("SELECT count(*) = 0 FROM runs JOIN iterations USING (run_id) "
     "WHERE sweep = :sweep AND k > 1 AND dl_u < 0"),
    "SELECT count(*) = 0 FROM problems WHERE sweep = :sweep AND verdict = 'infeasible'",
    "SELECT verdict = 'good' FROM (SELECT 'good' AS verdict, count(*) AS problems FROM runs)",
    "SELECT planned = 2 FROM sweeps",
};

START_TEST(finding_no_exception_among_real_runs_is_a_verdict) {
    succeeded(judge(true_of_some_runs[_i]));
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "1");
}
END_TEST

static const struct {
    const char *section, *complaint;
} refused_sections[] = {
    {"sql = DELETE FROM claims", "ball.ini:7: this SQL may only read"},
    {"sql = DELETE FROM runs", "ball.ini:7: this SQL may only read"},
    {"sql = UPDATE stored_runs SET monotone = 1 RETURNING 1", "ball.ini:7: this SQL may only read"},
    {"sql = ATTACH 'other.db' AS other", "ball.ini:7: this SQL may only read"},
    {"sql = SELECT 1; DROP TABLE claims", "ball.ini:7: the SQL goes on"},
    {"sql = SELECT min(monotonic) FROM runs", "ball.ini:7: no such column: monotonic"},
    {"text = It works.", "ball.ini:6: claim \"it\" has no sql"},
    {"sql = SELECT 1\nexpect = fail", "did you mean \"fails\""},
    {"sql = SELECT 1\nexpects = fails", "did you mean \"expect\""},
    {"sql = SELECT 1, 2 AS seeds\nevidence = {sedes}",
     "ini:8: the claim's SQL has no column for {sedes}"},
    {"sql = SELECT 1, 2 AS seeds\nevidence = {seeds:x}", "after the colon"},
    {"sql = SELECT 1\ncompare = iterations\nsetting = rho = 9", "has no baseline"},
    {"sql = SELECT 1\ncompare = iterations\nsetting = roh = 9", "ini:9: no such column: roh"},
    {"sql = SELECT 1\nshare = status = 'converge'", "ini:8: status is never 'converge'"},
    {"sql = SELECT 1\nshare = 1\nsetting = 1\nbaseline = 1\nbest_of = seed", "cannot take seed"},
};

START_TEST(a_bad_claim_is_refused_before_any_run) {
    put_sweep("ball", "9", text("[claim it]\n%s", refused_sections[_i].section));
    outcome result = CADMM("reproduce");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, refused_sections[_i].complaint);
    ck_assert(!exists("results") && !exists("other.db"));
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

#define ADD_LOOP(test, cases) tcase_add_loop_test(tests, test, 0, sizeof(cases) / sizeof *(cases))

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
    ADD_LOOP(a_comparison_pairs_runs_on_their_problem_and_counts_seeds, comparisons);
    ADD_LOOP(runs_that_do_not_pair_up_give_no_verdict, unfair);
    ADD_LOOP(a_misspelt_choice_is_refused_before_any_run, misspelt);
    tcase_add_test(tests, other_strings_are_not_taken_for_choices);
    ADD_LOOP(an_answer_that_is_no_verdict_is_an_error, without_verdict);
    ADD_LOOP(finding_no_exception_among_real_runs_is_a_verdict, true_of_some_runs);
    ADD_LOOP(a_bad_claim_is_refused_before_any_run, refused_sections);
    tcase_add_test(tests, stored_verdicts_follow_an_edited_sweep);
    tcase_add_test(tests, stored_verdicts_follow_the_other_sweeps_that_they_read);
    tcase_add_test(tests, part_of_a_sweep_gives_no_verdict);
    tcase_add_test(tests, a_killed_sweep_leaves_no_old_verdict);
    tcase_add_test(tests, an_unknown_sweep_is_bad_usage);
    return "claims";
}
