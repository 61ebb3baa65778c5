/* Holds every set of kernels to the method as printed, and to one another's bits. */
#include "plain.h"

#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS = 40, RUNS = 11 }; /* two refreshes of the eigenbasis; no multiple of any width */

typedef struct {
    const cadmm_problem *problem;
    quadratic f;
    size_t n, m;
    double rho;
    vector x, z[MOST_M], u[MOST_M];
} plain_run;

static double lagrangian(const plain_run *r) {
    double sum = value_at(&r->f, r->x);
    for (size_t i = 0; i < r->m; i++) {
        vector shifted = combine(r->n, 1, combine(r->n, 1, r->z[i], -1, r->x), 1, r->u[i]);
        sum += r->rho * (real_dot(r->n, shifted, shifted) - real_dot(r->n, r->u[i], r->u[i]));
    }
    return sum;
}

/* Each returns the change of L. */
static double update_z(plain_run *r) {
    double before = lagrangian(r);
    for (size_t i = 0; i < r->m; i++)
        r->z[i] = project(r->problem, i, combine(r->n, 1, r->x, -1, r->u[i]), NULL);
    return lagrangian(r) - before;
}

static double update_x(plain_run *r) {
    double before = lagrangian(r);
    quadratic system = r->f;
    for (size_t j = 0; j < r->n; j++) system.A[j * r->n + j] += (double)r->m * r->rho;
    r->x = r->f.b;
    for (size_t i = 0; i < r->m; i++)
        r->x = combine(r->n, 1, r->x, r->rho, combine(r->n, 1, r->z[i], 1, r->u[i]));
    int n = (int)r->n;
    assert_near(LAPACKE_zposv(LAPACK_ROW_MAJOR, 'L', n, 1, system.A, n, r->x.at, 1), 0.0, 0);
    return lagrangian(r) - before;
}

static cadmm_row plain_step(plain_run *r, cadmm_update_order order) {
    cadmm_row row = {0};
    vector old_x = r->x, sum = {{0}};
    if (order == CADMM_X_FIRST) row.dl_x = update_x(r);
    row.dl_z = update_z(r);
    if (order == CADMM_Z_FIRST) row.dl_x = update_x(r);
    double before = lagrangian(r), squares = 0;
    for (size_t i = 0; i < r->m; i++) {
        vector d = combine(r->n, 1, r->z[i], -1, r->x);
        r->u[i] = combine(r->n, 1, r->u[i], 1, d);
        sum = combine(r->n, 1, sum, 1, d);
        squares += real_dot(r->n, d, d);
        row.consensus += length(r->n, d);
    }
    row.lagrangian = lagrangian(r);
    row.dl_u = row.lagrangian - before;
    row.objective = value_at(&r->f, r->x);
    row.dx = length(r->n, combine(r->n, 1, r->x, -1, old_x));
    row.c_ratio = squares / real_dot(r->n, sum, sum);
    return row;
}

static void assert_rows_agree(const cadmm_row *row, const cadmm_row *expected) {
    double tolerance = 1e-9, size = 1 + fabs(expected->lagrangian);
    assert_near(row->lagrangian, expected->lagrangian, tolerance * size);
    assert_near(row->objective, expected->objective, tolerance * size);
    assert_near(row->dl_z, expected->dl_z, tolerance * size);
    assert_near(row->dl_x, expected->dl_x, tolerance * size);
    assert_near(row->dl_u, expected->dl_u, tolerance * size);
    assert_near(row->dx, expected->dx, tolerance);
    assert_near(row->consensus, expected->consensus, tolerance);
    if (expected->consensus > 1e-6)
        assert_near(row->c_ratio, expected->c_ratio, 1e-6 * expected->c_ratio);
}

static void hold_to_plain(const cadmm_problem *problem, const cadmm_settings *settings,
                          const cadmm_row *rows) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    plain_run r = {.problem = problem, .n = facts->n, .m = facts->m, .rho = settings->rho};
    get_objective(problem, &r.f);
    r.x = from_library(r.n, facts->field, facts->x0);
    double share = settings->dual_init == CADMM_DUAL_CONSISTENT ? 1 / ((double)r.m * r.rho) : 0;
    for (size_t i = 0; i < r.m; i++) {
        r.z[i] = r.x;
        r.u[i] = combine(r.n, share, times(&r.f, r.x), -share, r.f.b);
    }
    assert_near(rows[0].lagrangian, lagrangian(&r), 1e-10);
    for (int k = 1; k <= STEPS; k++) {
        cadmm_row expected = plain_step(&r, settings->update_order);
        assert_rows_agree(&rows[k], &expected);
    }
}

