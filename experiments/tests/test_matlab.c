/* The variables of a MATLAB file, and what they mean. */
#include "matlab_samples.h"

#include "support/memory.h"

#include <math.h>
#include <string.h>

START_TEST(a_sparse_matrix_is_read_in_both_versions) {
    mat_sparse_t A0 = {4, (mat_uint32_t[]){0, 1, 0, 1}, 4, (mat_uint32_t[]){0, 2, 4}, 3,
                       4, (double[]){1, 2, 2, 3}};
    mat_t *file = begin_sample(_i ? MAT_FT_MAT73 : MAT_FT_MAT5, (variable){.name = "A0"});
    write_and_free(file, Mat_VarCreate("A0", MAT_C_SPARSE, MAT_T_DOUBLE, 2, (size_t[]){2, 2}, &A0,
                                       MAT_F_DONT_COPY_DATA));
    Mat_Close(file);
    assert_reads_as("p.mat", sample_json);
}
END_TEST

START_TEST(whole_number_classes_are_read) {
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){.name = "x0"});
    write_and_free(file, Mat_VarCreate("x0", MAT_C_INT16, MAT_T_INT16, 2, (size_t[]){1, 2},
                                       (int16_t[]){1, -1}, 0));
    Mat_Close(file);
    assert_reads_as("p.mat", sample_json);
}
END_TEST

START_TEST(an_empty_array_is_zero_and_a_stray_variable_is_mentioned) {
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){"A0", {0, 1}, {0}});
    write_variable(file, (variable){"X0", {1, 1}, {1}});
    Mat_Close(file);
    model parsed = good_model_file("p.mat");
    ck_assert_double_eq(model_objective(&parsed, (double[]){1, 1}), -18);
    assert_contains(model_reading_note(&parsed), "no part of the problem: X0 (1×1)");
    model_free(&parsed);
}
END_TEST

START_TEST(a_square_b_gets_a_warning_unless_its_rows_are_its_columns) {
    Mat_Close(begin_sample(MAT_FT_MAT5, sample[0]));
    assert_contains(note_on("p.mat"), "b is square, and its columns were taken");
    assert_contains(note_on("p.mat"), "save b as m cells");
    Mat_Close(begin_sample(MAT_FT_MAT5, (variable){"b", {2, 2}, {1, 7, 7, 8}}));
    ck_assert_str_eq(note_on("p.mat"), "");
}
END_TEST

START_TEST(lb_and_ub_are_bounds) {
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){"lb", {1, 2}, {0, -INFINITY}});
    if (_i) write_variable(file, (variable){"ub", {2, 1}, {INFINITY, 3}});
    Mat_Close(file);
    assert_reads_as("p.mat", text("{\"bounds\": {\"lower\": [0, null], \"upper\": [null, %s]}, %s",
                                  _i ? "3" : "null", sample_json + 1));
}
END_TEST

START_TEST(one_number_bounds_every_entry_and_an_empty_array_none) {
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){"lb", {1, 1}, {-2 * _i}});
    write_variable(file, (variable){"ub", {0, 1}, {0}});
    Mat_Close(file);
    assert_reads_as(
        "p.mat", text("{\"bounds\": {\"lower\": [%d, %d]}, %s", -2 * _i, -2 * _i, sample_json + 1));
    assert_contains(note_on("p.mat"), "lb is one number, and was taken to bound every entry");
}
END_TEST

static const struct {
    variable bound;
    const char *reason;
} unusable_bounds[] = {
    {{"lb", {1, 3}, {0}}, "lb is 1×3, but must be one number or a vector of n = 2"},
    {{"ub", {2, 2}, {0}}, "ub is 2×2, but"},
    {{"lb", {1, 2}, {0, INFINITY}}, "lb has Inf at (1,2); no limit is -Inf"},
    {{"ub", {2, 1}, {NAN, 0}}, "ub has NaN at (1,1); no limit is Inf"}};

static void assert_set_aside(const char *json, const char *reason) {
    assert_reads_as("p.mat", json);
    assert_contains(note_on("p.mat"), text("IGNORED, so x may lie outside it: %s", reason));
}

START_TEST(a_bound_with_no_clear_meaning_is_set_aside) {
    Mat_Close(begin_sample(MAT_FT_MAT5, unusable_bounds[_i].bound));
    assert_set_aside(sample_json, unusable_bounds[_i].reason);
}
END_TEST

