/* Prints the tables of docs/performance.md. It works in the current folder, which must hold a copy
 * of configs/. The two sides of a ratio take turns, so that a slow spell falls on both.
 *
 *     sweeps CADMM BASELINE BARE_INSERTS
 */
#include "bench/stopwatch.h"
#include "support/memory.h"

#include <cadmm.h>
#include <math.h>
#include <sqlite3.h>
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
    const char *one_rho;            /* in place of the eight */
    const char *method, *tolerance; /* NULL for admm, and for 0 */
    bool full_trace;
} workload;

static const char *tolerance_of(workload w) {
    return w.tolerance ? w.tolerance : "0";
}

/* On a new database. */
static cost run(workload w, const char *jobs) {
    static const char *const rho[] = {EIGHT_RHO};
    FILE *config = fopen("bench.ini", "w");
    if (!config) exit(EXIT_FAILURE);
    fprintf(config, "[problem]\nn = %s\nm = %s\nseed = 1..%s\n[record]\ntrace = %s\n", w.n, w.m,
            w.seeds, w.full_trace ? "full" : "none");
    fprintf(config, "[solver]\nmethod = %s\ntolerance = %s\nmax_iterations = %s\nrho = %s",
            w.method ? w.method : "admm", tolerance_of(w), w.iterations,
            w.one_rho ? w.one_rho : rho[0]);
    for (size_t j = 1; !w.one_rho && j < COUNT(rho); j++) fprintf(config, ", %s", rho[j]);
    fclose(config);
    MEASURE("rm", "-rf", "results");
    return MEASURE(cadmm, "run", "bench.ini", "--no-plots", "--jobs", jobs);
}

/* `kernels` is a setting of OpenBLAS's, for env. */
static cost run_baseline(workload w, const char *kernels) {
    const char *tolerance = tolerance_of(w);
    if (w.one_rho)
        return MEASURE("env", kernels, baseline, w.n, w.m, w.seeds, w.iterations, tolerance,
                       w.one_rho);
    return MEASURE("env", kernels, baseline, w.n, w.m, w.seeds, w.iterations, tolerance, EIGHT_RHO);
}

/* On a processor that it does not know, OpenBLAS takes its slowest kernels. So the baseline gets
 * whichever are fastest on its workload, of OpenBLAS's own choice and those that can run here. */
static const char *fastest_kernels(workload w) {
    const char *candidates[] = {
        "OPENBLAS_VERBOSE=0",
        cadmm_kernels_available(CADMM_AVX2) ? "OPENBLAS_CORETYPE=Haswell" : NULL,
        cadmm_kernels_available(CADMM_AVX512) ? "OPENBLAS_CORETYPE=SkylakeX" : NULL};
    const char *best = candidates[0];
    double least = INFINITY;
    for (size_t j = 0; j < COUNT(candidates) && candidates[j]; j++) {
        double seconds = run_baseline(w, candidates[j]).seconds;
        if (seconds < least) best = candidates[j];
        least = fmin(least, seconds);
    }
    return best;
}

