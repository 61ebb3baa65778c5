/* What a figure shows, held against the database and against mathematics. No gnuplot is run. */
#include "figures.h"
#include "stored.h"

#include "support/statistics.h"

#include <math.h>
#include <string.h>

static const char ONE_STEP[] = "[solver]\nmax_iterations = 1";
static const char GRID[] = "[problem]\nm = 2, 5\nmargin = 1, 3, 9\nseed = 1..12\n"
                           "[solver]\nrho = 2, 5, 10\nmax_iterations = 30";

static double in_summary(const char *column, int m, int margin, double rho) {
    return ask_number(text("SELECT %s FROM summary WHERE m = %d AND margin = %d AND rho = %g",
                           column, m, margin, rho));
}

/* ---- Statistics ---------------------------------------------------------------------------- */

/* The ranks of the sign test's tables, at 5% on two sides. */
static const int median_ranks[][2] = {{5, 0},  {6, 1},    {8, 1},     {9, 2},
                                      {20, 6}, {100, 40}, {1000, 469}};

START_TEST(the_interval_of_a_median_has_the_ranks_of_the_sign_test) {
    int count = median_ranks[_i][0], rank = median_ranks[_i][1];
    double values[1000];
    for (int i = 0; i < count; i++) values[i] = count - i;
    estimate e = estimate_median(values, (size_t)count);
    ck_assert_double_eq(e.value, (count + 1) / 2.0);
    ck_assert(rank ? e.low == rank && e.high == count + 1 - rank : isnan(e.low) && isnan(e.high));
}
END_TEST

START_TEST(shares_and_medians_are_those_of_the_summary_view) {
    compose(GRID, "type = summary\nx = rho\ny = share_monotone, median_c_max\nby = m\npanels = y\n"
                  "where = margin = 3");
    point_list shares = find(0, "m = 5", SHAPE_BAND), medians = find(1, "m = 5", SHAPE_BAND);
    ck_assert_uint_eq(shares.count, 3);
    for (size_t i = 0; i < shares.count; i++) {
        point p = shares.each[i];
        ck_assert_double_eq(p.y, in_summary("share_monotone", 5, 3, p.x));
        ck_assert_double_eq_tol(p.y_span.low, in_summary("monotone_low", 5, 3, p.x), 1e-12);
        ck_assert_double_eq_tol(p.y_span.high, in_summary("monotone_high", 5, 3, p.x), 1e-12);
        ck_assert_double_eq(medians.each[i].y, in_summary("median_c_max", 5, 3, p.x));
    }
    assert_contains(fig.setting, "margin = 3, 12 seeds");
}
END_TEST

START_TEST(a_threshold_beyond_the_sweep_is_not_left_out_of_the_median) {
    compose("[problem]\nm = 10\nseed = 1..15\n[solver]\nrho = 2, 3\nmax_iterations = 100",
            "type = summary\nx = m\ny = median_rho_star");
    ck_assert(ask_number("SELECT avg(rho_star IS NULL) FROM thresholds") > 0.5);
    ck_assert(figure_is_empty(&fig));
    assert_contains(fig.omitted, "1 infinite value");
}
END_TEST

/* ---- No pooling ---------------------------------------------------------------------------- */

START_TEST(parameters_that_the_plot_does_not_name_get_curves_and_panels) {
    compose(GRID, "type = summary\nx = rho\ny = share_monotone");
    ck_assert_uint_eq(fig.panels.count, 2);
    ck_assert_uint_eq(fig.legend.count, 3);
    ck_assert_str_eq(fig.panels.each[1].title, "m = 5");
    point p = find(1, "margin = 9", SHAPE_LINES_AND_POINTS).each[2];
    ck_assert_double_eq(p.y, in_summary("share_monotone", 5, 9, 10));
    assert_contains(fig.explained, "12 runs a point");
}
END_TEST

START_TEST(a_parameter_that_moves_with_x_still_parts_the_curve) {
    compose(GRID, "type = summary\nx = rho\ny = share_monotone\nwhere = rho = m AND margin = 1");
    ck_assert_uint_eq(find(0, "m = 2", SHAPE_LINES_AND_POINTS).count, 1);
    ck_assert_uint_eq(find(0, "m = 5", SHAPE_LINES_AND_POINTS).count, 1);
}
END_TEST

