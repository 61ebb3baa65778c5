/* Figures of several methods, whose keys and whose L differ. */
#include "figures.h"
#include "stored.h"

#include <math.h>
#include <string.h>

static const char ONE_STEP[] = "[solver]\nmax_iterations = 1";
static const char METHODS[] = "[problem]\nn = 3\nm = 2\nseed = 1..9\n[solver]\n"
                              "method = admm, relaxed, anderson\nalpha = 1.2, 1.4\nrho = 20, 40\n"
                              "tolerance = 1e-5\n[record]\ntrace = none";

static const char *const by_method[] = {"", "by = method", "by = alpha"};

START_TEST(a_methods_own_key_parts_its_curves_and_no_others) {
    compose(METHODS, text("type = summary\nx = rho\ny = iterations\n%s", by_method[_i]));
    ck_assert_uint_eq(fig.panels.count, 1);
    ck_assert_str_eq(legend_names(), "admm|relaxed, α = 1.2|relaxed, α = 1.4|anderson");
    assert_contains(fig.explained, "9 runs a point");
}
END_TEST

START_TEST(one_value_of_a_swept_key_is_named_beside_its_method) {
    compose(METHODS, "type = summary\nx = rho\ny = iterations\nwhere = alpha IS NOT 1.2");
    ck_assert_str_eq(legend_names(), "admm|relaxed, α = 1.4|anderson");
}
END_TEST

START_TEST(a_baseline_with_two_values_of_its_own_key_is_refused) {
    run_config(text(
        "%s\n[plot p]\ntype = summary\nx = rho\ny = iterations\nbaseline = method = 'relaxed'\n"
        "sql = SELECT * FROM runs;\n",
        METHODS));
    assert_contains(CADMM("plot").err, "the baseline has several values of alpha");
}
END_TEST

START_TEST(a_methods_own_key_parts_its_category) {
    compose(METHODS, "type = summary\nx = method\ny = iterations");
    ck_assert_uint_eq(fig.x.categories.count, 4);
    ck_assert_str_eq(fig.x.categories.each[2], "relaxed, α = 1.4");
    ck_assert_str_eq(legend_names(), "ρ = 20|ρ = 40");
}
END_TEST

START_TEST(measures_without_lines_differ_in_their_markers) {
    compose(METHODS, "type = summary\nx = method\ny = iterations, rises\nby = rho");
    ck_assert_uint_ge(fig.legend.count, 4);
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < i; j++)
            ck_assert_int_ne(fig.legend.each[i].look.marker, fig.legend.each[j].look.marker);
}
END_TEST

START_TEST(a_mean_is_that_of_sql_and_yields_to_a_column_of_its_name) {
    compose(METHODS, "type = summary\nx = rho\ny = mean_c_max, c_max\nwhere = method = 'admm'");
    point mean = *find(0, fig.legend.each->name, SHAPE_LINES_AND_POINTS).each;
    ck_assert_double_eq_tol(
        mean.y, ask_number("SELECT avg(c_max) FROM runs WHERE method = 'admm' AND rho = 20"),
        1e-9 * mean.y);
    ck_assert(mean.y_span.low < mean.y && mean.y < mean.y_span.high);
    assert_contains(fig.legend.each->name, "mean ");
    assert_contains(fig.explained, "(for the median, or approximate for the mean)");
    free_figure();
    compose(METHODS,
            "type = summary\nx = rho\ny = mean_v\nsql = SELECT rho, 1 AS v, 2 AS mean_v FROM runs");
    ck_assert_double_eq(find(0, "", SHAPE_LINES_AND_POINTS).each->y, 2);
}
END_TEST

START_TEST(a_refusal_offers_only_what_can_be_drawn) {
    const char *plots[][2] = {
        {"x = signal_to_noise\ny = rises", "m_over_n, "},
        {"x = rho\ny = mean_rises\nbaseline = rho = 20", "a mean is not paired"}};
    put_file("p.ini", text("[plot p]\ntype = summary\n%s\n", plots[_i][0]));
    const char *refusal = CADMM("run", "p.ini").err;
    assert_contains(refusal, plots[_i][1]);
    ck_assert_ptr_null(strstr(refusal, "m_over_n:"));
}
END_TEST

