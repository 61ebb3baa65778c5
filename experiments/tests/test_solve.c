#include "models.h"

#include "support/memory.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Long enough that no test is cut short, however slow the machine. */
#define NO_LIMIT "--time-limit=1000"

typedef struct {
    const char *status;
    double objective, violation, lower_bound, upper_bound; /* NaN for null */
    double x[2 * 64], ray[2 * 64];                         /* as much as fits */
    bool cut_short;
    int exit_status;
} answer;

static double number_in(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    ck_assert_msg(json_is_number(value) || json_is_null(value), "%s", key);
    return json_is_null(value) ? NAN : json_number_value(value);
}

static void vector_in(const json_t *object, const char *key, double *to, size_t room) {
    const json_t *whole = json_object_get(object, key), *im = json_object_get(whole, "im");
    const json_t *re = im ? json_object_get(whole, "re") : whole;
    for (size_t j = 0; j < json_array_size(re) && 2 * j + 1 < room; j++) {
        to[im ? 2 * j : j] = json_number_value(json_array_get(re, j));
        if (im) to[2 * j + 1] = json_number_value(json_array_get(im, j));
    }
}

static answer answer_of(outcome result) {
    json_t *object = json_loads(result.out, JSON_DECODE_INT_AS_REAL, NULL);
    ck_assert_msg(object, "%s%s", result.out, result.err);
    answer a = {.status = text("%s", json_string_value(json_object_get(object, "status"))),
                .objective = number_in(object, "objective"),
                .violation = number_in(object, "violation"),
                .lower_bound = number_in(object, "lower_bound"),
                .upper_bound = number_in(object, "upper_bound"),
                .cut_short = json_is_true(json_object_get(object, "time_limit_reached")),
                .exit_status = result.status};
    vector_in(object, "x", a.x, COUNT(a.x));
    vector_in(object, "ray", a.ray, COUNT(a.ray));
    json_decref(object);
    return a;
}

static answer solve_file(const char *path) {
    return answer_of(CADMM("solve", path, "--json", NO_LIMIT));
}

/* What stands within the brackets of a problem file's three parts, with single quotes. */
typedef struct {
    const char *objective, *constraints, *bounds;
} parts;

static void put_problem(parts p) {
    const char *bounds = *p.bounds ? text(", 'bounds': {%s}", p.bounds) : "";
    put_file("p.json", double_quoted(text("{'objective': {%s}, 'constraints': [%s]%s}", p.objective,
                                          p.constraints, bounds)));
}

static answer solve_parts(parts p) {
    put_problem(p);
    return solve_file("p.json");
}

static void assert_true_to_the_file(const char *path, const answer *a) {
    model stated = good_model_file(path);
    ck_assert_int_eq(a->exit_status, 0);
    ck_assert_double_eq(a->objective, model_objective(&stated, a->x));
    ck_assert_double_eq(a->violation, model_violation(&stated, a->x));
    ck_assert_double_le(a->violation, 1e-6);
    model_free(&stated);
}

START_TEST(the_definite_case_is_proven_optimal) {
    const char *path = case_path(_i ? "definite.cell.mat" : "definite.json");
    answer a = solve_file(path);
    ck_assert_str_eq(a.status, "optimal");
    assert_true_to_the_file(path, &a);
    ck_assert(a.lower_bound <= a.objective && a.objective - a.lower_bound < 1e-6 * -a.objective);
}
END_TEST

START_TEST(the_indefinite_case_is_unbounded_along_its_ray) {
    const char *path = case_path("indefinite.json");
    answer a = solve_file(path);
    ck_assert_str_eq(a.status, "unbounded");
    assert_true_to_the_file(path, &a);
    ck_assert(isnan(a.lower_bound));
    model stated = good_model_file(path);
    for (size_t j = 0; j < 2 * stated.n; j++) a.x[j] += 1e8 * a.ray[j];
    ck_assert_double_eq(model_violation(&stated, a.x), 0);
    ck_assert_double_lt(model_objective(&stated, a.x), -1e10);
    model_free(&stated);
}
END_TEST

