#include "monitor/rate.h"

#include <gsl/gsl_fit.h>
#include <math.h>
#include <stdbool.h>

void rate_record(rate_history *h, double dx) {
    h->sums[h->full] += dx * dx;
    if (++h->in_the_next < (int64_t)1 << h->doublings) return;
    h->in_the_next = 0;
    if (++h->full < RATE_BLOCKS) return;
    for (size_t j = 0; j < RATE_BLOCKS; j++)
        h->sums[j] = j < RATE_BLOCKS / 2 ? h->sums[2 * j] + h->sums[2 * j + 1] : 0;
    h->full = RATE_BLOCKS / 2;
    h->doublings++;
}

static bool is_convex(size_t count, const double *y) {
    for (size_t j = 0; j + 2 < count; j++)
        if (y[j] - 2 * y[j + 1] + y[j + 2] < 0) return false;
    return true;
}

/* Fits a line to the logarithms of the last third of the blocks. Summing in blocks evens out the
 * oscillation that a complex eigenvalue of the iteration causes. Real eigenvalues give a convex
 * curve, whose end is nearest to the slowest of them, so then only the last two blocks are used. */
double rate_estimate(const rate_history *h) {
    if (h->full > 0 && h->sums[h->full - 1] == 0) return 0;
    double block[RATE_BLOCKS], logarithm[RATE_BLOCKS];
    size_t count = 0;
    for (int j = h->full - 1; j >= 0 && (count < 2 || 3 * j >= 2 * h->full); j--) {
        if (h->sums[j] == 0) continue;
        block[count] = j;
        logarithm[count++] = log(h->sums[j]) / 2;
    }
    if (count < 2) return NAN;
    if (is_convex(count, logarithm)) count = 2;
    double intercept = 0, slope = 0, unused[4];
    gsl_fit_linear(block, 1, logarithm, 1, count, &intercept, &slope, &unused[0], &unused[1],
                   &unused[2], &unused[3]);
    return slope > 0 ? NAN : exp(ldexp(slope, -h->doublings));
}
