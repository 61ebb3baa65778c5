/* The methods beside the paper's, and the engine that runs them. */
#include "literal.h"

#include <stdlib.h>
#include <string.h>

enum { STEPS = 36 };

static const struct {
    const char *method;
    cadmm_option options[3];
} variants[] = {
    {"relaxed", {{"alpha", 1.6}}},
    {"relaxed", {{"alpha", 0.5}}},
    {"balanced", {{0}}},
    {"proximal", {{"tau", 7}}},
    {"anderson", {{"memory", 1}}},
    {"anderson", {{"memory", 3}}},
    {"two-level", {{"beta_ratio", 0.5}, {"inner_iterations", 7}}},
    {"two-level", {{"beta_ratio", 3}, {"inner_iterations", 0}}},
};
enum { VARIANTS = sizeof variants / sizeof *variants };

static cadmm_settings with_method(cadmm_settings settings, const char *method,
                                  const cadmm_option *options) {
    settings.method = method;
    settings.options = options;
    return settings;
}

static bool record(void *rows, size_t run, const cadmm_row *row) {
    (void)run;
    ((cadmm_row *)rows)[row->k] = *row;
    return true;
}

/* Returns whether ρ changed or a step was rejected, so that the caller knows that those ran. */
static bool follow_literally(const cadmm_problem *problem, const cadmm_settings *settings) {
    cadmm_row rows[STEPS + 1];
    cadmm_solver *solver = NULL;
    const cadmm_result *result = NULL;
    OK(cadmm_solver_create(&solver, problem, settings));
    OK(cadmm_run(&solver, 1, record, rows));
    OK(cadmm_solver_result(solver, &result));
    ck_assert_int_eq(result->iterations, settings->max_iterations);
    literal_run *r = hold_to_literal(problem, settings, rows, (int)settings->max_iterations);
    if (strcmp(settings->method, "balanced") == 0)
        assert_near(result->method_metrics[0], r->rho, 0);
    if (strcmp(settings->method, "anderson") == 0)
        assert_near(result->method_metrics[0], (double)r->rejected, 0);
    ck_assert_int_eq(result->jumps, r->jumps);
    ck_assert(isnan(result->c_max) && isnan(result->rho_paper) && isnan(result->rho_safe));
    bool intervened = r->rejected > 0 || r->rho != settings->rho;
    free(r);
    cadmm_solver_free(solver);
    return intervened;
}

/* Mixing magnifies round-off, and balancing makes for a small, chaotic ρ: they get fewer steps. */
START_TEST(each_variant_follows_its_literal_version) {
    static const size_t sizes[] = {3, 4, 6, 9, 13, 27};
    const char *name = variants[_i].method;
    bool intervenes = strcmp(name, "balanced") == 0 || strcmp(name, "anderson") == 0;
    int interventions = 0;
    for (size_t index = 0; index < 2 * sizeof sizes / sizeof *sizes; index++) {
        cadmm_problem *problem = assorted_problem(sizes[index / 2], index % 2);
        cadmm_settings settings = with_method(with_rho(50, intervenes ? STEPS / 3 : STEPS, 0), name,
                                              variants[_i].options);
        for (int form = 0; form < 4; form++) {
            settings.kernels = form % 2 ? CADMM_PORTABLE : CADMM_FASTEST;
            settings.copies = form / 2 ? CADMM_REDUCED_COPIES : CADMM_FULL_COPIES;
            interventions += follow_literally(problem, &settings);
        }
        cadmm_problem_free(problem);
    }
    ck_assert((interventions > 0) == intervenes);
}
END_TEST

/* Minimise ‖x − (3, 4)‖² − 25 on the unit disc: x = (0.6, 0.8), f = −9 and y = 4. */
static cadmm_problem *disc_problem(void) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 3, 4}, 0, 0);
    planar_constraint(problem, (double[]){1, 0, 1, 0, 0, 1}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, 0.5, 0, 7}, CADMM_LESS_EQUAL);
    return problem;
}

