/* type = histogram: how many rows have each value of a column. */
#include "plots/plot.h"

#include <math.h>
#include <strings.h>

enum { FEWEST_BINS = 8, MOST_BINS = 40 };

/* The bars of one value together fill this share of the width that it has. */
static const double FILLED_WIDTH = 0.8;

static bool find_measures(plot *p) {
    if (!require_column(p, "x", *p->names.x.each, &p->x)) return false;
    APPEND(p->memory, p->measures, plain_measure("count", p->x));
    p->measures.each->kind = FREQUENCY;
    return true;
}

static void plan_count_axis(const plot *p, axis *y) {
    *y = axis_for(p, "y", rows_are(p), LOG_NEVER);
    y->counts = true;
}

/* Few values that each recur, such as statuses or the ρ of a sweep, get bars of their own. */
static bool is_discrete(const plot *p) {
    const char *column = p->rows.names[p->x];
    bool swept = is_parameter(p, column) || strcasecmp(column, "rho_star") == 0;
    size_t values = p->fig->x.grid.count;
    return values <= 1 || (swept && values <= MOST_BINS) ||
           (values <= FEWEST_BINS && 2 * values <= p->all.count);
}

static void mark_bars(const plot *p, const curve *c) {
    const axis *x = &p->fig->x;
    series bars = {.name = c->name, .look = c->look};
    bars.look.form = SHAPE_BARS;
    group_list values = split(p, c->rows, p->x_and_y);
    FOR_EACH (const index_list, rows, values) {
        point top = point_at(p->x_of[*rows->each], (double)rows->count);
        if (!can_be_drawn(top.x)) continue;
        interval cell = axis_cell(x, x->grid, top.x);
        double middle = axis_position(x, top.x);
        double reach = FILLED_WIDTH * fmin(middle - axis_position(x, cell.low),
                                           axis_position(x, cell.high) - middle);
        double width = 2 * reach / (double)c->count,
               left = middle - reach + (double)c->index * width;
        top.x_span = (interval){axis_value_at(x, left), axis_value_at(x, left + width)};
        top.y_span = (interval){0, top.y};
        APPEND(p->memory, bars.points, top);
    }
    figure_add(p->fig, c->home, bars, true);
}

/* Bins of one width on the axis, as many as Rice's rule gives an average curve. On a linear axis,
 * whole numbers fall evenly into them. */
static number_list bin_edges(const plot *p) {
    const axis *x = &p->fig->x;
    double rows = (double)p->all.count / (double)p->curves.count;
    double bins = fmin(fmax(ceil(2 * cbrt(rows)), FEWEST_BINS), MOST_BINS);
    double low = axis_position(x, x->grid.each[0]),
           high = axis_position(x, x->grid.each[x->grid.count - 1]);
    double width = (high - low) / bins;
    bool whole = x->kind == SCALE_LINEAR;
    FOR_EACH (const double, value, x->grid) whole &= *value == floor(*value);
    if (whole) {
        width = ceil(width);
        low -= 0.5;
        bins = ceil((high - low) / width);
    }
    number_list edges = {0};
    for (int i = 0; i <= (int)fmin(bins, MOST_BINS + 1); i++)
        APPEND(p->memory, edges, axis_value_at(x, low + i * width));
    return edges;
}

/* An outline with a pale fill, so that curves can overlap. */
static void mark_bins(const plot *p, const curve *c, number_list edges) {
    double counts[MOST_BINS + 2] = {0}, total = 0;
    FOR_EACH (const size_t, row, c->rows) {
        double value = p->x_of[*row];
        if (can_be_drawn(value))
            counts[count_below((number_list){edges.each + 1, edges.count - 2}, value)]++, total++;
    }
    series outline = {.name = c->name, .look = c->look};
    for (size_t corner = 0; total > 0 && corner < 2 * edges.count; corner++) {
        point at = point_at(edges.each[corner / 2], corner ? counts[(corner - 1) / 2] : 0);
        at.y_span = (interval){0, at.y};
        APPEND(p->memory, outline.points, at);
    }
    figure_add(p->fig, c->home, outline, true);
    outline.look.form = SHAPE_BAND;
    figure_add(p->fig, c->home, outline, false);
}

static bool mark_histogram(plot *p) {
    axis *x = &p->fig->x;
    axis_choose_scale(p->memory, x, x->grid);
    number_list edges = is_discrete(p) ? (number_list){0} : bin_edges(p);
    FOR_EACH (const curve, c, p->curves) {
        FOR_EACH (const size_t, row, c->rows) check_drawable(p, p->x_of[*row]);
        if (edges.count < 2)
            mark_bars(p, c);
        else
            mark_bins(p, c, edges);
    }
    if (edges.count) x->grid.count = 0;
    return true;
}

const plot_type histogram_plot = {
    .name = "histogram",
    .required_keys = KEYS("x = rho"),
    .optional_keys = KEYS("by", "from", "where", "sql", "log", "reference", "x_reference"),
    .find_measures = find_measures,
    .plan_axes = plan_count_axis,
    .add_marks = mark_histogram,
};
