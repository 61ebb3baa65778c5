/* What a test program provides to main.c. */
#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include <check.h>

/* Adds the program's tests to `tests`, and returns the name of the suite. */
const char *add_tests(TCase *tests);

#endif
