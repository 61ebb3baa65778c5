/* The verdicts that the study rests on, as a user gets them from the program. */
#include "harness.h"

#include <complex.h>
#include <jansson.h>
#include <math.h>

static void run_config(const char *name, const char *config) {
    const char *path = text("%s.ini", name);
    put_file(path, text("%s\n[record]\ntrace = none\n", config));
    succeeded(CADMM("run", path, "--no-plots"));
}

static int runs_where(const char *condition) {
    return (int)ask_number(text("SELECT count(*) FROM runs WHERE %s", condition));
}

static json_t *export_run(const char *condition) {
    const char *id = ASK(text("SELECT run_id FROM runs WHERE %s", condition));
    json_t *run = json_loads(succeeded(CADMM("export", id)).out, JSON_DECODE_INT_AS_REAL, NULL);
    ck_assert_ptr_nonnull(run);
    return run;
}

START_TEST(above_rho_safe_no_run_rises) {
    run_config("all", "[problem]\nn = 2, 6\nm = 1, 3, 8\nseed = 1..15\nstart = given, random\n"
                      "a0 = definite, semidefinite, indefinite, negative\n"
                      "[solver]\nrho = geomspace(1, 128, 8)\nmax_iterations = 150");
    const char *const kinds[] = {"definite", "semidefinite", "indefinite", "negative"};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        ck_assert_int_gt(runs_where(text("a0 = '%s' AND rho > rho_safe", kinds[i])), 100);
        ck_assert_int_gt(runs_where(text("a0 = '%s' AND rises > 0", kinds[i])), 0);
    }
    ck_assert_int_gt(runs_where("rho > rho_paper AND rises > 0"), 0);
    ck_assert_int_eq(runs_where("rho > rho_safe AND rises > 0"), 0);
}
END_TEST

START_TEST(the_ball_rises_between_the_papers_bound_and_ours) {
    run_config("ball", text("[problem]\nfile = %s\n[solver]\nrho = 7.9, 8.1",
                            source_path("configs/problems/ball.json")));
    ck_assert_int_eq(runs_where("abs(c_max - 1) < 1e-12 AND abs(rho_paper - 5) < 1e-12 AND "
                                "abs(rho_safe - 8) < 1e-12"),
                     2);
    ck_assert_str_eq(ASK("SELECT monotone, status FROM runs ORDER BY rho"),
                     "0|iteration_limit\n1|converged");
}
END_TEST

START_TEST(the_cone_converges_without_its_slack_disc) {
    put_file("bare.json", "{\"objective\": {\"A\": [[1, 0], [0, 1]], \"b\": [1, 0]},"
                          " \"constraints\": [{\"A\": [[1, 0], [0, -1]], \"c\": 0}]}");
    run_config("cone", text("[problem]\nfile = bare.json, %s\n[solver]\nrho = 2, 10, 100",
                            source_path("configs/problems/cone.json")));
    ck_assert_int_eq(runs_where("m = 1 AND status = 'converged' AND abs(objective + 0.5) < 1e-6"),
                     3);
    ck_assert_int_eq(runs_where("m = 2 AND regime = 'cycle' AND NOT feasible"), 3);
}
END_TEST

START_TEST(the_cone_converges_from_a_start_beside_its_tip) {
    put_file("off.json",
             "{\"objective\": {\"A\": [[1, 0], [0, 1]], \"b\": [1, 0]}, \"x0\": [0, 0.01],"
             " \"constraints\": [{\"A\": [[1, 0], [0, -1]], \"c\": 0},"
             " {\"A\": [[1, 0], [0, 1]], \"c\": 9}]}");
    run_config("off", "[problem]\nfile = off.json\n[solver]\nrho = 10, 100");
    ck_assert_int_eq(runs_where("status = 'converged' AND abs(objective + 0.5) < 1e-6"), 2);
}
END_TEST

static double complex entry(const json_t *array, size_t index) {
    return json_number_value(json_array_get(json_object_get(array, "re"), index)) +
           I * json_number_value(json_array_get(json_object_get(array, "im"), index));
}

static double complex matrix_entry(const json_t *matrix, size_t row, size_t column) {
    const json_t *re = json_array_get(json_object_get(matrix, "re"), row);
    const json_t *im = json_array_get(json_object_get(matrix, "im"), row);
    return json_number_value(json_array_get(re, column)) +
           I * json_number_value(json_array_get(im, column));
}

/* dᴴAd < 0, by far more than the round-off in its terms. */
static bool falls_along(const json_t *term, const json_t *ray) {
    size_t n = json_array_size(json_object_get(ray, "re"));
    double curvature = 0, size = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            double complex product = conj(entry(ray, i)) *
                                     matrix_entry(json_object_get(term, "A"), i, j) * entry(ray, j);
            curvature += creal(product);
            size += cabs(product);
        }
    return curvature < -1e-13 * size;
}

