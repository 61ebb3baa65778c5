/* This is a barrier method for the program of sdp_program.h: primal–dual path following from an
 * infeasible start, with the HKM direction and Mehrotra's predictor and corrector. The caller owns
 * the loop. The data should be scaled to about 1.
 *
 * It is the project's own because CSDP, DSDP and SDPA can all print and call exit. The last two
 * also keep global state, which threads cannot share, and CSDP's licence does not go with GSL's. */
#ifndef CERTIFICATES_SDP_BARRIER_H
#define CERTIFICATES_SDP_BARRIER_H

#include "certificates/sdp_program.h"

/* A primal point holds X, and a vector of ξ and then each row's slack. A dual one holds S, and z
 * and then y, as in sdp_program.h. The entries of the two vectors are complementary, apart from
 * those of free ξ and of equalities. */
typedef struct {
    double *matrix, *vector;
} sdp_point;

typedef struct {
    const sdp *program;
    sdp_point primal, dual;
    double *y;

    double primal_value, dual_value;
    double gap; /* The duality gap is ⟨X, S⟩ plus the product of the two vectors. */
    /* Each is the largest absolute error in the primal's, or the dual's, equations. */
    double primal_residual, dual_residual;

    /* `dual_defect` is the residual of the dual's equations, and `target` is what XS should
     * become. */
    sdp_point primal_step, dual_step, dual_defect, target;
    double *S_inverse, *product, *residual;
    double *M, *R; /* M is the Schur complement, and M = RRᵀ. */
    /* With B the free variables' columns, G = R⁻¹B and K = GᵀG. K_root is K's Cholesky factor. */
    double *G, *K, *K_root;
} sdp_solver;

/* Free the solver even if this fails. */
cadmm_error sdp_solver_create(sdp_solver *solver, const sdp *program);
void sdp_solver_free(sdp_solver *solver);

/* Takes one step, and returns false if round-off allows none. */
bool sdp_solver_step(sdp_solver *solver);

#endif
