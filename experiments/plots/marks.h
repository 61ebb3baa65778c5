/* Each type of plot turns an arrangement's curves into the series of the figure's panels. */
#ifndef PLOTS_MARKS_H
#define PLOTS_MARKS_H

#include "plots/arrange.h"

bool mark_traces(sqlite3 *db, const arrangement *a, fault *f);
bool mark_curves(const arrangement *a, fault *f); /* of the types summary and sql */
void mark_cells(const arrangement *a);
void mark_histogram(const arrangement *a);

/* The shape that the plot's `style` asks for, or else `usual`. */
shape styled(const plot_spec *spec, shape usual);

#endif
