/* Divides a plot's rows among panels and curves, so that no curve holds two settings. */
#include "plots/plot.h"

#include <math.h>

/* Beyond these nobody could read the figure. It then shows a choice, and says so. */
enum { MOST_PANELS = 24, MOST_CURVES = 16 };

bool is_drawn(const plot *p, size_t column) {
    bool drawn = column == p->x || column == p->y;
    for (size_t i = 0; i < p->measures.count; i++) drawn |= column == p->measures.each[i].column;
    return drawn && column != NO_COLUMN;
}

bool check_drawable(plot *p, double value) {
    if (can_be_drawn(value)) return true;
    ++*(isnan(value) ? &p->missing : &p->infinite);
    return false;
}

/* ---- Parameters that vary unnamed ---------------------------------------------------------- */

static bool is_named(const plot *p, size_t column) {
    return is_drawn(p, column) || includes(p->by, column) || includes(p->panels, column) ||
           includes(p->best_of, column);
}

/* Of n, m and m/n, one follows from the other two, even if a query works m/n out itself. */
static parameter_id implied_size(const plot *p) {
    size_t m = parameter_column(p, PARAMETER_M), ratio = column_of(p, "m_over_n");
    if (m == NO_COLUMN || ratio == NO_COLUMN) return parameter_count;
    if (is_named(p, m)) return is_named(p, ratio) ? PARAMETER_N : PARAMETER_M_OVER_N;
    return is_named(p, ratio) || p->config->axes[PARAMETER_M_OVER_N].entry ? PARAMETER_M
                                                                           : PARAMETER_M_OVER_N;
}

/* Whether files state this key, and it only changes along the axes, as m may do with n. A pooled
 * file's name is needed only to tell single runs apart. */
static bool follows_from_files(const plot *p, parameter_id id, index_list apart) {
    if (id == PARAMETER_FILE) return p->config->pools_files && !p->type->draws_runs;
    if (!p->config->axes[id].from_files) return false;
    index_list axes = {0};
    const size_t drawn[] = {p->x, p->y};
    for (size_t i = 0; i < COUNT(drawn); i++) {
        parameter_id key =
            drawn[i] == NO_COLUMN ? parameter_count : parameter_named(p->rows.names[drawn[i]]);
        if (key < parameter_count) APPEND(p->memory, axes, drawn[i]);
    }
    return !varies_within(p, split(p, p->all, concatenated(p, apart, axes)),
                          parameter_column(p, id));
}

/* The parameters that vary and that the plot does not name, each of which needs curves or panels.
 * One may change from one category of an axis to the next, as n does with the file, since no line
 * joins categories. A profile pools all the keys of [problem]. */
static index_list unnamed_parameters(const plot *p) {
    index_list apart = concatenated(p, p->panels, p->by), unnamed = {0};
    if (count_cells(p, p->all, p->x, SQLITE_TEXT)) APPEND(p->memory, apart, p->x);
    if (count_cells(p, p->all, p->y, SQLITE_TEXT)) APPEND(p->memory, apart, p->y);
    group_list groups = split(p, p->all, apart);
    for (parameter_id id = 0; id < parameter_count; id++) {
        size_t column = parameter_column(p, id);
        /* A swept key of one method is named beside it, even if only one of its values is drawn. */
        bool tells_apart = varies_within(p, groups, column) ||
                           (is_method_key(id) && id != PARAMETER_METHOD &&
                            p->config->axes[id].count > 1 && varies(p, p->all, column));
        /* The best of several methods is one setting, whatever follows from the method. */
        if (p->best_of.count && includes(p->followers, column)) continue;
        if (id == sweep_pooled_key(p->config) || id == implied_size(p) ||
            sweep_derives(p->config, id) || is_named(p, column) ||
            (p->type->ranks_settings && is_problem_key(id)) || !tells_apart ||
            follows_from_files(p, id, apart))
            continue;
        APPEND(p->memory, apart, column);
        APPEND(p->memory, unnamed, id);
        groups = split(p, p->all, apart);
    }
    return unnamed;
}

/* Chooses the parameter whose values become curves, if the plot has left that open: the method, or
 * else ρ, or else the one with most values. Traces of different files never share a panel, since
 * their scales differ. */
static size_t parameter_for_curves(const plot *p, index_list unnamed, bool methods_differ) {
    size_t chosen = parameter_count, most = 0;
    if (!takes_key(p, "by") || p->by.count || (p->measures.count > 1 && !p->panel_per_y))
        return chosen;
    FOR_EACH (const size_t, each, unnamed) {
        parameter_id id = (parameter_id)*each;
        if (id == PARAMETER_METHOD) return id;
        if ((p->type->draws_runs && id == PARAMETER_FILE) || (methods_differ && is_method_key(id)))
            continue;
        size_t values =
            id == PARAMETER_RHO ? SIZE_MAX : split_by(p, p->all, parameter_column(p, id)).count;
        if (values > most) chosen = id, most = values;
    }
    return chosen;
}

/* Gives each unnamed parameter curves or panels. Where methods differ, a method and its own keys
 * stay together, as in "relaxed, α = 1.8", be that a curve, a panel or a category of `x` or `y`. */
