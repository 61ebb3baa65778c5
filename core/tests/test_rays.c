#include "plain.h"

/* Independently of the library: q falls without end along d. */
static bool falls(const quadratic *q, vector d) {
    vector Ad = times(q, d);
    return real_dot(q->n, d, Ad) < -1e-12 ||
           (length(q->n, Ad) < 1e-12 && real_dot(q->n, q->b, d) > 0);
}

static void assert_is_ray(const cadmm_problem *problem, const double *ray) {
    quadratic q;
    get_objective(problem, &q);
    vector d = from_library(q.n, q.field, ray);
    assert_near(length(q.n, d), 1, 1e-12);
    ck_assert(falls(&q, d));
    for (size_t i = 0; i < cadmm_problem_facts(problem)->m; i++) {
        get_constraint(problem, i, &q);
        ck_assert(falls(&q, d));
    }
}

START_TEST(nine_in_ten_diverging_indefinite_runs_are_proven_unbounded) {
    int diverged = 0, unbounded = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        cadmm_problem *problem = generate(10, _i ? 20 : 5, CADMM_INDEFINITE, seed);
        cadmm_solver *solver = NULL;
        const cadmm_result *result = solve(problem, with_rho(_i ? 5 : 10, 2000, 1e-8), &solver);
        if (result->boundedness == CADMM_UNBOUNDED) assert_is_ray(problem, result->ray);
        diverged += result->status == CADMM_DIVERGED;
        unbounded += result->status == CADMM_DIVERGED && result->boundedness == CADMM_UNBOUNDED;
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
    ck_assert_int_ge(diverged, 50);
    ck_assert_int_ge((intmax_t)10 * unbounded, (intmax_t)9 * diverged);
}
END_TEST

/* A₀ has one null vector v, up to its phase. So a ray exists exactly if every vᴴAᵢv < 0. */
START_TEST(creeping_down_a_flat_direction_is_unbounded_and_never_converged) {
    int unbounded = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        cadmm_problem *problem = generate(10, 2, CADMM_SEMIDEFINITE, seed);
        double ray[20], origin[20];
        bool has_ray = false;
        OK(cadmm_find_ray(problem, cadmm_problem_facts(problem)->x0, ray, origin, &has_ray));
        cadmm_solver *solver = NULL;
        const cadmm_result *result = solve(problem, with_rho(10, 5000, 1e-8), &solver);
        ck_assert_int_eq(result->boundedness == CADMM_UNBOUNDED, has_ray);
        if (has_ray) assert_is_ray(problem, result->ray);
        unbounded += has_ray;
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
    ck_assert(unbounded > 10 && unbounded < 40); /* a quarter, give or take 3.5 standard errors */
}
END_TEST

static bool has_ray_from_any_side(const cadmm_problem *problem) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    bool found = false;
    for (uint64_t seed = 0; seed < 8 && !found; seed++) {
        double x[2 * MOST_N], ray[2 * MOST_N], origin[2 * MOST_N];
        cadmm_random_point(facts->n, facts->field, seed, x);
        OK(cadmm_find_ray(problem, x, ray, origin, &found));
    }
    return found;
}

