/* Cells along an axis, for heat maps and histograms. */
#ifndef PLOTS_BINS_H
#define PLOTS_BINS_H

#include "plots/scale.h"

/* Fixes the plan's scale by its grid, and lets the axis end where the cells do. */
void settle_on_grid(axis_plan *plan);

/* The different values of `place_of` at these rows, ascending. Free its values. */
sample levels_of(const double *place_of, const size_t *rows, size_t count);

/* How many of the ascending values are less than `value`. */
size_t count_below(const sample *ascending, double value);

/* The cell of one of the levels. It reaches halfway to its neighbours. */
interval cell_around(const axis_plan *plan, const sample *levels, double level);

#endif
