#include "plots/script.h"

#include "plots/layout.h"
#include "plots/markup.h"
#include "support/memory.h"
#include "support/number.h"
#include "support/text_stream.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

extern const char plots_figure_gp[];
static const char PANELS_MARK[] = "# PANELS\n";
static const double LINE_WIDTH = 1.2; /* in points, for a pen of the usual weight */

// clang-format off
static const struct {
    const char *columns, *using, *with;
} shapes[] = {
    [SHAPE_LINES]            = {"x y",              "1:2",           "lines"},
    [SHAPE_POINTS]           = {"x y",              "1:2",           "points"},
    [SHAPE_LINES_AND_POINTS] = {"x y",              "1:2",           "linespoints"},
    [SHAPE_BAND]             = {"x y y_low y_high", "1:3:4",         "filledcurves fillstyle transparent solid 0.15 noborder"},
    [SHAPE_ERROR_BARS]       = {"x y y_low y_high", "1:2:3:4",       "yerrorbars"},
    [SHAPE_BARS]             = {"x y y_low y_high x_low x_high",       "1:2:5:6:3:4",   "boxxyerror"},
    [SHAPE_CELLS]            = {"x y y_low y_high x_low x_high value", "1:2:5:6:3:4:7", "boxxyerror fillstyle solid linecolor palette linewidth 0.5"},
};
// clang-format on

/* ---- Data ---------------------------------------------------------------------------------- */

static void put_point(const point *p, shape form, FILE *out) {
    const double fields[] = {p->x,          p->y,           p->y_span.low, p->y_span.high,
                             p->x_span.low, p->x_span.high, p->value};
    const char *names = shapes[form].columns;
    for (size_t i = 0; names && i < COUNT(fields); i++, names = strchr(names + 1, ' '))
        fprintf(out, "%s%s", i ? " " : "",
                can_be_drawn(fields[i]) ? exact_number(fields[i]).text : "none");
    fputc('\n', out);
}

/* One empty line breaks a curve, and two end its block. */
static void put_block(const series *s, FILE *out) {
    bool started = false, broken = false;
    for (size_t i = 0; i < s->count; i++) {
        if (isnan(s->points[i].y)) {
            broken = started;
            continue;
        }
        if (broken) fputc('\n', out);
        put_point(&s->points[i], s->ink.form, out);
        started = true;
        broken = false;
    }
    fputs("\n\n", out);
}

char *figure_data(const figure *fig) {
    text_stream data;
    FILE *out = text_stream_open(&data);
    size_t index = 0;
    for (const panel *p = fig->panels; p < fig->panels + fig->panel_count; p++)
        for (size_t i = 0; i < p->drawn.count; i++) {
            const series *s = &p->drawn.each[i];
            if (!has_points(s)) continue;
            fprintf(out, "# index %zu, panel %td%s%s%s%s\n# %s\n", index++, p - fig->panels + 1,
                    *p->title ? ": " : "", p->title, *s->name ? ": " : "", s->name,
                    shapes[s->ink.form].columns);
            put_block(s, out);
        }
    return text_stream_close(&data);
}

/* ---- Script -------------------------------------------------------------------------------- */

static void put_text(const placed_text *text, FILE *out) {
    static const char *const looks[] = {
        [TEXT_TITLE] = "left font \"DejaVu Sans:Bold,9\"",
        [TEXT_SETTING] = "left textcolor rgb \"#444444\"",
        [TEXT_LEGEND] = "left",
        [TEXT_CENTRED] = "center",
        [TEXT_UPRIGHT] = "center rotate by 90",
        [TEXT_NOTE] = "left font \",7\" textcolor rgb \"#444444\"",
    };
    fputs("    set label ", out);
    put_gnuplot_string(text->text, out);
    fprintf(out, " at screen across(%.1f), down(%.1f) %s\n", text->x, text->y, looks[text->role]);
}

/* gnuplot takes a tick's label for a format. */
static void put_tick_label(const char *label, FILE *out) {
    text_stream doubled;
    FILE *format = text_stream_open(&doubled);
    for (; *label; label++) fprintf(format, *label == '%' ? "%c%%" : "%c", *label);
    char *text = text_stream_close(&doubled);
    put_gnuplot_string(text, out);
    free(text);
}

static void put_axis(const char *name, const plot_axis *axis, const char *looks, FILE *out) {
    fprintf(out, "    unset nonlinear %s; unset logscale %s\n", name, name);
    fprintf(out, "    set %srange [%.17e : %.17e]\n", name, axis->low, axis->high);
    if (axis->map.kind == SCALE_LOG) fprintf(out, "    set logscale %s\n", name);
    if (axis->map.kind == SCALE_SIGNED_LOG)
        fprintf(out, "    set nonlinear %s via signed_log(%c, %.0e) inverse signed_exp(%c, %.0e)\n",
                name, *name == 'x' ? 'x' : 'y', axis->map.unit, *name == 'x' ? 'x' : 'y',
                axis->map.unit);
    fprintf(out, "    set %stics %s(", name, looks);
    for (size_t i = 0; i < axis->ticks.count; i++) {
        fputs(i ? ", " : "", out);
        put_tick_label(axis->labels.items[i], out);
        fprintf(out, " %s%s", exact_number(axis->ticks.values[i]).text,
                *axis->labels.items[i] ? "" : " 1");
    }
    fputs(")\n", out);
}

