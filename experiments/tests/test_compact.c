/* Rank-one terms, sparse arrays and parameters, in JSON and MATLAB and from `export --compact`. */
#include "matlab_samples.h"

#include "problems/form.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static model json_model(const char *content) {
    return good_model("p.json", double_quoted(content));
}

static const char compact[] =
    "{'n': 3, 'parameters': {'snr': 10, 'channel': 'flat'},\n"
    " 'objective': {'A': {'row': [2, 0, 1, 0, 2, 0], 'column': [0, 2, 1, 0, 2, 0],\n"
    "                     'value': {'re': [1, 1, 5, 3, 6, 1], 'im': [-2, 2, 0, 0, 0, 0]}},\n"
    "               'b': {'row': [1], 'value': [7]}},\n"
    " 'constraints': [{'a': {'re': [1, 0, 2], 'im': [0, 1, 0]}, 'sense': '>=', 'c': 100}]}";

START_TEST(sparse_entries_add_up_in_any_order) {
    model sparse = json_model(compact);
    model dense = json_model("{'parameters': {'snr': 10, 'channel': 'flat'}, 'objective': {"
                             "'A': {'re': [[4, 0, 1], [0, 5, 0], [1, 0, 6]],"
                             "      'im': [[0, 0, 2], [0, 0, 0], [-2, 0, 0]]}, 'b': [0, 7, 0]},"
                             "'constraints': [{'sense': '>=', 'c': 100, 'a': {'row': [2, 1, 0],"
                             "                 'value': {'re': [2, 0, 1], 'im': [0, 1, 0]}}}]}");
    assert_same_model(&sparse, &dense);
    model_free(&sparse);
    model_free(&dense);
}
END_TEST

/* At x = (1 + i, 2, 3i), aᴴx = 1 + i − 2i + 6i, whose square is 26. */
START_TEST(a_stands_for_a_times_its_conjugate) {
    const double x[] = {1, 1, 2, 0, 0, 3};
    model row = json_model(compact);
    model objective = json_model("{'objective': {'a': {'re': [1, 0, 2], 'im': [0, 1, 0]}}}");
    ck_assert_double_eq(model_violation(&row, x), 100 - 26);
    ck_assert_double_eq(model_objective(&objective, x), 26);
    model_free(&row);
    model_free(&objective);
}
END_TEST

START_TEST(a_rank_one_term_is_evaluated_through_cancellation) {
    model parsed = json_model("{'constraints': [{'a': [1, 1, 1], 'c': 0}]}");
    ck_assert_double_eq(model_violation(&parsed, (double[]){1e17, 3, -1e17}), 9);
    model_free(&parsed);
}
END_TEST

START_TEST(any_dense_array_gives_n_to_a_sparse_one_before_it) {
    const char *const later[] = {
        "'x0': [0, 0, 0]", "'bounds': {'upper': [1, 1, 1]}",
        "'constraints': [{'c': 1}, {'c': 1, 'a': {'re': [1, 0, 0], 'im': [0, 0, 0]}}]"};
    for (size_t k = 0; k < COUNT(later); k++) {
        model parsed =
            json_model(text("{'objective': {'b': {'row': [2], 'value': [1]}}, %s}", later[k]));
        ck_assert_uint_eq(parsed.n, 3);
        model_free(&parsed);
    }
}
END_TEST

#define SPARSE(rows, columns, values)                                                              \
    "{'n': 2, 'objective':\n{'A': {'row': " rows ", 'column': " columns ", 'value': " values "}}}"

static const struct {
    const char *content, *message;
} refusals[] = {
    {SPARSE("[0, 2]", "[0, 1]", "[1, 1]"), "p.json:2: objective.A.row[1] is 2, but an index is a "
                                           "whole number from 0 to n − 1, and n is 2"},
    {SPARSE("[0]", "[-1]", "[1]"), "objective.A.column[0] is -1, but"},
    {SPARSE("[0.5]", "[0]", "[1]"), "objective.A.row[0] is 0.5, but"},
    {SPARSE("[0, 1, 1]", "[0, 0, 1]", "[1, 1e-9, 1]"),
     "p.json:2: objective.A has only one triangle; a sparse matrix lists both"},
    {SPARSE("[0, 1]", "[1, 0]", "[1, 2]"), "entry [0][1] must be the conjugate of [1][0]"},
    {SPARSE("[0, 1]", "[0]", "[1, 2]"), "column has length 1, but row has length 2"},
    {SPARSE("[0]", "[0]", "{'re': [1], 'im': []}"), "value.im has length 0"},
    {SPARSE("[0, 0]", "[0, 0]", "[1e308, 1e308]"), "whose sum overflows"},
    {"{'n': 2, 'x0': {'row': [0], 'column': [0], 'value': [1]}}", "x0.column is an unknown key"},
    {"{'n': 2, 'objective': {'A': {'row': [0], 'value': [1]}}}", "objective.A.column is missing"},
    {"{'x0': {'row': [0], 'value': [1]}}", "no array shows the number of variables; give \"n\""},
    {"{'n': 2, 'x0': [1]}", "x0 has length 1, but n is 2"},
    {"{'n': 5001}", "n must be a whole number from 1 to 5000"},
    {"{'constraints': [{'A': [[1]], 'a': [1], 'c': 1}]}", "constraints[0] has both A and a"},
    {"{'constraints': [{'a': [1e200], 'c': 1}]}", "constraints[0].a is so large"},
    {"{'n': 1, 'parameters': {'snr': [1]}}", "parameters.snr must be a number or a string"},
    {"{'n': 1, 'parameters': {'snr': Infinity}}", "parameters.snr is infinite"}};