START_TEST(a_bound_that_is_text_or_complex_is_set_aside_and_x_stays_real) {
    mat_t *file = begin_sample(_i ? MAT_FT_MAT73 : MAT_FT_MAT5, sample[0]);
    write_and_free(file, make_text("lb", "abc"));
    write_and_free(file, make_complex_pair("ub"));
    Mat_Close(file);
    assert_set_aside(sample_json, "lb must be a numeric array");
    assert_set_aside(sample_json, "ub must be real, and entry 2 is not");
}
END_TEST

START_TEST(a_complex_problem_runs_and_is_exported_without_its_bounds) {
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){.name = "x0"});
    write_and_free(file, make_complex_pair("x0"));
    write_variable(file, (variable){"lb", {1, 2}, {0}});
    Mat_Close(file);
    put_file("p.ini", "[problem]\nfile = p.mat\n[solver]\nmax_iterations = 3\n");
    assert_contains(succeeded(CADMM("run", "p.ini", "--no-plots")).err,
                    "IGNORED, so x may lie outside it: lb needs a real problem");
    ck_assert_ptr_null(strstr(succeeded(CADMM("export", "1")).out, "\"bounds\""));
}
END_TEST

START_TEST(empty_text_is_an_empty_array) {
    mat_t *file = begin_sample(_i ? MAT_FT_MAT73 : MAT_FT_MAT5, (variable){.name = "b0"});
    write_and_free(file, make_text("b0", ""));
    Mat_Close(file);
    model parsed = good_model_file("p.mat");
    ck_assert_double_eq(model_objective(&parsed, (double[]){1, 1}), 8);
    model_free(&parsed);
}
END_TEST

START_TEST(cells_in_place_of_a_vector_are_refused_with_the_cure) {
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){.name = "b0"});
    matvar_t *cells[] = {make_array((variable){NULL, {1, 1}, {4}})};
    write_and_free(file,
                   Mat_VarCreate("b0", MAT_C_CELL, MAT_T_CELL, 2, (size_t[]){1, 1}, cells, 0));
    assert_contains(refusal(file), "b0 must be a numeric array, not cells; in Python");
}
END_TEST

/* A run of the file without lb stands in for one that an earlier version made with it. */
START_TEST(a_stored_run_that_did_not_know_a_variable_is_exported_without_it) {
    Mat_Close(begin_sample(MAT_FT_MAT5, sample[0]));
    put_file("p.ini", "[problem]\nfile = p.mat\n[solver]\nmax_iterations = 3\n");
    succeeded(CADMM("run", "p.ini", "--no-plots"));
    const char *before = succeeded(CADMM("export", "1")).out;
    mat_t *file = begin_sample(MAT_FT_MAT5, sample[0]);
    write_and_free(file, make_array((variable){"lb", {1, 2}, {0}}));
    Mat_Close(file);
    const char *hex = RUN("sh", "-c", "od -An -v -tx1 p.mat | tr -d ' \n'").out;
    ASK(text("UPDATE stored_files SET content = x'%s'", hex));
    outcome after = succeeded(CADMM("export", "1"));
    ck_assert_str_eq(after.out, before);
    assert_contains(after.err, "did not read the file's lb and ub");
}
END_TEST

/* Three constraints on two variables, or one. */
START_TEST(numpy_order_is_read_where_the_shapes_tell) {
    const variable three[] = {{"A", {3, 2, 2}, {1, 4, 7, 2, 5, 8, 2, 5, 8, 3, 6, 9}},
                              {"b", {3, 2}, {1, 3, 5, 2, 4, 6}},
                              {"c", {1, 3}, {1, 2, 3}}};
    const variable one[] = {
        {"A", {1, 2, 2}, {1, 2, 2, 3}}, {"b", {1, 2}, {1, 2}}, {"c", {1, 1}, {1}}};
    mat_t *file = Mat_CreateVer("p.mat", NULL, MAT_FT_MAT5);
    for (size_t k = 0; k < 2; k++) write_variable(file, sample[k]);
    for (size_t k = 0; k < 3; k++) write_variable(file, _i ? three[k] : one[k]);
    Mat_Close(file);
    const char *more = ", {'A': [[4, 5], [5, 6]], 'b': [3, 4], 'c': 2}, "
                       "{'A': [[7, 8], [8, 9]], 'b': [5, 6], 'c': 3}";
    assert_reads_as("p.mat", double_quoted(text(
                                 "{'objective': {'A': [[1, 2], [2, 3]], 'b': [4, 5]}, "
                                 "'constraints': [{'A': [[1, 2], [2, 3]], 'b': [1, 2], 'c': 1}%s]}",
                                 _i ? more : "")));
    ck_assert_str_eq(note_on("p.mat"), "");
}
END_TEST

