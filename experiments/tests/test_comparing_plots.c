/* Figures that compare settings: unfinished runs, pairs and profiles. */
#include "figures.h"
#include "stored.h"

#include <math.h>
#include <string.h>

static const char ONE_STEP[] = "[solver]\nmax_iterations = 1";
static const char METHODS[] = "[problem]\nn = 3\nm = 2\nseed = 1..9\n[solver]\n"
                              "method = admm, relaxed, anderson\nalpha = 1.2, 1.4\nrho = 20, 40\n"
                              "tolerance = 1e-5\n[record]\ntrace = none";

/* Made-up runs, each as (method, seed, iterations, 1 if it converged). */
static const char *runs(const char *values) {
    return text("sql = SELECT 1 AS n, column1 AS method, column2 AS seed, column3 AS iterations,\n"
                "  CASE column4 WHEN 1 THEN 'converged' WHEN 0 THEN 'iteration_limit'\n"
                "  ELSE 'diverged' END AS status FROM (VALUES %s)",
                values);
}

/* ---- Runs that did not finish -------------------------------------------------------------- */

START_TEST(a_run_that_did_not_converge_is_slower_than_all_that_did) {
    compose(ONE_STEP, text("type = summary\nx = method\ny = iterations\n%s",
                           runs("('a', 1, 10, 1), ('a', 2, 90, 1), ('a', 3, 2, -1),"
                                "('b', 1, 10, 1), ('b', 2, 50, 0), ('b', 3, 50, 0)")));
    point_list medians = find(0, "", SHAPE_POINTS);
    ck_assert(medians.each[0].y == 90 && isnan(medians.each[1].y));
    point beyond = fig.panels.each->drawn.each[1].points.each[0];
    ck_assert(beyond.x == 1 && beyond.y == INFINITY);
    ck_assert_str_eq(legend_names(), "not converged");
}
END_TEST

static const char *const of_iterations[] = {
    "type = histogram\nx = iterations",
    "type = summary\nx = rho\ny = median_iterations",
    "type = summary\nx = rho\ny = iterations, seconds",
    "type = summary\nx = rho\ny = iterations\nwhere = status != 'diverged'",
    "type = sql\nsql = SELECT rho, iterations, status FROM runs",
    "type = sql\nsql = SELECT iterations, objective, status FROM runs",
};

START_TEST(the_limit_is_never_drawn_as_a_count) {
    compose(ONE_STEP, of_iterations[_i]);
    ck_assert(figure_is_empty(&fig));
}
END_TEST

START_TEST(a_cell_whose_runs_hit_the_limit_has_no_colour) {
    compose(ONE_STEP, "type = heatmap\nx = rho\ny = m\nvalue = iterations");
    ck_assert(find(0, "cells", SHAPE_CELLS).each->value == INFINITY);
}
END_TEST

START_TEST(a_query_with_no_status_is_warned_of_the_limit) {
    compose(ONE_STEP,
            "type = sql\nsql = SELECT rho, iterations FROM runs WHERE status != 'diverged'");
    assert_contains(fig.omitted, "1 of the sweep's runs hit the limit");
}
END_TEST

START_TEST(a_plot_may_ask_how_soon_runs_diverged) {
    compose("[problem]\na0 = indefinite",
            "type = summary\nx = rho\ny = iterations\nwhere = status = 'diverged'");
    ck_assert_double_eq(find(0, "", SHAPE_LINES_AND_POINTS).each->y,
                        ask_number("SELECT iterations FROM runs"));
}
END_TEST

START_TEST(runs_that_share_a_seed_get_no_interval) {
    compose(METHODS,
            "type = summary\nx = m\ny = share_monotone\nsql = SELECT m, seed, monotone FROM runs");
    ck_assert_uint_eq(fig.panels.each->drawn.count, 1);
    assert_contains(fig.explained, "not independent");
}
END_TEST

/* ---- Pairs --------------------------------------------------------------------------------- */

