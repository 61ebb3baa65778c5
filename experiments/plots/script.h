/* A figure as a gnuplot script and its data. */
#ifndef PLOTS_SCRIPT_H
#define PLOTS_SCRIPT_H

#include "plots/figure.h"

/* Each gives text to free. `name` is that of the files, less their suffixes, and is a safe one. */
char *figure_script(figure *fig, const char *name);
char *figure_data(const figure *fig);

/* The line that the script of this name starts with, by which cadmm knows its own. */
char *script_heading(const char *name);

#endif
