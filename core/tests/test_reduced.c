/* Reduced copies, and warm starts. test_methods.c holds each method to its literal version. */
#include "literal.h"

#include <stdlib.h>

enum { STEPS = 30, METHODS = 8 };

static bool record(void *rows, size_t run, const cadmm_row *row) {
    (void)run;
    ((cadmm_row *)rows)[row->k] = *row;
    return true;
}

static cadmm_settings reduced(cadmm_settings settings) {
    settings.copies = CADMM_REDUCED_COPIES;
    return settings;
}

static void follow_literally(const cadmm_problem *problem, const cadmm_settings *settings) {
    cadmm_row rows[STEPS + 1];
    cadmm_solver *solver = NULL;
    OK(cadmm_solver_create(&solver, problem, settings));
    OK(cadmm_run(&solver, 1, record, rows));
    free(hold_to_literal(problem, settings, rows, (int)settings->max_iterations));
    cadmm_solver_free(solver);
}

START_TEST(admm_follows_its_literal_version_in_each_order_and_from_each_start) {
    cadmm_problem *problem = assorted_problem(5 + _i / 8 * 9, _i % 2);
    cadmm_settings settings = reduced(with_rho(50, STEPS, 0));
    settings.update_order = _i / 2 % 2;
    settings.dual_init = _i / 4 % 2;
    follow_literally(problem, &settings);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(the_first_of_two_phases_follows_its_literal_version) {
    cadmm_problem *problem = assorted_problem(6, _i % 2);
    OK(cadmm_problem_set_start(problem, (double[12]){9, -7, 8, 5, -6, 7}));
    cadmm_settings settings = with_rho(50, 4, 0);
    settings.method = "two-phase";
    settings.copies = _i / 2 ? CADMM_REDUCED_COPIES : CADMM_FULL_COPIES;
    follow_literally(problem, &settings);
    cadmm_problem_free(problem);
}
END_TEST

/* Minimise (x₁ − 3)² − 9 + x₂² on the unit disc, from x₀. */
static cadmm_problem *disc_from(double x1, double x2) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 3, 0}, x1, x2);
    planar_constraint(problem, (double[]){1, 0, 1, 0, 0, 1}, CADMM_LESS_EQUAL);
    return problem;
}

/* From outside, the first step lands on the disc. */
START_TEST(the_second_phase_begins_at_the_first_feasible_point) {
    cadmm_problem *problem = disc_from(0, _i ? 5 : 0.5);
    cadmm_settings settings = with_rho(10, 1000, 1e-9);
    settings.method = "two-phase";
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, settings, &solver);
    ck_assert_int_eq(result->status, CADMM_CONVERGED);
    assert_near(result->objective, -5.0, 1e-7);
    assert_near(result->method_metrics[0], _i, 0);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(where_every_constraint_has_full_rank_it_is_the_paper_s_method) {
    cadmm_problem *problem = generate(6, 4, CADMM_DEFINITE, 1);
    cadmm_settings settings = with_rho(20, 50, 0);
    settings.kernels = CADMM_PLAIN;
    cadmm_solver *full = NULL, *other = NULL;
    const cadmm_result *a = solve(problem, settings, &full);
    const cadmm_result *b = solve(problem, reduced(settings), &other);
    assert_near(a->lagrangian, b->lagrangian, 0);
    assert_near(a->c_max, b->c_max, 0);
    cadmm_solver_free(full);
    cadmm_solver_free(other);
    cadmm_problem_free(problem);
}
END_TEST

/* In coordinates p = (3x₁ + 4x₂)/5 and t = (4x₁ − 3x₂)/5, with the one constraint p² ≥ 4. */
static const struct {
    double objective[5];
    cadmm_status status;
} unseen[] = {
    {{0.36, 0.48, 0.64, 0, 0}, CADMM_CONVERGED},      /* p² */
    {{0, 0, 0, 0, 0}, CADMM_CONVERGED},               /* 0 */
    {{0.36, 0.48, 0.64, 4, -3}, CADMM_RHO_TOO_SMALL}, /* p² − 10t */
    {{-0.64, 0.48, -0.36, 0, 0}, CADMM_RHO_TOO_SMALL} /* −t² */
};

START_TEST(x_keeps_its_part_along_a_direction_that_nothing_sees) {
    cadmm_problem *problem = planar_problem(unseen[_i].objective, 0.6 + 0.8 * 7, 0.8 - 0.6 * 7);
    planar_constraint(problem, (double[]){9, 12, 16, 0, 0, 100}, CADMM_GREATER_EQUAL);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, reduced(with_rho(10, 1000, 1e-10)), &solver);
    ck_assert_int_eq(result->status, unseen[_i].status);
    const double *x = result->x;
    assert_near(0.8 * x[0] - 0.6 * x[1], 7.0, 1e-12);
    if (result->status == CADMM_CONVERGED) assert_at_most(2 - 1e-8, 0.6 * x[0] + 0.8 * x[1]);
    ck_assert(isnan(result->c_max) && isnan(result->rho_paper));
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

/* ‖x‖² is lost in the round-off of ρΠ, so the matrix of the x-update seems singular. */
START_TEST(round_off_does_not_make_a_huge_rho_too_small) {
    for (int k = 1; k <= 20; k++) {
        cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0, 0}, 1, 1);
        planar_constraint(problem, (double[]){0, 0, 0, 1, k, -1}, CADMM_LESS_EQUAL);
        cadmm_solver *solver = NULL;
        const cadmm_result *result = solve(problem, reduced(with_rho(1e20, 5, 0)), &solver);
        ck_assert_int_eq(result->status, CADMM_ITERATION_LIMIT);
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
}
END_TEST