START_TEST(a_refusal_names_the_line_and_the_cause) {
    const char *content = double_quoted(refusals[_i].content);
    assert_contains(model_refusal("p.json", content, strlen(content)), refusals[_i].message);
}
END_TEST

START_TEST(folding_agrees_with_the_library_on_what_is_hermitian) {
    enum { N = 4, CASES = 2000 };
    unsigned short state[3] = {4, 5, 6};
    int accepted = 0;
    for (int k = 0; k < CASES; k++) {
        double A[N][N][2] = {0};
        for (int i = 0; i < N; i++)
            for (int j = 0; j <= i; j++)
                if (nrand48(state) % 2) A[i][j][0] = A[j][i][0] = pow(10, -9 * erand48(state));
        long row = nrand48(state) % N, column = nrand48(state) % N, part = nrand48(state) % 2;
        A[row][column][part] += pow(10, -18 * erand48(state));
        model_array sparse = {0};
        for (int i = 0; i < N; i++)
            for (int j = 0; j < N; j++) array_append(&sparse, i, j, A[i][j][0], A[i][j][1]);
        size_t i = 0, j = 0;
        bool hermitian = cadmm_is_hermitian(N, CADMM_COMPLEX, &A[0][0][0], NULL, NULL);
        ck_assert(array_fold_hermitian(&sparse, N, &i, &j) == hermitian);
        accepted += hermitian;
        free(sparse.entries);
    }
    ck_assert(accepted > CASES / 4 && accepted < 3 * CASES / 4);
}
END_TEST

START_TEST(random_damage_is_refused_or_read) {
    const char *content = double_quoted(compact);
    assert_survives_damage("p.json", content, strlen(content), 3000);
}
END_TEST

/* ---- MATLAB -------------------------------------------------------------------------------- */

static const variable rank_one[] = {
    {"A0", {2, 2}, {1, 0, 0, 1}}, {"a", {2, 3}, {1, 2, 3, 4, 5, 6}}, {"c", {3, 1}, {7, 8, 9}}};

static const char *rank_one_json(const char *middle_sense, const char *more) {
    return double_quoted(text("{%s 'objective': {'A': [[1, 0], [0, 1]]}, 'constraints': ["
                              "{'a': [1, 2], 'c': 7, 'sense': '>='}, "
                              "{'a': [3, 4], 'c': 8, 'sense': '%s'}, "
                              "{'a': [5, 6], 'c': 9, 'sense': '>='}]}",
                              more, middle_sense));
}

static mat_t *begin_rank_one(enum mat_ft version) {
    mat_t *file = Mat_CreateVer("p.mat", NULL, version);
    for (size_t k = 0; k < COUNT(rank_one); k++) write_variable(file, rank_one[k]);
    return file;
}

START_TEST(a_and_cells_of_senses_need_no_other_arrays) {
    mat_t *file = begin_rank_one(_i ? MAT_FT_MAT73 : MAT_FT_MAT5);
    matvar_t *senses[] = {make_text(NULL, ">="), make_text(NULL, "=="), make_text(NULL, ">=")};
    write_and_free(file,
                   Mat_VarCreate("sense", MAT_C_CELL, MAT_T_CELL, 2, (size_t[]){1, 3}, senses, 0));
    Mat_Close(file);
    assert_reads_as("p.mat", rank_one_json("==", ""));
    ck_assert_str_eq(note_on("p.mat"), "");
}
END_TEST

static matvar_t *make_struct(const char *name, matvar_t *const *values, unsigned count) {
    const char *names[8] = {0};
    for (size_t k = 0; k < count; k++) names[k] = values[k]->name;
    matvar_t *all = Mat_VarCreateStruct(name, 2, (size_t[]){1, 1}, names, count);
    for (size_t k = 0; k < count; k++) Mat_VarSetStructFieldByIndex(all, k, 0, values[k]);
    return all;
}

