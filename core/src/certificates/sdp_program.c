#include "certificates/sdp_program.h"

#include "linalg/hermitian.h"

#include <cblas.h>

/* Dense rows, and columns of B, go through BLAS so many at a time. */
enum { BLOCK = 16 };

/* What a pair of sparse entries costs, in the operations that BLAS does in that time. */
static const double PAIR_FLOPS = 100;

bool sdp_prefers_dense(space s, size_t entries) {
    return entries > s.n / 2 + 4;
}

double sdp_flops(sdp_shape shape) {
    const double products = 16; /* of matrices like X, with the factorisations counted in */
    double n = (double)shape.s.n, m = (double)shape.rows, dense = (double)shape.dense_rows;
    double parts = (double)shape.s.parts, entries = (double)shape.entries,
           f = (double)shape.free_columns;
    return (products + 2 * dense) * 2 * parts * parts * n * n * n + dense * dense * parts * n * n +
           PAIR_FLOPS * entries * (entries / 2 + dense) + m * m * (m / 3 + (double)shape.columns) +
           f * (m * m + f * (m + f / 3));
}

static size_t work_doubles(sdp_shape shape) {
    size_t block = shape.dense_rows < BLOCK ? shape.dense_rows : BLOCK;
    return 2 * block * matrix_doubles(shape.s) + BLOCK * shape.rows;
}

double sdp_bytes(sdp_shape shape) {
    const double matrices = 10; /* C and the solver's own */
    double m = (double)shape.rows, each = (double)shape.s.n * (double)shape.s.length,
           f = (double)shape.free_columns;
    return sizeof(double) *
               ((matrices + (double)shape.dense_rows) * each + m * (2 * m + (double)shape.columns) +
                f * (m + 2 * f) + (double)work_doubles(shape)) +
           sizeof(sdp_entry) * (double)shape.entries;
}

cadmm_error sdp_create(sdp *program, sdp_shape shape) {
    size_t each = matrix_doubles(shape.s);
    sdp *p = program;
    *p = (sdp){.shape = shape,
               .C = new_aligned_doubles(each),
               .c = new_doubles(shape.columns),
               .B = new_aligned_doubles(shape.rows * shape.columns),
               .r = new_doubles(shape.rows),
               .equality = calloc(shape.rows, sizeof(bool)),
               .F = new_aligned_doubles(shape.dense_rows * each),
               .entries = calloc(shape.entries + 1, sizeof(sdp_entry)),
               .first = calloc(shape.rows - shape.dense_rows + 1, sizeof(size_t)),
               .work = new_aligned_doubles(work_doubles(shape))};
    bool made =
        p->C && p->c && p->B && p->r && p->equality && p->F && p->entries && p->first && p->work;
    return made ? CADMM_OK : CADMM_ERROR_MEMORY;
}

void sdp_free(sdp *program) {
    void *arrays[] = {program->C, program->c,       program->B,     program->r,   program->equality,
                      program->F, program->entries, program->first, program->work};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
}

/* y += Ax, or Aᵀx. */
static void add_product(size_t rows, size_t columns, const double *A, bool transposed,
                        const double *x, double *y) {
    if (columns == 0) return;
    cadmm_blas_begin();
    cblas_dgemv(CblasColMajor, transposed ? CblasTrans : CblasNoTrans, (blasint)rows,
                (blasint)columns, 1, A, (blasint)rows, x, 1, 1, y, 1);
    cadmm_blas_end();
}

static scalar matrix_entry(space s, const double *A, size_t row, size_t column) {
    return entry(s.parts, A + matrix_place(s, row, column), 1, 0);
}

/* outₖ = ⟨F, X⟩ for the F of each sparse row. */
static void apply_sparse(const sdp *p, const double *X, double *out) {
    for (size_t k = 0; k < p->shape.rows - p->shape.dense_rows; k++) {
        out[k] = 0;
        for (const sdp_entry *e = p->entries + p->first[k]; e < p->entries + p->first[k + 1]; e++) {
            scalar x = matrix_entry(p->shape.s, X, e->row, e->column);
            out[k] += e->value.re * x.re + e->value.im * x.im;
        }
    }
}

