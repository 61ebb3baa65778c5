#include "harness.h"

#include "support/memory.h"
#include "support/text.h"

#include <stdlib.h>

#define BYTES(literal) literal, sizeof(literal) - 1

typedef struct {
    const char *data;
    size_t size;
    const char *expected;
} text_case;

static const text_case decodings[] = {
    {BYTES(""), ""},
    {BYTES("a"), "a"},
    {BYTES("\xEF\xBB\xBF[é]"), "[é]"},
    {BYTES("a\r\nb\rc\n\r\nd"), "a\nb\nc\n\nd"},
    {BYTES("\xE9t\xC3\xA9 \xE9"), "été é"},
    {BYTES("caf\xE9 \x93q\x94"), "café “q”"},
    {BYTES("\xFF\xFE[\0\xC1\x03\r\0\n\0"), "[ρ\n"},
    {BYTES("\xFE\xFF\0[\x03\xC1\xD8\x35\xDF\x0C"), "[ρ𝜌"},
    {BYTES("[\0\xC1\x03"), "[ρ"},
    {BYTES("\0[\x03\xC1"), "[ρ"},
    {BYTES("\xFF\xFE\0\0[\0\0\0"), "["},
    {BYTES("\0\0\0[\0\0\x03\xC1"), "[ρ"},
};

static const text_case refusals[] = {
    {BYTES("ab\ncd\0ef"), "t:2: a zero byte"},
    {BYTES("\xFF\xFEz\0\n\0b"), "t:2: this is not valid UTF-16LE"},
    {BYTES("\xFF\xFE\x35\xD8z\0"), "t:1: this is not valid UTF-16LE"},
    {BYTES("\n\ncaf\x81"), "t:3: this is not valid UTF-8"},
};

START_TEST(every_encoding_gives_utf8_with_plain_line_ends) {
    fault f = {0};
    char *decoded = decode_text("t", decodings[_i].data, decodings[_i].size, &f);
    ck_assert_pstr_eq(decoded, decodings[_i].expected);
    free(decoded);
}
END_TEST

START_TEST(what_is_not_text_is_refused_with_its_line) {
    fault f = {0};
    ck_assert_ptr_null(decode_text("t", refusals[_i].data, refusals[_i].size, &f));
    ck_assert_int_eq(f.exit_status, 2);
    assert_contains(f.message, refusals[_i].expected);
}
END_TEST

START_TEST(a_file_is_read_whole_up_to_its_limit) {
    put_file("five", "12345");
    fault f = {0};
    bytes content;
    ck_assert(read_bytes("five", 5, &content, &f));
    ck_assert_str_eq(content.data, "12345");
    free(content.data);
    ck_assert(!read_bytes("five", 4, &content, &f));
    assert_contains(f.message, "five: the file is larger than the limit");
    ck_assert(!read_bytes("/dev/zero", 1 << 20, &content, &f));
    assert_contains(f.message, "limit of 1 MB");
    ck_assert(!read_bytes(".", 5, &content, &f));
    assert_contains(f.message, "Is a directory");
    ck_assert_ptr_null(content.data);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, every_encoding_gives_utf8_with_plain_line_ends, 0, COUNT(decodings));
    tcase_add_loop_test(tests, what_is_not_text_is_refused_with_its_line, 0, COUNT(refusals));
    tcase_add_test(tests, a_file_is_read_whole_up_to_its_limit);
    return "text";
}