static void check_exported_ray(int seed) {
    json_t *run = export_run(text("seed = %d", seed));
    const json_t *ray = json_object_get(json_object_get(run, "result"), "ray");
    const json_t *constraints = json_object_get(run, "constraints");
    ck_assert(falls_along(json_object_get(run, "objective"), ray));
    ck_assert_uint_eq(json_array_size(constraints), 5);
    for (size_t i = 0; i < json_array_size(constraints); i++)
        ck_assert(falls_along(json_array_get(constraints, i), ray));
    json_decref(run);
}

START_TEST(diverging_indefinite_runs_export_rays_that_check) {
    enum { SEEDS = 50 };
    run_config("rays", text("[problem]\na0 = indefinite\nseed = 1..%d", SEEDS));
    int diverged = runs_where("status = 'diverged'");
    ck_assert_int_gt(diverged, SEEDS / 2);
    ck_assert_double_ge(runs_where("status = 'diverged' AND boundedness = 'unbounded'"),
                        0.9 * diverged);
    for (int seed = 1; seed <= SEEDS; seed++)
        if (runs_where(text("seed = %d AND boundedness = 'unbounded'", seed)))
            check_exported_ray(seed);
}
END_TEST

/* Seed 2 has a ray at both m, and seed 40 at m = 5. */
START_TEST(convergence_to_a_local_minimum_proves_no_bound) {
    run_config("local", "[problem]\nn = 3\nm = 5, 10\na0 = indefinite\nseed = 1..40\n"
                        "[solver]\nmax_iterations = 4000");
    ck_assert_int_eq(runs_where("(m, seed) IN (VALUES (5, 2), (5, 40), (10, 2)) AND "
                                "status = 'converged' AND lower_bound IS NULL"),
                     3);
    ck_assert_int_gt(runs_where("lambda_min < 0 AND proven_optimal"), 0);
}
END_TEST

#define CONSTRAINT(A, b, sense, c)                                                                 \
    "{\"A\": " A ", \"b\": " b ", \"sense\": \"" sense "\", \"c\": " #c "}"
#define QUADRATIC(A, sense, c) CONSTRAINT(A, "[0, 0]", sense, c)
#define LINEAR(b, sense, c) CONSTRAINT("[[0, 0], [0, 0]]", b, sense, c)

static const char *const bounded_sets[] = {
    QUADRATIC("[[1, 0], [0, 1]]", "<=", 1),
    QUADRATIC("[[-1, 0], [0, -1]]", ">=", -1),
    QUADRATIC("[[1, 0], [0, 1]]", "==", 1),
    QUADRATIC("[[-1, 0], [0, -1]]", "==", -1),
    QUADRATIC("[[1e-9, 0], [0, 1]]", "<=", 1),
    /* The rest are bounded only together. */
    QUADRATIC("[[1, 0], [0, -2]]", "<=", 1) "," QUADRATIC("[[1, 0], [0, -3]]", ">=", -1),
    QUADRATIC("[[1, 0], [0, -2]]", "==", 1) "," QUADRATIC("[[-1, 0], [0, 3]]", "==", 1),
    QUADRATIC("[[0, -1], [-1, 0]]", "==", -2) "," LINEAR("[1, -1]", "==", 0),
    QUADRATIC("[[0, 0], [0, 1]]", "<=", 1) "," LINEAR("[1, 0]", "==", 1),
    CONSTRAINT("[[0, 0], [0, 1]]", "[1, 0]", "<=", 0) "," LINEAR("[1, 0]", ">=", -4),
    LINEAR("[1, 0]", "<=", 1) "," LINEAR("[0, 1]", "<=", 1) "," LINEAR("[1, 1]", ">=", -1),
};

START_TEST(a_bounded_set_is_never_called_unbounded) {
    const char *const objectives[] = {"\"A\": [[-4, 0], [0, 1]]", "\"A\": [[-1, -3], [-3, -1]]",
                                      "\"b\": [1, 2]"};
    for (size_t i = 0; i < sizeof objectives / sizeof *objectives; i++)
        put_file(text("%zu.json", i),
                 text("{\"objective\": {%s}, \"constraints\": [%s], \"x0\": [3, 1]}", objectives[i],
                      bounded_sets[_i]));
    run_config("bounded", "[problem]\nfile = 0.json, 1.json, 2.json\nstart = random\nseed = 1..3\n"
                          "[solver]\nrho = geomspace(1, 1000, 24)\nmax_iterations = 3, 300\n"
                          "update_order = z-first, x-first");
    ck_assert_int_gt(runs_where("status = 'iteration_limit' AND monotone"), 0);
    ck_assert_int_eq(runs_where("boundedness = 'unbounded'"), 0);
}
END_TEST