void sdp_apply(const sdp *program, const double *X, const double *xi, double *out) {
    sdp_shape shape = program->shape;
    clear(shape.dense_rows, out);
    add_product(matrix_doubles(shape.s), shape.dense_rows, program->F, true, X, out);
    apply_sparse(program, X, out + shape.dense_rows);
    add_product(shape.rows, shape.columns, program->B, false, xi, out);
}

void sdp_add_adjoint(const sdp *program, const double *y, double *S, double *z) {
    sdp_shape shape = program->shape;
    add_product(matrix_doubles(shape.s), shape.dense_rows, program->F, false, y, S);
    add_product(shape.rows, shape.columns, program->B, true, y, z);
    for (size_t k = 0; k < shape.rows - shape.dense_rows; k++)
        for (size_t at = program->first[k]; at < program->first[k + 1]; at++) {
            const sdp_entry *e = &program->entries[at];
            double *to = S + matrix_place(shape.s, e->row, e->column);
            to[0] += y[shape.dense_rows + k] * e->value.re;
            if (shape.s.parts == 2) to[1] += y[shape.dense_rows + k] * e->value.im;
        }
}

/* M's columns for `count` dense rows from `start` on, through Uⱼ = W(XFⱼ)ᴴ. */
static void dense_columns(const sdp *p, const double *X, const double *W, size_t start,
                          size_t count, double *M) {
    space s = p->shape.s;
    size_t each = matrix_doubles(s), m = p->shape.rows, dense = p->shape.dense_rows;
    const double *F = p->F + start * each;
    double *U = p->work, *T = U + count * each;
    matrix_multiply(s, X, F, count, 0, U);
    for (size_t k = 0; k < count; k++) matrix_adjoint(s, U + k * each, T + k * each);
    matrix_multiply(s, W, T, count, 0, U);
    cadmm_blas_begin();
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (blasint)(dense - start), (blasint)count,
                (blasint)each, 1, F, (blasint)each, U, (blasint)each, 0, M + start * m + start,
                (blasint)m);
    cadmm_blas_end();
    for (size_t k = 0; k < count; k++) apply_sparse(p, U + k * each, M + (start + k) * m + dense);
}

static scalar times(scalar a, scalar b) {
    return (scalar){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* Re tr(FᵢXFⱼW) for two sparse rows. X and W are Hermitian, and are read down their columns. */
static double sparse_pair(const sdp *p, const double *X, const double *W, size_t i, size_t j) {
    space s = p->shape.s;
    double sum = 0;
    for (const sdp_entry *f = p->entries + p->first[j]; f < p->entries + p->first[j + 1]; f++)
        for (const sdp_entry *e = p->entries + p->first[i]; e < p->entries + p->first[i + 1]; e++) {
            scalar left = times(times(e->value, matrix_entry(s, X, e->column, f->row)), f->value);
            scalar w = matrix_entry(s, W, e->row, f->column);
            sum += left.re * w.re + left.im * w.im;
        }
    return sum;
}

static void add_linear_columns(const sdp *p, const double *d, size_t start, size_t count,
                               double *M) {
    size_t m = p->shape.rows;
    copy(count * m, p->B + start * m, p->work);
    for (size_t k = 0; k < count; k++) rescale(m, sqrt(d[start + k]), p->work + k * m);
    cadmm_blas_begin();
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, (blasint)m, (blasint)count, 1, p->work,
                (blasint)m, 1, M, (blasint)m);
    cadmm_blas_end();
}

static size_t block_from(size_t start, size_t end) {
    return end - start < BLOCK ? end - start : BLOCK;
}

void sdp_schur(const sdp *program, const double *X, const double *W, const double *d, double *M) {
    size_t m = program->shape.rows, dense = program->shape.dense_rows;
    for (size_t start = 0; start < dense; start += BLOCK)
        dense_columns(program, X, W, start, block_from(start, dense), M);
    for (size_t j = dense; j < m; j++)
        for (size_t i = j; i < m; i++)
            M[j * m + i] = sparse_pair(program, X, W, i - dense, j - dense);
    for (size_t start = 0; start < program->shape.columns; start += BLOCK)
        add_linear_columns(program, d, start, block_from(start, program->shape.columns), M);
}
