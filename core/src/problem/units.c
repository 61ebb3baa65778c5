/* Every term has a depth: its value at a point, plus what each variable alone could take off it.
 * For a ball that is about the squared radius. A term gives each of its variables the length over
 * which that variable changes it by its depth. The least such length is the unit, so that a slack
 * constraint sets none. In this file a length that is not yet known is infinite. */
#include "problem/units.h"

#include <stdatomic.h>

/* A plane may pass close to the origin by chance, as x ≥ 10⁻¹² does. So the length from a curved
 * term counts instead, if it is up to this many times longer. */
static const double CURVED_PREFERENCE = 0x1p20;

/* This describes one term at a point. `slope` and `curvature` have an entry for each variable. */
typedef struct {
    double *slope, *curvature; /* These are |∂q/∂xⱼ| and |Aⱼⱼ|. */
    double value; /* This is |q|, or 0 for the objective, to which any constant could be added. */
    double *work; /* This has room for one vector. */
} term_view;

enum { VIEW_VECTORS = 3 };

static term_view view_in(space s, double *memory) {
    return (term_view){memory, memory + s.length, 0, memory + 2 * s.length};
}

/* Describes term i at x. A NULL x is the origin, where no product is needed. */
static void view_term(const cadmm_problem *problem, size_t i, const double *x, term_view *view) {
    const term *q = term_at(problem, i);
    space s = q->s;
    double value = x ? term_linearise(q, x, view->work) : q->c;
    const double *gradient = x ? view->work : q->b;
    view->value = i < problem->count ? fabs(value) : 0;
    for (size_t j = 0; j < s.n; j++) {
        view->slope[j] = gradient ? 2 * sqrt(squared(entry(s.parts, gradient, s.n, j))) : 0;
        view->curvature[j] = q->a ? fabs(q->weight) * squared(entry(s.parts, q->a, s.n, j)) : 0;
    }
    for (size_t k = 0; k < q->count; k++)
        view->curvature[term_variable(q, k)] = fabs(q->A[k * q->count + k]);
}

/* Returns the term's value plus what each variable alone can take off it, without moving further
 * than its known length. */
static double depth_of(size_t n, const term_view *view, const double *known) {
    double depth = view->value;
    for (size_t j = 0; j < n; j++) {
        if (view->slope[j] == 0) continue;
        double distance = smaller(view->slope[j] / (4 * view->curvature[j]), known[j]);
        if (isfinite(distance)) depth += view->slope[j] * distance;
    }
    return depth;
}

static double length_for(const term_view *view, size_t j, double depth) {
    return smaller(sqrt(depth / view->curvature[j]), depth / view->slope[j]);
}

/* Cuts the lengths down to those that the terms give at the origin. One with no depth gives none.
 */
static void shorten(const cadmm_problem *problem, bool curved_only, const double *known,
                    term_view *view, double *lengths) {
    for (size_t i = 0; i <= problem->count; i++) {
        if (curved_only && term_at(problem, i)->frobenius == 0) continue;
        view_term(problem, i, NULL, view);
        double depth = depth_of(problem->s.n, view, known);
        for (size_t j = 0; depth > 0 && j < problem->s.n; j++)
            if (view->curvature[j] > 0 || !curved_only)
                lengths[j] = smaller(length_for(view, j, depth), lengths[j]);
    }
}

/* Gives a unit to each variable of term i that has none, such that it changes the term as much as
 * the others do. Returns whether it gave any. */
static bool spread_through(const cadmm_problem *problem, size_t i, term_view *view, double *units) {
    size_t n = problem->s.n;
    view_term(problem, i, NULL, view);
    double *known = view->work, *products = known + problem->s.length, size = view->value;
    clear(problem->s.length, known);
    for (size_t j = 0; j < n; j++) known[j] = isfinite(units[j]) ? units[j] : 0;
    size += dot(n, view->slope, known);
    size += term_magnitudes(term_at(problem, i), known, products).quadratic;
    bool any_new = false;
    for (size_t j = 0; size > 0 && j < n; j++) {
        if (isfinite(units[j])) continue;
        view->slope[j] += 2 * products[j];
        units[j] = length_for(view, j, size);
        any_new |= isfinite(units[j]);
    }
    return any_new;
}

