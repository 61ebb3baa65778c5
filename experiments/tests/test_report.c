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

#define ASSERT_IN_ORDER(page, ...) assert_in_order(page, (const char *const[]){__VA_ARGS__, NULL})
static void assert_in_order(const char *page, const char *const *pieces) {
    for (; *pieces; pieces++) {
        assert_contains(page, *pieces);
        page = strstr(page, *pieces);
    }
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
    ASSERT_IN_ORDER(page, "2 runs in 1 sweep", "Two values of rho.",
                    "src=\"data:image/svg+xml;base64,PD94bWwg", /* "<?xml " */
                    "The &#60;first&#62; seed.", "total: 50", "2 settings",
                    "rho = 20, 30\nmax_iterations = 30",
                    ask_database("mailed/copy.db", "SELECT version FROM sweeps"), "</html>");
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

/* A config of one short run and one figure. */
static void put_config(const char *name, const char *sections) {
    put_file(text("configs/%s.ini", name),
             text("[solver]\nmax_iterations = 3\n%s\n" ONE_PLOT, sections));
}

/* What gnuplot draws is no part of these tests. */
static outcome reproduce(void) {
    return RUN("env", "PATH=", cadmm_path(), "reproduce");
}

START_TEST(the_configs_set_the_reports_order) {
    put_config("a",
               "[sweep]\ntitle = Chapter A\norder = 2\n"
               "[claim left-over]\ntext = Left over in A.\nsql = SELECT 1\n"
               "[claim sound]\ntext = The code is sound.\nkind = check\nsql = SELECT 1\n"
               "[claim counts]\nsql = SELECT 1, max(iterations) AS steps FROM runs\n"
               "[finding second]\norder = 2\ntitle = Second finding\nclaims = counts\nplot = b/l\n"
               "[statement remark]\norder = 10\ntitle = The remark\nclaims = counts\nplots = b/l");
    put_config("b", "[sweep]\ntitle = Chapter B\norder = 1\n"
                    "[study]\ntitle = A study\nquestion = Why?\nsource = The book\n"
                    "[claim half]\ntext = Left over in B.\nsql = SELECT 1, 0.5 AS share\n"
                    "[claim refuted]\ntext = Refuted in B.\nsql = SELECT 0\nexpect = fails\n"
                    "[finding first]\norder = 1\ntitle = First finding\nnumber = {share:%}\n"
                    "text = It took {counts.steps} steps.\nclaims = half, a/counts\n"
                    "[statement theorem]\norder = 9\ntitle = The theorem\nclaims = refuted");
    const char *out = succeeded(CADMM("reproduce")).out, *page = get_file("results/report.html");
    ASSERT_IN_ORDER(out, "A study", "First finding", "It took 3 steps.", "Second finding",
                    "The book, 2 statements: 1 holds, 1 is false.", "results/report.html");
    ck_assert_ptr_null(strstr(out, "Left over"));
    ASSERT_IN_ORDER(page, "<h1>A study", "Why?", "First finding", "Second finding", "<main>",
                    ">50%<", "It took 3 steps.", "<img", "<h2>The book", "<h3>The theorem",
                    "Refuted in B.", "<h3>The remark", "href=\"#figure-2\"", "Chapter B",
                    "Left over in B.", "Chapter A", "Left over in A.", "<h2>Checks of the code",
                    "The code is sound.", "Summary");
    ck_assert_int_eq(occurrences(page, "<img"), 2);
    ck_assert_int_eq(occurrences(page, ">Refuted in B.<"), 1);
    ck_assert_int_eq(occurrences(page, ">The code is sound.<"), 1);
}
END_TEST

static const struct {
    const char *sql, *more_claims, *doubt;
    int status;
} unconfirmed[] = {
    {"SELECT 0, 4321 AS gain", "", "fails, but was expected to hold", 1},
    {"SELECT 1, 4321 AS gain\nexpect = fails", "", "holds, but was expected to fail", 1},
    {"SELECT count(*) = 0, 4321 AS gain FROM runs WHERE rho = 3", "", "has no verdict", 2},
    {"SELECT 1, 4321 AS gain", ", other/it", "other/it is not in the database", 2},
    {"SELECT 1, NULL AS gain", "", "is NULL", 0},
};

START_TEST(a_finding_is_stated_only_if_its_claims_bear_it_out) {
    put_config(
        "a", text("[claim it]\nsql = %s\n[finding f]\ntitle = A gain of {gain}\nnumber = {gain}×\n"
                  "text = So it pays.\nclaims = it%s",
                  unconfirmed[_i].sql, unconfirmed[_i].more_claims));
    outcome result = reproduce();
    ck_assert_int_eq(result.status, unconfirmed[_i].status);
    const char *const texts[] = {result.out, get_file("results/report.html")};
    ASSERT_IN_ORDER(texts[0], "NOT CONFIRMED", unconfirmed[_i].doubt);
    ASSERT_IN_ORDER(texts[1], "Not confirmed", "<main>", "Not confirmed", unconfirmed[_i].doubt);
    for (size_t i = 0; i < 2; i++) {
        ck_assert_ptr_null(strstr(texts[i], "of 4321"));
        ck_assert(occurrences(texts[i], "So it pays.") == (int)i); /* the page shows the config */
    }
}
END_TEST

START_TEST(the_answer_comes_first_and_only_while_the_findings_are_confirmed) {
    put_config("a", text("[study]\ntitle = Does it pay?\nanswer = It pays.\nquestion = We wonder.\n"
                         "[claim it]\nsql = SELECT %d\n[finding f]\ntitle = A gain\nclaims = it",
                         _i));
    const char *out = reproduce().out, *page = get_file("results/report.html");
    ck_assert_int_eq(occurrences(out, "It pays."), _i);
    ck_assert_int_eq(occurrences(page, ">It pays.<"), _i);
    if (_i) ASSERT_IN_ORDER(page, "<h1>Does it pay?", ">It pays.<", "We wonder.", "A gain");
}
END_TEST

START_TEST(a_formula_stays_on_one_line_in_prose_and_is_left_alone_in_sql) {
    put_config("a", "[claim it]\ntext = At m = 5, x < y.\nsql = SELECT 1 = 1");
    reproduce();
    ASSERT_IN_ORDER(get_file("results/report.html"),
                    "At m<span class=\"relation\"> = </span>5, "
                    "x<span class=\"relation\"> &#60; </span>y.",
                    "<pre>SELECT 1 = 1</pre>");
}
END_TEST

START_TEST(a_statements_verdict_follows_from_the_claims_that_decide_it) {
    static const char *const cases[][2] = {
        {"yes\nrelated = no", "holds"}, {"yes, no", "false"},       {"broken, no", "false"},
        {"yes, broken", "no verdict"},  {"yes, x/y", "no verdict"}, {"sound", "holds by proof"},
        {"sound, yes", "holds"},        {"unsound", "no verdict"}};
    const char *config =
        "[claim yes]\nsql = SELECT 1\n[claim no]\nsql = SELECT 0\nexpect = fails\n"
        "[claim broken]\nsql = SELECT NULL\n[claim sound]\nkind = check\nsql = SELECT 1\n"
        "[claim unsound]\nkind = check\nsql = SELECT 0";
    size_t count = sizeof cases / sizeof *cases;
    for (size_t i = 0; i < count; i++)
        config = text("%s\n[statement s%zu]\nclaims = %s", config, i, cases[i][0]);
    put_config("a", config);
    reproduce();
    const char *page = get_file("results/report.html");
    for (size_t i = 0; i < count; i++)
        assert_contains(page,
                        text(">%s</span> <a href=\"#statement-%zu\">s%zu<", cases[i][1], i + 1, i));
}
END_TEST

static const char *const refused_outlines[][2] = {
    {"[finding f]\ntext = So.", "a.ini:5: finding \"f\" has no claims"},
    {"[finding f]\nclaims = gian", "did you mean \"gain\"?"},
    {"[finding f]\nclaims = gain\nplot = m", "a.ini:7: this config has no [plot m]"},
    {"[finding f]\nclaims = gain\ntext = {factr}",
     "a.ini:7: the claim's SQL has no column for {factr}"},
    {"[statement s]\nclaims = gain\ncomment = {loss.factor}", "lists no claim \"loss\""},
    {"[statement s]\nclaims = gain\norder = first", "\"first\" is not a number"},
    {"[study]\nquestoin = Why?", "did you mean \"question\"?"},
};

START_TEST(a_bad_outline_is_refused_before_any_run) {
    put_config("a", text("[claim gain]\nsql = SELECT 1, 2 AS factor\n%s", refused_outlines[_i][0]));
    outcome result = reproduce();
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, refused_outlines[_i][1]);
    ck_assert(!exists("results"));
}
END_TEST

