#include "plots/scale.h"

#include "plots/estimate.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* gnuplot's arithmetic on an axis overflows beyond these. */
static const double LARGEST = 1e150, SMALLEST = 1e-150;

static const double WIDE = 12;      /* largest over smallest, for LOG_IF_WIDE */
static const double GEOMETRIC = 8;  /* the same, at least, for LOG_IF_GEOMETRIC */
static const double RUNAWAY = 1000; /* largest over first, for LOG_IF_RUNAWAY */
static const double MARGIN = 0.04;  /* of an axis, beyond the outermost value */

/* Changes this much smaller than the first are round-off, whose sign a log scale would magnify. */
static const double ROUND_OFF = 1e-9;

double scale_forward(scale s, double value) {
    if (s.kind == SCALE_LINEAR) return value;
    return s.kind == SCALE_LOG ? log10(value) : asinh(value / s.unit) / M_LN10;
}

double scale_back(scale s, double position) {
    if (s.kind == SCALE_LINEAR) return position;
    return s.kind == SCALE_LOG ? pow(10, position) : s.unit * sinh(position * M_LN10);
}

bool can_be_drawn(double value) {
    return fabs(value) <= LARGEST;
}

void sample_add(sample *s, double value) {
    if (!can_be_drawn(value)) return;
    if (s->count == s->capacity) {
        s->capacity = 2 * s->capacity + 1;
        s->values = reallocate(s->values, s->capacity, sizeof *s->values);
    }
    s->values[s->count++] = value;
}

void sort_distinct(sample *s) {
    sort_numbers(s->values, s->count);
    size_t kept = 0;
    for (size_t i = 0; i < s->count; i++)
        if (!kept || s->values[i] > s->values[kept - 1]) s->values[kept++] = s->values[i];
    s->count = kept;
}

typedef struct {
    double low, high;
    double smallest, largest; /* sizes, zero aside */
} extent;

static extent extent_of(const sample *s, interval range) {
    extent e = {INFINITY, -INFINITY, INFINITY, 0};
    const double ends[] = {range.low, range.high};
    for (size_t i = 0; i < s->count + COUNT(ends); i++) {
        double value = i < s->count ? s->values[i] : ends[i - s->count];
        if (i < s->count && (value < range.low || value > range.high)) continue;
        e.low = fmin(e.low, value);
        e.high = fmax(e.high, value);
        e.largest = fmax(e.largest, fabs(value));
        if (value != 0) e.smallest = fmin(e.smallest, fabs(value));
    }
    return e;
}

/* Whether the median of the different sizes is nearer to the middle of a log axis than to that of a
 * linear one. */
static bool is_geometric(const sample *s, extent e) {
    sample sizes = {0};
    for (size_t i = 0; i < s->count; i++)
        if (s->values[i] != 0) sample_add(&sizes, fabs(s->values[i]));
    sort_distinct(&sizes);
    size_t count = sizes.count;
    double middle = count ? sqrt(sizes.values[(count - 1) / 2] * sizes.values[count / 2]) : NAN;
    free(sizes.values);
    double linear = (middle - e.smallest) / (e.largest - e.smallest);
    double logarithmic = log(middle / e.smallest) / log(e.largest / e.smallest);
    return fabs(logarithmic - 0.5) < fabs(linear - 0.5);
}

static bool wants_log(const axis_plan *plan, const sample *values, extent e) {
    double span = e.largest / e.smallest;
    if (plan->log || plan->habit == LOG_NEVER) return plan->log;
    if (plan->habit == LOG_IF_WIDE) return span > WIDE;
    if (plan->habit == LOG_IF_RUNAWAY)
        return e.largest > RUNAWAY * (values->start > 0 ? values->start : e.smallest);
    /* Values of both signs pass near zero, so their span says little. */
    return (e.low < 0 ? e.largest > RUNAWAY : span >= GEOMETRIC) && is_geometric(values, e);
}

scale choose_scale(const axis_plan *plan, const sample *values) {
    if (plan->settled) return plan->fixed;
    extent e = extent_of(values, plan->range);
    if (plan->categories.count || e.largest == 0 || !wants_log(plan, values, e))
        return (scale){SCALE_LINEAR, 0};
    if (e.low >= SMALLEST) return (scale){SCALE_LOG, 0};
    double least = fmax(e.smallest, SMALLEST);
    if (e.low < 0 && plan->habit == LOG_IF_RUNAWAY) least = fmax(least, values->start);
    if (e.low < 0) least = fmax(least, ROUND_OFF * values->start);
    return (scale){SCALE_SIGNED_LOG, pow(10, floor(log10(fmin(least, e.largest))))};
}

plot_axis axis_around(const axis_plan *plan, const sample *values) {
    plot_axis axis = {choose_scale(plan, values), plan->range.low, plan->range.high, {0}, {0}};
    if (!isnan(axis.low)) return axis;
    if (plan->categories.count)
        return (plot_axis){.low = -0.5, .high = (double)plan->categories.count - 0.5};
    extent e = extent_of(values, plan->range);
    if (!values->count || e.largest == 0) return (plot_axis){.low = -MARGIN, .high = 1 + MARGIN};
    if (plan->counts && axis.map.kind == SCALE_LINEAR) e.low = 0;
    if (plan->holds_shares) e = (extent){fmin(e.low, 0), fmax(e.high, 1), 1, 1};
    double low = scale_forward(axis.map, e.low), high = scale_forward(axis.map, e.high);
    double margin = plan->flush ? 0 : MARGIN * (high - low);
    if (high - low <= ROUND_OFF * fmax(fabs(low), fabs(high)) || high - low < SMALLEST)
        margin = axis.map.kind == SCALE_LINEAR && e.largest > SMALLEST ? e.largest / 2 : 1;

    axis.low =
        margin > 0 && !(plan->counts && e.low == 0) ? scale_back(axis.map, low - margin) : e.low;
    axis.high = margin > 0 ? scale_back(axis.map, high + margin) : e.high;
    return axis;
}

double axis_fraction(const plot_axis *axis, double value) {
    double low = scale_forward(axis->map, axis->low), high = scale_forward(axis->map, axis->high);
    return (scale_forward(axis->map, value) - low) / (high - low);
}

void plot_axis_free(plot_axis *axis) {
    word_list_free(&axis->labels);
    free(axis->ticks.values);
}

void axis_plan_free(axis_plan *plan) {
    free(plan->label);
    word_list_free(&plan->categories);
    free(plan->grid.values);
}
