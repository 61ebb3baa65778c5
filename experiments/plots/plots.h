/* Figures, from the database alone. docs/plots.md describes the keys of a [plot] section. */
#ifndef PLOTS_PLOTS_H
#define PLOTS_PLOTS_H

#include "config/sweep.h"
#include "support/memory.h"

#include <sqlite3.h>
#include <stdio.h>

/* Checks the keys, the columns and the SQL of every [plot] section. Needs no database. */
bool plots_validate(const sweep *config, fault *f);

typedef struct {
    char *sweep, *name;
    char *title, *caption; /* plain text with its numbers filled in; "" if there is none */
    char *omitted;         /* what the figure says that it leaves out; "" if nothing */
    char *stem;            /* its path less ".gp", ".png", ".svg" or ".pdf" */
    bool empty;            /* nothing could be plotted */
    bool drawn;            /* the three pictures are there and show the database as it is */
} plot_file;

typedef struct {
    plot_file *each; /* by sweep, in the order of each config */
    size_t count;
    bool no_gnuplot; /* so some figure has its script and data only; that is no failure */
    arena memory;
} plot_files;

/* Brings the figures of the named sweeps, or of all when there are no names, up to date under
 * `folder`. Only those that changed are drawn, `jobs` at a time, so name many sweeps in one call.
 * A figure that fails does not keep the others from being drawn; the fault is the first one's.
 * Prints nothing. Free `made` whatever the answer. */
bool plots_draw(sqlite3 *db, const char *const *names, size_t name_count, const char *folder,
                int jobs, plot_files *made, fault *f);

/* The same in a folder "paper" of each sweep: with no title, setting or notes, which go into the
 * caption, and this wide. With 0, one panel gets a journal's column and several get two. */
bool plots_draw_for_paper(sqlite3 *db, const char *const *names, size_t name_count,
                          const char *folder, int jobs, double millimetres, plot_files *made,
                          fault *f);
void plot_files_free(plot_files *made);

/* A line for each figure's paths on `out`, and then plot_files_warn. */
void plot_files_print(const plot_files *made, FILE *out);

/* On standard error, which figures are empty, and what to install if gnuplot is missing. */
void plot_files_warn(const plot_files *made);

#endif
