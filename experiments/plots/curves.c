/* Curves against x: an estimate for each group of rows that share a place, and its interval. */
#include "plots/plot.h"

#include <math.h>

/* A line with more points than this gets no markers, which would hide its dashes. */
enum { MOST_MARKERS = 30 };

/* The marks of one category stand side by side, over this share of its width. */
static const double CATEGORY_SPREAD = 0.5;

static const double NO_CHANGE_LINE_WEIGHT = 0.65;

/* A ratio of 0 lies below any log axis. */
static double on_axis(const plot *p, double value) {
    return p->paired == RATIO && value == 0 ? -INFINITY : value;
}

/* A curve whose runs all lack the parameter on x, as other methods lack α, is level across it. */
static bool is_level(const plot *p, const curve *c) {
    return !p->type->draws_rows && is_parameter(p, p->rows.names[p->x]) &&
           isnan(p->x_of[*c->rows.each]) && !varies(p, c->rows, p->x) && p->fig->x.grid.count;
}

/* The curve's points. Those that are infinite because runs failed go to `beyond` instead. */
static point_list estimate_curve(plot *p, const curve *c, tally *seen, point_list *beyond) {
    point_list line = {0};
    double shift = p->fig->x.categories.count
                       ? CATEGORY_SPREAD * (((double)c->index + 0.5) / (double)c->count - 0.5)
                       : 0;
    bool level = is_level(p, c);
    group_list places = split(p, c->rows, p->x_and_y);
    FOR_EACH (const index_list, place, places) {
        size_t size = c->what->kind == AS_IT_IS ? 1 : place->count;
        for (size_t j = 0; j < place->count; j += size) {
            index_list rows = {place->each + j, size};
            estimate e = take_estimate(p, c->what, rows, seen);
            point at =
                point_at(level ? -INFINITY : p->x_of[*rows.each] + shift, on_axis(p, e.value));
            if (!level && !check_drawable(p, at.x)) continue;
            bool failed = isinf(at.y) &&
                          (includes(p->costs, c->what->column) || c->what->column == p->objective);
            if (failed) APPEND(p->memory, *beyond, at);
            if (failed || !check_drawable(p, at.y)) at.y = NAN;
            if (!isnan(at.y) && e.low <= e.high) at.y_span = (interval){on_axis(p, e.low), e.high};
            APPEND(p->memory, line, at);
            at.x = INFINITY;
            if (level) APPEND(p->memory, line, at);
        }
    }
    return line;
}

static bool has_finite_interval(point_list line, size_t i) {
    return i < line.count && isfinite(line.each[i].y_span.high - line.each[i].y_span.low);
}

/* A band needs a line to follow, and two finite intervals on it. Any other interval gets a bar. */
static void add_intervals(const plot *p, const curve *c, series line) {
    series band = {.name = c->name, .look = c->look}, bars = band;
    band.look.form = SHAPE_BAND, bars.look.form = SHAPE_ERROR_BARS;
    for (size_t i = 0; i < line.points.count; i++) {
        point at = line.points.each[i];
        bool joins =
            line.look.form != SHAPE_POINTS && has_finite_interval(line.points, i) &&
            (has_finite_interval(line.points, i - 1) || has_finite_interval(line.points, i + 1));
        APPEND(p->memory, band.points, joins ? at : point_at(NAN, NAN));
        if (!joins && !isnan(at.y_span.low)) APPEND(p->memory, bars.points, at);
    }
    figure_add(p->fig, c->home, band, false);
    figure_add(p->fig, c->home, bars, false);
}

/* A line would claim an order among categories, or among the rows that share an x. */
static shape usual_shape(const plot *p) {
    index_list all_columns = concatenated(p, concatenated(p, p->by, p->panels), p->x_and_y);
    bool repeats = p->type->draws_rows && split(p, p->all, all_columns).count < p->all.count;
    if (p->fig->x.categories.count || repeats) return SHAPE_POINTS;
    return p->fig->x.grid.count > MOST_MARKERS ? SHAPE_LINES : SHAPE_LINES_AND_POINTS;
}

bool mark_curves(plot *p) {
    figure *fig = p->fig;
    series no_change = {"", {SHAPE_LINES, GREY, 0, 1, DOT, NO_CHANGE_LINE_WEIGHT}, {0}, true, 0};
    APPEND(p->memory, no_change.points, point_at(-INFINITY, p->paired == RATIO));
    APPEND(p->memory, no_change.points, point_at(INFINITY, p->paired == RATIO));
    for (size_t i = 0; p->paired != UNPAIRED && i < fig->panels.count; i++)
        figure_add(fig, &fig->panels.each[i], no_change, false);

    tally seen = {0};
    shape form = styled(p, usual_shape(p));
    bool unfinished = false, infeasible = false;
    FOR_EACH (const curve, c, p->curves) {
        series line = {.name = c->name, .look = c->look}, beyond = line;
        line.points = estimate_curve(p, c, &seen, &beyond.points);
        line.look.form = is_level(p, c) ? SHAPE_LINES : form;
        add_intervals(p, c, line);
        figure_add(fig, c->home, line, true);
        if (!beyond.points.count) continue;
        beyond.look.form = SHAPE_POINTS, beyond.look.marker = OPEN_TRIANGLE;
        beyond.is_reference = true;
        beyond.row_above = fig->x.categories.count ? 1 : c->home->rows_above + 1;
        c->home->rows_above = beyond.row_above;
        figure_add(fig, c->home, beyond, false);
        legend_add(fig, c->name, line.look);
        *(includes(p->costs, c->what->column) ? &unfinished : &infeasible) = true;
    }
    style triangle = {SHAPE_POINTS, BLACK, 0, 1, OPEN_TRIANGLE, 1};
    if (unfinished) legend_add(fig, "not converged", triangle);
    if (infeasible) legend_add(fig, "not feasible", triangle);
    return describe_estimates(p, &seen, true);
}
