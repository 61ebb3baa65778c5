/* `cadmm run` and `cadmm reproduce`: what they compute, store and say. */
#include "stored.h"

#include "support/memory.h"

#include <stdlib.h>

static const char small[] = "[problem]\nseed = 1..3\n[solver]\nrho = 5, 10\nmax_iterations = 30\n";

START_TEST(a_second_call_computes_nothing_and_changes_no_byte) {
    assert_contains(run_config(small).out, "s: 6 runs, 6 computed in ");
    succeeded(RUN("cp", DATABASE, "before.db"));
    assert_contains(run_config(small).out, "s: 6 runs, 0 computed, 6 already stored");
    succeeded(RUN("cmp", DATABASE, "before.db"));
    ck_assert_str_eq(RUN("ls", "results").out, "results.db\n");
}
END_TEST

START_TEST(the_closing_table_counts_runs_by_rho_and_names_the_database) {
    outcome result = run_config("[problem]\na0 = negative\nseed = 1..2\n"
                                "[solver]\nrho = 0.01, 100\nmax_iterations = 5\n");
    assert_contains(result.out, "trace full (auto)");
    assert_contains(result.out, " rho  runs  monotone  iteration_limit  rho_too_small\n");
    assert_contains(result.out, "0.01     2         0                0              2\n");
    assert_contains(result.out, DATABASE "\n");
    ck_assert_str_eq(result.err, ""); /* no bar, since that is no terminal */
}
END_TEST

START_TEST(quiet_prints_nothing_and_still_plots) {
    put_file("s.ini", small);
    outcome result = succeeded(CADMM("run", "s.ini", "--quiet"));
    ck_assert_str_eq(result.out, "");
    ck_assert_str_eq(result.err, "");
    ck_assert(exists("plots/s"));
}
END_TEST

static const char *const bad_configs[] = {
    "[solver]\nroh = 1\n",
    "[solver]\nrho = 0\n",
    "[problem]\nfile = ragged.json\n",
    "[problem]\nfile = missing.json\n",
    "[plot p]\ntype = pie\n",
    "[claim c]\nsql = DELETE FROM claims\ntext = t\n",
};

START_TEST(a_bad_config_keeps_the_good_one_before_it_from_running) {
    put_file("ragged.json", "{\"objective\": {\"A\": [[1, 0], [1]]}, \"constraints\": []}");
    put_file("good.ini", small);
    put_file("bad.ini", bad_configs[_i]);
    outcome result = CADMM("run", "good.ini", "bad.ini");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "bad.ini:2: ");
    ck_assert(!exists("results"));

    run_config(small);
    succeeded(RUN("cp", DATABASE, "before.db"));
    ck_assert_int_eq(CADMM("run", "good.ini", "bad.ini").status, 2);
    succeeded(RUN("cmp", DATABASE, "before.db"));
}
END_TEST

START_TEST(two_configs_with_one_name_are_refused) {
    put_file("a/s.ini", small);
    put_file("b/s.ini", "");
    outcome result = CADMM("run", "a/s.ini", "b/s.ini");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "a/s.ini and b/s.ini");
    ck_assert(!exists("results"));
}
END_TEST

static const char *const bad_shards[] = {"0/2",   "3/2",  "1",    "1/", "/2",
                                         "1/2/3", "1/-2", "1/2x", "1/0"};

START_TEST(a_malformed_shard_is_bad_usage) {
    put_file("s.ini", small);
    outcome result = CADMM("run", "s.ini", "--shard", bad_shards[_i]);
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "expected I/N");
}
END_TEST

START_TEST(unknown_kernels_are_bad_usage) {
    put_file("s.ini", small);
    setenv("CADMM_KERNELS", "avx", 1);
    outcome result = CADMM("run", "s.ini");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "portable, avx2, avx512 or plain");
}
END_TEST

START_TEST(shards_split_by_problem_and_keep_the_ids_of_the_whole_sweep) {
    put_file("s.ini", small);
    succeeded(CADMM("run", "s.ini", "--shard", "2/2", "--db", DATABASE));
    assert_answer("SELECT run_id, seed, rho FROM runs", "3|2|5\n4|2|10");
    assert_answer("SELECT planned, stored FROM sweeps", "6|2");
    ck_assert(!exists("plots"));

    assert_contains(succeeded(CADMM("run", "s.ini", "--shard", "1/2")).out,
                    "results/shard-1-of-2.db");
    ck_assert_str_eq(ask_database("results/shard-1-of-2.db", "SELECT run_id FROM runs ORDER BY 1"),
                     "1\n2\n5\n6");
}
END_TEST

