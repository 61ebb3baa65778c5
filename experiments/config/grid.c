#include "config/grid.h"

#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static bool separates_blocks(parameter_id id) {
    return id == PARAMETER_FILE || id == PARAMETER_METHOD ||
           (id < PARAMETER_RHO && parameters[id].type == TYPE_CHOICE);
}

/* Where the config does not set such a key, each method or family has its own value. */
static bool has_many_defaults(parameter_id id) {
    return id == PARAMETER_COPIES || id >= FIRST_DECLARED_KEY;
}

static bool varies_within(const run_parameters *shared, const sweep_axis *axes, parameter_id id) {
    return shared->applies[id] && !separates_blocks(id) &&
           (!has_many_defaults(id) || axes[id].entry);
}

/* Finds which keys of one section apply, and gives the declared ones their owner's default.
 * `chooser` is `family` for [problem] and `method` for [solver]. Returns the size of the product.
 */
static double apply_keys(run_parameters *shared, const sweep_axis *axes, parameter_id chooser) {
    double count = 1;
    for (parameter_id id = 0; id < parameter_count; id++) {
        if (parameter_chooser(id) != chooser) continue;
        bool is_without = axes[id].owners_without >> shared->values[chooser].whole & 1;
        shared->applies[id] = parameter_applies(shared, id) && !is_without;
        if (varies_within(shared, axes, id)) count *= (double)axes[id].count;
        if (shared->applies[id] && id >= FIRST_DECLARED_KEY)
            shared->values[id] = parameter_from_number(
                id, declared_key(chooser, shared->values[chooser], id)->fallback);
    }
    return count;
}

/* Returns the size of a group. */
static double add_methods(sweep_grid *grid, const sweep_axis *axes) {
    const sweep_axis *methods = &axes[PARAMETER_METHOD];
    grid->methods = allocate(methods->count, sizeof *grid->methods);
    double total = 0;
    for (size_t i = 0; i < methods->count; i++) {
        parameter_value method = axis_value(methods, i);
        run_parameters shared = {.values[PARAMETER_METHOD] = method};
        double count = apply_keys(&shared, axes, PARAMETER_METHOD);
        const cadmm_method *built_in = cadmm_method_at((size_t)method.whole);
        if (built_in && built_in->reduces_copies)
            shared.values[PARAMETER_COPIES].whole = COPIES_REDUCED;
        if (total + count <= MOST_RUNS) {
            grid->methods[grid->method_count++] =
                (grid_block){grid->group_size, (size_t)count, shared};
            grid->group_size += (size_t)count;
        }
        total += count;
    }
    return total;
}

static void add_block(sweep_grid *grid, const sweep_axis *axes, run_parameters shared,
                      double group_size) {
    double count = apply_keys(&shared, axes, PARAMETER_FAMILY) * group_size;
    if (!shared.applies[PARAMETER_M_OVER_N]) shared.values[PARAMETER_M_OVER_N].real = 0;
    if (grid->run_count + count <= MOST_RUNS) {
        /* The room doubles whenever the count reaches a power of two. */
        if ((grid->block_count & (grid->block_count - 1)) == 0)
            grid->blocks = reallocate(grid->blocks, 2 * grid->block_count, sizeof *grid->blocks);
        grid->blocks[grid->block_count++] =
            (grid_block){(size_t)grid->run_count, (size_t)count, shared};
    }
    grid->run_count += count;
}

/* Adds a block for each combination of the choices from `id` on. */
static void add_choices(sweep_grid *grid, const sweep_axis *axes, run_parameters shared,
                        parameter_id id, double group_size) {
    while (id < PARAMETER_RHO &&
           !(id != PARAMETER_FILE && separates_blocks(id) && parameter_applies(&shared, id)))
        id++;
    if (id == PARAMETER_RHO) {
        add_block(grid, axes, shared, group_size);
        return;
    }
    shared.applies[id] = true;
    for (size_t i = 0; i < axes[id].count; i++) {
        shared.values[id] = axis_value(&axes[id], i);
        add_choices(grid, axes, shared, id + 1, group_size);
    }
}

void grid_build(sweep_grid *grid, const sweep_axis *axes) {
    grid_free(grid);
    double group_size = add_methods(grid, axes);
    const sweep_axis *files = &axes[PARAMETER_FILE];
    run_parameters shared = {.values[PARAMETER_M_OVER_N] = axis_value(&axes[PARAMETER_M_OVER_N], 0),
                             .applies[PARAMETER_START_SEED] =
                                 axes[PARAMETER_START_SEED].entry != NULL};
    for (size_t i = 0; i < files->count; i++) {
        shared.values[PARAMETER_FILE] = axis_value(files, i);
        add_choices(grid, axes, shared, 0, group_size);
    }
}

void grid_free(sweep_grid *grid) {
    free(grid->blocks);
    free(grid->methods);
    *grid = (sweep_grid){0};
}

static bool has_block(const sweep_grid *grid, parameter_id id, bool applies) {
    const grid_block *blocks = is_problem_key(id) ? grid->blocks : grid->methods;
    size_t count = is_problem_key(id) ? grid->block_count : grid->method_count;
    for (size_t i = 0; i < count; i++)
        if (blocks[i].shared.applies[id] == applies) return true;
    return false;
}

bool grid_uses(const sweep_grid *grid, parameter_id id) {
    return has_block(grid, id, true);
}

bool grid_always_uses(const sweep_grid *grid, parameter_id id) {
    return !has_block(grid, id, false);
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
    if (!varies_within(run, axes, id)) return;
    if (axes[id].from_files) { /* the default, unless the plan puts the file's own in its place */
        run->values[id] = parameters[id].fallback;
        return;
    }
    size_t count = axes[id].count;
    run->values[id] = axis_value(&axes[id], count > 1 ? *offset % count : 0);
    if (count > 1) *offset /= count;
}

static void take_problem_digit(run_parameters *run, const grid_block *block, const sweep_axis *axes,
                               parameter_id id, size_t *offset) {
    run->values[id] = block->shared.values[id];
    run->applies[id] = block->shared.applies[id];
    take_digit(run, axes, id, offset);
}

run_parameters grid_run(const sweep_grid *grid, const sweep_axis *axes, size_t index) {
    const grid_block *block = grid_block_of(grid, index), *method = grid->methods;
    size_t problem = (index - block->first) / grid->group_size, setting = index % grid->group_size;
    while (setting >= method->count) setting -= method++->count;

    run_parameters run = method->shared;
    take_digit(&run, axes, PARAMETER_RHO, &setting);
    for (parameter_id id = parameter_count; --id > PARAMETER_RHO;)
        take_digit(&run, axes, id, &setting);
    for (parameter_id id = PARAMETER_RHO; id-- > 0;)
        take_problem_digit(&run, block, axes, id, &problem);
    for (parameter_id id = parameter_count; id-- > FIRST_DECLARED_KEY;)
        if (block->shared.applies[id]) take_problem_digit(&run, block, axes, id, &problem);
    if (run.applies[PARAMETER_M_OVER_N]) {
        run.values[PARAMETER_M].whole =
            (uint64_t)constraints_at_ratio(run.values[PARAMETER_N], run.values[PARAMETER_M_OVER_N]);
        run.applies[PARAMETER_M] = true;
    }
    return run;
}

/* The factor just above 1 makes 0.58 × 25 round up as 14.5 does, although the product of the
 * doubles is slightly less. */
double constraints_at_ratio(parameter_value n, parameter_value m_over_n) {
    return round((double)n.whole * m_over_n.real * (1 + 2 * DBL_EPSILON));
}
