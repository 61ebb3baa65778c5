/* How runs end, and what is said of them. */
#include "plain.h"

static const double UNIT_BALL[] = {1, 0, 1, 0, 0, 1};

static cadmm_status status_of(const cadmm_problem *problem, cadmm_settings settings) {
    cadmm_solver *solver = NULL;
    cadmm_status status = solve(problem, settings, &solver)->status;
    cadmm_solver_free(solver);
    return status;
}

START_TEST(bad_settings_are_refused) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0, 0}, 0, 0);
    cadmm_solver *solver = NULL;
    ck_assert_int_eq(cadmm_solver_create(&solver, problem, NULL), CADMM_ERROR_ARGUMENT); /* m = 0 */
    planar_constraint(problem, UNIT_BALL, CADMM_LESS_EQUAL);
    cadmm_settings bad[] = {with_rho(0, 1, 0),        with_rho(-1, 1, 0),      with_rho(NAN, 1, 0),
                            with_rho(INFINITY, 1, 0), with_rho(1, -1, 0),      with_rho(1, 1, NAN),
                            with_rho(1, 1, -1),       {.rho = 1, .threads = 1}};
    for (size_t j = 0; j < sizeof bad / sizeof *bad; j++) {
        ck_assert_int_ne(cadmm_solver_create(&solver, problem, &bad[j]), CADMM_OK);
        ck_assert_ptr_null(solver);
    }
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(settings_from_a_shorter_struct_get_defaults_for_the_rest) {
    cadmm_problem *problem = generate(10, 5, CADMM_DEFINITE, 1);
    cadmm_settings settings = with_rho(10, 3, 0);
    settings.size = offsetof(cadmm_settings, threads);
    settings.threads = -1;
    ck_assert_int_eq(status_of(problem, settings), CADMM_ITERATION_LIMIT);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(a_rho_that_leaves_the_x_update_without_a_minimum_is_too_small) {
    cadmm_problem *problem = planar_problem((double[]){-4, 0, 1, 0, 0}, 0.1, 0.1);
    planar_constraint(problem, UNIT_BALL, CADMM_LESS_EQUAL);
    ck_assert_int_eq(status_of(problem, with_rho(4, 1, 0)), CADMM_RHO_TOO_SMALL);
    ck_assert_int_eq(status_of(problem, with_rho(4.001, 1, 0)), CADMM_ITERATION_LIMIT);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(an_empty_constraint_is_named) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0, 0}, 3, 4);
    planar_constraint(problem, UNIT_BALL, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){_i, 0, _i, 0, 0, -1}, CADMM_LESS_EQUAL);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(1, 10, 0), &solver);
    ck_assert(result->status == CADMM_INFEASIBLE && result->empty_constraint == 1);
    ck_assert(result->iterations == 0 && result->x[0] == 3 && !result->proven_optimal);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(contradictory_constraints_never_converge) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0, 0}, 0, 0);
    planar_constraint(problem, UNIT_BALL, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, -0.5, 0, 2}, CADMM_GREATER_EQUAL); /* x₁ ≥ 2 */
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(10, 5000, 1e-8), &solver);
    ck_assert(result->status == CADMM_ITERATION_LIMIT && result->boundedness == CADMM_UNDECIDED);
    ck_assert(result->violation > 0.5 && !result->proven_optimal);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(overflow_is_a_numerical_error) {
    cadmm_problem *problem = planar_problem((double[]){_i, 0, 0, 0, 0}, 1e200, 0);
    planar_constraint(problem, UNIT_BALL, CADMM_LESS_EQUAL);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(1, 10, 1e-8), &solver);
    ck_assert(result->status == CADMM_NUMERICAL_ERROR && result->boundedness == CADMM_UNDECIDED);
    ck_assert(isnan(result->objective) && !result->proven_optimal);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(a_huge_rho_does_not_pass_for_convergence) {
    cadmm_problem *problem = generate(10, 5, CADMM_DEFINITE, 1);
    for (int power = 8; power <= 40; power += 8) {
        cadmm_settings settings = with_rho(pow(10, power), 100, 1e-8);
        settings.update_order = _i / 2;
        settings.dual_init = _i % 2;
        ck_assert_int_eq(status_of(problem, settings), CADMM_ITERATION_LIMIT);
    }
    cadmm_problem_free(problem);
}
END_TEST