/* At m = 4n the cone of rays is in narrow pieces, and L goes down in a zigzag. */
START_TEST(a_falling_run_is_proven_unbounded_wherever_a_ray_can_be_found) {
    int proven = 0;
    for (uint64_t seed = 1; seed <= 30; seed++) {
        cadmm_problem *problem = generate(10, 40, CADMM_INDEFINITE, seed);
        cadmm_solver *solver = NULL;
        const cadmm_result *result = solve(problem, with_rho(10, 4000, 1e-8), &solver);
        if (result->lagrangian < -1e3 && has_ray_from_any_side(problem)) {
            ck_assert_int_eq(result->boundedness, CADMM_UNBOUNDED);
            assert_is_ray(problem, result->ray);
            proven++;
        }
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
    ck_assert_int_ge(proven, 5);
}
END_TEST

/* An ellipsoid as ≤, as ≥ of its negative, and as its surface; round, and a million times longer
 * than it is wide. */
START_TEST(a_bounded_set_has_no_ray_however_it_is_written) {
    gsl_rng *source = seeded(1);
    for (int index = 0; index < 240; index++) {
        cadmm_problem *problem = generate(4, 1, 1 + index / 3 % 3, (uint64_t)index);
        quadratic q = {.n = 4, .field = CADMM_COMPLEX, .sense = index % 3};
        double sign = q.sense == CADMM_GREATER_EQUAL || index % 6 == 5 ? -1 : 1;
        for (size_t j = 0; j < 4; j++) q.A[5 * j] = sign * (j == 0 && index % 4 ? 1e-12 : 1);
        q.b = random_vector(source, 4, q.field);
        q.c = sign;
        vector unused = {{0}};
        if (index % 5) rotate(source, &q, &unused);
        add_constraint(problem, &q);
        ck_assert(!has_ray_from_any_side(problem));
        cadmm_solver *solver = NULL;
        ck_assert_int_ne(
            solve(problem, with_rho(pow(2, index % 7), 200, 1e-8), &solver)->boundedness,
            CADMM_UNBOUNDED);
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
    gsl_rng_free(source);
}
END_TEST

typedef struct {
    const char *what;
    double objective[5], first[6], second[6];
    cadmm_sense first_sense, second_sense;
    bool unbounded;
} planar_case;

/* A linear term gᵀx has b = −g/2. */
static const planar_case PLANAR_CASES[] = {
    {"−x₂ on x₁ = 1", {0, 0, 0, 0, .5}, {0, 0, 0, -.5, 0, 1}, {0}, CADMM_EQUAL, 0, true},
    {"−x₂² on x₁² = 1", {0, 0, -1}, {1, 0, 0, 0, 0, 1}, {0}, CADMM_EQUAL, 0, true},
    {"−x₂ on 1 ≤ x₁ ≤ 2",
     {0, 0, 0, 0, .5},
     {0, 0, 0, -.5, 0, 1},
     {0, 0, 0, -.5, 0, 2},
     CADMM_GREATER_EQUAL,
     0,
     true},
    {"x₁ − x₂ on x₂ ≥ x₁²", {0, 0, 0, -.5, .5}, {1, 0, 0, 0, .5, 0}, {0}, 0, 0, true},
    {"−x₂ on x₁ = 1 and x₁ = 2",
     {0, 0, 0, 0, .5},
     {0, 0, 0, -.5, 0, 1},
     {0, 0, 0, -.5, 0, 2},
     CADMM_EQUAL,
     CADMM_EQUAL,
     false},
    {"−x₁ on x₁ − x₂ = 0 and = 10⁻⁶",
     {0, 0, 0, .5, 0},
     {0, 0, 0, -.5, .5, 0},
     {0, 0, 0, -.5, .5, 1e-6},
     CADMM_EQUAL,
     CADMM_EQUAL,
     false},
    {"−x₂ on x₁² ≤ −1", {0, 0, 0, 0, .5}, {1, 0, 0, 0, 0, -1}, {0}, 0, 0, false},
    {"−x₂ on x₁² + 10⁻²⁰x₂² ≤ 1", {0, 0, 0, 0, .5}, {1, 0, 1e-20, 0, 0, 1}, {0}, 0, 0, false},
    {"−x₂ on x₁² + 10⁻¹²x₂ ≤ 1", {0, 0, 0, 0, .5}, {1, 0, 0, 0, -5e-13, 1}, {0}, 0, 0, false},
    {"−‖x‖² on x₁² − x₂² = 1 and |x₂| ≤ 1",
     {-1, 0, -1},
     {1, 0, -1, 0, 0, 1},
     {0, 0, 1, 0, 0, 1},
     CADMM_EQUAL,
     0,
     false},
    {"x₁² + 10⁻²⁰x₂² − x₂", {1, 0, 1e-20, 0, .5}, {0}, {0}, 0, 0, false},
};

START_TEST(level_constraints_need_a_feasible_origin) {
    const planar_case *c = &PLANAR_CASES[_i];
    cadmm_problem *problem = planar_problem(c->objective, 0.3, 0.1);
    planar_constraint(problem, c->first, c->first_sense);
    planar_constraint(problem, c->second, c->second_sense);
    cadmm_solver *solver = NULL;
    const cadmm_result *result = solve(problem, with_rho(5, 500, 1e-8), &solver);
    ck_assert_msg((result->boundedness == CADMM_UNBOUNDED) == c->unbounded, "%s", c->what);
    ck_assert_msg(has_ray_from_any_side(problem) == c->unbounded, "%s", c->what);
    for (size_t i = 0; c->unbounded && i < 2; i++) {
        quadratic q;
        get_constraint(problem, i, &q);
        double value = value_at(&q, combine(2, 1, from_library(2, CADMM_REAL, result->ray_origin),
                                            1e6, from_library(2, CADMM_REAL, result->ray)));
        assert_at_most(q.sense == CADMM_EQUAL ? fabs(value) : value, 1e-12);
    }
    cadmm_solver_free(solver);
    cadmm_problem_free(problem);
}
END_TEST

START_TEST(a_ray_respects_the_bounds) {
    const double free_above[] = {1, INFINITY}, free_below[] = {0, -INFINITY};
    cadmm_problem *problem = planar_problem((double[]){0, 0, 0, 0.5, 0.5}, 5, -5); /* −x₁ − x₂ */
    OK(cadmm_problem_set_bounds(problem, (double[]){0, 0}, free_above, NULL));
    double ray[2], origin[2];
    bool found = false;
    OK(cadmm_find_ray(problem, (double[]){3, -1}, ray, origin, &found));
    ck_assert(found && ray[0] == 0 && ray[1] == 1 && origin[0] == 1);
    OK(cadmm_problem_set_bounds(problem, free_below, (double[]){1, 1}, NULL));
    ck_assert(!has_ray_from_any_side(problem));
    cadmm_problem_free(problem);
}
END_TEST

/* Linear rows on one variable are read as its limits: −x₁ − x₂ on x₁ ≤ 1 and x₂ ≥ 0, or x₂ ≤ 0. */
START_TEST(a_limit_that_is_written_as_a_row_stops_a_ray_on_its_own_side_only) {
    cadmm_problem *problem = planar_problem((double[]){0, 0, 0, 0.5, 0.5}, 0, 0);
    planar_constraint(problem, (double[]){0, 0, 0, -0.5, 0, 1}, CADMM_LESS_EQUAL);
    planar_constraint(problem, (double[]){0, 0, 0, 0, -0.5, 0}, _i);
    ck_assert_int_eq(has_ray_from_any_side(problem), _i == CADMM_GREATER_EQUAL);
    cadmm_problem_free(problem);
}
END_TEST

/* A convex problem gets no random restarts, so the search must not depend on its start. */
START_TEST(a_linear_programme_s_ray_is_found_from_the_opposite_direction) {
    enum { N = 8 };
    gsl_rng *source = seeded(1);
    for (int trial = 0; trial < 100; trial++) {
        cadmm_problem *problem = NULL;
        OK(cadmm_problem_create(&problem, N, CADMM_REAL));
        vector d = random_vector(source, N, CADMM_REAL);
        for (int i = 0; i <= 4 * N; i++) {
            quadratic q = {.n = N, .b = random_vector(source, N, CADMM_REAL), .c = 1};
            if (real_dot(N, q.b, d) < 0) q.b = combine(N, -1, q.b, 0, q.b);
            (i ? add_constraint : set_objective)(problem, &q);
        }
        double x[N], ray[N], origin[N];
        bool found = false;
        to_library(N, CADMM_REAL, combine(N, -1, d, 0, d).at, x);
        OK(cadmm_find_ray(problem, x, ray, origin, &found));
        ck_assert(found);
        assert_is_ray(problem, ray);
        cadmm_problem_free(problem);
    }
    gsl_rng_free(source);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_loop_test(tests, nine_in_ten_diverging_indefinite_runs_are_proven_unbounded, 0, 2);
    tcase_add_test(tests, creeping_down_a_flat_direction_is_unbounded_and_never_converged);
    tcase_add_test(tests, a_falling_run_is_proven_unbounded_wherever_a_ray_can_be_found);
    tcase_add_test(tests, a_bounded_set_has_no_ray_however_it_is_written);
    tcase_add_loop_test(tests, level_constraints_need_a_feasible_origin, 0,
                        sizeof PLANAR_CASES / sizeof *PLANAR_CASES);
    tcase_add_test(tests, a_ray_respects_the_bounds);
    tcase_add_loop_test(tests, a_limit_that_is_written_as_a_row_stops_a_ray_on_its_own_side_only, 0,
                        3);
    tcase_add_test(tests, a_linear_programme_s_ray_is_found_from_the_opposite_direction);
    return "rays";
}
