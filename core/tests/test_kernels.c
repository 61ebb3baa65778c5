/* Holds every set of kernels to the method as printed, and to one another's bits. */
#include "literal.h"

#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 40, RUNS = 11 }; /* two refreshes of the eigenbasis; no multiple of any width */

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
    if (!cadmm_kernels_available(kernels)) skip_test("this processor lacks some instructions");
    return cadmm_kernels_available(kernels);
}

START_TEST(each_kernel_set_follows_the_literal_method) {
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
            free(hold_to_literal(problem, &settings[run], traces[run], STEPS));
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
START_TEST(a_run_s_bits_do_not_depend_on_the_other_runs) {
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
        settings.kernels = _i ? CADMM_PLAIN : CADMM_FASTEST;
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
START_TEST(skipping_slack_constraints_changes_nothing) {
    for (uint64_t seed = 0; seed < 30; seed++) {
        cadmm_problem *problem = generate(6, MOST_M, seed % 4, seed);
        cadmm_settings settings = with_rho(20, STEPS, 0);
        settings.kernels = _i ? CADMM_PLAIN : CADMM_FASTEST;
        cadmm_solver *solver = NULL;
        trace rows;
        run_together(problem, &settings, 1, &rows, &solver);
        free(hold_to_literal(problem, &settings, rows, STEPS));
        cadmm_solver_free(solver);
        cadmm_problem_free(problem);
    }
}
END_TEST

static void assert_same_verdicts(const cadmm_result *a, const cadmm_result *b, size_t m) {
    ck_assert(a->status == b->status && a->boundedness == b->boundedness);
    ck_assert(a->iterations == b->iterations && a->rises == b->rises);
    assert_near(a->lagrangian, b->lagrangian, 1e-9 * fabs(a->lagrangian));
    if (!isnan(a->c_stat) || !isnan(b->c_stat)) assert_near(a->c_stat, b->c_stat, 1e-5);
    for (size_t i = 0; i < m; i++) assert_near(a->multipliers[i], b->multipliers[i], 1e-7);
}

/* The two round differently. If no bit differs, methods/admm.c has been edited and has lost its
 * fast path: see BATCH_SOURCE_DIGEST. */
START_TEST(the_fast_path_agrees_with_the_method_s_file) {
    int converged = 0, with_other_bits = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        cadmm_problem *problem = generate(2 + seed % 9, 1 + seed % 5, CADMM_DEFINITE, seed);
        cadmm_settings settings = with_rho(30, 3000, 1e-6);
        settings.update_order = seed % 2;
        settings.dual_init = seed / 2 % 2;
        cadmm_solver *fast = NULL, *plain = NULL;
        const cadmm_result *a = solve(problem, settings, &fast);
        settings.kernels = CADMM_PLAIN;
        const cadmm_result *b = solve(problem, settings, &plain);
        if (a->status == CADMM_CONVERGED || b->status == CADMM_CONVERGED) { /* else it is chaotic */
            assert_same_verdicts(a, b, cadmm_problem_facts(problem)->m);
            converged++;
        }
        with_other_bits += a->x[0] != b->x[0];
        cadmm_solver_free(fast);
        cadmm_solver_free(plain);
        cadmm_problem_free(problem);
    }
    ck_assert_int_gt(converged, 150);
    ck_assert_int_gt(with_other_bits, 0);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_kernel_set_follows_the_literal_method, CADMM_PORTABLE,
                        CADMM_PLAIN + 1);
    tcase_add_loop_test(tests, a_run_s_bits_do_not_depend_on_the_other_runs, CADMM_PORTABLE,
                        CADMM_PLAIN + 1);
    tcase_add_loop_test(tests, threads_change_no_bit, 0, 2);
    tcase_add_loop_test(tests, skipping_slack_constraints_changes_nothing, 0, 2);
    tcase_add_test(tests, the_fast_path_agrees_with_the_method_s_file);
    return "kernels";
}