/* −4x₁² on x₁² ≥ 3: at step 4 x pauses, with every zᵢ = x, and then it runs off. */
START_TEST(an_x_first_run_that_only_pauses_has_not_converged) {
    cadmm_problem *problem = planar_problem((double[]){-4, 0, 0, 0, 0}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, 0, 0, -1}, CADMM_GREATER_EQUAL);
    planar_constraint(problem, (double[]){1, 0, 0, 0, 0, 3}, CADMM_GREATER_EQUAL);
    cadmm_settings settings = with_rho(10, 10000, 1e-8);
    settings.update_order = CADMM_X_FIRST;
    ck_assert_int_eq(status_of(problem, settings), CADMM_DIVERGED);
    cadmm_problem_free(problem);
}
END_TEST

/* −4x₁² on 0 ≤ x₁ ≤ 4 has m = 1, so no rise is possible above ρ = 8. From the left x lands on 0. */
START_TEST(iterates_that_collapse_to_round_off_do_not_rise) {
    for (int start = 1; start <= 200; start++) {
        cadmm_problem *problem = planar_problem((double[]){-4, 0, 0, 0, 0}, -0.0137 * start, 0);
        planar_constraint(problem, (double[]){1e8, 0, 0, 2e8, 0, 0}, CADMM_LESS_EQUAL);
        cadmm_solver *solver = NULL;
        ck_assert_int_eq(solve(problem, with_rho(10 + start % 50, 1000, 0), &solver)->rises, 0);
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
}
END_TEST

/* ‖x‖² − 2x₁ on the wedge 2x₁ ≤ −|x₂| is least at 0, where it starts: x gives no scale to stop on.
 */
START_TEST(a_run_from_zero_to_zero_converges) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 1, 0}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, -1, -0.5, 0}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, -1, 0.5, 0}, CADMM_LESS_EQUAL);
    for (int step = 0; step < 200; step++)
        ck_assert_int_eq(status_of(problem, with_rho(pow(1.07, step), 10000, 1e-8)),
                         CADMM_CONVERGED);
    cadmm_problem_free(problem);
}
END_TEST

static cadmm_problem *with_objective_times(double unit, uint64_t seed) {
    cadmm_problem *problem = generate(10, 5, seed % 2 ? CADMM_DEFINITE : CADMM_INDEFINITE, seed);
    double A[200], b[20];
    cadmm_problem_get_objective(problem, A, b);
    for (size_t j = 0; j < 200; j++) A[j] *= unit;
    for (size_t j = 0; j < 20; j++) b[j] *= unit;
    OK(cadmm_problem_set_objective(problem, A, b));
    return problem;
}

START_TEST(the_objective_s_units_change_no_verdict) {
    double unit = _i ? 1e6 : 1e-6;
    for (uint64_t seed = 0; seed < 60; seed++) {
        double rho = seed % 3 ? 10 : 30;
        cadmm_problem *problem = with_objective_times(1, seed),
                      *scaled = with_objective_times(unit, seed);
        cadmm_solver *one = NULL, *other = NULL;
        const cadmm_result *a = solve(problem, with_rho(rho, 10000, 1e-8), &one);
        const cadmm_result *b = solve(scaled, with_rho(rho * unit, 10000, 1e-8), &other);
        ck_assert(a->status == b->status && a->iterations == b->iterations && a->rises == b->rises);
        ck_assert(a->boundedness == b->boundedness && a->proven_optimal == b->proven_optimal);
        assert_near(b->c_max, a->c_max, 1e-5 * a->c_max);
        assert_near(b->rho_safe / unit, a->rho_safe, 1e-5 * a->rho_safe);
        cadmm_solver_free(one);
        cadmm_solver_free(other);
        cadmm_problem_free(problem);
        cadmm_problem_free(scaled);
    }
}
END_TEST

