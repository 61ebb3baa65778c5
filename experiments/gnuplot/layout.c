#include "gnuplot/layout.h"

#include <math.h>

enum {
    EDGE = 8,          /* The page has a blank edge of this width. */
    GAP = 12,          /* This parts the panels from each other and from the legend. */
    TICK_GAP = 8,      /* gnuplot leaves this much between a frame and the labels of its ticks. */
    SAMPLE_WIDTH = 34, /* A legend's sample line takes this, with the gap before its name. */
    LINE_HEIGHT = 14,
    NOTE_HEIGHT = 10,         /* This is the height of a line in the small font. */
    LEAST_COLUMN_WIDTH = 120, /* A narrower column has no room for a panel and its ticks. */
    USUAL_MARGIN = 50,        /* A panel's labels take about this much of its column. */
    MOST_COLUMNS = 4
};

static const double BOLD_WIDTH = 1.14; /* Bold text is so many times as wide as plain text. */
static const double PAPER_ASPECT_RATIO =
    0.72; /* In a paper, a frame is so many times as high as wide. */

/* A frame's width and height, by the number of columns. */
static const position frame_sizes[MOST_COLUMNS] = {{250, 175}, {195, 155}, {160, 125}, {140, 110}};

typedef struct {
    figure *fig;
    layout *page;
    size_t columns;
    double tick_depth; /* of the labels under the x axis */
} planner;

/* Wraps a label to a length, and sets its lines downward, or for vertical text to the right.
 * Returns the room that they take. */
static double place_lines(const planner *p, const char *label, double length, position at,
                          text_role role) {
    double font = role == TEXT_NOTE    ? SMALL_FONT_SIZE
                  : role == TEXT_TITLE ? FONT_SIZE * BOLD_WIDTH
                                       : FONT_SIZE;
    double step = role == TEXT_NOTE ? NOTE_HEIGHT : LINE_HEIGHT;
    text_list lines = markup_wrap(&p->fig->memory, label, length / font);
    for (size_t i = 0; i < lines.count; i++) {
        position line = at;
        *(role == TEXT_VERTICAL ? &line.x : &line.y) += ((double)i + 0.5) * step;
        APPEND(&p->fig->memory, p->page->texts, (placed_text){lines.each[i], line, role});
    }
    return (double)lines.count * step;
}

static double room_for(const planner *p, const char *label, double length) {
    return LINE_HEIGHT * (double)markup_wrap(&p->fig->memory, label, length / FONT_SIZE).count;
}

static double widest(text_list labels) {
    double width = 0;
    FOR_EACH (const char *const, label, labels)
        width = fmax(width, FONT_SIZE * markup_width(*label));
    return width;
}

/* With a panel for each quantity, a row holds whole settings. */
static size_t count_columns(const figure *fig, double paper_width) {
    size_t count = fig->panels.count;
    size_t columns = count <= 3 ? count : count == 4 ? 2 : count <= 9 && count != 8 ? 3 : 4;
    if (fig->quantities > 1 && fig->quantities < MOST_COLUMNS) columns = fig->quantities;
    while (paper_width > 0 && columns > 1 && paper_width < LEAST_COLUMN_WIDTH * (double)columns)
        columns--;
    return columns;
}

/* Panels of one quantity share the label at the start of their row. */
static const char *y_label_of(const planner *p, size_t index) {
    bool labelled = p->fig->quantities > 1 || index % p->columns == 0;
    return labelled ? p->fig->panels.each[index].y->label : "";
}

/* Gives a vertical axis its ticks, and returns the width that they take with this label. */
static double room_beside(const planner *p, axis *a, const char *label) {
    double height = p->page->frame_height;
    if (!a->ticks.count) axis_add_ticks(&p->fig->memory, a, height / FONT_SIZE, true);
    double outward_ticks = p->fig->is_heat_map ? TICK_GAP / 2.0 : 0;
    return TICK_GAP + outward_ticks + widest(a->tick_labels) + room_for(p, label, height);
}

/* Sets the frames' width and left sides. Returns the right side of them and the colour bar. */
static double place_columns(planner *p, double paper_width) {
    figure *fig = p->fig;
    layout *page = p->page;
    double names = widest(fig->x.categories),
           each = page->frame_width / (double)fig->x.categories.count;
    page->slanted = names + 2 > each;
    p->tick_depth = TICK_GAP / 2.0 + LINE_HEIGHT + (page->slanted ? names * M_SQRT1_2 : 0);
    double overhang = page->slanted ? names * M_SQRT1_2 - each / 2 : 0;

    double margins[MOST_COLUMNS] = {0}, bar = 0, taken = EDGE + EDGE / 2.0;
    for (size_t i = 0; i < fig->panels.count; i++) {
        double *margin = &margins[i % p->columns];
        double room = room_beside(p, fig->panels.each[i].y, y_label_of(p, i));
        /* A paper has no room to repeat the ticks of a shared axis. */
        page->numbered[i] = paper_width == 0 || i % p->columns == 0 ||
                            fig->panels.each[i].y != fig->panels.each[i - 1].y;
        *margin = fmax(fmax(*margin, overhang), page->numbered[i] ? room : TICK_GAP / 2.0);
    }
    if (fig->colour.label) bar = GAP + BAR_WIDTH + room_beside(p, &fig->colour, fig->colour.label);
    for (size_t column = 0; column < p->columns; column++) taken += margins[column] + GAP;
    if (paper_width > 0)
        page->frame_width = fmax((paper_width - taken - bar) / (double)p->columns, GAP);
    axis_add_ticks(&fig->memory, &fig->x, page->frame_width / FONT_SIZE, false);

    double left = EDGE;
    for (size_t column = 0; column < p->columns; column++) {
        for (size_t i = column; i < fig->panels.count; i += p->columns)
            page->frames[i].x = left + margins[column];
        left += margins[column] + page->frame_width + GAP;
    }
    page->colour_bar.x = left;
    return left - GAP + bar;
}

