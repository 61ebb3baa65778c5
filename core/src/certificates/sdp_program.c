#include "certificates/sdp_program.h"

#include "linalg/hermitian.h"

/* BLAS does about this many operations in the time that a pair of sparse entries takes. */
static const double PAIR_FLOPS = 100;

sdp_form sdp_choose_form(space s, size_t entries, bool can_be_rank_one) {
    if (entries <= s.n / 2 + 4) return SDP_SPARSE;
    return can_be_rank_one ? SDP_RANK_ONE : SDP_DENSE;
}

double sdp_flops(sdp_shape shape) {
    /* An iteration costs about this many products of matrices like X, with its factorisations. */
    const double products = 16;
    /* Each rank-one row adds this many products of a matrix with a vector. */
    const double rank_one_products = 10;
    double n = (double)shape.s.n, m = (double)shape.rows, parts = (double)shape.s.parts;
    double dense = (double)shape.dense_rows, rank_one = (double)shape.rank_one_rows;
    double entries = (double)shape.entries, f = (double)shape.free_columns;
    double inner_product = 2 * parts * parts * n;
    return inner_product * ((products + 2 * dense) * n * n +
                            rank_one * ((rank_one_products + dense) * n + 2 * rank_one)) +
           dense * dense * parts * n * n + PAIR_FLOPS * entries * (entries / 2 + dense + rank_one) +
           m * m * (m / 3 + (double)shape.columns) + f * (m * m + f * (m + f / 3));
}

double sdp_bytes(sdp_shape shape) {
    const double matrices = 10; /* The program and the solver hold this many matrices like X. */
    const double rank_one_vectors = 3; /* Each rank-one row needs u, g and a column of workspace. */
    double m = (double)shape.rows, f = (double)shape.free_columns;
    double vectors = (matrices + (double)shape.dense_rows) * (double)shape.s.n +
                     rank_one_vectors * (double)shape.rank_one_rows;
    return sizeof(double) *
               (vectors * (double)shape.s.length + m * (2 * m + (double)shape.columns) +
                f * (m + 2 * f) + (double)sdp_schur_doubles(shape)) +
           sizeof(sdp_entry) * (double)shape.entries;
}

cadmm_error sdp_create(sdp *program, sdp_shape shape) {
    size_t each = matrix_doubles(shape.s), factor = shape.rank_one_rows * shape.s.length;
    sdp *p = program;
    *p = (sdp){.shape = shape,
               .C = new_aligned_doubles(each),
               .c = new_doubles(shape.columns),
               .B = new_aligned_doubles(shape.rows * shape.columns),
               .r = new_doubles(shape.rows),
               .equality = calloc(shape.rows, sizeof(bool)),
               .F = new_aligned_doubles(shape.dense_rows * each),
               .U = new_aligned_doubles(factor),
               .G = new_aligned_doubles(factor),
               .weight = new_doubles(shape.rank_one_rows),
               .entries = calloc(shape.entries + 1, sizeof(sdp_entry)),
               .first = calloc(shape.rows - sdp_first_sparse_row(shape) + 1, sizeof(size_t)),
               .work = new_aligned_doubles(factor),
               .schur_work = new_aligned_doubles(sdp_schur_doubles(shape))};
    bool made = p->C && p->c && p->B && p->r && p->equality && p->F && p->U && p->G && p->weight &&
                p->entries && p->first && p->work && p->schur_work;
    return made ? CADMM_OK : CADMM_ERROR_MEMORY;
}

void sdp_free(sdp *program) {
    sdp *p = program;
    void *arrays[] = {p->C, p->c,      p->B,       p->r,     p->equality, p->F,         p->U,
                      p->G, p->weight, p->entries, p->first, p->work,     p->schur_work};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
}

/* Applies each rank-one row F (see sdp_form) as ⟨F, X⟩ = weight·Re(uᴴXu) + Re gᴴ(Xe + Xᴴe). */
static void apply_rank_one(const sdp *p, const double *X, double *out) {
    space s = p->shape.s;
    size_t count = p->shape.rank_one_rows, last = s.n - 1;
    if (count == 0) return;
    double *XU = p->work;
    matrix_multiply(s, X, p->U, count, 0, XU);
    for (size_t k = 0; k < count; k++)
        out[k] = p->weight[k] * dot(s.length, p->U + k * s.length, XU + k * s.length);

    double *border = p->work;
    copy(s.length, X + matrix_place(s, 0, last), border);
    for (size_t j = 0; j < s.n; j++) {
        scalar x = matrix_entry(s, X, last, j);
        matrix_add_entry(s, border, j, 0, (scalar){x.re, -x.im});
    }
    add_product(s.length, count, p->G, true, border, out);
}

static void apply_sparse(const sdp *p, const double *X, double *out) {
    for (size_t k = 0; k < p->shape.rows - sdp_first_sparse_row(p->shape); k++) {
        out[k] = 0;
        for (const sdp_entry *e = p->entries + p->first[k]; e < p->entries + p->first[k + 1]; e++) {
            scalar x = matrix_entry(p->shape.s, X, e->row, e->column);
            out[k] += e->value.re * x.re + e->value.im * x.im;
        }
    }
}

void sdp_apply_structured(const sdp *program, const double *X, double *out) {
    apply_rank_one(program, X, out + program->shape.dense_rows);
    apply_sparse(program, X, out + sdp_first_sparse_row(program->shape));
}

void sdp_apply(const sdp *program, const double *X, const double *xi, double *out) {
    sdp_shape shape = program->shape;
    clear(shape.dense_rows, out);
    add_product(matrix_doubles(shape.s), shape.dense_rows, program->F, true, X, out);
    sdp_apply_structured(program, X, out);
    add_product(shape.rows, shape.columns, program->B, false, xi, out);
}

/* Adds the rank-one rows, weighted by y, to S. Their borders go twice into the last column, and
 * symmetrising S then moves half to the last row. */
static void add_rank_one_rows(const sdp *p, const double *y, double *S) {
    space s = p->shape.s;
    size_t count = p->shape.rank_one_rows;
    if (count == 0) return;
    copy(count * s.length, p->U, p->work);
    for (size_t k = 0; k < count; k++)
        rescale(s.length, y[k] * p->weight[k], p->work + k * s.length);
    matrix_add_outer_products(s, p->work, p->U, count, S);

    clear(s.length, p->work);
    add_product(s.length, count, p->G, false, y, p->work);
    add_multiple(s.length, 2, p->work, S + matrix_place(s, 0, s.n - 1));
    matrix_symmetrise(s, S);
}

static void add_sparse_rows(const sdp *p, const double *y, double *S) {
    for (size_t k = 0; k < p->shape.rows - sdp_first_sparse_row(p->shape); k++)
        for (const sdp_entry *e = p->entries + p->first[k]; e < p->entries + p->first[k + 1]; e++)
            matrix_add_entry(p->shape.s, S, e->row, e->column,
                             (scalar){y[k] * e->value.re, y[k] * e->value.im});
}

void sdp_add_adjoint(const sdp *program, const double *y, double *S, double *z) {
    sdp_shape shape = program->shape;
    add_product(matrix_doubles(shape.s), shape.dense_rows, program->F, false, y, S);
    add_rank_one_rows(program, y + shape.dense_rows, S);
    add_sparse_rows(program, y + sdp_first_sparse_row(shape), S);
    add_product(shape.rows, shape.columns, program->B, true, y, z);
}
