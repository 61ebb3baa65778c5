/* `cadmm shrink`: what it finds, what it keeps, what it writes, and what it refuses. */
#include "stored.h"

#include "problems/model.h"
#include "shrink/formula.h"
#include "support/machine.h"
#include "support/memory.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

/* Under the sanitizers a search shrinks only its first example. */
#ifdef SANITIZED
#define EXAMPLES "1"
#else
#define EXAMPLES "5"
#endif

#define SHRINK(having, ...) CADMM("shrink", "s.ini", "--having", having, __VA_ARGS__)

static const char papers[] = "[problem]\nn = 10\nm = 5\nseed = 1..20\n"
                             "[solver]\nrho = 2, 30\nmax_iterations = 5000\n";
static const char only_large_rho_converges[] = "min((status = 'converged') = (rho = 30))";

static model read_model(const char *path) {
    model problem;
    fault f;
    ck_assert_msg(model_read(&problem, path, OFF_DIAGONAL_AUTO, &f), "%s", f.message);
    return problem;
}

/* Runs out.ini afresh, and asks the database itself whether the condition holds. */
static void assert_repeats(const char *having) {
    assert_contains(succeeded(CADMM("run", "out.ini", "--no-plots")).out, "holds");
    assert_answer(text("SELECT sweep FROM runs GROUP BY sweep HAVING (%s\n)", having), "out");
}

static bool is_whole(const model_array *array) {
    for (size_t k = 0; k < array->count; k++)
        if (array->entries[k].re != round(array->entries[k].re) || fabs(array->entries[k].re) > 20)
            return false;
    return true;
}

static void assert_plain_and_feasible(const model *problem) {
    ck_assert_int_eq(problem->field, CADMM_REAL);
    ck_assert(is_whole(&problem->objective.A) && is_whole(&problem->objective.b));
    for (size_t i = 0; i < problem->row_count; i++)
        ck_assert(is_whole(&problem->rows[i].form.A) && is_whole(&problem->rows[i].form.b));
    ck_assert_double_eq(model_violation(problem, problem->x0), 0);
}

/* ---- What it finds ------------------------------------------------------------------------- */

static const struct {
    const char *a0, *solver, *having, *of_a0;
} searches[] = {
    {"definite", "rho = 1, 10, 100, 1000\nmax_iterations = 200", "min(rises) > 0",
     "min(lambda_min) > 0"},
    {"definite", "method = admm, adaptive\nrho = 1, 10, 100",
     "min(method = 'adaptive' OR regime IS 'cycle') AND max(method = 'adaptive' AND "
     "proven_optimal)",
     "min(lambda_min) > 0"},
    {"indefinite", "rho = 3, 10, 30\nmax_iterations = 1000", "max(rises > 0 AND rho > rho_paper)",
     "max(lambda_min) < 0 AND min(lambda_max) > 0"},
};

START_TEST(small_integers_hold_a_small_counterexample) {
    put_file("s.ini", text("[problem]\nfamily = small-integers\nn = 3\nm = 3\nseed = 1..2000\n"
                           "a0 = %s\n[solver]\n%s\n",
                           searches[_i].a0, searches[_i].solver));
    succeeded(SHRINK(searches[_i].having, "--out", "out", "--examples", EXAMPLES));
    model found = read_model("out.json");
    ck_assert_uint_lt(found.n + found.row_count, 6);
    assert_plain_and_feasible(&found);
    assert_repeats(text("%s AND %s", searches[_i].having, searches[_i].of_a0));
    model_free(&found);
}
END_TEST

START_TEST(a_problem_of_the_paper_becomes_small_real_and_whole) {
    put_file("s.ini", papers);
    succeeded(SHRINK(only_large_rho_converges, "--out", "out", "--examples", "1"));
    ck_assert(!exists("results"));
    model found = read_model("out.json");
    ck_assert_uint_le(found.n, 3);
    assert_plain_and_feasible(&found);
    assert_repeats(text("%s AND min(lambda_min) > 0", only_large_rho_converges));
    model_free(&found);
}
END_TEST

START_TEST(the_answer_does_not_depend_on_the_jobs) {
    put_file("s.ini", papers);
    const char *printed[2];
    for (int i = 0; i < 2; i++) {
        const char *jobs = i ? "5" : "1";
        printed[i] = succeeded(SHRINK(only_large_rho_converges, "--out", jobs, "--jobs", jobs,
                                      "--set", "n=3", "--examples", "2", "--quiet"))
                         .out;
    }
    ck_assert_str_eq(printed[0], printed[1]);
    ck_assert_str_eq(get_file("1.json"), get_file("5.json"));
}
END_TEST

/* ---- What it keeps ------------------------------------------------------------------------- */

static const struct {
    const char *a0, *eigenvalues;
    size_t least_n;
} kinds_of_a0[] = {{"definite", "lambda_min = 1", 1},
                   {"negative", "lambda_max = -1", 1},
                   {"semidefinite", "lambda_min = 0 AND lambda_max > 0", 2},
                   {"indefinite", "lambda_min < 0 AND lambda_max > 0", 2}};

