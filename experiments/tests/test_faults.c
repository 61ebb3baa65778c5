/* Sweeps on problems that tempt a false verdict. */
#include "stored.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void sweep(const char *name, const char *settings, const char *analysis) {
    run_config(text("[problem]\nfile = %s\n%s\n[record]\ntrace = none\nanalysis = %s\n",
                    source_path(text("experiments/tests/cases/faults/%s.json", name)), settings,
                    analysis));
}

START_TEST(disjoint_discs_far_from_the_origin_are_infeasible) {
    sweep("far-disjoint-discs", "[solver]\nrho = 0.1\nmax_iterations = 10", "sdr");
    assert_answer("SELECT proven_optimal FROM runs", "0");
    assert_answer("SELECT verdict, exact FROM problems", "infeasible|1");
}
END_TEST

/* Each has a run that ends away from the minimum. Not all have one that reaches it. */
static const struct {
    const char *name, *misleading, *patient;
    double minimum;
} minima[] = {
    {"far-obstacle", "[solver]\nrho = 0.1", "start = zero\n[solver]\nrho = 3\ntolerance = 1e-12",
     0.25},
    {"far-start", "[solver]\nrho = 10\nmax_iterations = 150",
     "[solver]\nrho = 10\ntolerance = 1e-15", 1},
    {"near-parallel", "[solver]\nrho = 1", NULL, 26},
};

START_TEST(a_run_away_from_the_minimum_is_not_proven_optimal) {
    sweep(minima[_i].name, minima[_i].misleading, "sdr");
    ck_assert_double_gt(fabs(ask_number("SELECT objective FROM runs") - minima[_i].minimum), 0.1);
    assert_answer("SELECT proven_optimal FROM runs", "0");
    ck_assert_double_le(ask_number("SELECT sdr_bound FROM runs"), minima[_i].minimum * (1 + 1e-8));
    if (minima[_i].patient)
        ck_assert_double_eq_tol(ask_number("SELECT sdr_bound FROM runs"), minima[_i].minimum, 1e-6);
}
END_TEST

START_TEST(a_run_at_the_minimum_is_proven_optimal) {
    sweep(minima[_i].name, minima[_i].patient, "sdr");
    assert_answer("SELECT proven_optimal, exact FROM runs", "1|1");
    ck_assert_double_eq_tol(ask_number("SELECT objective FROM runs"), minima[_i].minimum,
                            1e-6 * minima[_i].minimum);
}
END_TEST

START_TEST(a_run_that_stays_at_a_maximum_is_at_no_local_minimum) {
    sweep("starts-at-the-maximum", "[solver]\nrho = 10", "sdr, stability");
    assert_answer("SELECT objective = 0, proven_optimal, local_minimum FROM runs", "1|0|0");
    ck_assert_double_eq_tol(ask_number("SELECT sdr_bound FROM runs"), -1, 1e-6);
}
END_TEST

#define BOTH_METHODS "[solver]\nmethod = admm, adaptive\nmax_iterations = 2000\n"

/* A small slope, or a small product of a variable without a square, decides each of these. The last
 * two are only known to have a feasible point with that value. */
static const struct {
    const char *name;
    double minimum;
} small_entries[] = {
    {"slope-unbounded", -INFINITY}, {"slope-box", -5e6},        {"cross-box", -1e-30},
    {"cross-units", -99},           {"slope-infeasible", 1e12}, {"cross-infeasible", 4e32},
};

START_TEST(no_proof_in_a_sweep_drops_a_small_entry) {
    double minimum = small_entries[_i].minimum;
    sweep(small_entries[_i].name, BOTH_METHODS, "sdr");
    assert_answer("SELECT sum(proven_optimal), sum(status = 'infeasible') FROM runs", "0|0");
    assert_answer("SELECT verdict FROM problems", isinf(minimum) ? "unbounded" : "bounded");
    if (isinf(minimum)) assert_answer("SELECT DISTINCT boundedness FROM runs", "unbounded");
    const char *bounds = "SELECT max(ifnull(lower_bound, -9e999), ifnull(sdr_bound, -9e999)) AS "
                         "bound FROM runs ORDER BY bound DESC LIMIT 1";
    ck_assert(ask_number(bounds) <= minimum);
}
END_TEST

/* What `cadmm solve --json` gives for a key, from its first character on. */
static const char *member(const char *answer, const char *key) {
    const char *label = text("\"%s\": ", key);
    assert_contains(answer, label);
    return strstr(answer, label) + strlen(label);
}

static const char *solved(const char *path) {
    return CADMM("solve", path, "--json", "--jobs=1", "--time-limit=1000").out;
}

START_TEST(no_proof_of_solve_drops_a_small_entry) {
    double minimum = small_entries[_i].minimum;
    const char *answer =
        solved(source_path(text("experiments/tests/cases/faults/%s.json", small_entries[_i].name)));
    const char *bound = member(answer, "lower_bound");
    ck_assert(*bound == 'n' || strtod(bound, NULL) <= minimum);
    ck_assert_ptr_null(strstr(answer, "\"infeasible\""));
    if (isinf(minimum)) assert_contains(answer, "\"unbounded\"");
    if (strstr(answer, "\"optimal\""))
        ck_assert_double_eq_tol(strtod(member(answer, "objective"), NULL) / minimum, 1, 1e-6);
}
END_TEST

