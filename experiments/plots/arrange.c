#include "plots/arrange.h"

#include "plots/markup.h"
#include "support/memory.h"
#include "support/text_stream.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Beyond these nobody could read the figure. It then shows a choice, and says so. */
enum { MOST_PANELS = 24, MOST_CURVES = 16 };

#define NOT_SHOWN SIZE_MAX

const char *rows_are(const plot_source *source) {
    if (source->kind == FROM_THRESHOLDS) return "problems";
    return source->kind == FROM_RUNS || column_named(&source->rows, "run_id") != NO_COLUMN ? "runs"
                                                                                           : "rows";
}

static void split(partition *p, const plot_source *source, size_t column) {
    if (column != NO_COLUMN) partition_split(p, &source->rows, column, source->kind == FROM_QUERY);
}

static partition groups_by(const plot_source *source, const size_t *columns, size_t count) {
    partition p = partition_whole(table_row_count(&source->rows));
    for (size_t i = 0; i < count; i++) split(&p, source, columns[i]);
    return p;
}

static size_t count_values(const plot_source *source, size_t column) {
    partition values = groups_by(source, &column, 1);
    size_t count = values.count;
    partition_free(&values);
    return count;
}

static bool holds_text(const table *t, size_t column) {
    for (size_t row = 0; column != NO_COLUMN && row < table_row_count(t); row++)
        if (table_at(t, row, column)->type == SQLITE_TEXT) return true;
    return false;
}

/* ---- Parameters that vary unnamed ---------------------------------------------------------- */

bool is_drawn(const plot_spec *spec, const plot_source *source, size_t column) {
    bool drawn = column == source->x || column == source->y;
    for (size_t i = 0; spec->type != PLOT_TRACE && i < source->measure_count; i++)
        drawn |= column == source->measures[i].column;
    return drawn;
}

/* Along an axis of m/n, one of the two follows from the other. */
static size_t implied_by_ratio(const plot_spec *spec, const plot_source *source) {
    size_t ratio = column_named(&source->rows, "m_over_n"), m = column_named(&source->rows, "m");
    if (ratio == NO_COLUMN || !is_drawn(spec, source, ratio)) return NO_COLUMN;
    bool m_is_named = is_drawn(spec, source, m) || column_list_has(&source->by, m) ||
                      column_list_has(&source->panels, m);
    return m_is_named ? column_named(&source->rows, "n") : m;
}

/* No line joins categories, so a parameter may change from one to the next, as n does with file. */
static column_list unnamed_parameters(const plot_spec *spec, const plot_source *source) {
    const table *rows = &source->rows;
    partition apart = groups_by(source, source->panels.each, source->panels.count);
    for (size_t i = 0; i < source->by.count; i++) split(&apart, source, source->by.each[i]);
    if (holds_text(rows, source->x)) split(&apart, source, source->x);
    if (holds_text(rows, source->y)) split(&apart, source, source->y);

    column_list unnamed = {0};
    for (parameter_id id = 0; id < PARAMETER_COUNT; id++) {
        size_t column = column_named(rows, parameters[id].name);
        if (id == PARAMETER_SEED || column == NO_COLUMN || is_drawn(spec, source, column) ||
            column == implied_by_ratio(spec, source) || constant_in_groups(&apart, rows, column))
            continue;
        split(&apart, source, column);
        column_list_add(&unnamed, column);
    }
    partition_free(&apart);
    return unnamed;
}

/* Curves are for comparing. Of the unnamed parameters ρ gets them, or else the one with most
 * values, unless the curves stand for something already. The traces of different files have
 * different scales, so they get panels. */
static void separate_settings(const plot_spec *spec, plot_source *source) {
    column_list unnamed = unnamed_parameters(spec, source);
    bool curves_are_free = spec->type != PLOT_HEATMAP && !source->by.count &&
                           (source->measure_count == 1 || spec->panel_per_y);
    size_t chosen = NO_COLUMN, most = 0;
    for (size_t i = 0; curves_are_free && i < unnamed.count; i++) {
        size_t column = unnamed.each[i];
        if (spec->type == PLOT_TRACE && column == column_named(&source->rows, "file")) continue;
        size_t values =
            column == column_named(&source->rows, "rho") ? SIZE_MAX : count_values(source, column);
        if (values > most) chosen = column, most = values;
    }
    for (size_t i = 0; i < unnamed.count; i++)
        column_list_add(unnamed.each[i] == chosen ? &source->by : &source->panels, unnamed.each[i]);
    free(unnamed.each);
}

/* ---- Names --------------------------------------------------------------------------------- */

/* Both are freed. */
static char *joined(char *first, char *second) {
    char *both = format_text("%s%s%s", first, *first && *second ? ", " : "", second);
    free(first);
    free(second);
    return both;
}