static const struct {
    variable change;
    const char *message;
} refusals[] = {{{.name = "A0"}, "p.mat: the variable A0 is missing"},
                {{.name = "c"}, "It holds A0 (2×2), b0 (1×2), A (2×2×2), b (2×2), x0 (2×1)"},
                {{"A", {2, 2, 2}, {1, 0, 0, 6, 0, 6, 1, 0}}, "as A.transpose(1, 2, 0)"},
                {{"A0", {2, 3}, {0}}, "p.mat: A0 must be square, not 2×3"},
                {{"A0", {2, 2}, {1, 2, 3, 4}}, "p.mat: A0 is not Hermitian: entry ("},
                {{"A", {2, 2, 2}, {0, 0, 0, 0, 1, 2, 3, 4}}, "p.mat: A(:,:,2) is not Hermitian"},
                {{"A", {1, 2, 2}, {0}}, "not 1×2; stack matrices as n×n×m"},
                {{"A", {2, 2}, {0}}, "A has 1 matrix, but c has 2 entries"},
                {{"c", {1, 1}, {0}}, "A has 2 matrices, but c has 1 entry"},
                {{"b0", {3, 1}, {0}}, "p.mat: b0 has size 3, but A0 has size 2"},
                {{"b", {2, 3}, {0}}, "p.mat: b has 3 columns, but c has 2 entries"},
                {{"c", {2, 1}, {1, INFINITY}}, "p.mat: c has NaN or Inf at (2,1)"},
                {{"x0", {2, 2}, {0}}, "p.mat: x0 must be a vector, not 2×2"}};

START_TEST(a_refusal_names_the_variable_and_the_cause) {
    assert_contains(refusal(begin_sample(MAT_FT_MAT5, refusals[_i].change)), refusals[_i].message);
}
END_TEST

START_TEST(text_is_refused_as_such_whatever_its_size) {
    const char *name = sample[_i].name;
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){.name = name});
    write_and_free(file, make_text(name, "abc"));
    assert_contains(refusal(file), text("p.mat: %s must be a numeric array", name));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_sparse_matrix_is_read_in_both_versions, 0, 2);
    tcase_add_test(tests, whole_number_classes_are_read);
    tcase_add_test(tests, an_empty_array_is_zero_and_a_stray_variable_is_mentioned);
    tcase_add_test(tests, a_square_b_gets_a_warning_unless_its_rows_are_its_columns);
    tcase_add_loop_test(tests, lb_and_ub_are_bounds, 0, 2);
    tcase_add_loop_test(tests, one_number_bounds_every_entry_and_an_empty_array_none, 0, 2);
    tcase_add_loop_test(tests, a_bound_with_no_clear_meaning_is_set_aside, 0,
                        COUNT(unusable_bounds));
    tcase_add_loop_test(tests, a_bound_that_is_text_or_complex_is_set_aside_and_x_stays_real, 0, 2);
    tcase_add_test(tests, a_complex_problem_runs_and_is_exported_without_its_bounds);
    tcase_add_loop_test(tests, empty_text_is_an_empty_array, 0, 2);
    tcase_add_test(tests, cells_in_place_of_a_vector_are_refused_with_the_cure);
    tcase_add_test(tests, a_stored_run_that_did_not_know_a_variable_is_exported_without_it);
    tcase_add_loop_test(tests, numpy_order_is_read_where_the_shapes_tell, 0, 2);
    tcase_add_loop_test(tests, a_refusal_names_the_variable_and_the_cause, 0, COUNT(refusals));
    tcase_add_loop_test(tests, text_is_refused_as_such_whatever_its_size, 0, COUNT(sample));
    return "MATLAB problems";
}
