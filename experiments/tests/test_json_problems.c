#include "models.h"

#include "problems/json_writer.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char everything[] =
    "{\"objective\": {\"A\": [[1, 2], [2, -3]], \"b\": [4, 5], \"constant\": 7, \"maximize\": "
    "true},\n"
    " \"constraints\": [{\"A\": [[1, 0], [0, 0]], \"c\": 9},\n"
    "                 {\"b\": [0, -0.5], \"c\": -1, \"sense\": \">=\"},\n"
    "                 {\"A\": [[0, 1], [1, 0]], \"c\": 4, \"sense\": \"==\"}],\n"
    " \"bounds\": {\"lower\": [0, null], \"upper\": [null, 8], \"integer\": [true, false]},\n"
    " \"x0\": [1, 2], \"result\": {\"x\": [1, 2]}}";

START_TEST(a_model_has_the_value_that_its_file_states) {
    model parsed = good_model("p.json", everything);
    /* 1 + 2·2·2 − 3·4 − 2(4 + 10) + 7 */
    ck_assert_double_eq(model_objective(&parsed, parsed.x0), -24);
    ck_assert_double_eq(model_violation(&parsed, parsed.x0), 0);
    ck_assert_double_eq(model_violation(&parsed, (double[]){4, 0.5}), 7);
    ck_assert_double_eq(model_violation(&parsed, (double[]){1, 1}), 2);
    ck_assert_double_eq(model_violation(&parsed, (double[]){0.5, 4}), 0.5);
    ck_assert(isinf(model_violation(&parsed, (double[]){NAN, 2})));
    ck_assert_uint_eq(model_constraint_count(&parsed), 4);
    model_free(&parsed);
}
END_TEST

START_TEST(one_complex_array_makes_the_problem_complex) {
    model parsed =
        good_model("p.JSON", "{\"objective\": {\"A\": {\"re\": [[1, 0], [0, 0]], \"im\": "
                             "[[0, 1], [-1, 0]]}, \"b\": [0, 3]}, \"x0\": [5, 6]}");
    ck_assert_int_eq(parsed.field, CADMM_COMPLEX);
    ck_assert(parsed.x0[0] == 5 && parsed.x0[1] == 0 && parsed.x0[2] == 6);
    /* x = (1, 2 + i): |x₁|² + 2 Re(i·x̄₁x₂) − 2·3·2 */
    ck_assert_double_eq(model_objective(&parsed, (double[]){1, 0, 2, 1}), -13);
    model_free(&parsed);
}
END_TEST

START_TEST(a_matrix_that_is_hermitian_to_printed_digits_is_accepted) {
    model parsed =
        good_model("p.json", "{\"objective\": {\"A\": [[1, 0.333333], [0.3333334, 1]]}}");
    ck_assert_double_eq_tol(model_objective(&parsed, (double[]){1, 1}), 2.6666664, 1e-14);
    model_free(&parsed);
}
END_TEST