/* A parameter that does not apply is named only if nothing else is. */
static char *name_of_row(const table *t, const column_list *columns, size_t row) {
    char *name = copy_text("");
    for (size_t i = 0; i < columns->count; i++) {
        const table_cell *cell = table_at(t, row, columns->each[i]);
        if (cell->type != SQLITE_NULL || (i + 1 == columns->count && !*name))
            name = joined(name, label_for_setting(t->names[columns->each[i]], cell));
    }
    return name;
}

static table_cell fixed_cell(const sweep *config, parameter_id id, parameter_cell *storage) {
    run_parameters run = {0};
    run.applies[id] = config->axes[id].count > 0;
    if (run.applies[id]) run.values[id] = axis_value(&config->axes[id], 0);
    parameter_to_cell(&run, id, storage);
    switch (storage->type) {
    case CELL_INTEGER:
        return (table_cell){SQLITE_INTEGER, .integer = storage->integer};
    case CELL_REAL:
        return (table_cell){SQLITE_FLOAT, .real = storage->real};
    case CELL_TEXT:
        return (table_cell){SQLITE_TEXT, .text = (char *)storage->text};
    default:
        return (table_cell){.type = SQLITE_NULL};
    }
}

/* The defaults of the others go without saying. */
static bool is_worth_naming(const sweep *config, parameter_id id) {
    const sweep_axis *axis = &config->axes[id];
    return id == PARAMETER_N || id == PARAMETER_M || id == PARAMETER_A0 || id == PARAMETER_MARGIN ||
           id == PARAMETER_RHO || id == PARAMETER_SEED || axis->entry;
}

static char *count_seeds(const sweep *config, const plot_source *source, size_t column) {
    size_t here = count_values(source, column), all = config->axes[PARAMETER_SEED].count;
    if (here < 2 || all < 2) return copy_text("");
    return here < all ? format_text("%zu of %zu seeds", here, all) : format_text("%zu seeds", all);
}

static char *shared_setting(const plot_spec *spec, const plot_source *source) {
    const table *rows = &source->rows;
    partition all = partition_whole(table_row_count(rows));
    char *setting = copy_text("");
    for (parameter_id id = 0; all.count && id < PARAMETER_COUNT; id++) {
        size_t column = column_named(rows, parameters[id].name);
        parameter_cell storage;
        table_cell cell = {.type = SQLITE_NULL};
        if (column != NO_COLUMN && constant_in_groups(&all, rows, column))
            cell = *table_at(rows, 0, column);
        else if (column == NO_COLUMN && source->kind != FROM_QUERY &&
                 parameter_is_fixed(spec->config, id))
            cell = fixed_cell(spec->config, id, &storage);
        if (cell.type != SQLITE_NULL && is_worth_naming(spec->config, id))
            setting = joined(setting, label_for_setting(parameters[id].name, &cell));
        else if (id == PARAMETER_SEED && column != NO_COLUMN && source->kind != FROM_QUERY)
            setting = joined(setting, count_seeds(spec->config, source, column));
    }
    partition_free(&all);
    return setting;
}

/* ---- Panels and curves --------------------------------------------------------------------- */

/* The groups of some columns, and the place in the figure of each. */
typedef struct {
    partition groups;
    size_t *place; /* or NOT_SHOWN */
    size_t shown;
} selection;

static selection select_groups(const plot_source *source, const column_list *columns, size_t most,
                               const char *noun, figure *fig) {
    selection s = {.groups = groups_by(source, columns->each, columns->count)};
    size_t count = s.groups.count;
    s.shown = count < most ? count : most > 2 ? most : 2;
    if (s.shown > count) s.shown = count;
    s.place = allocate(count, sizeof *s.place);
    for (size_t i = 0; i < count; i++) s.place[i] = NOT_SHOWN;
    for (size_t i = 0; i < s.shown; i++) s.place[i ? i * (count - 1) / (s.shown - 1) : 0] = i;
    if (s.shown < count)
        add_note(&fig->omitted, "Only %zu of %zu settings have %s, evenly chosen.", s.shown, count,
                 noun);
    return s;
}

static void make_panels(const arrangement *a, const selection *s, size_t per_group) {
    figure *fig = a->fig;
    fig->panel_count = s->shown ? s->shown * per_group : 1;
    fig->panels = allocate(fig->panel_count, sizeof *fig->panels);
    if (!s->shown) fig->panels[0].title = copy_text("");
    for (size_t group = 0; group < s->groups.count; group++)
        for (size_t i = 0; s->place[group] != NOT_SHOWN && i < per_group; i++) {
            size_t row = *group_rows(&s->groups, group);
            fig->panels[s->place[group] * per_group + i] =
                (panel){.title = name_of_row(&a->source->rows, &a->source->panels, row),
                        .y_plan = i,
                        .row = row};
        }
}