/* One constraint of each kind that the library tells apart, all satisfied near x₀. */
static void add_assorted_constraints(gsl_rng *source, cadmm_problem *problem, vector x0) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    enum { DENSE, EQUALITY, NEGATED, LINEAR, RANK_ONE, FEW_VARIABLES, NEVER_ACTIVE, KINDS };
    size_t n = facts->n;
    for (int kind = 0; kind < KINDS; kind++) {
        quadratic q = {.n = n, .field = facts->field};
        random_hermitian(source, &q);
        vector a = random_vector(source, n, q.field);
        for (size_t j = 0; j < n; j++)
            for (size_t l = 0; l < n; l++) {
                number *entry = &q.A[j * n + l];
                if (kind == LINEAR || (kind == FEW_VARIABLES && (j % 3 || l % 3))) *entry = 0;
                if (kind == RANK_ONE) *entry = a.at[j] * conj(a.at[l]);
            }
        for (size_t j = 0; j < n; j++)
            if (kind == RANK_ONE || (kind == FEW_VARIABLES && j % 2)) q.b.at[j] = 0;
        q.sense = kind == EQUALITY ? CADMM_EQUAL : kind == NEGATED ? CADMM_GREATER_EQUAL : q.sense;
        q.c = value_at(&q, x0) + (kind == NEVER_ACTIVE ? 1e3 : kind == NEGATED ? -0.5 : 0.5);
        if (kind == EQUALITY) q.c -= 0.5;
        add_constraint(problem, &q);
    }
}

static cadmm_problem *assorted_problem(size_t n, cadmm_field field) {
    gsl_rng *source = seeded(n);
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, n, field));
    quadratic f = {.n = n, .field = field};
    random_hermitian(source, &f);
    for (size_t j = 0; j < n; j++) f.A[j * n + j] += 2 * sqrt((double)n) + 1;
    set_objective(problem, &f);
    vector x0 = random_vector(source, n, field);
    double start[2 * MOST_N], lower[MOST_N];
    to_library(n, field, x0.at, start);
    OK(cadmm_problem_set_start(problem, start));
    add_assorted_constraints(source, problem, x0);
    for (size_t j = 0; j < n; j++) lower[j] = start[j] - 0.2;
    if (field == CADMM_REAL) OK(cadmm_problem_set_bounds(problem, lower, NULL, NULL));
    gsl_rng_free(source);
    return problem;
}

typedef cadmm_row trace[STEPS + 1];

static bool record(void *context, size_t run, const cadmm_row *row) {
    ((trace *)context)[run][row->k] = *row;
    return true;
}

static void run_together(const cadmm_problem *problem, const cadmm_settings *settings, size_t count,
                         trace *traces, cadmm_solver **solvers) {
    for (size_t run = 0; run < count; run++)
        OK(cadmm_solver_create(&solvers[run], problem, &settings[run]));
    OK(cadmm_run(solvers, count, record, traces));
}

static const size_t SIZES[] = {1, 2, 3, 4, 6, 9, 10, 13, 24, 27, 37};
enum { SIZE_COUNT = sizeof SIZES / sizeof *SIZES };

static bool can_run(cadmm_kernels kernels) {
    if (!cadmm_kernels_available(kernels))
        printf("skipped: this processor lacks set %d\n", kernels);
    return cadmm_kernels_available(kernels);
}

START_TEST(each_kernel_set_follows_the_plain_method) {
    if (!can_run(_i)) return;
    for (size_t index = 0; index < (size_t)2 * SIZE_COUNT; index++) {
        cadmm_problem *problem = assorted_problem(SIZES[index / 2], index % 2);
        cadmm_settings settings[4];
        for (int run = 0; run < 4; run++) {
            settings[run] = with_rho(40 + 10 * run, STEPS, 0);
            settings[run].kernels = _i;
            settings[run].update_order = run / 2;
            settings[run].dual_init = run % 2;
        }
        trace traces[4];
        cadmm_solver *solvers[4];
        run_together(problem, settings, 4, traces, solvers);
        for (int run = 0; run < 4; run++) {
            hold_to_plain(problem, &settings[run], traces[run]);
            cadmm_solver_free(solvers[run]);
        }
        cadmm_problem_free(problem);
    }
}
END_TEST

static void assert_same_numbers(const double *a, const double *b, size_t count) {
    for (size_t j = 0; j < count; j++)
        if (!(a[j] == b[j] || (isnan(a[j]) && isnan(b[j]))))
            ck_abort_msg("number %zu is %a, but %a", j, a[j], b[j]);
}

