/* The versions of MATLAB's format, with whatever else a file may hold, and damage to them. */
#include "matlab_samples.h"

#include "problems/matlab_file.h"
#include "support/memory.h"

#include <errno.h>
#include <hdf5.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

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

static void write_struct(mat_t *file, const char *name, enum matio_compression compression) {
    const char *fields[] = {"title", "A0", "b0", "A", "b", "c", "x0"};
    matvar_t *all = Mat_VarCreateStruct(name, 2, (size_t[]){1, 1}, fields, COUNT(fields));
    Mat_VarSetStructFieldByIndex(
        all, 0, 0, Mat_VarCreate(NULL, MAT_C_CHAR, MAT_T_UINT8, 2, (size_t[]){1, 3}, "abc", 0));
    for (size_t k = 0; k < COUNT(sample); k++)
        Mat_VarSetStructFieldByIndex(all, k + 1, 0, make_array(sample[k]));
    ck_assert_int_eq(Mat_VarWrite(file, all, compression), 0);
    Mat_VarFree(all);
}

START_TEST(one_struct_may_hold_the_variables) {
    mat_t *file = Mat_CreateVer("p.mat", NULL, _i == 2 ? MAT_FT_MAT73 : MAT_FT_MAT5);
    write_variable(file, (variable){"c", {1, 1}, {5}});
    write_struct(file, "problem", _i == 1 ? MAT_COMPRESSION_ZLIB : MAT_COMPRESSION_NONE);
    Mat_Close(file);
    assert_reads_as("p.mat", sample_json);
    assert_contains(note_on("p.mat"), "no part of the problem: c (1×1), problem.title");
    bytes content = content_of("p.mat");
    if (_i < 2) assert_survives_damage("p.mat", content.data, content.size, 1000);
    free(content.data);

    file = Mat_Open("p.mat", MAT_ACC_RDWR);
    write_struct(file, "second", MAT_COMPRESSION_NONE);
    assert_contains(refusal(file), "p.mat: the structs problem and second each hold a problem");
}
END_TEST

/* The words of an array in a file of version 5, of a class that matio cannot read or write. */
#define FOREIGN(class, ...)                                                                        \
    { MAT_T_MATRIX, 56, MAT_T_UINT32, 8, class, 0, __VA_ARGS__ }
#define NAMED(letter) 1 << 16 | MAT_T_INT8, letter
#define ONE_BY_ONE MAT_T_INT32, 8, 1, 1

START_TEST(objects_function_handles_and_long_names_are_passed_over) {
    const uint32_t foreign[][16] = {FOREIGN(MAT_C_OPAQUE, NAMED('t'), NAMED('M'), NAMED('C')),
                                    FOREIGN(MAT_C_OBJECT, ONE_BY_ONE, NAMED('o'), NAMED('C')),
                                    FOREIGN(MAT_C_FUNCTION, ONE_BY_ONE, NAMED('f'), 99, 99)};
    Mat_Close(begin_sample(MAT_FT_MAT5, (variable){text("z%0100d", 0), {1, 1}, {1}}));
    bytes plain = content_of("p.mat");
    FILE *out = fopen("p.mat", "wb");
    fwrite(plain.data, MATLAB_HEADER_BYTES, 1, out);
    fwrite(foreign, sizeof foreign, 1, out);
    fwrite(plain.data + MATLAB_HEADER_BYTES, plain.size - MATLAB_HEADER_BYTES, 1, out);
    fclose(out);
    free(plain.data);
    assert_reads_as("p.mat", sample_json);
    assert_contains(note_on("p.mat"), "no part of the problem: t, o, f, z000");
}
END_TEST

/* With no zero after the text, as hdf5storage writes it. */
static void set_class(hid_t file, const char *name, const char *class) {
    hid_t object = H5Oopen(file, name, H5P_DEFAULT), space = H5Screate(H5S_SCALAR);
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(class));
    H5Tset_strpad(type, H5T_STR_NULLPAD);
    if (H5Aexists(object, "MATLAB_class") > 0) H5Adelete(object, "MATLAB_class");
    hid_t attribute = H5Acreate2(object, "MATLAB_class", type, space, H5P_DEFAULT, H5P_DEFAULT);
    ck_assert_int_ge(H5Awrite(attribute, type, class), 0);
    H5Aclose(attribute);
    H5Tclose(type);
    H5Sclose(space);
    H5Oclose(object);
}

START_TEST(version_7_3_is_read_from_hdf5storage_and_beside_a_function_handle) {
    Mat_Close(begin_sample(MAT_FT_MAT73, sample[0]));
    hid_t file = H5Fopen("p.mat", H5F_ACC_RDWR, H5P_DEFAULT);
    for (size_t k = 0; k < COUNT(sample); k++) set_class(file, sample[k].name, "double");
    H5Gclose(H5Gcreate2(file, "anonymous", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    set_class(file, "anonymous", "function_handle");
    H5Fclose(file);
    assert_reads_as("p.mat", sample_json);
    assert_contains(note_on("p.mat"), "no part of the problem: anonymous");
}
END_TEST

START_TEST(files_that_matlab_wrote_with_objects_hold_the_ball) {
    const char *path =
        instance_path(_i ? "matlab/with-objects.mat" : "matlab/with-function-handles.mat");
    if (path)
        assert_reads_as(path, double_quoted("{'objective': {'A': [[-4, 0], [0, 1]]}, "
                                            "'constraints': [{'A': [[1, 0], [0, 1]], 'c': 1}]}"));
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

/* From here on, flock fails in this process and its children as it does on some network disks. */
static bool make_flock_fail(void) {
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_flock, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOLCK),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){COUNT(steps), steps}) ==
               0;
}

START_TEST(version_7_3_is_read_where_files_cannot_be_locked) {
    Mat_Close(begin_sample(MAT_FT_MAT73, sample[0]));
    if (!make_flock_fail()) {
        skip_test("this system cannot make flock fail");
        return;
    }
    setenv("HDF5_USE_FILE_LOCKING", "TRUE", true);
    put_file("p.ini", "[problem]\nfile = p.mat\n");
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    ck_assert_int_lt(H5Fopen("p.mat", H5F_ACC_RDONLY, H5P_DEFAULT), 0);
    succeeded(CADMM("run", "p.ini", "--dry-run"));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, both_cases_hold_the_problem_of_the_json_file, 0, COUNT(cases));
    tcase_add_loop_test(tests, versions_5_and_7_3_are_read, 0, 2);
    tcase_add_loop_test(tests, one_struct_may_hold_the_variables, 0, 3);
    tcase_add_test(tests, objects_function_handles_and_long_names_are_passed_over);
    tcase_add_test(tests, version_7_3_is_read_from_hdf5storage_and_beside_a_function_handle);
    tcase_add_loop_test(tests, files_that_matlab_wrote_with_objects_hold_the_ball, 0, 2);
    tcase_add_test(tests, a_sparse_matrix_keeps_to_its_size_and_to_the_limit);
    tcase_add_test(tests, a_size_that_the_file_cannot_hold_is_refused);
    tcase_add_loop_test(tests, a_file_that_is_cut_short_is_refused, 0, COUNT(cases));
    tcase_add_loop_test(tests, random_damage_is_refused_or_read, 0, COUNT(cases));
    tcase_add_test(tests, version_7_3_is_read_where_files_cannot_be_locked);
    return "MATLAB files";
}
