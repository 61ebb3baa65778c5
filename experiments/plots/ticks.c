/* Round ticks, as many as have room for their labels. */
#include "plots/markup.h"
#include "plots/scale.h"
#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In units of the font's size. */
static const double LABEL_HEIGHT = 1.15, LABEL_GAP = 0.6, LINEAR_SPACING = 2.4, LOG_SPACING = 1.6;

enum {
    MOST_GRID_TICKS = 14,
    SHORT_DIGITS = 3,  /* a value with more makes a poor tick */
    PLAIN_DECADES = 4, /* 0.001 to 10000 is written out, and anything beyond as a power of ten */
    MINOR_DECADES = 7, /* a longer log axis has no minor ticks */
    LINEAR_DIGITS = 6, /* written out, before a linear axis turns to powers of ten */
    MOST_STEPS = 1000  /* bounds every search below */
};

typedef struct {
    plot_axis *axis;
    double length;
    bool upright;
} ruler;

static void add_tick(const ruler *r, double value, char *label) {
    static const double SLACK = 1e-9; /* keeps a tick at the very end */
    double along = axis_fraction(r->axis, value);
    if (along >= -SLACK && along <= 1 + SLACK && can_be_drawn(value)) {
        sample_add(&r->axis->ticks, fmin(fmax(value, r->axis->low), r->axis->high));
        word_list_add(&r->axis->labels, label);
    } else {
        free(label);
    }
}

/* If one label needs a power of ten, all but zero get one. */
static void use_one_notation(plot_axis *axis) {
    char **labels = axis->labels.items;
    bool powers = false;
    for (size_t i = 0; i < axis->ticks.count; i++) powers |= strchr(labels[i], '^') != NULL;
    for (size_t i = 0; powers && i < axis->ticks.count; i++) {
        if (strchr(labels[i], '^') || strcmp(labels[i], "0") == 0) continue;
        free(labels[i]);
        labels[i] = markup_power(axis->ticks.values[i], DBL_DIG);
    }
}

/* Whether the ticks so far, which ascend, lie `spacing` apart and their labels clear of each other.
 * If not, it takes them back. */
static bool keep_if_roomy(const ruler *r, double spacing) {
    plot_axis *axis = r->axis;
    use_one_notation(axis);
    for (size_t i = 1; i < axis->ticks.count; i++) {
        double distance = r->length * (axis_fraction(axis, axis->ticks.values[i]) -
                                       axis_fraction(axis, axis->ticks.values[i - 1]));
        double widths =
            markup_width(axis->labels.items[i]) + markup_width(axis->labels.items[i - 1]);
        if (distance >= fmax(spacing, r->upright ? LABEL_HEIGHT : widths / 2 + LABEL_GAP)) continue;
        word_list_free(&axis->labels);
        axis->labels = (word_list){0};
        axis->ticks.count = 0;
        return false;
    }
    return true;
}

/* Layout turns these labels if they are too wide, so they need only the room of their height. */
static void add_categories(const ruler *r, const word_list *names) {
    size_t stride = (size_t)ceil((double)names->count * LABEL_HEIGHT / r->length);
    for (size_t i = 0; i < names->count; i += stride)
        add_tick(r, (double)i, copy_text(names->items[i]));
}

static bool add_grid(const ruler *r, const sample *grid) {
    if (!grid->count || grid->count > MOST_GRID_TICKS) return false;
    for (size_t i = 0; i < grid->count; i++) {
        char *rounded = format_text("%.*g", SHORT_DIGITS, grid->values[i]);
        bool is_short = strtod(rounded, NULL) == grid->values[i];
        free(rounded);
        if (!is_short) return false;
    }
    for (size_t i = 0; i < grid->count; i++)
        add_tick(r, grid->values[i], markup_number(grid->values[i], LINEAR_DIGITS));
    return keep_if_roomy(r, 0) && r->axis->ticks.count;
}

/* 1, 2, 5, 10, 20, … for the indices 0, 1, 2, 3, 4, …, and likewise below. */
static double round_number(int index) {
    static const double leading[] = {1, 2, 5};
    int decade = (int)floor(index / 3.0);
    return leading[index - 3 * decade] * pow(10, decade);
}

