/* The main() of every test program. It stays serial: OpenMP's threads do not survive Check's fork.
 */
#include "suite.h"

#include <cblas.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* Only there to end a test that hangs, even under sanitizers on a busy machine. */
enum { TIMEOUT_SECONDS = 300 };

/* Check knows no skipped tests, so they go into a log of their own, which `make test` counts. Each
 * test has its own process, and so its own `skipped`. */
void skip_test(const char *reason) {
    static bool skipped;
    if (skipped) return;
    skipped = true;
    printf("%s: skipped, since %s\n", tcase_name(), reason);
    fflush(stdout);
    const char *path = getenv("CADMM_SKIP_LOG");
    if (!path) return;
    FILE *log = fopen(path, "a");
    ck_assert_msg(log, "cannot write %s", path);
    fprintf(log, "skipped %s\n", reason);
    fclose(log);
}

int main(void) {
    openblas_set_num_threads(1);
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    Suite *suite = suite_create(add_tests(tests));
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
