/* The curves and vertical lines that a plot is compared with. */
#include "plots/plot.h"

#include "support/number.h"

#include <math.h>

enum { SAMPLES = 101 }; /* A reference curve is evaluated at so many values of x. */

static const double REFERENCE_WEIGHT = 0.65;

static const char *quoted(const plot *p, const char *format, const char *text) {
    char *sql = sqlite3_mprintf(format, text);
    if (!sql) out_of_memory();
    const char *kept = TEXT(p, "%s", sql);
    sqlite3_free(sql);
    return kept;
}

/* Numbers are cast, so that 1/m is no integer division. */
static const char *literal(const plot *p, const table_cell *cell) {
    if (isfinite(cell_number(cell)))
        return TEXT(p, "CAST(%s AS REAL)", exact_number(cell_number(cell)).text);
    return quoted(p, "%Q", cell->type == SQLITE_TEXT ? cell->text : NULL);
}

/* Works out the key's expressions in a row for each of the `xs`, or in one row that has no x. They
 * see the values that the panel stands for. With no panel it only checks them. */
static bool evaluate(const plot *p, const char *key, const panel *in, const char *xs,
                     table *values) {
    const table_cell null = {.type = SQLITE_NULL}, *row = NULL;
    FOR_EACH (const curve, c, p->curves)
        if (c->home == in) row = table_at(&p->rows, *c->rows.each, 0);
    const char *columns = xs ? quoted(p, "column1 AS \"%w\"", x_name(p)) : "column1";
    FOR_EACH (const size_t, column, p->panels) {
        columns = TEXT(p, "%s, %s AS %s", columns, literal(p, row ? row + *column : &null),
                       quoted(p, "\"%w\"", p->rows.names[*column]));
    }
    const char *sql = TEXT(p, "SELECT %s\nFROM (SELECT %s FROM (VALUES %s)) AS panel",
                           key_text(p, key), columns, xs ? xs : "(0)");
    return ask(p, key, sql, in ? SAMPLES + 1 : 0, values);
}

/* The `number`-th reference of the plot has the same dash in every panel. Grey would not show on a
 * heat map. Beside a lone curve, many references are told apart by colour too. */
static void add_reference(const plot *p, panel *to, const table *values, size_t column,
                          size_t number, point_list points) {
    enum { MOST_IN_GREY = 2 };
    series line = {label_for_legend(p, values->names[column]),
                   style_for(SHAPE_LINES, number + 1, 1), points, true, 0};
    bool lone_curve = p->curves.count && p->curves.each->count == 1 && !p->type->draws_runs;
    if (p->fig->is_heat_map)
        line.look.colour = VERMILION;
    else if (!lone_curve || values->column_count <= MOST_IN_GREY)
        line.look.colour = GREY, line.look.weight = REFERENCE_WEIGHT;
    figure_add(p->fig, to, line, true);
}

static bool add_vertical_lines(plot *p, panel *to) {
    table values = {0};
    bool done = evaluate(p, "x_reference", to, NULL, &values);
    p->vertical_lines = values.column_count;
    for (size_t i = 0; done && i < values.cell_count; i++) {
        double x = cell_number(&values.cells[i]);
        point_list ends = {0};
        APPEND(p->memory, ends, point_at(x, -INFINITY));
        APPEND(p->memory, ends, point_at(x, INFINITY));
        size_t column = i % values.column_count;
        if (check_drawable(p, x)) add_reference(p, to, &values, column, column, ends);
    }
    table_free(&values);
    return done;
}

static bool add_curves(plot *p, panel *to) {
    const axis *x = &p->fig->x;
    double xs[SAMPLES] = {0};
    const char *rows = "";
    for (int i = 0; to && i < SAMPLES; i++) {
        double low = axis_position(x, x->low), high = axis_position(x, x->high);
        xs[i] = axis_value_at(x, low + (high - low) * i / (SAMPLES - 1));
        rows = joined(p, rows, ", ",
                      TEXT(p, "(%s)", literal(p, &(table_cell){SQLITE_FLOAT, .real = xs[i]})));
    }
    table values = {0};
    bool done = evaluate(p, "reference", to, to ? rows : "(0)", &values);
    if (done && to && table_row_count(&values) != SAMPLES)
        done = REFUSE(p, "reference",
                      "a reference must give one value for each x; put an aggregate in a subquery");
    for (size_t column = 0; done && to && column < values.column_count; column++) {
        point_list points = {0};
        for (size_t i = 0; i < SAMPLES; i++) {
            double y = cell_number(table_at(&values, i, column));
            APPEND(p->memory, points, point_at(xs[i], can_be_drawn(y) ? y : NAN));
        }
        add_reference(p, to, &values, column, p->vertical_lines + column, points);
    }
    table_free(&values);
    return done;
}

static bool in_each_panel(plot *p, const char *key, bool (*add)(plot *, panel *)) {
    if (!key_text(p, key)) return true;
    bool done = p->fig->panels.count || add(p, NULL);
    for (size_t i = 0; done && i < p->fig->panels.count; i++)
        done = add(p, &p->fig->panels.each[i]);
    return done;
}

bool add_vertical_references(plot *p) {
    return in_each_panel(p, "x_reference", add_vertical_lines);
}

bool add_reference_curves(plot *p) {
    return in_each_panel(p, "reference", add_curves);
}
