/* z is a nearest point if and only if it is feasible, z − v + μ(Az − b) = 0, μq(z) = 0 and
 * I + μA ⪰ 0, with μ ≥ 0 for an inequality. Each case is also run through the solver's kernels. */
#include "plain.h"

enum { CASES = 400 };

static const double TOLERANCE = 1e-11;

static cadmm_problem *problem_with(const quadratic *q) {
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, q->n, q->field));
    add_constraint(problem, q);
    return problem;
}

static void assert_global_minimum(const quadratic *q, vector v, vector z, double mu) {
    size_t n = q->n;
    double lowest = 0, highest = 0;
    extreme_eigenvalues(q, &lowest, &highest);
    double A_norm = fmax(-lowest, highest), z_norm = length(n, z), v_norm = length(n, v);
    double slope = A_norm * z_norm + length(n, q->b);
    double size = slope * (z_norm + 1e-3 * v_norm) + fabs(q->c), value = value_at(q, z);
    assert_at_most(mu != 0 || q->sense == CADMM_EQUAL ? fabs(value) : value, TOLERANCE * size);
    if (q->sense != CADMM_EQUAL) assert_at_most(0, mu);
    assert_at_most(-1 - TOLERANCE * (1 + fabs(mu) * A_norm), fmin(mu * lowest, mu * highest));
    vector gradient = combine(n, 1, times(q, z), -1, q->b);
    vector residual = combine(n, 1, combine(n, 1, z, -1, v), mu, gradient);
    assert_at_most(length(n, residual),
                   TOLERANCE * (v_norm + z_norm + fabs(mu) * (slope + 1e-3 * A_norm * v_norm)));
}

/* With u = 0, the first z-update projects the start. */
static vector project_in_solver(const cadmm_problem *problem, vector v, double *mu) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    double point[2 * MOST_N];
    to_library(facts->n, facts->field, v.at, point);
    cadmm_settings settings = with_rho(1, 1, 0);
    settings.start = point;
    cadmm_solver *solver = NULL;
    const cadmm_result *result = NULL;
    OK(cadmm_solver_create(&solver, problem, &settings));
    OK(cadmm_solver_step(solver));
    OK(cadmm_solver_iterates(solver, 0, NULL, point, NULL));
    OK(cadmm_solver_result(solver, &result));
    *mu = result->multipliers[0];
    cadmm_solver_free(solver);
    return from_library(facts->n, facts->field, point);
}

/* Returns the distance moved. */
static double check_projection(const quadratic *q, vector v) {
    cadmm_problem *problem = problem_with(q);
    double mu = 0;
    vector z = project_in_solver(problem, v, &mu);
    assert_global_minimum(q, v, z, mu);
    z = project(problem, 0, v, &mu);
    assert_global_minimum(q, v, z, mu);
    cadmm_problem_free(problem);
    return length(q->n, combine(q->n, 1, z, -1, v));
}

/* Makes case number `index` in its eigenbasis, and returns the distance, or NaN if not known. */
typedef double case_maker(gsl_rng *source, int index, quadratic *q, vector *v);

static quadratic blank(int index) {
    return (quadratic){.n = 2 + (size_t)index % 7, .field = index % 2 ? CADMM_COMPLEX : CADMM_REAL};
}

static void set_eigenvalue(quadratic *q, size_t j, double lambda) {
    q->A[j * q->n + j] = lambda;
}

/* As made and rotated; as an inequality and as an equality. */
static void check_cases(case_maker *make, int count) {
    gsl_rng *source = seeded(1);
    for (int index = 0; index < count; index++) {
        quadratic q = blank(index);
        vector v = {{0}};
        double distance = make(source, index, &q, &v);
        for (int variant = 0; variant < 4; variant++) {
            if (variant == 2) rotate(source, &q, &v);
            q.sense = variant % 2 ? CADMM_EQUAL : CADMM_LESS_EQUAL;
            double moved = check_projection(&q, v);
            if (!isnan(distance)) assert_near(moved, distance, TOLERANCE * (1 + distance));
        }
    }
    gsl_rng_free(source);
}

/* Puts a random point on the boundary, so that the set is not empty. */
static double through_random_point(gsl_rng *source, int index, quadratic *q, vector *v) {
    q->c = value_at(q, random_vector(source, q->n, q->field));
    *v = random_vector(source, q->n, q->field);
    *v = combine(q->n, pow(10, index % 9 - 4), *v, 0, *v);
    return NAN;
}

