#include "stored.h"

#include "support/memory.h"
#include "support/number.h"

#include <gsl/gsl_rng.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void store_one_run(void) {
    run_config("[solver]\nmax_iterations = 3\n");
}

static const char *printed(const char *sql, const char *format) {
    return succeeded(CADMM("query", sql, "--format", format)).out;
}

static const char MIXED[] = "SELECT 'ab' AS name, 1 AS runs, 0.123456789 AS share, NULL AS gap "
                            "UNION ALL SELECT 'ρ漢', 200, 2.0, -9e999";

static const char *const layouts[][2] = {
    {"table", "name  runs     share   gap\n"
              "----  ----  --------  ----\n"
              "ab       1  0.123457  NULL\n"
              "ρ漢    200         2  -Inf\n"},
    {"csv", "name,runs,share,gap\nab,1,0.123456789,\nρ漢,200,2.0,-Inf\n"},
    {"json", "[{\"name\": \"ab\", \"runs\": 1, \"share\": 0.123456789, \"gap\": null},\n"
             " {\"name\": \"ρ漢\", \"runs\": 200, \"share\": 2.0, \"gap\": \"-Infinity\"}]\n"},
    {"markdown", "| name | runs |    share |  gap |\n"
                 "| ---- | ---: | -------: | ---: |\n"
                 "| ab   |    1 | 0.123457 |      |\n"
                 "| ρ漢  |  200 |        2 | -Inf |\n"},
    {"latex", "\\begin{tabular}{lrrr}\n\\hline\n"
              "name     &  runs &      share &       gap \\\\\n\\hline\n"
              "ab       &   $1$ & $0.123457$ &           \\\\\n"
              "$\\rho$漢 & $200$ &        $2$ & $-\\infty$ \\\\\n"
              "\\hline\n\\end{tabular}\n"},
};

START_TEST(each_format_lays_out_text_numbers_null_and_infinity) {
    store_one_run();
    ck_assert_pstr_eq(printed(MIXED, layouts[_i][0]), layouts[_i][1]);
}
END_TEST

static const char *const escapes[][3] = {
    {"table", "'a' || char(27, 10)", "a\\x1b\\n"},
    {"csv", "'=1+1'", "\n'=1+1\n"},
    {"csv", "' @SUM(1,2)'", "\n\"' @SUM(1,2)\"\n"},
    {"csv", "-1.5", "\n-1.5\n"},
    {"csv", "printf('%.2e', -2.39)", "\n-2.39e+00\n"},
    {"csv", "printf('%+6.1f%%', 5)", "\n  +5.0%\n"},
    {"csv", "'-2+3'", "\n'-2+3\n"},
    {"csv", "'-e1'", "\n'-e1\n"},
    {"csv", "'-nan(A1)'", "\n'-nan(A1)\n"},
    {"csv", "'say \"a\"' || char(10)", "\n\"say \"\"a\"\"\n\"\n"},
    {"csv", "NULL", "\n\"\"\n"},
    {"csv", "x'00ff'", "\n00ff\n"},
    {"markdown", "'a|b <i> *c* `d` _e_ c_max'", "a\\|b &lt;i&gt; \\*c\\* \\`d\\` \\_e\\_ c_max"},
    {"latex", "'\\input{x} 5% a_b & $#'", "\\textbackslash{}input\\{x\\} 5\\% a\\_b \\& \\$\\#"},
    {"latex", "'[1]'", "\n{[}1]"},
    {"latex", "2.5e-8", "$2.5 \\times 10^{-8}$"},
};

START_TEST(text_stays_text) {
    store_one_run();
    assert_contains(printed(text("SELECT %s AS v", escapes[_i][1]), escapes[_i][0]),
                    escapes[_i][2]);
}
END_TEST

START_TEST(json_is_valid_whatever_the_values) {
    store_one_run();
    json_t *rows = json_loads(printed("SELECT 9e999 AS v, '\"\\' || char(1, 9, 10) AS v, "
                                      "CAST(x'61ff0062' AS TEXT) AS \"a\"\"b\"",
                                      "json"),
                              JSON_REJECT_DUPLICATES, NULL);
    json_t *row = json_array_get(rows, 0);
    ck_assert_pstr_eq(json_string_value(json_object_get(row, "v")), "Infinity");
    ck_assert_pstr_eq(json_string_value(json_object_get(row, "v:1")), "\"\\\001\t\n");
    ck_assert_pstr_eq(json_string_value(json_object_get(row, "a\"b")), "a\uFFFD\uFFFDb");
    json_decref(rows);
    ck_assert_pstr_eq(printed("SELECT 1 WHERE 0", "json"), "[]\n");
}
END_TEST

