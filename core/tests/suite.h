/* What a test program and main.c provide to each other. */
#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include <check.h>

/* Adds the program's tests to `tests`, and returns the name of the suite. */
const char *add_tests(TCase *tests);

/* Makes the running test count as skipped, not as passed. The test must then return by itself. */
void skip_test(const char *reason);

/* Leaves the test as skipped if something that it needs is missing from this machine. */
#define SKIP_UNLESS(condition, reason)                                                             \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            skip_test(reason);                                                                     \
            return;                                                                                \
        }                                                                                          \
    } while (0)

#endif
