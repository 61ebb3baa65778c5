/* A figure as data: what the builders make from rows, and what script.h writes for gnuplot. */
#ifndef PLOTS_FIGURE_H
#define PLOTS_FIGURE_H

#include "plots/scale.h"

typedef enum {
    SHAPE_LINES,
    SHAPE_POINTS,
    SHAPE_LINES_AND_POINTS,
    SHAPE_BAND,       /* between the ends of y_span */
    SHAPE_ERROR_BARS, /* likewise */
    SHAPE_BARS,       /* a box over x_span and y_span */
    SHAPE_CELLS       /* likewise, in the colour of `value` */
} shape;

typedef struct {
    shape form;
    unsigned colour;  /* 0xRRGGBB */
    int dash, marker; /* gnuplot's numbers, as figure.gp defines them */
    double weight;    /* of its lines and markers, where 1 is usual */
} pen;

/* The pen of the index-th of `count` curves. */
pen pen_for(shape form, size_t index, size_t count);

typedef struct {
    double x, y; /* a NaN in y breaks a line */
    interval x_span, y_span;
    double value;
} point;

point point_at(double x, double y);

typedef struct {
    char *name; /* markup */
    pen ink;
    enum { OF_DATA, REFERENCE, UPRIGHT_REFERENCE } role;
    point *points;
    size_t count, capacity;
} series;

typedef struct {
    series *each;
    size_t count;
} series_list;

/* Valid until the list grows again. The name is copied. */
series *series_new(series_list *list, const char *name, pen ink);
void series_add(series *s, point p);
bool has_points(const series *s); /* other than breaks */

typedef struct {
    char *title;   /* markup */
    size_t y_plan; /* in the figure's */
    size_t row;    /* one of the source's that belongs here */
    series_list drawn;
    plot_axis x, y;
} panel;

/* A legend's entry is a series with no points. Adds it unless there is one of that name. */
void legend_add(series_list *legend, const char *name, pen ink);

typedef struct {
    char *title, *caption;    /* plain text */
    char *setting;            /* markup: the parameters that all of it shares */
    char *method;             /* sentences on what the marks mean */
    char *omitted;            /* sentences on what is left out */
    size_t missing, infinite; /* values that have no place on the axes */
    bool cropped;             /* by a range that the user set */

    axis_plan x_plan, *y_plans, colour_plan;
    size_t y_plan_count;
    bool own_y_ranges; /* panels do not share one */
    plot_axis colour;  /* of a heat map, which alone has a colour_plan.label */

    panel *panels;
    size_t panel_count;
    series_list legend;
} figure;

figure figure_new(void);

/* Adds a sentence, and a space after it, to a figure's `method` or `omitted`. */
__attribute__((format(printf, 2, 3))) void add_note(char **notes, const char *format, ...);

/* Whether the value can be drawn. If not, it is counted for the figure's note. */
bool figure_takes(figure *fig, double value);

bool figure_is_empty(const figure *fig);
void figure_free(figure *fig);

#endif
