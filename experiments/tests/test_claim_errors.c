/* Claims that are refused, or that get no verdict. */
#include "ball_sweep.h"
#include "support/memory.h"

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
    {"regime = 'cycling'", "runs.regime is never"},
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
    "SELECT regime = 'low' FROM (SELECT 'low' AS regime, count(*) FROM runs)",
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

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_misspelt_choice_is_refused_before_any_run, 0, COUNT(misspelt));
    tcase_add_test(tests, other_strings_are_not_taken_for_choices);
    tcase_add_loop_test(tests, an_answer_that_is_no_verdict_is_an_error, 0, COUNT(without_verdict));
    tcase_add_loop_test(tests, finding_no_exception_among_real_runs_is_a_verdict, 0,
                        COUNT(true_of_some_runs));
    tcase_add_loop_test(tests, a_bad_claim_is_refused_before_any_run, 0, COUNT(refused_sections));
    return "claim_errors";
}
