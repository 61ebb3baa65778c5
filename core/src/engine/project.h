/* Projects onto one constraint at a time, with several of its coordinates in each register. */
#ifndef ENGINE_PROJECT_H
#define ENGINE_PROJECT_H

#include "engine/products.h"
#include "projection/clearance.h"
#include "projection/halley.h"
#include "projection/projection.h"

#include <stdatomic.h>

typedef struct {
    /* This holds a vector's entries for the variables that the constraint involves. */
    double *local;
    /* In the constraint's eigenbasis, t is the point and g is half the gradient there, with wⱼ =
     * |gⱼ|². The projection's step later overwrites g. */
    double *t, *g, *w;
    double *unpadded; /* This has room for two vectors, for projection.c. */
} workspace;

INLINE workspace workspace_of(const engine *e, size_t thread) {
    size_t length = e->s.length;
    double *at = e->work.at + thread * WORKSPACE_VECTORS * length;
    return (workspace){at, at + length, at + 2 * length, at + 3 * length, at + 4 * length};
}

INLINE secular_sums sum_secular_terms(const eigendecomposition *eigen, const double *w, double mu) {
    chunk value = splat(0), slope = splat(0), curvature = splat(0);
    for (size_t j = 0; j < eigen->coordinates.n; j += CHUNK) {
        chunk lambda = load(eigen->lambda + j, before(j, eigen->coordinates.n));
        chunk divisor = chunk_fmadd(splat(mu), lambda, splat(1)), r = 1 / divisor;
        chunk wrr = AT(w, j) * (r * r), wrrr = wrr * r;
        value = chunk_fmadd(wrr, divisor + 1, value);
        slope += wrrr;
        curvature = chunk_fmadd(wrrr, lambda * r, curvature);
    }
    return (secular_sums){total(value), total(slope), total(curvature)};
}

INLINE double length_of(const double *v, size_t length) {
    chunk sum = splat(0);
    for (size_t j = 0; j < length; j += CHUNK) sum = chunk_fmadd(AT(v, j), AT(v, j), sum);
    return sqrt(total(sum));
}

/* Sets the workspace's t to the coordinates of v in the constraint's eigenbasis. */
INLINE void to_coordinates(const engine *e, const eigendecomposition *eigen, const double *v,
                           const workspace *ws) {
    size_t rows = padded(eigen->rows.n);
    for (size_t part = 0; eigen->support && part < eigen->rows.parts; part++)
        for (size_t row = 0; row < rows; row++)
            ws->local[part * rows + row] =
                row < eigen->rows.n ? v[part * e->plane + eigen->support[row]] : 0;
    adjoint_times(eigen->Q, eigen->rows, eigen->coordinates.n, eigen->support ? ws->local : v,
                  ws->t);
}

/* Sets the workspace's g and w from its point t, and returns the constraint's value there. */
INLINE double linearise(const eigendecomposition *eigen, const workspace *ws) {
    size_t plane = padded(eigen->coordinates.n);
    chunk excess = splat(0);
    for (size_t j = 0; j < eigen->coordinates.n; j += CHUNK) {
        chunk w = splat(0);
        for (size_t part = 0; part < eigen->rows.parts; part++) {
            diagonal_term d = diagonal_at(eigen, part, j);
            chunk t = AT(ws->t, part * plane + j);
            chunk g = AT(ws->g, part * plane + j) = chunk_fmadd(d.lambda, t, -d.beta);
            excess = chunk_fmadd(t, g - d.beta, excess);
            w = chunk_fmadd(g, g, w);
        }
        AT(ws->w, j) = w;
    }
    return total(excess) - eigen->c;
}

/* Converts the projection's step from the constraint's eigenbasis to the whole space. */
INLINE void from_coordinates(const engine *e, const eigendecomposition *eigen, const workspace *ws,
                             double *step) {
    times(eigen->Q, eigen->rows, eigen->coordinates.n, ws->g, eigen->support ? ws->local : step);
    /* The other entries of a constraint's step are never written, and stay zero. */
    for (size_t part = 0; eigen->support && part < eigen->rows.parts; part++)
        for (size_t row = 0; row < eigen->rows.n; row++)
            step[part * e->plane + eigen->support[row]] =
                ws->local[part * padded(eigen->rows.n) + row];
}

/* Overwrites the half gradient g with the step to the projection, and sets its multiplier. */
INLINE void solve_for_step(const eigendecomposition *eigen, bool equality, double excess,
                           const workspace *ws, projection_state *it) {
    space c = eigen->coordinates;
    double mu = guess_multiplier(it->mu, it->earlier_mu);
    it->earlier_mu = it->mu;
    if (find_multiplier(eigen, ws->w, excess, MASK(true), &mu)) {
        for (size_t j = 0; j < c.n; j += CHUNK) {
            chunk lambda = load(eigen->lambda + j, before(j, c.n));
            chunk shrink = -mu / chunk_fmadd(splat(mu), lambda, splat(1));
            for (size_t part = 0; part < c.parts; part++)
                AT(ws->g, part * padded(c.n) + j) *= shrink;
        }
    } else {
        double *t = ws->unpadded, *delta = t + c.length;
        unpad(c, ws->t, t);
        if (!project_coordinates(eigen, equality, t, delta, &mu)) it->error = CADMM_ERROR_EMPTY_SET;
        pad(c, delta, ws->g);
    }
    it->mu = mu;
}

