#include "certificates/enclosure.h"

/* Encloses Ax = weight·a(aᴴx) in O(n) steps. The result is exact if a is a column of the identity,
 * as for a binary variable. */
static void rank_one_product(const term *q, const double *x, accumulator *Ax) {
    space s = q->s;
    double size = 0;
    size_t zeros = 0, ones = 0;
    for (size_t j = 0; j < s.n; j++) {
        scalar a = entry(s.parts, q->a, s.n, j), xj = entry(s.parts, x, s.n, j);
        size += (fabs(a.re) + fabs(a.im)) * (fabs(xj.re) + fabs(xj.im));
        zeros += a.re == 0 && a.im == 0;
        ones += a.re == 1 && a.im == 0;
    }
    bool exact = ones == 1 && zeros == s.n - 1;
    double share = exact ? 0 : RANK_ONE_ERROR + (double)(s.length + 2) * DBL_EPSILON;
    scalar along = inner(s, q->a, s.n, x);
    for (size_t j = 0; j < s.n; j++) {
        scalar a = entry(s.parts, q->a, s.n, j);
        double error = share * fabs(q->weight) * (fabs(a.re) + fabs(a.im)) * size;
        accumulate_product(&Ax[j], q->weight, a.re * along.re - a.im * along.im);
        Ax[j].error += error;
        if (s.parts == 1) continue;
        accumulate_product(&Ax[s.n + j], q->weight, a.re * along.im + a.im * along.re);
        Ax[s.n + j].error += error;
    }
}

void enclose_product(const term *q, const double *x, accumulator *Ax) {
    space s = q->s;
    memset(Ax, 0, s.length * sizeof *Ax);
    if (q->a) rank_one_product(q, x, Ax);
    for (size_t column = 0; column < q->count; column++) {
        scalar xj = entry(s.parts, x, s.n, term_variable(q, column));
        if (xj.re == 0 && xj.im == 0) continue;
        for (size_t row = 0; row < q->count; row++) {
            scalar a = entry(s.parts, q->A, q->count * q->count, column * q->count + row);
            accumulator *to = Ax + term_variable(q, row);
            accumulate_product(to, a.re, xj.re);
            if (s.parts == 1) continue;
            accumulate_product(to + s.n, a.re, xj.im);
            accumulate_product(to, -a.im, xj.im);
            accumulate_product(to + s.n, a.im, xj.re);
        }
    }
}

accumulator enclose_value(const term *q, const double *x, accumulator *slope) {
    accumulator value = {.high = -q->c};
    enclose_product(q, x, slope);
    for (size_t j = 0; j < q->s.length; j++) {
        if (q->b) accumulate(&slope[j], -q->b[j]);
        if (q->b) accumulate_product(&value, -q->b[j], x[j]);
        accumulate_multiple(&value, x[j], slope[j]);
    }
    return value;
}

enclosure enclose_roughly(const term *q, const double *x, enclosure *gradient, double *work) {
    size_t length = q->s.length;
    double value = term_evaluate(q, x, work).value, x_norm = norm(length, x);
    double share = 2 * (RANK_ONE_ERROR + (double)(length + 2) * DBL_EPSILON);
    double slope_error = share * (q->frobenius * x_norm + q->b_norm) + DBL_MIN;
    for (size_t j = 0; j < length; j++)
        gradient[j] = (enclosure){2 * (work[j] - (q->b ? q->b[j] : 0)), 2 * slope_error};
    return (enclosure){value, 2 * slope_error * x_norm + share * fabs(q->c) + DBL_MIN};
}