START_TEST(a_cell_of_a_heat_map_holds_one_setting) {
    compose(GRID, "type = heatmap\nx = rho\ny = margin\nvalue = share_monotone");
    point_list cells = find(1, "cells", SHAPE_CELLS);
    ck_assert_uint_eq(cells.count, 9);
    for (const point *c = cells.each; c < cells.each + cells.count; c++) {
        ck_assert_double_eq(c->value, in_summary("share_monotone", 5, (int)c->y, c->x));
        ck_assert(c->x_span.low < c->x && c->x < c->x_span.high);
        ck_assert(c->y_span.low < c->y && c->y < c->y_span.high);
    }
}
END_TEST

START_TEST(m_over_n_gives_a_curve_for_each_n) {
    compose("[problem]\nn = 2, 5\nm = 2, 4\n[solver]\nmax_iterations = 3",
            "type = summary\nx = m_over_n\ny = objective");
    point_list line = find(0, "n = 5", SHAPE_LINES_AND_POINTS);
    ck_assert_uint_eq(line.count, 2);
    ck_assert_double_eq(line.each[1].x, 0.8);
}
END_TEST

/* ---- Nothing is dropped in silence --------------------------------------------------------- */

START_TEST(null_and_infinite_values_are_counted_and_break_the_line) {
    compose(ONE_STEP, "type = sql\nstyle = lines\n"
                      "sql = VALUES (1, 1), (2, NULL), (3, 3), (4, 4), (5, 9e999), (NULL, 6)");
    ck_assert_str_eq(fig.omitted, "2 NULL values are not drawn. 1 infinite value is not drawn.");
    ck_assert(isnan(find(0, "", SHAPE_LINES).each[1].y));
    ck_assert_double_eq(find(0, "", SHAPE_POINTS).each[0].x, 1);
}
END_TEST

static const char *const omissions[][3] = {
    {"[solver]\nrho = 1..40\nmax_iterations = 2", "type = trace", "16 of 40 settings"},
    {"[problem]\nseed = 1..230\n[solver]\nmax_iterations = 2", "type = trace", "200 of 230 runs"},
    {"[problem]\na0 = negative\n[solver]\nrho = 0.01, 9", "type = trace", "stored for 1 of 2 runs"},
    {"[record]\ntrace = none", "type = trace", "records no trace"},
    {"[solver]\nrho = 2\n[record]\ntrace = sparse", "type = trace", "not every rise is marked"},
    {ONE_STEP, "type = histogram\nx = iterations",
     "1 of 1 runs did not converge within the iteration limit"},
    {"[solver]\nrho = 20\nmax_iterations = 2, 9999",
     "type = summary\nx = rho\ny = median_iterations", "1 of 2 runs did not converge"},
    {"", "type = trace\nx_range = 0, 5", "beyond the axes"},
    {ONE_STEP, "type = histogram\nx = c_max", "1 NULL value"},
    {ONE_STEP, "type = summary\nx = m\ny = share_monotone\nwhere = m = 6", "No runs were selected"},
    {ONE_STEP, "type = summary\nx = m\ny = v\nsql = SELECT 1 AS m, 2 AS v UNION SELECT 1, NULL",
     "leave out NULL values (1)"},
};

START_TEST(a_figure_says_what_it_leaves_out) {
    compose(omissions[_i][0], omissions[_i][1]);
    assert_contains(fig.omitted, omissions[_i][2]);
}
END_TEST

START_TEST(a_figure_of_one_shard_says_that_the_sweep_is_incomplete) {
    put_file("s.ini", text("%s\n[plot p]\ntype = histogram\nx = status\n", GRID));
    succeeded(CADMM("run", "s.ini", "--shard", "1/2", "--db", DATABASE, "--no-plots"));
    compose_stored("s");
    assert_contains(fig.omitted, text("%s of 216 runs", ASK("SELECT count(*) FROM runs")));
}
END_TEST

START_TEST(a_histogram_counts_each_run_once) {
    compose("[problem]\nseed = 1..60\n[solver]\nrho = 5\nmax_iterations = 40",
            "type = histogram\nx = c_max");
    point_list outline = find(0, "", SHAPE_LINES);
    double total = 0;
    for (const point *p = outline.each + 1; p + 2 < outline.each + outline.count; p += 2) {
        ck_assert_double_eq(p->y, ask_number(text("SELECT count(*) FROM runs WHERE c_max BETWEEN "
                                                  "%.17g AND %.17g",
                                                  p->x * (1 - 1e-12), p[1].x * (1 + 1e-12))));
        total += p->y;
    }
    ck_assert_double_eq(total, 60);
}
END_TEST

/* ---- Traces, queries and prose ------------------------------------------------------------- */

