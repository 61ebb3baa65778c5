/* A semidefinite program with one Hermitian block, and its dual:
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

typedef struct {
    space s;              /* of X */
    size_t rows, columns; /* of B */
    size_t free_columns;
    size_t dense_rows, entries; /* how many Fᵢ are dense, and the entries of the others */
} sdp_shape;

typedef struct {
    sdp_shape shape;
    double *C, *c, *B, *r; /* B goes by columns */
    bool *equality;

    /* The first dense_rows matrices lie side by side in F. Row dense_rows + k has the entries from
     * first[k] to first[k + 1], in both triangles. */
    double *F;
    sdp_entry *entries;
    size_t *first;

    double *work;
} sdp;

/* Whether a matrix with so many entries had better be dense. */
bool sdp_prefers_dense(space s, size_t entries);

/* Estimates for one iteration of the solver, and for all that it holds. */
double sdp_flops(sdp_shape shape);
double sdp_bytes(sdp_shape shape);

/* All zero. Free it also if this fails. */
cadmm_error sdp_create(sdp *program, sdp_shape shape);
void sdp_free(sdp *program);

/* outᵢ = ⟨Fᵢ, X⟩ + (Bξ)ᵢ. X need not be Hermitian. */
void sdp_apply(const sdp *program, const double *X, const double *xi, double *out);

/* S += ΣyᵢFᵢ, and z += Bᵀy. */
void sdp_add_adjoint(const sdp *program, const double *y, double *S, double *z);

/* The lower triangle of the Schur complement Mᵢⱼ = ⟨Fᵢ, XFⱼW⟩ + (B diag(d) Bᵀ)ᵢⱼ. */
void sdp_schur(const sdp *program, const double *X, const double *W, const double *d, double *M);

#endif
