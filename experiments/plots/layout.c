#include "plots/layout.h"

#include "plots/markup.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

enum {
    EDGE = 8,         /* of the page */
    GAP = 12,         /* between panels, and before the legend */
    TICK_GAP = 8,     /* from a frame to the far side of the space that gnuplot leaves */
    SAMPLE_GAP = 5,   /* between a legend's pen and its name */
    BAR_WIDTH = 10,   /* of the colours */
    NOTE_HEIGHT = 10, /* of a line in the small font */
    MOST_COLUMNS = 4
};

static const double BOLD_WIDTH = 1.14; /* over that of the plain font */

/* A frame's size by the number of columns, for figures that fit a journal's column or page. */
static const box frame_sizes[MOST_COLUMNS] = {{.width = 250, .height = 175},
                                              {.width = 195, .height = 155},
                                              {.width = 160, .height = 125},
                                              {.width = 140, .height = 110}};

typedef struct {
    figure *fig;
    layout *page;
    size_t columns;
    box size;
    double tick_width; /* of the widest label on a y axis */
    double tick_depth; /* of the labels under an x axis */
    double overhang;   /* of slanted labels, left of their frame */
} planner;

static void place(layout *page, const char *text, double x, double y, text_role role) {
    page->texts = reallocate(page->texts, page->text_count + 1, sizeof *page->texts);
    page->texts[page->text_count++] = (placed_text){copy_text(text), x, y, role};
}

/* Wraps a label to a length, and sets its lines `step` apart: downward, or for upright text to the
 * right. Returns the room that they take. With no page it only measures. */
static double place_lines(layout *page, const char *label, double length, double x, double y,
                          text_role role) {
    double font = role == TEXT_NOTE    ? SMALL_FONT_SIZE
                  : role == TEXT_TITLE ? FONT_SIZE * BOLD_WIDTH
                                       : FONT_SIZE;
    double step = role == TEXT_NOTE ? NOTE_HEIGHT : LINE_HEIGHT;
    word_list lines = {0};
    markup_wrap(label, length / font, &lines);
    for (size_t i = 0; page && i < lines.count; i++) {
        double shift = ((double)i + 0.5) * step;
        place(page, lines.items[i], role == TEXT_UPRIGHT ? x + shift : x,
              role == TEXT_UPRIGHT ? y : y + shift, role);
    }
    double room = (double)lines.count * step;
    word_list_free(&lines);
    return room;
}

static double room_for(const char *label, double length) {
    return place_lines(NULL, label, length, 0, 0, TEXT_CENTRED);
}

static double widest(const word_list *labels) {
    double width = 0;
    for (size_t i = 0; i < labels->count; i++)
        width = fmax(width, FONT_SIZE * markup_width(labels->items[i]));
    return width;
}

/* With a panel for each y, a row holds whole settings. */
static size_t count_columns(const figure *fig) {
    size_t count = fig->panel_count, measures = fig->y_plan_count;
    if (measures > 1 && measures < MOST_COLUMNS) return measures;
    return count <= 3 ? count : count == 4 ? 2 : count <= 9 && count != 8 ? 3 : MOST_COLUMNS;
}

static void add_ticks(planner *p) {
    figure *fig = p->fig;
    for (panel *each = fig->panels; each < fig->panels + fig->panel_count; each++) {
        axis_add_ticks(&each->x, &fig->x_plan, p->size.width / FONT_SIZE, false);
        axis_add_ticks(&each->y, &fig->y_plans[each->y_plan], p->size.height / FONT_SIZE, true);
        p->tick_width = fmax(p->tick_width, widest(&each->y.labels));
    }
    if (fig->colour_plan.label)
        axis_add_ticks(&fig->colour, &fig->colour_plan, p->size.height / FONT_SIZE, true);

    const word_list *names = &fig->x_plan.categories;
    p->tick_depth = TICK_GAP / 2.0 + LINE_HEIGHT;
    p->page->slanted = (widest(names) + 2) * (double)names->count > p->size.width;
    if (!p->page->slanted) return;
    p->tick_depth += widest(names) * M_SQRT1_2;
    p->overhang = widest(names) * M_SQRT1_2 - p->size.width / (double)names->count / 2;
}

/* Panels of one quantity share the label at the start of their row. */
static const char *y_label_of(const planner *p, size_t index) {
    const figure *fig = p->fig;
    bool labelled = fig->y_plan_count > 1 || index % p->columns == 0;
    return labelled ? fig->y_plans[fig->panels[index].y_plan].label : "";
}

