/* From the search's points to a proven status. */
#include "solve/search.h"

#include "solve/numbers.h"
#include "solve/proofs.h"

#include <float.h>
#include <stdlib.h>

/* The gap that counts as none: relative, or else in scaled units, for a minimum near zero. */
static const double CLOSED_GAP = 1e-6, GAP_FLOOR = 1e-10;

static const double LOCAL_BARRIER = 1e-6, LOCAL_PENALTY = 1e-3;
static const double ACCURACY = SOLVE_TOLERANCE / 100; /* in the file's units */

polish_task local_task(const search *s) {
    return (polish_task){.list = &s->constraints,
                         .lower = s->scaled->lower,
                         .upper = s->scaled->upper,
                         .barrier = LOCAL_BARRIER,
                         .penalty = LOCAL_PENALTY,
                         .accuracy = ACCURACY / s->scaling.largest_row_unit,
                         .cutoff = INFINITY,
                         .deadline = s->request->deadline};
}

void set_status(solution *answer, solve_status status) {
    pthread_mutex_lock(&answer->lock);
    answer->status = status;
    pthread_mutex_unlock(&answer->lock);
}

/* The polish is run again for its multipliers. With integers, they are the relaxation's. */
void try_optimal(const search *s) {
    double *x = copy_doubles(s->best, s->n), *y = allocate(s->constraints.count, sizeof *y);
    polish_task task = local_task(s);
    polish(&task, x, y);
    double bound = fmin(prove_bound(&s->constraints, s->problem, x, y), s->value);
    free(x);
    free(y);
    if (!isfinite(bound)) return;

    /* A constant may dwarf the gap, or cancel the rest so that the gap is all that is left. */
    solution *answer = s->answer;
    double unit = fabs(s->scaling.objective_unit), objective = answer->at_x.objective;
    double size = fmin(fabs(s->value), fabs(objective) / unit);
    double allowed = CLOSED_GAP * size + fmin(GAP_FLOOR, CLOSED_GAP / unit);
    bound = unscale_value(&s->scaling, bound);
    pthread_mutex_lock(&answer->lock);
    answer->bound = s->scaling.stated->maximize ? fmax(fmin(answer->bound, bound), objective)
                                                : fmin(fmax(answer->bound, bound), objective);
    if (fabs(objective - answer->bound) <= allowed * unit) answer->status = SOLVE_OPTIMAL;
    pthread_mutex_unlock(&answer->lock);
}

void try_infeasible(const search *s, double *x) {
    double *y = allocate(s->constraints.count, sizeof *y);
    polish_task task = local_task(s);
    task.feasibility_only = true;
    polish(&task, x, y);
    if (prove_infeasible(&s->constraints, x, y)) set_status(s->answer, SOLVE_INFEASIBLE);
    free(y);
}

/* The answer's point is the first one found along the ray that the file's own data accept. */
void try_unbounded(const search *s, const double *toward) {
    double *ray = allocate(3 * s->n, sizeof *ray), *origin = ray + s->n, *x = origin + s->n;
    bool found = false;
    if (cadmm_find_ray(s->problem, toward, ray, origin, &found) != CADMM_OK) found = false;
    score at_x = {0};
    for (int doublings = 0; found && !at_x.feasible && doublings < DBL_MANT_DIG; doublings++) {
        for (size_t j = 0; j < s->n; j++) x[j] = origin[j] + (exp2(doublings) - 1) * ray[j];
        at_x = score_point(&s->scaling, x);
    }
    if (at_x.feasible) {
        pthread_mutex_lock(&s->answer->lock);
        unscale_point(&s->scaling, x, s->answer->x);
        unscale_point(&s->scaling, ray, s->answer->ray);
        s->answer->at_x = at_x;
        s->answer->status = SOLVE_UNBOUNDED;
        pthread_mutex_unlock(&s->answer->lock);
    }
    free(ray);
}
