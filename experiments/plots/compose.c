#include "plots/compose.h"

#include "plots/axes.h"
#include "plots/marks.h"
#include "plots/references.h"
#include "store/sql.h"
#include "support/memory.h"
#include "support/number.h"
#include "support/text_stream.h"

#include <cadmm.h>
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- Title and caption --------------------------------------------------------------------- */

static void put_number(const table *numbers, size_t column, FILE *out) {
    const table_cell *cell = numbers->cell_count ? table_at(numbers, 0, column) : NULL;
    if (!cell || cell->type == SQLITE_NULL)
        fputs("(none)", out);
    else if (cell->type == SQLITE_INTEGER)
        fprintf(out, "%" PRId64, cell->integer);
    else
        fputs(cell->type == SQLITE_TEXT ? cell->text : short_number(cell->real).text, out);
}

/* The length of the name in "{name}", or 0 if that is not what `at` starts with. */
static size_t placeholder_length(const char *at) {
    size_t length = 0;
    if (*at != '{') return 0;
    while (isalnum((unsigned char)at[1 + length]) || at[1 + length] == '_') length++;
    return at[1 + length] == '}' ? length : 0;
}

/* The key's prose on one line. Without `numbers`, braces are just braces. */
static bool fill_in(const plot_spec *spec, const char *key, const table *numbers, char **filled,
                    fault *f) {
    char *prose = spec_text(spec, key);
    text_stream text;
    FILE *out = text_stream_open(&text);
    bool done = true;
    for (const char *at = prose; done && *at; at++) {
        size_t length = numbers->column_count ? placeholder_length(at) : 0;
        if (!length) {
            fputc(*at == '\n' ? ' ' : *at, out);
            continue;
        }
        char *name = format_text("%.*s", (int)length, at + 1);
        size_t column = column_named(numbers, name);
        if (column == NO_COLUMN)
            done = bad_input(f, "%s: \"numbers\" has no column for {%s}; select one AS %s",
                             spec_place(spec, key), name, name);
        else
            put_number(numbers, column, out);
        free(name);
        at += length + 1;
    }
    *filled = text_stream_close(&text);
    free(prose);
    return done;
}

static bool write_prose(sqlite3 *db, const plot_spec *spec, bool only_checking, figure *fig,
                        fault *f) {
    table numbers = {0};
    char *sql = spec_text(spec, "numbers");
    bool done = !spec_entry(spec, "numbers") ||
                ask_for_plot(db, spec, "numbers", sql, only_checking, &numbers, f);
    if (done && table_row_count(&numbers) > 1)
        done = bad_input(f, "%s: \"numbers\" gave %zu rows; make it give one",
                         spec_place(spec, "numbers"), table_row_count(&numbers));
    done = done && fill_in(spec, "title", &numbers, &fig->title, f) &&
           fill_in(spec, "caption", &numbers, &fig->caption, f);
    /* Like claims, they speak of the config's own runs. The sweep's name says what was changed. */
    if (done && *spec->config->overrides) {
        free(fig->title);
        fig->title = copy_text(spec->config->name);
        *fig->caption = '\0';
    }
    table_free(&numbers);
    free(sql);
    return done;
}

/* ---- Marks --------------------------------------------------------------------------------- */

static bool measures_are_numbers(const plot_spec *spec, const plot_source *source, fault *f) {
    if (source->kind != FROM_QUERY || spec->type == PLOT_HISTOGRAM) return true;
    for (const measure *m = source->measures; m < source->measures + source->measure_count; m++)
        for (size_t row = 0; !m->word && row < table_row_count(&source->rows); row++)
            if (table_at(&source->rows, row, m->column)->type == SQLITE_TEXT)
                return bad_input(f,
                                 "%s: the column \"%s\" holds text, which cannot be plotted; to "
                                 "give each text a curve, name the column in \"by\"",
                                 spec_place(spec, "sql"), source->rows.names[m->column]);
    return true;
}

static bool add_marks(sqlite3 *db, const plot_spec *spec, plot_source *source, figure *fig,
                      fault *f) {
    arrangement a = arrange(spec, source, fig);
    bool done = true;
    if (spec->type == PLOT_TRACE)
        done = mark_traces(db, &a, f);
    else if (spec->type == PLOT_HEATMAP)
        mark_cells(&a);
    else if (spec->type == PLOT_HISTOGRAM)
        mark_histogram(&a);
    else
        done = mark_curves(&a, f);
    arrangement_free(&a);
    return done;
}