#define EYE "'A': [[1, 0], [0, 1]]"
#define DISC "{" EYE ", 'c': 1}"

static const struct {
    double optimum;
    enum { FOUND, PROVEN } claim;
    parts problem;
} solvable[] = {
    /* no constraint; no objective; the paper's counterexample; outside a disc */
    {-5, PROVEN, {"'A': [[2, 1], [1, 2]], 'b': [3, 3], 'constant': 1", "", ""}},
    {0, PROVEN, {"", "{" EYE ", 'c': 2, 'sense': '=='}", ""}},
    {-4, PROVEN, {"'A': [[-4, 0], [0, 1]]", DISC, ""}},
    {6, PROVEN, {"'A': [[3, 0], [0, 5]]", "{" EYE ", 'c': 2, 'sense': '>='}", ""}},
    /* a maximum; the larger eigenvalue of a complex matrix */
    {6, PROVEN, {"'b': [-1.5, -2], 'constant': 1, 'maximize': true", DISC, ""}},
    {3,
     PROVEN,
     {"'A': {'re': [[1, 0], [0, 1]], 'im': [[0, 2], [-2, 0]]}, 'maximize': true", DISC, ""}},
    /* a fixed variable; an equality given twice; a feasible set with no interior */
    {13, PROVEN, {EYE, "", "'lower': [3, 2], 'upper': [3, null]"}},
    {2,
     PROVEN,
     {EYE, "{'b': [1, 1], 'c': 4, 'sense': '=='}, {'b': [3, 3], 'c': 12, 'sense': '=='}", ""}},
    {1, PROVEN, {EYE, "{'b': [1, 0], 'c': -2}, {'b': [1, 0], 'c': -2, 'sense': '>='}", ""}},
    /* rows and variables of very different sizes */
    {-4, PROVEN, {"'b': [1e6, 1e-6]", "{'A': [[1e20, 0], [0, 1e-4]], 'c': 2e8}", ""}},
    {-4, PROVEN, {"'b': [1, 1]", "{'A': [[1e-9, 0], [0, 1e-9]], 'c': 2e-9}", ""}},
    /* a linear programme; whole numbers in a disc that leaves (2, 2) out; a mixture */
    {2, FOUND, {"'b': [-1, -2]", "{'b': [1, 1], 'c': -2}", "'lower': [0, 0]"}},
    {-6, FOUND, {"'b': [1, 1]", "{" EYE ", 'c': 7}", "'integer': [true, true]"}},
    {-1.75, FOUND, {EYE ", 'b': [1.25, 0.5]", "", "'integer': [true, false]"}},
};

START_TEST(a_known_optimum_is_reached_and_no_bound_passes_it) {
    answer a = solve_parts(solvable[_i].problem);
    double optimum = solvable[_i].optimum, slack = 1e-7 * fmax(1, fabs(optimum));
    assert_true_to_the_file("p.json", &a);
    ck_assert_double_eq_tol(a.objective, optimum, slack);
    ck_assert(!(a.lower_bound > optimum + slack) && !(a.upper_bound < optimum - slack));
    if (solvable[_i].claim == PROVEN) ck_assert_str_eq(a.status, "optimal");
    ck_assert(!a.cut_short);
}
END_TEST

START_TEST(an_optimum_with_a_duality_gap_is_only_feasible) {
    answer a = solve_parts((parts){"'A': [[1]], 'b': [0.5]", "", "'integer': [true]"});
    ck_assert_str_eq(a.status, "feasible");
    ck_assert_double_eq(a.objective, 0);
    ck_assert_double_eq_tol(a.lower_bound, -0.25, 1e-9);
}
END_TEST

