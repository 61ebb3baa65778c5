/* The whole path, from a config to the database, against numbers from another implementation. */
#include "stored.h"

#include "support/memory.h"
#include "support/text.h"

#include <glob.h>
#include <math.h>
#include <stdlib.h>

static const struct {
    const char *problem, *trace, *solver;
} cases[] = {
    {"ball.json", "ball.rho7.csv", "rho = 7"},
    {"definite.json", "definite.rho2.csv", "rho = 2"},
    {"definite.json", "definite.rho10.csv", "rho = 10"},
    {"definite.json", "definite.rho10.consistent.csv", "rho = 10\ndual_init = consistent"},
    {"definite.json", "definite.rho10.x-first.csv", "rho = 10\nupdate_order = x-first"},
    {"indefinite.json", "indefinite.rho10.csv", "rho = 10"},
    {"real.json", "real.rho10.csv", "rho = 10"},
    {"mixed.json", "mixed.rho40.reduced.csv", "rho = 40\ncopies = reduced"},
    {"mixed.json", "mixed.rho40.proximal.csv", "rho = 40\nmethod = proximal\ntau = 10"},
    {"definite.array.mat", "definite.rho10.csv", "rho = 10"},
    {"definite.cell.mat", "definite.rho10.csv", "rho = 10"},
};

static const char *case_path(const char *name) {
    return source_path(text("experiments/tests/cases/%s", name));
}

/* Relative to the value, or to |L| for a change of L. An exact 0 may come out as round-off. */
static void compare_cell(const char *column, long k, const char *found, const char *expected,
                         double lagrangian) {
    double wanted = strtod(expected, NULL);
    double size = strncmp(column, "dl_", 3) == 0 ? fabs(lagrangian) : fabs(wanted);
    bool agree = strcmp(found, "NULL") == 0 ? !*expected
                                            : *expected && fabs(strtod(found, NULL) - wanted) <=
                                                               (size > 0 ? 1e-8 * size : 1e-14);
    if (!agree) ck_abort_msg("%s at k = %ld is %s, not %s", column, k, found, expected);
}

static void compare_row(const char *heading, char *stored, char *row, bool is_admm) {
    char *columns = copy_text(heading), *rest = columns, *after_k = NULL;
    long k = strtol(row, &after_k, 10);
    double lagrangian = strtod(after_k + 1, NULL);
    while (rest) {
        const char *column = next_field(&rest, ","), *expected = next_field(&row, ",");
        bool is_null = !is_admm && strcmp(column, "c_ratio") == 0;
        compare_cell(column, k, next_field(&stored, "|"), is_null ? "" : expected, lagrangian);
    }
    free(columns);
}

static void match_trace(size_t index, const char *method) {
    char *csv = copy_text(get_file(case_path(cases[index].trace))), *rest = NULL;
    long first = strtol(strchr(csv, '\n'), NULL, 10), rows = first - 1;
    for (const char *at = csv; *at; at++) rows += *at == '\n';
    run_config(text("[problem]\nfile = %s\n[solver]\n%s\n%s\ntolerance = 0\nmax_iterations = %ld\n",
                    case_path(cases[index].problem), cases[index].solver, method, rows - 1));
    ck_assert_double_eq(ask_number("SELECT count(*) FROM iterations"), rows);

    const char *heading = strtok_r(csv, "\r\n", &rest);
    char *stored = copy_text(
             ASK(text("SELECT %s FROM iterations WHERE k >= %ld ORDER BY k", heading, first))),
         *next = stored;
    for (char *row; (row = strtok_r(NULL, "\r\n", &rest));)
        compare_row(heading, next_field(&next, "\n"), row, !*method);
    free(stored);
    free(csv);
}

START_TEST(a_known_trace_is_matched) {
    match_trace(_i, "");
}
END_TEST

START_TEST(a_known_trace_is_matched_by_the_method_s_own_file) {
    setenv("CADMM_KERNELS", "plain", 1);
    match_trace(_i, "");
}
END_TEST

/* Those with a second setting have another method, or keys that the trace of admm needs. */
START_TEST(a_known_trace_is_matched_by_relaxation_with_alpha_one) {
    for (size_t i = 0; i < COUNT(cases); i++) {
        if (strchr(cases[i].solver, '\n')) continue;
        succeeded(RUN("rm", "-rf", "results"));
        match_trace(i, "method = relaxed\nalpha = 1");
    }
}
END_TEST