/* A line does not show a point that has no neighbour, so such points get dots. */
static void dot_lone_points(series_list *drawn) {
    enum { DOT = 7 };
    static const double DOT_WEIGHT = 0.4;
    for (size_t i = 0, lines = drawn->count; i < lines; i++) {
        const series line = drawn->each[i];
        if (line.ink.form != SHAPE_LINES) continue;
        series *dots = NULL;
        for (size_t j = 0; j < line.count; j++) {
            const point *at = &line.points[j];
            if (isnan(at->y) || (j > 0 && !isnan(at[-1].y)) ||
                (j + 1 < line.count && !isnan(at[1].y)))
                continue;
            if (!dots)
                dots = series_new(drawn, line.name,
                                  (pen){SHAPE_POINTS, line.ink.colour, 1, DOT, DOT_WEIGHT});
            series_add(dots, *at);
        }
    }
}

static bool frame(sqlite3 *db, const plot_spec *spec, const plot_source *source, figure *fig,
                  fault *f) {
    for (panel *p = fig->panels; p < fig->panels + fig->panel_count; p++) {
        dot_lone_points(&p->drawn);
        if (!add_upright_references(db, spec, source, fig, p, f)) return false;
    }
    fit_x_axes(fig);
    for (panel *p = fig->panels; p < fig->panels + fig->panel_count; p++)
        if (!add_reference_curves(db, spec, source, fig, p, f)) return false;
    fit_y_axes(fig);
    return true;
}

/* ---- Notes --------------------------------------------------------------------------------- */

static void note_count(figure *fig, size_t count, const char *kind) {
    if (count)
        add_note(&fig->omitted, "%zu %s value%s %s.", count, kind, count == 1 ? " is" : "s are",
                 fig->colour_plan.label ? "left uncoloured" : "not drawn");
}

/* A run that was stopped says only that it needs more steps than it got. */
static void note_capped(const plot_spec *spec, const plot_source *source, figure *fig) {
    const table *rows = &source->rows;
    size_t iterations = column_named(rows, "iterations"), status = column_named(rows, "status");
    if (iterations == NO_COLUMN || status == NO_COLUMN || !is_drawn(spec, source, iterations))
        return;
    size_t capped = 0;
    for (size_t row = 0; row < table_row_count(rows); row++) {
        const table_cell *cell = table_at(rows, row, status);
        capped += cell->type == SQLITE_TEXT &&
                  strcmp(cell->text, cadmm_status_name(CADMM_ITERATION_LIMIT)) == 0;
    }
    if (capped)
        add_note(&fig->omitted, "Iterations are capped: %zu of %zu runs hit the iteration limit.",
                 capped, table_row_count(rows));
}

static bool add_notes(sqlite3 *db, const plot_spec *spec, const plot_source *source, figure *fig,
                      fault *f) {
    int64_t stored = 0;
    if (!sql_integer(db, "SELECT count(*) FROM runs WHERE sweep = ?", spec->config->name, &stored,
                     f))
        return false;
    if ((size_t)stored < spec->config->run_count)
        add_note(&fig->omitted, "The sweep is incomplete: %" PRId64 " of %zu runs are stored.",
                 stored, spec->config->run_count);
    if (!table_row_count(&source->rows))
        add_note(&fig->omitted, "No %s were selected.", rows_are(source));
    if (source->kind == FROM_THRESHOLDS)
        add_note(&fig->method, "A threshold beyond the largest ρ counts as infinite.");
    note_capped(spec, source, fig);
    note_count(fig, fig->missing, "NULL");
    note_count(fig, fig->infinite, "infinite");
    if (fig->cropped) add_note(&fig->omitted, "The data go on beyond the axes.");
    return true;
}

bool check_section(sqlite3 *db, const sweep *config, const config_section *section, fault *f) {
    plot_spec spec;
    plot_source source = {0};
    figure fig = {0};
    bool done = spec_read(config, section, &spec, f) && source_resolve(db, &spec, &source, f) &&
                references_check(db, &spec, &source, f) && write_prose(db, &spec, true, &fig, f);
    figure_free(&fig);
    source_free(&source);
    spec_free(&spec);
    return done;
}

bool compose_figure(sqlite3 *db, const sweep *config, const config_section *section, figure *fig,
                    fault *f) {
    plot_spec spec;
    plot_source source = {0};
    *fig = figure_new();
    bool done = spec_read(config, section, &spec, f) && source_resolve(db, &spec, &source, f) &&
                source_load(db, &spec, &source, f) && measures_are_numbers(&spec, &source, f) &&
                write_prose(db, &spec, false, fig, f);
    if (done) plan_axes(&spec, &source, fig);
    done = done && add_marks(db, &spec, &source, fig, f) && frame(db, &spec, &source, fig, f) &&
           add_notes(db, &spec, &source, fig, f);
    source_free(&source);
    spec_free(&spec);
    return done;
}
