/* The adaptive method, held to what docs/methods.md says of it. */
#include "families.h"

enum { RHO_FINAL };

static cadmm_settings adaptive(int64_t max_iterations, double tolerance) {
    cadmm_settings settings = with_rho(10, max_iterations, tolerance);
    settings.method = "adaptive";
    return settings;
}

typedef struct {
    cadmm_status status;
    cadmm_boundedness boundedness;
    int64_t iterations;
    double objective, first_multiplier, rho_final;
    double local_minimum;
} outcome;

static outcome outcome_of(const cadmm_problem *problem, cadmm_settings settings) {
    cadmm_solver *solver = NULL;
    const cadmm_result *r = solve(problem, settings, &solver);
    cadmm_stability s = CADMM_DEFAULT_STABILITY;
    s.rate_only = true;
    OK(cadmm_analyse_stability(problem, r->x, r->multipliers, r->bound_multipliers, NAN, &s));
    outcome o = {r->status,         r->boundedness,
                 r->iterations,     r->objective,
                 r->multipliers[0], settings.method ? r->method_metrics[RHO_FINAL] : NAN,
                 s.local_minimum};
    cadmm_solver_free(solver);
    return o;
}

/* Frees the problem. */
static outcome converged(cadmm_problem *problem) {
    outcome o = outcome_of(problem, adaptive(2000, 1e-8));
    ck_assert_int_eq(o.status, CADMM_CONVERGED);
    cadmm_problem_free(problem);
    return o;
}

enum { EXAMPLES = 5 };

static cadmm_problem *example(int index) {
    switch (index) {
    case 0:
        return generate(10, 5, CADMM_DEFINITE, 1);
    case 1:
        return generate(3, 20, CADMM_INDEFINITE, 2);
    case 2:
        return of_family(CADMM_BEAMFORMING, 4, 8, 1);
    case 3:
        return of_family(CADMM_PHASE_RETRIEVAL, 4, 20, 1);
    default:
        return in_the_disc((double[]){0, 0, 0, 3, 4}, 0.1, 0);
    }
}

/* Powers of four round nothing, even under a square root. */
START_TEST(units_and_the_key_rho_change_no_step) {
    cadmm_problem *problem = example(_i);
    outcome first = {0};
    for (int sign = -1; sign <= 1; sign++) {
        double factor = ldexp(1, 40 * sign), factors[MOST_M];
        for (int i = 0; i < MOST_M; i++) factors[i] = ldexp(1, 20 * sign * (i % 5 - 2));
        cadmm_problem *scaled = transformed(problem, factor, factors, 1, (vector){{0}});
        cadmm_settings settings = adaptive(2000, 1e-8);
        settings.rho = pow(1e-6, sign);
        outcome o = outcome_of(scaled, settings);
        o.objective /= factor;
        if (sign == -1) first = o;
        ck_assert_int_eq(o.status, CADMM_CONVERGED);
        ck_assert_int_eq(o.iterations, first.iterations);
        assert_near(o.objective, first.objective, 0);
        cadmm_problem_free(scaled);
    }
    cadmm_problem_free(problem);
}
END_TEST

/* Other factors change the round-off, which mixing magnifies, so only the first steps are compared.
 * They include two reviews of ρ. */
START_TEST(any_units_and_any_origin_give_the_same_iterates) {
    const double factor = 3e7, unit = 0.007;
    cadmm_problem *problem = example(_i);
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    double factors[MOST_M];
    for (int i = 0; i < MOST_M; i++) factors[i] = pow(7, i - 9);
    gsl_rng *source = seeded(1);
    vector origin = random_vector(source, facts->n, facts->field);
    origin = combine(facts->n, 10 * unit, origin, 0, origin);
    cadmm_problem *moved = transformed(problem, factor, factors, unit, origin);
    cadmm_solver *one = NULL, *other = NULL;
    vector x = from_library(facts->n, facts->field, solve(problem, adaptive(25, 0), &one)->x);
    vector y = from_library(facts->n, facts->field, solve(moved, adaptive(25, 0), &other)->x);
    y = combine(facts->n, 1 / unit, y, -1 / unit, origin);
    assert_at_most(length(facts->n, combine(facts->n, 1, x, -1, y)), 1e-6);
    cadmm_solver_free(one);
    cadmm_solver_free(other);
    cadmm_problem_free(problem);
    cadmm_problem_free(moved);
    gsl_rng_free(source);
}
END_TEST

/* Outside the unit disc, ‖x − (0.1, 0)‖² − 0.01 is least at (1, 0), with y = 0.9 and yA = −0.9 I.
 */
START_TEST(rho_ends_a_little_above_twice_the_negative_curvature) {
    cadmm_problem *problem = planar_problem((double[]){1, 0, 1, 0.1, 0}, 1, 1);
    planar_constraint(problem, UNIT_DISC, CADMM_GREATER_EQUAL);
    outcome o = outcome_of(problem, adaptive(200, 0));
    assert_near(o.objective, 0.8, 1e-10);
    assert_at_most(2.1 * 0.9, o.rho_final);
    assert_at_most(o.rho_final, 1.4 * 2.5 * 0.9);
    cadmm_problem_free(problem);
}
END_TEST

