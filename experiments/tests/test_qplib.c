#include "models.h"

#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* maximise x₁² + 3x₁x₂ + x₁ + x₂ − 4x₃ + 10  subject to  1 ≤ x₂² + x₃ ≤ 6,  x₁ + x₂ = 3,
 * a row with no limit, x₁ ≥ 0, x₂ free, and x₃ whole in [0, 5]. */
static const char *const sample[] = {"sample",
                                     "QGQ",
                                     "Maximize",
                                     "3 variables",
                                     "3 # constraints", /* lines 1 to 5 */
                                     "2",
                                     "1 1 2",
                                     "2 1 6",
                                     "1",
                                     "1",
                                     "3 -4",
                                     "1.0D+1", /* 6 to 12 */
                                     "1",
                                     "1 2 2 2",
                                     "! a comment",
                                     "3",
                                     "1 3 1",
                                     "2 1 1",
                                     "2 2 1", /* 13 to 19 */
                                     "1.79769313486232E+308",
                                     "-1.79769313486232E+308",
                                     "2",
                                     "1 1",
                                     "2 3", /* 20 to 24 */
                                     "1.79769313486232E+308",
                                     "2",
                                     "1 6",
                                     "2 3", /* 25 to 28 */
                                     "0",
                                     "1",
                                     "2 -1.79769313486232E+308",
                                     "1.79769313486232E+308",
                                     "1",
                                     "3 5", /* 29 to 34 */
                                     "0",
                                     "1",
                                     "3 1",
                                     "1",
                                     "1",
                                     "2 2",
                                     "0",
                                     "0",
                                     "0",
                                     "0",
                                     "1",
                                     "1 first",
                                     "0"}; /* 35 to 47 */

enum { LINES = COUNT(sample), LINES_BEFORE_NAMES = 44 };

/* The first `count` lines, with the one numbered `changed` replaced. */
static const char *sample_text(size_t count, size_t changed, const char *replacement) {
    const char *whole = "";
    for (size_t k = 0; k < count; k++)
        whole = text("%s%s\n", whole, k + 1 == changed ? replacement : sample[k]);
    return whole;
}

static const char *refusal(const char *content) {
    return model_refusal("p.qplib", content, strlen(content));
}

START_TEST(every_part_of_the_file_is_honoured) {
    model parsed = good_model("p.qplib", sample_text(LINES, 0, NULL));
    ck_assert(parsed.maximize && parsed.x0[0] == 1 && parsed.x0[1] == 2);
    ck_assert_double_eq(model_objective(&parsed, parsed.x0), 1 + 6 + 3 - 4 + 10);
    ck_assert_double_eq(model_violation(&parsed, parsed.x0), 0);
    ck_assert_double_eq(model_violation(&parsed, (double[]){1, 2, 5}), 3);
    ck_assert_double_eq(model_violation(&parsed, (double[]){3, 0, 0}), 1);
    ck_assert_double_eq(model_violation(&parsed, (double[]){4, -1, 0.25}), 0.25);
    ck_assert(isinf(parsed.upper[0]) && isinf(parsed.lower[1]) && parsed.upper[2] == 5);
    model_free(&parsed);
}
END_TEST

START_TEST(a_two_sided_row_is_two_constraints_and_the_bounds_are_one) {
    model parsed = good_model("p.qplib", sample_text(LINES, 0, NULL));
    cadmm_problem *problem = NULL;
    fault f;
    ck_assert(model_to_problem(&parsed, &problem, &f));
    ck_assert_uint_eq(cadmm_problem_facts(problem)->m, 4);
    ck_assert_uint_eq(model_constraint_count(&parsed), 4);
    const size_t rows[] = {0, 0, 1, 3};
    for (size_t i = 0; i < COUNT(rows); i++)
        ck_assert_uint_eq(model_row_of_constraint(&parsed, i), rows[i]);
    double A[9], b[3];
    cadmm_problem_get_objective(problem, A, b);
    ck_assert(A[0] == -1 && A[1] == -1.5 && b[0] == 0.5 && b[2] == -2);
    cadmm_problem_free(problem);
    model_free(&parsed);
}
END_TEST

