/* A figure as data: what plots/ makes from rows, and what script.h writes for gnuplot. */
#ifndef GNUPLOT_FIGURE_H
#define GNUPLOT_FIGURE_H

#include "gnuplot/axis.h"

typedef enum {
    SHAPE_LINES,
    SHAPE_POINTS,
    SHAPE_LINES_AND_POINTS,
    SHAPE_BAND,       /* between the ends of y_span */
    SHAPE_ERROR_BARS, /* a bar between them */
    SHAPE_BARS,       /* a hatched box over x_span and y_span */
    SHAPE_BOXES,      /* a solid one */
    SHAPE_CELLS       /* one in the colour of `value` */
} shape;

/* Places in figure.gp's arrays of colours and markers, from 1. The first DISTINCT_STYLES of each
 * are for curves, and go with the dash of the same number. */
enum { DISTINCT_STYLES = 7, GREY, BLACK, PALE_GREY, VERMILION = 2 };
enum { DOT = 1, OPEN_CIRCLE = 5, TRIANGLE = DISTINCT_STYLES + 1, OPEN_TRIANGLE, STAR };

typedef struct {
    shape form;
    int colour;   /* or 0 for the palette's at `shade` */
    double shade; /* from 0 to 1 */
    int dash, marker;
    double weight; /* of its lines and markers, where 1 is usual */
} style;

/* The style of the index-th of `count` curves. */
style style_for(shape form, size_t index, size_t count);

/* A NaN in y breaks a line. What is infinite is drawn at the edge of the frame. */
typedef struct {
    double x, y;
    interval x_span, y_span;
    double value;
} point;

typedef LIST(point) point_list;

point point_at(double x, double y);

typedef struct {
    const char *name; /* markup */
    style look;
    point_list points;
    bool is_reference; /* It is there to compare with, and is none of the data. */
    int row_above;     /* from 1, for marks that stand above the frame; or 0 */
} series;

typedef struct {
    const char *title; /* markup */
    axis *y;           /* which other panels may share */
    LIST(series) drawn;
    int rows_above;
} panel;

typedef struct {
    arena memory;                /* holds all of it */
    const char *title, *caption; /* plain text */
    const char *setting;         /* markup: the parameters that all of it shares */
    const char *explained;       /* sentences on what the marks mean */
    const char *omitted;         /* sentences on what is left out */
    axis x, colour;              /* only a heat map of numbers has a label for its colours */
    bool is_heat_map;
    bool is_plane; /* Its frames are square, and have no grid. */
    LIST(panel) panels;
    size_t quantities; /* So many neighbouring panels show one setting, each with its own y. */
    LIST(series) legend;
} figure;

/* Does nothing if there are no points but breaks. A series `in_legend` needs a name to be there. */
void figure_add(figure *fig, panel *to, series added, bool in_legend);
void legend_add(figure *fig, const char *name, style look);

/* Fit the axes to the series so far. The second tells whether a user's range crops the data. */
void figure_fit_x(figure *fig);
bool figure_fit_y(figure *fig);

bool figure_is_empty(const figure *fig);

#endif
