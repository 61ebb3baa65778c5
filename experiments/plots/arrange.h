/* Deals the source's rows out to panels and curves, so that no curve holds two settings. */
#ifndef PLOTS_ARRANGE_H
#define PLOTS_ARRANGE_H

#include "plots/figure.h"
#include "plots/partition.h"
#include "plots/source.h"

/* The rows behind one measure in one panel, for one value of `by`. */
typedef struct {
    const size_t *rows; /* spot by spot */
    size_t row_count;
    const measure *what;
    panel *home;
    char *name;          /* for the legend; "" if it needs none */
    size_t index, count; /* among the legend's curves */
    pen ink;
} curve;

typedef struct {
    const plot_spec *spec;
    const plot_source *source;
    figure *fig;
    curve *curves;
    size_t curve_count;
    partition spots;     /* a curve's rows by x, a heat map's by x and y, a trace's by seed */
    double *x_of, *y_of; /* where each row lies on the axes, if it has such columns */
} arrangement;

/* Makes the figure's panels and names its setting. Adds to the source's `by` and `panels` the
 * parameters that vary unnamed. */
arrangement arrange(const plot_spec *spec, plot_source *source, figure *fig);
void arrangement_free(arrangement *a);

/* How many of the curve's rows, from the i-th on, share that one's spot. */
static inline size_t spot_size(const arrangement *a, const curve *c, size_t i) {
    return group_size(&a->spots, a->spots.group_of[c->rows[i]]);
}

/* "runs", "problems" or "rows". */
const char *rows_are(const plot_source *source);

/* Whether the column gives a mark its place or its colour. */
bool is_drawn(const plot_spec *spec, const plot_source *source, size_t column);

#endif
