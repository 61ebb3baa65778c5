/* A small violation does not show that a feasible point is near. Brouwer's theorem does. Let r(t)
 * be the active constraints' values at x + Dt. If t ↦ t − r(t) maps the box |t| ≤ δ into itself, it
 * has a fixed point there, at which r = 0. The other constraints must hold on the whole box. */
#include "certificates/check.h"

#include "linalg/hermitian.h"

/* The box that should hold a feasible point is widened at most MAX_INFLATIONS times, each time to a
 * multiple of its image. */
enum { MAX_INFLATIONS = 4 };
static const double INFLATION = 1.25;

/* A dependent constraint gathers the round-off of several active ones, so it is allowed this many
 * times the usual. */
static const double DEPENDENT_ROUND_OFFS = 4;

static bool is_counted(const near_point *p, size_t i) {
    return !p->counted || (i < p->problem->count && p->counted[i]);
}

void near_point_evaluate(near_point *p) {
    size_t length = p->problem->s.length;
    for (size_t i = 0; i <= p->problem->count; i++) {
        if (!is_counted(p, i)) continue;
        const term *q = term_at(p->problem, i);
        if (p->rough) {
            p->values[i] = enclose_roughly(q, p->x, p->gradients + i * length, p->work);
            continue;
        }
        p->values[i] = enclose(enclose_value(q, p->x, p->sums));
        for (size_t j = 0; j < length; j++) {
            enclosure half = enclose(p->sums[j]);
            p->gradients[i * length + j] = (enclosure){2 * half.mid, 2 * half.radius};
        }
    }
}

/* This is a box of steps t with |t| ≤ delta, which move x by |Dt| ≤ reach, entry by entry. */
typedef struct {
    double *delta, *reach, *scratch, *slopes;
} region;

/* Bounds, over the box, how far qᵢ(x + Dt) − qᵢ(x) is from tₖ, or from 0 if D has no column k. */
static double variation(const near_point *p, const region *near, size_t i, size_t k) {
    if (p->rank == 0) return 0;
    size_t length = p->problem->s.length;
    const enclosure *gradient = p->gradients + i * length;
    const term *q = term_at(p->problem, i);
    double sum = p->rough ? q->frobenius * dot(length, near->reach, near->reach)
                          : term_magnitudes(q, near->reach, near->scratch).quadratic;
    for (size_t j = 0; j < length; j++) {
        near->scratch[j] = gradient[j].mid;
        sum += (gradient[j].radius + (double)length * DBL_EPSILON * fabs(gradient[j].mid)) *
               near->reach[j];
    }
    clear(p->rank, near->slopes);
    add_product(length, p->rank, p->D, true, near->scratch, near->slopes);
    for (size_t column = 0; column < p->rank; column++)
        sum += fabs(near->slopes[column] - (column == k)) * near->delta[column];
    return ROUND_UP * sum;
}

/* Widens the box, from the size of the active constraints' values at x, until t ↦ t − r(t) takes it
 * into itself. Returns false if that does not happen. */
static bool find_box(const near_point *p, const region *near, double *image) {
    size_t length = p->problem->s.length;
    for (size_t k = 0; k < p->rank; k++) image[k] = magnitude(p->values[p->active[k]]);
    for (int count = 0; count < MAX_INFLATIONS; count++) {
        clear(length, near->reach);
        for (size_t k = 0; k < p->rank; k++) {
            if (image[k] == 0)
                near->delta[k] = 0;
            else
                near->delta[k] = INFLATION * image[k] + DBL_MIN / DBL_EPSILON;
            for (size_t j = 0; j < length; j++)
                near->reach[j] += ROUND_UP * fabs(p->D[k * length + j]) * near->delta[k];
        }
        bool holds = true;
        for (size_t k = 0; k < p->rank; k++) {
            size_t i = p->active[k];
            image[k] = ROUND_UP * (magnitude(p->values[i]) + variation(p, near, i, k));
            holds &= image[k] <= near->delta[k];
        }
        if (holds) return true;
    }
    return false;
}

static bool is_active(const near_point *p, size_t i) {
    for (size_t k = 0; k < p->rank; k++)
        if (p->active[k] == i) return true;
    return false;
}

/* Writes the part of x that the active constraints and the limits fix. The rest of x depends on
 * where the run started. */
static void find_fixed_part(const near_point *p, double *fixed) {
    size_t length = p->problem->s.length;
    for (size_t j = 0; j < length; j++) {
        range r = range_of(p->problem, j);
        bool held = is_integer(p->problem, j) || p->x[j] == r.lower || p->x[j] == r.upper;
        fixed[j] = held ? p->x[j] : 0;
    }
    for (size_t k = 0; k < p->rank; k++) {
        const enclosure *gradient = p->gradients + p->active[k] * length;
        double along = 0;
        for (size_t j = 0; j < length; j++) along += gradient[j].mid * p->x[j];
        add_multiple(length, along, p->D + k * length, fixed);
    }
}

/* Where constraints are dependent, as at a degenerate vertex, only luck makes them all hold. So one
 * may be off by the round-off in `fixed`, which is 0 for an exact proof. */
static bool holds_on_box(const near_point *p, const region *near, size_t i, const double *fixed) {
    space s = p->problem->s;
    enclosure value = p->values[i];
    value.radius = ROUND_UP * (value.radius + variation(p, near, i, p->rank));
    double allowed = 0;
    for (size_t j = 0; j < s.length; j++)
        allowed += DEPENDENT_ROUND_OFFS * round_off(s) * fabs(p->gradients[i * s.length + j].mid) *
                   fmin(fabs(fixed[j]), fabs(p->x[j]));
    bool equality = p->problem->constraints[i].sense == CADMM_EQUAL;
    return (equality ? magnitude(value) : upper_end(value)) <= allowed && isfinite(allowed);
}

static bool within_limits(const cadmm_problem *problem, size_t j, double x, double reach) {
    range r = range_of(problem, j);
    if (is_integer(problem, j) && (x != round(x) || reach != 0)) return false;
    return x - r.lower >= ROUND_UP * reach && r.upper - x >= ROUND_UP * reach;
}

double check_point(const near_point *p, rigour wanted, bool *failed) {
    const cadmm_problem *problem = p->problem;
    size_t length = problem->s.length, count = problem->count;
    region near = {p->work, p->work + length, p->work + 2 * length, p->work + 4 * length};
    memset(failed, 0, (count + length) * sizeof *failed);
    if (!find_box(p, &near, p->work + 3 * length)) return NAN;

    double *fixed = p->work + 3 * length;
    clear(length, fixed);
    if (wanted == INEXACT) find_fixed_part(p, fixed);
    bool holds = true;
    for (size_t i = 0; i < count; i++) {
        failed[i] = is_counted(p, i) && !is_active(p, i) && !holds_on_box(p, &near, i, fixed);
        holds &= !failed[i];
    }
    for (size_t j = 0; j < length; j++) {
        failed[count + j] = !within_limits(problem, j, p->x[j], near.reach[j]);
        holds &= !failed[count + j];
    }
    if (!holds) return NAN;
    if (!is_counted(p, count)) return INFINITY;
    enclosure f = p->values[count];
    return upper_end(
        (enclosure){f.mid, ROUND_UP * (f.radius + variation(p, &near, count, p->rank))});
}