/* On the circle −x₁² − 2x₂² is greatest at (1, 0), and least at (0, ±1). */
START_TEST(a_start_beside_a_saddle_ends_on_the_minimum) {
    assert_near(converged(in_the_disc((double[]){-1, 0, -2, 0, 0}, 1, 1e-4)).objective, -2, 1e-6);
    assert_near(converged(in_the_disc((double[]){-1, 0, -1, 0, 0}, 1e-4, 0)).objective, -1, 1e-6);
}
END_TEST

START_TEST(it_needs_no_curvature_and_no_interior) {
    cadmm_problem *linear = planar_problem((double[]){0, 0, 0, 1e6, 2e6}, 0, 0);
    planar_constraint(linear, (double[]){0, 0, 0, -0.5, -0.5, 1}, CADMM_LESS_EQUAL);
    OK(cadmm_problem_set_bounds(linear, (double[]){0, 0}, NULL, NULL));
    assert_near(converged(linear).objective, -4e6, 1); /* at (0, 1) */

    cadmm_problem *point = planar_problem((double[]){1, 0, 1, 0, 0}, 0, 0);
    planar_constraint(point, (double[]){1, 0, 1, 3, 4, -25}, CADMM_LESS_EQUAL);
    assert_near(converged(point).objective, 25, 1e-5); /* (3, 4) is all there is */
}
END_TEST

START_TEST(an_infeasible_problem_runs_to_the_limit_with_finite_numbers) {
    cadmm_problem *problem = in_the_disc((double[]){1, 0, 1, 0, 1}, 0, 0);
    planar_constraint(problem, (double[]){1, 0, 1, 3, 0, -8}, CADMM_LESS_EQUAL);
    outcome o = outcome_of(problem, adaptive(20000, 1e-8));
    ck_assert_int_eq(o.status, CADMM_ITERATION_LIMIT);
    ck_assert(isfinite(o.objective) && isfinite(o.rho_final));
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(an_unbounded_problem_gives_its_ray) {
    cadmm_problem *problem = generate(6, 2, CADMM_NEGATIVE, 1);
    ck_assert_int_eq(outcome_of(problem, adaptive(2000, 1e-8)).boundedness, CADMM_UNBOUNDED);
    cadmm_problem_free(problem);
}
END_TEST

/* ‖x − (3, 4)‖² − 25 on the unit disc has y = 4. A ρ that chased round-off would spoil it. */
START_TEST(a_run_that_goes_on_at_the_solution_keeps_its_multipliers) {
    cadmm_problem *problem = in_the_disc((double[]){1, 0, 1, 3, 4}, 0, 0);
    planar_constraint(problem, (double[]){1, 0.3, -2, 0.1, 0.2, 7}, CADMM_LESS_EQUAL);
    assert_near(outcome_of(problem, adaptive(20000, 0)).first_multiplier, 4, 1e-9);
    cadmm_problem_free(problem);
}
END_TEST

/* The fewest iterations of eight fixed ρ, or the limit if none converges within it. */
static int64_t best_fixed(const cadmm_problem *problem, int64_t limit) {
    cadmm_solver *solvers[CADMM_BATCH_SIZE];
    for (int j = 0; j < CADMM_BATCH_SIZE; j++) {
        cadmm_settings settings = with_rho(pow(1.6, j), limit, 1e-6);
        OK(cadmm_solver_create(&solvers[j], problem, &settings));
    }
    OK(cadmm_run(solvers, CADMM_BATCH_SIZE, NULL, NULL));
    for (int j = 0; j < CADMM_BATCH_SIZE; j++) {
        int64_t k = cadmm_solver_row(solvers[j])->k;
        if (cadmm_solver_status(solvers[j]) == CADMM_CONVERGED && k < limit) limit = k;
        cadmm_solver_free(solvers[j]);
    }
    return limit;
}

START_TEST(it_reaches_a_local_minimum_mostly_several_times_sooner_than_any_fixed_rho) {
    enum { PROBLEMS = 20 };
    const double gain = 2.5;
    int sooner = 0;
    for (uint64_t seed = 1; seed <= PROBLEMS; seed++) {
        cadmm_problem *problem = of_family(_i ? CADMM_BEAMFORMING : CADMM_RANDOM, 8, 12, seed);
        outcome o = outcome_of(problem, adaptive(2000, 1e-6));
        ck_assert(o.status == CADMM_CONVERGED && o.local_minimum == 1);
        int64_t limit = (int64_t)ceil(gain * (double)o.iterations);
        sooner += best_fixed(problem, limit) == limit;
        cadmm_problem_free(problem);
    }
    ck_assert_int_gt(sooner, PROBLEMS / 2);
}
END_TEST

/* x₂² − 2050x₂ − 2x₁ falls without end along x₁, outside an ellipse that lies 10⁵ from the origin.
 */
START_TEST(a_run_that_escapes_down_a_slope_does_not_converge) {
    cadmm_problem *problem = planar_problem((double[]){0, 0, 1, 1, 1025}, 141048, 24);
    planar_constraint(problem, (double[]){1, 1, 2, 131072, 132096, -17180917759},
                      CADMM_GREATER_EQUAL);
    cadmm_settings settings = with_rho(1, 2000, 1e-8);
    settings.method = "adaptive";
    cadmm_solver *solver = NULL;
    ck_assert_int_eq(solve(problem, settings, &solver)->status, CADMM_DIVERGED);
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

/* Each constraint sees x₁ alone, and the objective is not convex on what is left. With full copies
 * a large ρ would give the x-update a minimum, and here none does. */
START_TEST(a_direction_that_no_constraint_sees_is_followed_down) {
    const double objectives[][5] = {{1, 0, -1, 0, 0}, {1, 0, 0, 0, 1}};
    cadmm_problem *problem = planar_problem(objectives[_i], 0, 0.5);
    planar_constraint(problem, (double[]){1, 0, 0, 0, 0, 1}, CADMM_GREATER_EQUAL);
    ck_assert_int_eq(outcome_of(problem, adaptive(2000, 1e-8)).boundedness, CADMM_UNBOUNDED);
    cadmm_problem_free(problem);
}
END_TEST

/* x₂² + 200x₁x₂ with x₁ = 1 is least at x₂ = −100. The x-update needs ρ > 10⁴, far above −λmin. */
START_TEST(rho_rises_until_the_x_update_has_a_minimum) {
    cadmm_problem *problem = planar_problem((double[]){0, 100, 1, 0, 0}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, -0.5, 0, 1}, CADMM_EQUAL);
    assert_near(converged(problem).objective, -1e4, 1e-2);
}
END_TEST

/* The paper's splitting needs thousands of steps on these. */
START_TEST(constraints_of_rank_one_take_a_few_hundred_steps) {
    for (uint64_t seed = 1; seed <= 5; seed++) {
        cadmm_problem *problem = _i ? of_family(CADMM_PHASE_RETRIEVAL, 40, 200, seed)
                                    : of_family(CADMM_BEAMFORMING, 60, 60, seed);
        cadmm_solver *solver = NULL;
        ck_assert_int_eq(solve(problem, adaptive(500, 1e-6), &solver)->status, CADMM_CONVERGED);
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
}
END_TEST

/* Minimise x₂² − 2x₁ subject to 0 ≤ x₂ ≤ ½ and x₁(x₂ + 1) ≤ 0. The first steps reach the last
 * constraint's other branch, x₂ ≤ −1, which the first two exclude. */
START_TEST(a_run_that_is_caught_between_constraints_begins_again) {
    cadmm_problem *problem = planar_problem((double[]){0, 0, 1, 1, 0}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, 0, -1, 1}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, 0, 1, 0}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 1, 0, -1, 0, 0}, CADMM_LESS_EQUAL);
    outcome o = converged(problem);
    assert_near(o.objective, 0, 1e-6);
    ck_assert_int_lt(o.iterations, 400);
}
END_TEST

