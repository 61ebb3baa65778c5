#include "gnuplot/script.h"

#include "gnuplot/layout.h"
#include "support/memory.h"
#include "support/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

extern const char gnuplot_figure_gp[];
static const char PANELS_MARK[] = "# PANELS\n";

// clang-format off
static const struct {
    const char *columns, *using, *with;
} shapes[] = {
    [SHAPE_LINES]            = {"x y",                                 "1:2",           "lines"},
    [SHAPE_POINTS]           = {"x y",                                 "1:2",           "points"},
    [SHAPE_LINES_AND_POINTS] = {"x y",                                 "1:2",           "linespoints"},
    [SHAPE_BAND]             = {"x y y_low y_high",                    "1:3:4",         "filledcurves"},
    [SHAPE_ERROR_BARS]       = {"x y y_low y_high",                    "1:2:3:4",       "yerrorbars"},
    [SHAPE_BARS]             = {"x y y_low y_high x_low x_high",       "1:2:5:6:3:4",   "boxxyerror"},
    [SHAPE_BOXES]            = {"x y y_low y_high x_low x_high",       "1:2:5:6:3:4",   "boxxyerror"},
    [SHAPE_CELLS]            = {"x y y_low y_high x_low x_high value", "1:2:5:6:3:4:7", "boxxyerror"},
};

static const char *const text_styles[] = {
    [TEXT_TITLE]    = "left font \"DejaVu Sans:Bold,9\"",
    [TEXT_SETTING]  = "left textcolor rgb \"#444444\"",
    [TEXT_CENTRED]  = "center",
    [TEXT_VERTICAL] = "center rotate by 90",
    [TEXT_NOTE]     = "left font \",7\" textcolor rgb \"#444444\"",
};
// clang-format on

typedef struct {
    figure *fig;
    layout page;
    FILE *out, *data;
    size_t blocks; /* of data so far */
} writer;

/* A string in which nothing is run or substituted: gnuplot runs backticks and expands "@" before it
 * reads the octal escapes. A tick's label is a format to gnuplot, so its "%" is doubled. */
static const char *quoted(const writer *w, const char *text, bool is_format) {
    char *string = ARENA_ARRAY(&w->fig->memory, 4 * strlen(text) + sizeof "\"\"", char);
    char *end = stpcpy(string, "\"");
    for (; *text; text++) {
        bool special = strchr("\\\"`@", *text) || iscntrl((unsigned char)*text);
        if (is_format && *text == '%') *end++ = '%';
        end += snprintf(end, sizeof "\\000", special ? "\\%03o" : "%c", *text);
    }
    *end = '"';
    return string;
}

static const char *on_screen(const writer *w, position at) {
    return ARENA_TEXT(&w->fig->memory, "screen across(%.1f), down(%.1f)", at.x, at.y);
}

static double clamped(const axis *a, double value) {
    return isnan(value) || can_be_drawn(value) ? value : value < 0 ? a->low : a->high;
}

/* One empty line breaks a curve, and two end its block. */
static void put_data(writer *w, const panel *p, const series *s) {
    fprintf(w->data, "# index %zu, panel %td%s%s%s%s\n# %s\n", w->blocks++,
            p - w->fig->panels.each + 1, *p->title ? ": " : "", p->title, *s->name ? ": " : "",
            s->name, shapes[s->look.form].columns);
    bool started = false;
    FOR_EACH (const point, at, s->points) {
        if (isnan(at->y)) continue;
        if (started && isnan(at[-1].y)) fputc('\n', w->data);
        started = true;
        const double fields[] = {clamped(&w->fig->x, at->x),
                                 clamped(p->y, at->y),
                                 clamped(p->y, at->y_span.low),
                                 clamped(p->y, at->y_span.high),
                                 at->x_span.low,
                                 at->x_span.high,
                                 at->value};
        const char *names = shapes[s->look.form].columns;
        for (size_t i = 0; names && i < COUNT(fields); i++, names = strchr(names + 1, ' '))
            fprintf(w->data, "%s%s", i ? " " : "",
                    can_be_drawn(fields[i]) ? exact_number(fields[i]).text : "none");
        fputc('\n', w->data);
    }
    fputs("\n\n", w->data);
}

