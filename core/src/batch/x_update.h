/* The x-update is computed as a step:  Δx = (A₀ + mρI)⁻¹ (ρ Σ(zᵢ + uᵢ − x) − (A₀x − b₀)).
 *
 * In A₀'s eigenbasis the inverse is diagonal, for every ρ. And Δx keeps its digits even when it is
 * too small to change x, so a huge ρ cannot pass for convergence. */
#ifndef BATCH_X_UPDATE_H
#define BATCH_X_UPDATE_H

#include "batch/products.h"

/* y is x in A₀'s eigenbasis. The two take the same steps but round differently, so now and then y
 * is computed afresh from x. */
enum { STEPS_BETWEEN_REFRESHES = 16 };

INLINE void to_eigenbasis(const eigendecomposition *A0, const lane *v, lane *out) {
    if (A0->Q)
        adjoint_times(A0->Q, A0->rows, A0->rows.n, v, out);
    else
        memcpy(out, v, A0->rows.length * sizeof *v);
}

INLINE void from_eigenbasis(const eigendecomposition *A0, const lane *t, lane *out) {
    if (A0->Q)
        times(A0->Q, A0->rows, A0->rows.n, t, out);
    else
        memcpy(out, t, A0->rows.length * sizeof *t);
}

/* Takes the x-update's right-hand side in A₀'s eigenbasis, and overwrites it with the step of x in
 * that basis. */
INLINE void step_in_eigenbasis(batch *b, lane *dy) {
    const eigendecomposition *A0 = b->problem->spectrum;
    const lane *inverse_diagonal = lanes(b->inverse_diagonal);
    lane *y = lanes(b->y), rho = *lanes(b->rho);
    lane quadratic = broadcast(0), size = broadcast(0), linear = broadcast(0),
         Ax_squared = broadcast(0);
    lane dx_squared = broadcast(0), decrease = broadcast(0), dx_dot_rhs = broadcast(0);
    for (size_t at = 0; at < A0->rows.length;)
        for (size_t j = 0; j < A0->rows.n; j++, at++) {
            lane lambda = broadcast(A0->lambda[j]), beta = broadcast(A0->beta[at]), rhs = dy[at];
            lane descent = fmadd(rho, rhs, fmadd(-lambda, y[at], beta));
            lane step = dy[at] = inverse_diagonal[j] * descent, next = y[at] += step,
                 Ay = lambda * next;
            quadratic = fmadd(Ay, next, quadratic);
            size = fmadd(broadcast(fabs(A0->lambda[j])) * next, next, size);
            linear = fmadd(beta, next, linear);
            Ax_squared = fmadd(Ay, Ay, Ax_squared);
            dx_squared = fmadd(step, step, dx_squared);
            /* x minimises L, so L falls by Δxᴴ(A₀ + mρI)Δx. */
            decrease = fmadd(step, descent, decrease);
            dx_dot_rhs = fmadd(step, rhs, dx_dot_rhs);
        }
    step_sums *sums = &b->sums;
    *lanes(sums->objective) = quadratic - 2 * linear;
    *lanes(sums->objective_size) = size + 2 * magnitude(linear);
    *lanes(sums->Ax_squared) = Ax_squared;
    *lanes(sums->dx_squared) = dx_squared;
    *lanes(sums->dl_x) = 0 - decrease;
    *lanes(sums->dx_dot_rhs) = dx_dot_rhs;
}

KERNEL void update_x(batch *b) {
    const eigendecomposition *A0 = b->problem->spectrum;
    lane *x = lanes(b->x), *dx = lanes(b->dx), *dy = lanes(b->work);
    if (b->k % STEPS_BETWEEN_REFRESHES == 0) to_eigenbasis(A0, x, lanes(b->y));
    /* Straight after a z-update, Σ(zᵢ + uᵢ − x) is the sum of the projections' steps, sum_p. */
    to_eigenbasis(A0, lanes(b->order == CADMM_Z_FIRST ? b->sum_p : b->rhs), dy);
    step_in_eigenbasis(b, dy);
    from_eigenbasis(A0, dy, dx);
    for (size_t j = 0; j < A0->rows.length; j++) x[j] += dx[j];
    *lanes(b->sums.x_squared) = sum_of_squares(A0->rows.length, x);
}

#endif
