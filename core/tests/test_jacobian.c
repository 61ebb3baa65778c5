/* The stability analysis is held to the iteration itself, written here in the form
 *     x = (A₀ + mρI)⁻¹(b₀ + ρΣwᵢ),    wᵢ ← wᵢ + Pᵢ(2x − wᵢ) − x */
#include "solutions.h"

#include <lapacke.h>
#include <string.h>

/* ---- The iteration on w, in the library's public layout ------------------------------------ */

enum { MAX_STATE = 64 };

typedef struct {
    const cadmm_problem *problem;
    size_t n, m, length, size;
    cadmm_field field;
    double rho;
    quadratic f;
    number cholesky[MAX_STATE];
    double fixed[MAX_STATE]; /* wᵢ = x − yᵢ(Aᵢx − bᵢ)/ρ, at the solution */
} iteration;

static void start_iteration(run r, double rho, iteration *it) {
    const cadmm_facts *facts = cadmm_problem_facts(r.problem);
    size_t n = facts->n, m = facts->m, length = facts->field == CADMM_REAL ? n : 2 * n;
    *it = (iteration){r.problem, n, m, length, m * length, facts->field, rho, {0}, {0}, {0}};
    get_objective(r.problem, &it->f);
    memcpy(it->cholesky, it->f.A, n * n * sizeof(number));
    for (size_t j = 0; j < n; j++) it->cholesky[j * n + j] += (double)m * rho;
    ck_assert_int_eq(LAPACKE_zpotrf(LAPACK_ROW_MAJOR, 'L', (int)n, it->cholesky, (int)n), 0);
    vector x = from_library(n, it->field, r.result->x);
    for (size_t i = 0; i < m; i++) {
        vector force =
            from_library(n, CADMM_REAL, facts->lower ? r.result->bound_multipliers : r.result->x);
        double y = 0.5;
        if (!facts->lower || i + 1 < m) {
            quadratic q;
            get_constraint(r.problem, i, &q);
            force = combine(n, 1, times(&q, x), -1, q.b);
            y = r.result->multipliers[i];
        }
        to_library(n, it->field, combine(n, 1, x, -y / rho, force).at, it->fixed + i * length);
    }
}

static vector x_of(const iteration *it, const double *w) {
    vector x = it->f.b;
    for (size_t i = 0; i < it->m; i++)
        x = combine(it->n, 1, x, it->rho, from_library(it->n, it->field, w + i * it->length));
    LAPACKE_zpotrs(LAPACK_ROW_MAJOR, 'L', (int)it->n, 1, it->cholesky, (int)it->n, x.at, 1);
    return x;
}

/* Returns the largest change of an entry. */
static double step(const iteration *it, double *w) {
    double x[MAX_STATE], v[MAX_STATE], z[MAX_STATE], change = 0;
    to_library(it->n, it->field, x_of(it, w).at, x);
    for (size_t i = 0; i < it->m; i++, w += it->length) {
        for (size_t j = 0; j < it->length; j++) v[j] = 2 * x[j] - w[j];
        if (cadmm_project(it->problem, i, v, z, NULL)) return NAN;
        for (size_t j = 0; j < it->length; j++) {
            w[j] += z[j] - x[j];
            change = fmax(change, fabs(z[j] - x[j]));
        }
    }
    return change;
}