/* Passes units on from variable to variable through the terms that they share. The passes go
 * forwards and backwards in turn, so that a chain of constraints is done in two. The view's memory
 * must have room for one more vector. */
static void spread(const cadmm_problem *problem, term_view *view, double *units) {
    bool any_new = true;
    for (size_t pass = 0; any_new && !all_finite(problem->s.n, units); pass++) {
        any_new = false;
        for (size_t i = 0; i <= problem->count; i++)
            any_new |= spread_through(problem, pass % 2 ? problem->count - i : i, view, units);
    }
}

/* Gives each variable without a unit the magnitude of its entry, unless that is 0. */
static void take_from(space s, const double *point, double *units) {
    for (size_t j = 0; point && j < s.n; j++) {
        double size = sqrt(squared(entry(s.parts, point, s.n, j)));
        if (isinf(units[j]) && size > 0) units[j] = size;
    }
}

static void fill(size_t count, double value, double *x) {
    for (size_t j = 0; j < count; j++) x[j] = value;
}

/* Returns the distance between a variable's limits, or between whole numbers. */
static double width_of(const box *bounds, size_t j) {
    if (!bounds->lower) return INFINITY;
    double width = bounds->integer[j] ? 1 : bounds->upper[j] - bounds->lower[j];
    return width > 0 ? width : INFINITY;
}

/* `work` has room for a view and two vectors. */
static void find_units(const cadmm_problem *problem, double *units, double *work) {
    space s = problem->s;
    term_view view = view_in(s, work);
    double *unknown = work + VIEW_VECTORS * s.length, *least = unknown + s.length;
    fill(s.n, INFINITY, unknown);
    for (size_t j = 0; j < s.n; j++) units[j] = least[j] = width_of(&problem->bounds, j);
    shorten(problem, false, unknown, &view, least);

    double *curved = unknown;
    shorten(problem, true, least, &view, curved);
    for (size_t j = 0; j < s.n; j++) {
        double preferred = smaller(curved[j], CURVED_PREFERENCE * least[j]);
        units[j] = smaller(isfinite(curved[j]) ? preferred : least[j], units[j]);
    }
    spread(problem, &view, units);
    take_from(s, problem->bounds.lower, units);
    take_from(s, problem->bounds.upper, units);
    spread(problem, &view, units);
}

/* Finds the units once for each problem. Threads may race here: they compute the same bits, and the
 * first one wins. */
static const double *cached_units(const cadmm_problem *problem, double *work) {
    double *known = atomic_load(&((cadmm_problem *)problem)->units);
    double *made = known ? NULL : new_doubles(problem->s.n);
    if (!made) return known;
    find_units(problem, made, work);
    if (atomic_compare_exchange_strong(&((cadmm_problem *)problem)->units, &known, made))
        return made;
    free(made);
    return known;
}

cadmm_error problem_units(const cadmm_problem *problem, const double *point, double *units) {
    space s = problem->s;
    double *work = new_doubles((VIEW_VECTORS + 2) * s.length);
    const double *known = work ? cached_units(problem, work) : NULL;
    if (known) {
        term_view view = view_in(s, work);
        copy(s.n, known, units);
        take_from(s, point, units);
        if (!all_finite(s.n, known)) spread(problem, &view, units);
        for (size_t j = 0; j < s.length; j++)
            units[j] = isnormal(units[j % s.n]) ? units[j % s.n] : 1;
    }
    free(work);
    return known ? CADMM_OK : CADMM_ERROR_MEMORY;
}