START_TEST(running_on_in_round_off_adds_no_rise_and_no_c) {
    for (uint64_t seed = 0; seed < 30; seed++) {
        cadmm_problem *problem = generate(10, 5, CADMM_DEFINITE, seed);
        cadmm_solver *one = NULL, *other = NULL;
        const cadmm_result *a = solve(problem, with_rho(10, 100000, 1e-12), &one);
        const cadmm_result *b = solve(problem, with_rho(10, a->iterations + 5000, 0), &other);
        ck_assert(a->status == CADMM_CONVERGED && b->status == CADMM_ITERATION_LIMIT);
        ck_assert(a->rises == b->rises && a->c_max == b->c_max && a->c_median == b->c_median);
        cadmm_solver_free(one);
        cadmm_solver_free(other);
        cadmm_problem_free(problem);
    }
}
END_TEST

/* x falls to 0 through the subnormal numbers. No constraint is active, so every dᵢ is the same. */
START_TEST(a_solution_at_zero_adds_no_rise_and_no_c) {
    cadmm_problem *problem = planar_problem((double[]){2, _i, 3, 0, 0}, 0.3, 0.4);
    for (int i = 0; i < 3; i++) planar_constraint(problem, UNIT_BALL, CADMM_LESS_EQUAL);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(3, 20000, 0), &solver);
    ck_assert(result->rises == 0 && result->proven_optimal);
    assert_near(result->c_max, 1.0 / 3, 1e-6);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

/* The nearest point to (¼, 0) outside the unit ball is (1, 0), with the multiplier ¾. */
START_TEST(a_non_convex_minimum_is_proven_by_its_multiplier) {
    const cadmm_sense sense = _i ? CADMM_EQUAL : CADMM_GREATER_EQUAL;
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0.25, 0}, 0, 2);
    planar_constraint(problem, (double[]){10, 0, 10, 0, 0, 10}, sense);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(3, 10000, 1e-10), &solver);
    ck_assert(result->boundedness == CADMM_BOUNDED && result->proven_optimal);
    assert_near(result->multipliers[0], _i ? -0.075 : 0.075, 1e-8);
    assert_near(result->rho_fixed_point, 0.75, 1e-8);
    assert_near(result->lower_bound, 0.5, 1e-8);
    assert_near(result->objective, 0.5, 1e-8);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

/* −x₁² − 0.2x₁ + x₂² on the unit ball has a local minimum at (−1, 0), and the least value −1.2. */
START_TEST(a_local_minimum_is_not_proven_optimal) {
    cadmm_problem *problem = planar_problem((double[]){-1, 0, 1, 0.1, 0}, -0.9, 0);
    planar_constraint(problem, UNIT_BALL, CADMM_LESS_EQUAL);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(10, 10000, 1e-10), &solver);
    assert_near(result->objective, -0.8, 1e-8);
    ck_assert(result->status == CADMM_CONVERGED && !result->proven_optimal &&
              isnan(result->lower_bound));
    double bound = 0;
    OK(cadmm_lower_bound(problem, (double[]){1.1}, NULL, &bound));
    assert_near(bound, -1.2, 1e-12);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

/* The multiplier is 4, at which A₀ + yI = diag(0, 5) is singular. */
START_TEST(a_minimum_with_a_singular_certificate_is_proven_at_every_rho) {
    cadmm_problem *problem = planar_problem((double[]){-4, 0, 1, 0, 0}, 0.1, 0.1);
    planar_constraint(problem, UNIT_BALL, CADMM_LESS_EQUAL);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(8.25 + 0.25 * _i, 10000, 1e-8), &solver);
    ck_assert(result->proven_optimal && result->multipliers[0] > 4);
    assert_at_most(result->multipliers[0], 4 * (1 + 1e-6));
    ck_assert(result->lower_bound == -result->multipliers[0]);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(no_lower_bound_comes_from_a_wrong_sign_or_a_singular_matrix) {
    double bound = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        cadmm_problem *problem =
            generate(10, 1, seed % 2 ? CADMM_SEMIDEFINITE : CADMM_DEFINITE, seed);
        OK(cadmm_lower_bound(problem, (double[]){seed % 2 ? 0 : -1e-3}, NULL, &bound));
        ck_assert(isnan(bound));
        cadmm_problem_free(problem);
    }
}
END_TEST

