#include "gnuplot/axis.h"

#include "support/statistics.h"

#include <math.h>

/* gnuplot's arithmetic on an axis overflows beyond these. */
static const double LARGEST_DRAWN = 1e150, SMALLEST_DRAWN = 1e-150;

/* LOG_IF_WIDE and LOG_IF_GEOMETRIC need the largest value to be so many times the smallest. */
static const double LEAST_WIDE_RATIO = 12, LEAST_GEOMETRIC_RATIO = 8;

/* LOG_IF_RUNAWAY needs the largest value to be so many times the first. */
static const double LEAST_RUNAWAY_GROWTH = 1000;

/* An axis goes on past its outermost values by this share of their span. */
static const double MARGIN = 0.04;

/* Changes this much smaller than the first are round-off, whose sign a log scale would magnify. */
static const double ROUND_OFF = 1e-9;

bool can_be_drawn(double value) {
    return fabs(value) <= LARGEST_DRAWN;
}

double axis_position(const axis *a, double value) {
    if (a->kind == SCALE_LINEAR) return value;
    return a->kind == SCALE_LOG ? log10(value) : asinh(value / a->unit) / M_LN10;
}

double axis_value_at(const axis *a, double position) {
    if (a->kind == SCALE_LINEAR) return position;
    return a->kind == SCALE_LOG ? pow(10, position) : a->unit * sinh(position * M_LN10);
}

double axis_fraction(const axis *a, double value) {
    double low = axis_position(a, a->low), high = axis_position(a, a->high);
    return (axis_position(a, value) - low) / (high - low);
}

number_list distinct_values(arena *memory, number_list values) {
    double *sorted = ARENA_ARRAY(memory, values.count, double);
    size_t count = 0, kept = 0;
    FOR_EACH (const double, value, values)
        if (can_be_drawn(*value)) sorted[count++] = *value;
    sort_numbers(sorted, count);
    for (size_t i = 0; i < count; i++)
        if (!kept || sorted[i] > sorted[kept - 1]) sorted[kept++] = sorted[i];
    return (number_list){sorted, kept};
}

typedef struct {
    double low, high;
    double smallest, largest; /* of the absolute values other than zero */
} extent;

static extent extent_of(number_list values, interval range) {
    extent e = {INFINITY, -INFINITY, INFINITY, 0};
    const double ends[] = {range.low, range.high};
    for (size_t i = 0; i < values.count + COUNT(ends); i++) {
        double value = i < values.count ? values.each[i] : ends[i - values.count];
        if (!can_be_drawn(value) || value < range.low || value > range.high) continue;
        e = (extent){fmin(e.low, value), fmax(e.high, value),
                     value != 0 ? fmin(e.smallest, fabs(value)) : e.smallest,
                     fmax(e.largest, fabs(value))};
    }
    return e;
}

/* Whether the median of the different sizes is nearer to the middle of a log axis than to that of a
 * linear one. */
static bool is_geometric(arena *memory, number_list values, extent e) {
    number_list sizes = {0};
    FOR_EACH (const double, value, values)
        if (fabs(*value) > 0) APPEND(memory, sizes, fabs(*value));
    sizes = distinct_values(memory, sizes);
    if (!sizes.count) return false;
    double middle = sqrt(sizes.each[(sizes.count - 1) / 2] * sizes.each[sizes.count / 2]);
    double linear = (middle - e.smallest) / (e.largest - e.smallest);
    double logarithmic = log(middle / e.smallest) / log(e.largest / e.smallest);
    return fabs(logarithmic - 0.5) < fabs(linear - 0.5);
}

static bool wants_log(arena *memory, const axis *a, number_list values, extent e) {
    double span = e.largest / e.smallest;
    if (a->categories.count || e.largest == 0 || a->rule == LOG_NEVER) return false;
    if (a->rule == LOG_ALWAYS) return true;
    if (a->rule == LOG_IF_WIDE) return span > LEAST_WIDE_RATIO;
    if (a->rule == LOG_IF_RUNAWAY)
        return e.largest > LEAST_RUNAWAY_GROWTH * (a->start > 0 ? a->start : e.smallest);
    /* Values of both signs pass near zero, so their span says little. */
    return (e.low < 0 ? e.largest > LEAST_RUNAWAY_GROWTH : span >= LEAST_GEOMETRIC_RATIO) &&
           is_geometric(memory, values, e);
}

void axis_choose_scale(arena *memory, axis *a, number_list values) {
    extent e = extent_of(values, a->range);
    a->kind = e.low >= SMALLEST_DRAWN ? SCALE_LOG : SCALE_SYMLOG;
    if (!wants_log(memory, a, values, e)) a->kind = SCALE_LINEAR;
    double least = fmax(e.smallest, SMALLEST_DRAWN);
    if (e.low < 0) least = fmax(least, (a->rule == LOG_IF_RUNAWAY ? 1 : ROUND_OFF) * a->start);
    a->unit = pow(10, floor(log10(fmin(least, e.largest))));
}

void axis_fit(arena *memory, axis *a, number_list values) {
    if (a->kind == SCALE_UNCHOSEN) axis_choose_scale(memory, a, values);
    extent e = extent_of(values, a->range);
    a->data = (interval){e.low, e.high};
    if (e.largest == 0 && a->kind == SCALE_LOG) e = (extent){1, 1, 1, 1};
    if (e.largest == 0 || a->holds_shares) e = (extent){fmin(e.low, 0), fmax(e.high, 1), 1, 1};
    if (a->counts && a->kind == SCALE_LINEAR) e.low = 0;
    double low = axis_position(a, e.low), high = axis_position(a, e.high);
    double margin = a->flush ? 0 : MARGIN * (high - low);
    if (high - low <= ROUND_OFF * fmax(fabs(low), fabs(high)) || high - low < SMALLEST_DRAWN)
        margin = a->kind == SCALE_LINEAR && e.largest > SMALLEST_DRAWN ? e.largest / 2 : 1;

    a->low = margin > 0 && !(a->counts && e.low == 0) ? axis_value_at(a, low - margin) : e.low;
    a->high = margin > 0 ? axis_value_at(a, high + margin) : e.high;
    if (a->categories.count) a->low = -0.5, a->high = (double)a->categories.count - 0.5;
    if (!isnan(a->range.low)) a->low = a->range.low, a->high = a->range.high;
}

size_t count_below(number_list ascending, double value) {
    size_t low = 0, high = ascending.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (ascending.each[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

interval axis_cell(const axis *a, number_list levels, double level) {
    if (a->categories.count) return (interval){level - 0.5, level + 0.5};
    size_t i = count_below(levels, level);
    double here = axis_position(a, level);
    double before = i > 0 ? here - axis_position(a, levels.each[i - 1]) : NAN;
    double after = i + 1 < levels.count ? axis_position(a, levels.each[i + 1]) - here : NAN;
    if (levels.count == 1) before = after = here != 0 ? fabs(here) : 1;
    return (interval){axis_value_at(a, here - (isnan(before) ? after : before) / 2),
                      axis_value_at(a, here + (isnan(after) ? before : after) / 2)};
}
