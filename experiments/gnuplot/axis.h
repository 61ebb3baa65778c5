/* One axis: how it maps values to positions, where it ends, and its ticks. */
#ifndef GNUPLOT_AXIS_H
#define GNUPLOT_AXIS_H

#include "gnuplot/markup.h"

#include <stdbool.h>

typedef struct {
    double low, high; /* both NaN for none */
} interval;

typedef LIST(double) number_list;

typedef enum {
    SCALE_UNCHOSEN,
    SCALE_LINEAR,
    SCALE_LOG,
    SCALE_SYMLOG /* logarithmic on both sides of zero, and linear near it */
} scale;

/* When an axis is logarithmic. */
typedef enum {
    LOG_NEVER,
    LOG_IF_GEOMETRIC, /* its values are spread more like 1, 10, 100 than like 1, 50, 100 */
    LOG_IF_WIDE,      /* they span more than a factor of ten or so */
    LOG_IF_RUNAWAY,   /* they grow far beyond where they started */
    LOG_ALWAYS
} log_rule;

typedef struct {
    /* What is asked of it. */
    const char *label;
    log_rule rule;
    interval range;       /* that the user set */
    bool counts;          /* It starts at zero, unless it is logarithmic, and has whole ticks. */
    bool holds_shares;    /* It shows all of 0 to 1. */
    bool flush;           /* It ends at the outermost values, with no margin. */
    bool evenly_spaced;   /* Its values become categories, even if they are numbers. */
    double start;         /* the largest size that a trace starts from, or 0 */
    text_list categories; /* if there are any, they stand at 0, 1, 2, … */
    number_list grid;     /* a parameter's values, ascending: the best ticks, if they fit */

    /* What follows from its values. */
    scale kind;
    double unit;   /* the size at which SCALE_SYMLOG turns from linear to logarithmic */
    interval data; /* the outermost values */
    double low, high;
    number_list ticks;
    text_list tick_labels;
} axis;

bool can_be_drawn(double value);

/* Each value once, ascending, less those that cannot be drawn. */
number_list distinct_values(arena *memory, number_list values);

/* No value is lost to a log scale: with zeros or negative values it is SCALE_SYMLOG. */
void axis_choose_scale(arena *memory, axis *a, number_list values);

/* Sets the ends, and the scale if it is not yet chosen. */
void axis_fit(arena *memory, axis *a, number_list values);

/* The position of a value, in decades on the logarithmic scales, and back. */
double axis_position(const axis *a, double value);
double axis_value_at(const axis *a, double position);

/* How far along the axis a value lies, from 0 to 1. */
double axis_fraction(const axis *a, double value);

/* How many of the ascending numbers are less than the value. */
size_t count_below(number_list ascending, double value);

/* The stretch of an axis that belongs to one of its ascending levels: halfway to each neighbour. */
interval axis_cell(const axis *a, number_list levels, double level);

/* `length` is in units of the font's size. The axis may grow to reach a tick. */
void axis_add_ticks(arena *memory, axis *a, double length, bool vertical);

#endif