static void put_axis(const writer *w, const char *name, const axis *a, const char *looks,
                     bool numbered) {
    enum { MINOR_DECADES = 7 }; /* A log axis of more decades has no minor ticks. */
    char dummy = *name == 'x' ? 'x' : 'y';
    fprintf(w->out, "    unset nonlinear %s; unset logscale %s\n", name, name);
    fprintf(w->out, "    set %srange [%.17e : %.17e]\n", name, a->low, a->high);
    if (a->kind == SCALE_LOG) fprintf(w->out, "    set logscale %s\n", name);
    if (a->kind == SCALE_SYMLOG)
        fprintf(w->out, "    set nonlinear %s via symlog(%c, %.0e) inverse symexp(%c, %.0e)\n",
                name, dummy, a->unit, dummy, a->unit);
    fprintf(w->out, "    set %stics %s(", name, looks);
    for (size_t i = 0; i < a->ticks.count; i++)
        fprintf(w->out, "%s%s %s", i ? ", " : "",
                quoted(w, numbered ? a->tick_labels.each[i] : " ", true),
                exact_number(fmin(fmax(a->ticks.each[i], a->low), a->high)).text);
    fputs(")\n", w->out);
    if (a->kind == SCALE_LOG && floor(log10(a->high)) - floor(log10(a->low)) <= MINOR_DECADES)
        fprintf(w->out,
                "    set for [d = %.0f : %.0f] for [i = 1 : 9] %stics add (\"\" i * 10.**d 1)\n",
                floor(log10(a->low)), floor(log10(a->high)), name);
}

static void put_style(style look, FILE *out) {
    bool line = look.form == SHAPE_LINES || look.form == SHAPE_LINES_AND_POINTS;
    if (look.form == SHAPE_CELLS)
        fputs(" linecolor palette", out);
    else if (look.colour)
        fprintf(out, " linecolor rgb colour[%d]", look.colour);
    else
        fprintf(out, " linecolor palette frac %.3f", look.shade);
    if (line) fprintf(out, " linewidth %g * thick dashtype %d", look.weight, look.dash);
    if (!line) fputs(" linewidth thin", out);
    if (look.form == SHAPE_POINTS || look.form == SHAPE_LINES_AND_POINTS)
        fprintf(out, " pointtype marker[%d] pointsize %g * dot", look.marker, look.weight);
    if (look.form == SHAPE_BAND) fputs(" fillstyle transparent solid 0.15 noborder", out);
    if (look.form == SHAPE_ERROR_BARS) fputs(" pointtype -1", out);
    if (look.form == SHAPE_BARS) fprintf(out, " fillstyle pattern hatch[%d] border", look.dash);
    if (look.form >= SHAPE_BOXES) fputs(" fillstyle solid", out);
}

/* ---- Heat maps ----------------------------------------------------------------------------- */

static const char *cell_label(const writer *w, const point *cell) {
    enum { DIGITS_BELOW_ONE = 2, DIGITS = 3, MOST_DIGITS = 5 };
    int digits = fabs(cell->value) < 1 ? DIGITS_BELOW_ONE : DIGITS;
    /* 1850 is shorter than 1.85×10³. */
    double whole_digits = floor(log10(round(fabs(cell->value)))) + 1;
    if (whole_digits > digits && whole_digits <= MOST_DIGITS) digits = (int)whole_digits;
    return isnan(cell->value) ? "" : markup_number(&w->fig->memory, cell->value, digits);
}

static interval fractions(const axis *a, interval span) {
    return (interval){axis_fraction(a, span.low), axis_fraction(a, span.high)};
}

static point_list cells_of(const panel *p) {
    bool has_cells = p->drawn.count && p->drawn.each->look.form == SHAPE_CELLS;
    return has_cells ? p->drawn.each->points : (point_list){0};
}

static bool every_cell_holds_its_label(const writer *w) {
    /* Two numbers that are closer than this, in units of the font's size, read as one. */
    static const double GAP = 0.8;
    FOR_EACH (const panel, p, w->fig->panels)
        FOR_EACH (const point, cell, cells_of(p)) {
            interval x = fractions(&w->fig->x, cell->x_span), y = fractions(p->y, cell->y_span);
            double width = SMALL_FONT_SIZE * (markup_width(cell_label(w, cell)) + GAP);
            if (!((x.high - x.low) * w->page.frame_width > width &&
                  (y.high - y.low) * w->page.frame_height > SMALL_FONT_SIZE + 1))
                return false;
        }
    return true;
}

/* An infinite value has no colour, so it is written in even if the others are not. */
static void put_cell_labels(const writer *w, const panel *p) {
    /* Up to here the palette is dark, and white text reads better on it. */
    static const double DARK_PART = 0.55;
    bool all = every_cell_holds_its_label(w);
    FOR_EACH (const point, cell, cells_of(p)) {
        interval across = fractions(&w->fig->x, cell->x_span), up = fractions(p->y, cell->y_span);
        double x = (across.low + across.high) / 2, y = (up.low + up.high) / 2;
        if (!(all || isinf(cell->value)) || !(x > 0 && x < 1 && y > 0 && y < 1)) continue;
        bool dark =
            can_be_drawn(cell->value) && axis_fraction(&w->fig->colour, cell->value) < DARK_PART;
        fprintf(
            w->out,
            "    set label %s at graph %.4f, %.4f center front font \",7\" textcolor rgb \"%s\"\n",
            quoted(w, cell_label(w, cell), false), x, y, dark ? "white" : "black");
    }
}

