/* Drives the built program as a user would. Every test starts in an empty folder of its own. */
#ifndef TESTS_HARNESS_H
#define TESTS_HARNESS_H

#include "../../core/tests/suite.h"

#include <stdbool.h>
#include <sys/types.h>

#if defined(__SANITIZE_ADDRESS__)
#define SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SANITIZED
#endif
#endif

/* Call in add_tests. It gives each test its folder, and frees the strings returned below. */
void use_scratch_folder(TCase *tests);

typedef struct {
    int status; /* the exit status, or 128 + the signal */
    const char *out, *err;
} outcome;

typedef struct {
    pid_t pid;
    const char *out_path, *err_path;
} process;

/* argv ends with NULL. No shell is involved, and the program is looked up on PATH. */
process start_program(const char *const *argv);
outcome wait_for(process running);

const char *cadmm_path(void);
#define START(...) start_program((const char *const[]){__VA_ARGS__, NULL})
#define RUN(...) wait_for(START(__VA_ARGS__))
#define CADMM(...) RUN(cadmm_path(), __VA_ARGS__)

/* Fails the test, showing standard error, unless the exit status is 0. */
outcome succeeded(outcome result);

__attribute__((format(printf, 1, 2))) const char *text(const char *format, ...);
const char *source_path(const char *relative);        /* in the source tree */
void put_file(const char *path, const char *content); /* makes the folders above it */
const char *get_file(const char *path);
bool exists(const char *path);

/* Asks SQLite itself: columns joined by "|" and rows by "\n", NULL as "NULL", doubles in full. */
const char *ask_database(const char *path, const char *sql);
#define ASK(sql) ask_database("results/results.db", sql)
double ask_number(const char *sql);

void check_contains(const char *haystack, const char *needle, const char *file, int line);
#define assert_contains(haystack, needle) check_contains(haystack, needle, __FILE__, __LINE__)

#endif