static const parts unbounded[] = {
    {"'A': [[1, 0], [0, -1]]", "", ""},
    {"'b': [1, 0]", "{'A': [[0, 0], [0, 1]], 'c': 1}", ""},
    {"'b': [1, 1]", "{'b': [1, -2], 'c': 0, 'sense': '=='}", ""},
    {EYE ", 'maximize': true", "", "'lower': [0, 0], 'upper': [1, null]"},
};

START_TEST(a_problem_with_a_ray_is_unbounded) {
    answer a = solve_parts(unbounded[_i]);
    ck_assert_str_eq(a.status, "unbounded");
    assert_true_to_the_file("p.json", &a);
}
END_TEST

static const parts contradictory[] = {
    {"", "{" EYE ", 'c': -1}", ""},
    {"", "{'A': [[1e-9]], 'c': -1e-9}", ""},
    {"", "{'A': [[2, 1], [1, 2]], 'b': [3, 3], 'c': -7}", ""},
    {"", DISC ", {'A': [[3, 0], [0, 3]], 'c': 4, 'sense': '>='}", ""},
    {"", DISC ", {" EYE ", 'b': [3, 0], 'c': -8}", ""},
    {"'A': [[-1, 0], [0, 1]]", "{'b': [0, 1], 'c': 1}, {'b': [0, 7], 'c': 8, 'sense': '>='}", ""},
    {"", "{'b': [1, 0.3], 'c': 1, 'sense': '=='}, {'b': [10, 3], 'c': 11, 'sense': '=='}", ""},
    {"", "{" EYE ", 'b': [1, 1], 'c': -1}", "'lower': [2.5, null]"},
    {"", "{" EYE ", 'c': 3, 'sense': '>='}", "'lower': [-1, 0], 'upper': [1, 1]"},
    {"", "", "'lower': [0.2], 'upper': [0.8], 'integer': [true]"},
};

START_TEST(contradictory_constraints_are_proven_so) {
    answer a = solve_parts(contradictory[_i]);
    ck_assert_str_eq(a.status, "infeasible");
    ck_assert(a.exit_status == 0 && isnan(a.objective));
}
END_TEST

START_TEST(an_objective_that_runs_away_does_not_hide_the_feasible_points) {
    answer a = solve_parts((parts){"'A': [[-2, -2, -3], [-2, 0, 0], [-3, 0, 0]]",
                                   "{'b': [-1, 2, 2], 'c': -5}, {'b': [3, 0, 1], 'c': -5}, "
                                   "{'b': [0, 1, 0], 'c': -3, 'sense': '=='}",
                                   "'lower': [0, -3, 0], 'upper': [1, 3, null]"});
    ck_assert_int_eq(a.exit_status, 0);
    assert_true_to_the_file("p.json", &a);
}
END_TEST

START_TEST(a_contradiction_without_a_proof_is_not_found) {
    answer a = solve_parts((parts){"", "{'A': [[1]], 'c': 2, 'sense': '=='}", "'integer': [true]"});
    ck_assert_str_eq(a.status, "not_found");
    ck_assert(a.exit_status == 1 && isnan(a.objective) &&
              a.violation > 0.3); /* of x² = 2, or of x whole */
}
END_TEST

/* A form in three variables with small whole coefficients, and its value at p. */
static const char *random_form(unsigned short *state, const double *p, double *value) {
    double v[9];
    for (int k = 0; k < 9; k++) v[k] = nrand48(state) % 3 ? (double)(nrand48(state) % 9) - 4 : 0;
    *value = v[0] * p[0] * p[0] + v[3] * p[1] * p[1] + v[5] * p[2] * p[2] +
             2 * (v[1] * p[0] * p[1] + v[2] * p[0] * p[2] + v[4] * p[1] * p[2]) -
             2 * (v[6] * p[0] + v[7] * p[1] + v[8] * p[2]);
    return text("'A': [[%g, %g, %g], [%g, %g, %g], [%g, %g, %g]], 'b': [%g, %g, %g]", v[0], v[1],
                v[2], v[1], v[3], v[4], v[2], v[4], v[5], v[6], v[7], v[8]);
}