static const struct {
    const char *content, *message;
} refusals[] = {
    {"", "p.json:1: not valid JSON"},
    {"{'objective':\n{'b': [1,", "p.json:2: not valid JSON"},
    {"[1]", "p.json:1: the problem must be an object, not an array"},
    {"{}", "has no array"},
    {"{'x0': [1],\n'x0': [2]}", "p.json:2: not valid JSON: duplicate object key"},
    {"{'x0': [NaN]}", "every number must be finite"},
    {"{'x0': [1e999]}", "every number must be finite"},
    {"{'x0': [1,\n-Infinity]}", "p.json:2: x0[1] is infinite; only a bound may be"},
    {"{'bounds': {'lower': [Infinity]}}", "lower[0] has the wrong sign; no limit is -Infinity"},
    {"{'Infinity\\' Infinity': 1}", "Infinity\" Infinity is an unknown key"},
    {"{'x0': [1] // the start\n}", "JSON has no comments"},
    {"/* Infinity's */ {'x0': [1]}", "JSON has no comments"},
    {"{'x0':\n# the start\n[1]}",
     "p.json:2: not valid JSON: invalid token near '#'; JSON has no c"},
    {"{'x0': [1, 2,]}", "no trailing comma"},
    {"{'x0': [1],\n}", "no trailing comma"},
    {"{'bounds': {'lower': [None]}}", "write the file with json.dump"},
    {"{'constraints': [{'c': 1},\n{'c': 1,}]}", "p.json:2: not valid JSON"},
    {"{'constraints': [{'c':\n1}, {'c': [1}]}", "p.json:2: not valid JSON"},
    {"{'constraints': [{'c':\n1}]\n'x0': [1]}", "p.json:3: not valid JSON"},
    {"{'constraints': [{'c': 1, 'c': 2}]}", "duplicate object key"},
    {"{'constraints': [7]}", "constraints[0] must be an object, not a number"},
    {"{'x0': []}", "x0 is empty"},
    {"{'x0': [1],\n'constraint': []}",
     "p.json:2: constraint is an unknown key; did you mean \"constraints\"?"},
    {"{'objective': {'weights': 1}}", "the keys here are A, a, b, constant, maximize"},
    {"{'objective': {'A': [[1, 0],\n\n[0]]}}",
     "p.json:3: objective.A[1] has length 1, but objective.A has length 2"},
    {"{'objective': {'A': [1, 0]}}", "objective.A[0] must be an array, not a number"},
    {"{'result': ['],{\\'', {}], 'objective': {'b': [1, 2]},\n'x0':\n[1]}",
     "p.json:2: x0 has length 1, but objective.b has length 2"},
    {"{'x0': [1,\n'2']}", "p.json:2: x0[1] must be a number, not a string"},
    {"{'x0': {'re': [1]}}", "x0.im is missing"},
    {"{'x0': {'re': [1], 'im': [1, 2]}}", "x0.im has length 2"},
    {"{'constraints': [{'b': [1], 'c': 1},\n{'b': [1]}]}", "p.json:2: constraints[1].c is missing"},
    {"{'constraints': [{'b': [1], 'c': 1, 'sense': '<'}]}", "or \"==\", not \"<\""},
    {"{'constraints': [{'c': 1,\n'A': [[0, 0, 0], [0, 1, 2], [0, 3, 1]]}]}",
     "p.json:2: constraints[0].A is not Hermitian: entry ["},
    {"{'objective': {'A': {'re': [[0, 0], [0, 1]], 'im': [[0, 0], [0, 1]]}}}",
     "entry [1][1] must be real"},
    {"{'objective': {'b': [1], 'maximize': 1}}", "objective.maximize must be true or false"},
    {"{'x0': {'re': [1], 'im': [1]}, 'bounds': {'lower': [0]}}", "bounds need a real problem"},
    {"{'x0': [1], 'bounds': {'upper': [0, 1]}}", "bounds.upper has length 2"},
};

START_TEST(a_refusal_names_the_line_and_the_cause) {
    const char *content = double_quoted(refusals[_i].content);
    assert_contains(model_refusal("p.json", content, strlen(content)), refusals[_i].message);
}
END_TEST

START_TEST(pythons_infinity_in_a_bound_is_no_limit) {
    model python = good_model(
        "p.json", double_quoted("{'bounds': {'lower': [1, -Infinity], 'upper': [Infinity,2]}}"));
    model plain =
        good_model("p.json", double_quoted("{'bounds': {'lower': [1, null], 'upper': [null, 2]}}"));
    assert_same_model(&python, &plain);
    model_free(&python);
    model_free(&plain);
}
END_TEST

START_TEST(another_format_is_pointed_to_the_python_lines) {
    assert_contains(model_refusal("p.lp", "Minimize", 8), "\"From Python\" in docs/problems.md");
    assert_contains(get_file(source_path("docs/problems.md")), "\n## From Python\n");
}
END_TEST

