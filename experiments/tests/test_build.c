/* What the Makefile does where something is missing. */
#include "harness.h"

#include <string.h>

START_TEST(a_missing_library_stops_the_build_by_name_before_anything_is_compiled) {
    put_file("packages/gsl.pc",
             "Name: gsl\nDescription: gone\nVersion: 2\nLibs: -lnot_installed\n");
    const char *script = "unset MAKEFLAGS; PKG_CONFIG_PATH=$PWD/packages:$PKG_CONFIG_PATH "
                         "make -C \"$0\" BUILD=\"$PWD/build\"";
    outcome result = RUN("sh", "-c", script, source_path(""));
    ck_assert_int_ne(result.status, 0);
    assert_contains(result.err, "Cannot build with gsl: install libgsl-dev (Debian) or gsl");
    ck_assert(!strstr(result.err, "with openblas"));
    ck_assert_str_eq(succeeded(RUN("find", ".", "-name", "*.o")).out, "");
}
END_TEST

START_TEST(the_total_counts_a_skipped_test_as_skipped_and_not_as_passed) {
    put_file("tap", "ok 1\nok 2\nok 3\n1..3\n");
    put_file("skipped", "skipped csdp is not installed\n");
    const char *total =
        succeeded(RUN("awk", "-f", source_path("tools/count-tests.awk"), "tap", "skipped")).out;
    assert_contains(total, "Skipped 1, since csdp is not installed.\n");
    assert_contains(total, "\n2 passed, 0 failed, 1 skipped\n");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, a_missing_library_stops_the_build_by_name_before_anything_is_compiled);
    tcase_add_test(tests, the_total_counts_a_skipped_test_as_skipped_and_not_as_passed);
    return "build";
}
