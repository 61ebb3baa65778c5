/* For tests that run a sweep and look at what it stored. */
#ifndef TESTS_STORED_H
#define TESTS_STORED_H

#include "harness.h"
#include "same_rows.h"

#define DATABASE "results/results.db"
#define assert_answer(sql, expected)                                                               \
    do {                                                                                           \
        const char *answer = ASK(sql);                                                             \
        ck_assert_str_eq(answer, expected);                                                        \
    } while (0)

/* Writes s.ini and runs it with no plots. It must succeed. */
outcome run_config(const char *config);

/* Every current run with its id, vectors and trace, to the bit. */
const char *all_rows(const char *database);

/* The file is intact, no trace lacks its run, and no full trace lacks a row. */
void assert_sound(const char *database);

#endif
