/* What stands around the data of a figure: its axes, references and legend. */
#include "figures.h"
#include "stored.h"

#include "gnuplot/layout.h"

#include <math.h>
#include <string.h>

static const char ONE_STEP[] = "[solver]\nmax_iterations = 1";
static const char GRID[] = "[problem]\nm = 2, 5\nmargin = 1, 3, 9\nseed = 1..12\n"
                           "[solver]\nrho = 2, 5, 10\nmax_iterations = 30";

static const struct {
    const char *runs, *plot;
    scale x, y;
} scales[] = {
    {"[solver]\nmax_iterations = 200", "type = trace", SCALE_LINEAR, SCALE_LINEAR},
    {"", "type = trace\ny = dx", SCALE_LINEAR, SCALE_LOG},
    {"", "type = trace\ny = dx\nlog = none", SCALE_LINEAR, SCALE_LINEAR},
    {"[problem]\na0 = indefinite", "type = trace", SCALE_LINEAR, SCALE_SYMLOG},
    {"[solver]\nrho = geomspace(1, 99, 5)", "type = summary\nx = rho\ny = monotone", SCALE_LOG,
     SCALE_LINEAR},
    {"[solver]\nrho = linspace(1, 99, 5)", "type = summary\nx = rho\ny = monotone", SCALE_LINEAR,
     SCALE_LINEAR},
};

START_TEST(each_quantity_gets_the_axis_that_suits_it) {
    compose(scales[_i].runs, scales[_i].plot);
    ck_assert_int_eq(fig.x.kind, scales[_i].x);
    ck_assert_int_eq(fig.panels.each->y->kind, scales[_i].y);
}
END_TEST

static const char *const lopsided[] = {
    "(1, -5), (2, 1), (3, 1e6)",   "(1, -5), (2, 30), (3, 1e12)",
    "(1, 5), (2, -1), (3, -1e18)", "(1, -1e-12), (2, 1), (3, 100)",
    "(1, -5), (2, 10), (3, 100)",  "(1, -5), (2, 1), (3, 1e6)\ny_range = -5, 1e6",
};

START_TEST(each_side_of_zero_that_holds_data_has_a_tick) {
    compose(ONE_STEP, text("type = sql\nlog = y\nsql = VALUES %s", lopsided[_i]));
    lay_out(&fig, 0);
    const axis *y = fig.panels.each->y;
    ck_assert(y->ticks.each[0] < 0 && y->ticks.each[y->ticks.count - 1] > 0);
    ck_assert(y->low <= y->ticks.each[0] && y->ticks.each[y->ticks.count - 1] <= y->high);
}
END_TEST

START_TEST(a_log_axis_has_room_for_zero_and_negative_values) {
    compose(ONE_STEP, "type = sql\nlog = x, y\nsql = VALUES (1, -100), (10, 0), (100, 1e6)");
    const panel *p = fig.panels.each;
    ck_assert_int_eq(fig.x.kind, SCALE_LOG);
    ck_assert_int_eq(p->y->kind, SCALE_SYMLOG);
    ck_assert(p->y->low < -100 && p->y->high > 1e6);
    ck_assert_str_eq(fig.omitted, "");
}
END_TEST

START_TEST(references_see_x_and_the_panel_as_real_numbers) {
    compose(GRID, "type = summary\nx = m\ny = c_max\npanels = margin\nreference = 1/m\n"
                  "x_reference = margin/2 AS half");
    point_list reference = find(1, "1/m", SHAPE_LINES), upright = find(1, "half", SHAPE_LINES);
    for (const point *p = reference.each; p < reference.each + reference.count; p++)
        ck_assert_double_eq_tol(p->y, 1 / p->x, 1e-14);
    ck_assert_double_eq(upright.each[0].x, 1.5);
    ck_assert(upright.each[0].y == -INFINITY && upright.each[1].y == INFINITY);
}
END_TEST

START_TEST(a_subquery_of_a_reference_sees_its_panel) {
    compose(GRID, "type = summary\nx = rho\ny = rises\npanels = m\nx_reference =\n"
                  "  (SELECT max(c_max) FROM runs WHERE m = panel.m) AS c");
    ck_assert_double_eq(find(1, "c", SHAPE_LINES).each[0].x,
                        ask_number("SELECT max(c_max) FROM runs WHERE m = 5"));
    ck_assert_double_eq(find(0, "c", SHAPE_LINES).each[0].x,
                        ask_number("SELECT max(c_max) FROM runs WHERE m = 2"));
}
END_TEST

START_TEST(a_legend_lists_only_what_is_drawn) {
    compose("[problem]\nfamily = random, phase_retrieval\n[solver]\nmax_iterations = 2",
            "type = summary\nx = rho\ny = recovery_error\nby = family");
    ck_assert_uint_eq(fig.legend.count, 1);
    assert_contains(fig.legend.each->name, "retrieval");
}
END_TEST

START_TEST(a_legend_has_words_and_no_column_names) {
    compose(ONE_STEP, "type = summary\nx = m\ny = share_proven_unbounded, share_b AS \"b_1 & co\"\n"
                      "sql = SELECT 1 AS m, 1 AS proven_unbounded, 0 AS b\n"
                      "reference = 1 AS our_bound\nx_reference = 1 AS rho_stable");
    ck_assert_str_eq(legend_names(), "proven unbounded|b\\_1 \\& co|ρ_{stable}|our bound");
}
END_TEST

START_TEST(a_default_that_the_config_spells_out_is_not_listed) {
    succeeded(CADMM("new", "fresh"));
    compose(get_file("configs/fresh.ini"), "type = summary\nx = rho\ny = share_monotone");
    ck_assert_str_eq(fig.setting, "n = 10, m = 5, definite {/:Bold A}_{0}, margin = 1, 20 seeds");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, NULL, free_figure);
    tcase_add_loop_test(tests, each_quantity_gets_the_axis_that_suits_it, 0, COUNT(scales));
    tcase_add_loop_test(tests, each_side_of_zero_that_holds_data_has_a_tick, 0, COUNT(lopsided));
    tcase_add_test(tests, a_log_axis_has_room_for_zero_and_negative_values);
    tcase_add_test(tests, references_see_x_and_the_panel_as_real_numbers);
    tcase_add_test(tests, a_subquery_of_a_reference_sees_its_panel);
    tcase_add_test(tests, a_legend_lists_only_what_is_drawn);
    tcase_add_test(tests, a_legend_has_words_and_no_column_names);
    tcase_add_test(tests, a_default_that_the_config_spells_out_is_not_listed);
    return "plot_axes";
}
