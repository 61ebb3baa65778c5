/* The grey curves and upright lines that a plot is compared with. */
#ifndef PLOTS_REFERENCES_H
#define PLOTS_REFERENCES_H

#include "plots/figure.h"
#include "plots/source.h"

/* Checks the SQL of `reference` and `x_reference`. */
bool references_check(sqlite3 *db, const plot_spec *spec, const plot_source *source, fault *f);

/* Adds to a panel a line for each `x_reference`: two points, whose y is NaN for now. */
bool add_upright_references(sqlite3 *db, const plot_spec *spec, const plot_source *source,
                            figure *fig, panel *to, fault *f);

/* Adds a curve for each `reference`, across the panel's x axis. */
bool add_reference_curves(sqlite3 *db, const plot_spec *spec, const plot_source *source,
                          figure *fig, panel *to, fault *f);

#endif
