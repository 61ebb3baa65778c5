/* Where everything goes on the page. gnuplot's own guesses differ from one format to the next, and
 * it would let a legend cover the curves. Lengths are in points, from the top left. */
#ifndef PLOTS_LAYOUT_H
#define PLOTS_LAYOUT_H

#include "plots/figure.h"

enum {
    FONT_SIZE = 9,
    SMALL_FONT_SIZE = 7,
    LINE_HEIGHT = 14,
    SAMPLE_WIDTH = 26 /* of a pen, in the legend */
};

typedef struct {
    double left, top, width, height;
} box;

typedef enum {
    TEXT_TITLE,
    TEXT_SETTING,
    TEXT_LEGEND,
    TEXT_CENTRED,
    TEXT_UPRIGHT,
    TEXT_NOTE
} text_role;

typedef struct {
    char *text;  /* markup */
    double x, y; /* y is the middle of the line */
    text_role role;
} placed_text;

typedef struct {
    double width, height;
    box *frames; /* one for each panel */
    box legend, colour_bar;
    bool slanted; /* the labels of the x ticks, which are too wide to lie flat */
    placed_text *texts;
    size_t text_count;
} layout;

/* Also gives the figure's axes their ticks. */
layout lay_out(figure *fig);
void layout_free(layout *page);

#endif
