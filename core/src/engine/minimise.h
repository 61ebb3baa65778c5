/* Without reduced copies, the x-update with the proximal weight τ is this step:  Δx = (A₀ + (Σρᵢ +
 * τ)I)⁻¹ (Σρᵢ(wᵢ − x) − (A₀x − b₀)).
 *
 * In A₀'s eigenbasis the inverse is diagonal, so a change of ρ costs nothing, and f is a sum. */
#ifndef ENGINE_MINIMISE_H
#define ENGINE_MINIMISE_H

#include "engine/products.h"
#include "engine/sums.h"

/* y is x in A₀'s eigenbasis. The two take the same steps but round differently, so now and then y
 * is computed afresh. */
enum { STEPS_BETWEEN_REFRESHES = 16 };

KERNEL void evaluate_objective(engine *e) {
    const eigendecomposition *A0 = e->problem->spectrum;
    chunk quadratic = splat(0), size = splat(0), linear = splat(0);
    for (size_t part = 0; part < A0->rows.parts; part++)
        for (size_t j = 0; j < A0->rows.n; j += CHUNK) {
            diagonal_term d = diagonal_at(A0, part, j);
            chunk y = AT(e->y.at, part * e->plane + j), yAy = d.lambda * y * y;
            quadratic += yAy;
            size += (chunk)((chunk_mask)yAy & INT64_MAX);
            linear = chunk_fmadd(d.beta, y, linear);
        }
    e->objective = total(quadratic) - 2 * total(linear);
    e->objective_size = total(size) + 2 * fabs(total(linear));
}

INLINE void transform_x(engine *e) {
    const eigendecomposition *A0 = e->problem->spectrum;
    adjoint_times(A0->Q, A0->rows, A0->rows.n, e->s.x.at, e->y.at);
    copy(e->s.length, e->s.x.at, e->known_x.at);
    e->steps_in_y = 0;
}

/* Returns whether x is where the last x-update left it, since a method may also move x by
 * itself. */
INLINE bool x_is_known(const engine *e) {
    return memcmp(e->s.x.at, e->known_x.at, e->s.length * sizeof(double)) == 0;
}

KERNEL void follow_x(engine *e) {
    if (x_is_known(e)) return;
    transform_x(e);
    evaluate_objective(e);
}

KERNEL void minimise_kernel(engine *e, vectors w, x_update changes) {
    const eigendecomposition *A0 = e->problem->spectrum;
    double *x = e->s.x.at, *dx = e->work.at, *dy = dx + e->s.length;
    double shift = e->rho_sum + changes.proximal;
    if (++e->steps_in_y >= STEPS_BETWEEN_REFRESHES || !x_is_known(e)) transform_x(e);
    weighted_offsets(e, w, dx);
    adjoint_times(A0->Q, A0->rows, A0->rows.n, dx, dy);
    for (size_t part = 0; part < A0->rows.parts; part++)
        for (size_t j = 0; j < A0->rows.n; j += CHUNK) {
            size_t at = part * e->plane + j;
            diagonal_term d =
                changes.without_objective ? (diagonal_term){{0}, {0}} : diagonal_at(A0, part, j);
            chunk descent = AT(dy, at) + chunk_fmadd(-d.lambda, AT(e->y.at, at), d.beta);
            AT(e->y.at, at) += AT(dy, at) = descent / (d.lambda + shift);
        }
    times(A0->Q, A0->rows, A0->rows.n, dy, dx);
    for (size_t j = 0; j < e->s.length; j += CHUNK) AT(e->known_x.at, j) = AT(x, j) += AT(dx, j);
    evaluate_objective(e);
}

KERNEL double gradient_kernel(engine *e, double *gradient) {
    const eigendecomposition *A0 = e->problem->spectrum;
    double *in_eigenbasis = e->work.at + e->s.length;
    chunk Ax_squared = splat(0);
    clear(e->s.length, in_eigenbasis);
    for (size_t part = 0; part < A0->rows.parts; part++)
        for (size_t j = 0; j < A0->rows.n; j += CHUNK) {
            diagonal_term d = diagonal_at(A0, part, j);
            chunk Ay = d.lambda * AT(e->y.at, part * e->plane + j);
            Ax_squared = chunk_fmadd(Ay, Ay, Ax_squared);
            AT(in_eigenbasis, part * e->plane + j) = Ay - d.beta;
        }
    times(A0->Q, A0->rows, A0->rows.n, in_eigenbasis, gradient);
    return total(Ax_squared);
}

#endif
