/* One axis: how it maps values to positions, where it ends, and its ticks. */
#ifndef PLOTS_SCALE_H
#define PLOTS_SCALE_H

#include "plots/spec.h"
#include "plots/symbols.h"

typedef enum {
    SCALE_LINEAR,
    SCALE_LOG,
    SCALE_SIGNED_LOG /* logarithmic on both sides of zero, and linear near it */
} scale_kind;

typedef struct {
    scale_kind kind;
    double unit; /* the size at which SCALE_SIGNED_LOG turns from linear to logarithmic */
} scale;

/* The position of a value, in decades on the logarithmic kinds, and back. */
double scale_forward(scale s, double value);
double scale_back(scale s, double position);

typedef struct {
    double *values;
    size_t count, capacity;
    double start; /* the largest size that a trace starts from, or 0 */
} sample;

/* Takes only values that can be drawn. */
void sample_add(sample *s, double value);
bool can_be_drawn(double value);
void sort_distinct(sample *s); /* ascending, each value once */

/* What is known of an axis before its values are. */
typedef struct {
    char *label;
    log_habit habit;
    bool log;          /* whatever the habit */
    interval range;    /* that the user set */
    bool counts;       /* so it starts at zero, unless it is logarithmic, and has whole ticks */
    bool holds_shares; /* so it shows all of 0 to 1 */
    bool flush;        /* it ends at the outermost values, with no margin */
    bool settled;      /* `fixed` is its scale, since cells or bins were laid out on it */
    scale fixed;
    word_list categories; /* if there are any, they stand at 0, 1, 2, … */
    sample grid; /* a parameter's values, ascending, which are the best ticks if they fit */
} axis_plan;

void axis_plan_free(axis_plan *plan);

/* No value is lost to a log scale: with zeros or negative values it is SCALE_SIGNED_LOG. */
scale choose_scale(const axis_plan *plan, const sample *values);

typedef struct {
    scale map;
    double low, high;
    word_list labels; /* of the ticks; "" for a minor one */
    sample ticks;
} plot_axis;

/* The range that holds the values, with no ticks yet. */
plot_axis axis_around(const axis_plan *plan, const sample *values);

/* How far along the axis a value lies, from 0 to 1. */
double axis_fraction(const plot_axis *axis, double value);

/* `length` is in units of the font's size. Labels on an upright axis need less room. */
void axis_add_ticks(plot_axis *axis, const axis_plan *plan, double length, bool upright);
void plot_axis_free(plot_axis *axis);

#endif
