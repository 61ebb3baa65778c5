/* A figure's axes: planned from the columns, and then fitted to the marks. */
#ifndef PLOTS_AXES_H
#define PLOTS_AXES_H

#include "plots/figure.h"
#include "plots/source.h"

void plan_axes(const plot_spec *spec, const plot_source *source, figure *fig);

/* Panels share their x axis. Those of one quantity share y too, except in a trace. */
void fit_x_axes(figure *fig);

/* Also fits the colours, and stretches upright lines and endless intervals to the frame. */
void fit_y_axes(figure *fig);

#endif
