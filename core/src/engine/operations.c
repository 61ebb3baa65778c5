/* These are the operations that a method calls on its iterates. Each checks what it is given, and
 * hands the whole copies to the kernels and the reduced ones to reduced.c. */
#include "engine/operations.h"

#include "engine/reduced.h"

void report_defect(engine *e, const char *defect) {
    if (e->error) return;
    e->error = CADMM_ERROR_METHOD;
    e->defect = defect;
}

/* Returns whether `given` is `count` vectors or one. Anything else is a mistake in the method, and
 * ends the run. */
static bool fits(state *s, vectors given, size_t count, const char *defect) {
    const engine *e = engine_of(s);
    if (e->spans.any_reduced && given.layout == PLAIN && given.count > 1 &&
        lies_in_reduced_copies(e, given.at)) {
        report_defect(engine_of(s), "it rebuilt reduced copies from their .at; pass the vectors on "
                                    "as they are, or use copies = full");
        return false;
    }
    if (given.at && (given.count == count || given.count == 1)) return true;
    report_defect(engine_of(s), given.at ? defect
                                         : "it used vectors that have no memory: make them with "
                                           "new_vectors, in .allocate");
    return false;
}

bool is_a_constraint(state *s, size_t i) {
    if (i >= s->m) report_defect(engine_of(s), "it asked for a constraint i with i >= m");
    return i < s->m;
}

vectors member(const state *s, vectors all, size_t i) {
    if (all.layout != PACKED && all.count <= 1) return (vectors){all.at, 1, all.layout};
    engine *e = engine_of((state *)s);
    if (i >= all.count) {
        report_defect(e, "it asked member for a vector past the last one");
        i = 0;
    }
    if (all.layout == PLAIN) return (vectors){all.at + i * s->length, 1, PLAIN};
    const span *it = &e->spans.of[i];
    if (it->whole) return (vectors){all.at + it->first * s->length, 1, PLAIN};
    return (vectors){block_in(e, all) + it->first, 1, i + 1};
}

void linear_combination(state *s, vectors y, const multiple *terms, size_t count) {
    static const char defect[] =
        "it gave combine vectors that do not fit, such as m to add into one";
    engine *e = engine_of(s);
    for (size_t j = 0; j < count; j++)
        if (!fits(s, terms[j].of, y.count, defect)) return;
    if (!fits(s, y, y.count, defect)) return;
    if (e->spans.any_reduced)
        reduced_combination(e, y, terms, count);
    else
        e->kernels->linear_combination(s->length, y, terms, count);
}

double inner_product(state *s, vectors a, vectors b) {
    static const char defect[] = "it gave inner_product vectors that do not fit each other";
    engine *e = engine_of(s);
    size_t count = a.count > b.count ? a.count : b.count;
    if (!fits(s, a, count, defect) || !fits(s, b, count, defect)) return NAN;
    return e->spans.any_reduced ? reduced_inner_product(e, a, b)
                                : e->kernels->inner_product(s->length, a, b, count);
}

/* Returns whether an output is m vectors. Anything else ends the run. */
static bool are_m(state *s, vectors y, const char *defect) {
    bool one_copy = y.layout != PLAIN && y.layout != PACKED;
    if (y.count != s->m || one_copy) report_defect(engine_of(s), defect);
    return fits(s, y, s->m, defect) && y.count == s->m && !one_copy;
}

void scale_each(state *s, vectors y, const double *factors) {
    const engine *e = engine_of(s);
    const spans *all = &e->spans;
    if (!are_m(s, y, "it gave scale_each something other than m vectors")) return;
    if (y.layout == PLAIN && all->any_reduced) {
        for (size_t i = 0; i < s->m; i++) rescale(s->length, factors[i], y.at + i * s->length);
        return;
    }
    e->kernels->scale_each(e, y, factors);
    double *block = block_in(e, y);
    for (size_t first = 0; first < all->length; first += all->plane)
        for (size_t j = 0; j < all->count; j++) block[first + j] *= factors[all->owner[j]];
}

/* Returns the same vectors in a layout that the kernels take: that of the zᵢ, or a single one. */
static vectors in_engine_layout(engine *e, vectors given, size_t which) {
    if (!e->spans.any_reduced || given.layout == PACKED || is_single(given)) return given;
    combine(&e->s, e->converted[which], {1, given});
    return e->converted[which];
}

void add_up(engine *e, vectors z, vectors u, iterate_sums *sums) {
    e->kernels->add_up(e, z, u, sums);
    if (e->spans.any_reduced) reduced_add_up(e, z, u, sums);
}

double objective(state *s) {
    engine *e = engine_of(s);
    e->kernels->follow_x(e);
    return e->objective;
}