static double general(gsl_rng *source, int index, quadratic *q, vector *v) {
    random_hermitian(source, q);
    return through_random_point(source, index, q, v);
}

static double singular_or_repeated(gsl_rng *source, int index, quadratic *q, vector *v) {
    for (size_t j = 0; j < q->n; j++) /* from {0}, {0, 1} or {−1, 0, 1} */
        set_eigenvalue(q, j, (double)((gsl_rng_uniform_int(source, 1 + index % 3) + 1) % 3) - 1);
    q->b = random_vector(source, q->n, q->field);
    return through_random_point(source, index / 3, q, v);
}

static double rank_one(gsl_rng *source, int index, quadratic *q, vector *v) {
    set_eigenvalue(q, 0, index % 4 < 2 ? 2 : -2);
    q->b = random_vector(source, index % 3, q->field); /* zero, along A's range, or across it */
    return through_random_point(source, index / 3, q, v);
}

/* v = 0, or 10⁻¹²e₁ and the like, onto ‖z‖ ≥ 1. */
static double inside_of_sphere(gsl_rng *source, int index, quadratic *q, vector *v) {
    (void)source;
    static const double offsets[] = {0, 1e-300, 1e-100, 1e-16, 1e-12, 1e-6};
    for (size_t j = 0; j < q->n; j++) set_eigenvalue(q, j, -1);
    q->c = -1;
    v->at[0] = offsets[index / 2 % 6];
    return 1 - creal(v->at[0]);
}

/* (0, s) onto 2z₁² + z₂² ≥ 8 has μ = ½ and z₂ = 2s, while |s| < √2. */
static double hard_with_offset(gsl_rng *source, int index, quadratic *q, vector *v) {
    (void)index;
    double s = 1.4 * gsl_rng_uniform(source);
    for (size_t j = 0; j < q->n; j++) set_eigenvalue(q, j, j == 0 ? -2 : -1);
    q->c = -8;
    v->at[1] = s;
    return sqrt(4 - s * s);
}

START_TEST(projections_onto_random_quadrics_are_global_minima) {
    check_cases(general, 3 * CASES);
}
END_TEST

START_TEST(half_spaces_paraboloids_and_cones_are_projected_exactly) {
    check_cases(singular_or_repeated, 2 * CASES);
}
END_TEST

START_TEST(rank_one_constraints_are_projected_exactly) {
    check_cases(rank_one, CASES);
}
END_TEST

START_TEST(the_centre_and_its_neighbours_land_on_the_sphere) {
    check_cases(inside_of_sphere, CASES);
}
END_TEST

START_TEST(the_hard_case_moves_along_the_lowest_eigenvector) {
    check_cases(hard_with_offset, CASES);
}
END_TEST

START_TEST(a_nearly_hard_point_goes_to_its_own_side) {
    quadratic q = {.n = 2, .A = {1, 0, 0, 1}, .c = 1, .sense = CADMM_GREATER_EQUAL};
    cadmm_problem *problem = problem_with(&q);
    vector z = project(problem, 0, (vector){{-3e-12, 4e-12}}, NULL);
    assert_near(creal(z.at[0]), -0.6, 1e-15);
    assert_near(creal(z.at[1]), 0.8, 1e-15);
    cadmm_problem_free(problem);
}
END_TEST

/* Σλⱼ|zⱼ − centreⱼ|² ≤ level, over the first n − 1 variables. Returns the distance to the axis. */
static double cylinder(gsl_rng *source, double level, quadratic *q, vector *v) {
    vector centre = random_vector(source, q->n - 1, q->field);
    for (size_t j = 0; j + 1 < q->n; j++) set_eigenvalue(q, j, 1 + gsl_rng_uniform(source));
    q->b = times(q, centre);
    q->c = level - real_dot(q->n, centre, q->b);
    *v = random_vector(source, q->n, q->field);
    return length(q->n - 1, combine(q->n, 1, *v, -1, centre));
}