/* Returns how far v may move and still satisfy a dense inequality, judged from A itself. While that
 * is positive, the constraint needs no eigendecomposition. */
KERNEL double clearance_undecomposed(const engine *e, const term *q, const double *v, double *Av) {
    adjoint_times(q->A, q->s, q->s.n, v, Av);
    chunk excess = splat(0), gradient_squared = splat(0);
    for (size_t part = 0; part < q->s.parts; part++)
        for (size_t j = 0; j < q->s.n; j += CHUNK) {
            chunk b = q->b ? load(q->b + part * q->s.n + j, before(j, q->s.n)) : splat(0);
            chunk gradient = AT(Av, part * e->plane + j) - b;
            excess = chunk_fmadd(AT(v, part * e->plane + j), gradient - b, excess);
            gradient_squared = chunk_fmadd(gradient, gradient, gradient_squared);
        }
    return clearance(q, q->frobenius, length_of(v, e->s.length), total(excess) - q->c,
                     total(gradient_squared));
}

/* Returns whether v had to move. Only then is the step written. */
KERNEL bool project_quadratic(const engine *e, size_t i, const double *v, const workspace *ws,
                              double *step) {
    const constraint *given = &e->problem->constraints[i];
    projection_state *it = &e->constraints[i];
    bool equality = given->sense == CADMM_EQUAL;
    const eigendecomposition *eigen = atomic_load(&e->problem->constraints[i].cached);
    if (!eigen) {
        if (given->q.count == given->q.s.n && !equality)
            it->clearance = clearance_undecomposed(e, &given->q, v, ws->t);
        if (it->clearance > 0) return false;
        it->error = problem_eigendecomposition(e->problem, i, &eigen);
        if (it->error) return false;
    }
    to_coordinates(e, eigen, v, ws);
    double excess = linearise(eigen, ws);
    if (equality ? excess == 0 : excess <= 0) {
        chunk gradient_squared = splat(0);
        for (size_t j = 0; j < eigen->coordinates.n; j += CHUNK) gradient_squared += AT(ws->w, j);
        it->clearance = clearance(&given->q, eigen->norm, length_of(v, e->s.length), excess,
                                  total(gradient_squared));
        it->mu = it->earlier_mu = 0;
        return false;
    }
    solve_for_step(eigen, equality, excess, ws, it);
    from_coordinates(e, eigen, ws, step);
    return true;
}

/* Projects v in place, so that a variable lands on its limit exactly. */
KERNEL void project_bounds(const engine *e, size_t i, double *v, double *step) {
    for (size_t j = 0; j < e->problem->s.n; j++) {
        double from = v[j];
        if (!project_variable(&e->problem->bounds, j, from, &v[j]))
            e->constraints[i].error = CADMM_ERROR_EMPTY_SET;
        step[j] = v[j] - from;
    }
    e->constraints[i].active = true;
}

KERNEL void project_kernel(void *context, size_t first, size_t end, size_t thread) {
    const engine *e = context;
    size_t length = e->s.length;
    workspace ws = workspace_of(e, thread);
    for (size_t slot = first; slot < end; slot++) {
        size_t i = e->spans.whole[slot];
        projection_state *it = &e->constraints[i];
        const double *v = e->to_project.at + slot * spacing(length, e->to_project);
        double *z = e->projections.at + slot * length;
        double *step = e->projection_steps.at + slot * length;
        chunk moved = splat(0);
        for (size_t j = 0; j < length; j += CHUNK) {
            chunk change = AT(v, j) - AT(z, j);
            moved = chunk_fmadd(change, change, moved);
            AT(z, j) = AT(v, j);
        }
        if (it->clearance > 0 && (it->clearance -= sqrt(total(moved))) > 0) continue;
        it->clearance = 0;
        if (i == e->problem->count)
            project_bounds(e, i, z, step);
        else if ((it->active = project_quadratic(e, i, v, &ws, step)))
            for (size_t j = 0; j < length; j += CHUNK) AT(z, j) += AT(step, j);
    }
}

KERNEL void project_in_span(const engine *e, size_t i, double *point) {
    const eigendecomposition *eigen = atomic_load(&e->problem->constraints[i].cached);
    bool equality = e->problem->constraints[i].sense == CADMM_EQUAL;
    projection_state *it = &e->constraints[i];
    size_t length = padded(eigen->coordinates.n) * eigen->coordinates.parts;
    workspace ws = workspace_of(e, 0);
    copy(length, point, ws.t);
    double excess = linearise(eigen, &ws);
    it->active = equality ? excess != 0 : !(excess <= 0);
    if (it->active) {
        solve_for_step(eigen, equality, excess, &ws, it);
        copy(length, ws.g, point);
    } else {
        it->mu = it->earlier_mu = 0;
        clear(length, point);
    }
}

#endif
