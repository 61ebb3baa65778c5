#include "harness.h"

#include "support/memory.h"

#include <jansson.h>
#include <math.h>
#include <stdio.h>

static void run_config(const char *name, const char *problem) {
    const char *path = text("%s.ini", name);
    put_file(path, text("[problem]\n%s\n[solver]\nrho = 30\nmax_iterations = 2000\n", problem));
    succeeded(CADMM("run", path, "--no-plots"));
}

/* Saves the sweep's one run as SWEEP.json. */
static json_t *export_of(const char *sweep) {
    const char *id = ASK(text("SELECT run_id FROM runs WHERE sweep = '%s'", sweep));
    outcome result = succeeded(CADMM("export", id));
    ck_assert_str_eq(result.err, "");
    put_file(text("%s.json", sweep), result.out);
    json_error_t error;
    json_t *root = json_loads(result.out, JSON_REJECT_DUPLICATES, &error);
    ck_assert_msg(root, "line %d: %s", error.line, error.text);
    return root;
}

static double entry(const json_t *object, const char *key, size_t index) {
    const json_t *number = json_array_get(json_object_get(object, key), index);
    ck_assert_msg(json_is_number(number), "%s[%zu] is missing", key, index);
    return json_number_value(number);
}

static const char *const problems[] = {
    "n = 4\nm = 3\nseed = 18446744073709551615",
    "n = 4\nm = 3\na0 = negative\nmargin = 0.5\nstart = random\nseed = 7",
    "n = 3\nm = 5\nfamily = beamforming",
    "n = 3\nm = 12\nfamily = phase-retrieval",
    "file = in.json\nstart = zero",
    "file = in.mat\nstart = random\nseed = 3",
    "file = in.qplib\noff_diagonal = full",
};

START_TEST(an_export_run_again_takes_the_same_first_steps) {
    succeeded(RUN("cp", source_path("experiments/tests/cases/real.json"), "in.json"));
    succeeded(RUN("cp", source_path("experiments/tests/cases/definite.cell.mat"), "in.mat"));
    succeeded(RUN("cp", source_path("experiments/fuzz/seeds/mixed.qplib"), "in.qplib"));
    run_config("first", problems[_i]);
    succeeded(RUN("rm", "in.json", "in.mat", "in.qplib", "first.ini"));
    json_decref(export_of("first"));
    run_config("second", "file = first.json");

    ck_assert_str_eq(ASK("SELECT count(*) FROM runs GROUP BY n, m"), "2");
    ck_assert_str_eq(ASK("SELECT sum(steps = 2 AND gap <= 1e-9) FROM ("
                         "SELECT count(*) AS steps, max(max(lagrangian) - min(lagrangian), "
                         "max(objective) - min(objective)) / max(1, abs(lagrangian)) AS gap "
                         "FROM iterations WHERE k < 5 GROUP BY k)"),
                     "5");
}
END_TEST

/* (x − 3)² + (y − 3)² with x² ≤ 1 and y ≤ 2 is least at (1, 2). There 2(x − 3) + 2x·y₁ = 0 and
 * 2(y − 3) + y₂ = 0, so both multipliers are 2. */
START_TEST(the_result_holds_the_minimum_and_its_multipliers) {
    put_file("in.json",
             "{\"objective\": {\"A\": [[1, 0], [0, 1]], \"b\": [3, 3], \"constant\": 18},"
             " \"constraints\": [{\"A\": [[1, 0], [0, 0]], \"c\": 1}],"
             " \"bounds\": {\"lower\": [-9, -9], \"upper\": [9, 2]}}");
    run_config("box", "file = in.json");
    json_t *root = export_of("box"), *result = json_object_get(root, "result");
    ck_assert_str_eq(json_string_value(json_object_get(result, "status")), "converged");
    ck_assert_double_eq_tol(json_number_value(json_object_get(result, "objective")), 5, 1e-5);
    ck_assert_double_eq_tol(entry(result, "x", 0), 1, 1e-5);
    ck_assert_double_eq_tol(entry(result, "x", 1), 2, 1e-5);
    ck_assert_uint_eq(json_array_size(json_object_get(result, "multipliers")), 1);
    ck_assert_double_eq_tol(entry(result, "multipliers", 0), 2, 1e-4);
    ck_assert_double_eq_tol(entry(result, "bound_multipliers", 0), 0, 1e-4);
    ck_assert_double_eq_tol(entry(result, "bound_multipliers", 1), 2, 1e-4);
    ck_assert_ptr_null(json_object_get(result, "ray"));
    json_decref(root);
}
END_TEST

START_TEST(an_unbounded_run_has_a_ray_and_its_origin) {
    put_file("in.json", "{\"objective\": {\"A\": [[-1, 0], [0, 1]]}, \"x0\": [2, 1],"
                        " \"constraints\": [{\"A\": [[-1, 0], [0, 4]], \"c\": 1}]}");
    run_config("cone", "file = in.json");
    json_t *root = export_of("cone"), *result = json_object_get(root, "result");
    ck_assert_double_gt(fabs(entry(result, "ray", 0)), 2 * fabs(entry(result, "ray", 1)));
    ck_assert(isfinite(entry(result, "ray_origin", 1)));
    ck_assert_ptr_null(json_object_get(result, "bound_multipliers"));
    json_decref(root);
}
END_TEST

START_TEST(a_run_that_never_stepped_still_gives_its_problem) {
    run_config("stuck", "a0 = negative\nmargin = 1000");
    ck_assert_str_eq(ASK("SELECT status FROM runs"), "rho_too_small");
    json_t *root = export_of("stuck");
    ck_assert_uint_eq(json_array_size(json_object_get(root, "constraints")), 5);
    json_decref(root);
}
END_TEST

START_TEST(a_run_id_that_is_not_stored_is_bad_input) {
    ck_assert_int_eq(CADMM("export", "1").status, 2);
    ck_assert(!exists("results"));
    run_config("one", "n = 2");
    const char *const ids[] = {"999999999", "1x", "", "99999999999999999999"};
    for (size_t i = 0; i < COUNT(ids); i++) {
        outcome result = CADMM("export", ids[i]);
        ck_assert_int_eq(result.status, 2);
        assert_contains(result.err, "SELECT run_id");
        ck_assert_str_eq(result.out, "");
    }
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, an_export_run_again_takes_the_same_first_steps, 0, COUNT(problems));
    tcase_add_test(tests, the_result_holds_the_minimum_and_its_multipliers);
    tcase_add_test(tests, an_unbounded_run_has_a_ray_and_its_origin);
    tcase_add_test(tests, a_run_that_never_stepped_still_gives_its_problem);
    tcase_add_test(tests, a_run_id_that_is_not_stored_is_bad_input);
    return "export";
}
