/* `analysis` in [record], and the view `problems`. */
#include "stored.h"
#include "sweeps.h"

#include "runner/analysis.h"

#include <math.h>
#include <string.h>

/* Burer and Anstreicher's example: the minimum is −4, and the relaxation gives −4.25. */
static const char two_ellipses[] =
    "{\"objective\": {\"A\": [[-4, 1], [1, -2]], \"b\": [-0.5, -0.5]}, \"x0\": [0.5, -0.5], "
    "\"constraints\": ["
    "{\"A\": [[1, 0], [0, 1]], \"c\": 1}, {\"A\": [[3, 0], [0, 1]], \"c\": 2}]}";

/* 3 + x² is greatest on −1 ≤ x ≤ 2 at 2, and has a local maximum at −1. */
static const char parabola[] =
    "{\"objective\": {\"A\": [[1]], \"maximize\": true, \"constant\": 3}, \"x0\": [-1],"
    " \"constraints\": [{\"A\": [[1]], \"b\": [0.5], \"c\": 2}]}";

static const char saddle[] = "{\"objective\": {\"A\": [[-1, 0], [0, 1]]}, \"x0\": [0, 1],"
                             " \"constraints\": [{\"A\": [[0, 0], [0, 1]], \"c\": 4}]}";

static const char discs_apart[] = "{\"objective\": {\"A\": [[1]]}, \"constraints\": [{\"A\": "
                                  "[[1]], \"c\": 1}, {\"A\": [[1]], \"b\": [5], \"c\": -24}]}";

static outcome run_file(const char *problem, const char *more) {
    put_file("p.json", problem);
    return run_config(text("[problem]\nfile = p.json\n%s", more));
}

static const char *export_of_the_verdict(void) {
    return succeeded(CADMM("export", ASK("SELECT run_id FROM problems"))).out;
}

START_TEST(the_bound_is_the_relaxations_value) {
    run_file(two_ellipses, "[solver]\nrho = 20, 40\n[record]\nanalysis = sdr\n");
    assert_answer("SELECT DISTINCT round(sdr_bound, 5) FROM runs", "-4.25");
    assert_answer(
        "SELECT verdict, exact, round(sdr_bound, 5), round(best_objective, 5) FROM problems",
        "bounded|1|-4.25|-4");
    assert_contains(export_of_the_verdict(), "\"sdr_multipliers\": [");
}
END_TEST

/* Each non-convex row's multiplier must be exactly 0, so the bound is that of the linear rows. */
START_TEST(a_relaxation_whose_dual_has_no_interior_has_its_bound) {
    const char *path = text("experiments/tests/cases/faults/%s.json", _i ? "packing" : "product");
    put_file("s.ini", text("[problem]\nfile = %s\n[solver]\nmax_iterations = 1\n"
                           "[record]\nanalysis = sdr\n",
                           source_path(path)));
    ck_assert_ptr_null(strstr(succeeded(CADMM("run", "s.ini", "--no-plots")).err, "stall"));
    assert_answer("SELECT verdict, round(sdr_bound, 5) FROM problems",
                  _i ? "bounded|5" : "bounded|2");
}
END_TEST

START_TEST(a_maximum_has_its_bound_and_best_objective_in_its_own_sense) {
    run_file(parabola, "start = random\nseed = 1..8\n[record]\nanalysis = sdr\n");
    assert_answer("SELECT DISTINCT round(objective, 5) FROM runs ORDER BY 1", "4\n7");
    assert_answer(
        "SELECT seed, verdict, round(sdr_bound, 5), round(best_objective, 5) FROM problems",
        "NULL|bounded|7|7");
}
END_TEST

START_TEST(a_run_can_settle_on_a_problem_that_is_unbounded) {
    run_file(saddle, "");
    assert_answer("SELECT boundedness, exact FROM runs", "bounded|NULL");
    assert_answer("SELECT verdict, exact, run_id FROM problems", "open|NULL|NULL");
    run_file(saddle, "[record]\nanalysis = sdr\n");
    assert_answer("SELECT verdict, sdr_bound FROM problems", "unbounded|NULL");
    assert_contains(export_of_the_verdict(), "\"sdr_ray\": [");
}
END_TEST

START_TEST(a_definite_objective_is_bounded_whatever_its_runs_do) {
    run_config("[problem]\nm = 1\na0 = definite, semidefinite\nseed = 1..20\n[solver]\nrho = "
               "1000\nmax_iterations = 1\n");
    assert_answer("SELECT DISTINCT verdict FROM problems WHERE a0 = 'definite'", "bounded");
    assert_answer("SELECT count(*) FROM problems JOIN runs USING (sweep, a0, seed) "
                  "WHERE a0 = 'semidefinite' AND (verdict = 'bounded') <> (lower_bound NOT NULL)",
                  "0");
}
END_TEST

START_TEST(the_ray_of_one_run_decides_its_problem) {
    run_file(saddle, "start = given, random\n");
    assert_answer("SELECT verdict, start FROM problems JOIN runs USING (run_id)",
                  "unbounded|random");
    assert_contains(export_of_the_verdict(), "\"ray\": [");
}
END_TEST