START_TEST(every_method_finds_the_minimum_and_its_multipliers) {
    cadmm_problem *problem = disc_problem();
    const cadmm_method *method = NULL;
    for (size_t index = 0; (method = cadmm_method_at(index)); index++) {
        cadmm_solver *solver = NULL;
        const cadmm_result *result =
            solve(problem, with_method(with_rho(10, 20000, 1e-9), method->name, NULL), &solver);
        ck_assert_msg(result->status == CADMM_CONVERGED, "%s", method->name);
        assert_near(result->objective, -9.0, 1e-6);
        assert_near(result->multipliers[0], 4.0, 1e-6);
        assert_near(result->multipliers[1], 0.0, 0);
        ck_assert_msg(result->proven_optimal, "%s", method->name);
        cadmm_solver_free(solver);
    }
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(every_method_names_an_empty_constraint) {
    cadmm_problem *problem = disc_problem();
    planar_constraint(problem, (double[]){1, 0, 1, 0, 0, -1}, CADMM_LESS_EQUAL);
    const cadmm_method *method = NULL;
    for (size_t index = 0; (method = cadmm_method_at(index)); index++) {
        cadmm_solver *solver = NULL;
        const cadmm_result *result =
            solve(problem, with_method(with_rho(10, 10, 0), method->name, NULL), &solver);
        ck_assert(result->status == CADMM_INFEASIBLE && result->empty_constraint == 2);
        ck_assert_int_eq(result->iterations, 0);
        cadmm_solver_free(solver);
    }
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(no_variant_takes_a_huge_rho_for_convergence_or_a_small_one_for_enough) {
    cadmm_problem *convex = disc_problem(), *concave = generate(4, 2, CADMM_NEGATIVE, 1);
    cadmm_settings settings =
        with_method(with_rho(1e30, 20, 1e-8), variants[_i].method, variants[_i].options);
    settings.start = (double[]){0.1, 0.2};
    cadmm_solver *solver = NULL;
    ck_assert_int_eq(solve(convex, settings, &solver)->status, CADMM_ITERATION_LIMIT);
    cadmm_solver_free(solver);
    settings.start = NULL;
    settings.rho = 0.1;
    const cadmm_option small_tau[] = {{"tau", 0.1}, {0}};
    if (strcmp(settings.method, "proximal") == 0) settings.options = small_tau;
    ck_assert_int_eq(solve(concave, settings, &solver)->status, CADMM_RHO_TOO_SMALL);
    cadmm_solver_free(solver);
    cadmm_problem_free(convex);
    cadmm_problem_free(concave);
}
END_TEST

START_TEST(stepping_by_hand_gives_the_run_s_bits) {
    cadmm_problem *problem = assorted_problem(5, CADMM_REAL);
    cadmm_settings settings =
        with_method(with_rho(20, STEPS, 0), variants[_i].method, variants[_i].options);
    cadmm_solver *whole = NULL, *by_hand = NULL;
    const cadmm_result *result = solve(problem, settings, &whole);
    OK(cadmm_solver_create(&by_hand, problem, &settings));
    for (int k = 0; k < 5; k++) OK(cadmm_solver_step(by_hand));
    OK(cadmm_run(&by_hand, 1, NULL, NULL));
    double x[5];
    OK(cadmm_solver_iterates(by_hand, 0, x, NULL, NULL));
    for (size_t j = 0; j < 5; j++) assert_near(x[j], result->x[j], 0);
    cadmm_solver_free(whole);
    cadmm_solver_free(by_hand);
    cadmm_problem_free(problem);
}
END_TEST

static cadmm_error try_settings(cadmm_settings settings) {
    cadmm_problem *problem = disc_problem();
    cadmm_solver *solver = NULL;
    cadmm_error error = cadmm_solver_create(&solver, problem, &settings);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
    return error;
}

static cadmm_error try_option(const char *method, const char *name, double value) {
    return try_settings(
        with_method(with_rho(1, 1, 0), method, (cadmm_option[]){{name, value}, {0}}));
}

START_TEST(a_wrong_method_or_option_is_refused) {
    ck_assert_int_eq(try_option("relaxed", "alpha", 1.99), CADMM_OK);
    ck_assert_int_eq(try_option("relax", "alpha", 1), CADMM_ERROR_ARGUMENT);
    ck_assert_int_eq(try_option("relaxed", "alpha", 2), CADMM_ERROR_ARGUMENT);
    ck_assert_int_eq(try_option("relaxed", "alpha", NAN), CADMM_ERROR_NOT_FINITE);
    ck_assert_int_eq(try_option("relaxed", "memory", 1), CADMM_ERROR_ARGUMENT);
    ck_assert_int_eq(try_option("anderson", "memory", 1.5), CADMM_ERROR_ARGUMENT);
    ck_assert_int_eq(try_option("anderson", "memory", 0), CADMM_ERROR_ARGUMENT);
    cadmm_settings settings = with_method(with_rho(1, 1, 0), "relaxed", NULL);
    settings.update_order = CADMM_X_FIRST;
    ck_assert_int_eq(try_settings(settings), CADMM_ERROR_ARGUMENT);
}
END_TEST

START_TEST(settings_from_before_there_were_methods_run_the_paper_s) {
    cadmm_settings settings = with_method(with_rho(1, 1, 0), "not read", NULL);
    settings.size = offsetof(cadmm_settings, method);
    ck_assert_int_eq(try_settings(settings), CADMM_OK);
}
END_TEST

START_TEST(a_method_s_bytes_count_its_own_vectors) {
    cadmm_settings settings = CADMM_DEFAULT_SETTINGS;
    assert_near(cadmm_method_bytes(100, 50, CADMM_REAL, &settings), 0.0, 0);
    settings = with_method(settings, "anderson", (cadmm_option[]){{"memory", 100}, {0}});
    double family_bytes = sizeof(double) * 100 * 50;
    assert_near(cadmm_method_bytes(100, 50, CADMM_REAL, &settings) / family_bytes, 210.0, 5);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_variant_follows_its_literal_version, 0, VARIANTS);
    tcase_add_test(tests, every_method_finds_the_minimum_and_its_multipliers);
    tcase_add_test(tests, every_method_names_an_empty_constraint);
    tcase_add_loop_test(
        tests, no_variant_takes_a_huge_rho_for_convergence_or_a_small_one_for_enough, 0, VARIANTS);
    tcase_add_loop_test(tests, stepping_by_hand_gives_the_run_s_bits, 0, VARIANTS);
    tcase_add_test(tests, a_wrong_method_or_option_is_refused);
    tcase_add_test(tests, settings_from_before_there_were_methods_run_the_paper_s);
    tcase_add_test(tests, a_method_s_bytes_count_its_own_vectors);
    return "methods";
}