/* Returns the bottom of the row. Only the lowest panel of a column names the x axis. */
static double place_row(const planner *p, size_t first, double top) {
    const figure *fig = p->fig;
    double width = p->page->frame_width, height = p->page->frame_height, heading = 0, bottom = 0;
    size_t end = first + p->columns < fig->panels.count ? first + p->columns : fig->panels.count;
    for (size_t i = first; i < end; i++) {
        position middle = {p->page->frames[i].x + width / 2, top};
        double title = place_lines(p, fig->panels.each[i].title, width, middle, TEXT_CENTRED);
        heading = fmax(heading, title + MARK_HEIGHT * fig->panels.each[i].rows_above);
    }
    for (size_t i = first; i < end; i++) {
        position *frame = &p->page->frames[i];
        frame->y = top + heading + 2;
        double left = frame->x - room_beside(p, fig->panels.each[i].y, y_label_of(p, i));
        place_lines(p, y_label_of(p, i), height, (position){left, frame->y + height / 2},
                    TEXT_VERTICAL);
        position below = {frame->x + width / 2, frame->y + height + p->tick_depth};
        if (i + p->columns >= fig->panels.count)
            below.y += place_lines(p, fig->x.label, width, below, TEXT_CENTRED);
        bottom = fmax(bottom, below.y);
    }
    return bottom;
}

/* Sets the entries from left to right, in rows of this length. Returns the far corner. */
static position place_legend(const planner *p, position corner, double length) {
    position at = corner, far = corner;
    for (size_t i = 0; i < p->fig->legend.count; i++) {
        double width = SAMPLE_WIDTH + FONT_SIZE * markup_width(p->fig->legend.each[i].name);
        if (i > 0 && at.x + width > corner.x + length) at = (position){corner.x, far.y};
        p->page->legend[i] = (position){at.x + SAMPLE_WIDTH, at.y + LINE_HEIGHT / 2.0};
        far = (position){fmax(far.x, at.x + width), at.y + LINE_HEIGHT};
        at.x += width + EDGE;
    }
    return far;
}

/* The legend stands right of the panels, or in a paper above them. */
layout lay_out(figure *fig, double paper_width) {
    arena *memory = &fig->memory;
    layout page = {.frames = ARENA_ARRAY(memory, fig->panels.count, position),
                   .numbered = ARENA_ARRAY(memory, fig->panels.count, bool),
                   .legend = ARENA_ARRAY(memory, fig->legend.count, position)};
    planner p = {fig, &page, count_columns(fig, paper_width), 0};
    bool paper = paper_width > 0;
    page.frame_width =
        paper ? paper_width / (double)p.columns - USUAL_MARGIN : frame_sizes[p.columns - 1].x;
    page.frame_height =
        paper ? fmax(PAPER_ASPECT_RATIO * page.frame_width, frame_sizes[MOST_COLUMNS - 1].y)
              : frame_sizes[p.columns - 1].y;
    if (fig->is_plane) page.frame_height = page.frame_width;
    double right = place_columns(&p, paper_width) + GAP;
    if (fig->is_plane) page.frame_height = page.frame_width; /* In a paper the width has changed. */
    page.width = paper ? paper_width : ceil(place_legend(&p, (position){right, 0}, 0).x + EDGE);

    position at = {EDGE, EDGE / 2.0};
    double length = page.width - 2 * EDGE;
    if (paper) at.y = place_legend(&p, at, length).y;
    if (!paper) at.y += place_lines(&p, markup_text(memory, fig->title), length, at, TEXT_TITLE);
    if (!paper) at.y += place_lines(&p, fig->setting, length, at, TEXT_SETTING);
    for (size_t first = 0; first < fig->panels.count; first += p.columns)
        at.y = place_row(&p, first, at.y + GAP / 2.0);

    page.colour_bar.y = page.frames[0].y;
    if (fig->colour.label) {
        position beside = {page.colour_bar.x + BAR_WIDTH + room_beside(&p, &fig->colour, ""),
                           page.colour_bar.y + page.frame_height / 2};
        place_lines(&p, fig->colour.label, page.frame_height, beside, TEXT_VERTICAL);
    }
    if (!paper) {
        const char *notes = ARENA_TEXT(memory, "%s %s", fig->explained, fig->omitted);
        at.y = fmax(at.y, place_legend(&p, (position){right, page.frames[0].y}, 0).y) + 2;
        at.y +=
            place_lines(&p, markup_text(memory, notes + (*notes == ' ')), length, at, TEXT_NOTE);
    }
    page.height = ceil(at.y + EDGE / 2.0);
    return page;
}