/* ---- The page ------------------------------------------------------------------------------ */

/* These are drawn with the last panel, but lie outside it. */
static void put_labels_and_colour_bar(const writer *w) {
    FOR_EACH (const placed_text, text, w->page.texts) {
        fprintf(w->out, "    set label %s at %s %s\n", quoted(w, text->text, false),
                on_screen(w, text->at), text_styles[text->role]);
    }
    if (w->fig->colour.label)
        fprintf(w->out,
                "    set colorbox vertical user origin %s size across(%d), 1 - down(%.1f)\n",
                on_screen(w, (position){w->page.colour_bar.x,
                                        w->page.colour_bar.y + w->page.frame_height}),
                BAR_WIDTH, w->page.frame_height);
}

static void put_legend(const writer *w) {
    for (size_t i = 0; i < w->fig->legend.count; i++) {
        const series *entry = &w->fig->legend.each[i];
        bool filled = entry->look.form >= SHAPE_BARS || entry->look.form == SHAPE_BAND;
        fprintf(w->out, ", \\\n        NaN with %s",
                filled ? "boxes" : shapes[entry->look.form].with);
        put_style(entry->look, w->out);
        fprintf(w->out, " title %s at %s", quoted(w, entry->name, false),
                on_screen(w, w->page.legend[i]));
    }
}

static void put_marks_above(const writer *w, const series *s, double top) {
    FOR_EACH (const point, at, s->points) {
        double x = axis_fraction(&w->fig->x, clamped(&w->fig->x, at->x));
        if (!(x >= 0 && x <= 1)) continue;
        fprintf(w->out, "    set label at graph %.4f, screen down(%.1f) point", x,
                top - MARK_HEIGHT * (s->row_above - 0.5));
        put_style(s->look, w->out);
        fputc('\n', w->out);
    }
}

static void put_panel(writer *w, size_t number) {
    const panel *p = &w->fig->panels.each[number];
    position corner = w->page.frames[number];
    bool last = number + 1 == w->fig->panels.count;
    fprintf(w->out,
            "\n    set margins at screen across(%.1f), at screen across(%.1f), "
            "at screen down(%.1f), at screen down(%.1f)\n",
            corner.x, corner.x + w->page.frame_width, corner.y + w->page.frame_height, corner.y);
    put_axis(w, "y", p->y, "offset 0.4, 0 ", w->page.numbered[number]);
    put_cell_labels(w, p);
    if (p->y->kind == SCALE_SYMLOG && p->y->low < 0 && p->y->high > 0)
        fputs("    set arrow from graph 0, first 0 to graph 1, first 0 nohead back linewidth 0.4\n",
              w->out);
    FOR_EACH (const series, s, p->drawn)
        if (s->row_above) put_marks_above(w, s, corner.y);
    if (last) put_labels_and_colour_bar(w);

    /* NaN draws nothing, and lets a panel be empty. Bands go first, so that none tints a line. */
    fputs("    plot NaN", w->out);
    for (int bands = 1; bands >= 0; bands--)
        FOR_EACH (const series, s, p->drawn) {
            if (s->row_above || (s->look.form == SHAPE_BAND) != bands) continue;
            fprintf(w->out, ", \\\n        data index %zu using %s with %s", w->blocks,
                    shapes[s->look.form].using, shapes[s->look.form].with);
            put_style(s->look, w->out);
            put_data(w, p, s);
        }
    if (last) put_legend(w);
    fputs("\n    unset label; unset arrow; unset colorbox\n", w->out);
}

gnuplot_input write_script(figure *fig, const char *name, double paper_width) {
    text_stream script, data;
    writer w = {fig, lay_out(fig, paper_width), text_stream_open(&script), text_stream_open(&data),
                0};
    const char *mark = strstr(gnuplot_figure_gp, PANELS_MARK);
    fprintf(w.out,
            SCRIPT_HEADING "name = \"%s\"; data = \"%s.dat\"; width = %.0f; height = %.0f\n\n%.*s",
            name, name, name, w.page.width, w.page.height, (int)(mark - gnuplot_figure_gp),
            gnuplot_figure_gp);
    if (fig->is_heat_map) fputs("    unset grid\n    set tics out nomirror\n", w.out);
    if (fig->is_plane) fputs("    unset grid\n", w.out);
    if (fig->colour.label) put_axis(&w, "cb", &fig->colour, "", true);
    put_axis(&w, "x", &fig->x, w.page.slanted ? "rotate by 45 right " : "offset 0, 0.25 ", true);
    for (size_t i = 0; i < fig->panels.count; i++) put_panel(&w, i);
    fputs(mark + strlen(PANELS_MARK), w.out);
    return (gnuplot_input){arena_keep(&fig->memory, text_stream_close(&script)),
                           arena_keep(&fig->memory, text_stream_close(&data))};
}
