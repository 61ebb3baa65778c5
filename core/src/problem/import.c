#include "problem/import.h"

#include <float.h>

/* An entry that was printed with six digits may be off by this share of its size. */
static const double PRINTING_ERROR = 1e-5;

/* A matrix that was computed as a product, such as QΛQᴴ, may be off by this share of its largest
 * entry. */
static const double PRODUCT_NOISE = 1e-12;

/* Returns an entry of a caller's matrix. */
static scalar given(space s, const double *A, size_t row, size_t column) {
    return entry(s.parts, A + (row * s.n + column) * s.parts, 1, 0);
}

static double modulus(scalar a) {
    return hypot(a.re, a.im);
}

bool cadmm_is_hermitian(size_t n, cadmm_field field, const double *A, size_t *row, size_t *column) {
    if (!A) return true;
    space s = space_of(n, field == CADMM_COMPLEX ? 2 : 1);
    double noise = PRODUCT_NOISE * largest_magnitude(n * s.length, A), worst = 1;
    for (size_t j = 0; j < n; j++)
        for (size_t l = j; l < n; l++) {
            scalar upper = given(s, A, j, l), lower = given(s, A, l, j);
            double gap = fabs(upper.re - lower.re) + fabs(upper.im + lower.im);
            if (gap <= noise) continue;
            /* An entry's difference from its mirror image is measured against its own row and
             * column. Against the largest entry, a badly scaled matrix could hide a typo. */
            double diagonal = sqrt(modulus(given(s, A, j, j))) * sqrt(modulus(given(s, A, l, l)));
            double size = larger(larger(modulus(upper), modulus(lower)), diagonal);
            double excess = gap / (2 * PRINTING_ERROR * size + noise);
            if (excess <= worst) continue;
            worst = isnan(excess) ? INFINITY : excess;
            if (row) *row = j;
            if (column) *column = l;
        }
    return worst == 1;
}

/* Lists the rows of A that are not zero, and counts them. */
static size_t list_used(space local, const double *A, size_t *used) {
    size_t count = 0;
    for (size_t j = 0; j < local.n; j++)
        if (largest_magnitude(local.length, A + j * local.length) > 0) used[count++] = j;
    return count;
}

static void take_hermitian_part(term *t, space local, const double *A, const size_t *used) {
    for (size_t column = 0; column < t->count; column++)
        for (size_t row = 0; row < t->count; row++) {
            scalar here = given(local, A, used[row], used[column]);
            scalar mirror = given(local, A, used[column], used[row]);
            double *to = t->A + column * t->count + row;
            to[0] = here.re / 2 + mirror.re / 2;
            if (local.parts == 2) to[t->count * t->count] = here.im / 2 - mirror.im / 2;
        }
}

cadmm_error import_matrix(term *t, size_t count, const size_t *variables, const double *A) {
    for (size_t j = 0; variables && j < count; j++)
        if (variables[j] >= t->s.n || (j > 0 && variables[j] <= variables[j - 1]))
            return CADMM_ERROR_ARGUMENT;
    if (!A || count == 0) return CADMM_OK;
    space local = space_of(count, t->s.parts);
    if (!all_finite(count * local.length, A)) return CADMM_ERROR_NOT_FINITE;
    if (!cadmm_is_hermitian(count, local.parts == 2 ? CADMM_COMPLEX : CADMM_REAL, A, NULL, NULL))
        return CADMM_ERROR_NOT_HERMITIAN;

    size_t *used = t->variables = calloc(count, sizeof *used);
    if (!used) return CADMM_ERROR_MEMORY;
    t->count = list_used(local, A, used);
    if (t->count > 0) {
        t->A = new_doubles(t->count * t->count * local.parts);
        if (!t->A) return CADMM_ERROR_MEMORY;
        take_hermitian_part(t, local, A, used);
    }
    for (size_t j = 0; variables && j < t->count; j++) used[j] = variables[used[j]];
    if (t->count == 0 || t->count == t->s.n) {
        free(t->variables);
        t->variables = NULL;
    }
    return CADMM_OK;
}

/* Copies a caller's vector, but leaves *x NULL if it is all zeros. */
static cadmm_error import_unless_zero(space s, const double *from, double **x) {
    if (!all_finite(s.length, from)) return CADMM_ERROR_NOT_FINITE;
    if (!from || largest_magnitude(s.length, from) == 0) return CADMM_OK;
    *x = new_doubles(s.length);
    if (!*x) return CADMM_ERROR_MEMORY;
    import_vector(s, from, *x);
    return CADMM_OK;
}

cadmm_error import_rank_one(term *t, const double *a) {
    t->weight = 1;
    return import_unless_zero(t->s, a, &t->a);
}

cadmm_error import_linear(term *t, const double *b, double c) {
    t->c = c;
    return isfinite(c) ? import_unless_zero(t->s, b, &t->b) : CADMM_ERROR_NOT_FINITE;
}

/* Returns whether A = aaᴴ/A[pivot, pivot], where a is the pivot's column. */
static bool has_rank_one(const term *t, size_t pivot) {
    /* This covers the roundings of four entries and a product. */
    const double tolerance = 8 * DBL_EPSILON;
    size_t count = t->count, plane = count * count, parts = t->s.parts;
    const double *a = t->A + pivot * count;
    for (size_t column = 0; column < count; column++) {
        scalar right = entry(parts, a, plane, column);
        right = (scalar){right.re / a[pivot], -right.im / a[pivot]};
        for (size_t row = 0; row < count; row++) {
            scalar left = entry(parts, a, plane, row);
            scalar actual = entry(parts, t->A, plane, column * count + row);
            double gap = fabs(left.re * right.re - left.im * right.im - actual.re) +
                         fabs(left.re * right.im + left.im * right.re - actual.im);
            if (!(gap <= tolerance * (fabs(actual.re) + fabs(actual.im)))) return false;
        }
    }
    return true;
}

cadmm_error shrink_to_rank_one(term *t) {
    if (!t->A) return CADMM_OK;
    size_t count = t->count, pivot = 0;
    for (size_t j = 1; j < count; j++)
        if (fabs(t->A[j * count + j]) > fabs(t->A[pivot * count + pivot])) pivot = j;
    double diagonal = t->A[pivot * count + pivot];
    if (diagonal == 0 || !has_rank_one(t, pivot)) return CADMM_OK;

    term shrunk = {
        .s = t->s, .a = new_doubles(t->s.length), .weight = diagonal, .b = t->b, .c = t->c};
    if (!shrunk.a) return CADMM_ERROR_MEMORY;
    for (size_t part = 0; part < t->s.parts; part++)
        for (size_t j = 0; j < count; j++)
            shrunk.a[part * t->s.n + term_variable(t, j)] =
                t->A[(part * count + pivot) * count + j] / diagonal;
    t->b = NULL;
    term_free(t);
    *t = shrunk;
    return CADMM_OK;
}