START_TEST(a_trace_shows_each_step_and_marks_each_rise) {
    compose("[solver]\nrho = 2\nmax_iterations = 60", "type = trace");
    point_list line = find(0, "", SHAPE_LINES), rises = find(0, "rises", SHAPE_POINTS);
    ck_assert_uint_eq(line.count, 61);
    ck_assert_double_eq(line.each[60].y, ask_number("SELECT lagrangian FROM runs"));
    ck_assert_double_eq(rises.count, ask_number("SELECT rises FROM runs"));
    for (const point *p = rises.each; p < rises.each + rises.count; p++)
        ck_assert(p->y > line.each[(int)p->x - 1].y);
}
END_TEST

START_TEST(a_thinned_trace_keeps_its_ends_and_extremes) {
    compose("[problem]\nm = 20\n[solver]\nrho = 3\nmax_iterations = 5000", "type = trace\ny = dx");
    point_list line = find(0, "", SHAPE_LINES);
    ck_assert_uint_lt(line.count, 2000);
    ck_assert(line.each[0].x == 1 && line.each[line.count - 1].x == 5000);
    /* A point stands for its stretch, which is a 300th of the run at most. */
    for (int from = 0; from < 5000; from += 250) {
        double least = INFINITY, most = 0;
        for (const point *p = line.each; p < line.each + line.count; p++)
            if (p->x >= from - 18 && p->x <= from + 250 + 18)
                least = fmin(least, p->y), most = fmax(most, p->y);
        const char *window = text("FROM iterations WHERE k BETWEEN %d AND %d", from, from + 250);
        ck_assert_double_le(least, ask_number(text("SELECT min(dx) %s", window)));
        ck_assert_double_ge(most, ask_number(text("SELECT max(dx) %s", window)));
    }
    assert_contains(fig.explained, "thinned");
}
END_TEST

START_TEST(a_query_brings_its_curves_and_intervals) {
    compose(ONE_STEP,
            "type = sql\nby = kind\n"
            "sql = SELECT column1 AS t, column2 AS v, column2 - 1 AS low, column2 + 2 AS high,\n"
            "  column3 AS kind FROM (VALUES (2, 5, 'z'), (1, 3, 'z'), (1, 9, 'a'))");
    ck_assert_str_eq(fig.legend.each[0].name, "z");
    point first = find(0, "z", SHAPE_BAND).each[0];
    ck_assert(first.x == 1 && first.y == 3 && first.y_span.low == 2 && first.y_span.high == 5);
    ck_assert_double_eq(find(0, "a", SHAPE_ERROR_BARS).each[0].y_span.high, 11);
}
END_TEST

static const char COUNTED[] =
    "type = trace\ntitle = {runs} runs of { x }\ncaption = ρ = {rho};\n  #2\n"
    "numbers = SELECT count(*) AS runs, max(rho) / 4 AS rho FROM runs";

START_TEST(numbers_in_prose_come_from_the_database) {
    compose(GRID, COUNTED);
    ck_assert_str_eq(fig.title, "216 runs of { x }");
    ck_assert_str_eq(fig.caption, "ρ = 2.5; #2");
}
END_TEST

START_TEST(a_trial_does_not_borrow_the_prose_of_its_config) {
    put_file("s.ini", text("%s\n[plot p]\n%s\n", ONE_STEP, COUNTED));
    succeeded(CADMM("run", "s.ini", "--set", "m=2", "--set", "name=trial", "--no-plots"));
    compose_stored("trial");
    ck_assert_str_eq(fig.title, "trial");
    ck_assert_str_eq(fig.caption, "");
}
END_TEST

START_TEST(the_second_figure_draws_the_lowest_seed_with_the_pattern) {
    const char *config = get_file(source_path("configs/fig2-rho.ini")),
               *seeds = strstr(config, "1..200");
    ck_assert_ptr_nonnull(seeds);
    run_config(text("%.*s2..40%s", (int)(seeds - config), config, seeds + strlen("1..200")));
    compose_stored("s");
    const char *showing = "SELECT seed FROM runs WHERE rho = 2 AND rises > 0 "
                          "INTERSECT SELECT seed FROM runs WHERE rho = 5 AND rises > 0 "
                          "EXCEPT SELECT seed FROM runs WHERE rho >= 10 AND rises > 0";
    const char *lowest = ASK(text("SELECT min(seed) FROM (%s)", showing));
    ck_assert_str_ne(lowest, "2");
    assert_contains(text("%s.", fig.title), text("seed %s.", lowest));
    assert_contains(fig.setting, text("seed %s,", lowest));
    assert_contains(fig.title, text("%s of 39 random problems",
                                    ASK(text("SELECT count(*) FROM (%s)", showing))));
}
END_TEST

