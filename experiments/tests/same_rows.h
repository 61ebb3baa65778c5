#ifndef TESTS_SAME_ROWS_H
#define TESTS_SAME_ROWS_H

/* Fails the test unless two databases hold the same sweeps, runs, final points and traces, to the
 * bit and with the same ids, and at least one run. Where the runs came from may differ. */
void assert_same_rows(const char *path, const char *other_path);

/* The columns of `runs` that repeat to the bit, which are all but `seconds`, for a SELECT. */
const char *repeatable_columns(const char *path);

#endif