/* The parameter c has the name of a variable. */
START_TEST(parameters_are_a_struct_in_the_file_or_in_its_one_struct) {
    enum { FIELDS = 3, VARIABLES = 5 };
    matvar_t *fields[FIELDS] = {make_array((variable){"c", {1, 1}, {2.5}}),
                                make_text("channel", "flat"),
                                make_array((variable){"gains", {1, 2}, {1, 2}})};
    matvar_t *variables[VARIABLES] = {make_array(rank_one[0]), make_array(rank_one[1]),
                                      make_array(rank_one[2]), make_text("sense", ">="),
                                      make_struct("parameters", fields, FIELDS)};
    mat_t *file = Mat_CreateVer("p.mat", NULL, _i % 2 ? MAT_FT_MAT73 : MAT_FT_MAT5);
    for (size_t k = 0; _i < 2 && k < VARIABLES; k++) write_and_free(file, variables[k]);
    if (_i >= 2) write_and_free(file, make_struct("problem", variables, VARIABLES));
    Mat_Close(file);
    assert_reads_as("p.mat", rank_one_json(">=", "'parameters': {'c': 2.5, 'channel': 'flat'},"));
    ck_assert_str_eq(note_on("p.mat"), "a parameter is IGNORED: gains must be one finite real "
                                       "number, or one row of text");
    bytes content = content_of("p.mat");
    if (_i % 2 == 0) assert_survives_damage("p.mat", content.data, content.size, 500);
    free(content.data);
}
END_TEST

START_TEST(a_file_without_A_is_refused_for_a_bad_sense_or_a) {
    mat_t *file = begin_rank_one(MAT_FT_MAT5);
    write_and_free(file, make_text("sense", "=>"));
    assert_contains(refusal(file), "p.mat: sense must be '<=', '>=' or '==', and entry 1 is not");
    file = begin_sample(MAT_FT_MAT5, (variable){.name = "A"});
    write_variable(file, rank_one[1]);
    assert_contains(refusal(file), "p.mat: a has 3 columns, but c has 2 entries");
    file = Mat_CreateVer("p.mat", NULL, MAT_FT_MAT5);
    write_variable(file, rank_one[0]);
    write_variable(file, rank_one[1]);
    write_variable(file, (variable){"c", {1, 1}, {1}});
    assert_contains(refusal(file), "p.mat: a has 3 columns, but c has 1 entry");
}
END_TEST

START_TEST(a_workspace_that_uses_these_names_for_something_else_keeps_its_problem) {
    mat_t *file = begin_sample(MAT_FT_MAT5, (variable){"parameters", {1, 2}, {1, 2}});
    write_and_free(file, _i ? make_complex_pair("a") : make_array((variable){"a", {2, 2}, {1}}));
    write_and_free(file, make_text("sense", _i ? "minimize" : ">="));
    Mat_Close(file);
    assert_reads_as("p.mat", sample_json);
    assert_contains(note_on("p.mat"), "a is IGNORED");
    assert_contains(note_on("p.mat"), "sense is IGNORED");
    assert_contains(note_on("p.mat"), "no part of the problem: parameters (1×2)");
}
END_TEST

START_TEST(a_and_sense_are_read_beside_A_only_with_rhs) {
    mat_t *file = Mat_CreateVer("p.mat", NULL, MAT_FT_MAT5);
    for (size_t k = 0; k < COUNT(sample); k++) {
        variable each = sample[k];
        if (strcmp(each.name, "A") == 0) each = (variable){"A", {2, 2, 2}, {1, 0, 0, 1}};
        if (strcmp(each.name, "c") == 0 && _i) each.name = "rhs";
        write_variable(file, each);
    }
    write_variable(file, (variable){"a", {2, 2}, {0, 0, 0, 3}});
    write_and_free(file, make_text("sense", "=="));
    Mat_Close(file);
    const char *sense = _i ? "==" : "<=";
    assert_reads_as(
        "p.mat",
        double_quoted(text("{'objective': {'A': [[1, 2], [2, 3]], 'b': [4, 5]}, "
                           "'x0': [1, -1], 'constraints': [{'A': [[1, 0], [0, 1]], "
                           "'c': 9, 'sense': '%s'}, {%s 'b': [7, 8], 'c': 0, 'sense': '%s'}]}",
                           sense, _i ? "'a': [0, 3]," : "", sense)));
}
END_TEST

/* ---- The commands -------------------------------------------------------------------------- */

static void run_config(const char *name, const char *problem) {
    put_file(text("%s.ini", name), text("[problem]\n%s\n[solver]\nmax_iterations = 40\n", problem));
    succeeded(CADMM("run", text("%s.ini", name), "--no-plots"));
}