START_TEST(a_set_without_interior_gives_the_limit_point) {
    gsl_rng *source = seeded(2);
    for (int index = 0; index < CASES; index++) {
        quadratic q = blank(index);
        vector v;
        double distance = cylinder(source, 0, &q, &v), mu = 0;
        if (index % 3) rotate(source, &q, &v);
        cadmm_problem *problem = problem_with(&q);
        /* Round-off of ε in c opens the set by √ε. */
        assert_near(length(q.n, combine(q.n, 1, project(problem, 0, v, &mu), -1, v)), distance,
                    1e-6);
        assert_near(length(q.n, combine(q.n, 1, project_in_solver(problem, v, &mu), -1, v)),
                    distance, 1e-6);
        cadmm_problem_free(problem);
    }
    gsl_rng_free(source);
}
END_TEST

START_TEST(an_empty_set_is_reported_in_any_basis) {
    gsl_rng *source = seeded(3);
    for (int index = 0; index < CASES; index++) {
        quadratic q = blank(index);
        vector v;
        cylinder(source, -1e-3, &q, &v);
        if (index % 3) rotate(source, &q, &v);
        q.sense = index % 4 < 2 ? CADMM_LESS_EQUAL : CADMM_EQUAL;
        cadmm_problem *problem = problem_with(&q);
        double point[2 * MOST_N];
        to_library(q.n, q.field, v.at, point);
        ck_assert_int_eq(cadmm_project(problem, 0, point, point, NULL), CADMM_ERROR_EMPTY_SET);
        cadmm_problem_free(problem);
    }
    gsl_rng_free(source);
}
END_TEST

START_TEST(a_constraint_s_units_do_not_move_the_projection) {
    static const double units[] = {1e-200, 1e-8, 1e8, 1e200};
    gsl_rng *source = seeded(4);
    for (int index = 0; index < CASES; index++) {
        quadratic q = blank(index);
        vector v;
        general(source, 4, &q, &v);
        quadratic scaled = q;
        double unit = units[index / 2 % 4], mu = 0, scaled_mu = 0;
        for (size_t j = 0; j < q.n * q.n; j++) scaled.A[j] *= unit;
        scaled.b = combine(q.n, unit, q.b, 0, q.b);
        scaled.c *= unit;
        cadmm_problem *problem = problem_with(&q), *other = problem_with(&scaled);
        vector z = project(problem, 0, v, &mu);
        vector gap = combine(q.n, 1, z, -1, project_in_solver(other, v, &scaled_mu));
        assert_at_most(length(q.n, gap), 1e-10);
        assert_near(scaled_mu * unit, mu, 1e-10 * (1 + mu));
        cadmm_problem_free(problem);
        cadmm_problem_free(other);
    }
    gsl_rng_free(source);
}
END_TEST

START_TEST(bounds_clip_and_integers_round) {
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, 4, CADMM_REAL));
    OK(cadmm_problem_set_bounds(problem, (double[]){0, -INFINITY, 0.5, -9},
                                (double[]){1, 2, 3.7, 9}, (bool[]){false, false, true, true}));
    double z[4];
    OK(cadmm_project(problem, 0, (double[]){-1, -7.5, 3.6, -2.6}, z, NULL));
    ck_assert(z[0] == 0 && z[1] == -7.5 && z[2] == 3 && z[3] == -3);

    OK(cadmm_problem_set_bounds(problem, (double[]){0, 0, 0, 0.2}, (double[]){1, 1, 1, 0.8},
                                (bool[]){false, false, false, true}));
    ck_assert_int_eq(cadmm_project(problem, 0, z, z, NULL), CADMM_ERROR_EMPTY_SET);
    cadmm_problem_free(problem);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_test(tests, projections_onto_random_quadrics_are_global_minima);
    tcase_add_test(tests, half_spaces_paraboloids_and_cones_are_projected_exactly);
    tcase_add_test(tests, rank_one_constraints_are_projected_exactly);
    tcase_add_test(tests, the_centre_and_its_neighbours_land_on_the_sphere);
    tcase_add_test(tests, the_hard_case_moves_along_the_lowest_eigenvector);
    tcase_add_test(tests, a_nearly_hard_point_goes_to_its_own_side);
    tcase_add_test(tests, a_set_without_interior_gives_the_limit_point);
    tcase_add_test(tests, an_empty_set_is_reported_in_any_basis);
    tcase_add_test(tests, a_constraint_s_units_do_not_move_the_projection);
    tcase_add_test(tests, bounds_clip_and_integers_round);
    return "projection";
}