static void separate_settings(plot *p, index_list *x, index_list *y) {
    size_t method = parameter_column(p, PARAMETER_METHOD);
    bool methods_differ = varies(p, p->all, method);
    index_list unnamed = unnamed_parameters(p);
    size_t chosen = parameter_for_curves(p, unnamed, methods_differ);
    bool curves_are_methods = chosen == PARAMETER_METHOD;
    for (parameter_id id = 0; id < parameter_count; id++)
        curves_are_methods |= is_method_key(id) && includes(p->by, parameter_column(p, id));
    index_list *of_methods = method == p->x       ? x
                             : method == p->y     ? y
                             : curves_are_methods ? &p->by
                                                  : &p->panels;

    FOR_EACH (const size_t, each, unnamed) {
        parameter_id id = (parameter_id)*each;
        index_list *to = methods_differ && is_method_key(id) ? of_methods
                         : id == chosen                      ? &p->by
                                                             : &p->panels;
        if (id == PARAMETER_METHOD && to == &p->by)
            *to = concatenated(p, (index_list){&method, 1}, *to);
        else
            APPEND(p->memory, *to, parameter_column(p, id));
    }
}

/* ---- Panels and curves --------------------------------------------------------------------- */

static group_list select_groups(const plot *p, index_list columns, size_t most, const char *noun) {
    group_list all = split(p, p->all, columns), shown = {0};
    if (most < 2) most = 2;
    if (all.count <= most) return all;
    for (size_t i = 0; i < most; i++)
        APPEND(p->memory, shown, all.each[i * (all.count - 1) / (most - 1)]);
    NOTE(p, omitted, "Only %zu of %zu settings have %s, evenly chosen.", most, all.count, noun);
    return shown;
}

/* Where each row lies along an axis. Text makes the axis one of categories. */
static double *place_rows(const plot *p, index_list columns, axis *along) {
    if (!columns.count) return NULL;
    double *place_of_row = ARENA_ARRAY(p->memory, table_row_count(&p->rows), double);
    bool categories = along->evenly_spaced || count_cells(p, p->all, *columns.each, SQLITE_TEXT);
    group_list values = split(p, p->all, columns);
    for (size_t i = 0; i < values.count; i++) {
        size_t row = *values.each[i].each;
        double place = categories ? (double)i : number_at(p, row, *columns.each);
        if (categories)
            APPEND(p->memory, along->categories,
                   columns.count > 1 ? label_for_row(p, row, columns)
                                     : label_for_cell(p, row, *columns.each));
        else if (can_be_drawn(place))
            APPEND(p->memory, along->grid, place);
        FOR_EACH (const size_t, each, values.each[i]) place_of_row[*each] = place;
    }
    return place_of_row;
}

/* Returns, for each row, 1 + the index of its first panel, or 0 if it is not shown. Panels of one
 * quantity share their y axis, unless they draw single runs. */
static const size_t *make_panels(const plot *p, axis *y_axes) {
    figure *fig = p->fig;
    group_list groups = select_groups(p, p->panels, MOST_PANELS / fig->quantities, "panels");
    size_t *panel_of = ARENA_ARRAY(p->memory, table_row_count(&p->rows), size_t);
    FOR_EACH (const index_list, rows, groups) {
        for (size_t j = 0; j < rows->count; j++) panel_of[rows->each[j]] = fig->panels.count + 1;
        for (size_t j = 0; j < fig->quantities; j++) {
            axis *y = p->type->draws_runs ? ARENA_ARRAY(p->memory, 1, axis) : &y_axes[j];
            *y = y_axes[j];
            APPEND(p->memory, fig->panels,
                   (panel){.title = label_for_row(p, *rows->each, p->panels), .y = y});
        }
    }
    if (!groups.count) APPEND(p->memory, fig->panels, (panel){.title = "", .y = y_axes});
    return panel_of;
}

/* With several measures on one pair of axes, colour tells the settings apart and the dash the
 * measures, unless there is one setting only. Markers tell both, since there may be no lines. */
static void add_curves(plot *p, index_list rows, panel *first, size_t setting, size_t settings) {
    size_t together = p->measures.count / p->fig->quantities;
    for (size_t i = 0; i < p->measures.count; i++) {
        const measure *what = &p->measures.each[i];
        const char *name = together == 1 ? ""
                           : what->label ? what->label
                                         : label_for_legend(p, what->name);
        curve c = {.rows = rows,
                   .what = what,
                   .home = first + i / together,
                   .name = joined(p, name, ", ", label_for_row(p, *rows.each, p->by)),
                   .index = setting * together + i % together,
                   .count = settings * together};
        c.look = settings > 1 ? style_for(SHAPE_LINES, setting, settings)
                              : style_for(SHAPE_LINES, c.index, c.count);
        if (together > 1) c.look.dash = style_for(SHAPE_LINES, i, together).dash;
        c.look.marker = style_for(SHAPE_LINES, c.index, c.count).marker;
        APPEND(p->memory, p->curves, c);
    }
}

void arrange(plot *p) {
    index_list x = {0}, y = {0};
    if (p->x != NO_COLUMN) APPEND(p->memory, x, p->x);
    if (p->y != NO_COLUMN) APPEND(p->memory, y, p->y);
    separate_settings(p, &x, &y);
    p->x_and_y = concatenated(p, x, y);
    p->fig->setting = label_for_setting(p);
    p->fig->quantities = p->panel_per_y ? p->measures.count : 1;
    axis *y_axes = plan_axes(p);
    p->x_of = place_rows(p, x, &p->fig->x);
    p->y_of = place_rows(p, y, y_axes);

    const size_t *panel_of = make_panels(p, y_axes);
    group_list settings =
        select_groups(p, p->by, MOST_CURVES * p->fig->quantities / p->measures.count, "curves");
    for (size_t i = 0; i < settings.count; i++) {
        group_list parts = split(p, settings.each[i], p->panels);
        FOR_EACH (const index_list, part, parts) {
            size_t number = panel_of[*part->each];
            if (number) add_curves(p, *part, &p->fig->panels.each[number - 1], i, settings.count);
        }
    }
}
