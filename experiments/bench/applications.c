/* Prints the tables of docs/performance.md on problems of the sizes that applications have:
 * `adaptive` in a sweep, Ipopt from the same starts, and the cost of a step. It works in the
 * current folder.
 *
 *     applications CADMM IPOPT
 */
#include "bench/stopwatch.h"
#include "support/machine.h"
#include "support/memory.h"

#include <cadmm.h>
#include <cblas.h>
#include <math.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

/* None of these seeds had a part in designing the method. */
enum { FIRST_SEED = 7001, SEEDS = 20 };

/* A step is timed over this many, this many times. */
enum { TIMED_STEPS = 300, REPEATS = 9 };

static const struct {
    const char *name;
    cadmm_family family;
    size_t n, m;
    size_t ipopt_seeds; /* it gets the first so many, since a solve can take half a minute */
} problems[] = {
    {"beamforming", CADMM_BEAMFORMING, 100, 30, SEEDS},
    {"beamforming", CADMM_BEAMFORMING, 100, 100, SEEDS},
    {"beamforming", CADMM_BEAMFORMING, 100, 500, 5},
    {"beamforming", CADMM_BEAMFORMING, 500, 100, 0},
    {"phase-retrieval", CADMM_PHASE_RETRIEVAL, 128, 640, 0},
};

typedef struct {
    bool converged[SEEDS];
    double iterations[SEEDS], seconds[SEEDS], objective[SEEDS];
} outcomes;

static void require(bool holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "bench: could not %s\n", what);
    exit(EXIT_FAILURE);
}

/* A run of phase retrieval counts only if it also recovered the signal. */
static outcomes run_sweep(const char *cadmm, size_t row) {
    FILE *config = fopen("bench.ini", "w");
    require(config, "write a config");
    fprintf(config, "[problem]\nfamily = %s\nn = %zu\nm = %zu\nseed = %d..%d\n", problems[row].name,
            problems[row].n, problems[row].m, FIRST_SEED, FIRST_SEED + SEEDS - 1);
    fputs("[solver]\nmethod = adaptive\ntolerance = 1e-6\n", config);
    fclose(config);
    MEASURE("rm", "-rf", "results");
    MEASURE(cadmm, "run", "bench.ini", "--no-plots", "--jobs", "1");

    sqlite3 *db = NULL;
    sqlite3_stmt *runs = NULL;
    const char *sql = "SELECT status = 'converged' AND ifnull(recovery_error, 0) < 1e-4, "
                      "iterations, seconds, objective FROM runs ORDER BY seed";
    require(sqlite3_open("results/results.db", &db) == SQLITE_OK &&
                sqlite3_prepare_v2(db, sql, -1, &runs, NULL) == SQLITE_OK,
            "read the runs");
    outcomes all = {0};
    for (size_t j = 0; j < SEEDS; j++) {
        require(sqlite3_step(runs) == SQLITE_ROW, "read a run");
        all.converged[j] = sqlite3_column_int(runs, 0);
        all.iterations[j] = sqlite3_column_double(runs, 1);
        all.seconds[j] = sqlite3_column_double(runs, 2);
        all.objective[j] = sqlite3_column_double(runs, 3);
    }
    sqlite3_finalize(runs);
    sqlite3_close(db);
    return all;
}

static cadmm_problem *draw(size_t row, uint64_t seed) {
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    recipe.family = problems[row].family;
    recipe.n = problems[row].n;
    recipe.m = problems[row].m;
    recipe.seed = seed;
    cadmm_problem *problem = NULL;
    require(cadmm_generate(&problem, &recipe) == CADMM_OK, "draw a problem");
    return problem;
}

static void write_for_ipopt(const cadmm_problem *problem, const char *path) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t length = 2 * facts->n;
    double *h = allocate(2 * length, sizeof *h), c = 0;
    cadmm_sense sense = CADMM_EQUAL;
    FILE *out = fopen(path, "wb");
    require(out, "write a problem");
    fwrite(facts->x0, sizeof *h, length, out);
    for (size_t i = 0; i < facts->m; i++) {
        require(!cadmm_problem_get_rank_one(problem, i, h, h + length, &sense, &c),
                "read a constraint");
        fwrite(h, sizeof *h, length, out);
    }
    fclose(out);
    free(h);
}