static const struct {
    variable field;
    const char *keys, *cause;
} unfit[] = {{{"SNR", {1, 1}, {3}}, "", "\"SNR\" is not a lower-case"},
             {{"rho", {1, 1}, {3}}, "", "\"rho\" is the name of a built-in"},
             {{"seed", {1, 1}, {1.5}}, "", "\"seed\" must be a whole number"},
             {{"seed", {1, 1}, {1}}, "", "have the same size and parameters"},
             {{"seed", {1, 1}, {1}}, "start = random\nseed = 4", "has a seed of its own"}};

START_TEST(matlab_files_with_unfit_parameters_run_and_are_not_pooled) {
    mat_t *file = begin_sample(MAT_FT_MAT5, sample[0]);
    matvar_t *fields[] = {make_text("channel", "flat"), make_array(unfit[_i].field)};
    write_and_free(file, make_struct("parameters", fields, 2));
    Mat_Close(file);
    succeeded(RUN("cp", "p.mat", "q.mat"));
    put_file("p.ini",
             text("[problem]\nfile = *.mat\n%s\n[solver]\nmax_iterations = 3\n", unfit[_i].keys));
    const char *warning = succeeded(CADMM("run", "p.ini", "--no-plots")).err;
    assert_contains(warning, "parameters are IGNORED");
    assert_contains(warning, unfit[_i].cause);
    ck_assert_str_eq(ASK("SELECT file, runs FROM summary ORDER BY 1"), "p.mat|1\nq.mat|1");
}
END_TEST

START_TEST(a_compact_export_runs_to_the_same_bits) {
    put_file("in.json", double_quoted(compact));
    run_config("first", _i ? "file = in.json" : "family = beamforming\nn = 40\nm = 30");
    const char *exported = succeeded(CADMM("export", "1", "--compact")).out;
    put_file("out.json", exported);
    run_config("second", "file = out.json");
    ck_assert_str_eq(ASK("SELECT count(*) FROM stored_runs GROUP BY x, objective, multipliers"),
                     "2");
    if (_i) assert_contains(exported, "\"parameters\": {\"snr\": 10, \"channel\": \"flat\"}");
    if (!_i) ck_assert_uint_lt(20 * strlen(exported), strlen(succeeded(CADMM("export", "1")).out));
}
END_TEST

/* The least ‖x‖² with |aᴴx|² ≥ 30 is 30/‖a‖², which is 5. */
START_TEST(solve_takes_a_rank_one_term) {
    put_file("p.json", double_quoted("{'objective': {'A': [[1, 0], [0, 1]]}, 'constraints': [{'a': "
                                     "{'re': [1, 2], 'im': [1, 0]}, 'sense': '>=', 'c': 30}]}"));
    const char *out = succeeded(CADMM("solve", "p.json", "--json", "--jobs", "1")).out;
    const char *objective = strstr(out, "\"objective\":");
    ck_assert_ptr_nonnull(objective);
    ck_assert_double_eq_tol(strtod(strchr(objective, ':') + 1, NULL), 5, 1e-6);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, sparse_entries_add_up_in_any_order);
    tcase_add_test(tests, a_stands_for_a_times_its_conjugate);
    tcase_add_test(tests, a_rank_one_term_is_evaluated_through_cancellation);
    tcase_add_test(tests, any_dense_array_gives_n_to_a_sparse_one_before_it);
    tcase_add_loop_test(tests, a_refusal_names_the_line_and_the_cause, 0, COUNT(refusals));
    tcase_add_test(tests, folding_agrees_with_the_library_on_what_is_hermitian);
    tcase_add_test(tests, random_damage_is_refused_or_read);
    tcase_add_loop_test(tests, a_and_cells_of_senses_need_no_other_arrays, 0, 2);
    tcase_add_loop_test(tests, parameters_are_a_struct_in_the_file_or_in_its_one_struct, 0, 4);
    tcase_add_test(tests, a_file_without_A_is_refused_for_a_bad_sense_or_a);
    tcase_add_loop_test(
        tests, a_workspace_that_uses_these_names_for_something_else_keeps_its_problem, 0, 2);
    tcase_add_loop_test(tests, a_and_sense_are_read_beside_A_only_with_rhs, 0, 2);
    tcase_add_loop_test(tests, matlab_files_with_unfit_parameters_run_and_are_not_pooled, 0,
                        COUNT(unfit));
    tcase_add_loop_test(tests, a_compact_export_runs_to_the_same_bits, 0, 2);
    tcase_add_test(tests, solve_takes_a_rank_one_term);
    return "compact problems";
}