START_TEST(a_constant_constraint_sees_nothing_and_can_still_be_empty) {
    cadmm_problem *problem = disc_from(0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, 0, 0, _i ? -1 : 1}, CADMM_LESS_EQUAL);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, reduced(with_rho(10, 1000, 1e-9)), &solver);
    ck_assert_int_eq(result->status, _i ? CADMM_INFEASIBLE : CADMM_CONVERGED);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

/* With x₁ ≤ ½ and 2x₂ ≥ 1, the minimum is (½, ½), where w₁ = 5 and y = ½. */
START_TEST(the_multipliers_are_those_of_the_paper_s_splitting) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 3, 0}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, 0, -1, 1}, CADMM_GREATER_EQUAL);
    OK(cadmm_problem_set_bounds(problem, NULL, (double[]){0.5, INFINITY}, NULL));
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, reduced(with_rho(2, 1000, 1e-10)), &solver);
    assert_near(result->multipliers[0], 0.5, 1e-8);
    assert_near(result->bound_multipliers[0], 5.0, 1e-8);
    assert_near(result->bound_multipliers[1], 0.0, 0);
    ck_assert(result->proven_optimal);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(a_copy_is_read_as_the_part_of_x_that_it_sees) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 3, 0}, 2, 5);
    planar_constraint(problem, (double[]){0, 0, 1, 0, 0, 1}, CADMM_LESS_EQUAL);
    cadmm_settings settings = reduced(with_rho(1, 10, 0));
    cadmm_solver *solver = NULL;
    double z[2], u[2];
    OK(cadmm_solver_create(&solver, problem, &settings));
    OK(cadmm_solver_iterates(solver, 0, NULL, z, u));
    ck_assert(z[0] == 0 && z[1] == 5 && u[0] == 0 && u[1] == 0);
    OK(cadmm_solver_step(solver)); /* z₂ = 1, and x₂ = ½ */
    OK(cadmm_solver_iterates(solver, 0, NULL, z, u));
    ck_assert(z[0] == 0 && u[0] == 0);
    assert_near(z[1], 1.0, 1e-15);
    assert_near(u[1], 0.5, 1e-14);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(a_constraint_of_rank_one_costs_a_few_numbers_a_vector) {
    cadmm_settings settings = CADMM_DEFAULT_SETTINGS;
    settings.method = "anderson";
    settings.options = (cadmm_option[]){{"memory", 100}, {0}};
    double full = cadmm_method_bytes_at_rank(100, 5000, 1, CADMM_REAL, &settings);
    settings = reduced(settings);
    assert_at_most(cadmm_method_bytes_at_rank(100, 5000, 1, CADMM_REAL, &settings), full / 50);
}
END_TEST

START_TEST(a_run_from_a_solution_and_its_multipliers_stops_at_once) {
    cadmm_problem *problem = assorted_problem(7, _i % 2);
    cadmm_settings settings = with_rho(60, 100000, 1e-9);
    settings.copies = _i / 2 % 2 ? CADMM_REDUCED_COPIES : CADMM_FULL_COPIES;
    cadmm_solver *first = NULL, *second = NULL;
    const cadmm_result *solution = solve(problem, settings, &first);
    ck_assert_int_eq(solution->status, CADMM_CONVERGED);
    settings.rho = 90;
    settings.tolerance = 1e-7;
    settings.method = cadmm_method_at((size_t)_i / 4)->name;
    settings.start = solution->x;
    ck_assert_int_gt(solve(problem, settings, &second)->iterations, 10);
    cadmm_solver_free(second);

    settings.start_multipliers = solution->multipliers;
    settings.start_bound_multipliers = solution->bound_multipliers;
    const cadmm_result *result = solve(problem, settings, &second);
    ck_assert_int_eq(result->status, CADMM_CONVERGED);
    ck_assert_int_le(result->iterations, 10);
    cadmm_solver_free(second);

    settings.start_multipliers = (double[MOST_M]){NAN};
    ck_assert_int_eq(cadmm_solver_create(&second, problem, &settings), CADMM_ERROR_NOT_FINITE);
    cadmm_solver_free(first);
    cadmm_problem_free(problem);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_loop_test(tests, admm_follows_its_literal_version_in_each_order_and_from_each_start,
                        0, 16);
    tcase_add_loop_test(tests, the_first_of_two_phases_follows_its_literal_version, 0, 4);
    tcase_add_loop_test(tests, the_second_phase_begins_at_the_first_feasible_point, 0, 2);
    tcase_add_test(tests, where_every_constraint_has_full_rank_it_is_the_paper_s_method);
    tcase_add_loop_test(tests, x_keeps_its_part_along_a_direction_that_nothing_sees, 0,
                        sizeof unseen / sizeof *unseen);
    tcase_add_loop_test(tests, a_constant_constraint_sees_nothing_and_can_still_be_empty, 0, 2);
    tcase_add_test(tests, round_off_does_not_make_a_huge_rho_too_small);
    tcase_add_test(tests, the_multipliers_are_those_of_the_paper_s_splitting);
    tcase_add_test(tests, a_copy_is_read_as_the_part_of_x_that_it_sees);
    tcase_add_test(tests, a_constraint_of_rank_one_costs_a_few_numbers_a_vector);
    tcase_add_loop_test(tests, a_run_from_a_solution_and_its_multipliers_stops_at_once, 0,
                        4 * METHODS);
    return "reduced";
}