START_TEST(a_sparse_trace_shows_both_halves_of_a_cycle) {
    compose("[solver]\nrho = 1\nmax_iterations = 200\n[record]\ntrace = sparse",
            "type = trace\ny = dl");
    point_list rises = find(0, "rises", SHAPE_POINTS);
    ck_assert_double_ge(rises.each[rises.count - 1].x, 199);
    assert_answer("SELECT sum(rise), sum(NOT rise) FROM iterations WHERE k > 20", "10|10");
}
END_TEST

START_TEST(a_cell_is_parted_among_words_by_their_shares) {
    compose(ONE_STEP,
            "type = heatmap\nx = column1\ny = column2\nvalue = column3\n"
            "sql = VALUES (1, 1, 'a'), (1, 1, 'b'), (1, 1, 'b'), (1, 1, 'b'), (2, 1, 'c')");
    interval a = find(0, "a", SHAPE_BOXES).each->y_span, b = find(0, "b", SHAPE_BOXES).each->y_span;
    interval c = find(0, "c", SHAPE_BOXES).each->y_span;
    ck_assert_double_eq_tol(a.high - a.low, (c.high - c.low) / 4, 1e-12);
    ck_assert(a.low == c.low && a.high == b.low && fabs(b.high - c.high) < 1e-12);
    ck_assert_str_eq(legend_names(), "a|b|c");
}
END_TEST

START_TEST(the_verdicts_of_problems_are_counted_once_each) {
    compose("[problem]\nn = 3\nm = 6\na0 = indefinite\nseed = 1..20\n[solver]\nrho = 5, "
            "50\nmax_iterations = 50",
            "type = summary\nfrom = problems\nx = m_over_n\ny = share_unbounded");
    point share = find(0, "", SHAPE_LINES_AND_POINTS).each[0];
    ck_assert(share.x == 2 && share.y > 0 && share.y < 1);
    ck_assert_double_eq(share.y, ask_number("SELECT avg(verdict = 'unbounded') FROM problems"));
    assert_contains(fig.explained, "20 problems a point");
}
END_TEST

START_TEST(a_name_given_after_a_star_wins_over_a_column_of_the_view) {
    compose(ONE_STEP, "type = summary\nx = m\ny = rate\nsql = SELECT *, 7 AS rate FROM runs");
    ck_assert_double_eq(find(0, "", SHAPE_LINES_AND_POINTS).each[0].y, 7);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_checked_fixture(tests, NULL, free_figure);
    tcase_add_loop_test(tests, the_interval_of_a_median_has_the_ranks_of_the_sign_test, 0,
                        COUNT(median_ranks));
    tcase_add_test(tests, shares_and_medians_are_those_of_the_summary_view);
    tcase_add_test(tests, a_threshold_beyond_the_sweep_is_not_left_out_of_the_median);
    tcase_add_test(tests, parameters_that_the_plot_does_not_name_get_curves_and_panels);
    tcase_add_test(tests, a_parameter_that_moves_with_x_still_parts_the_curve);
    tcase_add_test(tests, a_cell_of_a_heat_map_holds_one_setting);
    tcase_add_test(tests, m_over_n_gives_a_curve_for_each_n);
    tcase_add_test(tests, null_and_infinite_values_are_counted_and_break_the_line);
    tcase_add_loop_test(tests, a_figure_says_what_it_leaves_out, 0, COUNT(omissions));
    tcase_add_test(tests, a_figure_of_one_shard_says_that_the_sweep_is_incomplete);
    tcase_add_test(tests, a_histogram_counts_each_run_once);
    tcase_add_test(tests, a_trace_shows_each_step_and_marks_each_rise);
    tcase_add_test(tests, a_thinned_trace_keeps_its_ends_and_extremes);
    tcase_add_test(tests, a_query_brings_its_curves_and_intervals);
    tcase_add_test(tests, numbers_in_prose_come_from_the_database);
    tcase_add_test(tests, a_trial_does_not_borrow_the_prose_of_its_config);
    tcase_add_test(tests, the_second_figure_draws_the_lowest_seed_with_the_pattern);
    tcase_add_test(tests, a_sparse_trace_shows_both_halves_of_a_cycle);
    tcase_add_test(tests, a_cell_is_parted_among_words_by_their_shares);
    tcase_add_test(tests, the_verdicts_of_problems_are_counted_once_each);
    tcase_add_test(tests, a_name_given_after_a_star_wins_over_a_column_of_the_view);
    return "figures";
}