/* Finds how far each variable may move when the term's depth is measured. One that enters linearly
 * could go on for ever, and its unit depends on the origin, so it gets its radius in other terms,
 * if any. One that forms a saddle with another goes no further than it takes to cancel the other's
 * slope. */
static void find_reaches(const term *q, const term_view *view, const double *units,
                         const double *radii, double *reach) {
    for (size_t j = 0; j < q->s.n; j++) reach[j] = view->curvature[j] > 0 ? units[j] : radii[j];
    for (size_t column = 0; column < q->count; column++) {
        size_t j = term_variable(q, column);
        /* This is (2d)², where d is the shortest move of xⱼ that cancels such a slope. */
        double least_square = INFINITY;
        for (size_t row = 0; row < q->count; row++) {
            size_t l = term_variable(q, row);
            double product =
                squared(entry(q->s.parts, q->A, q->count * q->count, column * q->count + row));
            double square = view->slope[l] * view->slope[l] / product;
            bool is_saddle =
                view->slope[l] != 0 && product > view->curvature[j] * view->curvature[l];
            least_square = smaller(is_saddle ? square : INFINITY, least_square);
        }
        if (least_square < INFINITY)
            reach[j] = smaller(sqrt(least_square) / 2, reach[j] > 0 ? reach[j] : units[j]);
    }
}

/* Returns the width_of a variable, or if that is infinite, x's distance to its one limit if that is
 * slack. */
static double room_within(const box *bounds, size_t j, double x, const double *multipliers) {
    double width = width_of(bounds, j);
    if (isfinite(width) || !bounds->lower || multipliers[j] != 0) return width;
    return fabs(smaller(x - bounds->lower[j], bounds->upper[j] - x));
}

/* Returns whether term i gives a local length. A curved one does. A plane has no radius, and x's
 * distance from an active one tends to 0, so only a slack plane does. */
static bool has_length(const cadmm_problem *problem, size_t i, const double *multipliers) {
    if (term_at(problem, i)->frobenius > 0) return true;
    return i < problem->count && multipliers[i] == 0 &&
           problem->constraints[i].sense != CADMM_EQUAL;
}

/* Cuts the lengths down to those that the terms give at x. Until the radii are known, only curved
 * variables get one. */
static void shorten_at(const standpoint *at, const double *units, const double *radii,
                       bool curved_only, term_view *view, double *lengths) {
    const cadmm_problem *problem = at->problem;
    size_t n = problem->s.n;
    for (size_t i = 0; i < problem->count + at->with_objective; i++) {
        if (!has_length(problem, i, at->multipliers)) continue;
        view_term(problem, i, at->x, view);
        find_reaches(term_at(problem, i), view, units, radii, view->work);
        double depth = depth_of(n, view, view->work);
        for (size_t j = 0; j < n; j++)
            if (view->curvature[j] > 0 || (view->slope[j] > 0 && !curved_only))
                lengths[j] = smaller(length_for(view, j, depth), lengths[j]);
    }
    for (size_t j = 0; j < n; j++)
        lengths[j] = isfinite(lengths[j]) ? smaller(lengths[j], units[j]) : 0;
}

cadmm_error local_lengths(const standpoint *at, const double *units, double *lengths) {
    space s = at->problem->s;
    double *work = new_doubles((VIEW_VECTORS + 1) * s.length);
    if (!work) return CADMM_ERROR_MEMORY;
    term_view view = view_in(s, work);
    double *radii = work + VIEW_VECTORS * s.length;
    clear(s.n, lengths);
    fill(s.n, INFINITY, radii);
    shorten_at(at, units, lengths, true, &view, radii);
    for (size_t j = 0; j < s.n; j++)
        lengths[j] = room_within(&at->problem->bounds, j, at->x[j], at->bound_multipliers);
    shorten_at(at, units, radii, false, &view, lengths);
    for (size_t j = s.n; j < s.length; j++) lengths[j] = lengths[j - s.n];
    free(work);
    return CADMM_OK;
}
