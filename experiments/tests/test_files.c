#include "harness.h"

#include "support/child.h"
#include "support/files.h"
#include "support/memory.h"
#include "support/sort.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static const char *taken(char *string) {
    const char *kept = text("%s", string);
    free(string);
    return kept;
}

START_TEST(a_plain_name_is_its_own_file_name) {
    ck_assert_str_eq(taken(safe_file_name("fig2-rho_v1.5")), "fig2-rho_v1.5");
    ck_assert_str_eq(taken(safe_file_name("mine+seed=1..5+rho=3,4")), "mine+seed=1..5+rho=3,4");
}
END_TEST

START_TEST(distinct_texts_get_distinct_harmless_file_names) {
    const char *texts[] = {"",
                           ".",
                           "..",
                           "../x",
                           "-rf",
                           "a/b",
                           "a b",
                           "a_b",
                           "a@20b",
                           "=ls",
                           "%j~#&",
                           "a+b",
                           "`id`$",
                           "ρ=5",
                           "a\nb",
                           text("%0999d", 1),
                           text("%0999d", 2)};
    for (size_t i = 0; i < COUNT(texts); i++) {
        const char *name = taken(safe_file_name(texts[i]));
        ck_assert(*name && !strchr(".-+=", *name));
        ck_assert_ptr_null(strpbrk(name, "/ `$\n%~#&"));
        ck_assert_uint_le(strlen(name) + strlen(".svg.4194304.part"), NAME_MAX);
        for (size_t j = 0; j < i; j++) ck_assert_str_ne(name, taken(safe_file_name(texts[j])));
    }
}
END_TEST

START_TEST(paths_are_taken_apart_at_the_last_slash) {
    ck_assert_str_eq(taken(path_folder("a/b/c")), "a/b");
    ck_assert_str_eq(taken(path_folder("c")), ".");
    ck_assert_str_eq(taken(path_folder("/c")), "/");
    ck_assert_str_eq(taken(path_beside("a/b.ini", "p.json")), "a/p.json");
    ck_assert_str_eq(taken(path_beside("/b.ini", "p.json")), "/p.json");
    ck_assert_str_eq(taken(path_beside("b.ini", "p.json")), "p.json");
    ck_assert_str_eq(taken(path_beside("a/b.ini", "/p.json")), "/p.json");
}
END_TEST

START_TEST(a_write_that_fails_leaves_the_old_file_and_no_draft) {
    fault f;
    ck_assert(write_file("a/b/c", "old", 3, &f));
    struct rlimit usual, tiny;
    getrlimit(RLIMIT_FSIZE, &usual);
    tiny = (struct rlimit){4, usual.rlim_max};
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &tiny);
    bool written = write_file("a/b/c", "too long", 8, &f);
    setrlimit(RLIMIT_FSIZE, &usual);

    ck_assert(!written);
    assert_contains(f.message, "a/b/c: cannot write");
    ck_assert_str_eq(get_file("a/b/c"), "old");
    ck_assert_str_eq(RUN("ls", "-A", "a/b").out, "c\n");
}
END_TEST

START_TEST(a_file_in_a_folders_place_is_named) {
    fault f;
    put_file("a", "");
    ck_assert(!make_folders("a/b", &f));
    ck_assert_str_eq(f.message, "a: cannot make this folder: a file has its name");
}
END_TEST

START_TEST(each_child_reports_its_own_outcome) {
    put_file("folder/file", "");
    child children[] = {
        {.argv = (const char *const[]){"echo", "$HOME; *", NULL}},
        {.argv = (const char *const[]){"ls", NULL}, .folder = "folder"},
        {.argv = (const char *const[]){"sh", "-c", "echo why >&2; exit 3", NULL}},
        {.argv = (const char *const[]){"sh", "-c", "kill -9 $$", NULL}},
        {.argv = (const char *const[]){"no-such-program", NULL}},
        {.argv = (const char *const[]){"printf", "%01000000d", "0", NULL}},
    };
    run_children(children, COUNT(children), 3);
    ck_assert_str_eq(children[0].out, "$HOME; *\n");
    ck_assert_str_eq(children[1].out, "file\n");
    ck_assert_str_eq(children[2].err, "why\n");
    ck_assert_int_eq(children[2].status, 3);
    ck_assert_int_eq(children[3].status, 128 + SIGKILL);
    ck_assert_int_eq(children[4].start_error, ENOENT);
    ck_assert_uint_eq(strlen(children[5].out), 1000000);
    for (size_t i = 0; i < COUNT(children); i++) child_free(&children[i]);
}
END_TEST

START_TEST(numbers_in_names_are_ordered_by_size) {
    const char *names[] = {"",   "p",   "p0",  "p0x",   "p05",    "p1",
                           "p9", "p9b", "p10", "p10a2", "p10a11", "px"};
    for (size_t i = 0; i < COUNT(names); i++)
        for (size_t j = 0; j < COUNT(names); j++) {
            int order = compare_naturally(names[i], names[j]);
            ck_assert_msg((order < 0) == (i < j) && (order > 0) == (i > j), "%s, %s", names[i],
                          names[j]);
        }
}
END_TEST

static int compare_remainders(const void *a, const void *b, void *divisor) {
    return (int)(*(const size_t *)a % *(size_t *)divisor) -
           (int)(*(const size_t *)b % *(size_t *)divisor);
}

START_TEST(a_sort_keeps_equal_items_in_order) {
    size_t items[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, divisor = 3;
    size_t sorted[] = {0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8};
    sort_indices(items, COUNT(items), compare_remainders, &divisor);
    ck_assert_mem_eq(items, sorted, sizeof items);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, a_plain_name_is_its_own_file_name);
    tcase_add_test(tests, distinct_texts_get_distinct_harmless_file_names);
    tcase_add_test(tests, paths_are_taken_apart_at_the_last_slash);
    tcase_add_test(tests, a_write_that_fails_leaves_the_old_file_and_no_draft);
    tcase_add_test(tests, a_file_in_a_folders_place_is_named);
    tcase_add_test(tests, each_child_reports_its_own_outcome);
    tcase_add_test(tests, numbers_in_names_are_ordered_by_size);
    tcase_add_test(tests, a_sort_keeps_equal_items_in_order);
    return "files";
}