/* Near this minimum a step that is mixed from two points always turns back. If each were reflected,
 * the history would never grow, and the run would take thousands of steps. */
START_TEST(a_short_history_is_no_reason_to_reflect) {
    ck_assert_int_lt(converged(generate(10, 5, CADMM_SEMIDEFINITE, 5)).iterations, 500);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, a_short_history_is_no_reason_to_reflect);
    tcase_add_loop_test(tests, a_direction_that_no_constraint_sees_is_followed_down, 0, 2);
    tcase_add_test(tests, a_run_that_is_caught_between_constraints_begins_again);
    tcase_add_test(tests, rho_rises_until_the_x_update_has_a_minimum);
    tcase_add_loop_test(tests, constraints_of_rank_one_take_a_few_hundred_steps, 0, 2);
    tcase_add_test(tests, a_run_that_escapes_down_a_slope_does_not_converge);
    tcase_add_loop_test(tests, units_and_the_key_rho_change_no_step, 0, EXAMPLES);
    tcase_add_loop_test(tests, any_units_and_any_origin_give_the_same_iterates, 0, EXAMPLES);
    tcase_add_test(tests, rho_ends_a_little_above_twice_the_negative_curvature);
    tcase_add_test(tests, a_start_beside_a_saddle_ends_on_the_minimum);
    tcase_add_test(tests, it_needs_no_curvature_and_no_interior);
    tcase_add_test(tests, an_infeasible_problem_runs_to_the_limit_with_finite_numbers);
    tcase_add_test(tests, an_unbounded_problem_gives_its_ray);
    tcase_add_test(tests, a_run_that_goes_on_at_the_solution_keeps_its_multipliers);
    tcase_add_loop_test(
        tests, it_reaches_a_local_minimum_mostly_several_times_sooner_than_any_fixed_rho, 0, 2);
    return "adaptive";
}