/* Seed by seed b takes 2, 3, …, 7 times as long, though the seeds differ far more than that. The
 * interval of a median of six is their range. */
static const char SIX_PAIRS[] =
    "('a', 1, 1000, 1), ('a', 2, 100, 1), ('a', 3, 10, 1), ('a', 4, 1, 1), ('a', 5, 20, 1), "
    "('a', 6, 3, 1), ('b', 6, 21, 1), ('b', 5, 120, 1), ('b', 4, 5, 1), ('b', 3, 40, 1), "
    "('b', 2, 300, 1), ('b', 1, 2000, %d)";

static point paired(const char *keys, int first_converged) {
    compose(ONE_STEP, text("type = summary\nx = n\nbaseline = method = 'a'\n%s\n%s", keys,
                           runs(text(SIX_PAIRS, first_converged))));
    return find(0, "", SHAPE_ERROR_BARS).each[0];
}

START_TEST(a_ratio_is_taken_seed_by_seed) {
    point ratio = paired("y = iterations", 1);
    ck_assert_double_eq_tol(ratio.y, sqrt(4 * 5), 1e-12);
    ck_assert(ratio.y_span.low == 2 && ratio.y_span.high == 7);
    ck_assert_str_eq(fig.panels.each->y->label, "iterations, relative to a");
}
END_TEST

/* The differences are 4, 18, 30, 100, 200 and 1000. */
START_TEST(a_difference_is_taken_seed_by_seed) {
    point difference = paired("y = iterations\npaired = difference", 1);
    ck_assert(difference.y == 65 && difference.y_span.low == 4 && difference.y_span.high == 1000);
}
END_TEST

START_TEST(a_pair_that_hit_the_limit_leaves_the_interval_open) {
    point ratio = paired("y = iterations", 0);
    ck_assert(ratio.y_span.low == 2 && ratio.y_span.high == INFINITY);
}
END_TEST

START_TEST(two_runs_at_the_limit_are_no_tie) {
    compose(
        ONE_STEP,
        text("type = heatmap\nx = n\ny = method\nvalue = iterations\nbaseline = method = 'a'\n%s",
             runs("('a', 1, 50, 0), ('b', 1, 50, 0), ('c', 1, 10, 1)")));
    point_list cells = find(0, "cells", SHAPE_CELLS);
    ck_assert(isnan(cells.each[0].value) && cells.each[1].value == 0.2);
    assert_contains(fig.omitted, "In 2 of 2 pairs a run did not converge");
}
END_TEST

START_TEST(shares_are_compared_by_their_difference) {
    ck_assert_double_eq_tol(paired("y = share_converged", 0).y, -1.0 / 6, 1e-12);
}
END_TEST

/* The fifth of nine is their median. */
static double median_ratio(const char *setting, const char *baseline) {
    return ask_number(text(
        "SELECT 1.0 * a / b FROM (SELECT seed, min(iterations) AS a FROM runs WHERE %s GROUP BY "
        "seed) "
        "JOIN (SELECT seed, min(iterations) AS b FROM runs WHERE %s GROUP BY seed) USING (seed) "
        "ORDER BY 1 LIMIT 1 OFFSET 4",
        setting, baseline));
}

START_TEST(partners_agree_in_every_key_that_the_baseline_does_not_name) {
    compose(METHODS, "type = summary\nx = rho\ny = iterations\nbaseline = method = 'admm'");
    ck_assert_str_eq(ASK("SELECT DISTINCT status FROM runs WHERE method != 'anderson'"),
                     "converged");
    ck_assert_double_eq(find(0, "relaxed, α = 1.4", SHAPE_BAND).each[1].y,
                        median_ratio("alpha = 1.4 AND rho = 40", "method = 'admm' AND rho = 40"));
    compose(METHODS, "type = summary\nx = rho\ny = iterations\nbaseline = rho = 20");
    ck_assert_double_eq(find(0, "relaxed, α = 1.2", SHAPE_ERROR_BARS).each[0].y,
                        median_ratio("alpha = 1.2 AND rho = 40", "alpha = 1.2 AND rho = 20"));
}
END_TEST

