#include "support/statistics.h"

#include "support/memory.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

static const double TAIL_PROBABILITY = 0.025; /* This much lies on each side of a 95% interval. */
static const estimate no_estimate = {NAN, NAN, NAN};

static int compare_numbers(const void *first, const void *second) {
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

void sort_numbers(double *values, size_t count) {
    if (count) qsort(values, count, sizeof *values, compare_numbers);
}

estimate estimate_share(size_t hits, size_t count) {
    if (!count) return no_estimate;
    double z = gsl_cdf_ugaussian_Qinv(TAIL_PROBABILITY), k = (double)hits, n = (double)count;
    double centre = k + z * z / 2, spread = z * sqrt(k * (n - k) / n + z * z / 4);
    return (estimate){k / n, hits == 0 ? 0 : (centre - spread) / (n + z * z),
                      hits == count ? 1 : (centre + spread) / (n + z * z)};
}

/* The largest r such that fewer than r of the values lie below the true median with a chance of
 * TAIL_PROBABILITY at most. By Hoeffding's inequality it is no more than 2√n below the middle. */
static size_t outer_rank(size_t count) {
    double n = (double)count;
    unsigned r = (unsigned)fmax(0, n / 2 - 2 * sqrt(n));
    while (gsl_cdf_binomial_P(r, 0.5, (unsigned)count) <= TAIL_PROBABILITY) r++;
    return r;
}

/* Between two middle ratios lies their geometric mean, so that swapping the sides of every ratio
 * inverts the median. */
static estimate median(double *values, size_t count, bool of_ratios) {
    if (!count) return no_estimate;
    sort_numbers(values, count);
    double a = values[(count - 1) / 2], b = values[count / 2];
    double between = of_ratios ? sqrt(a) * sqrt(b) : a / 2 + b / 2;
    size_t r = outer_rank(count);
    return (estimate){a == b ? a : between, r ? values[r - 1] : NAN, r ? values[count - r] : NAN};
}

estimate estimate_median(double *values, size_t count) {
    return median(values, count, false);
}

/* Inverts Hall's transformation y = t + γt²/3 + γ²t³/27 + γ/(6n), in a form that allows γ = 0. */
static double undo_skewness(double y, double gamma, double n) {
    double shifted = y - gamma / (6 * n), root = cbrt(1 + gamma * shifted);
    return 3 * shifted / (root * root + root + 1);
}

estimate estimate_mean(const double *values, size_t count) {
    enum { FEWEST_FOR_AN_INTERVAL = 6 };
    if (!count) return no_estimate;
    double n = (double)count, mean = 0, least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        mean += values[i] / n;
        least = fmin(least, values[i]), most = fmax(most, values[i]);
    }
    if (least == most) return (estimate){least, NAN, NAN};
    double range = most - least, squares = 0, cubes = 0;
    if (count < FEWEST_FOR_AN_INTERVAL || !isfinite(range)) return (estimate){mean, NAN, NAN};
    for (size_t i = 0; i < count; i++) {
        double deviation = (values[i] - mean) / range; /* so that its powers cannot overflow */
        squares += deviation * deviation;
        cubes += deviation * deviation * deviation;
    }
    double spread = sqrt(squares / (n - 1)), gamma = cubes / n / pow(spread, 3);
    double y = gsl_cdf_tdist_Qinv(TAIL_PROBABILITY, n - 1) / sqrt(n);
    double low = mean - range * spread * undo_skewness(y, gamma, n);
    double high = mean - range * spread * undo_skewness(-y, gamma, n);
    return (estimate){mean, least == 0 ? fmax(low, 0) : low, high};
}

/* ---- Pairs --------------------------------------------------------------------------------- */

static int compare_seeds(const void *first, const void *second) {
    int64_t a = ((const pair *)first)->seed, b = ((const pair *)second)->seed;
    return (a > b) - (a < b);
}

/* The index after the last pair that has the seed of pairs[first]. */
static size_t end_of_seed(const pair *pairs, size_t count, size_t first) {
    size_t end = first;
    while (end < count && pairs[end].seed == pairs[first].seed) end++;
    return end;
}

/* The median over seeds, with every pair at the upper or the lower end of what its bounds allow.
 * What is undefined, such as ∞/∞, could be anything: fmin and fmax turn its NaN into that end. */
static estimate extreme_median(const pair *pairs, size_t count, bool ratio, bool upper) {
    double *values = allocate(count, sizeof *values), lowest = ratio ? 0 : -INFINITY;
    for (size_t i = 0; i < count; i++) {
        double a = upper ? pairs[i].setting.most : pairs[i].setting.least;
        double b = upper ? pairs[i].baseline.least : pairs[i].baseline.most;
        double change = ratio ? fmax(a, 0) / fmax(b, 0) : a - b;
        values[i] = upper ? fmin(change, INFINITY) : fmax(change, lowest);
    }
    size_t seeds = 0;
    for (size_t first = 0, end; first < count; first = end) {
        end = end_of_seed(pairs, count, first);
        double change = median(values + first, end - first, ratio).value;
        values[seeds++] = upper ? fmin(change, INFINITY) : fmax(change, lowest);
    }
    estimate over_seeds = median(values, seeds, ratio);
    free(values);
    return over_seeds;
}

static estimate paired_median(pair *pairs, size_t count, bool ratio) {
    if (!count) return no_estimate;
    qsort(pairs, count, sizeof *pairs, compare_seeds);
    estimate lower = extreme_median(pairs, count, ratio, false);
    estimate upper = extreme_median(pairs, count, ratio, true);
    double no_change = ratio ? 1 : 0;
    return (estimate){fmin(fmax(no_change, lower.value), upper.value), lower.low, upper.high};
}

estimate paired_difference(pair *pairs, size_t count) {
    return paired_median(pairs, count, false);
}

static bool is_negative(bounds value) {
    return value.most < 0 || (value.least < 0 && isfinite(value.least));
}

bool has_negative_value(pair values) {
    return is_negative(values.setting) || is_negative(values.baseline);
}

/* An unknown value already puts its ratio below or above all others, whatever its sign. */
estimate paired_ratio(pair *pairs, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (has_negative_value(pairs[i])) return no_estimate;
    return paired_median(pairs, count, true);
}

/* The normal interval for the mean of the seeds' differences, after adding one seed at +1 and one
 * at −1. Without those two it would have no width where the settings always agree. */
estimate paired_share_difference(pair *pairs, size_t count) {
    if (!count) return no_estimate;
    qsort(pairs, count, sizeof *pairs, compare_seeds);
    double seeds = 0, sum = 0, squares = 0;
    for (size_t first = 0, end; first < count; first = end) {
        end = end_of_seed(pairs, count, first);
        double change = 0;
        for (size_t i = first; i < end; i++)
            change += pairs[i].setting.least - pairs[i].baseline.least;
        change /= (double)(end - first);
        seeds++;
        sum += change;
        squares += change * change;
    }
    double n = seeds + 2, mean = sum / n, variance = (squares + 2) / n - mean * mean;
    double spread = gsl_cdf_ugaussian_Qinv(TAIL_PROBABILITY) * sqrt(variance / n);
    return (estimate){sum / seeds, fmax(mean - spread, -1), fmin(mean + spread, 1)};
}
