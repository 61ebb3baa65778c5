/* Sweeps on problems of two variables that lie thousands or millions of their own lengths from the
 * origin. A run may fail to converge on them, but what it reports must be true. */
#include "stored.h"

#include "support/memory.h"

static void sweep(const char *name) {
    run_config(text("[problem]\nfile = %s\n[solver]\nmethod = admm, adaptive\nrho = 0.1, 1, 10, "
                    "1000\n[record]\ntrace = none\nanalysis = sdr\n",
                    source_path(text("experiments/tests/cases/faults/far-%s.json", name))));
}

/* The errors allowed are a hundredth of the objective's unit and about a five-hundredth of a
 * constraint's. With terms of 10¹³, round-off alone comes near them. */
static const struct {
    const char *name;
    double minimum, error, violation;
} problems[] = {
    {"half-plane", 0.5, 0.01, 0.002},  {"parabola", -33587200, 328, 0.032},
    {"polygon", -14, 0.04, 0.002},     {"hyperbola", 2, 0.01, 0.002},
    {"line", -0.0078125, 8e-5, 0.002},
};

START_TEST(a_run_converges_only_at_the_minimum_and_is_feasible_only_in_the_set) {
    sweep(problems[_i].name);
    double minimum = problems[_i].minimum, error = problems[_i].error;
    ck_assert_double_eq_tol(
        ask_number("SELECT min(objective) FROM runs WHERE status = 'converged'"), minimum, error);
    ck_assert_double_eq_tol(
        ask_number("SELECT max(objective) FROM runs WHERE status = 'converged'"), minimum, error);
    ck_assert_double_eq_tol(ask_number("SELECT best_objective FROM problems"), minimum, error);
    ck_assert_double_le(ask_number("SELECT max(violation) FROM runs WHERE feasible"),
                        problems[_i].violation);
}
END_TEST

START_TEST(no_run_converges_in_a_sloping_valley) {
    sweep("valley");
    assert_answer("SELECT sum(status = 'converged'), sum(boundedness = 'bounded') FROM runs",
                  "0|0");
    assert_answer("SELECT verdict FROM problems", "unbounded");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_run_converges_only_at_the_minimum_and_is_feasible_only_in_the_set,
                        0, COUNT(problems));
    tcase_add_test(tests, no_run_converges_in_a_sloping_valley);
    return "far_origin";
}