START_TEST(the_first_line_chooses_the_reading_unless_the_user_does) {
    const struct {
        const char *first_line;
        off_diagonal asked;
        double cross_term;
        const char *note;
    } cases[] = {{"QPLIB_1", OFF_DIAGONAL_AUTO, 3, "\"half\""},
                 {"HS1   CUTEst HS1.SIF", OFF_DIAGONAL_AUTO, 6, "\"full\""},
                 {"HS1   CUTEst HS1.SIF", OFF_DIAGONAL_HALF, 3, "as asked"},
                 {"QPLIB_1", OFF_DIAGONAL_FULL, 6, "as asked"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        const char *content = sample_text(LINES, 1, cases[k].first_line);
        model parsed;
        fault f;
        ck_assert(model_parse(&parsed, "p.qplib", content, strlen(content), cases[k].asked, &f));
        ck_assert_double_eq(model_objective(&parsed, (double[]){1, 1, 0}),
                            13 + cases[k].cross_term);
        assert_contains(model_reading_note(&parsed), cases[k].note);
        model_free(&parsed);
    }
}
END_TEST

START_TEST(a_surplus_number_is_a_comment_but_is_mentioned) {
    const struct {
        size_t line;
        const char *content;
        bool mentioned;
    } cases[] = {{7, "1 1 1 -2", true},     {7, "1 1 2 5e-1 # slip", true},
                 {7, "1 1 2 # 5", false},   {7, "1 1 2   5 lines of terms", false},
                 {7, "1 1 2 ---", false},   {1, "2024", false},
                 {LINES - 1, "1 17", false}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        model parsed = good_model("p.qplib", sample_text(LINES, cases[k].line, cases[k].content));
        const char *note = model_reading_note(&parsed);
        ck_assert_msg(!strstr(note, "too many") == !cases[k].mentioned, "%s", cases[k].content);
        if (cases[k].mentioned) assert_contains(note, "line 7 has a number too many");
        model_free(&parsed);
    }
}
END_TEST

START_TEST(binary_variables_need_no_bounds_in_the_file) {
    model parsed = good_model("p.qplib", "b\nLBN\nminimize\n2\n1\n0\n0\n1e20\n0\n0\n0\n0");
    ck_assert(parsed.integer[1] && parsed.lower[1] == 0 && parsed.upper[1] == 1);
    model_free(&parsed);
}
END_TEST

static const struct {
    size_t line;
    const char *replacement, *cause;
} refusals[] = {{2, "QXQ", "\"QXQ\" is not a letter each"},
                {3, "max", "expected minimize or maximize"},
                {4, "1000000", "n is out of range: 1000000 is outside the limits 1 to 5000"},
                {5, "1e12", "m is out of range"},
                {6, "4000000000", "the count is 4000000000, but only 41 lines follow"},
                {6, "-1", "expected a count"},
                {7, "0 1 2", "a variable's index is out of range"},
                {7, "1 4 2", "a variable's index is out of range: 4"},
                {7, "1.5 1 2", "not whole"},
                {7, "1 1", "the line ends where a number should be"},
                {7, "1 1 2,5", "decimal point"},
                {7, "1\u00a01 2", "no-break space"},
                {7, "1 1 nan", "found \"nan\""},
                {7, "1 1 1e999", "must be finite"},
                {14, "4 2 2 2", "the constraint's index is out of range"},
                {20, "0", "must be positive"},
                {24, "1 3", "entry 1 is given twice"},
                {29, "1e999", "nothing is above +infinity"},
                {37, "3 7", "7 is not 0 (continuous)"}};

START_TEST(a_refusal_names_the_line_and_the_cause) {
    const char *message = refusal(sample_text(LINES, refusals[_i].line, refusals[_i].replacement));
    assert_contains(message, text("p.qplib:%zu: ", refusals[_i].line));
    assert_contains(message, refusals[_i].cause);
}
END_TEST

START_TEST(a_file_that_is_cut_short_or_runs_on_is_refused) {
    for (size_t count = 0; count < LINES_BEFORE_NAMES; count++)
        assert_contains(refusal(sample_text(count, 0, NULL)), "cut short");
    assert_contains(refusal(sample_text(LINES, LINES, "0\n1 2 3")), "p.qplib:48: ");
}
END_TEST

START_TEST(random_damage_is_refused_or_read) {
    const char *content = sample_text(LINES, 0, NULL);
    assert_survives_damage("p.qplib", content, strlen(content), 10000);
}
END_TEST

START_TEST(a_sweep_on_a_qplib_file_gives_traces_verdicts_and_plots) {
    put_file("p.qplib", sample_text(LINES, 0, NULL));
    put_file("s.ini", "[problem]\nfile = p.qplib\n[solver]\nrho = 5, 50\nmax_iterations = 40\n"
                      "tolerance = 0\n");
    assert_contains(succeeded(CADMM("run", "s.ini")).err, "off-diagonal");
    ck_assert_str_eq(ASK("SELECT count(monotone), min(n), min(m) FROM runs"), "2|3|4");
    ck_assert_str_eq(ASK("SELECT count(*) FROM iterations"), "82");
    ck_assert_double_eq(ask_number("SELECT min(objective) FROM iterations WHERE k = 0"), 16);
    assert_contains(RUN("ls", "plots/s").out, ".png");
}
END_TEST

/* In a .sol file, a letter and the number k name variable k − 1, counted from 1. */
static void check_published_point(const char *path, double best_known) {
    model parsed = good_model_file(path);
    double *x = allocate(parsed.n, sizeof *x);
    const char *line = get_file(text("%.*ssol", (int)(strlen(path) - strlen("qplib")), path));
    for (; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        char *end = NULL;
        size_t k = strtoul(line + 1, &end, 10);
        if (k >= 2 && k - 2 < parsed.n) x[k - 2] = strtod(end, NULL);
    }
    ck_assert_msg(model_violation(&parsed, x) <= 1e-6, "%s", path);
    ck_assert_double_eq_tol(model_objective(&parsed, x), best_known, 1e-8 * fabs(best_known));
    free(x);
    model_free(&parsed);
}

START_TEST(each_published_point_is_feasible_and_gives_its_objective) {
    for_each_instance("reader/", check_published_point);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, every_part_of_the_file_is_honoured);
    tcase_add_test(tests, a_two_sided_row_is_two_constraints_and_the_bounds_are_one);
    tcase_add_test(tests, the_first_line_chooses_the_reading_unless_the_user_does);
    tcase_add_test(tests, a_surplus_number_is_a_comment_but_is_mentioned);
    tcase_add_test(tests, binary_variables_need_no_bounds_in_the_file);
    tcase_add_loop_test(tests, a_refusal_names_the_line_and_the_cause, 0, COUNT(refusals));
    tcase_add_test(tests, a_file_that_is_cut_short_or_runs_on_is_refused);
    tcase_add_test(tests, random_damage_is_refused_or_read);
    tcase_add_test(tests, a_sweep_on_a_qplib_file_gives_traces_verdicts_and_plots);
    tcase_add_test(tests, each_published_point_is_feasible_and_gives_its_objective);
    return "QPLIB problems";
}
