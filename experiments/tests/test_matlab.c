#include "models.h"

#include "support/memory.h"
#include "support/text.h"

#include <math.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    size_t dims[3]; /* none at all leaves the variable out; {0, 1} is empty */
    double values[8];
} variable;

static const variable sample[] = {{"A0", {2, 2}, {1, 2, 2, 3}},
                                  {"b0", {1, 2}, {4, 5}},
                                  {"A", {2, 2, 2}, {1, 0, 0, 1, 0, 6, 6, 0}},
                                  {"b", {2, 2}, {0, 0, 7, 8}},
                                  {"c", {2, 1}, {9, 0}},
                                  {"x0", {2, 1}, {1, -1}}};

static const char sample_json[] =
    "{\"objective\": {\"A\": [[1, 2], [2, 3]], \"b\": [4, 5]}, \"x0\": [1, -1], \"constraints\": ["
    "{\"A\": [[1, 0], [0, 1]], \"c\": 9}, {\"A\": [[0, 6], [6, 0]], \"b\": [7, 8], \"c\": 0}]}";

static void write_and_free(mat_t *file, matvar_t *made) {
    ck_assert_int_eq(Mat_VarWrite(file, made, MAT_COMPRESSION_NONE), 0);
    Mat_VarFree(made);
}

static void write_variable(mat_t *file, variable v) {
    if (v.dims[1] > 0)
        write_and_free(file, Mat_VarCreate(v.name, MAT_C_DOUBLE, MAT_T_DOUBLE, v.dims[2] ? 3 : 2,
                                           v.dims, v.values, 0));
}

/* Starts p.mat: the sample, with `change` in place of its namesake. */
static mat_t *begin_sample(enum mat_ft version, variable change) {
    mat_t *file = Mat_CreateVer("p.mat", NULL, version);
    ck_assert_ptr_nonnull(file);
    for (size_t k = 0; k < COUNT(sample); k++)
        if (strcmp(sample[k].name, change.name) != 0) write_variable(file, sample[k]);
    write_variable(file, change);
    return file;
}

static bytes content_of(const char *path) {
    bytes content;
    fault f;
    ck_assert(read_bytes(path, MODEL_MOST_BYTES, &content, &f));
    return content;
}

static const char *refusal(mat_t *file) {
    Mat_Close(file);
    bytes content = content_of("p.mat");
    const char *message = model_refusal("p.mat", content.data, content.size);
    free(content.data);
    return message;
}

static void assert_reads_as(const char *path, const char *json) {
    model expected = good_model("p.json", json), parsed = good_model_file(path);
    assert_same_model(&parsed, &expected);
    model_free(&parsed);
    model_free(&expected);
}

static const char *const cases[] = {"definite.array.mat", "definite.cell.mat"};

START_TEST(both_cases_hold_the_problem_of_the_json_file) {
    assert_reads_as(case_path(cases[_i]), get_file(case_path("definite.json")));
}
END_TEST

START_TEST(versions_5_and_7_3_are_read) {
    Mat_Close(begin_sample(_i ? MAT_FT_MAT73 : MAT_FT_MAT5, sample[0]));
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
    assert_contains(model_reading_note(&parsed), "X0");
    model_free(&parsed);
}
END_TEST

static const struct {
    variable change;
    const char *message;
} refusals[] = {{{.name = "A0"}, "p.mat: the variable A0 is missing"},
                {{.name = "c"}, "p.mat: the variable c is missing"},
                {{"A0", {2, 3}, {0}}, "p.mat: A0 must be square, not 2×3"},
                {{"A0", {2, 2}, {1, 2, 3, 4}}, "p.mat: A0 is not Hermitian: entry ("},
                {{"A", {2, 2, 2}, {0, 0, 0, 0, 1, 2, 3, 4}}, "p.mat: A(:,:,2) is not Hermitian"},
                {{"A", {1, 2, 2}, {0}}, "not 1×2; stack matrices as n×n×m"},
                {{"A", {2, 2}, {0}}, "array of 1 matrices, not 2"},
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
    write_and_free(file,
                   Mat_VarCreate(name, MAT_C_CHAR, MAT_T_UINT8, 2, (size_t[]){1, 3}, "abc", 0));
    assert_contains(refusal(file), text("p.mat: %s must be a numeric array", name));
}
END_TEST

static const char *sparse_refusal(size_t n, mat_uint32_t row) {
    mat_uint32_t *starts = allocate(n + 1, sizeof *starts);
    starts[n] = 1;
    mat_sparse_t one = {1, &row, 1, starts, n + 1, 1, (double[]){1}};
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){.name = "A0"});
    write_and_free(file, Mat_VarCreate("A0", MAT_C_SPARSE, MAT_T_DOUBLE, 2, (size_t[]){n, n}, &one,
                                       MAT_F_DONT_COPY_DATA));
    free(starts);
    return refusal(file);
}

START_TEST(a_sparse_matrix_keeps_to_its_size_and_to_the_limit) {
    assert_contains(sparse_refusal(2, 2), "A0 is a damaged sparse matrix: row 3");
    assert_contains(sparse_refusal(5001, 0), "A0 has size 5001; the limit on n is 5000");
}
END_TEST

START_TEST(a_size_that_the_file_cannot_hold_is_refused) {
    enum { FIRST_DIMENSION_AT = 160 }; /* the header, the array's tag and flags, and one more tag */
    Mat_Close(begin_sample(MAT_FT_MAT5, sample[1]));
    bytes content = content_of("p.mat");
    memcpy(content.data + FIRST_DIMENSION_AT, (int32_t[]){4000, 4000}, 2 * sizeof(int32_t));
    assert_contains(model_refusal("p.mat", content.data, content.size),
                    "p.mat: A0, at byte 128, does not hold the data that it declares");
    free(content.data);
    assert_contains(model_refusal("p.mat", "# Created by Octave", 19), "save it with -v7");
}
END_TEST

/* An odd length never falls between two variables of a plain file, nor here of a compressed one. */
START_TEST(a_file_that_is_cut_short_is_refused) {
    bytes content = content_of(case_path(cases[_i]));
    for (size_t size = 1; size < content.size; size += 38)
        assert_contains(model_refusal("p.mat", content.data, size), "p.mat: ");
    free(content.data);
}
END_TEST

START_TEST(random_damage_is_refused_or_read) {
    bytes content = content_of(case_path(cases[_i]));
    assert_survives_damage("p.mat", content.data, content.size, 1000);
    free(content.data);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, both_cases_hold_the_problem_of_the_json_file, 0, COUNT(cases));
    tcase_add_loop_test(tests, versions_5_and_7_3_are_read, 0, 2);
    tcase_add_test(tests, whole_number_classes_are_read);
    tcase_add_test(tests, an_empty_array_is_zero_and_a_stray_variable_is_mentioned);
    tcase_add_loop_test(tests, a_refusal_names_the_variable_and_the_cause, 0, COUNT(refusals));
    tcase_add_loop_test(tests, text_is_refused_as_such_whatever_its_size, 0, COUNT(sample));
    tcase_add_test(tests, a_sparse_matrix_keeps_to_its_size_and_to_the_limit);
    tcase_add_test(tests, a_size_that_the_file_cannot_hold_is_refused);
    tcase_add_loop_test(tests, a_file_that_is_cut_short_is_refused, 0, COUNT(cases));
    tcase_add_loop_test(tests, random_damage_is_refused_or_read, 0, COUNT(cases));
    return "MATLAB problems";
}
