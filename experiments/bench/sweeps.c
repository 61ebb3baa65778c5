/* Prints the table of docs/performance.md. It works in the current folder, which must hold a copy
 * of configs/. The two sides of a ratio take turns, so that a slow spell falls on both.
 *
 *     sweeps CADMM BASELINE BARE_INSERTS
 */
#include "bench/stopwatch.h"
#include "support/memory.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { REPEATS = 9, LONG_REPEATS = 3 };

#define EIGHT_RHO "5", "7", "10", "14", "20", "28", "38", "50"

static const double MEGABYTE = 1e6;

static const char *cadmm, *baseline, *bare_inserts;

typedef struct {
    const char *n, *m, *seeds, *iterations;
    bool one_rho, full_trace;
} workload;

/* On a new database. */
static cost run(workload w, const char *jobs) {
    static const char *const rho[] = {EIGHT_RHO};
    FILE *config = fopen("bench.ini", "w");
    if (!config) exit(EXIT_FAILURE);
    fprintf(config, "[problem]\nn = %s\nm = %s\nseed = 1..%s\n[record]\ntrace = %s\n", w.n, w.m,
            w.seeds, w.full_trace ? "full" : "none");
    fprintf(config, "[solver]\ntolerance = 0\nmax_iterations = %s\nrho =", w.iterations);
    for (size_t j = 0; j < (w.one_rho ? 1 : COUNT(rho)); j++) fprintf(config, " %s", rho[j]);
    fclose(config);
    MEASURE("rm", "-rf", "results");
    return MEASURE(cadmm, "run", "bench.ini", "--no-plots", "--jobs", jobs);
}

typedef enum { AT_LEAST, AT_MOST } goal;

static void print_row(const char *what, goal kind, double target, const char *unit, double *values,
                      size_t count, const char *detail) {
    spread found = spread_of(values, count);
    bool met = kind == AT_LEAST ? found.median >= target : found.median <= target;
    printf("| %s | %s %g%s | **%.3g%s** (%.3g to %.3g)%s | %s |\n", what,
           kind == AT_LEAST ? "≥" : "≤", target, unit, found.median, unit, found.least, found.most,
           met ? "" : ", missed", detail);
    fflush(stdout);
}

typedef struct {
    double top[REPEATS], bottom[REPEATS];
    size_t count;
} timings;

static void add_pair(timings *t, double top, double bottom) {
    t->top[t->count] = top;
    t->bottom[t->count++] = bottom;
}

static void print_ratio(const char *what, goal kind, double target, timings *t) {
    double ratios[REPEATS];
    for (size_t j = 0; j < t->count; j++) ratios[j] = t->top[j] / t->bottom[j];
    char *detail = format_text("%.3g s / %.3g s", spread_of(t->top, t->count).median,
                               spread_of(t->bottom, t->count).median);
    print_row(what, kind, target, "×", ratios, t->count, detail);
    free(detail);
}

static void against_baseline(const char *what, double target, workload w) {
    timings t = {0};
    while (t.count < REPEATS) {
        double theirs = MEASURE(baseline, w.n, w.m, w.seeds, w.iterations, EIGHT_RHO).seconds;
        add_pair(&t, theirs, run(w, "1").seconds);
    }
    print_ratio(what, AT_LEAST, target, &t);
}

static void on_two_cores(const char *what, double target, workload w) {
    timings t = {0};
    while (t.count < REPEATS) {
        double alone = run(w, "1").seconds;
        add_pair(&t, alone, run(w, "2").seconds);
    }
    print_ratio(what, AT_LEAST, target, &t);
}

static void against_bare_inserts(workload w) {
    timings t = {0};
    w.full_trace = true;
    while (t.count < REPEATS) {
        double ours = run(w, "2").seconds;
        add_pair(&t, ours, MEASURE(bare_inserts, "results/results.db", "results/bare.db").printed);
    }
    print_ratio("the first with `trace = full`, `--jobs 2`: over bare inserts", AT_MOST, 1.5, &t);
}

static void reproduce(void) {
    double fresh[LONG_REPEATS], again[LONG_REPEATS], size[LONG_REPEATS];
    for (size_t j = 0; j < LONG_REPEATS; j++) {
        MEASURE("rm", "-rf", "results", "plots");
        fresh[j] = MEASURE(cadmm, "reproduce", "--jobs", "2").seconds;
        again[j] = MEASURE(cadmm, "reproduce", "--jobs", "2").seconds;
        struct stat facts;
        if (stat("results/results.db", &facts) != 0) exit(EXIT_FAILURE);
        size[j] = (double)facts.st_size / MEGABYTE;
    }
    print_row("`cadmm reproduce`, two cores", AT_MOST, 60, " s", fresh, LONG_REPEATS, "");
    print_row("its database", AT_MOST, 200, " MB", size, LONG_REPEATS, "");
    print_row("again, with nothing changed", AT_MOST, 3, " s", again, LONG_REPEATS, "");
}

/* Prints the ratio of the times, and leaves the peak memory of each. */
static void tenfold(const char *what, workload small, workload large, double *small_bytes,
                    double *large_bytes) {
    timings t = {0};
    while (t.count < LONG_REPEATS) {
        cost less = run(small, "2"), more = run(large, "2");
        small_bytes[t.count] = less.peak_bytes;
        large_bytes[t.count] = more.peak_bytes;
        add_pair(&t, more.seconds, less.seconds);
    }
    print_ratio(what, AT_MOST, 12, &t);
}

static void print_memory(const char *what, double target, double *bytes) {
    for (size_t j = 0; j < LONG_REPEATS; j++) bytes[j] /= MEGABYTE;
    print_row(what, AT_MOST, target / MEGABYTE, " MB", bytes, LONG_REPEATS, "");
}

static void scaling(void) {
    double small[LONG_REPEATS], large[LONG_REPEATS];
    tenfold("1,000,000 runs of 10 iterations: over 100,000",
            (workload){.n = "10", "5", "12500", "10"}, (workload){.n = "10", "5", "125000", "10"},
            small, large);
    print_memory("their memory", 150 * MEGABYTE, large);

    const double per_constraint = 2.5 * 16 * 100 * 100;
    tenfold("one run at n = 100, m = 2,000: over m = 200",
            (workload){"100", "200", "1", "200", .one_rho = true},
            (workload){"100", "2000", "1", "200", .one_rho = true}, small, large);
    print_memory("its memory at m = 200, against 2.5 × 16mn²", 200 * per_constraint, small);
    print_memory("and at m = 2,000", 2000 * per_constraint, large);
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fputs("usage: sweeps CADMM BASELINE BARE_INSERTS\n", stderr);
        return 2;
    }
    cadmm = argv[1];
    baseline = argv[2];
    bare_inserts = argv[3];
    puts("| workload | target | median (range) | median times |\n|---|---|---|---|");
    workload first = {.n = "10", "5", "500", "200"};
    against_baseline("n = 10, m = 5, 500 seeds: baseline over `--jobs 1`", 5, first);
    against_baseline("n = 10, m = 40, 100 seeds: the same", 5,
                     (workload){.n = "10", "40", "100", "200"});
    against_baseline("n = 100, m = 50, 2 seeds: the same", 4,
                     (workload){.n = "100", "50", "2", "200"});
    on_two_cores("the first with 2,000 seeds: `--jobs 1` over `--jobs 2`", 1.8,
                 (workload){.n = "10", "5", "2000", "200"});
    on_two_cores("one run at n = 100, m = 200: the same", 1.6,
                 (workload){"100", "200", "1", "200", .one_rho = true});
    against_bare_inserts(first);
    scaling();
    reproduce();
    return 0;
}