/* Sets each frame's left side, and returns the right side of the last column. */
static double place_columns(const planner *p) {
    double right = EDGE - GAP;
    for (size_t column = 0; column < p->columns; column++) {
        double label = 0;
        for (size_t i = column; i < p->fig->panel_count; i += p->columns)
            label = fmax(label, room_for(y_label_of(p, i), p->size.height));
        double left = right + GAP + fmax(label + p->tick_width + TICK_GAP, p->overhang);
        for (size_t i = column; i < p->fig->panel_count; i += p->columns)
            p->page->frames[i] = (box){left, 0, p->size.width, p->size.height};
        right = left + p->size.width;
    }
    return right;
}

/* Returns the bottom of the row. Only the lowest panel of a column names the x axis. */
static double place_row(const planner *p, size_t first, double top) {
    const figure *fig = p->fig;
    size_t end = first + p->columns < fig->panel_count ? first + p->columns : fig->panel_count;
    double heading = 0, bottom = 0;
    for (size_t i = first; i < end; i++)
        heading = fmax(heading, room_for(fig->panels[i].title, p->size.width));
    for (size_t i = first; i < end; i++) {
        box *frame = &p->page->frames[i];
        frame->top = top + heading + 2;
        double middle = frame->left + frame->width / 2;
        double below = frame->top + frame->height + p->tick_depth;
        const char *y_label = y_label_of(p, i);
        place_lines(p->page, fig->panels[i].title, frame->width, middle, top, TEXT_CENTRED);
        place_lines(p->page, y_label, frame->height,
                    frame->left - TICK_GAP - widest(&fig->panels[i].y.labels) -
                        room_for(y_label, frame->height),
                    frame->top + frame->height / 2, TEXT_UPRIGHT);
        if (i + p->columns >= fig->panel_count)
            below +=
                place_lines(p->page, fig->x_plan.label, frame->width, middle, below, TEXT_CENTRED);
        bottom = fmax(bottom, below);
    }
    return bottom;
}

/* The colour bar and the legend stand right of the panels. Returns the page's width. */
static double place_margin(const planner *p, double right) {
    const figure *fig = p->fig;
    layout *page = p->page;
    if (fig->colour_plan.label) {
        page->colour_bar = (box){right + GAP, 0, BAR_WIDTH, p->size.height};
        right += GAP + BAR_WIDTH + TICK_GAP + widest(&fig->colour.labels) +
                 room_for(fig->colour_plan.label, p->size.height);
    }
    double names = 0;
    for (size_t i = 0; i < fig->legend.count; i++)
        names = fmax(names, FONT_SIZE * markup_width(fig->legend.each[i].name));
    page->legend = (box){right + GAP, 0, fig->legend.count ? SAMPLE_WIDTH + SAMPLE_GAP + names : 0,
                         (double)fig->legend.count * LINE_HEIGHT};
    return page->legend.left + page->legend.width + EDGE;
}

/* Returns the bottom of the legend. */
static double label_margin(const planner *p) {
    const figure *fig = p->fig;
    layout *page = p->page;
    double top = page->legend.top = page->colour_bar.top = page->frames[0].top;
    if (fig->colour_plan.label)
        place_lines(page, fig->colour_plan.label, p->size.height,
                    page->colour_bar.left + BAR_WIDTH + TICK_GAP + widest(&fig->colour.labels),
                    top + p->size.height / 2, TEXT_UPRIGHT);
    for (size_t i = 0; i < fig->legend.count; i++)
        place_lines(page, fig->legend.each[i].name, INFINITY,
                    page->legend.left + SAMPLE_WIDTH + SAMPLE_GAP, top + (double)i * LINE_HEIGHT,
                    TEXT_LEGEND);
    return top + page->legend.height;
}

static double place_notes(const planner *p, double top) {
    char *notes = format_text("%s%s", p->fig->method, p->fig->omitted), *label = markup_text(notes);
    double room = place_lines(p->page, label, p->page->width - 2 * EDGE, EDGE, top, TEXT_NOTE);
    free(notes);
    free(label);
    return top + room;
}

layout lay_out(figure *fig) {
    layout page = {.frames = allocate(fig->panel_count, sizeof *page.frames)};
    planner p = {.fig = fig, .page = &page, .columns = count_columns(fig)};
    p.size = frame_sizes[p.columns - 1];
    add_ticks(&p);
    page.width = ceil(place_margin(&p, place_columns(&p)));

    char *title = markup_text(fig->title);
    double y = EDGE / 2.0, length = page.width - 2 * EDGE;
    y += place_lines(&page, title, length, EDGE, y, TEXT_TITLE);
    y += place_lines(&page, fig->setting, length, EDGE, y, TEXT_SETTING);
    free(title);
    for (size_t first = 0; first < fig->panel_count; first += p.columns)
        y = place_row(&p, first, y + GAP / 2.0);

    y = fmax(y, label_margin(&p));
    page.height = ceil(place_notes(&p, y + 2) + EDGE / 2.0);
    return page;
}

void layout_free(layout *page) {
    for (size_t i = 0; i < page->text_count; i++) free(page->texts[i].text);
    free(page->texts);
    free(page->frames);
}