START_TEST(each_side_may_take_its_best_setting_for_each_problem) {
    compose(
        METHODS,
        "type = summary\nx = n\ny = iterations\nbaseline = method = 'admm'\nbest_of = rho, alpha");
    ck_assert_double_eq(find(0, "relaxed", SHAPE_ERROR_BARS).each[0].y,
                        median_ratio("method = 'relaxed'", "method = 'admm'"));
}
END_TEST

/* ---- Profiles ------------------------------------------------------------------------------ */

static const char *corners(const char *name) {
    point_list line = find(0, name, SHAPE_LINES);
    const char *listed = "";
    for (size_t i = 0; i < line.count; i += 2)
        listed = text("%s(%g, %g)", listed, line.each[i].x, line.each[i].y);
    return listed;
}

/* On seed 3, a stopped sooner than b converged. Nothing solves seed 4. */
START_TEST(a_profile_counts_only_runs_that_converged) {
    compose(ONE_STEP,
            text("type = profile\n%s",
                 runs("('a', 1, 10, 1), ('a', 2, 30, 1), ('a', 3, 5, 0), ('a', 4, 1, -1),"
                      "('b', 1, 20, 1), ('b', 2, 10, 1), ('b', 3, 80, 1), ('b', 4, 99, 0)")));
    ck_assert_str_eq(corners("a"), "(1, 0.25)(3, 0.5)");
    ck_assert_str_eq(corners("b"), "(1, 0.5)(2, 0.75)");
    assert_contains(fig.explained, "of 4 problems");
}
END_TEST

/* The least cost above 0 is 4, so on seed 1 b is twice as slow as a. */
START_TEST(a_run_that_converged_is_solved_even_if_the_best_cost_is_0) {
    compose(ONE_STEP, text("type = profile\n%s", runs("('a', 1, 0, 1), ('a', 2, 0, 1), "
                                                      "('b', 1, 4, 1), ('b', 2, 0, 1)")));
    ck_assert_str_eq(corners("a"), "(1, 1)");
    ck_assert_str_eq(corners("b"), "(1, 0.5)(2, 1)");
}
END_TEST

START_TEST(a_profile_leaves_out_problems_whose_cost_was_not_measured) {
    compose(ONE_STEP, text("type = profile\n%s", runs("('a', 1, NULL, 1), ('a', 2, 6, 1), "
                                                      "('b', 1, 4, 1), ('b', 2, 2, 1)")));
    ck_assert_str_eq(corners("a"), "(1, 0)(3, 1)");
    assert_contains(fig.omitted, "1 of the problems");
}
END_TEST

START_TEST(a_profile_pools_problems_and_never_settings) {
    compose(
        "[problem]\nn = 2, 3\nm = 1\nseed = 1..3\n[solver]\nmethod = admm, relaxed\nrho = 10, 20",
        "type = profile");
    ck_assert_str_eq(legend_names(), "admm|relaxed");
    ck_assert_uint_eq(fig.panels.count, 2);
    ck_assert_str_eq(fig.panels.each[1].title, "ρ = 20");
    assert_contains(fig.explained, "of 6 problems");
}
END_TEST

/* ---- Failures and infeasible points -------------------------------------------------------- */

START_TEST(curves_that_fail_at_one_place_get_a_row_of_triangles_each) {
    compose(ONE_STEP, text("type = summary\nx = n\ny = iterations\nby = method\n%s",
                           runs("('a', 1, 9, 0), ('b', 1, 5, 1), ('c', 1, 9, 0)")));
    const char *rows = "";
    FOR_EACH (const series, s, fig.panels.each->drawn)
        rows = text("%s%s%d", rows, s->name, s->row_above);
    ck_assert_str_eq(rows, "a1b0c2");
}
END_TEST

