#include "engine/reduced.h"

#include "projection/projection.h"

/* A combination of more terms than this goes one constraint at a time. */
enum { MOST_TERMS_AT_ONCE = 16 };

static bool is_one_reduced_copy(vectors v) {
    return v.layout != PLAIN && v.layout != PACKED;
}

static const double *block_of(engine *e, vectors v) {
    return v.layout == PACKED ? block_in(e, v) : spans_block_of(&e->spans, v.at);
}

/* ---- Linear combinations ------------------------------------------------------------------- */

static bool can_combine_at_once(vectors y, const multiple *terms, size_t count) {
    size_t packed = 0, singles = 0;
    for (size_t t = 0; t < count; t++) {
        packed += terms[t].of.layout == PACKED;
        singles += is_single(terms[t].of);
    }
    return y.layout == PACKED && packed + singles == count && singles <= REMEMBERED_BLOCKS &&
           count <= MOST_TERMS_AT_ONCE;
}

static void combine_at_once(engine *e, vectors y, const multiple *terms, size_t count) {
    multiple blocks[MOST_TERMS_AT_ONCE];
    for (size_t t = 0; t < count; t++)
        blocks[t] = (multiple){terms[t].factor, {(double *)block_of(e, terms[t].of), 1, PLAIN}};
    vectors whole = {y.at, e->spans.whole_count, PLAIN}, block = {block_in(e, y), 1, PLAIN};
    e->kernels->linear_combination(e->s.length, whole, terms, count);
    e->kernels->linear_combination(e->spans.length, block, blocks, count);
}

/* Forms a combination in which y and every term are reduced copies for the same constraint. */
static void combine_in_span(const spans *all, vectors y, const multiple *terms, size_t count) {
    for (size_t part = 0; part < all->s.parts; part++)
        for (size_t j = 0; j < all->of[y.layout - 1].rank; j++) {
            double sum = 0;
            size_t at = part * all->plane + j;
            for (size_t t = 0; t < count; t++) sum += terms[t].factor * terms[t].of.at[at];
            y.at[at] = sum;
        }
}

/* Adds factor·v to `sum`, where v is one whole or reduced vector. */
static void add_vector(const engine *e, double factor, vectors v, double *sum) {
    if (is_one_reduced_copy(v))
        span_add(&e->spans, v.layout - 1, factor, v.at, sum);
    else
        add_multiple(e->s.length, factor, v.at, sum);
}

/* Forms vector i of a combination in the whole space. Beside a reduced copy, x stands for the part
 * of it that the same constraint sees, unless it is x that is being updated. */
static void combine_member(engine *e, vectors all, size_t i, const multiple *terms, size_t count) {
    const state *s = &e->s;
    const spans *layout = &e->spans;
    vectors y = member(s, all, i);
    vectors seen = {layout->work + 2 * s->length, 1, PLAIN};
    if (s->m > 1 && all.count == s->m) seen.layout = member(s, s->z, i).layout;
    for (size_t t = 0; t < count && seen.layout == PLAIN; t++)
        seen.layout = member(s, terms[t].of, i).layout;

    double *sum = layout->work;
    clear(s->length, sum);
    for (size_t t = 0; t < count; t++) {
        vectors v = member(s, terms[t].of, i);
        bool is_x = v.at == s->x.at || v.at == s->previous_x.at;
        if (is_x && v.at != y.at && seen.layout != PLAIN) {
            span_coordinates(layout, seen.layout - 1, v.at, seen.at);
            v = seen;
        }
        add_vector(e, terms[t].factor, v, sum);
    }
    if (is_one_reduced_copy(y))
        span_coordinates(layout, y.layout - 1, sum, y.at);
    else
        copy(s->length, sum, y.at);
}

void reduced_combination(engine *e, vectors y, const multiple *terms, size_t count) {
    size_t alike = 0;
    for (size_t t = 0; t < count; t++) alike += terms[t].of.layout == y.layout;
    if (can_combine_at_once(y, terms, count))
        combine_at_once(e, y, terms, count);
    else if (alike == count && is_single(y))
        e->kernels->linear_combination(e->s.length, y, terms, count);
    else if (alike == count && is_one_reduced_copy(y))
        combine_in_span(&e->spans, y, terms, count);
    else
        for (size_t i = 0; i < y.count; i++) combine_member(e, y, i, terms, count);
}

/* ---- Sums ---------------------------------------------------------------------------------- */

static double product_of_two(const engine *e, vectors a, vectors b) {
    const spans *all = &e->spans;
    if (a.layout == b.layout && is_one_reduced_copy(a)) {
        double sum = 0;
        for (size_t at = 0; at < all->length; at += all->plane)
            sum += dot(all->of[a.layout - 1].rank, a.at + at, b.at + at);
        return sum;
    }
    double *left = all->work, *right = left + e->s.length;
    clear(2 * e->s.length, left);
    add_vector(e, 1, a, left);
    add_vector(e, 1, b, right);
    return dot(e->s.length, left, right);
}

