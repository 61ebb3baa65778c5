/* The product of a sweep's axes, less twins.
 *
 * Which keys apply depends on `file` and the choices of [problem] alone. Each combination of those
 * is a block, and a block is the plain product of the other keys that apply to it. */
#ifndef CONFIG_GRID_H
#define CONFIG_GRID_H

#include "config/axis.h"

typedef struct {
    size_t first, count; /* its runs */
    size_t group_size;   /* neighbours that differ only in the keys of [solver] */
    run_parameters shared;
} grid_block;

typedef struct {
    grid_block *blocks;
    size_t block_count;
    double run_count; /* a double, since a config may ask for any number */
} sweep_grid;

/* Builds `grid`, which is zeroed or was built before. Past MOST_RUNS it only counts. */
void grid_build(sweep_grid *grid, const sweep_axis *axes);
void grid_free(sweep_grid *grid);

const grid_block *grid_block_of(const sweep_grid *grid, size_t index);

/* The run `offset` places into its block. ρ varies fastest, then the rest from the table's end. */
run_parameters grid_run(const grid_block *block, const sweep_axis *axes, size_t offset);

#endif