/* Method b has the least objective wherever it is not feasible. */
static const char OBJECTIVES[] =
    "type = summary\nx = method\ny = objective\n"
    "sql = SELECT column1 AS method, column2 AS seed, column3 AS objective, column4 AS feasible,\n"
    "  'converged' AS status FROM (VALUES ('a', 1, 1, 1), ('a', 2, 2, 1), ('a', 3, 3, 1),\n"
    "  ('b', 1, -9, 0), ('b', 2, 4, 1), ('b', 3, 5, 1))";

START_TEST(an_infeasible_point_has_the_worst_objective) {
    compose(ONE_STEP, OBJECTIVES);
    ck_assert_double_eq(find(0, "", SHAPE_POINTS).each[1].y, 5);
    assert_contains(fig.omitted, "1 of 6 runs ended at a point that is not feasible");
    compose(ONE_STEP, text("%s\nbest_of = seed", OBJECTIVES));
    ck_assert_double_eq(find(0, "", SHAPE_POINTS).each[1].y, 4);
}
END_TEST

START_TEST(the_worst_objective_of_a_maximisation_is_the_least) {
    compose("[solver]\nmethod = admm, relaxed\nmax_iterations = 1",
            "type = summary\nx = method\ny = objective");
    ASK("UPDATE stored_runs SET feasible = 0, maximize = 1");
    compose_stored("s");
    ck_assert(find(0, "", SHAPE_POINTS).each->y == -INFINITY);
    ck_assert_str_eq(legend_names(), "not feasible");
}
END_TEST

START_TEST(a_plot_of_one_method_keeps_its_objectives_and_says_which_are_infeasible) {
    compose(ONE_STEP, "type = summary\nx = rho\ny = objective");
    ASK("UPDATE stored_runs SET feasible = NULL, violation = 1, objective = 7");
    compose_stored("s");
    ck_assert_double_eq(find(0, "", SHAPE_LINES_AND_POINTS).each->y, 7);
    assert_contains(fig.omitted, "not feasible");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, NULL, free_figure);
    tcase_add_test(tests, a_run_that_did_not_converge_is_slower_than_all_that_did);
    tcase_add_loop_test(tests, the_limit_is_never_drawn_as_a_count, 0, COUNT(of_iterations));
    tcase_add_test(tests, a_cell_whose_runs_hit_the_limit_has_no_colour);
    tcase_add_test(tests, a_query_with_no_status_is_warned_of_the_limit);
    tcase_add_test(tests, a_plot_may_ask_how_soon_runs_diverged);
    tcase_add_test(tests, runs_that_share_a_seed_get_no_interval);
    tcase_add_test(tests, a_ratio_is_taken_seed_by_seed);
    tcase_add_test(tests, a_difference_is_taken_seed_by_seed);
    tcase_add_test(tests, a_pair_that_hit_the_limit_leaves_the_interval_open);
    tcase_add_test(tests, shares_are_compared_by_their_difference);
    tcase_add_test(tests, partners_agree_in_every_key_that_the_baseline_does_not_name);
    tcase_add_test(tests, each_side_may_take_its_best_setting_for_each_problem);
    tcase_add_test(tests, a_profile_counts_only_runs_that_converged);
    tcase_add_test(tests, a_run_that_converged_is_solved_even_if_the_best_cost_is_0);
    tcase_add_test(tests, a_profile_leaves_out_problems_whose_cost_was_not_measured);
    tcase_add_test(tests, a_profile_pools_problems_and_never_settings);
    tcase_add_test(tests, two_runs_at_the_limit_are_no_tie);
    tcase_add_test(tests, curves_that_fail_at_one_place_get_a_row_of_triangles_each);
    tcase_add_test(tests, an_infeasible_point_has_the_worst_objective);
    tcase_add_test(tests, the_worst_objective_of_a_maximisation_is_the_least);
    tcase_add_test(tests, a_plot_of_one_method_keeps_its_objectives_and_says_which_are_infeasible);
    return "comparing_plots";
}
