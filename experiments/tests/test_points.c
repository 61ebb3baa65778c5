/* iterates = yes: the view `points`, and what keeps or deletes its rows. */
#include "stored.h"

static const char POINTS[] = "SELECT seed, rho, k, j, re, im FROM runs JOIN points USING (run_id) "
                             "ORDER BY seed, rho, k, j";

static const char *config_with(const char *record) {
    return text("[problem]\nn = 3\nm = 2\nseed = 1..2\n[solver]\nrho = 5, 10, 20\ntolerance = 0\n"
                "max_iterations = 45\n[record]\n%s\n",
                record);
}

static void assert_each_step_has_its_x(void) {
    ck_assert_str_ne(ASK("SELECT count(*) FROM points"), "0");
    assert_answer("SELECT run_id, k, count(*) FROM stored_points GROUP BY run_id, k",
                  ASK("SELECT run_id, k, 3 FROM stored_iterations ORDER BY run_id, k"));
}

/* The cycle is x = (a, ±e), with D = 2(1 + ρ)(1 + 2ρ), a = (2 + 5ρ)/D and e = ρ/D. */
START_TEST(the_points_of_the_cone_end_on_its_cycle) {
    put_file("cone.json", "{\"objective\": {\"A\": [[1, 0], [0, 1]], \"b\": [1, 0]}, "
                          "\"constraints\": [{\"A\": [[1, 0], [0, -1]], \"c\": 0}, "
                          "{\"A\": [[1, 0], [0, 1]], \"c\": 9}]}");
    run_config("[problem]\nfile = cone.json\n[solver]\nrho = 0.5, 1, 2\nmax_iterations = 300\n"
               "[record]\niterates = yes\n");
    assert_answer("SELECT count(*), max(im), max(abs(abs(re) - iif(j, rho, 2 + 5 * rho) "
                  "/ (2 * (1 + rho) * (1 + 2 * rho)))) < 1e-12 "
                  "FROM runs JOIN points USING (run_id) WHERE k >= 299",
                  "12|0|1");
    assert_answer("SELECT DISTINCT re FROM points WHERE k = 0", "0");
}
END_TEST

START_TEST(the_distance_between_points_is_dx_for_every_method) {
    run_config("[problem]\nn = 3\nm = 2\n[solver]\nmethod = admm, relaxed, anderson, adaptive\n"
               "rho = 5, 10, 20\nupdate_order = z-first, x-first\nmax_iterations = 8\n"
               "[record]\niterates = yes\n");
    assert_each_step_has_its_x();
    assert_answer("SELECT count(DISTINCT run_id), max(abs(squared / (dx * dx) - 1)) < 1e-8 "
                  "FROM iterations JOIN (SELECT a.run_id, a.k, sum((a.re - b.re) * (a.re - b.re) "
                  "+ (a.im - b.im) * (a.im - b.im)) AS squared FROM points AS a JOIN points AS b "
                  "ON (a.run_id, a.k, a.j) = (b.run_id, b.k + 1, b.j) GROUP BY a.run_id, a.k) "
                  "USING (run_id, k) WHERE dx > 1e-6",
                  "15|1");
}
END_TEST

START_TEST(stored_runs_gain_points_and_lose_no_step) {
    run_config(config_with("trace = full"));
    const char *before = all_rows(DATABASE),
               *asking = config_with("trace = sparse\niterates = yes");
    assert_answer(POINTS, "");
    assert_contains(run_config(asking).out, "6 computed");
    ck_assert_str_eq(all_rows(DATABASE), before);
    assert_each_step_has_its_x();
    assert_contains(run_config(asking).out, "0 computed");
}
END_TEST

START_TEST(a_fuller_trace_keeps_the_points) {
    run_config(config_with("trace = sparse\niterates = yes"));
    assert_each_step_has_its_x();
    assert_contains(run_config(config_with("trace = full")).out, "6 computed");
    assert_answer("SELECT count(DISTINCT k) FROM points", "46");
    assert_each_step_has_its_x();
}
END_TEST

START_TEST(prune_deletes_points_with_their_steps) {
    run_config(config_with("trace = sparse\niterates = yes"));
    const char *sparse = ASK(POINTS);
    run_config(config_with("trace = full\niterates = yes"));
    succeeded(CADMM("prune", "--trace", "sparse"));
    assert_answer(POINTS, sparse);
    succeeded(CADMM("prune", "s"));
    assert_answer("SELECT count(*) FROM stored_points", "0");
}
END_TEST

START_TEST(merge_brings_points_and_never_deletes_any) {
    run_config(config_with("trace = sparse\niterates = yes"));
    const char *points = ASK(POINTS);
    succeeded(RUN("mv", DATABASE, "with.db"));
    run_config(config_with("trace = full"));
    succeeded(RUN("mv", DATABASE, "full.db"));
    run_config(config_with("trace = sparse"));
    succeeded(CADMM("merge", "with.db"));
    assert_answer(POINTS, points);
    succeeded(CADMM("merge", "full.db"));
    assert_answer(POINTS, points);
    succeeded(CADMM("merge", "with.db", "--db", "new.db"));
    ck_assert_str_eq(ask_database("new.db", POINTS), points);
}
END_TEST

START_TEST(an_older_database_has_the_view_even_before_its_upgrade) {
    succeeded(RUN("install", "-D", "-m644", source_path("experiments/tests/fixtures/format-2.db"),
                  DATABASE));
    assert_contains(succeeded(CADMM("query", "SELECT 'rows: ' || count(*) FROM points")).out,
                    "rows: 0");
    run_config(config_with("iterates = yes"));
    assert_answer("SELECT count(*) FROM points", text("%d", 6 * 46 * 3));
}
END_TEST

START_TEST(iterates_need_a_trace_and_a_yes_or_no) {
    assert_contains(run_config(config_with("trace = none\niterates = yes")).err,
                    "s.ini:11: iterates has no effect here");
    put_file("s.ini", config_with("iterates = all"));
    outcome refused = CADMM("run", "s.ini");
    ck_assert_int_eq(refused.status, 2);
    assert_contains(refused.err, "s.ini:10");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, the_points_of_the_cone_end_on_its_cycle);
    tcase_add_test(tests, the_distance_between_points_is_dx_for_every_method);
    tcase_add_test(tests, stored_runs_gain_points_and_lose_no_step);
    tcase_add_test(tests, a_fuller_trace_keeps_the_points);
    tcase_add_test(tests, prune_deletes_points_with_their_steps);
    tcase_add_test(tests, merge_brings_points_and_never_deletes_any);
    tcase_add_test(tests, an_older_database_has_the_view_even_before_its_upgrade);
    tcase_add_test(tests, iterates_need_a_trace_and_a_yes_or_no);
    return "points";
}