static bool has_line(pen ink) {
    return ink.form == SHAPE_LINES || ink.form == SHAPE_LINES_AND_POINTS;
}

static bool has_marker(pen ink) {
    return ink.form == SHAPE_POINTS || ink.form == SHAPE_LINES_AND_POINTS;
}

static void put_line_style(pen ink, FILE *out) {
    fprintf(out, " linewidth %g dashtype %d", LINE_WIDTH * ink.weight, ink.dash);
}

static void put_marker_style(pen ink, FILE *out) {
    fprintf(out, " pointtype %d pointsize %g * dot", ink.marker, ink.weight);
}

/* A pattern is to a bar what a dash is to a line. */
static void put_bar_style(pen ink, FILE *out) {
    static const int patterns[] = {3, 4, 1, 5, 2, 6, 7};
    fprintf(out, " fillstyle pattern %d border linecolor rgb \"#%06x\"",
            patterns[(size_t)(ink.dash - 1) % COUNT(patterns)], ink.colour);
}

static void put_pen(pen ink, FILE *out) {
    fprintf(out, "with %s", shapes[ink.form].with);
    if (ink.form == SHAPE_CELLS) return;
    fprintf(out, " linecolor rgb \"#%06x\"", ink.colour);
    if (has_line(ink))
        put_line_style(ink, out);
    else
        fputs(" linewidth 0.7", out);
    if (has_marker(ink)) put_marker_style(ink, out);
    if (ink.form == SHAPE_ERROR_BARS) fputs(" pointtype -1", out);
    if (ink.form == SHAPE_BARS) put_bar_style(ink, out);
}

/* gnuplot's own key would break into columns, and off the page, once it is taller than a panel. */
static void put_legend_sample(pen ink, double x, double y, FILE *out) {
    if (has_line(ink)) {
        fprintf(out,
                "    set arrow from screen across(%.1f), down(%.1f) rto screen across(%d), 0 "
                "nohead linecolor rgb \"#%06x\"",
                x, y, SAMPLE_WIDTH, ink.colour);
        put_line_style(ink, out);
        fputc('\n', out);
    }
    if (has_marker(ink)) {
        fprintf(out,
                "    set label at screen across(%.1f), down(%.1f) point linecolor rgb \"#%06x\"",
                x + SAMPLE_WIDTH / 2.0, y, ink.colour);
        put_marker_style(ink, out);
        fputc('\n', out);
    }
    if (ink.form == SHAPE_BARS) {
        fprintf(out,
                "    set object rectangle center screen across(%.1f), down(%.1f) size screen "
                "across(%d), 1 - down(%d) noclip linewidth 0.7 fillcolor rgb \"#%06x\"",
                x + SAMPLE_WIDTH / 2.0, y, SAMPLE_WIDTH, SMALL_FONT_SIZE, ink.colour);
        put_bar_style(ink, out);
        fputc('\n', out);
    }
}

/* To free. */
static char *cell_label(const point *cell) {
    enum { DIGITS_BELOW_ONE = 2, DIGITS = 3 };
    if (isnan(cell->value)) return copy_text("");
    return markup_number(cell->value, fabs(cell->value) < 1 ? DIGITS_BELOW_ONE : DIGITS);
}

static interval fractions(const plot_axis *axis, interval span) {
    return (interval){axis_fraction(axis, span.low), axis_fraction(axis, span.high)};
}

/* A heat map's cells are the first series of each panel. */
static bool every_cell_holds_its_label(const figure *fig, box frame) {
    static const double GAP =
        0.8; /* of the font's size; with less, neighbours read as one number */
    bool roomy = true;
    for (const panel *p = fig->panels; p < fig->panels + fig->panel_count; p++)
        for (size_t i = 0; p->drawn.count && i < p->drawn.each->count; i++) {
            const point *cell = &p->drawn.each->points[i];
            interval x = fractions(&p->x, cell->x_span), y = fractions(&p->y, cell->y_span);
            char *label = cell_label(cell);
            roomy &=
                (x.high - x.low) * frame.width > SMALL_FONT_SIZE * (markup_width(label) + GAP) &&
                (y.high - y.low) * frame.height > SMALL_FONT_SIZE + 1;
            free(label);
        }
    return roomy;
}