START_TEST(the_limit_on_a_file_is_the_one_in_the_manual) {
    succeeded(RUN("truncate", "-s", text("%d", MODEL_MOST_BYTES + 1), "p.json"));
    assert_contains(CADMM("solve", "p.json").err, "larger than the limit of 999 MB");
    assert_contains(get_file(source_path("docs/problems.md")), "999 MB");
}
END_TEST

START_TEST(the_limits_are_named) {
    enum { DEPTH = 1000000 };
    char *deep = memset(allocate(DEPTH, 1), '[', DEPTH);
    assert_contains(model_refusal("p.json", deep, DEPTH), "limit on nesting");
    free(deep);

    text_stream wide;
    fputs("{\"x0\": [0", text_stream_open(&wide));
    for (int j = 0; j < MODEL_MOST_VARIABLES; j++) fputs(",0", wide.out);
    fputs("]}", wide.out);
    char *content = text_stream_close(&wide);
    assert_contains(model_refusal("p.json", content, strlen(content)), "the limit on n is 5000");
    free(content);
    assert_contains(model_refusal("p.txt", "{}", 2), "ends in .json, .qplib or .mat");
}
END_TEST

START_TEST(utf_16_with_crlf_is_the_same_problem) {
    char wide[4 * sizeof everything] = "\xff\xfe";
    size_t size = 2;
    for (const char *each = everything; *each; each++, size += 2) {
        if (*each == '\n') wide[(size += 2) - 2] = '\r';
        wide[size] = *each;
    }
    model clean = good_model("p.json", everything), saved;
    fault f;
    ck_assert(model_parse(&saved, "p.json", wide, size, OFF_DIAGONAL_AUTO, &f));
    assert_same_model(&clean, &saved);
    model_free(&clean);
    model_free(&saved);
}
END_TEST

static const char *written_back(const char *content, json_layout layout) {
    model parsed = good_model("p.json", content);
    cadmm_problem *problem = NULL;
    fault f;
    text_stream written;
    ck_assert(model_to_problem(&parsed, &problem, &f));
    ck_assert(write_json_problem(text_stream_open(&written), problem, &parsed, layout, &f));
    const char *whole = text("{%s}", text_stream_close(&written));
    free(written.text);
    cadmm_problem_free(problem);
    model_free(&parsed);
    return whole;
}

START_TEST(a_translated_problem_is_written_back_to_the_bit) {
    const char *content = _i == 0 ? everything : get_file(case_path("definite.json"));
    const char *dense = written_back(content, LAYOUT_DENSE);
    model first = good_model("p.json", content), second = good_model("p.json", dense);
    assert_same_model(&first, &second);
    ck_assert_str_eq(written_back(written_back(content, LAYOUT_COMPACT), LAYOUT_DENSE), dense);
    model_free(&first);
    model_free(&second);
}
END_TEST

START_TEST(random_damage_is_refused_or_read) {
    assert_survives_damage("p.json", everything, strlen(everything), 10000);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, a_model_has_the_value_that_its_file_states);
    tcase_add_test(tests, one_complex_array_makes_the_problem_complex);
    tcase_add_test(tests, a_matrix_that_is_hermitian_to_printed_digits_is_accepted);
    tcase_add_loop_test(tests, a_refusal_names_the_line_and_the_cause, 0, COUNT(refusals));
    tcase_add_test(tests, pythons_infinity_in_a_bound_is_no_limit);
    tcase_add_test(tests, another_format_is_pointed_to_the_python_lines);
    tcase_add_test(tests, the_limit_on_a_file_is_the_one_in_the_manual);
    tcase_add_test(tests, the_limits_are_named);
    tcase_add_test(tests, utf_16_with_crlf_is_the_same_problem);
    tcase_add_loop_test(tests, a_translated_problem_is_written_back_to_the_bit, 0, 2);
    tcase_add_test(tests, random_damage_is_refused_or_read);
    return "JSON problems";
}
