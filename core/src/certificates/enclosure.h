/* This arithmetic keeps a bound on its own error. Sums and products are split into a rounded part
 * and an exact remainder, so a result's error is about 10⁻³⁰ times the size of its terms, and an
 * exact result has radius 0. */
#ifndef CERTIFICATES_ENCLOSURE_H
#define CERTIFICATES_ENCLOSURE_H

#include "problem/term.h"

#include <float.h>

/* The true value is within `error` of high + low. */
typedef struct {
    double high, low, error;
} accumulator;

/* The true value is within `radius` of `mid`. */
typedef struct {
    double mid, radius;
} enclosure;

/* An error bound that is itself computed in floating point is multiplied by this, to cover its own
 * round-off. */
static const double ROUND_UP = 1.001;

/* A large term of rank one keeps only a vector, which gives each entry of the user's matrix to
 * within this relative error. */
static const double RANK_ONE_ERROR = 32 * DBL_EPSILON;

/* Adds x to *sum, and returns exactly what was lost (Knuth's TwoSum). */
static inline double two_sum(double *sum, double x) {
    double before = *sum, after = before + x, added = after - before;
    *sum = after;
    return (before - (after - added)) + (x - added);
}

static inline void accumulate(accumulator *sum, double x) {
    sum->error += fabs(two_sum(&sum->low, two_sum(&sum->high, x)));
}

static inline void accumulate_product(accumulator *sum, double a, double b) {
    if (a == 0 || b == 0) return;
    double product = a * b;
    accumulate(sum, product);
    sum->error += fabs(two_sum(&sum->low, fma(a, b, -product)));
    /* The product's remainder may have underflowed. */
    if (fabs(product) < DBL_MIN / DBL_EPSILON) sum->error += DBL_MIN;
}

static inline void accumulate_multiple(accumulator *sum, double factor, accumulator x) {
    accumulate_product(sum, factor, x.high);
    accumulate_product(sum, factor, x.low);
    sum->error += fabs(factor) * x.error;
}

static inline enclosure enclose(accumulator sum) {
    double lost = two_sum(&sum.high, sum.low);
    return (enclosure){sum.high, ROUND_UP * (fabs(lost) + sum.error)};
}

/* These are NaN after an overflow, so write each test such that NaN fails it. */
static inline double upper_end(enclosure x) {
    return x.radius == 0 ? x.mid : nextafter(x.mid + x.radius, INFINITY);
}

static inline double lower_end(enclosure x) {
    return x.radius == 0 ? x.mid : nextafter(x.mid - x.radius, -INFINITY);
}

static inline double magnitude(enclosure x) {
    return upper_end((enclosure){fabs(x.mid), x.radius});
}

/* Encloses Ax, with one accumulator for each double of x. */
void enclose_product(const term *q, const double *x, accumulator *Ax);

/* Returns q(x), and leaves Ax − b, which is half the gradient, in `slope`. */
accumulator enclose_value(const term *q, const double *x, accumulator *slope);

/* Encloses q(x) and its gradient 2(Ax − b) in plain arithmetic, with the textbook error bounds in
 * norms. It is ten times faster, and enough near the origin. `work` is one vector. */
enclosure enclose_roughly(const term *q, const double *x, enclosure *gradient, double *work);

#endif
