#include "bench/slsqp.h"

#include "problems/form.h"
#include "solve/newton.h"
#include "solve/scaling.h"
#include "solve/starts.h"
#include "support/machine.h"
#include "support/memory.h"

#include <math.h>
#include <nlopt.h>
#include <stdlib.h>
#include <string.h>

static const double ROW_TOLERANCE = 1e-9, VALUE_TOLERANCE = 1e-11;
enum { MOST_EVALUATIONS = 1000 };

static double evaluate(unsigned n, const double *x, double *gradient, void *data) {
    const constraint *g = data;
    if (gradient) add_gradient(g->form, x, g->sign, memset(gradient, 0, n * sizeof *gradient));
    return g->sign * (real_form_value(g->form, x) - g->c);
}

static void descend(const constraint_list *list, double seconds, double *x) {
    const model *scaled = list->source;
    constraint objective = {.form = &scaled->objective, .sign = 1};
    nlopt_opt slsqp = nlopt_create(NLOPT_LD_SLSQP, (unsigned)scaled->n);
    if (!slsqp) out_of_memory();
    nlopt_set_min_objective(slsqp, evaluate, &objective);
    nlopt_set_lower_bounds(slsqp, scaled->lower);
    nlopt_set_upper_bounds(slsqp, scaled->upper);
    for (constraint *each = list->items; each < list->items + list->count; each++)
        if (each->equality)
            nlopt_add_equality_constraint(slsqp, evaluate, each, ROW_TOLERANCE);
        else
            nlopt_add_inequality_constraint(slsqp, evaluate, each, ROW_TOLERANCE);
    nlopt_set_ftol_rel(slsqp, VALUE_TOLERANCE);
    nlopt_set_xtol_rel(slsqp, VALUE_TOLERANCE);
    nlopt_set_maxeval(slsqp, MOST_EVALUATIONS);
    nlopt_set_maxtime(slsqp, seconds);
    double value = 0;
    nlopt_optimize(slsqp, x, &value); /* whatever it says, the point is judged by the file */
    nlopt_destroy(slsqp);
}

score multistart_slsqp(const model *stated, const solve_request *request,
                       const _Atomic bool *enough) {
    scaling units;
    constraint_list list;
    scaling_create(&units, stated);
    constraints_create(&list, &units.scaled);
    score best = {NAN, INFINITY, false};
    _Atomic size_t next_start = 0;
#pragma omp parallel num_threads(request->jobs)
    {
        double *x = allocate(units.scaled.n, sizeof *x);
        for (double left; !*enough && (left = request->deadline - clock_seconds()) > 0;) {
            draw_start(&units.scaled, request->seed, next_start++, NULL, x);
            descend(&list, left, x);
            score reached = score_point(&units, x);
#pragma omp critical
            if (score_beats(stated, reached, best)) {
                best = reached;
                request->on_progress(request->context, best);
            }
        }
        free(x);
    }
    constraints_free(&list);
    scaling_free(&units);
    return best;
}
