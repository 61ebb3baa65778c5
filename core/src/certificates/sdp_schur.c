/* Computes the Schur complement Mᵢⱼ = ⟨Fᵢ, XFⱼW⟩, where Fᵢ is row i's matrix and W = S⁻¹. This is
 * most of the work of an iteration. Column j is computed in the way that suits the form of Fⱼ, from
 * the diagonal down. */
#include "certificates/sdp_program.h"

#include <cblas.h>

/* BLAS takes BLOCK dense rows or linear columns at a time, or RANK_ONE_BLOCK rank-one rows. */
enum { BLOCK = 16, RANK_ONE_BLOCK = 64 };

static size_t at_most(size_t count, size_t most) {
    return count < most ? count : most;
}

/* The three steps of sdp_schur use the same memory in turn. */
size_t sdp_schur_doubles(sdp_shape shape) {
    size_t count = shape.rank_one_rows;
    size_t dense = 2 * at_most(shape.dense_rows, BLOCK) * matrix_doubles(shape.s);
    size_t rank_one =
        count * (5 * shape.s.length + 2 * at_most(count, RANK_ONE_BLOCK) * shape.s.parts);
    return (dense > rank_one ? dense : rank_one) + BLOCK * shape.rows;
}

static scalar times(scalar a, scalar b) {
    return (scalar){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* ---- Dense rows ---------------------------------------------------------------------------- */

/* Writes `count` columns from `start` on, by applying every later row to Tⱼ = W(XFⱼ)ᴴ. */
static void dense_columns(const sdp *p, const double *X, const double *W, size_t start,
                          size_t count, double *M) {
    space s = p->shape.s;
    size_t each = matrix_doubles(s), m = p->shape.rows, dense = p->shape.dense_rows;
    const double *F = p->F + start * each;
    double *T = p->schur_work, *FX = T + count * each;
    matrix_multiply(s, X, F, count * s.n, 0, T);
    for (size_t k = 0; k < count; k++) matrix_adjoint(s, T + k * each, FX + k * each);
    matrix_multiply(s, W, FX, count * s.n, 0, T);
    cadmm_blas_begin();
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (blasint)(dense - start), (blasint)count,
                (blasint)each, 1, F, (blasint)each, T, (blasint)each, 0, M + start * m + start,
                (blasint)m);
    cadmm_blas_end();
    for (size_t k = 0; k < count; k++) sdp_apply_structured(p, T + k * each, M + (start + k) * m);
}

/* ---- Rank-one rows ------------------------------------------------------------------------- */

/* For a rank-one row, XFⱼW = weight·(Xu)(Wu)ᴴ + (Xg)(We)ᴴ + (Xe)(Wg)ᴴ is never formed. These are
 * its factors. */
typedef struct {
    const sdp *p;
    const double *Xe, *We;
    double *XU, *WU, *XG, *WG;
} factors;

/* Returns an entry of abᴴ. */
static scalar outer_entry(space s, const double *a, const double *b, size_t row, size_t column) {
    scalar right = matrix_entry(s, b, column, 0);
    return times(matrix_entry(s, a, row, 0), (scalar){right.re, -right.im});
}

/* Returns an entry of XFⱼW, with the two terms in g multiplied by `g_share`. */
static scalar product_entry(const factors *f, size_t j, double g_share, size_t row, size_t column) {
    space s = f->p->shape.s;
    size_t at = j * s.length;
    scalar uu = outer_entry(s, f->XU + at, f->WU + at, row, column);
    scalar ge = outer_entry(s, f->XG + at, f->We, row, column);
    scalar eg = outer_entry(s, f->Xe, f->WG + at, row, column);
    double weight = f->p->weight[j];
    return (scalar){weight * uu.re + g_share * (ge.re + eg.re),
                    weight * uu.im + g_share * (ge.im + eg.im)};
}

/* For each pair of rank-one rows, writes the part of Mᵢⱼ without their borders g, which is
 * weightᵢ·weightⱼ·Re (uᵢᴴXuⱼ)(uⱼᴴWuᵢ). */
static void write_u_terms(const factors *f, double *work, double *M) {
    const sdp *p = f->p;
    space s = p->shape.s;
    size_t count = p->shape.rank_one_rows, m = p->shape.rows;
    for (size_t start = 0; start < count; start += RANK_ONE_BLOCK) {
        size_t rows = count - start, columns = at_most(rows, RANK_ONE_BLOCK), at = start * s.length;
        double *UXU = work, *UWU = work + rows * columns * s.parts;
        matrix_inner_products(s, p->U + at, rows, f->XU + at, columns, UXU);
        matrix_inner_products(s, p->U + at, rows, f->WU + at, columns, UWU);
        for (size_t j = start; j < start + columns; j++)
            for (size_t i = start; i < count; i++, UXU += s.parts, UWU += s.parts)
                M[j * m + i] = p->weight[i] * p->weight[j] * dot(s.parts, UXU, UWU);
    }
}

/* Adds the part of Mᵢⱼ with the borders g, which is Re(gᵢᴴhⱼ + hᵢᴴgⱼ) for hⱼ = (XFⱼW + WFⱼX)e. That
 * counts the terms with both gᵢ and gⱼ twice, so h takes half of g. */
static void add_g_terms(const factors *f, double *H, double *M) {
    const sdp *p = f->p;
    space s = p->shape.s;
    size_t count = p->shape.rank_one_rows, last = s.n - 1;
    clear(count * s.length, H);
    for (size_t j = 0; j < count; j++)
        for (size_t k = 0; k < s.n; k++) {
            scalar down = product_entry(f, j, 0.5, k, last);
            scalar across = product_entry(f, j, 0.5, last, k);
            matrix_add_entry(s, H, k, j, (scalar){down.re + across.re, down.im - across.im});
        }
    blasint length = (blasint)s.length;
    cadmm_blas_begin();
    cblas_dsyr2k(CblasColMajor, CblasLower, CblasTrans, (blasint)count, length, 1, p->G, length, H,
                 length, 1, M, (blasint)p->shape.rows);
    cadmm_blas_end();
}

/* Returns ⟨Fᵢ, XFⱼW⟩ for sparse row i and rank-one row j. */
static double mixed_pair(const factors *f, size_t i, size_t j) {
    const sdp *p = f->p;
    double sum = 0;
    for (const sdp_entry *e = p->entries + p->first[i]; e < p->entries + p->first[i + 1]; e++) {
        scalar t = product_entry(f, j, 1, e->row, e->column);
        sum += e->value.re * t.re + e->value.im * t.im;
    }
    return sum;
}

/* Writes the rank-one rows' columns of the Schur complement. M points at the first one's diagonal
 * entry. */
static void rank_one_columns(const sdp *p, const double *X, const double *W, double *M) {
    space s = p->shape.s;
    size_t count = p->shape.rank_one_rows, each = count * s.length, m = p->shape.rows;
    size_t last_column = matrix_place(s, 0, s.n - 1);
    double *work = p->schur_work;
    factors f = {p,           X + last_column, W + last_column, work,
                 work + each, work + 2 * each, work + 3 * each};
    matrix_multiply(s, X, p->U, count, 0, f.XU);
    matrix_multiply(s, W, p->U, count, 0, f.WU);
    matrix_multiply(s, X, p->G, count, 0, f.XG);
    matrix_multiply(s, W, p->G, count, 0, f.WG);
    write_u_terms(&f, work + 5 * each, M);
    add_g_terms(&f, work + 4 * each, M);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < m - sdp_first_sparse_row(p->shape); i++)
            M[j * m + count + i] = mixed_pair(&f, i, j);
}

