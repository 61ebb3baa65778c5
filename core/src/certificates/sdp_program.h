/* This is a semidefinite program with one Hermitian block, and its dual:
 *
 *     minimise  ⟨C, X⟩ + cᵀξ   subject to  ⟨Fᵢ, X⟩ + (Bξ)ᵢ ≤ rᵢ  (or =),     X ⪰ 0,  ξ ≥ 0
 *     maximise  −rᵀy           subject to  S = C + ΣyᵢFᵢ ⪰ 0,  z = c + Bᵀy ≥ 0,  yᵢ ≥ 0 (or free)
 *
 * The first few ξ may be free, and then their z is 0.
 */
#ifndef CERTIFICATES_SDP_PROGRAM_H
#define CERTIFICATES_SDP_PROGRAM_H

#include "certificates/sdp_matrix.h"

typedef struct {
    size_t row, column;
    scalar value;
} sdp_entry;

/* A row's matrix is held in one of these forms, and the rows are sorted in this order.
 *
 * A rank-one row has F = weight·uuᴴ + geᵀ + egᴴ, where e is the last unit vector: a matrix of rank
 * one with any last row and column. That is what a linear or rank-one constraint becomes. It costs
 * O(n²) in an iteration, where a dense row costs O(n³). */
typedef enum { SDP_DENSE, SDP_RANK_ONE, SDP_SPARSE } sdp_form;

typedef struct {
    space s;              /* This is the order and the field of X. */
    size_t rows, columns; /* B has this many rows and columns. */
    size_t free_columns;
    size_t dense_rows, rank_one_rows;
    size_t entries; /* All sparse rows together have this many entries. */
} sdp_shape;

static inline size_t sdp_first_sparse_row(sdp_shape shape) {
    return shape.dense_rows + shape.rank_one_rows;
}

typedef struct {
    sdp_shape shape;
    double *C, *c, *B, *r; /* B is stored by columns. */
    bool *equality;

    double *F;              /* These are the dense rows' matrices, side by side. */
    double *U, *G, *weight; /* Each rank-one row has a column of U, a column of G and a weight. */
    sdp_entry *entries;     /* These are the sparse rows' entries, in both triangles. */
    size_t *first;          /* Sparse row k has the entries from first[k] up to first[k + 1]. */

    double *work, *schur_work;
} sdp;

/* Returns the cheapest form for a matrix with this many nonzero entries. */
sdp_form sdp_choose_form(space s, size_t entries, bool can_be_rank_one);

/* Estimate the operations in one iteration of the solver, and the memory that it needs. */
double sdp_flops(sdp_shape shape);
double sdp_bytes(sdp_shape shape);

/* Makes a program whose data are all zero. Free it also if this fails. */
cadmm_error sdp_create(sdp *program, sdp_shape shape);
void sdp_free(sdp *program);

/* outᵢ = ⟨Fᵢ, X⟩ + (Bξ)ᵢ. X need not be Hermitian. */
void sdp_apply(const sdp *program, const double *X, const double *xi, double *out);

/* Writes ⟨Fᵢ, X⟩ to outᵢ for the rows that are not dense. */
void sdp_apply_structured(const sdp *program, const double *X, double *out);

/* S += ΣyᵢFᵢ, and z += Bᵀy. */
void sdp_add_adjoint(const sdp *program, const double *y, double *S, double *z);

/* Writes the lower triangle of the Schur complement Mᵢⱼ = ⟨Fᵢ, XFⱼW⟩ + (B diag(d) Bᵀ)ᵢⱼ, for
 * Hermitian X and W. */
void sdp_schur(const sdp *program, const double *X, const double *W, const double *d, double *M);

/* Returns the number of doubles that `schur_work` needs. */
size_t sdp_schur_doubles(sdp_shape shape);

#endif
