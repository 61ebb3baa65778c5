/* cadmm_certify_problem beside CSDP, as a table. Times are medians over the seeds. */
#include "csdp.h"
#include "stopwatch.h"

#include "support/machine.h"
#include "support/memory.h"

#include <math.h>
#include <stdio.h>

enum { MOST_SEEDS = 21 };

static const struct {
    const char *name;
    cadmm_family family;
    size_t n, m; /* m = 0 is a max-cut */
    uint64_t seeds;
} ROWS[] = {{"random", CADMM_RANDOM, 10, 5, MOST_SEEDS},
            {"random", CADMM_RANDOM, 10, 50, MOST_SEEDS},
            {"random", CADMM_RANDOM, 10, 150, MOST_SEEDS},
            {"random", CADMM_RANDOM, 50, 50, 3},
            {"beamforming", CADMM_BEAMFORMING, 10, 20, MOST_SEEDS},
            {"beamforming", CADMM_BEAMFORMING, 50, 100, 3},
            {"max-cut", CADMM_RANDOM, 100, 0, 9},
            {"max-cut", CADMM_RANDOM, 400, 0, 3}};

static cadmm_problem *make(size_t row, uint64_t seed) {
    if (ROWS[row].m == 0) return random_max_cut(ROWS[row].n, seed);
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    recipe.family = ROWS[row].family;
    recipe.n = ROWS[row].n;
    recipe.m = ROWS[row].m;
    recipe.seed = seed;
    cadmm_problem *problem = NULL;
    if (cadmm_generate(&problem, &recipe)) out_of_memory();
    return problem;
}

static void print_row(size_t row) {
    double ours[MOST_SEEDS], theirs[MOST_SEEDS], difference = 0;
    for (uint64_t seed = 0; seed < ROWS[row].seeds; seed++) {
        cadmm_problem *problem = make(row, seed + 1);
        cadmm_certificate *proof = NULL;
        double started = clock_seconds();
        if (cadmm_certify_problem(problem, NULL, &proof)) out_of_memory();
        ours[seed] = clock_seconds() - started;
        csdp_answer peer = csdp_solve(problem, true);
        theirs[seed] = peer.seconds;
        double gap = fabs(proof->lower_bound / peer.bound - 1);
        if (isnan(gap) || gap > difference) difference = gap;
        cadmm_certificate_free(proof);
        cadmm_problem_free(problem);
    }
    size_t n = ROWS[row].n, seeds = ROWS[row].seeds;
    printf("| %s | %zu | %zu | %zu | %.3g | %.3g | %.0e |\n", ROWS[row].name, n,
           ROWS[row].m ? ROWS[row].m : n, seeds, 1e3 * spread_of(ours, seeds).median,
           1e3 * spread_of(theirs, seeds).median, difference);
}

int main(void) {
    puts("| problem | n | m | seeds | cadmm, ms | CSDP, ms | largest relative difference |");
    puts("|---|---|---|---|---|---|---|");
    for (size_t row = 0; row < COUNT(ROWS); row++) print_row(row);
    return 0;
}