START_TEST(reproduce_stays_short_with_many_claims_and_shows_the_unexpected_one) {
    const char *claims = "[claim odd]\ntext = The odd one.\nsql = SELECT 0";
    for (int i = 0; i < 100; i++) claims = text("%s\n[claim c%d]\nsql = SELECT 1", claims, i);
    put_config("a", claims);
    const char *out = reproduce().out;
    ASSERT_IN_ORDER(out, "The odd one.", "expected to hold", "101 claims", "results/report.html");
    ck_assert_int_le(occurrences(out, "\n"), 60);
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
    tcase_add_test(tests, the_configs_set_the_reports_order);
    tcase_add_loop_test(tests, the_answer_comes_first_and_only_while_the_findings_are_confirmed, 0,
                        2);
    tcase_add_test(tests, a_formula_stays_on_one_line_in_prose_and_is_left_alone_in_sql);
    tcase_add_loop_test(tests, a_finding_is_stated_only_if_its_claims_bear_it_out, 0,
                        sizeof unconfirmed / sizeof *unconfirmed);
    tcase_add_test(tests, a_statements_verdict_follows_from_the_claims_that_decide_it);
    tcase_add_loop_test(tests, a_bad_outline_is_refused_before_any_run, 0,
                        sizeof refused_outlines / sizeof *refused_outlines);
    tcase_add_test(tests, reproduce_stays_short_with_many_claims_and_shows_the_unexpected_one);
    return "report";
}
