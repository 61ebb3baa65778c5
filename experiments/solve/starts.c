#include "solve/starts.h"

#include "solve/numbers.h"
#include "support/digest.h"
#include "support/machine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A start lies within 1 to this many units of x0, and within the bounds. */
static const double MAX_START_DISTANCE = 16;

/* A start near the best point has between these shares of its entries drawn again. */
static const double MIN_REDRAWN_SHARE = 0.05, MAX_REDRAWN_SHARE = 0.35;

/* The least ρ of a batch outweighs the objective's negative curvature, which is about 1 at most in
 * scaled units. Runs at less than that seldom settled. */
static const double MIN_RHO = 0.25, RHO_STEP = 1.5;

static const double ADMM_TOLERANCE = 1e-6;

static double *uniform_numbers(size_t count, uint64_t seed, uint64_t number) {
    double *numbers = allocate(count, sizeof *numbers);
    cadmm_random_point(count, CADMM_REAL, digest_of(&number, sizeof number, seed).low, numbers);
    for (size_t k = 0; k < count; k++) numbers[k] = erfc(numbers[k] * M_SQRT1_2) / 2;
    return numbers;
}

void draw_start(const model *scaled, uint64_t seed, size_t number, const double *centre,
                double *x) {
    size_t n = scaled->n;
    double *uniform = uniform_numbers(2 * n + 2, seed, number);
    double reach = pow(MAX_START_DISTANCE, uniform[2 * n]);
    double share = MIN_REDRAWN_SHARE + (MAX_REDRAWN_SHARE - MIN_REDRAWN_SHARE) * uniform[2 * n + 1];
    for (size_t j = 0; j < n; j++) {
        double lower = scaled->lower[j], upper = scaled->upper[j];
        double middle = clip(scaled->x0[j], lower, upper);
        double from = fmax(lower, middle - reach), to = fmin(upper, middle + reach);
        x[j] = number == 0 ? middle : from + (to - from) * uniform[j];
        if (centre && uniform[n + j] > share) x[j] = centre[j];
        if (scaled->integer[j]) x[j] = round(x[j]);
    }
    free(uniform);
}

bool *draw_subset(size_t n, uint64_t seed, size_t number) {
    double *uniform = uniform_numbers(n + 1, ~seed, number);
    bool *marked = allocate(n, sizeof *marked);
    for (size_t j = 0; j < n; j++) marked[j] = uniform[j] < uniform[n];
    free(uniform);
    return marked;
}

/* A run that is stopped here is spared the search for a ray that follows an iteration limit. */
static bool keep_going(void *deadline, size_t run, const cadmm_row *row) {
    (void)run;
    return row->k < ADMM_ITERATIONS && clock_seconds() < *(const double *)deadline;
}

static void place_within_bounds(const cadmm_facts *facts, const double *x, double *placed) {
    memcpy(placed, x, facts->n * sizeof *x);
    for (size_t j = 0; facts->lower && j < facts->n; j++)
        placed[j] = clip(facts->integer[j] ? round(x[j]) : x[j], facts->lower[j], facts->upper[j]);
}

cadmm_error run_batch(const cadmm_problem *problem, const solve_request *request, double *points) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    if (facts->m == 0) return CADMM_OK;
    cadmm_solver *solvers[CADMM_BATCH_SIZE] = {NULL};
    cadmm_error error = CADMM_OK;
    for (size_t k = 0; !error && k < CADMM_BATCH_SIZE; k++) {
        cadmm_settings settings = CADMM_DEFAULT_SETTINGS;
        settings.rho = fmax(-RHO_STEP * facts->lambda_min, MIN_RHO) * pow(RHO_STEP, (double)k);
        settings.tolerance = ADMM_TOLERANCE;
        settings.kernels = request->kernels;
        settings.start = points + k * facts->n;
        error = cadmm_solver_create(&solvers[k], problem, &settings);
    }
    double deadline = request->deadline;
    if (!error) error = cadmm_run(solvers, CADMM_BATCH_SIZE, keep_going, &deadline);
    for (size_t k = 0; k < CADMM_BATCH_SIZE; k++) {
        cadmm_status status = error ? CADMM_NUMERICAL_ERROR : cadmm_solver_status(solvers[k]);
        const cadmm_result *result = NULL;
        if (status == CADMM_CONVERGED || status == CADMM_STOPPED)
            error = cadmm_solver_result(solvers[k], &result);
        if (result) place_within_bounds(facts, result->x, points + k * facts->n);
        cadmm_solver_free(solvers[k]);
    }
    return error;
}
