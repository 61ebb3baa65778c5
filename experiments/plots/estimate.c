#include "plots/estimate.h"

#include "plots/partition.h"
#include "support/memory.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double TAIL = 0.025; /* on each side of a 95% interval */

static int compare_numbers(const void *first, const void *second) {
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

void sort_numbers(double *values, size_t count) {
    if (count) qsort(values, count, sizeof *values, compare_numbers);
}

/* Wilson's interval. */
static estimate estimate_share(size_t hits, size_t count) {
    double z = gsl_cdf_ugaussian_Qinv(TAIL), k = (double)hits, n = (double)count;
    double centre = k + z * z / 2, spread = z * sqrt(k * (n - k) / n + z * z / 4);
    return (estimate){k / n, hits == 0 ? 0 : (centre - spread) / (n + z * z),
                      hits == count ? 1 : (centre + spread) / (n + z * z), 0};
}

/* The largest r such that fewer than r of the values lie below the true median with a chance of
 * TAIL at most. By Hoeffding's inequality it is no more than 2√n below the middle. */
static size_t outer_rank(size_t count) {
    double n = (double)count;
    unsigned r = (unsigned)fmax(0, n / 2 - 2 * sqrt(n));
    while (gsl_cdf_binomial_P(r, 0.5, (unsigned)count) <= TAIL) r++;
    return r;
}

estimate estimate_median(double *values, size_t count) {
    if (!count) return (estimate){NAN, NAN, NAN, 0};
    sort_numbers(values, count);
    size_t r = outer_rank(count);
    return (estimate){values[(count - 1) / 2] / 2 + values[count / 2] / 2, r ? values[r - 1] : NAN,
                      r ? values[count - r] : NAN, 0};
}

static estimate share_of(const measure *what, const table *t, const size_t *rows, size_t count) {
    size_t hits = 0, missing = 0;
    for (size_t i = 0; i < count; i++) {
        const table_cell *cell = table_at(t, rows[i], what->column);
        missing += cell->type == SQLITE_NULL;
        if (what->word)
            hits += cell->type == SQLITE_TEXT && strcmp(cell->text, what->word) == 0;
        else
            hits += fabs(cell_number(cell)) > 0;
    }
    estimate share = estimate_share(hits, count);
    share.missing = missing;
    if (count == 1) share.low = share.high = NAN;
    return share;
}

static estimate median_of(const measure *what, const table *t, const size_t *rows, size_t count) {
    double *values = allocate(count, sizeof *values);
    size_t present = 0;
    for (size_t i = 0; i < count; i++) {
        values[present] = cell_number(table_at(t, rows[i], what->column));
        if (!isnan(values[present])) present++;
    }
    estimate median = estimate_median(values, present);
    median.missing = present ? count - present : 0;
    free(values);
    return median;
}

estimate estimate_of(const measure *what, const table *t, const size_t *rows, size_t count) {
    if (what->kind == SHARE) return share_of(what, t, rows, count);
    if (what->kind == MEDIAN) return median_of(what, t, rows, count);
    bool has_interval = what->low != NO_COLUMN;
    return (estimate){cell_number(table_at(t, *rows, what->column)),
                      has_interval ? cell_number(table_at(t, *rows, what->low)) : NAN,
                      has_interval ? cell_number(table_at(t, *rows, what->high)) : NAN, 0};
}