START_TEST(a_method_that_lacks_the_key_on_x_is_a_level_line) {
    compose(METHODS, "type = summary\nx = alpha\ny = iterations\nwhere = rho = 20");
    point_list level = find(0, "admm", SHAPE_LINES);
    ck_assert(level.each[0].x == -INFINITY && level.each[1].x == INFINITY);
    ck_assert_double_eq(
        level.each[1].y,
        ask_number("SELECT median_iterations FROM summary WHERE method = 'admm' AND rho = 20"));
    ck_assert_uint_eq(find(0, "relaxed", SHAPE_LINES_AND_POINTS).count, 2);
}
END_TEST

START_TEST(a_method_with_no_parts_of_its_change_still_has_a_change) {
    compose("[solver]\nmethod = two-level\nmax_iterations = 3", "type = trace\ny = dl");
    ck_assert_double_eq_tol(
        find(0, "", SHAPE_LINES).each[1].y,
        ask_number("SELECT sum(lagrangian * ((k = 2) - (k = 1))) FROM iterations"), 1e-12);
}
END_TEST

static const char *const of_descent[] = {
    "type = summary\nx = rho\ny = share_monotone\nwhere = %s",
    "type = histogram\nx = rises\nwhere = %s",
    "type = heatmap\nx = m\ny = n\nvalue = rho_star\nwhere = %s",
    "type = trace\nwhere = %s",
    "type = sql\nsql = SELECT rho, monotone, method FROM runs WHERE %s",
};

START_TEST(a_figure_of_descent_says_whose_lagrangian_jumps) {
    const char *both = "[solver]\nmethod = admm, two-level\nmax_iterations = 300";
    compose(both, text(of_descent[_i], "1"));
    ck_assert(ask_number("SELECT jumps FROM runs WHERE method = 'two-level'") > 0);
    assert_contains(fig.omitted, "With two-level, L also jumps");
    compose(both, text(of_descent[_i], "method = 'admm'"));
    ck_assert_ptr_null(strstr(fig.omitted, "jumps"));
}
END_TEST

static const char *const newer_names[] = {"alpha", "memory", "method", "m_over_n"};

START_TEST(a_query_of_format_1_may_call_its_column_as_a_newer_key) {
    compose(ONE_STEP, text("type = sql\nsql = SELECT column1, column2 AS %s FROM (VALUES (1, 5), "
                           "(2, 7))",
                           newer_names[_i]));
    ck_assert_double_eq(find(0, "", SHAPE_LINES_AND_POINTS).each[1].y, 7);
    compose(ONE_STEP, text("type = sql\ny = column1\nsql = SELECT column1, column2 AS %s FROM "
                           "(VALUES (1, 5), (2, 7))",
                           newer_names[_i]));
    ck_assert_uint_eq(find(0, "", SHAPE_LINES_AND_POINTS).count, 2);
}
END_TEST

START_TEST(m_follows_from_a_ratio_that_the_query_works_out) {
    compose(text("[problem]\nm = 2, 4\n%s", ONE_STEP),
            "type = summary\nx = m_over_n\ny = rises\n"
            "sql = SELECT *, 1.0 * m / n AS m_over_n FROM runs");
    ck_assert_uint_eq(find(0, "", SHAPE_LINES_AND_POINTS).count, 2);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, NULL, free_figure);
    tcase_add_loop_test(tests, a_methods_own_key_parts_its_curves_and_no_others, 0,
                        COUNT(by_method));
    tcase_add_test(tests, one_value_of_a_swept_key_is_named_beside_its_method);
    tcase_add_test(tests, a_baseline_with_two_values_of_its_own_key_is_refused);
    tcase_add_test(tests, a_methods_own_key_parts_its_category);
    tcase_add_test(tests, a_method_that_lacks_the_key_on_x_is_a_level_line);
    tcase_add_test(tests, a_method_with_no_parts_of_its_change_still_has_a_change);
    tcase_add_loop_test(tests, a_figure_of_descent_says_whose_lagrangian_jumps, 0,
                        COUNT(of_descent));
    tcase_add_loop_test(tests, a_query_of_format_1_may_call_its_column_as_a_newer_key, 0,
                        COUNT(newer_names));
    tcase_add_test(tests, m_follows_from_a_ratio_that_the_query_works_out);
    tcase_add_test(tests, measures_without_lines_differ_in_their_markers);
    tcase_add_test(tests, a_mean_is_that_of_sql_and_yields_to_a_column_of_its_name);
    tcase_add_loop_test(tests, a_refusal_offers_only_what_can_be_drawn, 0, 2);
    return "method_plots";
}
