#include "solve/polish.h"

#include "solve/numbers.h"

#include <math.h>
#include <stdlib.h>

static const double NEARLY_WHOLE = 0.01;
static const double STAYING_FREE = 0.75; /* of the fractional variables, after each polish */

static double fraction(double value) {
    return fabs(value - round(value));
}

static bool is_open(const polish_task *task, size_t j) {
    return task->list->source->integer[j] && task->lower[j] < task->upper[j];
}

static size_t count_open(const polish_task *task, const double *x, double least_fraction) {
    size_t count = 0;
    for (size_t j = 0; j < task->list->source->n; j++)
        count += is_open(task, j) && fraction(x[j]) >= least_fraction;
    return count;
}

static size_t nearest_to_whole(const polish_task *task, const double *x) {
    size_t nearest = 0;
    for (size_t j = 1; j < task->list->source->n; j++)
        if (is_open(task, j) && (!is_open(task, nearest) || fraction(x[j]) < fraction(x[nearest])))
            nearest = j;
    return nearest;
}

void dive(const polish_task *task, const bool *held, double *x) {
    size_t n = task->list->source->n;
    double *lower = copy_doubles(task->lower, n), *upper = copy_doubles(task->upper, n);
    for (size_t j = 0; held && j < n; j++)
        if (held[j] && is_open(task, j)) lower[j] = upper[j] = x[j];
    polish_task narrowed = *task;
    narrowed.lower = lower;
    narrowed.upper = upper;
    narrowed.rough = true;
    bool promising = true; /* if not, the rest is rounded as it stands */
    for (size_t open = count_open(&narrowed, x, 0); open > 0;) {
        promising = polish(&narrowed, x, NULL);
        double fractional = promising ? (double)count_open(&narrowed, x, NEARLY_WHOLE) : 0;
        for (; open > (size_t)(STAYING_FREE * fractional); open--) {
            size_t j = nearest_to_whole(&narrowed, x);
            lower[j] = upper[j] = x[j] = clip(round(x[j]), lower[j], upper[j]);
        }
    }
    narrowed.rough = task->rough;
    if (promising) polish(&narrowed, x, NULL);
    free(lower);
    free(upper);
}