/* An infinite value has no colour, so it is written in even if the others are not. */
static void put_cell_labels(const figure *fig, const panel *p, bool all, FILE *out) {
    static const double DARK_PART = 0.55; /* of the colours, on which white reads better */
    for (size_t i = 0; p->drawn.count && i < p->drawn.each->count; i++) {
        const point *cell = &p->drawn.each->points[i];
        interval across = fractions(&p->x, cell->x_span), up = fractions(&p->y, cell->y_span);
        double x = (across.low + across.high) / 2, y = (up.low + up.high) / 2;
        if (!(all || isinf(cell->value)) || !(x > 0 && x < 1 && y > 0 && y < 1)) continue;
        bool dark =
            can_be_drawn(cell->value) && axis_fraction(&fig->colour, cell->value) < DARK_PART;
        char *label = cell_label(cell);
        fputs("    set label ", out);
        put_gnuplot_string(label, out);
        fprintf(out, " at graph %.4f, %.4f center front font \",7\" textcolor rgb \"%s\"\n", x, y,
                dark ? "white" : "black");
        free(label);
    }
}

/* The bar is drawn with the last panel, but lies outside it. */
static void put_colours(const figure *fig, box bar, bool last, FILE *out) {
    put_axis("cb", &fig->colour, "", out);
    if (last)
        fprintf(out,
                "    set colorbox vertical user origin across(%.1f), down(%.1f) "
                "size across(%.1f), 1 - down(%.1f)\n",
                bar.left, bar.top + bar.height, bar.width, bar.height);
    else
        fputs("    unset colorbox\n", out);
}

/* Bands go first, so that none tints a line. Returns the index of the next panel's first block. */
static size_t put_series(const panel *p, size_t first_index, FILE *out) {
    size_t index = first_index;
    for (int bands = 1; bands >= 0; bands--) {
        index = first_index;
        for (size_t i = 0; i < p->drawn.count; i++) {
            const series *s = &p->drawn.each[i];
            if (!has_points(s)) continue;
            if ((s->ink.form == SHAPE_BAND) == bands) {
                fprintf(out, ", \\\n        data index %zu using %s ", index,
                        shapes[s->ink.form].using);
                put_pen(s->ink, out);
            }
            index++;
        }
    }
    return index;
}

static size_t put_panel(const figure *fig, const layout *page, size_t number, size_t first_index,
                        FILE *out) {
    const panel *p = &fig->panels[number];
    box frame = page->frames[number];

    fprintf(out,
            "\n    set margins at screen across(%.1f), at screen across(%.1f), "
            "at screen down(%.1f), at screen down(%.1f)\n",
            frame.left, frame.left + frame.width, frame.top + frame.height, frame.top);
    put_axis("x", &p->x, page->slanted ? "rotate by 45 right " : "offset 0, 0.25 ", out);
    put_axis("y", &p->y, "offset 0.4, 0 ", out);
    if (fig->colour_plan.label) {
        put_colours(fig, page->colour_bar, number + 1 == fig->panel_count, out);
        put_cell_labels(fig, p, every_cell_holds_its_label(fig, frame), out);
    }
    if (p->y.map.kind == SCALE_SIGNED_LOG && p->y.low < 0 && p->y.high > 0)
        fprintf(out, "    set arrow from graph 0, %.4f rto graph 1, 0 nohead back linewidth 0.4\n",
                axis_fraction(&p->y, 0));

    /* NaN draws nothing, and lets a panel be empty. */
    fputs("    plot NaN", out);
    size_t next_index = put_series(p, first_index, out);
    fputs("\n    unset label; unset arrow; unset object\n", out);
    return next_index;
}

char *script_heading(const char *name) {
    return format_text("# Written by cadmm. In this folder, \"gnuplot %s.gp\" draws it.\n", name);
}

char *figure_script(figure *fig, const char *name) {
    layout page = lay_out(fig);
    const char *mark = strstr(plots_figure_gp, PANELS_MARK);
    char *heading = script_heading(name);
    text_stream script;
    FILE *out = text_stream_open(&script);
    fprintf(out, "%sname = \"%s\"; data = \"%s.dat\"; width = %.0f; height = %.0f\n\n%.*s", heading,
            name, name, page.width, page.height, (int)(mark - plots_figure_gp), plots_figure_gp);
    if (fig->colour_plan.label) fputs("    unset grid\n    set tics out nomirror\n", out);
    for (size_t i = 0; i < page.text_count; i++) put_text(&page.texts[i], out);
    for (size_t i = 0; i < fig->legend.count; i++)
        put_legend_sample(fig->legend.each[i].ink, page.legend.left,
                          page.legend.top + ((double)i + 0.5) * LINE_HEIGHT, out);
    for (size_t i = 0, index = 0; i < fig->panel_count; i++)
        index = put_panel(fig, &page, i, index, out);
    fputs(mark + strlen(PANELS_MARK), out);
    free(heading);
    layout_free(&page);
    return text_stream_close(&script);
}
