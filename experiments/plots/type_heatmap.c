/* type = heatmap: a statistic as the colour of each cell of two parameters. A column of words
 * instead parts each cell among the words. */
#include "plots/plot.h"

#include <math.h>

/* The colours of a cell's words together fill this share of its height. */
static const double FILLED_HEIGHT = 0.9;

static bool find_measures(plot *p) {
    return require_column(p, "x", *p->names.x.each, &p->x) &&
           require_column(p, "y", *p->names.y.each, &p->y) &&
           find_statistics(p, "value", p->names.value);
}

static void plan_map_axes(const plot *p, axis *y) {
    figure *fig = p->fig;
    bool of_words = p->measures.each->kind == AS_IT_IS;
    *y = axis_for_column(p, "y", p->rows.names[p->y]);
    if (!of_words) fig->colour = axis_for_measures(p, "value", p->measures.each, 1);
    fig->is_heat_map = fig->colour.flush = fig->x.flush = y->flush = true;
    /* Shares that are stacked can be compared only if all cells are equally high. */
    y->evenly_spaced = of_words && !key_text(p, "reference") && !key_text(p, "y_range");
}

static number_list places_of(const plot *p, const double *place_of_row, index_list rows) {
    number_list places = {0};
    FOR_EACH (const size_t, row, rows) APPEND(p->memory, places, place_of_row[*row]);
    return distinct_values(p->memory, places);
}

/* Parts a cell among the words of a column, from the bottom up, by their shares of its rows. */
static void stack_words(const plot *p, const curve *c, index_list rows, point cell,
                        group_list words, series *boxes) {
    const axis *y = c->home->y;
    double low = axis_position(y, cell.y_span.low),
           height = axis_position(y, cell.y_span.high) - low;
    double from = low + height * (1 - FILLED_HEIGHT) / 2;
    for (size_t i = 0; i < words.count; i++) {
        size_t count = 0;
        FOR_EACH (const size_t, row, rows)
            count +=
                !varies(p, (index_list){(size_t[]){*words.each[i].each, *row}, 2}, c->what->column);
        double to = from + FILLED_HEIGHT * height * (double)count / (double)rows.count;
        cell.y_span = (interval){axis_value_at(y, from), axis_value_at(y, to)};
        if (count) APPEND(p->memory, boxes[i].points, cell);
        from = to;
    }
}

static bool mark_cells(plot *p) {
    enum { MOST_WORDS = 16 };
    figure *fig = p->fig;
    const measure *what = p->measures.each;
    group_list words = what->kind == AS_IT_IS ? split_by(p, p->all, what->column) : (group_list){0};
    if (words.count > MOST_WORDS)
        return REFUSE(p, "value",
                      "\"%s\" has %zu different texts, and colours tell %d apart at most",
                      what->name, words.count, MOST_WORDS);
    tally seen = {0};
    axis *y = fig->panels.each->y;
    axis_choose_scale(p->memory, &fig->x, fig->x.grid);
    axis_choose_scale(p->memory, y, y->grid);
    FOR_EACH (const curve, c, p->curves) {
        number_list xs = places_of(p, p->x_of, c->rows), ys = places_of(p, p->y_of, c->rows);
        series cells = {.name = "cells", .look.form = SHAPE_CELLS}, boxes[MOST_WORDS] = {{0}};
        group_list places = split(p, c->rows, p->x_and_y);
        FOR_EACH (const index_list, rows, places) {
            point cell = point_at(p->x_of[*rows->each], p->y_of[*rows->each]);
            if (!check_drawable(p, cell.x) || !check_drawable(p, cell.y)) continue;
            cell.x_span = axis_cell(&fig->x, xs, cell.x);
            cell.y_span = axis_cell(y, ys, cell.y);
            stack_words(p, c, *rows, cell, words, boxes);
            cell.value = take_estimate(p, what, *rows, &seen).value;
            if (words.count) continue;
            check_drawable(p, cell.value);
            APPEND(p->memory, cells.points, cell);
        }
        figure_add(fig, c->home, cells, false);
        for (size_t j = 0; j < words.count; j++) {
            boxes[j].name = label_for_cell(p, *words.each[j].each, what->column);
            boxes[j].look =
                (style){.form = SHAPE_BOXES, .shade = (double)j / fmax((double)words.count - 1, 1)};
            legend_add(fig, boxes[j].name, boxes[j].look);
            figure_add(fig, c->home, boxes[j], false);
        }
    }
    if (words.count && seen.most > 1) NOTE(p, explained, "Each colour fills its share of a cell.");
    return describe_estimates(p, &seen, false);
}

const plot_type heatmap_plot = {
    .name = "heatmap",
    .required_keys = KEYS("x = rho", "y = m", "value = share_monotone"),
    .optional_keys = KEYS("from", "where", "sql", "baseline", "paired", "best_of", "log",
                          "reference", "x_reference", "value_label"),
    .draws_text = true,
    .find_measures = find_measures,
    .plan_axes = plan_map_axes,
    .add_marks = mark_cells,
};
