/* type = path. What is drawn is held against the geometry of problems that are solved on paper. */
#include "figures.h"
#include "stored.h"

#include <math.h>
#include <string.h>

#define IDENTITY "\"A\": [[1, 0], [0, 1]]"
#define OBJECTIVE "{\"objective\": {" IDENTITY ", \"b\": [1, 0]}, "

static const char CONE[] = OBJECTIVE "\"constraints\": [{\"A\": [[1, 0], [0, -1]], \"c\": 0}, "
                                     "{" IDENTITY ", \"c\": 9}]}";

static const double PIXEL = 0.01; /* in frames that are one or two units wide */

static void draw(const char *problem, const char *plot_keys) {
    put_file("p.json", problem);
    compose("[problem]\nfile = p.json\n[solver]\nrho = 1\nmax_iterations = 300\n"
            "[record]\niterates = yes",
            text("type = path\n%s", plot_keys));
}

START_TEST(the_cone_shows_its_set_its_two_minima_and_its_cycle) {
    draw(CONE, "");
    ck_assert_str_eq(legend_names(),
                     "feasible set|contours|best in view|start|path of x: cycle of 2");
    const axis *y = fig.panels.each->y;
    ck_assert_double_eq_tol(fig.x.high - fig.x.low, y->high - y->low, 1e-12);

    point_list set = find(0, "feasible set", SHAPE_BAND);
    FOR_EACH (const point, at, set)
        if (!isnan(at->y))
            ck_assert_double_eq_tol(fmin(fabs(at->y_span.low), fabs(at->y_span.high)), fabs(at->x),
                                    PIXEL);
    point_list best = find(0, "best in view", SHAPE_POINTS);
    ck_assert_uint_eq(best.count, 2);
    FOR_EACH (const point, at, best) ck_assert(hypot(at->x - 0.5, fabs(at->y) - 0.5) < PIXEL);

    point_list cycle = fig.panels.each->drawn.each[fig.panels.each->drawn.count - 1].points;
    ck_assert_uint_eq(cycle.count, 3);
    FOR_EACH (const point, at, cycle)
        ck_assert(hypot(at->x - 7.0 / 12, fabs(at->y) - 1.0 / 12) < 1e-9);
    ck_assert(cycle.each[0].y * cycle.each[1].y < 0);
}
END_TEST

START_TEST(a_contour_of_the_distance_is_a_circle) {
    draw(CONE, "");
    point_list contour = find(0, "contours", SHAPE_LINES);
    double radius = hypot(contour.each->x - 1, contour.each->y);
    FOR_EACH (const point, at, contour)
        if (!isnan(at->y)) ck_assert_double_eq_tol(hypot(at->x - 1, at->y), radius, 1e-3);
}
END_TEST

/* The unit circle below the line x₂ = ½; the line x₁ = ¼, as a square that is at most 0. */
START_TEST(a_set_without_area_is_drawn_as_a_line) {
    draw(OBJECTIVE "\"constraints\": [{" IDENTITY ", \"sense\": \"==\", \"c\": 1}, "
                   "{\"b\": [0, -0.5], \"c\": 0.5}]}",
         "x_range = -1.2, 1.2\ny_range = -1.2, 1.2");
    ck_assert_ptr_null(strstr(legend_names(), "feasible set"));
    double top = -1;
    point_list arc = find(0, "its boundary", SHAPE_LINES);
    FOR_EACH (const point, at, arc) {
        if (!isnan(at->y)) ck_assert_double_eq_tol(hypot(at->x, at->y), 1, 1e-3);
        top = fmax(top, at->y);
    }
    ck_assert_double_eq_tol(top, 0.5, PIXEL);

    draw(OBJECTIVE
         "\"constraints\": [{\"A\": [[1, 0], [0, 0]], \"b\": [0.25, 0], \"c\": -0.0625}]}",
         "");
    point_list line = find(0, "its boundary", SHAPE_LINES);
    ck_assert_uint_gt(line.count, 200);
    FOR_EACH (const point, at, line)
        if (!isnan(at->y)) ck_assert_double_eq_tol(at->x, 0.25, 1e-3);
}
END_TEST

START_TEST(a_run_that_escapes_leaves_the_frame_and_no_point_is_called_best) {
    draw("{\"objective\": {\"A\": [[-0.5, 0], [0, 1]], \"b\": [0.2, 0]}, "
         "\"constraints\": [{\"A\": [[0, 0], [0, 1]], \"c\": 1}]}",
         "");
    ck_assert_str_eq(legend_names(), "feasible set|contours|start|path of x: diverged");
    ck_assert_double_lt(fig.x.high, 10);
    assert_contains(fig.omitted, "beyond the axes");
}
END_TEST

/* With x₁ ≥ 0 and x₂² + 2x₁ ≤ 0 only the origin is feasible, though the two boundaries are within
 * a pixel of each other far up the axis, where the objective is lower. */
START_TEST(no_infeasible_point_is_called_best_where_two_boundaries_touch) {
    draw("{\"objective\": {" IDENTITY
         ", \"b\": [0, 1]}, \"constraints\": [{\"b\": [1, 0], \"c\": 0}, "
         "{\"A\": [[0, 0], [0, 1]], \"b\": [-1, 0], \"c\": 0}]}",
         "x_range = -1, 1\ny_range = -1, 1");
    ck_assert_ptr_null(strstr(legend_names(), "best in view"));
}
END_TEST

START_TEST(each_problem_gets_a_panel_and_larger_ones_are_left_out) {
    compose("[problem]\nn = 1, 2\nm = 2\nseed = 1..3\n[solver]\nrho = 5, 10\nmax_iterations = 9\n"
            "[record]\niterates = yes",
            "type = path");
    ck_assert_uint_eq(fig.panels.count, 3);
    ck_assert_str_eq(fig.panels.each[2].title, "seed 3");
    ck_assert_str_eq(fig.x.label, "Re x");
    assert_contains(legend_names(), "ρ = 10");
    assert_contains(fig.omitted, "6 of 12 runs are left out");
}
END_TEST

START_TEST(a_sweep_with_iterates_gets_a_path_and_one_without_is_told_why_not) {
    put_file("p.json", CONE);
    const char *runs = "[problem]\nfile = p.json\n[solver]\nmax_iterations = 50\n";
    put_file("s.ini", text("%s[plot p]\ntype = path\n", runs));
    assert_contains(succeeded(CADMM("run", "s.ini")).err, "set iterates = yes");
    put_file("s.ini", text("%s[record]\niterates = yes\n", runs));
    succeeded(CADMM("run", "s.ini"));
    assert_contains(get_file("plots/s/path.svg"), "feasible set");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, NULL, free_figure);
    tcase_add_test(tests, the_cone_shows_its_set_its_two_minima_and_its_cycle);
    tcase_add_test(tests, a_contour_of_the_distance_is_a_circle);
    tcase_add_test(tests, a_set_without_area_is_drawn_as_a_line);
    tcase_add_test(tests, a_run_that_escapes_leaves_the_frame_and_no_point_is_called_best);
    tcase_add_test(tests, no_infeasible_point_is_called_best_where_two_boundaries_touch);
    tcase_add_test(tests, each_problem_gets_a_panel_and_larger_ones_are_left_out);
    tcase_add_test(tests, a_sweep_with_iterates_gets_a_path_and_one_without_is_told_why_not);
    return "path_plots";
}
