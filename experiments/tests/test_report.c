/* What the report holds. browser/ checks how it looks. */
#include "harness.h"

#include "report/html.h"

#include <stdlib.h>
#include <string.h>

#define ONE_PLOT "[plot l]\ntype = trace\nwhere = seed = 1\ncaption = The <first> seed.\n"

static const char *report_of(const char *config) {
    put_file("sweep.ini", config);
    succeeded(CADMM("run", "sweep.ini", "--no-plots"));
    ck_assert_str_eq(succeeded(CADMM("report")).out, "results/report.html\n");
    return get_file("results/report.html");
}

static int occurrences(const char *page, const char *piece) {
    int count = 0;
    for (; (page = strstr(page, piece)); page++) count++;
    return count;
}

START_TEST(base64_matches_rfc_4648) {
    const char *const expected[] = {"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
    for (size_t size = 0; size <= strlen("foobar"); size++) {
        char *encoded = base64("foobar", size);
        ck_assert_str_eq(encoded, expected[size]);
        free(encoded);
    }
}
END_TEST

START_TEST(the_report_is_made_from_the_database_alone) {
    put_file("sweep.ini", "[sweep]\ndescription = Two values of rho.\n"
                          "[solver]\nrho = 20, 30\nmax_iterations = 30\n" ONE_PLOT
                          "[claim two]\nsql = SELECT 1, sum(rho) AS total FROM runs\n");
    succeeded(CADMM("run", "sweep.ini", "--no-plots", "--db", "mailed/copy.db"));
    succeeded(RUN("rm", "sweep.ini"));
    succeeded(CADMM("report", "--db", "mailed/copy.db"));

    const char *page = get_file("mailed/report.html");
    const char *const in_order[] = {"2 runs in 1 sweep",
                                    "total = 50",
                                    "Two values of rho.",
                                    "src=\"data:image/svg+xml;base64,PD94bWwg", /* "<?xml " */
                                    "The &#60;first&#62; seed.",
                                    "2 settings",
                                    "rho = 20, 30\nmax_iterations = 30",
                                    ask_database("mailed/copy.db", "SELECT version FROM sweeps"),
                                    "</html>"};
    for (size_t i = 0; i < sizeof in_order / sizeof *in_order; i++) {
        assert_contains(page, in_order[i]);
        page = strstr(page, in_order[i]);
    }
}
END_TEST

/* Of ten runs that all succeed, Wilson's interval starts at 10 / (10 + 1.96²) = 72.2%. */
START_TEST(the_summary_shows_each_share_with_its_interval) {
    const char *page = report_of("[problem]\nseed = 1..10\n"
                                 "[solver]\nrho = 1000, 2000\nmax_iterations = 3\n" ONE_PLOT);
    assert_contains(page, "<td>2000</td>\n<td>10</td>\n<td>100.0% <small>72.2–100.0</small></td>\n"
                          "<td>0.0% <small>0.0–27.8</small></td>");
}
END_TEST

START_TEST(a_very_long_summary_says_what_it_leaves_out) {
    const char *page = report_of("[problem]\nn = 2\nm = 1\n[solver]\nrho = linspace(10, 20, 1003)\n"
                                 "max_iterations = 2\n[plot h]\ntype = summary\nx = rho\n"
                                 "y = share_monotone\n");
    assert_contains(page, "1,003 settings");
    assert_contains(page, "has 3 more settings");
    ck_assert_int_eq(occurrences(page, "<tr>\n<td>"), 1000);
}
END_TEST

START_TEST(users_text_is_never_markup) {
    const char *page = report_of(get_file(source_path("experiments/tests/browser/markup.ini")));
    const char *const tags[] = {"<script", "<i>", "<u>", "<!--", "src=\"missing"};
    for (size_t i = 0; i < sizeof tags / sizeof *tags; i++)
        ck_assert_int_eq(occurrences(page, tags[i]), 0);
    assert_contains(page, "&#38;amp; &#34;double&#34; &#39;single&#39; `back` {runs} &#60;!-- ρ");
}
END_TEST

START_TEST(the_report_says_that_a_sweep_is_incomplete) {
    put_file("sweep.ini", "[problem]\nseed = 1..4\n[solver]\nmax_iterations = 5\n" ONE_PLOT
                          "[claim some]\nsql = SELECT count(*) > 0 FROM runs\n");
    succeeded(CADMM("run", "sweep.ini", "--shard", "1/2", "--db", "part.db", "--no-plots"));
    succeeded(CADMM("report", "--db", "part.db"));
    const char *page = get_file("report.html");
    assert_contains(page, "rests on 2 of its 4 runs");
    assert_contains(page, "class=\"verdict incomplete\"");
}
END_TEST

START_TEST(without_gnuplot_the_report_names_the_missing_figures) {
    put_file("sweep.ini", "[solver]\nmax_iterations = 5\n" ONE_PLOT);
    succeeded(CADMM("run", "sweep.ini", "--no-plots"));
    outcome result = succeeded(RUN("env", "PATH=", cadmm_path(), "report"));
    assert_contains(result.err, "gnuplot");
    assert_contains(get_file("results/report.html"), "<b>l</b> could not be drawn");
}
END_TEST

START_TEST(the_same_database_gives_the_same_report) {
    const char *first = report_of("[solver]\nmax_iterations = 5\n" ONE_PLOT);
    succeeded(RUN("rm", "-r", "plots", "results/report.html"));
    succeeded(CADMM("report"));
    ck_assert(strcmp(first, get_file("results/report.html")) == 0);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, base64_matches_rfc_4648);
    tcase_add_test(tests, the_report_is_made_from_the_database_alone);
    tcase_add_test(tests, the_summary_shows_each_share_with_its_interval);
    tcase_add_test(tests, a_very_long_summary_says_what_it_leaves_out);
    tcase_add_test(tests, users_text_is_never_markup);
    tcase_add_test(tests, the_report_says_that_a_sweep_is_incomplete);
    tcase_add_test(tests, without_gnuplot_the_report_names_the_missing_figures);
    tcase_add_test(tests, the_same_database_gives_the_same_report);
    return "report";
}