START_TEST(csv_and_json_keep_every_bit) {
    store_one_run();
    const char *sql = "SELECT lagrangian AS v FROM runs";
    double stored = ask_number(sql);
    ck_assert(strtod(printed(sql, "csv") + strlen("v\n"), NULL) == stored);
    ck_assert(strtod(printed(sql, "json") + strlen("[{\"v\": "), NULL) == stored);
}
END_TEST

START_TEST(any_double_reads_back_from_its_text) {
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    size_t changed = 0;
    for (int i = 0; i < 20000; i++) {
        uint64_t bits = (uint64_t)gsl_rng_get(random) << 32 | gsl_rng_get(random);
        double value;
        memcpy(&value, &bits, sizeof value);
        changed += !isnan(value) && strtod(exact_number(value).text, NULL) != value;
    }
    gsl_rng_free(random);
    ck_assert_uint_eq(changed, 0);
}
END_TEST

/* More rows than are printed in one batch. */
static const char *of_20000_rows(const char *value) {
    return text("WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c LIMIT 20000) "
                "SELECT %s FROM c",
                value);
}

START_TEST(a_long_answer_comes_whole) {
    store_one_run();
    json_t *rows = json_loads(printed(of_20000_rows("i"), "json"), 0, NULL);
    ck_assert_uint_eq(json_array_size(rows), 20000);
    ck_assert_int_eq(json_integer_value(json_object_get(json_array_get(rows, 19999), "i")), 20000);
    json_decref(rows);
}
END_TEST

START_TEST(an_answer_that_fails_midway_does_not_pass_for_whole) {
    store_one_run();
    const char *sql = of_20000_rows("iif(i < 15000, i, abs(-9223372036854775807 - i / i))");
    outcome result = CADMM("query", sql, "--format", "json");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "overflow");
    ck_assert_ptr_null(strchr(result.out, ']'));
}
END_TEST

static const char *const refusals[][3] = {
    {"DELETE FROM stored_runs", "table", "may only read"},
    {"ATTACH 'other.db' AS other", "table", "may only read"},
    {"SELECT 1; DELETE FROM stored_runs", "table", "one statement"},
    {"SELECT r.roh FROM runs AS r", "table", "did you mean \"rho\"?"},
    {"SELECT monotonic FROM runs", "table", "did you mean \"monotone\"?"},
    {"SELECT nothing_like_it FROM Sweeps", "table", "there are name, description, path"},
    {"SELECT * FROM runs WHERE a0 = definite", "table", "quote it: 'definite'"},
    {"SELECT x.rho FROM runs", "table", "no such column: x.rho\n"},
    {"SELECT * FROM run", "table", "no such table: run; did you mean \"runs\"?"},
    {".tables", "table", "runs, iterations, points, summary"},
    {"SELECT 1", "cvs", "did you mean \"csv\""},
};

START_TEST(a_bad_query_prints_nothing_and_changes_nothing) {
    store_one_run();
    outcome result = CADMM("query", refusals[_i][0], "--format", refusals[_i][1]);
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, refusals[_i][2]);
    ck_assert_str_eq(result.out, "");
    ck_assert(!exists("other.db"));
    assert_answer("SELECT count(*) FROM runs", "1");
}
END_TEST

START_TEST(a_query_makes_no_database) {
    ck_assert_int_eq(CADMM("query", "SELECT 1").status, 2);
    ck_assert(!exists("results"));
}
END_TEST

START_TEST(a_printed_parameter_finds_its_run) {
    const char *told = run_config("[solver]\nrho = geomspace(1, 100, 7)\nmax_iterations = 1").out;
    assert_contains(told, "2.15443469003");
    const char *at = strrchr(printed("SELECT rho FROM runs", "table"), '-') + 1;
    for (int i = 0; i < 7; i++) {
        int length = 1 + (int)strcspn(at + 1, "\n");
        assert_answer(text("SELECT count(*) FROM runs WHERE rho = %.*s", length, at), "1");
        at += length;
    }
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, each_format_lays_out_text_numbers_null_and_infinity, 0,
                        COUNT(layouts));
    tcase_add_loop_test(tests, text_stays_text, 0, COUNT(escapes));
    tcase_add_test(tests, json_is_valid_whatever_the_values);
    tcase_add_test(tests, csv_and_json_keep_every_bit);
    tcase_add_test(tests, any_double_reads_back_from_its_text);
    tcase_add_test(tests, a_long_answer_comes_whole);
    tcase_add_test(tests, an_answer_that_fails_midway_does_not_pass_for_whole);
    tcase_add_loop_test(tests, a_bad_query_prints_nothing_and_changes_nothing, 0, COUNT(refusals));
    tcase_add_test(tests, a_query_makes_no_database);
    tcase_add_test(tests, a_printed_parameter_finds_its_run);
    return "query";
}