/* Each constraint just holds at a planted point, whose objective is *value. */
static parts planted_problem(int seed, double *value) {
    unsigned short state[3] = {7, seed, 7 * seed};
    double planted[3], c = 0;
    for (int j = 0; j < 3; j++) planted[j] = (double)(nrand48(state) % 5) - 2;
    parts p = {random_form(state, planted, value), "", "'lower': [-2, -2, -2], 'upper': [2, 2, 2]"};
    for (int i = 0; i <= seed % 4; i++) {
        const char *form = random_form(state, planted, &c);
        p.constraints = text("%s%s{%s, 'c': %g, 'sense': '%c='}", p.constraints, i ? ", " : "",
                             form, c, "<>="[nrand48(state) % 3]);
    }
    return p;
}

START_TEST(no_verdict_contradicts_a_planted_point) {
    double value = 0;
    answer a = solve_parts(planted_problem(_i, &value));
    ck_assert(strcmp(a.status, "feasible") == 0 || strcmp(a.status, "optimal") == 0);
    assert_true_to_the_file("p.json", &a);
    ck_assert_double_le(a.objective, value + 1e-4);
    ck_assert(!(a.lower_bound > value + 1e-9));
}
END_TEST

START_TEST(the_number_of_jobs_changes_no_bit) {
    double value = 0;
    put_problem(planted_problem(_i, &value));
    const char *alone = succeeded(CADMM("solve", "p.json", "--seed=5", "--jobs=1", NO_LIMIT)).out;
    ck_assert_str_eq(CADMM("solve", "p.json", "--seed=5", "--jobs=3", NO_LIMIT).out, alone);
    ck_assert_ptr_null(strstr(alone, "cut short"));
}
END_TEST

START_TEST(a_search_that_is_cut_short_says_so) {
    const char *path = case_path("ball.json");
    answer a = answer_of(CADMM("solve", path, "--json", "--time-limit=1e-9"));
    ck_assert(a.cut_short && strcmp(a.status, "optimal") != 0);
    assert_contains(CADMM("solve", path, "--time-limit=1e-9").out, "cut short by the time limit");
}
END_TEST

/* 10¹²(x − y)² + (y − 1)², whose terms cancel to twelve digits at the minimum. */
START_TEST(the_objective_is_not_round_off) {
    answer a = solve_parts((parts){
        "'A': [[1e12, -1e12], [-1e12, 1000000000001]], 'b': [0, 1], 'constant': 1", "", ""});
    double x = a.x[0], y = a.x[1];
    ck_assert_double_eq_tol(a.objective, 1e12 * (x - y) * (x - y) + (y - 1) * (y - 1), 1e-17);
    ck_assert_double_lt(a.objective, 1e-6);
}
END_TEST

/* |x₁ − x₂|² or |x₁ − ix₂|² is near 1, where its terms are near 2⁸⁰. */
START_TEST(a_violation_is_not_lost_in_round_off) {
    const char *A = _i ? "{'re': [[1, 0], [0, 1]], 'im': [[0, -1], [1, 0]]}" : "[[1, -1], [-1, 1]]";
    put_problem((parts){"", text("{'A': %s, 'c': 1}", A), ""});
    model stated = good_model_file("p.json");
    double far = 0x1p40, gap = 1 + 0x1p-10;
    const double *x = _i ? (double[]){0, far + gap, far, 0} : (double[]){far + gap, far};
    ck_assert_double_eq_tol(model_violation(&stated, x), gap * gap - 1, 1e-7);
    model_free(&stated);
}
END_TEST

