/* [plot] sections that are refused, and queries that would never end. */
#include "stored.h"

#include "support/memory.h"

static const char SHORT[] = "[solver]\nrho = 2, 10\nmax_iterations = 20\n";

static const char *const refusals[][2] = {
    {"x = rho", ":1: this plot has no type"},
    {"type = heatmpa", ":2: unknown value \"heatmpa\" for type; did you mean \"heatmap\""},
    {"type = trace\ntitel = a", "did you mean \"title\""},
    {"type = summary\nx = rho", ":1: a plot of type summary needs \"y\""},
    {"type = trace\nvalue = dx", ":3: a plot of type trace has no use for \"value\""},
    {"type = trace\nx = rho", ":3: a trace is drawn against k"},
    {"type = trace\ny = consensu",
     ":3: unknown column \"consensu\" for y; did you mean \"consensus\""},
    {"type = trace\nby = roh", "did you mean \"rho\""},
    {"type = summary\nx = rho\ny = share_monotonic", "did you mean \"share_monotone\""},
    {"type = summary\nx = rho\ny = status", ":4: unknown column \"status\""},
    {"type = summary\nx = rho, m\ny = rises", ":3: x takes one column"},
    {"type = trace\nlog = value", ":3: unknown column \"value\" for log"},
    {"type = trace\nx_range = 5, 1", ":3: x_range takes two numbers"},
    {"type = trace\nwhere = roh = 2", ":3: no such column: roh"},
    {"type = trace\nwhere = 1); DELETE FROM stored_runs; SELECT (1", "one statement"},
    {"type = trace\nreference = 1/m", ":3: no such column: m"},
    {"type = trace\ntitle = {b}\nnumbers = SELECT 1 AS a", ":3: \"numbers\" has no column for {b}"},
    {"type = sql\nsql = DELETE FROM stored_runs", ":3: this SQL may only read"},
    {"type = sql\nsql = SELECT 1", "no column left for y"},
    {"type = sql\nsql = SELECT 1 AS a, 2 AS a", "two columns called \"a\""},
    {"type = sql\nsql = SELECT 1, 2, 3 AS low", "one end only"},
    {"type = profile\nsql = SELECT iterations FROM runs",
     ":3: only runs that converged have a cost"},
    {"type = summary\nx = m\ny = rises\npaired = ratio", ":5: nothing to pair with"},
    {"type = summary\nx = m\ny = rises\nbaseline = roh = 1", ":5: no such column: roh"},
    {"type = summary\nx = m\ny = monotone\nbaseline = 1\npaired = ratio", ":6: a share has no"},
    {"type = histogram\nx = a\nsql = SELECT 1 AS a\nwhere = 1", ":5: \"where\" picks runs"},
};

START_TEST(a_bad_plot_is_refused_before_any_run) {
    put_file("s.ini", text("[plot p]\n%s\n", refusals[_i][0]));
    outcome result = CADMM("run", "s.ini");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, refusals[_i][1]);
    ck_assert(!exists("results") && !exists("plots"));
}
END_TEST

static const char *const endless[][2] = {
    {"type = sql\nsql = %s SELECT i, i + 1 FROM endless", "more than 100000 points"},
    {"type = histogram\nx = t\nsql = %s SELECT hex(zeroblob(99999)) AS t FROM endless",
     "more than 64 MB"},
    {"type = histogram\nx = i\nsql = %s SELECT i FROM endless", "more than 64 MB"},
    {"type = trace\nnumbers = %s SELECT i FROM endless", "several rows"},
    {"type = trace\nreference = (1) UNION ALL SELECT * FROM (%s SELECT i FROM endless) UNION ALL "
     "SELECT 1",
     "one value for each x"},
};

START_TEST(an_endless_query_is_stopped_at_the_limit) {
    const char *rows =
        "WITH RECURSIVE endless(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM endless)";
    run_config(text("%s[plot p]\n%s\n", SHORT, text(endless[_i][0], rows)));
    outcome result = CADMM("plot");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, endless[_i][1]);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_bad_plot_is_refused_before_any_run, 0, COUNT(refusals));
    tcase_add_loop_test(tests, an_endless_query_is_stopped_at_the_limit, 0, COUNT(endless));
    return "plot_errors";
}
