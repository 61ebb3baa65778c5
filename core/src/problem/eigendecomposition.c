#include "problem/eigendecomposition.h"

#include "linalg/hermitian.h"

#include <float.h>

/* Returns the error of LAPACK's eigenvalues as a share of ‖A‖, a small multiple of machine
 * epsilon. */
static double eigenvalue_noise(size_t order) {
    return 2 * (double)(order + 2) * DBL_EPSILON;
}

/* The part of b outside A's range is taken for round-off only if it is below this share of b,
 * however ill-conditioned A is. */
static const double LARGEST_NOISE_IN_B = 1e-9;

/* An eigenvector q involves only variables with small entries if Σ|Aⱼⱼ||qⱼ|² is at most this share
 * of ‖A‖. */
static const double SMALL_DIAGONAL = 1e-6;

/* A Rayleigh quotient is trusted if it is at least this share of the magnitudes of its terms. */
static const double MIN_QUOTIENT = 1e-6;

void eigen_free(eigendecomposition *f) {
    if (!f) return;
    free(f->support);
    free(f->Q);
    free(f->lambda);
    free(f->beta);
    free(f);
}

static eigendecomposition *new_eigendecomposition(space rows, size_t columns, bool with_basis) {
    eigendecomposition *f = calloc(1, sizeof *f);
    if (!f) return NULL;
    f->rows = rows;
    f->coordinates = space_of(columns, rows.parts);
    f->Q = with_basis ? new_doubles(columns * rows.length) : NULL;
    f->lambda = new_doubles(columns);
    f->beta = new_doubles(f->coordinates.length);
    if ((f->Q || !with_basis) && f->lambda && f->beta) return f;
    eigen_free(f);
    return NULL;
}

static void note_extremes(eigendecomposition *f) {
    f->lowest = f->highest = f->lambda[0];
    for (size_t j = 1; j < f->coordinates.n; j++) {
        f->lowest = fmin(f->lowest, f->lambda[j]);
        f->highest = fmax(f->highest, f->lambda[j]);
    }
    f->norm = fmax(fabs(f->lowest), fabs(f->highest));
}

void eigen_shift(eigendecomposition *f, double from, double to) {
    for (size_t j = 0; j < f->coordinates.n; j++) f->lambda[j] = (f->lambda[j] - from) + to;
    note_extremes(f);
}

void eigen_coordinates(const eigendecomposition *f, space s, const double *x, double *t) {
    size_t rows = f->rows.n, columns = f->coordinates.n;
    for (size_t j = 0; j < columns; j++) {
        scalar sum = {0, 0};
        for (size_t row = 0; row < rows; row++) {
            scalar q = entry(s.parts, f->Q, rows * columns, j * rows + row);
            scalar v = entry(s.parts, x, s.n, eigen_variable(f, row));
            sum.re += q.re * v.re + q.im * v.im;
            sum.im += q.re * v.im - q.im * v.re;
        }
        t[j] = sum.re;
        if (s.parts == 2) t[columns + j] = sum.im;
    }
}

void eigen_add_combination(const eigendecomposition *f, space s, const double *t, double *x) {
    size_t rows = f->rows.n, columns = f->coordinates.n;
    for (size_t j = 0; j < columns; j++) {
        scalar tj = entry(s.parts, t, columns, j);
        for (size_t row = 0; row < rows; row++) {
            scalar q = entry(s.parts, f->Q, rows * columns, j * rows + row);
            double *to = x + eigen_variable(f, row);
            to[0] += q.re * tj.re - q.im * tj.im;
            if (s.parts == 2) to[s.n] += q.re * tj.im + q.im * tj.re;
        }
    }
}

static bool is_diagonal(const term *t) {
    size_t plane = t->count * t->count;
    for (size_t j = 0; j < plane * t->s.parts; j++)
        if (t->A[j] != 0 && j % plane % (t->count + 1) != 0) return false;
    return true;
}

/* Fills Q and λ with the eigenpairs of A, and sets eigenvalues at round-off to zero. Those of a
 * diagonal matrix are all kept, since they are exact however small they are. */
static cadmm_error decompose(eigendecomposition *f, const double *A, bool diagonal) {
    cadmm_error error = hermitian_eigen(f->rows, A, f->lambda, f->Q);
    if (error || diagonal) return error;
    double noise = eigenvalue_noise(f->rows.n) * largest_magnitude(f->rows.n, f->lambda);
    for (size_t j = 0; j < f->rows.n; j++)
        if (fabs(f->lambda[j]) <= noise) f->lambda[j] = 0;
    return CADMM_OK;
}