/* By central differences. With a free phase, the eigenvalue nearest to 1 is left out. */
static double differenced_radius(const iteration *it, bool free_phase) {
    const double h = 1e-6;
    size_t size = it->size, neutral = 0;
    double T[MAX_STATE * MAX_STATE], re[MAX_STATE], im[MAX_STATE], radius = 0;
    for (size_t k = 0; k < size; k++) {
        double ahead[MAX_STATE], behind[MAX_STATE];
        for (size_t j = 0; j < size; j++) {
            ahead[j] = it->fixed[j] + (j == k) * h;
            behind[j] = it->fixed[j] - (j == k) * h;
        }
        step(it, ahead);
        step(it, behind);
        for (size_t j = 0; j < size; j++) T[k * size + j] = (ahead[j] - behind[j]) / (2 * h);
    }
    int order = (int)size;
    ck_assert_int_eq(
        LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', order, T, order, re, im, NULL, 1, NULL, 1), 0);
    for (size_t j = 0; j < size; j++)
        if (hypot(re[j] - 1, im[j]) < hypot(re[neutral] - 1, im[neutral])) neutral = j;
    for (size_t j = 0; j < size; j++)
        if (!free_phase || j != neutral) radius = fmax(radius, hypot(re[j], im[j]));
    return radius;
}

/* How the steps grow from beside the solution: the longest of a late stretch over that of an
 * earlier one, when the fast modes have died. It stops early at a thousandfold change. */
static double growth_from_beside(run r, double rho) {
    enum { STRETCH = 4000, STRETCHES = 5 };
    iteration it;
    start_iteration(r, rho, &it);
    double w[MAX_STATE], longest[STRETCHES] = {0};
    cadmm_random_point(it.size, CADMM_REAL, 1, w);
    for (size_t j = 0; j < it.size; j++) w[j] = it.fixed[j] + 1e-7 * w[j];
    double first = step(&it, w);
    for (int k = 0; k < STRETCHES * STRETCH; k++) {
        double change = step(&it, w);
        if (!(change > 1e-3 * first && change < 1e3 * first)) return change / first;
        longest[k / STRETCH] = fmax(longest[k / STRETCH], change);
    }
    return longest[STRETCHES - 1] / longest[1];
}

/* ---- Against the iteration ----------------------------------------------------------------- */

START_TEST(the_radius_is_that_of_the_differenced_iteration) {
    run r = example(_i);
    double rho_stable = analyse(r, NAN).rho_stable;
    const double factors[] = {0.9, 1.02, 1.5, 4, 100};
    for (size_t k = 0; k < sizeof factors / sizeof *factors; k++) {
        double rho = factors[k] * rho_stable;
        iteration it;
        start_iteration(r, rho, &it);
        assert_near(radius_at(r, rho), differenced_radius(&it, _i % KINDS == BEAMFORMING), 1e-6);
    }
    finish(r);
}
END_TEST

START_TEST(a_run_beside_the_solution_leaves_below_rho_stable_and_returns_above) {
    run r = example(_i);
    double rho_stable = analyse(r, NAN).rho_stable;
    assert_at_most(1.1, growth_from_beside(r, 0.99 * rho_stable));
    assert_at_most(growth_from_beside(r, 1.01 * rho_stable), 0.9);
    finish(r);
}
END_TEST

START_TEST(every_rho_above_rho_stable_is_stable_and_none_beats_rho_best) {
    run r = example(_i);
    cadmm_stability s = analyse(r, NAN);
    ck_assert(isnan(s.rate_predicted) && s.local_minimum == 1);
    double best = log(radius_at(r, fmin(s.rho_best, 1e12)));
    for (int k = 0; k < 50; k++) {
        double radius = radius_at(r, 1.001 * s.rho_stable * pow(1.2, k));
        assert_at_most(radius, 1 - 1e-12);
        assert_at_most(1.002 * best, log(radius));
    }
    finish(r);
}
END_TEST

START_TEST(the_measured_rate_is_the_predicted_one_in_19_of_20_runs) {
    enum { RUNS = 300 };
    const size_t m[] = {2, 5, 10};
    long converged = 0, agree = 0;
    for (int k = 0; k < RUNS; k++) {
        run r = {.problem = generate(10, m[k % 3], CADMM_DEFINITE, 501 + k / 3)};
        r.result = solve(r.problem, with_rho(10, 10000, 1e-8), &r.solver);
        if (r.result->status == CADMM_CONVERGED) {
            converged++;
            agree += fabs(log(r.result->rate) / log(radius_at(r, 10)) - 1) <= 0.02;
        }
        finish(r);
    }
    ck_assert_int_ge(converged, RUNS / 2);
    ck_assert_int_ge(20 * agree, 19 * converged);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_radius_is_that_of_the_differenced_iteration, 0, KINDS * SEEDS);
    tcase_add_loop_test(tests, a_run_beside_the_solution_leaves_below_rho_stable_and_returns_above,
                        0, KINDS * SEEDS);
    tcase_add_loop_test(tests, every_rho_above_rho_stable_is_stable_and_none_beats_rho_best, 0,
                        KINDS * SEEDS);
    tcase_add_test(tests, the_measured_rate_is_the_predicted_one_in_19_of_20_runs);
    return "jacobian";
}
