#include "plots/bins.h"

#include <math.h>

void settle_on_grid(axis_plan *plan) {
    plan->fixed = choose_scale(plan, &plan->grid);
    plan->settled = plan->flush = true;
}

sample levels_of(const double *place_of, const size_t *rows, size_t count) {
    sample levels = {0};
    for (size_t i = 0; i < count; i++)
        if (i == 0 || place_of[rows[i]] != place_of[rows[i - 1]])
            sample_add(&levels, place_of[rows[i]]);
    sort_distinct(&levels);
    return levels;
}

size_t count_below(const sample *ascending, double value) {
    size_t low = 0, high = ascending->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (ascending->values[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

interval cell_around(const axis_plan *plan, const sample *levels, double level) {
    if (plan->categories.count) return (interval){level - 0.5, level + 0.5};
    size_t i = count_below(levels, level);
    double here = scale_forward(plan->fixed, level);
    double before = i > 0 ? here - scale_forward(plan->fixed, levels->values[i - 1]) : NAN;
    double after =
        i + 1 < levels->count ? scale_forward(plan->fixed, levels->values[i + 1]) - here : NAN;
    if (levels->count == 1) before = after = here != 0 ? fabs(here) : 1;
    return (interval){scale_back(plan->fixed, here - (isnan(before) ? after : before) / 2),
                      scale_back(plan->fixed, here + (isnan(after) ? before : after) / 2)};
}