/* Where the variables' units differ widely, an eigenvalue far below the round-off of ‖A‖ can still
 * be well above that of the entries it comes from. Those that `decompose` set to zero get their
 * Rayleigh quotient back. `work` is two vectors. */
static void restore_small_eigenvalues(eigendecomposition *f, const term *t, double *work) {
    space s = t->s;
    double *q = work, *Aq = work + s.length, noise = eigenvalue_noise(s.n);
    for (size_t j = 0; j < s.n; j++) {
        if (f->lambda[j] != 0) continue;
        for (size_t part = 0; part < s.parts; part++)
            copy(s.n, f->Q + (part * s.n + j) * s.n, q + part * s.n);
        double diagonal = 0;
        for (size_t k = 0; k < t->count; k++)
            diagonal +=
                fabs(t->A[k * t->count + k]) * squared(entry(s.parts, q, s.n, term_variable(t, k)));
        if (diagonal > SMALL_DIAGONAL * t->frobenius) continue;
        term_times(t, q, Aq);
        double quotient = dot(s.length, q, Aq);
        /* A null vector's Rayleigh quotient is only the square of that vector's own error, so it
         * must not be restored. */
        double size = term_magnitudes(t, q, Aq).quadratic;
        if (fabs(quotient) > MIN_QUOTIENT * size + noise * noise * t->frobenius / MIN_QUOTIENT)
            f->lambda[j] = quotient;
    }
}

/* Completes f and stores it in *made, or frees it after an error. */
static cadmm_error hand_over(eigendecomposition *f, const term *t, cadmm_error error,
                             eigendecomposition **made) {
    if (error) {
        eigen_free(f);
        return error;
    }
    f->c = t->c;
    note_extremes(f);
    *made = f;
    return CADMM_OK;
}

cadmm_error eigen_full(const term *t, eigendecomposition **made) {
    bool diagonal = !t->a && is_diagonal(t);
    eigendecomposition *f = new_eigendecomposition(t->s, t->s.n, !diagonal);
    if (!f) return CADMM_ERROR_MEMORY;
    cadmm_error error = CADMM_OK;
    if (diagonal) {
        for (size_t j = 0; j < t->count; j++)
            f->lambda[term_variable(t, j)] = t->A[j * t->count + j];
        if (t->b) copy(t->s.length, t->b, f->beta);
    } else {
        term_add_to(t, 1, f->Q, NULL);
        error = decompose(f, f->Q, false);
        double *work = error ? NULL : new_doubles(2 * t->s.length);
        if (!error && !work) error = CADMM_ERROR_MEMORY;
        if (!error) restore_small_eigenvalues(f, t, work);
        if (!error && t->b) eigen_coordinates(f, t->s, t->b, f->beta);
        free(work);
    }
    return hand_over(f, t, error, made);
}

/* Finds the eigenpairs of A alone, zero ones included, on the variables that A involves. */
static cadmm_error eigen_matrix(const term *t, eigendecomposition **made) {
    eigendecomposition *f =
        t->A ? new_eigendecomposition(space_of(t->count, t->s.parts), t->count, true)
             : new_eigendecomposition(t->s, t->a ? 1 : 0, true);
    if (!f) return CADMM_ERROR_MEMORY;
    if (t->a) {
        double length = norm(t->s.length, t->a);
        for (size_t j = 0; j < t->s.length; j++) f->Q[j] = t->a[j] / length;
        f->lambda[0] = t->weight * length * length;
    }
    return hand_over(f, t, t->A ? decompose(f, t->A, is_diagonal(t)) : CADMM_OK, made);
}

/* Sets β to b's coordinates in the eigenbasis, and leaves in `rest` the part of b outside A's
 * range. Returns its norm, or 0 if that is round-off, which would turn an empty set into a very
 * distant paraboloid. */