START_TEST(no_known_trace_is_left_out) {
    glob_t traces;
    ck_assert_int_eq(glob(case_path("*.csv"), 0, NULL, &traces), 0);
    for (size_t i = 0; i < traces.gl_pathc; i++) {
        size_t at = 0;
        while (at < COUNT(cases) && strcmp(case_path(cases[at].trace), traces.gl_pathv[i]) != 0)
            at++;
        ck_assert_msg(at < COUNT(cases), "no test reads %s", traces.gl_pathv[i]);
    }
    globfree(&traces);
}
END_TEST

/* The reference shares are of 20,000 other seeds, and are known only to their printed digits. */
START_TEST(the_monotone_shares_agree_with_another_implementation) {
    static const struct {
        double rho, share, rounding;
    } known[] = {{2, 0.15, 0.005}, {5, 0.59, 0.005}, {10, 0.97, 0.005}, {20, 0.994, 0.0005}};
    run_config("[problem]\nseed = 1..1000\n[solver]\nrho = 2, 5, 10, 20\nmax_iterations = 200\n"
               "[record]\ntrace = none\n");
    for (size_t i = 0; i < COUNT(known); i++) {
        double p = known[i].share, error = sqrt(p * (1 - p) * (1.0 / 1000 + 1.0 / 20000));
        double found = ask_number(text(
            "SELECT share_monotone FROM summary WHERE runs = 1000 AND rho = %g", known[i].rho));
        ck_assert_double_eq_tol(found, p, 3 * error + known[i].rounding);
    }
}
END_TEST

static const char mixed[] = "[problem]\nn = 3, 10\na0 = definite, indefinite\nseed = 1..3\n"
                            "[solver]\nrho = 0.1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50\n"
                            "max_iterations = 60\nupdate_order = z-first, x-first\n";

START_TEST(the_number_of_jobs_changes_no_bit_and_no_id) {
    put_file("s.ini", mixed);
    succeeded(CADMM("run", "s.ini", "--no-plots", "--jobs", "1", "--db", "1.db"));
    succeeded(CADMM("run", "s.ini", "--no-plots", "--jobs", "2", "--db", "2.db"));
    succeeded(CADMM("run", "s.ini", "--no-plots", "--jobs", "40", "--db", "40.db"));
    ck_assert_str_eq(ask_database("1.db", "SELECT count(*) FROM runs"), "264");
    assert_same_rows("1.db", "2.db");
    assert_same_rows("1.db", "40.db");
}
END_TEST

START_TEST(spare_cores_change_no_bit_of_one_run) {
    put_file("s.ini", "[problem]\nn = 40\nm = 60\n[solver]\nmax_iterations = 10\n");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--jobs", "1", "--db", "1.db"));
    succeeded(CADMM("run", "s.ini", "--no-plots", "--jobs", "2", "--db", "2.db"));
    assert_same_rows("1.db", "2.db");
}
END_TEST

START_TEST(the_other_values_of_rho_change_no_bit) {
    const char *sql = "SELECT status, runs.objective, violation, l_min, rises, c_max, c_median, "
                      "c_stat, rho_fixed_point, lower_bound, k, step.lagrangian, dx, consensus, "
                      "c_ratio, dl_z, dl_x, dl_u FROM runs JOIN iterations AS step USING (run_id) "
                      "WHERE rho = 7 ORDER BY n, a0, seed, update_order, k";
    run_config(mixed);
    succeeded(CADMM("run", "s.ini", "--no-plots", "--set", "rho=7", "--db", "alone.db"));
    ck_assert_uint_gt(strlen(ASK(sql)), 100000);
    ck_assert(strcmp(ASK(sql), ask_database("alone.db", sql)) == 0);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_known_trace_is_matched, 0, COUNT(cases));
    tcase_add_loop_test(tests, a_known_trace_is_matched_by_the_method_s_own_file, 0, COUNT(cases));
    tcase_add_test(tests, a_known_trace_is_matched_by_relaxation_with_alpha_one);
    tcase_add_test(tests, no_known_trace_is_left_out);
    tcase_add_test(tests, the_monotone_shares_agree_with_another_implementation);
    tcase_add_test(tests, the_number_of_jobs_changes_no_bit_and_no_id);
    tcase_add_test(tests, spare_cores_change_no_bit_of_one_run);
    tcase_add_test(tests, the_other_values_of_rho_change_no_bit);
    return "cases";
}
