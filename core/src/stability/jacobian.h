/* This is the Jacobian T of the iteration at a regular solution (see kkt.h), for every ρ at once.
 *
 * An active constraint's projection has the derivative Jᵢ = I − VᵢDᵢVᵢᵀ. The orthonormal columns of
 * Vᵢ are its normal and its principal directions, and Dᵢ holds κ/(ρ + κ), where κ is the curvature
 * of yᵢqᵢ along the column, or ∞ along the normal. A slack constraint has no column. So after one
 * step every wᵢ = zᵢ + uᵢ has the form x + Vᵢcᵢ, and T acts on (x, c) as
 *
 *     x⁺ = ρ(A₀ + mρI)⁻¹(mx + Vc),    c⁺ = D(c + Vᵀ(x − 2x⁺))
 *
 * Everything is held in A₀'s eigenbasis. */
#ifndef STABILITY_JACOBIAN_H
#define STABILITY_JACOBIAN_H

#include "stability/kkt.h"

typedef struct {
    size_t rows, columns; /* These are V's sizes. A state (x, c) has rows + columns entries. */
    double m;             /* This is the number of constraints. All bounds together count as one. */
    double *alpha;        /* These are A₀'s eigenvalues. */
    double *V, *kappa;
    double *phase;    /* This is kkt_point's `phase`, in A₀'s eigenbasis, or NULL. */
    double rho_least; /* At or below this ρ, the solution is no fixed point. */

    /* These depend on ρ. */
    double *G, *D;       /* These are the diagonals of ρ(A₀ + mρI)⁻¹ and of D. */
    double *phase_state; /* This is the unit state (x, c) that only turns the phase. */
    double *work;
} jacobian;

/* Free the Jacobian even after an error. */
cadmm_error jacobian_create(const cadmm_problem *problem, const kkt_point *point, jacobian *T);
void jacobian_free(jacobian *T);

/* Finds T's spectral radius, leaving out a free phase's eigenvalue 1. It is NaN if the search
 * fails. */
cadmm_error jacobian_radius(jacobian *T, double rho, double *radius);

/* At a local minimum, finds a ρ above which the radius is sure to be below 1, or else NaN. */
cadmm_error jacobian_sure_rho(const jacobian *T, double *rho);

#endif
