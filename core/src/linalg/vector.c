#include "linalg/vector.h"

#include <float.h>

bool all_finite(size_t count, const double *x) {
    for (size_t j = 0; x && j < count; j++)
        if (!isfinite(x[j])) return false;
    return true;
}

double largest_magnitude(size_t count, const double *x) {
    double largest = 0;
    for (size_t j = 0; j < count; j++) largest = larger(fabs(x[j]), largest);
    return largest;
}

double norm(size_t count, const double *x) {
    double sum = dot(count, x, x);
    if (isnan(sum) || (sum > DBL_MIN / DBL_EPSILON && sum <= DBL_MAX)) return sqrt(sum);
    double largest = largest_magnitude(count, x);
    if (largest == 0 || isinf(largest)) return largest;
    sum = 0;
    for (size_t j = 0; j < count; j++) sum += (x[j] / largest) * (x[j] / largest);
    return largest * sqrt(sum);
}

scalar inner(space s, const double *a, size_t plane, const double *x) {
    if (s.parts == 1) return (scalar){dot(s.n, a, x), 0};
    scalar sum = {0, 0};
    for (size_t j = 0; j < s.n; j++) {
        sum.re += a[j] * x[j] + a[plane + j] * x[s.n + j];
        sum.im += a[j] * x[s.n + j] - a[plane + j] * x[j];
    }
    return sum;
}

void add_scaled(space s, scalar factor, const double *a, size_t plane, double *sum) {
    if (s.parts == 1) {
        add_multiple(s.n, factor.re, a, sum);
        return;
    }
#pragma omp simd
    for (size_t j = 0; j < s.n; j++) {
        sum[j] += factor.re * a[j] - factor.im * a[plane + j];
        sum[s.n + j] += factor.re * a[plane + j] + factor.im * a[j];
    }
}

void import_vector(space s, const double *given, double *x) {
    for (size_t part = 0; part < s.parts; part++)
        for (size_t j = 0; j < s.n; j++) x[part * s.n + j] = given ? given[j * s.parts + part] : 0;
}

void export_vector(space s, const double *x, double *given) {
    for (size_t part = 0; part < s.parts; part++)
        for (size_t j = 0; j < s.n; j++) given[j * s.parts + part] = x ? x[part * s.n + j] : 0;
}
