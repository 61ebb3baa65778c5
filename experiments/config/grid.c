#include "config/grid.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static bool parts_blocks(parameter_id id) {
    const parameter *key = &parameters[id];
    return key->type == TYPE_PATH ||
           (key->type == TYPE_CHOICE && strcmp(key->section, "problem") == 0);
}

static bool applies_to(const run_parameters *run, parameter_id id) {
    return !parameters[id].applies || parameters[id].applies(run);
}

static void add_block(sweep_grid *grid, const sweep_axis *axes, run_parameters shared) {
    double count = 1, group_size = 1;
    for (parameter_id id = 0; id < PARAMETER_COUNT; id++) {
        shared.applies[id] = applies_to(&shared, id);
        if (!shared.applies[id] || parts_blocks(id)) continue;
        count *= (double)axes[id].count;
        if (strcmp(parameters[id].section, "solver") == 0) group_size *= (double)axes[id].count;
    }
    if (grid->run_count + count <= MOST_RUNS) {
        /* The room doubles whenever the count reaches a power of two. */
        if ((grid->block_count & (grid->block_count - 1)) == 0)
            grid->blocks = reallocate(grid->blocks, 2 * grid->block_count, sizeof *grid->blocks);
        grid->blocks[grid->block_count++] =
            (grid_block){(size_t)grid->run_count, (size_t)count, (size_t)group_size, shared};
    }
    grid->run_count += count;
}

/* Adds a block for each combination of the choices from `id` on. */
static void add_choices(sweep_grid *grid, const sweep_axis *axes, run_parameters shared,
                        parameter_id id) {
    while (id < PARAMETER_COUNT &&
           !(id != PARAMETER_FILE && parts_blocks(id) && applies_to(&shared, id)))
        id++;
    if (id == PARAMETER_COUNT) {
        add_block(grid, axes, shared);
        return;
    }
    shared.applies[id] = true;
    for (size_t i = 0; i < axes[id].count; i++) {
        shared.values[id] = axis_value(&axes[id], i);
        add_choices(grid, axes, shared, id + 1);
    }
}

void grid_build(sweep_grid *grid, const sweep_axis *axes) {
    grid_free(grid);
    const sweep_axis *files = &axes[PARAMETER_FILE];
    for (size_t i = 0; i < files->count; i++)
        add_choices(grid, axes, (run_parameters){.values[PARAMETER_FILE] = axis_value(files, i)},
                    0);
}

void grid_free(sweep_grid *grid) {
    free(grid->blocks);
    *grid = (sweep_grid){0};
}

static int compare_with_block(const void *index, const void *block) {
    size_t wanted = *(const size_t *)index;
    const grid_block *runs = block;
    return wanted < runs->first ? -1 : wanted >= runs->first + runs->count;
}

const grid_block *grid_block_of(const sweep_grid *grid, size_t index) {
    return bsearch(&index, grid->blocks, grid->block_count, sizeof *grid->blocks,
                   compare_with_block);
}

/* Takes one digit off `offset`, which counts in a mixed radix. */
static void take_digit(run_parameters *run, const sweep_axis *axes, parameter_id id,
                       size_t *offset) {
    size_t count = axes[id].count;
    run->values[id] = axis_value(&axes[id], count > 1 ? *offset % count : 0);
    if (count > 1) *offset /= count;
}

run_parameters grid_run(const grid_block *block, const sweep_axis *axes, size_t offset) {
    run_parameters run = block->shared;
    take_digit(&run, axes, PARAMETER_RHO, &offset);
    for (parameter_id id = PARAMETER_COUNT; id-- > 0;)
        if (id != PARAMETER_RHO && run.applies[id] && !parts_blocks(id))
            take_digit(&run, axes, id, &offset);
    return run;
}
