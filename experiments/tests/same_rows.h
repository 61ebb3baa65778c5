#ifndef TESTS_SAME_ROWS_H
#define TESTS_SAME_ROWS_H

/* Fails the test unless two databases hold the same sweeps, runs, final points and traces, to the
 * bit and with the same ids, and at least one run. Where the runs came from may differ. */
void assert_same_rows(const char *path, const char *other_path);

#endif