/* Along (1, −1), A₀ is flat, the objective falls, and the constraint does not change. */
START_TEST(creeping_down_a_flat_direction_is_not_convergence) {
    const char *const slopes[] = {"1", "1e-3", "1e-6"};
    for (size_t i = 0; i < sizeof slopes / sizeof *slopes; i++)
        put_file(
            text("%zu.json", i),
            text("{\"objective\": {\"A\": [[1, 1], [1, 1]], \"b\": [%s, -%s]}, \"x0\": [5, -5],"
                 " \"constraints\": [" QUADRATIC("[[1, 1], [1, 1]]", "<=", 1) "]}",
                 slopes[i], slopes[i]));
    run_config("creep", "[problem]\nfile = 0.json, 1.json, 2.json\n"
                        "[solver]\nrho = geomspace(1, 1e14, 15)\nmax_iterations = 3000");
    ck_assert_int_eq(runs_where("status = 'iteration_limit'"), 45);
}
END_TEST

static void scale_numbers(json_t *value, double factor) {
    const char *key;
    size_t index;
    json_t *member;
    if (json_is_real(value)) json_real_set(value, factor * json_real_value(value));
    json_array_foreach(value, index, member) scale_numbers(member, factor);
    json_object_foreach(value, key, member) scale_numbers(member, factor);
}

static void run_scaled(const char *name, double factor) {
    json_t *problem = export_run("sweep = 'plain' AND rho = 10");
    scale_numbers(json_object_get(problem, "objective"), factor);
    ck_assert_int_eq(json_dump_file(problem, text("%s.json", name), 0), 0);
    json_decref(problem);
    run_config(name, text("[problem]\nfile = %s.json\n[solver]\nrho = %g, %g, %g", name, 4 * factor,
                          10 * factor, 40 * factor));
}

START_TEST(the_objectives_units_change_no_verdict) {
    run_config("plain", text("[problem]\na0 = %s\nseed = %d\n[solver]\nrho = 4, 10, 40",
                             _i % 2 ? "indefinite" : "definite", 1 + _i / 2));
    run_scaled("small", 1e-6);
    run_scaled("large", 1e6);
    const char *verdicts = "SELECT status, monotone, rises, boundedness, proven_optimal FROM runs "
                           "WHERE sweep = '%s' ORDER BY rho";
    ck_assert_str_eq(ASK(text(verdicts, "small")), ASK(text(verdicts, "plain")));
    ck_assert_str_eq(ASK(text(verdicts, "large")), ASK(text(verdicts, "plain")));
    /* A step counts until the dᵢ have only six digits left, and their sum may have fewer. */
    ck_assert_double_lt(ask_number("SELECT max(spread) FROM (SELECT max(c_max) / min(c_max) - 1 AS "
                                   "spread FROM runs GROUP BY round(rho / lambda_max, 6))"),
                        1e-4);
    ck_assert_int_eq((int)ask_number("SELECT count(DISTINCT round(rho / lambda_max, 6)) FROM runs"),
                     3);
}
END_TEST

/* By step 5,000 these runs have long been at round-off, so nothing may change after it. */
START_TEST(running_on_after_convergence_adds_no_rise_and_leaves_c_max) {
    run_config("on", "[problem]\nseed = 1..40\n[solver]\nrho = 5, 10, 20\n"
                     "tolerance = 0, 1e-8\nmax_iterations = 5000, 10000");
    const char *pairs = "SELECT %s FROM runs AS stopped JOIN runs AS long USING (seed, rho) "
                        "JOIN runs AS longer USING (seed, rho) WHERE stopped.tolerance > 0 "
                        "AND stopped.max_iterations = 5000 AND stopped.iterations < 1500 "
                        "AND long.tolerance = 0 AND long.iterations = 5000 "
                        "AND longer.tolerance = 0 AND longer.iterations = 10000";
    ck_assert_double_gt(ask_number(text(pairs, "count(*)")), 45);
    ck_assert_str_eq(ASK(text(pairs, "sum(longer.rises != stopped.rises), "
                                     "sum(longer.c_max IS NOT long.c_max), sum(long.c_max > 1e9)")),
                     "0|0|0");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, above_rho_safe_no_run_rises);
    tcase_add_test(tests, the_ball_rises_between_the_papers_bound_and_ours);
    tcase_add_test(tests, the_cone_converges_without_its_slack_disc);
    tcase_add_test(tests, the_cone_converges_from_a_start_beside_its_tip);
    tcase_add_test(tests, diverging_indefinite_runs_export_rays_that_check);
    tcase_add_test(tests, convergence_to_a_local_minimum_proves_no_bound);
    tcase_add_loop_test(tests, a_bounded_set_is_never_called_unbounded, 0,
                        sizeof bounded_sets / sizeof *bounded_sets);
    tcase_add_test(tests, creeping_down_a_flat_direction_is_not_convergence);
    tcase_add_loop_test(tests, the_objectives_units_change_no_verdict, 0, 8);
    tcase_add_test(tests, running_on_after_convergence_adds_no_rise_and_leaves_c_max);
    return "study";
}