START_TEST(constraints_with_no_common_point_are_infeasible) {
    run_file(discs_apart, "[solver]\nmax_iterations = 50\n[record]\nanalysis = sdr\n");
    assert_answer("SELECT feasible FROM runs", "0");
    assert_answer("SELECT verdict, best_objective FROM problems", "infeasible|NULL");
    assert_contains(export_of_the_verdict(), "\"sdr_verdict\": \"infeasible\"");
}
END_TEST

START_TEST(a_violation_that_is_small_only_in_its_units_is_not_feasible) {
    run_file("{\"objective\": {\"A\": [[1]], \"b\": [9]}, \"constraints\": [{\"A\": [[1e-12]], "
             "\"c\": 1e-12}]}",
             "[solver]\nrho = 1\nmax_iterations = 1, 1000\n");
    assert_answer("SELECT violation < 1e-6, feasible FROM runs ORDER BY max_iterations",
                  "1|0\n1|1");
    assert_answer("SELECT round(best_objective, 4) FROM problems", "-17");
}
END_TEST

/* With t = 10⁶x, this is 10⁷ + t² − t on t² ≥ 1. After a step at a small ρ, t is about ½. */
START_TEST(a_large_constant_does_not_make_a_point_feasible) {
    run_file("{\"objective\": {\"A\": [[1e12]], \"b\": [5e5], \"constant\": 1e7}, "
             "\"constraints\": [{\"A\": [[1e12]], \"c\": 1, \"sense\": \">=\"}]}",
             "[solver]\nrho = 1\nmax_iterations = 5\n");
    assert_answer("SELECT proven_optimal, round(violation, 2), feasible FROM runs", "0|0.75|0");
}
END_TEST

/* ±‖x‖² on x₁ ≥ 1 and x₁ ≤ 1 − 10⁻⁷(5 − x₂). The optimum is ±26, but (1, 0) is almost feasible. */
START_TEST(an_objective_that_the_relaxation_rules_out_is_not_the_best) {
    run_file(text("{\"objective\": {\"A\": [[%d, 0], [0, %d]], \"maximize\": %s}, "
                  "\"constraints\": [{\"b\": [0.5, 0], \"c\": -1}, "
                  "{\"b\": [-0.5, 5e-8], \"c\": 0.9999995}]}",
                  1 - 2 * _i, 1 - 2 * _i, _i ? "true" : "false"),
             "[solver]\nrho = 1\nmax_iterations = 150\n[record]\nanalysis = sdr\n");
    assert_answer("SELECT feasible, round(abs(objective), 3) FROM runs", "0|1");
    ASK("UPDATE stored_runs SET feasible = 1"); /* as a looser tolerance would have it */
    assert_answer("SELECT round(abs(sdr_bound)), best_objective FROM problems", "26|NULL");
}
END_TEST

START_TEST(admm_on_reduced_copies_is_not_given_the_thresholds_of_full_ones) {
    run_config("[problem]\nfamily = beamforming\nn = 3\nm = 3\n[solver]\ncopies = full, reduced\n"
               "[record]\nanalysis = stability\n");
    assert_answer("SELECT copies, local_minimum, rho_stable NOT NULL, rho_best NOT NULL, "
                  "rate_predicted NOT NULL FROM runs ORDER BY 1",
                  "full|1|1|1|1\nreduced|1|0|0|0");
}
END_TEST

START_TEST(the_ball_is_stable_from_eight_on_for_every_method) {
    run_config(text("[problem]\nfile = %s\n[solver]\nmethod = admm, two-level\nrho = 20\n"
                    "max_iterations = 2, 10000\n[record]\nanalysis = stability\n",
                    source_path("experiments/tests/cases/ball.json")));
    assert_answer("SELECT method, round(rho_stable, 3), local_minimum, rate_predicted NOT NULL, "
                  "rate NOT NULL FROM runs "
                  "WHERE status = 'converged' ORDER BY 1",
                  "admm|8|1|1|1\ntwo-level|8|1|0|1");
    assert_answer(
        "SELECT count(*), count(rho_stable), count(rate) FROM runs WHERE status <> 'converged'",
        "2|0|0");
}
END_TEST

static const char *run_recording(const char *record, const char *database) {
    put_file(
        "s.ini",
        text("[problem]\nn = 3\nm = 2\nseed = 1..3\n[solver]\nrho = 5, 9\n[record]\n%s\n", record));
    return succeeded(CADMM("run", "s.ini", "--no-plots", "--db", database)).out;
}

START_TEST(an_analysis_asked_for_later_gives_the_rows_of_one_asked_for_at_once) {
    run_recording("trace = full\nanalysis = \"stability, SDR\"", "at-once.db");
    run_recording("trace = sparse", DATABASE);
    assert_answer("SELECT count(sdr_bound) + count(rho_stable) FROM runs", "0");
    const char *steps = ASK("SELECT count(*) FROM iterations");
    assert_contains(run_recording("analysis = sdr", DATABASE), " 6 computed");
    assert_contains(run_recording("trace = none\nanalysis = stability", DATABASE), " 6 computed");
    assert_answer("SELECT count(*) FROM iterations", steps);
    assert_contains(run_recording("analysis = sdr, stability", DATABASE), " 0 computed");
    assert_contains(run_recording("trace = full", DATABASE), " 6 computed");
    assert_answer("SELECT count(sdr_bound), count(local_minimum) FROM runs", "6|6");
    ck_assert(strcmp(all_rows(DATABASE), all_rows("at-once.db")) == 0);
}
END_TEST

