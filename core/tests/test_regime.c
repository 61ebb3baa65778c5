/* `regime` and `period` say what a run was doing when it reached the iteration limit. */
#include "families.h"

static const double RHOS[] = {0.01, 0.1, 1, 10, 100};
enum { RHO_COUNT = sizeof RHOS / sizeof *RHOS };

/* Minimise ‖x‖² − 2x₁ subject to x₁² ≤ x₂² and ‖x‖² ≤ 9. */
static cadmm_problem *cone(void) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 1, 0}, 0, 0);
    planar_constraint(problem, (double[]){1, 0, -1, 0, 0, 0}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){1, 0, 1, 0, 0, 9}, CADMM_LESS_EQUAL);
    return problem;
}

/* The unit discs around (0, 0) and (3, 0). */
static cadmm_problem *disjoint_discs(void) {
    cadmm_problem *problem = in_the_disc((double[]){1, 0, 1, 1, 2}, 0, 1);
    planar_constraint(problem, (double[]){1, 0, 1, 3, 0, -8}, CADMM_LESS_EQUAL);
    return problem;
}

typedef struct {
    cadmm_status status;
    cadmm_regime regime;
    int64_t period;
    double dx;
} ending;

static ending end_of(const cadmm_problem *problem, cadmm_settings settings) {
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, settings, &solver);
    ending end = {result->status, result->regime, result->period, cadmm_solver_row(solver)->dx};
    cadmm_solver_free(solver);
    return end;
}

START_TEST(the_cone_has_a_cycle_of_two_steps_of_known_length) {
    cadmm_problem *problem = cone();
    double rho = RHOS[_i];
    for (int plain = 0; plain < 2; plain++) {
        cadmm_settings settings = with_rho(rho, 10000 + plain, 1e-8);
        settings.kernels = plain ? CADMM_PLAIN : CADMM_FASTEST;
        ending end = end_of(problem, settings);
        ck_assert_str_eq(cadmm_regime_name(end.regime), "cycle");
        ck_assert_int_eq(end.period, 2);
        assert_near(end.dx * (1 + rho) * (1 + 2 * rho) / rho, 1, 1e-9);
    }
    cadmm_problem_free(problem);
}
END_TEST

enum { STEPS = 1000 };

/* The fewest steps before the end at which x and u₁ had their last values, or 0. This looks at
 * every step, which the monitor has no memory for. */
static int first_return(const cadmm_problem *problem, double rho) {
    cadmm_settings settings = with_rho(rho, STEPS, 1e-8);
    cadmm_solver *solver = NULL;
    OK(cadmm_solver_create(&solver, problem, &settings));
    double x[STEPS][2], u[STEPS][2];
    for (int k = 0; k < STEPS; k++) {
        OK(cadmm_solver_step(solver));
        OK(cadmm_solver_iterates(solver, 0, x[k], NULL, u[k]));
    }
    cadmm_solver_free(solver);
    for (int last = STEPS - 1, k = last - 1; k > STEPS / 2; k--)
        if (hypot(x[last][0] - x[k][0], u[last][0] - u[k][0]) < 1e-9) return last - k;
    return 0;
}

/* Minimise 3x₁² − 10x₁ + x₂² outside the strip 0 < x₁ < 4. */
START_TEST(a_longer_period_is_the_first_return) {
    cadmm_problem *problem = planar_problem((double[]){3, 0, 1, 5, 0}, 0, 0);
    planar_constraint(problem, (double[]){1, 0, 0, 2, 0, 0}, CADMM_GREATER_EQUAL);
    int period = first_return(problem, 2);
    ck_assert_int_gt(period, 2);
    ck_assert_int_eq(end_of(problem, with_rho(2, STEPS, 1e-8)).period, period);
    cadmm_problem_free(problem);
}
END_TEST

