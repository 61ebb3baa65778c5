#include "harness.h"

START_TEST(an_unknown_command_is_bad_usage) {
    outcome result = CADMM("frobnicate");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "unknown command \"frobnicate\"");
    ck_assert_str_eq(result.out, "");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, an_unknown_command_is_bad_usage);
    return "usage";
}
