/* Computes linear combinations of the iterates, and sums over them. */
#ifndef ENGINE_SUMS_H
#define ENGINE_SUMS_H

#include "engine/chunks.h"

enum { UNROLLED_TERMS = 4 };

/* `count` is a constant at every call, so that the terms stay in registers. */
INLINE void combine_few(size_t length, vectors y, const multiple *terms, size_t count) {
    const double *from[UNROLLED_TERMS];
    chunk factor[UNROLLED_TERMS];
    size_t next[UNROLLED_TERMS];
    for (size_t t = 0; t < count; t++) {
        from[t] = terms[t].of.at;
        factor[t] = splat(terms[t].factor);
        next[t] = spacing(length, terms[t].of);
    }
    for (double *to = y.at; to < y.at + y.count * length; to += length) {
        for (size_t j = 0; j < length; j += CHUNK) {
            chunk sum = factor[0] * AT(from[0], j);
            for (size_t t = 1; t < count; t++) sum = chunk_fmadd(factor[t], AT(from[t], j), sum);
            AT(to, j) = sum;
        }
        for (size_t t = 0; t < count; t++) from[t] += next[t];
    }
}

KERNEL void combine_many(size_t length, vectors y, const multiple *terms, size_t count) {
    for (size_t i = 0; i < y.count; i++)
        for (size_t j = 0; j < length; j += CHUNK) {
            chunk sum = splat(0);
            for (size_t t = 0; t < count; t++) {
                const double *from = terms[t].of.at + i * spacing(length, terms[t].of);
                sum = chunk_fmadd(splat(terms[t].factor), AT(from, j), sum);
            }
            AT(y.at, i * length + j) = sum;
        }
}

KERNEL void combine_kernel(size_t length, vectors y, const multiple *terms, size_t count) {
    if (count == 1)
        combine_few(length, y, terms, 1);
    else if (count == 2)
        combine_few(length, y, terms, 2);
    else if (count == 3)
        combine_few(length, y, terms, 3);
    else if (count == 4)
        combine_few(length, y, terms, 4);
    else
        combine_many(length, y, terms, count);
}

KERNEL void scale_each_kernel(const engine *e, vectors y, const double *factors) {
    size_t length = e->s.length;
    for (size_t slot = 0; slot < e->spans.whole_count; slot++) {
        chunk factor = splat(factors[e->spans.whole[slot]]);
        double *at = y.at + slot * length;
        for (size_t j = 0; j < length; j += CHUNK) AT(at, j) *= factor;
    }
}

KERNEL double inner_product_kernel(size_t length, vectors a, vectors b, size_t count) {
    chunk sum = splat(0);
    for (size_t i = 0; i < count; i++) {
        const double *left = a.at + i * spacing(length, a), *right = b.at + i * spacing(length, b);
        chunk one = splat(0);
        for (size_t j = 0; j < length; j += CHUNK)
            one = chunk_fmadd(AT(left, j), AT(right, j), one);
        sum += one;
    }
    return total(sum);
}

KERNEL void weighted_offsets(const engine *e, vectors w, double *sum) {
    const double *x = e->s.x.at;
    size_t length = e->s.length, next = spacing(length, w);
    if (e->spans.whole_count == 0) clear(length, sum);
    for (size_t slot = 0; slot < e->spans.whole_count; slot++) {
        chunk weight = splat(e->rho[e->spans.whole[slot]]);
        for (size_t j = 0; j < length; j += CHUNK)
            AT(sum, j) = chunk_fmadd(weight, AT(w.at, slot * next + j) - AT(x, j),
                                     slot ? AT(sum, j) : splat(0));
    }
}

/* Returns sum + ‖r + u‖² − ‖u‖². */
INLINE chunk add_penalty(chunk r, chunk u, chunk sum) {
    return chunk_fmadd(r, chunk_fmadd(splat(2), u, r), sum);
}

KERNEL void add_up_kernel(const engine *e, vectors z, vectors u, iterate_sums *out) {
    const state *s = &e->s;
    const double *x = s->x.at, *last_x = s->previous_x.at;
    iterate_sums sums = {0};
    chunk penalty = splat(0), before_u = splat(0), before_x = splat(0);
    for (size_t slot = 0; slot < e->spans.whole_count; slot++) {
        const double *zi = z.at + slot * spacing(s->length, z);
        const double *ui = u.at + slot * spacing(s->length, u);
        const double *last_u = e->previous_u.at + slot * s->length;
        chunk rr = splat(0), uu = splat(0), now = splat(0), old_u = splat(0), old_x = splat(0);
        for (size_t j = 0; j < s->length; j += CHUNK) {
            chunk r = AT(zi, j) - AT(x, j);
            rr = chunk_fmadd(r, r, rr);
            uu = chunk_fmadd(AT(ui, j), AT(ui, j), uu);
            now = add_penalty(r, AT(ui, j), now);
            old_u = add_penalty(r, AT(last_u, j), old_u);
            old_x = add_penalty(AT(zi, j) - AT(last_x, j), AT(last_u, j), old_x);
        }
        double rho = e->rho[e->spans.whole[slot]];
        penalty = chunk_fmadd(splat(rho), now, penalty);
        before_u = chunk_fmadd(splat(rho), old_u, before_u);
        before_x = chunk_fmadd(splat(rho), old_x, before_x);
        add_norms(&sums, rho, total(rr), total(uu));
    }
    chunk xx = splat(0), dd = splat(0);
    for (size_t j = 0; j < s->length; j += CHUNK) {
        chunk dx = AT(x, j) - AT(last_x, j);
        xx = chunk_fmadd(AT(x, j), AT(x, j), xx);
        dd = chunk_fmadd(dx, dx, dd);
    }
    sums.penalty = total(penalty);
    sums.penalty_before_u = total(before_u);
    sums.penalty_before_x = total(before_x);
    sums.x_squared = total(xx);
    sums.dx_squared = total(dd);
    *out = sums;
}

#endif