/* Every problem meets this condition, so only fairness stops the shrinking. */
START_TEST(the_objective_stays_as_definite_as_it_was) {
    put_file("s.ini", text("[problem]\nn = 3\nm = 2\na0 = %s\n[solver]\nmax_iterations = 2\n",
                           kinds_of_a0[_i].a0));
    succeeded(SHRINK("1", "--out", "out"));
    model found = read_model("out.json");
    ck_assert_uint_eq(found.n, kinds_of_a0[_i].least_n);
    ck_assert_uint_eq(found.row_count, 1);
    assert_plain_and_feasible(&found);
    assert_repeats(kinds_of_a0[_i].eigenvalues);
    model_free(&found);
}
END_TEST

/* From an infeasible start, only the run at ρ = 1 shows that x ≥ 3 and x ≤ 5 leave a point. Without
 * it the other run would fail more simply, on constraints that contradict each other. */
START_TEST(a_problem_that_a_run_showed_feasible_stays_feasible) {
    put_file("p.json", "{\"objective\": {\"A\": [[1]]}, \"constraints\": [{\"b\": [1], \"c\": -6}, "
                       "{\"b\": [-1], \"c\": 10}]}");
    put_file("s.ini",
             "[problem]\nfile = p.json\n[solver]\nrho = 0.0001, 1\nmax_iterations = 500\n");
    const char *having = "max(rho < 1 AND violation > 1) AND m = 2";
    ck_assert(!strstr(succeeded(SHRINK(having, "--out", "out")).out, "perhaps no point"));
    assert_repeats(text("%s AND max(feasible)", having));
}
END_TEST

START_TEST(a_file_keeps_its_sense_and_the_bounds_that_matter) {
    put_file("p.json", "{\"objective\": {\"b\": [-1.3, -0.4, 0.2], \"maximize\": true}, "
                       "\"constraints\": [{\"b\": [1, 1, 1], \"c\": 50}], \"x0\": [1, 0, 0], "
                       "\"bounds\": {\"lower\": [-2, -2, -2], \"upper\": [3.5, 4, 5]}}");
    put_file("s.ini", "[problem]\nfile = p.json\n[solver]\nmax_iterations = 300\n"
                      "[record]\nanalysis = sdr\n");
    const char *having = "sdr_bound > 1.5 -- a comment\n\n AND iterations > 5";
    assert_contains(succeeded(SHRINK(having, "--out", "out.json")).out,
                    "maximise    2x\nsubject to  x ≤ 1\nfrom        x = 0\n");
    assert_repeats(having);
}
END_TEST

START_TEST(a_random_start_goes_into_the_file) {
    put_file("s.ini", "[problem]\nn = 2\nm = 2\nstart = random\n[solver]\nmax_iterations = 1\n");
    succeeded(SHRINK("violation > 0.5", "--out", "out", "--set", "seed=1..20", "--examples", "1"));
    assert_repeats("violation > 0.5 AND start = 'given'");
}
END_TEST

/* ---- What it prints ------------------------------------------------------------------------ */

static const struct {
    const char *json, *formulas;
} problems[] = {
    {"{\"objective\": {\"A\": [[1, -1], [-1, 3]], \"b\": [1, 0], \"constant\": -0.5}, "
     "\"constraints\": [{\"b\": [1, 0], \"c\": 2}, {\"A\": [[0, 2], [2, 0]], \"c\": 6, \"sense\": "
     "\"==\"}, {\"b\": [-0.25, 1], \"c\": 1, \"sense\": \">=\"}], \"x0\": [0, -1.5], "
     "\"bounds\": {\"lower\": [-1, null], \"integer\": [true, false]}}",
     "minimise    x₁² − 2x₁x₂ + 3x₂² − 2x₁ − 0.5\n"
     "subject to  x₁ ≥ −1\n"
     "            2x₁x₂ = 3\n"
     "            0.5x₁ − 2x₂ ≥ 1\n"
     "            −1 ≤ x₁, whole\n"
     "from        x = (0, −1.5)\n"},
    /* With A₁₂ = i, xᴴAx = 2 Re(i x̄₁x₂) = −2 Im(x̄₁x₂). */
    {"{\"objective\": {\"A\": {\"re\": [[1, 0], [0, 0]], \"im\": [[0, 1], [-1, 0]]}}, "
     "\"constraints\": [{\"b\": {\"re\": [1, 0], \"im\": [0, 2]}, \"c\": 1}], "
     "\"x0\": {\"re\": [1, 0], \"im\": [-1, 2]}}",
     "minimise    |x₁|² − 2Im(x̄₁x₂)\n"
     "subject to  −2Re(x₁) − 4Im(x₂) ≤ 1\n"
     "from        x = (1 − i, 2i)\n"},
};

START_TEST(a_problem_is_printed_as_in_a_paper) {
    put_file("p.json", problems[_i].json);
    model problem = read_model("p.json");
    text_stream stream;
    print_formulas(&problem, text_stream_open(&stream));
    char *printed = text_stream_close(&stream);
    ck_assert_str_eq(printed, problems[_i].formulas);
    free(printed);
    model_free(&problem);
}
END_TEST