static double split_b(eigendecomposition *f, const term *t, double *rest, double *along) {
    if (!t->b) return 0;
    space c = f->coordinates;
    copy(t->s.length, t->b, rest);
    for (int pass = 0; pass < 2; pass++) { /* The second pass restores orthogonality. */
        eigen_coordinates(f, t->s, rest, along);
        for (size_t j = 0; j < c.length; j++) along[j] = f->lambda[j % c.n] != 0 ? -along[j] : 0;
        add_multiple(c.length, -1, along, f->beta);
        eigen_add_combination(f, t->s, along, rest);
    }
    /* Round-off tilts an eigenvector by about DBL_EPSILON·‖A‖/|λ|, so that share of b's coordinate
     * along it seems to lie outside A's range. */
    double leak = t->b_norm;
    for (size_t j = 0; j < c.length; j++)
        if (f->beta[j] != 0) leak += fabs(f->beta[j] * f->norm / f->lambda[j % c.n]);
    double size = norm(t->s.length, rest);
    return size > fmin(eigenvalue_noise(f->rows.n) * leak, LARGEST_NOISE_IN_B * t->b_norm) ? size
                                                                                           : 0;
}

static bool involves(space s, const double *x, size_t j) {
    return x && (x[j] != 0 || (s.parts == 2 && x[s.n + j] != 0));
}

/* Lists the variables that the term involves, and counts them. */
static size_t list_support(const term *t, size_t *support) {
    size_t count = 0, next = 0;
    for (size_t j = 0; j < t->s.n; j++) {
        bool in_matrix = next < t->count && term_variable(t, next) == j;
        next += in_matrix;
        if (in_matrix || involves(t->s, t->a, j) || involves(t->s, t->b, j)) support[count++] = j;
    }
    return count;
}

static void set_column(eigendecomposition *f, size_t j, space s, const double *x) {
    for (size_t part = 0; part < s.parts; part++)
        for (size_t row = 0; row < f->rows.n; row++)
            f->Q[(part * f->coordinates.n + j) * f->rows.n + row] =
                x[part * s.n + eigen_variable(f, row)];
}

/* Copies the eigenvectors whose eigenvalue is not 0, by way of a vector of the whole space. */
static void keep_curved(const eigendecomposition *all, space s, double *column,
                        eigendecomposition *f) {
    size_t kept = 0, columns = all->coordinates.n;
    for (size_t j = 0; j < columns; j++) {
        if (all->lambda[j] == 0) continue;
        for (size_t part = 0; part < s.parts; part++) {
            for (size_t row = 0; row < all->rows.n; row++)
                column[part * s.n + eigen_variable(all, row)] =
                    all->Q[(part * columns + j) * all->rows.n + row];
            f->beta[part * f->coordinates.n + kept] = all->beta[part * columns + j];
        }
        set_column(f, kept, s, column);
        f->lambda[kept++] = all->lambda[j];
    }
}

/* Makes the thin decomposition from `all`, of which `curved` columns have λ ≠ 0. */
static cadmm_error thin_out(const term *t, eigendecomposition *all, size_t curved,
                            eigendecomposition **made) {
    space s = t->s;
    double *rest = new_doubles(3 * s.length);
    size_t *support = calloc(s.n, sizeof *support);
    eigendecomposition *f = NULL;
    if (rest && support) {
        double *along = rest + s.length, *column = along + s.length;
        double rest_norm = split_b(all, t, rest, along);
        size_t rows = list_support(t, support);
        f = new_eigendecomposition(space_of(rows, s.parts), curved + (rest_norm > 0), true);
        if (f && rows < s.n) {
            f->support = support;
            support = NULL;
        }
        if (f) keep_curved(all, s, column, f);
        if (f && rest_norm > 0) {
            for (size_t j = 0; j < s.length; j++) rest[j] /= rest_norm;
            set_column(f, curved, s, rest);
            f->beta[curved] = rest_norm;
        }
    }
    free(rest);
    free(support);
    return hand_over(f, t, f ? CADMM_OK : CADMM_ERROR_MEMORY, made);
}

cadmm_error eigen_thin(const term *t, eigendecomposition **made) {
    eigendecomposition *all = NULL;
    cadmm_error error = eigen_matrix(t, &all);
    if (error) return error;
    size_t curved = 0;
    for (size_t j = 0; j < all->coordinates.n; j++) curved += all->lambda[j] != 0;
    if (curved == t->s.n) {
        if (t->b) eigen_coordinates(all, t->s, t->b, all->beta);
        *made = all;
        return CADMM_OK;
    }
    all->support = t->variables; /* This is borrowed from the term. */
    error = thin_out(t, all, curved, made);
    all->support = NULL;
    eigen_free(all);
    return error;
}