START_TEST(a_merge_keeps_the_analyses_and_the_trace_of_either_side) {
    run_recording("trace = full\nanalysis = sdr, stability", "at-once.db");
    run_recording("trace = none\nanalysis = sdr", "sdr.db");
    run_recording("trace = full", "trace.db");
    run_recording("trace = none\nanalysis = stability", "stability.db");
    succeeded(CADMM("merge", "sdr.db", "trace.db", "stability.db"));
    ck_assert(strcmp(all_rows(DATABASE), all_rows("at-once.db")) == 0);
    assert_contains(run_recording("trace = full\nanalysis = sdr, stability", DATABASE),
                    " 0 computed");
}
END_TEST

/* Each run is handed the problem of the seed after the last, so a bound shows whether it is new. */
START_TEST(a_relaxation_is_solved_once_for_all_runs_and_starts_of_its_problem) {
    sweep *s =
        good_sweep("[problem]\nn = 3\nseed = 1, 2\nstart = given, zero\n[solver]\nrho = 1, 2\n"
                   "[record]\nanalysis = sdr\n",
                   NULL);
    run_plan *plan = plan_create(s, &(fault){0});
    analyser *shared = analyser_create(s);
    double bounds[3] = {NAN, NAN, NAN};
    for (size_t i = 0; i < s->run_count; i++) {
        planned_run run = plan_run(plan, i);
        run_parameters other = run.parameters; /* its bound would differ, were it solved */
        double *first = &bounds[other.values[PARAMETER_SEED].whole];
        other.values[PARAMETER_SEED].whole = 10 + i;
        cadmm_problem *problem = NULL;
        sdr_metrics sdr;
        ck_assert(!run_generate(&other, 1, &problem) &&
                  analyse_problem(shared, &run, problem, &sdr));
        if (isnan(*first)) *first = sdr.bound;
        ck_assert_double_eq(sdr.bound, *first);
        sdr_metrics_free(&sdr);
        cadmm_problem_free(problem);
    }
    ck_assert_double_ne(bounds[1], bounds[2]);
    analyser_free(shared);
    plan_free(plan);
    sweep_free(s);
}
END_TEST

START_TEST(a_problem_that_is_too_large_gets_null_and_one_warning) {
    const char *config = "[problem]\nfamily = beamforming\nn = 2\nm = 20000\nseed = 1, 2\n"
                         "[solver]\nmax_iterations = 1\n[record]\nanalysis = sdr\n";
    const char *said = run_config(config).err, *warning = "is too large for the semidefinite";
    assert_contains(said, warning);
    ck_assert(!strstr(strstr(said, warning) + 1, warning));
    assert_answer("SELECT count(*), count(sdr_bound) FROM runs", "2|0");
    assert_contains(run_config(config).out, " 0 computed");
}
END_TEST

START_TEST(an_unknown_analysis_is_refused) {
    assert_contains(sweep_refusal("[record]\nanalysis = sdr, stabilty", NULL),
                    "did you mean \"stability\"?");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, the_bound_is_the_relaxations_value);
    tcase_add_loop_test(tests, a_relaxation_whose_dual_has_no_interior_has_its_bound, 0, 2);
    tcase_add_test(tests, a_maximum_has_its_bound_and_best_objective_in_its_own_sense);
    tcase_add_test(tests, a_run_can_settle_on_a_problem_that_is_unbounded);
    tcase_add_test(tests, a_definite_objective_is_bounded_whatever_its_runs_do);
    tcase_add_test(tests, the_ray_of_one_run_decides_its_problem);
    tcase_add_test(tests, constraints_with_no_common_point_are_infeasible);
    tcase_add_test(tests, a_violation_that_is_small_only_in_its_units_is_not_feasible);
    tcase_add_test(tests, a_large_constant_does_not_make_a_point_feasible);
    tcase_add_loop_test(tests, an_objective_that_the_relaxation_rules_out_is_not_the_best, 0, 2);
    tcase_add_test(tests, admm_on_reduced_copies_is_not_given_the_thresholds_of_full_ones);
    tcase_add_test(tests, the_ball_is_stable_from_eight_on_for_every_method);
    tcase_add_test(tests, an_analysis_asked_for_later_gives_the_rows_of_one_asked_for_at_once);
    tcase_add_test(tests, a_merge_keeps_the_analyses_and_the_trace_of_either_side);
    tcase_add_test(tests, a_relaxation_is_solved_once_for_all_runs_and_starts_of_its_problem);
    tcase_add_test(tests, a_problem_that_is_too_large_gets_null_and_one_warning);
    tcase_add_test(tests, an_unknown_analysis_is_refused);
    return "analyses";
}