/* ‖x − (2, −3)‖² − 13 on [0, 1]² is least at (1, 0), where its gradient is (−2, 6). */
START_TEST(bounds_have_multipliers_and_prove_a_minimum) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 2, -3}, 0.5, 0.5);
    OK(cadmm_problem_set_bounds(problem, (double[]){0, 0}, (double[]){1, 1}, NULL));
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(3, 10000, 1e-10), &solver);
    ck_assert(result->proven_optimal);
    assert_near(result->lower_bound, -3, 1e-8);
    assert_near(result->bound_multipliers[0], 2, 1e-8);
    assert_near(result->bound_multipliers[1], -6, 1e-8);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

static bool stop_run_one_at_row_three(void *context, size_t run, const cadmm_row *row) {
    int64_t *rows_seen = context;
    ck_assert_int_eq(row->k, rows_seen[run]++);
    return run != 1 || row->k < 3;
}

START_TEST(a_callback_sees_every_row_and_stops_only_its_run) {
    cadmm_problem *problem = generate(10, 5, CADMM_DEFINITE, 1);
    cadmm_settings settings = with_rho(10, 8, 0);
    cadmm_solver *solvers[3];
    for (int run = 0; run < 3; run++) OK(cadmm_solver_create(&solvers[run], problem, &settings));
    OK(cadmm_solver_step(solvers[2]));
    int64_t rows_seen[3] = {0, 0, 1};
    OK(cadmm_run(solvers, 3, stop_run_one_at_row_three, rows_seen));
    ck_assert(rows_seen[0] == 9 && rows_seen[1] == 4 && rows_seen[2] == 9);
    ck_assert_int_eq(cadmm_solver_status(solvers[1]), CADMM_STOPPED);
    ck_assert(cadmm_solver_row(solvers[0])->lagrangian == cadmm_solver_row(solvers[2])->lagrangian);
    for (int run = 0; run < 3; run++) cadmm_solver_free(solvers[run]);
    cadmm_problem_free(problem);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, bad_settings_are_refused);
    tcase_add_test(tests, settings_from_a_shorter_struct_get_defaults_for_the_rest);
    tcase_add_test(tests, a_rho_that_leaves_the_x_update_without_a_minimum_is_too_small);
    tcase_add_loop_test(tests, an_empty_constraint_is_named, 0, 2);
    tcase_add_test(tests, contradictory_constraints_never_converge);
    tcase_add_loop_test(tests, overflow_is_a_numerical_error, 0, 2);
    tcase_add_loop_test(tests, a_huge_rho_does_not_pass_for_convergence, 0, 4);
    tcase_add_test(tests, an_x_first_run_that_only_pauses_has_not_converged);
    tcase_add_test(tests, iterates_that_collapse_to_round_off_do_not_rise);
    tcase_add_test(tests, a_run_from_zero_to_zero_converges);
    tcase_add_loop_test(tests, the_objective_s_units_change_no_verdict, 0, 2);
    tcase_add_test(tests, running_on_in_round_off_adds_no_rise_and_no_c);
    tcase_add_loop_test(tests, a_solution_at_zero_adds_no_rise_and_no_c, 0, 2);
    tcase_add_loop_test(tests, a_non_convex_minimum_is_proven_by_its_multiplier, 0, 2);
    tcase_add_test(tests, a_local_minimum_is_not_proven_optimal);
    tcase_add_loop_test(tests, a_minimum_with_a_singular_certificate_is_proven_at_every_rho, 0, 12);
    tcase_add_test(tests, no_lower_bound_comes_from_a_wrong_sign_or_a_singular_matrix);
    tcase_add_test(tests, bounds_have_multipliers_and_prove_a_minimum);
    tcase_add_test(tests, a_callback_sees_every_row_and_stops_only_its_run);
    return "solver";
}
