#include "plots/references.h"

#include "plots/markup.h"
#include "plots/partition.h"
#include "support/memory.h"
#include "support/number.h"
#include "support/text_stream.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLES = 101,
    GREY = 0x555555,
    VERMILION = 0xD55E00 /* shows on both ends of a heat map's colours */
};

static const double REFERENCE_WEIGHT = 0.65;

/* Numbers are cast, so that 1/m is no integer division. */
static void put_value(const table_cell *cell, FILE *out) {
    double number = cell_number(cell);
    char *quoted = sqlite3_mprintf("%Q", cell->type == SQLITE_TEXT ? cell->text : NULL);
    if (!quoted) out_of_memory();
    if (isfinite(number))
        fprintf(out, "CAST(%s AS REAL)", exact_number(number).text);
    else
        fputs(quoted, out);
    sqlite3_free(quoted);
}

static void put_name(const char *name, FILE *out) {
    char *quoted = sqlite3_mprintf(" AS \"%w\"", name);
    if (!quoted) out_of_memory();
    fputs(quoted, out);
    sqlite3_free(quoted);
}

/* Works out the key's expressions in a row for each x, or in one row that has no x. They see the
 * panel's columns as they are in `row`. */
static bool evaluate(sqlite3 *db, const plot_spec *spec, const plot_source *source, const char *key,
                     size_t row, const sample *xs, table *values, fault *f) {
    const table *rows = &source->rows;
    const table_cell null = {.type = SQLITE_NULL};
    char *expressions = spec_text(spec, key);
    text_stream sql;
    FILE *out = text_stream_open(&sql);
    fprintf(out, "SELECT %s\nFROM (SELECT column1", expressions);
    if (xs) put_name(source->x == NO_COLUMN ? "k" : rows->names[source->x], out);
    for (size_t i = 0; i < source->panels.count; i++) {
        fputs(", ", out);
        put_value(row < table_row_count(rows) ? table_at(rows, row, source->panels.each[i]) : &null,
                  out);
        put_name(rows->names[source->panels.each[i]], out);
    }
    fputs(" FROM (VALUES ", out);
    for (size_t i = 0; i == 0 || (xs && i < xs->count); i++) {
        fputs(i ? ", (" : "(", out);
        put_value(xs && xs->count ? &(table_cell){SQLITE_FLOAT, .real = xs->values[i]} : &null,
                  out);
        fputc(')', out);
    }
    fputs("))", out);
    char *query = text_stream_close(&sql);
    bool done = ask_for_plot(db, spec, key, query, row == NO_COLUMN, values, f);
    free(query);
    free(expressions);
    return done;
}

bool references_check(sqlite3 *db, const plot_spec *spec, const plot_source *source, fault *f) {
    static const char *const keys[] = {"reference", "x_reference"};
    bool done = true;
    for (size_t i = 0; done && i < COUNT(keys); i++) {
        table values = {0};
        if (spec_entry(spec, keys[i]))
            done =
                evaluate(db, spec, source, keys[i], NO_COLUMN, i ? NULL : &(sample){0}, &values, f);
        table_free(&values);
    }
    return done;
}

/* A reference keeps its dash in every panel. Others take the next that is free. */
static series *new_reference(figure *fig, panel *to, const char *name) {
    char *label = label_for_legend(name, false);
    unsigned colour = fig->colour_plan.label ? VERMILION : GREY;
    size_t before = 0;
    for (size_t i = 0; i < fig->legend.count; i++) {
        if (fig->legend.each[i].ink.colour != colour) continue;
        if (strcmp(fig->legend.each[i].name, label) == 0) break;
        before++;
    }
    pen ink = {SHAPE_LINES, colour, pen_for(SHAPE_LINES, before + 1, before + 2).dash, 0,
               colour == GREY ? REFERENCE_WEIGHT : 1};
    legend_add(&fig->legend, label, ink);
    series *line = series_new(&to->drawn, label, ink);
    free(label);
    return line;
}

bool add_upright_references(sqlite3 *db, const plot_spec *spec, const plot_source *source,
                            figure *fig, panel *to, fault *f) {
    if (!spec_entry(spec, "x_reference")) return true;
    table values = {0};
    bool done = evaluate(db, spec, source, "x_reference", to->row, NULL, &values, f);
    for (size_t i = 0; done && i < values.cell_count; i++) {
        double x = cell_number(&values.cells[i]);
        if (!figure_takes(fig, x)) continue;
        series *line = new_reference(fig, to, values.names[i % values.column_count]);
        line->role = UPRIGHT_REFERENCE;
        for (int end = 0; end < 2; end++) series_add(line, point_at(x, NAN));
    }
    table_free(&values);
    return done;
}

bool add_reference_curves(sqlite3 *db, const plot_spec *spec, const plot_source *source,
                          figure *fig, panel *to, fault *f) {
    if (!spec_entry(spec, "reference")) return true;
    double low = scale_forward(to->x.map, to->x.low), high = scale_forward(to->x.map, to->x.high);
    sample xs = {0};
    for (int i = 0; i < SAMPLES; i++)
        sample_add(&xs, scale_back(to->x.map, low + (high - low) * i / (SAMPLES - 1)));
    table values = {0};
    bool done = evaluate(db, spec, source, "reference", to->row, &xs, &values, f);
    if (done && table_row_count(&values) != xs.count)
        done = bad_input(f,
                         "%s: a reference must give one value for each x; put an aggregate in a "
                         "subquery",
                         spec_place(spec, "reference"));
    for (size_t column = 0; done && column < values.column_count; column++) {
        series *line = new_reference(fig, to, values.names[column]);
        line->role = REFERENCE;
        for (size_t i = 0; i < xs.count; i++) {
            double y = cell_number(table_at(&values, i, column));
            series_add(line, point_at(xs.values[i], can_be_drawn(y) ? y : NAN));
        }
    }
    table_free(&values);
    free(xs.values);
    return done;
}
