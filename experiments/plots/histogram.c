#include "plots/marks.h"

#include "plots/bins.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

enum { FEWEST_BINS = 8, MOST_BINS = 40 };

static const double BAR_SHARE = 0.8; /* of its cell's width, for a value's bars together */

/* Few values that each recur, such as statuses or the ρ of a sweep, get bars of their own. */
static bool is_discrete(const arrangement *a) {
    const axis_plan *x = &a->fig->x_plan;
    const char *column = a->source->rows.names[a->source->x];
    bool swept = parameter_named(column) < PARAMETER_COUNT || strcasecmp(column, "rho_star") == 0;
    size_t values = x->grid.count;
    return x->categories.count || values <= 1 || (swept && values <= MOST_BINS) ||
           (values <= FEWEST_BINS && 2 * values <= a->spots.row_count);
}

static void mark_bars(const arrangement *a, const curve *c) {
    const axis_plan *x = &a->fig->x_plan;
    pen ink = c->ink;
    ink.form = SHAPE_BARS;
    series *bars = series_new(&c->home->drawn, c->name, ink);
    for (size_t i = 0; i < c->row_count; i += spot_size(a, c, i)) {
        point p = point_at(a->x_of[c->rows[i]], (double)spot_size(a, c, i));
        if (!can_be_drawn(p.x)) continue;
        legend_add(&a->fig->legend, c->name, ink);
        interval cell = cell_around(x, &x->grid, p.x);
        double middle = scale_forward(x->fixed, p.x);
        double reach = BAR_SHARE * fmin(middle - scale_forward(x->fixed, cell.low),
                                        scale_forward(x->fixed, cell.high) - middle);
        double width = 2 * reach / (double)c->count,
               left = middle - reach + (double)c->index * width;
        p.x_span = (interval){scale_back(x->fixed, left), scale_back(x->fixed, left + width)};
        p.y_span = (interval){0, p.y};
        series_add(bars, p);
    }
}

/* Bins of one width on the axis, as many as Rice's rule gives an average curve. On a linear axis,
 * whole numbers fall evenly into them. */
static sample bin_edges(const arrangement *a) {
    const axis_plan *x = &a->fig->x_plan;
    double rows = (double)a->spots.row_count / (double)a->curve_count;
    double bins = fmin(fmax(ceil(2 * cbrt(rows)), FEWEST_BINS), MOST_BINS);
    double low = scale_forward(x->fixed, x->grid.values[0]);
    double high = scale_forward(x->fixed, x->grid.values[x->grid.count - 1]);
    double width = (high - low) / bins;
    bool whole = x->fixed.kind == SCALE_LINEAR;
    for (size_t i = 0; i < x->grid.count; i++)
        whole &= x->grid.values[i] == floor(x->grid.values[i]);
    if (whole) {
        width = ceil(width);
        low -= 0.5;
        bins = ceil((high - low) / width);
    }
    sample edges = {0};
    for (int i = 0; i <= (int)bins; i++) sample_add(&edges, scale_back(x->fixed, low + i * width));
    return edges;
}

/* An outline with a pale fill, so that curves can overlap. */
static void mark_bins(const arrangement *a, const curve *c, const sample *edges) {
    size_t bins = edges->count - 1;
    double *counts = allocate(bins + 1, sizeof *counts);
    const sample inner = {.values = edges->values + 1, .count = bins - 1};
    for (size_t i = 0; i < c->row_count; i++)
        if (can_be_drawn(a->x_of[c->rows[i]])) counts[count_below(&inner, a->x_of[c->rows[i]])]++;

    for (int layer = 0; layer < 2; layer++) {
        pen ink = c->ink;
        ink.form = layer ? SHAPE_LINES : SHAPE_BAND;
        series *outline = series_new(&c->home->drawn, c->name, ink);
        for (size_t corner = 0; corner < 2 * edges->count; corner++) {
            point p = point_at(edges->values[corner / 2], corner ? counts[(corner - 1) / 2] : 0);
            if (!layer) p.y_span = (interval){0, p.y};
            series_add(outline, p);
        }
    }
    double total = 0;
    for (size_t i = 0; i < bins; i++) total += counts[i];
    if (total > 0) legend_add(&a->fig->legend, c->name, c->ink);
    free(counts);
}

void mark_histogram(const arrangement *a) {
    figure *fig = a->fig;
    settle_on_grid(&fig->x_plan);
    fig->x_plan.flush = false;
    bool discrete = is_discrete(a);
    sample edges = discrete ? (sample){0} : bin_edges(a);
    for (const curve *c = a->curves; c < a->curves + a->curve_count; c++) {
        for (size_t i = 0; i < c->row_count; i++) figure_takes(fig, a->x_of[c->rows[i]]);
        if (edges.count < 2)
            mark_bars(a, c);
        else
            mark_bins(a, c, &edges);
    }
    if (!discrete) fig->x_plan.grid.count = 0;
    free(edges.values);
}
