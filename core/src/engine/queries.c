/* Answers a method's questions about the problem and the run. The curvatures and the objective's
 * scale do not depend on the origin, or on how a constraint is scaled. */
#include "engine/operations.h"
#include "projection/projection.h"

#include <stdatomic.h>

static double distance_from_bounds(const box *bounds, size_t n, const double *x) {
    double distance = 0;
    for (size_t j = 0; j < n; j++) {
        double nearest = 0;
        project_variable(bounds, j, x[j], &nearest);
        distance = larger(distance, fabs(nearest - x[j]));
    }
    return distance;
}

double constraint_value(state *s, size_t i, vectors point) {
    const engine *e = engine_of(s);
    const cadmm_problem *problem = e->problem;
    if (!is_a_constraint(s, i)) return NAN;
    vectors whole = member(s, e->work, 0);
    double *x = whole.at + s->length, *Ax = x + s->length;
    combine(s, whole, {1, member(s, point, i)});
    unpad(problem->s, whole.at, x);
    if (i == problem->count) return distance_from_bounds(&problem->bounds, problem->s.n, x);
    const constraint *it = &problem->constraints[i];
    return term_evaluate(&it->q, x, Ax).value / fabs(it->scale);
}

double constraint_violation(state *s, size_t i, vectors point) {
    const cadmm_problem *problem = engine_of(s)->problem;
    double value = constraint_value(s, i, point);
    bool equality = i < problem->count && problem->constraints[i].sense == CADMM_EQUAL;
    return equality ? fabs(value) : larger(0, value);
}

double random_uniform(state *s) {
    engine *e = engine_of(s);
    e->has_drawn = true;
    return stream_uniform(&e->random);
}

curvature_range constraint_curvature(state *s, size_t i) {
    const engine *e = engine_of(s);
    if (!is_a_constraint(s, i)) return (curvature_range){0};
    curvature_range c = {.active = e->constraints[i].active};
    double y = e->rho[i] * e->constraints[i].mu;
    /* An infinite multiplier belongs to a set without interior, which is flat. */
    if (!c.active || i == e->problem->count || !isfinite(y)) return c;
    const eigendecomposition *eigen = atomic_load(&e->problem->constraints[i].cached);
    c.lowest = -larger(0, larger(-y * eigen->lowest, -y * eigen->highest));
    c.highest = larger(0, larger(y * eigen->lowest, y * eigen->highest));
    return c;
}

/* Lengths are averaged geometrically, which a few very loose or very tight constraints hardly move.
 */
typedef struct {
    double log_sum, count;
} lengths;

static void add_length(lengths *all, double length) {
    if (!(length > 0 && isfinite(length))) return;
    all->log_sum += log(length);
    all->count++;
}

/* A curved constraint counts with about its radius, and a flat one with its distance from x. */
static double typical_length(const cadmm_problem *problem, const double *x, double *g) {
    lengths all = {0, 0};
    for (size_t i = 0; i < problem->count; i++) {
        const term *q = &problem->constraints[i].q;
        double value = fabs(term_linearise(q, x, g)), slope = norm(q->s.length, g);
        add_length(&all, q->frobenius > 0 ? slope / q->frobenius + sqrt(value / q->frobenius)
                                          : value / (2 * slope));
    }
    for (size_t j = 0; problem->bounds.lower && j < problem->s.n; j++) {
        add_length(&all, fabs(x[j] - problem->bounds.lower[j]));
        add_length(&all, fabs(x[j] - problem->bounds.upper[j]));
    }
    return all.count > 0 ? exp(all.log_sum / all.count) : INFINITY;
}

double objective_scale(state *s) {
    const engine *e = engine_of(s);
    const cadmm_problem *problem = e->problem;
    double *x = e->work.at, *g = x + s->length;
    unpad(problem->s, s->x.at, x);
    term_linearise(&problem->objective, x, g);
    double slope = norm(problem->s.length, g);
    double scale = fmax(problem->spectrum->norm, slope / typical_length(problem, x, g));
    return scale > 0 ? scale : slope > 0 ? slope : 1;
}