double reduced_inner_product(engine *e, vectors a, vectors b) {
    const state *s = &e->s;
    if (is_single(a) && is_single(b)) return e->kernels->inner_product(s->length, a, b, 1);
    if ((a.layout == PACKED || is_single(a)) && (b.layout == PACKED || is_single(b))) {
        vectors left = {(double *)block_of(e, a), 1, PLAIN};
        vectors right = {(double *)block_of(e, b), 1, PLAIN};
        return e->kernels->inner_product(s->length, a, b, e->spans.whole_count) +
               e->kernels->inner_product(e->spans.length, left, right, 1);
    }
    double sum = 0;
    for (size_t i = 0; i < a.count || i < b.count; i++)
        sum += product_of_two(e, member(s, a, i), member(s, b, i));
    return sum;
}

void reduced_add_up(engine *e, vectors z, vectors u, iterate_sums *sums) {
    const spans *all = &e->spans;
    const double *zs = block_of(e, z), *us = block_of(e, u), *last_u = block_in(e, e->previous_u);
    const double *x = block_of(e, e->s.x), *last_x = block_of(e, e->s.previous_x);
    iterate_sums added = *sums;
    for (size_t j = 0; j < all->count;) {
        size_t i = all->owner[j];
        double rr = 0, uu = 0, now = 0, old_u = 0, old_x = 0, rho = e->rho[i];
        for (; j < all->count && all->owner[j] == i; j++)
            for (size_t at = j; at < all->length; at += all->plane) {
                double r = zs[at] - x[at], last_r = zs[at] - last_x[at];
                rr += r * r;
                uu += us[at] * us[at];
                now += r * (r + 2 * us[at]);
                old_u += r * (r + 2 * last_u[at]);
                old_x += last_r * (last_r + 2 * last_u[at]);
            }
        added.penalty += rho * now;
        added.penalty_before_u += rho * old_u;
        added.penalty_before_x += rho * old_x;
        add_norms(&added, rho, rr, uu);
    }
    *sums = added;
}

void reduced_add_weighted(engine *e, double factor, vectors w, const double *origin, double *sum) {
    spans *all = &e->spans;
    const double *from = block_of(e, w), *offset = origin ? spans_block_of(all, origin) : NULL;
    double *weighted = all->work + 2 * e->s.length;
    for (size_t first = 0; first < all->length; first += all->plane)
        for (size_t j = 0; j < all->count; j++)
            weighted[first + j] = factor * e->rho[all->owner[j]] *
                                  (from[first + j] - (offset ? offset[first + j] : 0));
    spans_add_block(all, weighted, sum);
}

/* ---- Projections --------------------------------------------------------------------------- */

/* Projects onto a constraint λ|t|² − 2 Re(β̄t) ≤ c in one coordinate t. Its boundary is a circle or
 * a line, whose nearest point lies along λt − β. Returns false if that is 0, or the closed form
 * does not apply. */
static bool project_rank_one(const spans *all, const span *it, const double *v, double *step,
                             projection_state *made) {
    if (isnan(it->slope)) return false;
    scalar t = entry(all->s.parts, v, all->plane, 0);
    scalar g = {it->lambda * t.re - it->beta.re, it->lambda * t.im - it->beta.im};
    double excess = t.re * (g.re - it->beta.re) + t.im * (g.im - it->beta.im) - it->c, along = 0;
    made->active = it->equality ? excess != 0 : !(excess <= 0);
    made->mu = 0;
    if (made->active) {
        double slope = sqrt(squared(g)), distance = excess / (slope + it->slope);
        along = -distance / slope;
        if (!isfinite(along) || !isfinite(slope)) return false;
        made->mu = distance / it->slope;
    }
    step[0] = along * g.re;
    if (all->s.parts == 2) step[all->plane] = along * g.im;
    return true;
}

static void project_any_rank(const engine *e, size_t i, const double *v, double *step) {
    const spans *all = &e->spans;
    size_t rank = all->of[i].rank, plane = padded(rank);
    double *point = all->work;
    clear(plane * all->s.parts, point);
    for (size_t part = 0; part < all->s.parts; part++)
        copy(rank, v + part * all->plane, point + part * plane);
    e->kernels->project_in_span(e, i, point);
    for (size_t part = 0; part < all->s.parts; part++)
        copy(rank, point + part * plane, step + part * all->plane);
}

/* Projects onto the bounds. It writes z itself and not a step, so that a variable lands on its
 * limit exactly. */
static void project_limited(const engine *e, size_t i, const double *v, double *z, double *step) {
    const span *it = &e->spans.of[i];
    for (size_t j = 0; j < it->rank; j++) {
        size_t variable = spans_entry(&e->spans, it->first + j, 0).row;
        if (!project_variable(&e->problem->bounds, variable, v[j], &z[j]))
            e->constraints[i].error = CADMM_ERROR_EMPTY_SET;
        step[j] = z[j] - v[j];
    }
    e->constraints[i].active = true;
}

void reduced_project(engine *e, size_t first, size_t end) {
    const spans *all = &e->spans;
    const double *block = block_of(e, e->to_project);
    for (size_t i = first; i < end; i++) {
        const span *it = &all->of[i];
        if (it->whole) continue;
        const double *v = block + it->first;
        double *z = block_in(e, e->projections) + it->first;
        double *step = block_in(e, e->projection_steps) + it->first;
        if (i == e->problem->count) {
            project_limited(e, i, v, z, step);
            continue;
        }
        if (!project_rank_one(all, it, v, step, &e->constraints[i]))
            project_any_rank(e, i, v, step);
        for (size_t at = 0; at < all->length; at += all->plane)
            for (size_t j = at; j < at + it->rank; j++) z[j] = v[j] + step[j];
    }
}
