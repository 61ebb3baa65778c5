/* Times whole processes, and sums up repeated measurements. */
#ifndef BENCH_STOPWATCH_H
#define BENCH_STOPWATCH_H

#include <stddef.h>

typedef struct {
    double seconds, peak_bytes;
    double printed[4]; /* the numbers that its output starts with, and then zeros */
} cost;

/* Ends the benchmark if the program fails. argv ends with NULL. */
cost measure(const char *const *argv);
#define MEASURE(...) measure((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    double median, least, most;
} spread;

/* Sorts the values. */
spread spread_of(double *values, size_t count);

#endif