START_TEST(more_shards_than_problems_still_cover_every_run_once) {
    put_file("s.ini", small);
    for (int shard = 1; shard <= 7; shard++)
        assert_contains(
            succeeded(CADMM("run", "s.ini", "--shard", text("%d/7", shard), "--db", DATABASE)).out,
            shard <= 6 ? " 1 computed" : " 0 computed");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "whole.db"));
    assert_same_rows(DATABASE, "whole.db");
}
END_TEST

START_TEST(set_makes_a_sweep_of_its_own) {
    run_config(small);
    succeeded(CADMM("run", "s.ini", "--no-plots", "--set", "rho=3", "--set", "seed=7"));
    assert_answer("SELECT count(*) FROM runs WHERE sweep = 's'", "6");
    assert_answer("SELECT rho, seed FROM runs WHERE sweep <> 's'", "3|7");
}
END_TEST

START_TEST(a_dry_run_shows_the_plan_and_writes_nothing) {
    put_file("s.ini", small);
    const char *shown = succeeded(CADMM("run", "s.ini", "--dry-run")).out;
    assert_contains(shown, "5, 10");
    assert_contains(shown, "6 runs: 0 stored, 6 to compute");
    assert_contains(shown, "disk");
    assert_contains(shown, "memory");
    ck_assert_str_eq(RUN("ls").out, "s.ini\n");

    run_config(small);
    succeeded(RUN("cp", "-r", "results", "before"));
    put_file("s.ini", "[problem]\nseed = 2..5\n[solver]\nrho = 5, 10\nmax_iterations = 30\n");
    assert_contains(CADMM("run", "s.ini", "--dry-run").out, "8 runs: 4 stored, 4 to compute");
    succeeded(RUN("diff", "-r", "results", "before"));
}
END_TEST

static outcome run_with_trace(const char *mode) {
    return run_config(text("[problem]\nfile = %s\n[solver]\nrho = 7\nmax_iterations = 333\n"
                           "[record]\ntrace = %s\n",
                           source_path("experiments/tests/cases/ball.json"), mode));
}

START_TEST(more_trace_is_computed_again_and_changes_no_figure) {
    run_with_trace("none");
    const char *metrics = text("SELECT %s FROM runs", repeatable_columns(DATABASE));
    const char *figures = ASK(metrics);
    assert_answer("SELECT count(*) FROM iterations", "0");

    assert_contains(run_with_trace("sparse").out, " 1 computed");
    assert_answer(metrics, figures);
    assert_answer("SELECT count(*) FROM iterations WHERE k <= 20", "21");
    assert_answer("SELECT group_concat(k, ' ') FROM iterations WHERE k > 20",
                  "24 25 29 30 39 40 49 50 59 60 79 80 99 100 119 120 149 150 199 200 249 250 "
                  "299 300 333");

    assert_contains(run_with_trace("full").out, " 1 computed");
    assert_answer(metrics, figures);
    assert_contains(run_with_trace("none").out, " 0 computed");
    assert_answer("SELECT count(*) FROM iterations", "334");
}
END_TEST

START_TEST(the_marked_rises_are_those_that_the_verdict_counted) {
    const char *config = "[problem]\nseed = 91..100\n[solver]\nrho = 5\nmax_iterations = 200\n";
    const char *first_rises = "SELECT run_id, min(k) FROM iterations WHERE rise GROUP BY 1";
    run_config(text("%s[record]\ntrace = sparse\n", config));
    const char *in_sparse = ASK(first_rises);
    run_config(text("%s[record]\ntrace = full\n", config));
    ck_assert_double_gt(
        ask_number(text("SELECT count(*) FROM (%s HAVING min(k) > 20)", first_rises)), 0);
    assert_answer(first_rises, in_sparse);
    assert_answer("SELECT run_id, sum(rise) FROM iterations GROUP BY 1",
                  ASK("SELECT run_id, rises FROM runs ORDER BY 1"));
    assert_answer("SELECT DISTINCT k FROM iterations WHERE rise IS NULL", "0\n1");
}
END_TEST

START_TEST(an_infeasible_run_has_a_row_that_names_the_constraint) {
    put_file("p.json", "{\"objective\": {\"A\": [[1]]}, \"constraints\": "
                       "[{\"A\": [[1]], \"c\": 1}, {\"A\": [[1]], \"c\": -1}]}");
    run_config("[problem]\nfile = p.json\n");
    assert_answer("SELECT status, monotone, n, m, seed, family FROM runs",
                  "infeasible|NULL|1|2|NULL|NULL");
    assert_contains(ASK("SELECT message FROM runs"), "constraint 2");
    assert_answer("SELECT share_monotone FROM summary", "0");
}
END_TEST

