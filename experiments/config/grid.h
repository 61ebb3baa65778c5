/* The product of a sweep's axes, in which a key multiplies only the runs that it applies to.
 *
 * Which keys of [problem] apply depends on `file` and the choices there. Each combination of those
 * is a block. Which keys of [solver] apply depends on `method`. So every problem has the same group
 * of runs: for each method in turn, the plain product of the keys that apply to it. */
#ifndef CONFIG_GRID_H
#define CONFIG_GRID_H

#include "config/axis.h"

typedef struct {
    size_t first, count; /* its runs */
    run_parameters shared;
} grid_block;

typedef struct {
    grid_block *blocks;
    size_t block_count;
    grid_block *methods; /* the parts of a group, whose runs count from the group's first */
    size_t method_count;
    size_t group_size;
    double run_count; /* a double, since a config may ask for any number */
} sweep_grid;

/* Builds `grid`, which is zeroed or was built before. Past MOST_RUNS it only counts. */
void grid_build(sweep_grid *grid, const sweep_axis *axes);
void grid_free(sweep_grid *grid);

/* Whether the key applies to some run, and whether to all. */
bool grid_uses(const sweep_grid *grid, parameter_id id);
bool grid_always_uses(const sweep_grid *grid, parameter_id id);

const grid_block *grid_block_of(const sweep_grid *grid, size_t index);

/* In a group, ρ varies fastest and the method slowest. The other keys go from the table's end.
 * From one group to the next the seeds vary fastest, and a family's own keys slowest. */
run_parameters grid_run(const sweep_grid *grid, const sweep_axis *axes, size_t index);

/* The m that `m_over_n` stands for. Halves go up. */
double constraints_at_ratio(parameter_value n, parameter_value m_over_n);

#endif