/* ---- Stopping early ------------------------------------------------------------------------ */

static const char endless[] = "[problem]\nn = 1\nm = 2\nseed = 1..1000000\n"
                              "[solver]\nmax_iterations = 20\n";

START_TEST(the_time_limit_writes_the_simplest_so_far) {
    put_file("s.ini", endless);
    outcome result = SHRINK("1", "--out", "out", "--examples", "1000000", "--time-limit", "1");
    assert_contains(succeeded(result).out, "cut short");
    assert_repeats("1");
}
END_TEST

START_TEST(an_interrupt_writes_the_simplest_so_far) {
    put_file("s.ini", endless);
    process search = START(cadmm_path(), "shrink", "s.ini", "--having", "1", "--out", "out",
                           "--examples", "1000000", "--jobs", "1");
    while (!exists(search.err_path) || !strstr(get_file(search.err_path), "example 1"))
        sleep_seconds(0.01);
    kill(search.pid, SIGINT);
    outcome result = wait_for(search);
    ck_assert_int_eq(result.status, 128 + SIGINT);
    assert_contains(result.out, "minimise    x²");
    assert_repeats("1");
}
END_TEST

/* ---- What it refuses ----------------------------------------------------------------------- */

static const char tiny[] =
    "[problem]\nn = 2\nseed = 1..3\n[solver]\nrho = 1, 2\nmax_iterations = 3\n";

START_TEST(without_an_example_it_fails_and_writes_nothing) {
    put_file("s.ini", tiny);
    outcome result = SHRINK("count(*) = 3", "--out", "out");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "no problem meets the condition, of 3 tried");
    ck_assert(!exists("out.json") && !exists("out.ini"));
}
END_TEST

static const struct {
    const char *having, *out, *message;
} refusals[] = {
    {"max(rises) > 0", "s", "s.ini exists"},
    {"max(rises) > 0", "taken", "taken.json exists"},
    {"max(rises) > 0", "a*b", "give a plain name"},
    {"max(rises) > 0", "s.ini/out", "cannot write"},
    {"max(rizes) > 0", "out", "did you mean \"rises\""},
    {"max(bit_errors) > 0", "out", "no longer belongs to a family"},
    {"max(seed) = 2", "out", "cannot use the column seed"},
    {"max(seconds) > 1", "out", "would not repeat"},
    {"max(rho_stable) > 1", "out", "--set analysis=stability"},
    {"1); ATTACH 'other.db' AS other; SELECT (1", "out", "give one statement"},
    {"max(load_extension('x'))", "out", "may only read"},
    {"max(rises) >", "out", "syntax error"},
};

START_TEST(bad_input_is_refused_before_the_search) {
    put_file("s.ini", tiny);
    put_file("taken.json", "mine");
    outcome result = SHRINK(refusals[_i].having, "--out", refusals[_i].out);
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, refusals[_i].message);
    ck_assert_str_eq(get_file("s.ini"), tiny);
    ck_assert_str_eq(get_file("taken.json"), "mine");
    ck_assert(!exists("out.json") && !exists("taken.ini") && !exists("other.db"));
}
END_TEST

START_TEST(a_condition_on_one_of_several_runs_gets_a_warning) {
    put_file("s.ini", tiny);
    assert_contains(SHRINK("rises < 9", "--out", "a").err, "only one of a problem's 2 runs");
    ck_assert_str_eq(succeeded(SHRINK("max(rises < 9)", "--out", "b", "--quiet")).err, "");
}
END_TEST

START_TEST(a_name_with_spaces_and_commas_stays_a_name) {
    put_file("s.ini", tiny);
    succeeded(SHRINK("1", "--out", "new folder/it's #1, {file}; $x"));
    assert_contains(succeeded(CADMM("run", "new folder/it's #1, {file}; $x.ini", "--no-plots")).out,
                    "holds");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, small_integers_hold_a_small_counterexample, 0, COUNT(searches));
    tcase_add_test(tests, a_problem_of_the_paper_becomes_small_real_and_whole);
    tcase_add_test(tests, the_answer_does_not_depend_on_the_jobs);
    tcase_add_loop_test(tests, the_objective_stays_as_definite_as_it_was, 0, COUNT(kinds_of_a0));
    tcase_add_test(tests, a_problem_that_a_run_showed_feasible_stays_feasible);
    tcase_add_test(tests, a_file_keeps_its_sense_and_the_bounds_that_matter);
    tcase_add_test(tests, a_random_start_goes_into_the_file);
    tcase_add_loop_test(tests, a_problem_is_printed_as_in_a_paper, 0, COUNT(problems));
    tcase_add_test(tests, the_time_limit_writes_the_simplest_so_far);
    tcase_add_test(tests, an_interrupt_writes_the_simplest_so_far);
    tcase_add_test(tests, without_an_example_it_fails_and_writes_nothing);
    tcase_add_loop_test(tests, bad_input_is_refused_before_the_search, 0, COUNT(refusals));
    tcase_add_test(tests, a_condition_on_one_of_several_runs_gets_a_warning);
    tcase_add_test(tests, a_name_with_spaces_and_commas_stays_a_name);
    return "shrink";
}
