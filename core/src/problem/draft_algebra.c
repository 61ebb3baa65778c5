/* This file holds the random numbers and the algebra of family.h. The order of every draw and every
 * sum is part of what a seed means, so it must not change. */
#include "linalg/hermitian.h"
#include "problem/draft.h"

/* ---- Random numbers -------------------------------------------------------------------------- */

double normal(draft *p, size_t i) {
    return stream_normal(draft_stream(p, i), 1);
}

double uniform(draft *p, size_t i, double lowest, double highest) {
    return lowest + (highest - lowest) * stream_uniform(draft_stream(p, i));
}

int whole_number(draft *p, size_t i, int lowest, int highest) {
    return (int)(lowest + floor(uniform(p, i, 0, (double)highest - lowest + 1)));
}

/* Draws all the real parts and then any imaginary parts, so that E|xⱼ|² is `variance`. */
static void draw_entries(space s, stream *source, double variance, size_t count, number *x) {
    double deviation = sqrt(variance / (double)s.parts);
    for (size_t j = 0; j < count; j++) x[j] = stream_normal(source, deviation);
    for (size_t j = 0; s.parts == 2 && j < count; j++)
        x[j] = from_parts(creal(x[j]), stream_normal(source, deviation));
}

number *normal_vector(draft *p, size_t i) {
    number *x = zero_vector(p);
    draw_entries(draft_space(p), draft_stream(p, i), 1, p->n, x);
    return x;
}

number *normal_matrix(draft *p, size_t i) {
    space s = draft_space(p);
    number *A = zero_matrix(p);
    stream *source = draft_stream(p, i);
    for (size_t j = 0; j < s.n; j++) {
        number *row = A + j * s.n;
        row[j] = stream_normal(source, s.parts == 2 ? M_SQRT1_2 : 1);
        draw_entries(s, source, 0.5, j, row);
        for (size_t l = 0; l < j; l++) {
            A[l * s.n + j] = row[l];
            row[l] = conj(row[l]);
        }
    }
    return A;
}

/* ---- Algebra --------------------------------------------------------------------------------- */

number *zero_vector(draft *p) {
    return draft_allocate(p, p->n, sizeof(number));
}

number *zero_matrix(draft *p) {
    return draft_allocate(p, p->n * p->n, sizeof(number));
}

number *unit_vector(draft *p, size_t j) {
    draft_require(p, j < p->n ? CADMM_OK : CADMM_ERROR_FAMILY);
    number *e = zero_vector(p);
    e[j] = 1;
    return e;
}

number *identity(draft *p) {
    number *A = zero_matrix(p);
    for (size_t j = 0; j < p->n; j++) A[j * p->n + j] = 1;
    return A;
}

/* Returns conj(a)·b, without the test for infinities that keeps C's product out of vector
 * registers. */
static number conjugate_times(number a, number b) {
    return from_parts(creal(a) * creal(b) + cimag(a) * cimag(b),
                      creal(a) * cimag(b) - cimag(a) * creal(b));
}

double squared_product(const draft *p, const number *a, const number *x) {
    number sum = 0;
    for (size_t j = 0; j < p->n; j++) sum += conjugate_times(a[j], x[j]);
    return creal(conjugate_times(sum, sum));
}

/* Returns Re aᴴx. */
static double real_product(size_t n, const number *a, const number *x) {
    double sum = 0;
    for (size_t j = 0; j < n; j++) sum += creal(a[j]) * creal(x[j]);
    for (size_t j = 0; j < n; j++) sum += cimag(a[j]) * cimag(x[j]);
    return sum;
}

double quadratic_value(draft *p, const number *A, const number *b, const number *x) {
    size_t n = p->n;
    number *Ax = zero_vector(p);
    for (size_t l = 0; A && l < n; l++)
        for (size_t j = 0; j < n; j++) Ax[j] += conjugate_times(A[l * n + j], x[l]);
    return real_product(n, x, Ax) - (b ? 2 * real_product(n, b, x) : 0);
}

void scale_vector(const draft *p, double factor, number *x) {
    for (size_t j = 0; j < p->n; j++) x[j] *= factor;
}

void add_outer_product(const draft *p, double weight, const number *a, number *A) {
    size_t n = p->n;
    for (size_t j = 0; j < n; j++) {
        number aj = a[j], *row = A + j * n;
        for (size_t l = 0; l < n; l++) row[l] += weight * conjugate_times(a[l], aj);
    }
}

number *eigenvector(draft *p, const number *A, size_t j) {
    space s = draft_space(p);
    draft_require(p, j < s.n ? CADMM_OK : CADMM_ERROR_FAMILY);
    double *Q = draft_allocate(p, s.n * s.length + s.n, sizeof *Q), *lambda = Q + s.n * s.length;
    split_matrix(s, A, Q);
    draft_require(p, hermitian_eigen(s, Q, lambda, Q));
    return joined_vector(p, Q + j * s.n, s.n * s.n);
}

number *solve_definite(draft *p, const number *A, const number *b) {
    space s = draft_space(p);
    double *split = draft_allocate(p, s.n * s.length, sizeof *split);
    double *x = draft_allocate(p, s.length, sizeof *x);
    double *M = new_aligned_doubles(s.length * (s.length + 1));
    draft_require(p, M ? CADMM_OK : CADMM_ERROR_MEMORY);
    double *right_side = M + s.length * s.length;
    split_matrix(s, A, split);
    real_form(s, split, M);
    split_vector(s, b, right_side);
    bool solved = symmetric_solve(s.length, M, right_side);
    copy(s.length, right_side, x);
    free(M);
    draft_require(p, solved ? CADMM_OK : CADMM_ERROR_FACTORISATION);
    return joined_vector(p, x, s.n);
}
