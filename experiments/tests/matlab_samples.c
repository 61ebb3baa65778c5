#include "matlab_samples.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

const variable sample[] = {{"A0", {2, 2}, {1, 2, 2, 3}},
                           {"b0", {1, 2}, {4, 5}},
                           {"A", {2, 2, 2}, {1, 0, 0, 1, 0, 6, 6, 0}},
                           {"b", {2, 2}, {0, 0, 7, 8}},
                           {"c", {2, 1}, {9, 0}},
                           {"x0", {2, 1}, {1, -1}}};

const char sample_json[] =
    "{\"objective\": {\"A\": [[1, 2], [2, 3]], \"b\": [4, 5]}, \"x0\": [1, -1], \"constraints\": ["
    "{\"A\": [[1, 0], [0, 1]], \"c\": 9}, {\"A\": [[0, 6], [6, 0]], \"b\": [7, 8], \"c\": 0}]}";

void write_and_free(mat_t *file, matvar_t *made) {
    ck_assert_int_eq(Mat_VarWrite(file, made, MAT_COMPRESSION_NONE), 0);
    Mat_VarFree(made);
}

matvar_t *make_array(variable v) {
    return Mat_VarCreate(v.name, MAT_C_DOUBLE, MAT_T_DOUBLE, v.dims[2] ? 3 : 2, v.dims, v.values,
                         0);
}

void write_variable(mat_t *file, variable v) {
    if (v.dims[1] > 0) write_and_free(file, make_array(v));
}

mat_t *begin_sample(enum mat_ft version, variable change) {
    mat_t *file = Mat_CreateVer("p.mat", NULL, version);
    ck_assert_ptr_nonnull(file);
    for (size_t k = 0; k < COUNT(sample); k++)
        if (strcmp(sample[k].name, change.name) != 0) write_variable(file, sample[k]);
    write_variable(file, change);
    return file;
}

bytes content_of(const char *path) {
    bytes content;
    fault f;
    ck_assert(read_bytes(path, MODEL_MOST_BYTES, &content, &f));
    return content;
}

const char *refusal(mat_t *file) {
    Mat_Close(file);
    bytes content = content_of("p.mat");
    const char *message = model_refusal("p.mat", content.data, content.size);
    free(content.data);
    return message;
}

void assert_reads_as(const char *path, const char *json) {
    model expected = good_model("p.json", json), parsed = good_model_file(path);
    assert_same_model(&parsed, &expected);
    model_free(&parsed);
    model_free(&expected);
}

const char *note_on(const char *path) {
    model parsed = good_model_file(path);
    const char *note = text("%s", parsed.note ? parsed.note : "");
    model_free(&parsed);
    return note;
}

matvar_t *make_text(const char *name, const char *content) {
    return Mat_VarCreate(name, MAT_C_CHAR, MAT_T_UINT8, 2, (size_t[]){1, strlen(content)},
                         (void *)content, 0);
}

matvar_t *make_complex_pair(const char *name) {
    mat_complex_split_t parts = {(double[]){1, -1}, (double[]){0, 2}};
    return Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, (size_t[]){2, 1}, &parts,
                         MAT_F_COMPLEX);
}