static void print_row(const char *what, const char *unit, double *values, size_t count,
                      const char *detail) {
    spread found = spread_of(values, count);
    printf("| %s | **%.3g%s** (%.3g to %.3g) | %s |\n", what, found.median, unit, found.least,
           found.most, detail);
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

static void print_ratio(const char *what, timings *t) {
    double ratios[REPEATS];
    for (size_t j = 0; j < t->count; j++) ratios[j] = t->top[j] / t->bottom[j];
    char *detail = format_text("%.3g s / %.3g s", spread_of(t->top, t->count).median,
                               spread_of(t->bottom, t->count).median);
    print_row(what, "×", ratios, t->count, detail);
    free(detail);
}

static void against_baseline(const char *what, workload w) {
    timings t = {0};
    const char *kernels = fastest_kernels(w);
    while (t.count < REPEATS) {
        double theirs = run_baseline(w, kernels).seconds;
        add_pair(&t, theirs, run(w, "1").seconds);
    }
    print_ratio(what, &t);
}

static void on_two_cores(const char *what, workload w) {
    timings t = {0};
    while (t.count < REPEATS) {
        double alone = run(w, "1").seconds;
        add_pair(&t, alone, run(w, "2").seconds);
    }
    print_ratio(what, &t);
}

static void against_bare_inserts(workload w) {
    timings t = {0};
    w.full_trace = true;
    while (t.count < REPEATS) {
        double ours = run(w, "2").seconds;
        add_pair(&t, ours,
                 MEASURE(bare_inserts, "results/results.db", "results/bare.db").printed[0]);
    }
    print_ratio("the first with `trace = full`, `--jobs 2`: over bare inserts", &t);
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
    print_row("`cadmm reproduce`, two cores", " s", fresh, LONG_REPEATS, "");
    print_row("its database", " MB", size, LONG_REPEATS, "");
    print_row("again, with nothing changed", " s", again, LONG_REPEATS, "");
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
    print_ratio(what, &t);
}

static void print_memory(const char *what, double *bytes) {
    for (size_t j = 0; j < LONG_REPEATS; j++) bytes[j] /= MEGABYTE;
    print_row(what, " MB", bytes, LONG_REPEATS, "");
}

static void scaling(void) {
    double small[LONG_REPEATS], large[LONG_REPEATS];
    tenfold("1,000,000 runs of 10 iterations: over 100,000",
            (workload){.n = "10", "5", "12500", "10"}, (workload){.n = "10", "5", "125000", "10"},
            small, large);
    print_memory("their memory", large);

    tenfold("one run at n = 100, m = 2,000: over m = 200",
            (workload){"100", "200", "1", "200", .one_rho = "5"},
            (workload){"100", "2000", "1", "200", .one_rho = "5"}, small, large);
    print_memory("its memory at m = 200", small);
    print_memory("and at m = 2,000", large);
}

static void with_one_rho(const char *method) {
    static const struct {
        const char *n, *m, *seeds;
    } sizes[] = {{"10", "5", "2000"}, {"10", "40", "400"}, {"100", "50", "8"}};
    for (size_t j = 0; j < COUNT(sizes); j++) {
        char *what = format_text("one ρ, `%s`, n = %s, m = %s, %s seeds: the same", method,
                                 sizes[j].n, sizes[j].m, sizes[j].seeds);
        against_baseline(what, (workload){sizes[j].n, sizes[j].m, sizes[j].seeds, "200",
                                          .one_rho = "10", .method = method});
        free(what);
    }
}

static int converged_runs(void) {
    sqlite3 *db = NULL;
    sqlite3_stmt *count = NULL;
    if (sqlite3_open("results/results.db", &db) != SQLITE_OK ||
        sqlite3_prepare_v2(db, "SELECT count(*) FROM runs WHERE status = 'converged'", -1, &count,
                           NULL) != SQLITE_OK ||
        sqlite3_step(count) != SQLITE_ROW)
        exit(EXIT_FAILURE);
    int converged = sqlite3_column_int(count, 0);
    sqlite3_finalize(count);
    sqlite3_close(db);
    return converged;
}

/* The runs that reach the limit are paid for by those that converge. */
static void time_to_solution(const char *n, const char *m, const char *seeds) {
    static const char *const methods[] = {"adaptive", "admm", NULL};
    printf("| n = %s, m = %s, %s seeds |", n, m, seeds);
    for (size_t j = 0; j < COUNT(methods); j++) {
        workload w = {n, m, seeds, "10000", "10", methods[j], "1e-6", false};
        const char *kernels = w.method ? NULL : fastest_kernels(w);
        double seconds[LONG_REPEATS], converged = 0;
        for (size_t turn = 0; turn < LONG_REPEATS; turn++) {
            cost spent = w.method ? run(w, "1") : run_baseline(w, kernels);
            seconds[turn] = spent.seconds;
            converged = w.method ? converged_runs() : spent.printed[0];
        }
        printf(" **%.3g ms** (%g converged) |",
               1e3 * spread_of(seconds, LONG_REPEATS).median / converged, converged);
    }
    putchar('\n');
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fputs("usage: sweeps CADMM BASELINE BARE_INSERTS\n", stderr);
        return 2;
    }
    cadmm = argv[1];
    baseline = argv[2];
    bare_inserts = argv[3];
    puts("| workload | median (range) | median times |\n|---|---|---|");
    workload first = {.n = "10", "5", "500", "200"};
    against_baseline("n = 10, m = 5, 500 seeds: baseline over `--jobs 1`", first);
    against_baseline("n = 10, m = 40, 100 seeds: the same",
                     (workload){.n = "10", "40", "100", "200"});
    against_baseline("n = 100, m = 50, 2 seeds: the same",
                     (workload){.n = "100", "50", "2", "200"});
    with_one_rho("admm");
    with_one_rho("relaxed");
    on_two_cores("the first with 2,000 seeds: `--jobs 1` over `--jobs 2`",
                 (workload){.n = "10", "5", "2000", "200"});
    on_two_cores("one run at n = 100, m = 200: the same",
                 (workload){"100", "200", "1", "200", .one_rho = "5"});
    against_bare_inserts(first);
    scaling();
    reproduce();
    puts("\n| time to a solution | `adaptive` | `admm`, ρ = 10 | baseline, ρ = 10 "
         "|\n|---|---|---|---|");
    time_to_solution("10", "5", "500");
    time_to_solution("10", "20", "100");
    time_to_solution("30", "30", "10");
    return 0;
}
