/* The checks that `make lint` runs on the source as a whole. */
#include "harness.h"

#include "support/memory.h"

START_TEST(folders_may_include_each_other_in_one_direction_only) {
    put_file("src/a/a.c", "#include \"a/a.h\"\n#include \"b/b.h\"\n#include \"c/c.h\"\n");
    put_file("src/b/deeper/b.c", "#include \"c/c.h\"\n");
    succeeded(RUN(source_path("tools/check-includes"), "src"));
    put_file("src/c/c.h", "#include \"d/d.h\"\n");
    put_file("src/d/d.c", "#include \"b/b.h\"\n");
    outcome result = RUN(source_path("tools/check-includes"), "src");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "    d\n");
}
END_TEST

static const char *const tables[][2] = {
    {"| `b/` | |\n| `a/` | |\n\n| `other/` | |\n", NULL},
    {"| `a/` | |\n| `b/` | |\n", "a/ includes b/, which stands below it"},
    {"| `a/` | |\n", "b/ is missing"},
    {"| `b/` | |\n| `c/` | |\n| `a/` | |\n", "c/ does not exist"},
};

START_TEST(folders_must_keep_the_order_that_the_manual_states) {
    put_file("src/a/a.c", "#include \"a/a.h\"\n#include \"b/b.h\"\n");
    put_file("src/b/b.h", "");
    put_file("page.md", text("| in `src/` | job |\n|---|---|\n%s", tables[_i][0]));
    outcome result = RUN(source_path("tools/check-includes"), "src", "page.md");
    ck_assert_int_eq(result.status, tables[_i][1] != NULL);
    if (tables[_i][1]) assert_contains(result.err, tables[_i][1]);
}
END_TEST

#define BEGIN "    cadmm_blas_begin();\n"
#define CALL "    LAPACK_dposv(a);\n"
#define END "    cadmm_blas_end();\n"

static const char *const bodies[][2] = {
    {BEGIN CALL END, NULL},
    {BEGIN END CALL, "f.c:4: put this call between"},
    {BEGIN CALL, "f.c:4: cadmm_blas_end is missing"},
    {BEGIN "    if (a) return;\n" END, "f.c:3: cadmm_blas_end is missing"},
};

START_TEST(a_call_of_blas_must_stand_between_begin_and_end) {
    put_file("f.c", text("void f(void) {\n%s}\n", bodies[_i][0]));
    outcome result = RUN(source_path("tools/check-blas-calls"), "f.c");
    ck_assert_int_eq(result.status, bodies[_i][1] != NULL);
    if (bodies[_i][1]) assert_contains(result.err, bodies[_i][1]);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, folders_may_include_each_other_in_one_direction_only);
    tcase_add_loop_test(tests, folders_must_keep_the_order_that_the_manual_states, 0, 4);
    tcase_add_loop_test(tests, a_call_of_blas_must_stand_between_begin_and_end, 0, COUNT(bodies));
    return "source checks";
}
