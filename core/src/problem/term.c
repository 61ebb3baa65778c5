#include "problem/term.h"

void term_free(term *t) {
    free(t->A);
    free(t->variables);
    free(t->a);
    free(t->b);
}

void term_multiply(term *t, double factor) {
    size_t doubles = t->count * t->count * t->s.parts;
    t->c *= factor;
    t->weight *= factor;
    if (t->A) rescale(doubles, factor, t->A);
    if (t->b) rescale(t->s.length, factor, t->b);
    double a_norm = t->a ? norm(t->s.length, t->a) : 0;
    t->frobenius = t->A ? norm(doubles, t->A) : fabs(t->weight) * a_norm * a_norm;
    t->b_norm = t->b ? norm(t->s.length, t->b) : 0;
}

scalar term_entry(const term *t, size_t row, size_t column) {
    space s = t->s;
    if (t->A) return entry(s.parts, t->A, t->count * t->count, column * t->count + row);
    if (!t->a) return (scalar){0, 0};
    scalar left = entry(s.parts, t->a, s.n, row), right = entry(s.parts, t->a, s.n, column);
    return (scalar){t->weight * (left.re * right.re + left.im * right.im),
                    t->weight * (left.im * right.re - left.re * right.im)};
}

static void add_to_entry(size_t parts, double *x, size_t plane, size_t j, scalar a, scalar b) {
    x[j] += a.re * b.re - a.im * b.im;
    if (parts == 2) x[plane + j] += a.re * b.im + a.im * b.re;
}

void term_times(const term *t, const double *x, double *out) {
    space s = t->s;
    clear(s.length, out);
    if (t->a) {
        scalar along = inner(s, t->a, s.n, x);
        add_scaled(s, (scalar){t->weight * along.re, t->weight * along.im}, t->a, s.n, out);
    }
    for (size_t column = 0; column < t->count; column++) {
        scalar xj = entry(s.parts, x, s.n, term_variable(t, column));
        if (!t->variables)
            add_scaled(s, xj, t->A + column * s.n, s.n * s.n, out);
        else
            for (size_t row = 0; row < t->count; row++)
                add_to_entry(s.parts, out, s.n, t->variables[row], term_entry(t, row, column), xj);
    }
}

evaluation term_evaluate(const term *t, const double *x, double *Ax) {
    term_times(t, x, Ax);
    double quadratic = dot(t->s.length, x, Ax);
    double linear = t->b ? 2 * dot(t->s.length, t->b, x) : 0;
    return (evaluation){quadratic - linear - t->c, fabs(quadratic) + fabs(linear) + fabs(t->c)};
}

double term_linearise(const term *t, const double *x, double *g) {
    double value = term_evaluate(t, x, g).value;
    if (t->b) add_multiple(t->s.length, -1, t->b, g);
    return value;
}

/* Returns the modulus to within a factor √2, which is close enough for a measure of round-off. */
static double size_of(scalar a) {
    return fabs(a.re) + fabs(a.im);
}

static double entry_size(space s, const double *x, size_t j) {
    return size_of(entry(s.parts, x, s.n, j));
}

magnitudes term_magnitudes(const term *t, const double *x, double *rows) {
    space s = t->s;
    clear(s.n, rows);
    if (t->a) {
        double along = 0;
        for (size_t j = 0; j < s.n; j++) along += entry_size(s, t->a, j) * entry_size(s, x, j);
        for (size_t j = 0; j < s.n; j++) rows[j] = fabs(t->weight) * along * entry_size(s, t->a, j);
    }
    for (size_t column = 0; column < t->count; column++) {
        double xj = entry_size(s, x, term_variable(t, column));
        for (size_t row = 0; row < t->count; row++)
            rows[term_variable(t, row)] += size_of(term_entry(t, row, column)) * xj;
    }
    magnitudes sums = {0, 0};
    for (size_t j = 0; j < s.n; j++) sums.quadratic += rows[j] * entry_size(s, x, j);
    for (size_t j = 0; t->b && j < s.length; j++) sums.linear += fabs(t->b[j] * x[j]);
    return sums;
}

/* Adds factor·weight·aaᴴ, column by column. */
static void add_rank_one(const term *t, double factor, double *A) {
    size_t n = t->s.n;
    const double *a = t->a, weight = t->weight;
    for (size_t column = 0; column < n; column++, A += n) {
        scalar right = entry(t->s.parts, a, n, column);
        if (size_of(right) == 0) continue;
        if (t->s.parts == 1) {
            for (size_t j = 0; j < n; j++) A[j] += weight * (a[j] * right.re) * factor;
            continue;
        }
#pragma omp simd
        for (size_t j = 0; j < n; j++) {
            A[j] += weight * (a[j] * right.re + a[n + j] * right.im) * factor;
            A[n * n + j] += weight * (a[n + j] * right.re - a[j] * right.im) * factor;
        }
    }
}

void term_add_to(const term *t, double factor, double *A, double *b) {
    space s = t->s;
    size_t plane = s.n * s.n;
    if (b && t->b) add_multiple(s.length, factor, t->b, b);
    if (t->a) add_rank_one(t, factor, A);
    if (t->A && !t->variables) add_multiple(plane * s.parts, factor, t->A, A);
    for (size_t column = 0; t->variables && column < t->count; column++)
        for (size_t row = 0; row < t->count; row++)
            add_to_entry(s.parts, A, plane, t->variables[column] * s.n + t->variables[row],
                         term_entry(t, row, column), (scalar){factor, 0});
}
