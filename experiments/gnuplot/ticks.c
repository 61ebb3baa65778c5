/* Round ticks, as many as have room for their labels. gnuplot's own take no account of the room,
 * and it has none for an axis that is logarithmic on both sides of zero. */
#include "gnuplot/axis.h"

#include <math.h>
#include <stdlib.h>

/* The size of a label, and the least distance between ticks, in units of the font's size. */
static const double LABEL_HEIGHT = 1.15, LABEL_GAP = 0.6, LINEAR_SPACING = 2.4, LOG_SPACING = 1.6;

enum {
    MOST_GRID_TICKS = 14,
    MOST_INTERVALS = 8, /* The ticks of a linear axis divide it into at most so many parts. */
    SHORT_DIGITS = 3,   /* A parameter's value with more digits makes a poor tick. */
    LABEL_DIGITS = 12,  /* These are enough for the shortest axis, and too few to show round-off. */
    MOST_TRIES = 1000   /* Every search below ends after so many steps. */
};

/* Sizes that are written out. If one label lies beyond, all but zero get a power of ten. */
static const interval PLAIN = {1e-4, 999999}, PLAIN_ON_LOG_AXIS = {1e-3, 99999};

typedef struct {
    arena *memory;
    axis *a;
    double length;
    bool vertical;
} ruler;

static double distance(const ruler *r, double from, double to) {
    return r->length * fabs(axis_fraction(r->a, to) - axis_fraction(r->a, from));
}

/* Gives the axis those of the ascending values that lie on it. True if they are `spacing` apart,
 * and their labels clear of each other. */
static bool try_ticks(const ruler *r, number_list values, double spacing) {
    static const double SLACK = 1e-9; /* keeps a tick at the very end */
    axis *a = r->a;
    interval plain = a->kind == SCALE_LINEAR ? PLAIN : PLAIN_ON_LOG_AXIS;
    bool powers = false, roomy = true;
    a->ticks.count = a->tick_labels.count = 0;
    FOR_EACH (const double, value, values) {
        if (!(fabs(axis_fraction(a, *value) - 0.5) <= 0.5 + SLACK)) continue;
        APPEND(r->memory, a->ticks, *value);
        powers |= fabs(*value) > plain.high || (*value != 0 && fabs(*value) < plain.low);
    }
    for (size_t i = 0; i < a->ticks.count; i++) {
        double tick = a->ticks.each[i];
        const char *label = powers && tick != 0 ? markup_power(r->memory, tick, LABEL_DIGITS)
                                                : markup_number(r->memory, tick, LABEL_DIGITS);
        APPEND(r->memory, a->tick_labels, label);
        if (i == 0) continue;
        double widths = markup_width(label) + markup_width(a->tick_labels.each[i - 1]);
        roomy &= distance(r, a->ticks.each[i - 1], tick) >=
                 fmax(spacing, r->vertical ? LABEL_HEIGHT : widths / 2 + LABEL_GAP);
    }
    return roomy && a->ticks.count;
}

/* Labels that are too wide are slanted later, so each needs only the room of its height. */
static void tick_categories(const ruler *r) {
    text_list names = r->a->categories;
    size_t stride = (size_t)ceil((double)names.count * LABEL_HEIGHT / r->length);
    for (size_t i = 0; i < names.count; i += stride) {
        APPEND(r->memory, r->a->ticks, (double)i);
        APPEND(r->memory, r->a->tick_labels, names.each[i]);
    }
}

static bool tick_grid(const ruler *r) {
    number_list grid = r->a->grid;
    bool suits = grid.count <= MOST_GRID_TICKS;
    for (size_t i = 0; suits && i < grid.count; i++)
        suits =
            strtod(ARENA_TEXT(r->memory, "%.*g", SHORT_DIGITS, grid.each[i]), NULL) == grid.each[i];
    return suits && try_ticks(r, grid, 0);
}

/* 1, 2, 5, 10, 20, … for the indices 0, 1, 2, 3, 4, …, and likewise below. */
static double round_number(int index) {
    static const double leading[] = {1, 2, 5};
    int decade = (int)floor(index / 3.0);
    return leading[index - 3 * decade] * pow(10, decade);
}

static void tick_evenly(const ruler *r) {
    double low = r->a->low, span = r->a->high - low;
    int first = 3 * (int)floor(log10(span / MOST_INTERVALS));
    for (int index = first; index < first + MOST_TRIES; index++) {
        double step = round_number(index), values[MOST_INTERVALS + 2];
        if (step * MOST_INTERVALS < span || (r->a->counts && step < 1)) continue;
        for (size_t i = 0; i < COUNT(values); i++)
            values[i] = (floor(low / step) + (double)i) * step;
        if (try_ticks(r, (number_list){values, COUNT(values)}, LINEAR_SPACING)) return;
    }
}

/* Every `stride`-th power of ten on one side of zero, less those that would crowd it. A side that
 * holds data always gets a tick: the axis grows to reach one, unless the user has set its ends. */
static void add_powers(const ruler *r, double sign, int stride, number_list *values) {
    axis *a = r->a;
    bool symlog = a->kind == SCALE_SYMLOG;
    double *end = sign < 0 ? &a->low : &a->high, farthest = sign < 0 ? -a->data.low : a->data.high;
    int decade = stride * (int)ceil(floor(log10(symlog ? a->unit : a->low)) / stride);
    while (symlog && distance(r, 0, pow(10, decade)) < LOG_SPACING) decade += stride;
    if (symlog && farthest >= a->unit && sign * *end < pow(10, decade)) {
        if (isnan(a->range.low)) *end = sign * pow(10, decade);
        if (distance(r, 0, *end) >= LABEL_HEIGHT) APPEND(r->memory, *values, *end);
    }
    for (; pow(10, decade) <= 2 * sign * *end; decade += stride)
        APPEND(r->memory, *values, sign * pow(10, decade));
}

static void tick_logarithmically(const ruler *r, double decades) {
    enum { FEW_DECADES = 3 };
    axis *a = r->a;
    if (a->kind == SCALE_LOG && decades < FEW_DECADES) {
        double values[3 * (FEW_DECADES + 1)];
        for (size_t i = 0; i < COUNT(values); i++)
            values[i] = round_number(3 * (int)floor(log10(a->low)) + (int)i);
        if (try_ticks(r, (number_list){values, COUNT(values)}, LOG_SPACING)) return;
    }
    interval ends = {a->low, a->high};
    for (int stride = 1; stride < MOST_TRIES; stride++) {
        number_list values = {0};
        a->low = ends.low, a->high = ends.high;
        APPEND(r->memory, values, 0);
        add_powers(r, -1, stride, &values);
        add_powers(r, 1, stride, &values);
        double spacing = a->kind == SCALE_LOG || isnan(a->range.low) ? LOG_SPACING : 0;
        if (try_ticks(r, distinct_values(r->memory, values), spacing)) return;
    }
}

void axis_add_ticks(arena *memory, axis *a, double length, bool vertical) {
    static const double NEARLY_LINEAR = 0.8; /* decades, which may hold one round number or none */
    ruler r = {memory, a, length, vertical};
    double decades = axis_position(a, a->high) - axis_position(a, a->low);
    if (a->categories.count)
        tick_categories(&r);
    else if (tick_grid(&r))
        return;
    else if (a->kind == SCALE_LINEAR || decades < NEARLY_LINEAR)
        tick_evenly(&r);
    else
        tick_logarithmically(&r, decades);
}