/* The pipe holds the file back until the limit is long past. */
START_TEST(x0_is_judged_even_if_reading_took_all_the_time) {
    put_file("source", double_quoted("{'objective': {" EYE "}, 'constraints': [" DISC "]}"));
    succeeded(RUN("mkfifo", "p.json"));
    process feeder = START("sh", "-c", "{ sleep 0.3; cat source; } > p.json");
    answer a = answer_of(CADMM("solve", "p.json", "--json", "--time-limit=1e-9"));
    succeeded(wait_for(feeder));
    ck_assert(a.cut_short && a.violation == 0);
    ck_assert_str_eq(a.status, "feasible");
}
END_TEST

START_TEST(the_user_can_choose_the_other_reading) {
    put_file("p.qplib", "p\nQBN\nmaximize\n2\n1\n2 1 6\n0\n0\n0\n1e20\n0\n0\n0\n0\n");
    outcome usual = CADMM("solve", "p.qplib", "--json", NO_LIMIT);
    assert_contains(usual.err, "p.qplib: off-diagonal entries read as \"half\"");
    ck_assert_double_eq(answer_of(usual).objective, 3);
    answer other = answer_of(CADMM("solve", "p.qplib", "--json", "--off-diagonal=full", NO_LIMIT));
    ck_assert(other.objective == 6 && other.upper_bound >= 6 && isnan(other.lower_bound));
}
END_TEST

START_TEST(bad_usage_names_what_is_wrong) {
    const char *const words[] = {"--time-limit=0", "--time-limit=nan",   "--time-limit=2,5",
                                 "--seed=-1",      "--off-diagonal=all", "--off-diagonal=half"};
    for (size_t k = 0; k < COUNT(words); k++) {
        outcome result = CADMM("solve", case_path("ball.json"), words[k]);
        ck_assert(result.status == 2 && !*result.out);
        assert_contains(result.err, text("%.*s", (int)strcspn(words[k], "="), words[k]));
    }
    ck_assert_int_eq(CADMM("solve", "missing.json").status, 2);
}
END_TEST

static void check_best_known(const char *path, double best_known) {
    answer a = solve_file(path);
    assert_true_to_the_file(path, &a);
    ck_assert_msg(fabs(a.objective - best_known) <= 1e-4 * fmax(1, fabs(best_known)), "%s gave %g",
                  path, a.objective);
}

START_TEST(the_public_instances_reach_their_best_known_values) {
    for_each_instance(_i ? "qcqp/" : "cutest/", check_best_known);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, the_definite_case_is_proven_optimal, 0, 2);
    tcase_add_test(tests, the_indefinite_case_is_unbounded_along_its_ray);
    tcase_add_loop_test(tests, a_known_optimum_is_reached_and_no_bound_passes_it, 0,
                        COUNT(solvable));
    tcase_add_test(tests, an_optimum_with_a_duality_gap_is_only_feasible);
    tcase_add_loop_test(tests, a_problem_with_a_ray_is_unbounded, 0, COUNT(unbounded));
    tcase_add_loop_test(tests, contradictory_constraints_are_proven_so, 0, COUNT(contradictory));
    tcase_add_test(tests, an_objective_that_runs_away_does_not_hide_the_feasible_points);
    tcase_add_test(tests, a_contradiction_without_a_proof_is_not_found);
    tcase_add_loop_test(tests, no_verdict_contradicts_a_planted_point, 0, 40);
    tcase_add_loop_test(tests, the_number_of_jobs_changes_no_bit, 0, 5);
    tcase_add_test(tests, a_search_that_is_cut_short_says_so);
    tcase_add_test(tests, the_objective_is_not_round_off);
    tcase_add_loop_test(tests, a_violation_is_not_lost_in_round_off, 0, 2);
    tcase_add_test(tests, x0_is_judged_even_if_reading_took_all_the_time);
    tcase_add_test(tests, the_user_can_choose_the_other_reading);
    tcase_add_test(tests, bad_usage_names_what_is_wrong);
    tcase_add_loop_test(tests, the_public_instances_reach_their_best_known_values, 0, 2);
    return "solve";
}