/* ---- Sparse rows, and the linear part ------------------------------------------------------ */

/* Returns Re tr(FᵢXFⱼW) for two sparse rows. X and W are Hermitian, and are read down their
 * columns. */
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

/* Adds the part of B diag(d) Bᵀ that comes from `count` columns of B, from `start` on. */
static void add_linear_columns(const sdp *p, const double *d, size_t start, size_t count,
                               double *M) {
    size_t m = p->shape.rows;
    double *scaled = p->schur_work;
    copy(count * m, p->B + start * m, scaled);
    for (size_t k = 0; k < count; k++) rescale(m, sqrt(d[start + k]), scaled + k * m);
    cadmm_blas_begin();
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, (blasint)m, (blasint)count, 1, scaled,
                (blasint)m, 1, M, (blasint)m);
    cadmm_blas_end();
}

void sdp_schur(const sdp *program, const double *X, const double *W, const double *d, double *M) {
    sdp_shape shape = program->shape;
    size_t m = shape.rows, dense = shape.dense_rows, sparse = sdp_first_sparse_row(shape);
    for (size_t start = 0; start < dense; start += BLOCK)
        dense_columns(program, X, W, start, at_most(dense - start, BLOCK), M);
    if (shape.rank_one_rows > 0) rank_one_columns(program, X, W, M + dense * m + dense);
    for (size_t j = sparse; j < m; j++)
        for (size_t i = j; i < m; i++)
            M[j * m + i] = sparse_pair(program, X, W, i - sparse, j - sparse);
    for (size_t start = 0; start < shape.columns; start += BLOCK)
        add_linear_columns(program, d, start, at_most(shape.columns - start, BLOCK), M);
}
