#include "bench/stopwatch.h"

#include "support/machine.h"
#include "support/memory.h"
#include "support/system.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

extern char **environ;

static _Noreturn void give_up(const char *program, FILE *output) {
    for (int c = 0; output && (c = fgetc(output)) != EOF;) fputc(c, stderr);
    fprintf(stderr, "bench: %s failed\n", program);
    exit(EXIT_FAILURE);
}

cost measure(const char *const *argv) {
    FILE *output = tmpfile();
    if (!output) give_up(argv[0], NULL);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, fileno(output), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(output), STDERR_FILENO);

    pid_t pid = 0;
    int status = -1;
    double peak = 0, start = clock_seconds();
    if (posix_spawnp(&pid, argv[0], &files, NULL, (char *const *)argv, environ) == 0)
        peak = system_wait_for_peak_memory(pid, &status);
    cost spent = {clock_seconds() - start, peak, {0}};

    posix_spawn_file_actions_destroy(&files);
    rewind(output);
    if (status != 0) give_up(argv[0], output);
    char line[256], *rest = fgets(line, sizeof line, output);
    for (size_t j = 0; rest && j < COUNT(spent.printed); j++)
        spent.printed[j] = strtod(rest, &rest);
    fclose(output);
    return spent;
}

spread spread_of(double *values, size_t count) {
    gsl_sort(values, 1, count);
    return (spread){gsl_stats_median_from_sorted_data(values, 1, count), values[0],
                    values[count - 1]};
}