/* −x² on 10⁻²⁰x² ≥ 4·10⁻²⁰, which the ray's origin misses by less than 10⁻⁶. */
START_TEST(the_point_of_an_unbounded_answer_meets_a_tiny_row) {
    put_file("p.json", "{\"objective\": {\"A\": [[-1]]}, \"constraints\": "
                       "[{\"A\": [[1e-20]], \"sense\": \">=\", \"c\": 4e-20}]}");
    const char *answer = solved("p.json");
    assert_contains(answer, "\"unbounded\"");
    ck_assert_double_ge(fabs(strtod(member(answer, "x") + 1, NULL)), 2 - 1e-5);
}
END_TEST

/* The problem is convex, and its variables have units from 10⁻⁴ to 10⁴. */
START_TEST(a_variable_in_a_large_unit_is_not_left_behind_by_a_converged_run) {
    sweep("spread", "[solver]\nmethod = admm, adaptive", "sdr");
    assert_answer("SELECT count(*) FROM runs WHERE status = 'converged' AND "
                  "abs(objective + 2.363471) > 1e-5",
                  "0");
    ck_assert_double_eq_tol(ask_number("SELECT sdr_bound FROM problems"), -2.363471, 1e-6);
    ck_assert_double_eq_tol(ask_number("SELECT objective FROM runs WHERE method = 'adaptive'"),
                            -2.363471, 1e-6);
}
END_TEST

/* Five circles in a square of side 10 have a radius of at most 5(√2 − 1). */
START_TEST(a_packing_is_feasible_in_either_unit) {
    sweep(_i ? "packing-times-100" : "packing", BOTH_METHODS "copies = full, reduced", "none");
    assert_answer("SELECT DISTINCT status, feasible FROM runs WHERE method = 'adaptive'",
                  "converged|1");
    ck_assert_double_eq_tol(ask_number("SELECT best_objective FROM problems") / (_i ? 100 : 1),
                            2.071068, 1e-6);
}
END_TEST

/* The maximum is 5.54·10⁻¹². Runs end near 10⁻⁹, with violations that are small only in size. */
START_TEST(a_tiny_objective_beyond_the_maximum_is_not_the_best) {
    sweep("best-objective", "[solver]\nmethod = admm, adaptive", "sdr");
    ck_assert_double_gt(ask_number("SELECT max(objective) FROM runs"), 1e-10);
    assert_answer("SELECT ifnull(best_objective, 0) < 5.55e-12 FROM problems", "1");
    ASK("UPDATE stored_runs SET feasible = 1, objective = 1.4e-9, __objective_scale = 1e-8");
    assert_answer("SELECT best_objective FROM problems", "NULL");
}
END_TEST

/* 100x² − 80x has the slope −80 at the whole number 0. */
START_TEST(a_whole_number_is_a_fixed_point_only_at_a_large_rho) {
    sweep("integer-fixed-point", "[solver]\nrho = 79, 81, 100", "none");
    assert_answer("SELECT status = 'converged', round(rho_fixed_point, 4) FROM runs ORDER BY rho",
                  "0|NULL\n1|80\n1|80");
}
END_TEST

START_TEST(a_run_that_converged_at_a_loose_tolerance_is_feasible) {
    run_config("[problem]\nseed = 1..20\n[solver]\nmethod = adaptive\ntolerance = 1e-4\n");
    assert_answer(
        "SELECT min(status = 'converged'), min(feasible), max(violation) > 1e-6 FROM runs",
        "1|1|1");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, disjoint_discs_far_from_the_origin_are_infeasible);
    tcase_add_loop_test(tests, a_run_away_from_the_minimum_is_not_proven_optimal, 0, COUNT(minima));
    tcase_add_loop_test(tests, a_run_at_the_minimum_is_proven_optimal, 0, COUNT(minima) - 1);
    tcase_add_test(tests, a_run_that_stays_at_a_maximum_is_at_no_local_minimum);
    tcase_add_loop_test(tests, no_proof_in_a_sweep_drops_a_small_entry, 0, COUNT(small_entries));
    tcase_add_loop_test(tests, no_proof_of_solve_drops_a_small_entry, 0, COUNT(small_entries));
    tcase_add_test(tests, the_point_of_an_unbounded_answer_meets_a_tiny_row);
    tcase_add_test(tests, a_variable_in_a_large_unit_is_not_left_behind_by_a_converged_run);
    tcase_add_loop_test(tests, a_packing_is_feasible_in_either_unit, 0, 2);
    tcase_add_test(tests, a_tiny_objective_beyond_the_maximum_is_not_the_best);
    tcase_add_test(tests, a_whole_number_is_a_fixed_point_only_at_a_large_rho);
    tcase_add_test(tests, a_run_that_converged_at_a_loose_tolerance_is_feasible);
    return "faults";
}