static void add_linear(const ruler *r, bool whole_numbers) {
    enum { MOST_INTERVALS = 8 };
    double low = r->axis->low, high = r->axis->high;
    int index = 3 * (int)floor(log10((high - low) / MOST_INTERVALS));
    for (int tries = 0; tries < MOST_STEPS; tries++) {
        double step = round_number(index++);
        if (step * MOST_INTERVALS < high - low || (whole_numbers && step < 1)) continue;
        int digits = 2 + (int)ceil(log10(fmax(fabs(low), fabs(high)) / step));
        for (int i = 0; i <= MOST_INTERVALS + 1; i++) {
            double value = (floor(low / step) + i) * step;
            add_tick(r, value,
                     markup_number(value, digits > LINEAR_DIGITS ? digits : LINEAR_DIGITS));
        }
        if (keep_if_roomy(r, LINEAR_SPACING)) return;
    }
}

static void add_power(const ruler *r, double sign, int decade, bool plain) {
    double value = sign * pow(10, decade);
    add_tick(r, value,
             plain ? markup_number(value, LINEAR_DIGITS)
                   : format_text("%s10^{%s%d}", sign < 0 ? "−" : "", decade < 0 ? "−" : "",
                                 abs(decade)));
}

/* Every `stride`-th power of ten. Next to zero, a signed axis skips those that crowd its label. */
static void add_decades(const ruler *r, int first, int last, int stride) {
    bool plain = first >= -PLAIN_DECADES + 1 && last <= PLAIN_DECADES;
    bool signed_log = r->axis->map.kind == SCALE_SIGNED_LOG;

    while (signed_log && first < last &&
           r->length * (axis_fraction(r->axis, pow(10, first)) - axis_fraction(r->axis, 0)) <
               LOG_SPACING)
        first++;
    for (int decade = last; signed_log && decade >= first; decade--)
        if (decade % stride == 0) add_power(r, -1, decade, plain);
    if (signed_log) add_tick(r, 0, copy_text("0"));
    for (int decade = first; decade <= last; decade++)
        if (decade % stride == 0) add_power(r, 1, decade, plain);
}

static void add_minor_ticks(const ruler *r, int first, int last) {
    size_t labelled = r->axis->ticks.count;
    for (int decade = first; decade <= last; decade++)
        for (int leading = 2; leading < 10; leading++) {
            double value = leading * pow(10, decade);
            bool taken = false;
            for (size_t i = 0; i < labelled; i++) taken |= r->axis->ticks.values[i] == value;
            if (!taken) add_tick(r, value, copy_text(""));
        }
}

static void add_logarithmic(const ruler *r) {
    const plot_axis *axis = r->axis;
    bool is_log = axis->map.kind == SCALE_LOG;
    double largest = fmax(fabs(axis->low), fabs(axis->high));
    double least = is_log ? axis->low : axis->map.unit;
    int first = (int)floor(log10(least)), last = (int)floor(log10(largest));
    bool done = false;
    if (is_log && log10(largest / least) < 3) {
        for (int index = 3 * first; index < 3 * (last + 1); index++)
            add_tick(r, round_number(index), markup_number(round_number(index), LINEAR_DIGITS));
        done = keep_if_roomy(r, LOG_SPACING);
    }
    for (int stride = 1; !done && stride < MOST_STEPS; stride++) {
        add_decades(r, first, last, stride);
        done = keep_if_roomy(r, LOG_SPACING);
    }
    if (is_log && last - first <= MINOR_DECADES) add_minor_ticks(r, first, last);
}

void axis_add_ticks(plot_axis *axis, const axis_plan *plan, double length, bool upright) {
    static const double NEARLY_LINEAR = 0.8; /* decades, which may hold one round number or none */
    ruler r = {axis, length, upright};
    double decades = scale_forward(axis->map, axis->high) - scale_forward(axis->map, axis->low);
    if (plan->categories.count)
        add_categories(&r, &plan->categories);
    else if (add_grid(&r, &plan->grid))
        return;
    else if (axis->map.kind == SCALE_LINEAR || decades < NEARLY_LINEAR)
        add_linear(&r, plan->counts);
    else
        add_logarithmic(&r);
}