static void assert_same_run(const cadmm_facts *facts, cadmm_solver *one, const cadmm_row *its_rows,
                            cadmm_solver *other, const cadmm_row *other_rows) {
    const cadmm_result *a = NULL, *b = NULL;
    OK(cadmm_solver_result(one, &a));
    OK(cadmm_solver_result(other, &b));
    ck_assert(a->status == b->status && a->iterations == b->iterations && a->rises == b->rises);
    assert_same_numbers(a->x, b->x, facts->field == CADMM_REAL ? facts->n : 2 * facts->n);
    assert_same_numbers(a->multipliers, b->multipliers, facts->m);
    assert_same_numbers((double[]){a->c_stat, a->c_median, a->lower_bound},
                        (double[]){b->c_stat, b->c_median, b->lower_bound}, 3);
    for (int64_t k = 0; k <= a->iterations; k++) {
        const cadmm_row *r = &its_rows[k], *s = &other_rows[k];
        assert_same_numbers(
            (double[]){r->lagrangian, r->dx, r->consensus, r->c_ratio, r->dl_z, r->dl_x, r->dl_u},
            (double[]){s->lagrangian, s->dx, s->consensus, s->c_ratio, s->dl_z, s->dl_x, s->dl_u},
            7);
    }
}

/* The small ρ are chaotic, so a difference in the last bit would soon show. Each run alone gets a
 * fresh problem, on which other constraints have been factored and skipped. */
START_TEST(a_run_s_bits_do_not_depend_on_its_company) {
    if (!can_run(_i)) return;
    for (size_t index = 0; index < (size_t)2 * SIZE_COUNT; index++) {
        cadmm_problem *problem = assorted_problem(SIZES[index / 2], index % 2);
        cadmm_settings settings[RUNS];
        for (int run = 0; run < RUNS; run++) {
            settings[run] = with_rho(0.05 * pow(2.5, run), run % 4 ? STEPS : run, 0);
            settings[run].kernels = _i;
            settings[run].update_order = index % 3 == 0;
            settings[run].dual_init = run % 2;
        }
        trace traces[RUNS], alone;
        cadmm_solver *solvers[RUNS], *single = NULL;
        run_together(problem, settings, RUNS, traces, solvers);
        for (int run = 0; run < RUNS; run++) {
            cadmm_problem *fresh = assorted_problem(SIZES[index / 2], index % 2);
            run_together(fresh, &settings[run], 1, &alone, &single);
            assert_same_run(cadmm_problem_facts(problem), solvers[run], traces[run], single, alone);
            cadmm_solver_free(single);
            cadmm_solver_free(solvers[run]);
            cadmm_problem_free(fresh);
        }
        cadmm_problem_free(problem);
    }
}
END_TEST

START_TEST(threads_change_no_bit) {
    cadmm_problem *problems[2];
    cadmm_solver *solvers[2];
    trace traces[2];
    for (int run = 0; run < 2; run++) {
        cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
        recipe.n = 30;
        recipe.m = 120;
        recipe.threads = run ? 3 : 1;
        OK(cadmm_generate(&problems[run], &recipe));
        cadmm_settings settings = with_rho(3, STEPS, 0);
        settings.threads = recipe.threads;
        run_together(problems[run], &settings, 1, &traces[run], &solvers[run]);
    }
    assert_same_run(cadmm_problem_facts(problems[0]), solvers[0], traces[0], solvers[1], traces[1]);
    for (int run = 0; run < 2; run++) {
        cadmm_solver_free(solvers[run]);
        cadmm_problem_free(problems[run]);
    }
}
END_TEST

/* Many constraints that come and go: one skipped wrongly would show. */
START_TEST(skipping_idle_constraints_changes_nothing) {
    for (uint64_t seed = 0; seed < 30; seed++) {
        cadmm_problem *problem = generate(6, MOST_M, seed % 4, seed);
        cadmm_settings settings = with_rho(20, STEPS, 0);
        cadmm_solver *solver = NULL;
        trace rows;
        run_together(problem, &settings, 1, &rows, &solver);
        hold_to_plain(problem, &settings, rows);
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_kernel_set_follows_the_plain_method, CADMM_PORTABLE,
                        CADMM_AVX512 + 1);
    tcase_add_loop_test(tests, a_run_s_bits_do_not_depend_on_its_company, CADMM_PORTABLE,
                        CADMM_AVX512 + 1);
    tcase_add_test(tests, threads_change_no_bit);
    tcase_add_test(tests, skipping_idle_constraints_changes_nothing);
    return "kernels";
}
