#include "gnuplot/figure.h"

#include <math.h>
#include <string.h>

/* Curves use the palette only up to here, since the yellow at its end is too pale for a line. */
static const double PALEST_SHADE = 0.8;
static const double DOT_WEIGHT = 0.4;

style style_for(shape form, size_t index, size_t count) {
    int turn = (int)(index % DISTINCT_STYLES) + 1;
    if (count <= DISTINCT_STYLES) return (style){form, turn, 0, turn, turn, 1};
    return (style){form, 0, PALEST_SHADE * (double)index / (double)(count - 1), turn, turn, 1};
}

point point_at(double x, double y) {
    return (point){x, y, {NAN, NAN}, {NAN, NAN}, NAN};
}

void legend_add(figure *fig, const char *name, style look) {
    FOR_EACH (const series, entry, fig->legend) {
        if (strcmp(entry->name, name) == 0 && entry->look.colour == look.colour) return;
    }
    if (*name) APPEND(&fig->memory, fig->legend, (series){.name = name, .look = look});
}

static bool is_break(point_list points, size_t i) {
    return i >= points.count || isnan(points.each[i].y);
}

/* A line does not show a point that has no neighbour, so such points get dots. */
void figure_add(figure *fig, panel *to, series added, bool in_legend) {
    series dots = {added.name, added.look, {0}, added.is_reference, 0};
    dots.look.form = SHAPE_POINTS, dots.look.marker = DOT, dots.look.weight = DOT_WEIGHT;
    bool any = false;
    for (size_t i = 0; i < added.points.count; i++) {
        if (is_break(added.points, i)) continue;
        any = true;
        if (added.look.form == SHAPE_LINES && is_break(added.points, i - 1) &&
            is_break(added.points, i + 1))
            APPEND(&fig->memory, dots.points, added.points.each[i]);
    }
    if (any) APPEND(&fig->memory, to->drawn, added);
    if (any && in_legend) legend_add(fig, added.name, added.look);
    if (dots.points.count) APPEND(&fig->memory, to->drawn, dots);
}

/* ---- Fitting the axes ---------------------------------------------------------------------- */

typedef struct {
    number_list x, y, colour;
    bool cropped;
} coordinates;

static bool outside(interval range, double value) {
    return isfinite(value) && (value < range.low || value > range.high);
}

static void add_drawable(arena *memory, number_list *values, double value, interval span) {
    const double all[] = {value, span.low, span.high};
    for (size_t i = 0; i < COUNT(all); i++)
        if (can_be_drawn(all[i])) APPEND(memory, *values, all[i]);
}

/* References do not stretch a heat map's y, since its cells fill the frame. */
static void collect(arena *memory, const figure *fig, const panel *p, coordinates *found) {
    FOR_EACH (const series, s, p->drawn) {
        FOR_EACH (const point, at, s->points) {
            bool beside = outside(fig->x.range, at->x);
            found->cropped |= !s->is_reference && (beside || outside(p->y->range, at->y));
            add_drawable(memory, &found->x, at->x, at->x_span);
            if (beside || (s->is_reference && fig->is_heat_map)) continue;
            add_drawable(memory, &found->y, at->y, at->y_span);
            if (can_be_drawn(at->value)) APPEND(memory, found->colour, at->value);
        }
    }
}

/* Fits an axis to the panels that have it. */
static bool fit(figure *fig, axis *a) {
    arena scratch = {0};
    coordinates found = {0};
    FOR_EACH (const panel, p, fig->panels)
        if (a == &fig->x || a == &fig->colour || a == p->y) collect(&scratch, fig, p, &found);
    axis_fit(&scratch, a, a == &fig->x ? found.x : a == &fig->colour ? found.colour : found.y);
    arena_free(&scratch);
    return found.cropped;
}

void figure_fit_x(figure *fig) {
    fit(fig, &fig->x);
}

bool figure_fit_y(figure *fig) {
    bool cropped = false;
    FOR_EACH (const panel, p, fig->panels)
        if (p->y->low == p->y->high) cropped |= fit(fig, p->y);
    if (fig->colour.label) fit(fig, &fig->colour);
    return cropped;
}

bool figure_is_empty(const figure *fig) {
    FOR_EACH (const panel, p, fig->panels)
        FOR_EACH (const series, s, p->drawn)
            if (!s->is_reference) return false;
    return true;
}