static outcomes run_ipopt(const char *ipopt, size_t row) {
    char *n = format_text("%zu", problems[row].n), *m = format_text("%zu", problems[row].m);
    outcomes all = {0};
    for (size_t j = 0; j < problems[row].ipopt_seeds; j++) {
        cadmm_problem *problem = draw(row, FIRST_SEED + j);
        write_for_ipopt(problem, "problem.bin");
        cadmm_problem_free(problem);
        cost spent = MEASURE("env", "OPENBLAS_NUM_THREADS=1", ipopt, "problem.bin", n, m);
        all.seconds[j] = spent.printed[0];
        all.objective[j] = spent.printed[1];
        all.iterations[j] = spent.printed[2];
        all.converged[j] = spent.printed[3] != 0;
    }
    free(n);
    free(m);
    return all;
}

/* The medians of the first so many seeds. */
static void print_outcomes(size_t row, const char *solver, outcomes all, size_t seeds) {
    int converged = 0;
    for (size_t j = 0; j < seeds; j++) converged += all.converged[j];
    printf("| %s, n = %zu, m = %zu | %s | %d of %zu | %g | **%.3g ms** | %.4g |\n",
           problems[row].name, problems[row].n, problems[row].m, solver, converged, seeds,
           spread_of(all.iterations, seeds).median, 1e3 * spread_of(all.seconds, seeds).median,
           spread_of(all.objective, seeds).median);
    fflush(stdout);
}

/* Leaves out the first step, which sets the run up. */
static double seconds_a_step(const cadmm_problem *problem, const char *method) {
    cadmm_settings settings = CADMM_DEFAULT_SETTINGS;
    settings.method = method;
    settings.copies = CADMM_REDUCED_COPIES;
    settings.tolerance = 0;
    cadmm_solver *solver = NULL;
    require(!cadmm_solver_create(&solver, problem, &settings) && !cadmm_solver_step(solver),
            "step");
    double started = thread_cpu_seconds();
    for (int k = 0; k < TIMED_STEPS; k++) require(!cadmm_solver_step(solver), "step");
    double seconds = thread_cpu_seconds() - started;
    require(cadmm_solver_row(solver)->k == TIMED_STEPS + 1, "make every step");
    cadmm_solver_free(solver);
    return seconds / TIMED_STEPS;
}

/* Bᴴx and Bt, for a complex n×m matrix, in OpenBLAS. */
static double seconds_for_two_products(size_t n, size_t m) {
    const double one[2] = {1, 0}, zero[2] = {0, 0};
    size_t count = 2 * (n * m + 2 * n + m);
    double *B = allocate(count, sizeof *B), *x = B + 2 * n * m, *y = x + 2 * n, *t = y + 2 * n;
    for (size_t j = 0; j < count; j++) B[j] = sin((double)j);
    blasint rows = (blasint)n, columns = (blasint)m;
    double started = thread_cpu_seconds();
    cadmm_blas_begin();
    for (int k = 0; k < TIMED_STEPS; k++) {
        cblas_zgemv(CblasColMajor, CblasConjTrans, rows, columns, one, B, rows, x, 1, zero, t, 1);
        cblas_zgemv(CblasColMajor, CblasNoTrans, rows, columns, one, B, rows, t, 1, zero, y, 1);
    }
    cadmm_blas_end();
    free(B);
    return (thread_cpu_seconds() - started) / TIMED_STEPS;
}

static void print_step_costs(size_t row) {
    cadmm_problem *problem = draw(row, FIRST_SEED);
    double seconds[3][REPEATS];
    for (size_t j = 0; j < REPEATS; j++) {
        seconds[0][j] = seconds_for_two_products(problems[row].n, problems[row].m);
        seconds[1][j] = seconds_a_step(problem, "admm");
        seconds[2][j] = seconds_a_step(problem, "adaptive");
    }
    printf("| n = %zu, m = %zu |", problems[row].n, problems[row].m);
    for (size_t j = 0; j < COUNT(seconds); j++)
        printf(" %.3g µs |", 1e6 * spread_of(seconds[j], REPEATS).median);
    putchar('\n');
    cadmm_problem_free(problem);
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: applications CADMM IPOPT\n", stderr);
        return 2;
    }
    puts("| problem | solver | converged | iterations | time | objective "
         "|\n|---|---|---|---|---|---|");
    for (size_t row = 0; row < COUNT(problems); row++) {
        outcomes ours = run_sweep(argv[1], row);
        size_t seeds = problems[row].ipopt_seeds;
        print_outcomes(row, "`adaptive`", ours, SEEDS);
        if (seeds > 0 && seeds < SEEDS) print_outcomes(row, "`adaptive`", ours, seeds);
        if (seeds > 0) print_outcomes(row, "Ipopt", run_ipopt(argv[2], row), seeds);
    }
    puts("\n| size | two products | a step of `admm` | a step of `adaptive` |\n|---|---|---|---|");
    for (size_t row = 0; row < COUNT(problems); row++) print_step_costs(row);
    return 0;
}