/* With several measures on one pair of axes, colour tells the settings apart and the dash the
 * measures, unless there is one setting only. */
static void add_curves(arrangement *a, curve shared, size_t place, size_t settings) {
    const plot_source *source = a->source;
    bool together = source->measure_count > 1 && !a->spec->panel_per_y;
    size_t measures = together ? source->measure_count : 1;
    for (size_t i = 0; i < source->measure_count; i++) {
        curve c = shared;
        c.what = &source->measures[i];
        c.home += a->spec->panel_per_y ? i : 0;
        c.index = place * measures + i % measures;
        c.count = settings * measures;
        c.ink = pen_for(SHAPE_LINES, c.index, c.count);
        if (together && settings > 1) c.ink.colour = pen_for(SHAPE_LINES, place, settings).colour;
        if (together && settings > 1) c.ink.dash = pen_for(SHAPE_LINES, i, measures).dash;
        if (together && settings > 1) c.ink.marker = pen_for(SHAPE_LINES, place, settings).marker;
        c.name = joined(together ? label_for_legend(c.what->name, a->spec->type == PLOT_TRACE)
                                 : copy_text(""),
                        name_of_row(&source->rows, &source->by, *c.rows));
        a->curves = reallocate(a->curves, a->curve_count + 1, sizeof *a->curves);
        a->curves[a->curve_count++] = c;
    }
}

/* Where each row lies along an axis. Text makes the axis one of categories. */
static double *place_rows(arrangement *a, size_t column, axis_plan *plan) {
    if (column == NO_COLUMN) return NULL;
    const table *rows = &a->source->rows;
    partition values = groups_by(a->source, &column, 1);
    bool categories = holds_text(rows, column);
    double *place_of = allocate(values.row_count, sizeof *place_of);
    for (size_t group = 0; group < values.count; group++) {
        const table_cell *cell = table_at(rows, *group_rows(&values, group), column);
        if (categories)
            word_list_add(&plan->categories, label_for_cell(cell));
        else
            sample_add(&plan->grid, cell_number(cell));
        for (size_t i = 0; i < group_size(&values, group); i++)
            place_of[group_rows(&values, group)[i]] =
                categories ? (double)group : cell_number(cell);
    }
    partition_cross(&a->spots, &values);
    partition_free(&values);
    return place_of;
}

static void deal_rows(arrangement *a, const selection *panels, const selection *curves,
                      size_t panels_per_group) {
    const plot_source *source = a->source;
    partition cells = partition_copy(&curves->groups);
    partition_cross(&cells, &panels->groups);
    a->spots = partition_copy(&cells);
    a->x_of = place_rows(a, source->x, &a->fig->x_plan);
    a->y_of = place_rows(a, source->y, a->fig->y_plans);
    if (a->spec->type == PLOT_TRACE) split(&a->spots, source, column_named(&source->rows, "seed"));

    for (size_t cell = 0; cell < cells.count; cell++) {
        const size_t *rows = a->spots.rows + cells.start[cell];
        size_t panel_place = panels->place[panels->groups.group_of[*rows]];
        size_t curve_place = curves->place[curves->groups.group_of[*rows]];
        if (panel_place == NOT_SHOWN || curve_place == NOT_SHOWN) continue;
        curve shared = {.rows = rows,
                        .row_count = group_size(&cells, cell),
                        .home = &a->fig->panels[panel_place * panels_per_group]};
        add_curves(a, shared, curve_place, curves->shown);
    }
    partition_free(&cells);
}

arrangement arrange(const plot_spec *spec, plot_source *source, figure *fig) {
    arrangement a = {.spec = spec, .source = source, .fig = fig};
    separate_settings(spec, source);
    fig->setting = shared_setting(spec, source);

    size_t per_group = fig->y_plan_count, together = source->measure_count / per_group;
    selection chosen[] = {
        select_groups(source, &source->panels, MOST_PANELS / per_group, "panels", fig),
        select_groups(source, &source->by, MOST_CURVES / together, "curves", fig)};
    make_panels(&a, &chosen[0], per_group);
    deal_rows(&a, &chosen[0], &chosen[1], per_group);
    for (size_t i = 0; i < COUNT(chosen); i++) {
        partition_free(&chosen[i].groups);
        free(chosen[i].place);
    }
    return a;
}

void arrangement_free(arrangement *a) {
    for (size_t i = 0; i < a->curve_count; i++) free(a->curves[i].name);
    free(a->curves);
    partition_free(&a->spots);
    free(a->x_of);
    free(a->y_of);
}