/* Both roots of 4x₁² − 6x₁ = −1 lie in the gap that x₁² − 2x₁ ≥ 0 leaves. */
START_TEST(a_bounded_run_that_never_returns_is_irregular) {
    cadmm_problem *problem = planar_problem((double[]){0, 0, 0, 0, 0}, 0, 0);
    planar_constraint(problem, (double[]){4, 0, 0, 3, 0, -1}, CADMM_EQUAL);
    planar_constraint(problem, (double[]){1, 0, 0, 1, 0, 0}, CADMM_GREATER_EQUAL);
    ck_assert_int_eq(first_return(problem, 0.3), 0);
    ck_assert_int_eq(end_of(problem, with_rho(0.3, STEPS, 1e-8)).regime, CADMM_REGIME_IRREGULAR);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(the_duals_drift_between_two_discs_that_do_not_meet) {
    cadmm_problem *problem = disjoint_discs();
    for (int i = 0; i < RHO_COUNT; i++) {
        cadmm_settings settings = with_rho(RHOS[i], 10000, 1e-8);
        settings.method = cadmm_method_at((size_t)_i)->name;
        ending end = end_of(problem, settings);
        ck_assert_msg(end.regime == CADMM_REGIME_DRIFT && end.period == 0, "%s at rho = %g: %s, %s",
                      settings.method, RHOS[i], cadmm_status_name(end.status),
                      cadmm_regime_name(end.regime));
    }
    cadmm_problem_free(problem);
}
END_TEST

/* The constraint is slack, so each step multiplies the error by ρ/(1 + ρ). */
START_TEST(a_linear_rate_is_slow_once_the_run_is_long_enough_to_show_it) {
    cadmm_problem *problem = in_the_disc((double[]){1, 0, 1, 0.3, 0.4}, 0, 0);
    ck_assert_int_eq(end_of(problem, with_rho(1000, 400, 1e-8)).regime, CADMM_REGIME_UNKNOWN);
    ck_assert_int_eq(end_of(problem, with_rho(1000, 1000, 1e-8)).regime, CADMM_REGIME_SLOW);
    ck_assert_int_eq(end_of(problem, with_rho(10, 63, 1e-8)).regime, CADMM_REGIME_UNKNOWN);
    ck_assert_int_eq(end_of(problem, with_rho(10, 64, 1e-8)).regime, CADMM_REGIME_SLOW);
    ending converged = end_of(problem, with_rho(1000, 100000, 1e-8));
    ck_assert(converged.status == CADMM_CONVERGED && converged.regime == CADMM_REGIME_UNKNOWN);
    cadmm_problem_free(problem);
}
END_TEST

/* On its way to the saddle at 0, x₂ falls steadily while x₁ grows unseen from 10⁻³. */
START_TEST(a_run_that_has_had_no_time_to_leave_a_saddle_is_not_slow) {
    cadmm_problem *problem = planar_problem((double[]){-1, 0, 2, 0, 0}, 1e-3, 1);
    planar_constraint(problem, (double[]){0, 0, 1, 0, 0, 4}, CADMM_LESS_EQUAL);
    ck_assert_int_eq(end_of(problem, with_rho(1000, 1000, 1e-8)).regime, CADMM_REGIME_UNKNOWN);
    ck_assert_int_eq(end_of(problem, with_rho(1000, 100000, 1e-8)).status, CADMM_DIVERGED);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(round_off_at_a_solution_is_no_regime) {
    for (uint64_t seed = 1; seed <= 3; seed++) {
        cadmm_problem *problem = generate(3, 2, CADMM_DEFINITE, seed);
        ck_assert_int_eq(end_of(problem, with_rho(10, 5000, 1e-8)).status, CADMM_CONVERGED);
        ck_assert_int_eq(end_of(problem, with_rho(10, 40000, 0)).regime, CADMM_REGIME_UNKNOWN);
        cadmm_problem_free(problem);
    }
}
END_TEST

START_TEST(the_regime_is_the_same_in_other_units_and_from_another_origin) {
    cadmm_problem *problems[] = {cone(), disjoint_discs()};
    const cadmm_regime expected[] = {CADMM_REGIME_CYCLE, CADMM_REGIME_DRIFT};
    double unit = _i ? 1e-6 : 1e6, factor = _i ? 1e9 : 1e-9;
    for (int i = 0; i < 2; i++) {
        vector origin = {{1000 * unit, 0}};
        cadmm_problem *moved =
            transformed(problems[i], factor, (double[]){1e5, 1e-5}, unit, origin);
        ending end = end_of(moved, with_rho(factor / (unit * unit), 1000, 1e-8));
        ck_assert_int_eq(end.regime, expected[i]);
        cadmm_problem_free(moved);
        cadmm_problem_free(problems[i]);
    }
}
END_TEST

/* These seeds had no part in choosing the thresholds. */
START_TEST(given_more_steps_slow_runs_converge_and_cycles_do_not) {
    static const double rhos[] = {1, 10, 100};
    int counts[CADMM_REGIME_IRREGULAR + 1] = {0}, converged[CADMM_REGIME_IRREGULAR + 1] = {0};
    for (uint64_t seed = 5001; seed <= 5060; seed++) {
        cadmm_problem *problem = generate(3, 3, CADMM_DEFINITE, seed);
        for (int i = 0; i < 3; i++) {
            cadmm_regime regime = end_of(problem, with_rho(rhos[i], 200, 1e-8)).regime;
            if (regime == CADMM_REGIME_UNKNOWN) continue;
            counts[regime]++;
            converged[regime] +=
                end_of(problem, with_rho(rhos[i], 20000, 1e-8)).status == CADMM_CONVERGED;
        }
        cadmm_problem_free(problem);
    }
    ck_assert_int_ge(counts[CADMM_REGIME_SLOW], 40);
    assert_at_most(0.95 * counts[CADMM_REGIME_SLOW], converged[CADMM_REGIME_SLOW]);
    ck_assert_int_ge(counts[CADMM_REGIME_CYCLE], 10);
    ck_assert_int_eq(converged[CADMM_REGIME_CYCLE], 0);
}
END_TEST

const char *add_tests(TCase *tests) {
    int methods = 0;
    while (cadmm_method_at((size_t)methods)) methods++;
    tcase_add_loop_test(tests, the_cone_has_a_cycle_of_two_steps_of_known_length, 0, RHO_COUNT);
    tcase_add_test(tests, a_bounded_run_that_never_returns_is_irregular);
    tcase_add_test(tests, a_longer_period_is_the_first_return);
    tcase_add_loop_test(tests, the_duals_drift_between_two_discs_that_do_not_meet, 0, methods);
    tcase_add_test(tests, a_linear_rate_is_slow_once_the_run_is_long_enough_to_show_it);
    tcase_add_test(tests, a_run_that_has_had_no_time_to_leave_a_saddle_is_not_slow);
    tcase_add_test(tests, round_off_at_a_solution_is_no_regime);
    tcase_add_loop_test(tests, the_regime_is_the_same_in_other_units_and_from_another_origin, 0, 2);
    tcase_add_test(tests, given_more_steps_slow_runs_converge_and_cycles_do_not);
    return "regime";
}