START_TEST(a_run_that_overflows_has_a_row) {
    run_config("[problem]\nmargin = 1, 1e308\n[solver]\nrho = 10, 1e308\nmax_iterations = 5\n");
    assert_answer("SELECT count(*) FROM runs", "4");
    assert_answer("SELECT status FROM runs WHERE margin = 1 AND rho = 10", "iteration_limit");
    assert_answer("SELECT status, message NOT NULL FROM runs WHERE rho > 10 AND margin > 1",
                  "numerical_error|1");
}
END_TEST

/* The largest 5 + 2x − x² for x ≤ ½ is 5.75. */
START_TEST(a_maximisation_is_stored_in_its_own_sense) {
    put_file("p.json", "{\"objective\": {\"A\": [[-1]], \"b\": [-1], \"constant\": 5, "
                       "\"maximize\": true}, \"constraints\": [{\"b\": [-1], \"c\": 1}]}");
    run_config("[problem]\nfile = p.json\n");
    assert_answer("SELECT status, proven_optimal, lower_bound FROM runs", "converged|1|NULL");
    ck_assert_double_eq_tol(ask_number("SELECT objective FROM runs"), 5.75, 1e-6);
    ck_assert_double_eq_tol(ask_number("SELECT upper_bound FROM runs"), 5.75, 1e-6);
    assert_answer("SELECT objective, abs(lagrangian) FROM iterations WHERE k = 0", "5|0");
}
END_TEST

static outcome reproduce_expecting(const char *verdict) {
    put_file("configs/a.ini", text("%s[claim six]\ntext = There are six runs.\nexpect = %s\n"
                                   "sql = SELECT count(*) = 6 FROM runs WHERE sweep = :sweep\n",
                                   small, verdict));
    put_file("configs/notes.txt", "not a config");
    put_file("configs/.#a.ini", "an editor's lock");
    return CADMM("reproduce");
}

START_TEST(reproduce_fails_on_an_unexpected_claim_after_writing_everything) {
    outcome result = reproduce_expecting("fails");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.out, "There are six runs.");
    ck_assert(exists("results/report.html") && exists("plots/a"));
    assert_answer("SELECT holds, expected FROM claims", "1|0");

    assert_contains(succeeded(reproduce_expecting("holds")).out, " 0 computed");
    assert_answer("SELECT holds, expected FROM claims", "1|1");
}
END_TEST

START_TEST(reproduce_without_configs_says_how_to_make_one) {
    outcome result = CADMM("reproduce");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "cadmm new");
    ck_assert(!exists("results"));
}
END_TEST

START_TEST(the_summary_says_why_runs_reached_the_limit) {
    outcome result = run_config(text("[problem]\nfile = \"%s\"\n[solver]\nrho = 1\n"
                                     "max_iterations = 5, 1000\n",
                                     source_path("configs/problems/cone.json")));
    assert_contains(result.out, "regimes\n");
    assert_contains(result.out, "  1 cycle\n");
    assert_answer("SELECT regime, period FROM runs ORDER BY iterations", "NULL|NULL\ncycle|2");
    ck_assert(!strstr(run_config("[solver]\nmax_iterations = 5\n").out, "regimes"));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, the_summary_says_why_runs_reached_the_limit);
    tcase_add_test(tests, a_second_call_computes_nothing_and_changes_no_byte);
    tcase_add_test(tests, the_closing_table_counts_runs_by_rho_and_names_the_database);
    tcase_add_test(tests, quiet_prints_nothing_and_still_plots);
    tcase_add_loop_test(tests, a_bad_config_keeps_the_good_one_before_it_from_running, 0,
                        COUNT(bad_configs));
    tcase_add_test(tests, two_configs_with_one_name_are_refused);
    tcase_add_loop_test(tests, a_malformed_shard_is_bad_usage, 0, COUNT(bad_shards));
    tcase_add_test(tests, unknown_kernels_are_bad_usage);
    tcase_add_test(tests, shards_split_by_problem_and_keep_the_ids_of_the_whole_sweep);
    tcase_add_test(tests, more_shards_than_problems_still_cover_every_run_once);
    tcase_add_test(tests, set_makes_a_sweep_of_its_own);
    tcase_add_test(tests, a_dry_run_shows_the_plan_and_writes_nothing);
    tcase_add_test(tests, more_trace_is_computed_again_and_changes_no_figure);
    tcase_add_test(tests, the_marked_rises_are_those_that_the_verdict_counted);
    tcase_add_test(tests, an_infeasible_run_has_a_row_that_names_the_constraint);
    tcase_add_test(tests, a_run_that_overflows_has_a_row);
    tcase_add_test(tests, a_maximisation_is_stored_in_its_own_sense);
    tcase_add_test(tests, reproduce_fails_on_an_unexpected_claim_after_writing_everything);
    tcase_add_test(tests, reproduce_without_configs_says_how_to_make_one);
    return "run";
}