double penalty(state *s, vectors z, vectors u) {
    static const char defect[] = "it gave penalty something other than m vectors";
    engine *e = engine_of(s);
    if (!fits(s, z, s->m, defect) || !fits(s, u, s->m, defect)) return NAN;
    iterate_sums sums;
    add_up(e, in_engine_layout(e, z, 0), in_engine_layout(e, u, 1), &sums);
    return sums.penalty;
}

/* ---- The x-update -------------------------------------------------------------------------- */

bool prepare_x_update(engine *e, const double *rho, x_update changes) {
    if (e->spans.any_reduced) {
        cadmm_error error = x_system_factorise(&e->system, e->problem, &e->spans, rho, changes);
        if (error) e->error = error;
        return e->system.has_minimum;
    }
    double least = changes.without_objective ? 0 : e->problem->facts.lambda_min, sum = 0;
    for (size_t i = 0; rho != e->rho && i < e->s.m; i++) sum += rho[i];
    return least + ((rho == e->rho ? e->rho_sum : sum) + changes.proximal) > 0;
}

bool has_minimum(state *s, const double *rho) {
    engine *e = engine_of(s);
    double least = e->problem->facts.lambda_min;
    for (size_t slot = 0; slot < e->spans.whole_count; slot++) least += rho[e->spans.whole[slot]];
    return least > 0 || prepare_x_update(e, rho, (x_update){0});
}

/* Takes the step Δx = M⁻¹(ΣρᵢΠᵢ(wᵢ − x) − (A₀x − b₀)). Πᵢ keeps the part that constraint i sees,
 * and M is the matrix of x_system.h. */
static void minimise_on_reduced_copies(engine *e, vectors w, x_update changes) {
    state *s = &e->s;
    double *dx = member(s, e->work, 2).at, *gradient = member(s, e->work, 0).at;
    e->kernels->weighted_offsets(e, w, dx);
    reduced_add_weighted(e, 1, w, s->x.at, dx);
    if (!changes.without_objective) {
        e->kernels->follow_x(e);
        e->kernels->gradient(e, gradient);
        add_multiple(s->length, -1, gradient, dx);
    }
    x_system_solve(&e->system, e->problem->s, dx);
    add_multiple(s->length, 1, dx, s->x.at);
}

void minimise_x_with(state *s, vectors w, x_update changes) {
    engine *e = engine_of(s);
    if (!(changes.proximal >= 0 && isfinite(changes.proximal)))
        report_defect(e,
                      "it gave minimise_x_with a proximal weight that is negative or not finite");
    if (!fits(s, w, s->m, "it gave minimise_x something other than m vectors")) return;
    e->x_has_moved = true;
    if (!prepare_x_update(e, e->rho, changes))
        e->lacks_a_minimum = !e->error || e->error == CADMM_ERROR_EMPTY_SET;
    else if (e->spans.any_reduced)
        minimise_on_reduced_copies(e, in_engine_layout(e, w, 0), changes);
    else
        e->kernels->minimise_x(e, w, changes);
}

void minimise_x(state *s, vectors w) {
    minimise_x_with(s, w, (x_update){0});
}

/* ---- Projections --------------------------------------------------------------------------- */

static bool begin_projections(engine *e, vectors v, vectors z) {
    static const char defect[] = "it gave a projection something other than m vectors";
    state *s = &e->s;
    if (!fits(s, v, s->m, defect) || !are_m(s, z, defect)) return false;
    if (e->x_has_moved) e->l_after_x = objective(s) + penalty(s, s->z, s->u);
    e->x_has_moved = false;
    e->has_projected = true;
    e->to_project = in_engine_layout(e, v, 0);
    return true;
}

static void end_projections(engine *e, size_t first, size_t end) {
    for (size_t i = first; i < end && !e->error; i++) {
        e->unprojected -= !e->constraints[i].made;
        e->constraints[i].made = true;
        e->error = e->constraints[i].error;
        if (e->error) e->empty_constraint = i;
    }
}

void project_all(state *s, vectors v, vectors z) {
    engine *e = engine_of(s);
    if (!begin_projections(e, v, z)) return;
    for_ranges(s->settings->threads, e->spans.whole_count, s->length, e->kernels->project, e);
    if (e->spans.any_reduced) reduced_project(e, 0, s->m);
    if (z.layout == e->projections.layout)
        copy(copies_length(e), e->projections.at, z.at);
    else
        combine(s, z, {1, e->projections});
    end_projections(e, 0, s->m);
}

void project_one(state *s, size_t i, vectors v, vectors z) {
    engine *e = engine_of(s);
    if (!is_a_constraint(s, i) || !begin_projections(e, v, z)) return;
    const span *it = &e->spans.of[i];
    if (it->whole)
        e->kernels->project(e, it->first, it->first + 1, 0);
    else
        reduced_project(e, i, i + 1);
    combine(s, member(s, z, i), {1, member(s, e->projections, i)});
    end_projections(e, i, i + 1);
}
