/* The method of multipliers with a logarithmic barrier. For fixed μ, δ and estimates λ it takes
 * primal-dual Newton steps on
 *
 *     M(x) = f(x) + Σ min over sᵢ of [λᵢrᵢ + rᵢ²/2δ − μ log sᵢ] − μ Σ log(distance to a bound),
 *
 * where rᵢ = gᵢ(x) + sᵢ, and an equality has no slack sᵢ. Then it updates λ and lowers μ and δ.
 * M is smooth at any x within the bounds, so dependent constraints and infeasible starts need no
 * special case: while δ is small and x infeasible, the steps are those of damped Gauss–Newton. */
#include "solve/polish.h"

#include "problems/form.h"
#include "solve/numbers.h"
#include "support/machine.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* All constants are in scaled units. A polish ends once μ is FINAL_BARRIER times the objective,
 * though not below MIN_BARRIER, and no |rᵢ| exceeds FINAL_RESIDUAL. */
static const double FINAL_BARRIER = 1e-11, MIN_BARRIER = 1e-15, FINAL_RESIDUAL = 1e-11;

/* A polish of low accuracy ends once μ and every |rᵢ| are this small. */
static const double LOW_ACCURACY_BARRIER = 1e-6;

/* If the residuals stall at the least δ, the point is still worth restoring if they are this small.
 */
static const double MIN_PENALTY = 1e-12, RESTORABLE_RESIDUAL = 1e-5;

/* The polish gives up once an entry of x is this large. */
static const double MAX_ENTRY = 1e12;

/* M is low enough when Newton predicts a decrease below these multiples of μ and of Σrᵢ²/δ. */
static const double DECREASE_PER_BARRIER = 10, DECREASE_PER_PENALTY = 0.01;

/* If the residuals then fell by this factor, μ is divided by the large divisor and δ by the small
 * one. If not, δ alone is divided by the large one. */
static const double REQUIRED_RESIDUAL_FALL = 4, LARGE_DIVISOR = 10, SMALL_DIVISOR = 2;

/* Below this μ, the objective is assumed to fall by no more than so many duality gaps. */
static const double CUTOFF_BARRIER = 1e-5, MAX_FALL_IN_GAPS = 10;

/* A start is moved inside its bounds by at most this share of a unit. */
static const double MAX_START_MARGIN = 0.1;

/* A step leaves at least these shares of the distance to a bound, and of a positive multiplier. */
static const double KEPT_DISTANCE = 0.005, KEPT_MULTIPLIER = 0.01;

/* A step may aim this many times as far as a bound, and is then clipped. */
static const double MAX_OVERSHOOT = 8;

/* A step must lower M by this share of the predicted decrease, less M's relative round-off. */
static const double ARMIJO_SLOPE = 1e-4, ROUND_OFF = 10 * DBL_EPSILON;

/* The line search fails below MIN_STEP. After a short step, the damping grows by this factor. */
static const double MIN_STEP = 1e-10, SHORT_STEP = 0.1, DAMPING_GROWTH = 10;

enum { MAX_STEPS = 300, RESTORING_STEPS = 30 };

typedef enum { RUNNING, SOLVED, NEARLY_SOLVED, GIVEN_UP } progress;

typedef struct {
    size_t variable;
    double sign, limit; /* sign × (limit − x) stays positive */
    double y;           /* its multiplier */
} bound;

typedef struct {
    const polish_task *task;
    const constraint_list *list;
    size_t n, m;
    double mu, delta, objective_weight;
    double residual; /* the largest |rᵢ| at the last update of λ */
    bound *bounds;
    size_t bound_count;
    newton_system system;
    double *x, *trial, *d, *correction, *gradient, *diagonal, *zeros; /* n each */
    double *g, *lambda, *y, *implied, *D, *g_trial;                   /* m each */
    double *J;
} state;

static double distance(const bound *b, const double *x) {
    return b->sign * (b->limit - x[b->variable]);
}

/* The sᵢ that attains the minimum in M: the positive root of s² + ws = δμ. */
static double slack(const state *s, size_t i, double g) {
    if (s->list->items[i].equality) return 0;
    double w = g + s->delta * s->lambda[i], root = sqrt(w * w + 4 * s->delta * s->mu);
    return w > 0 ? 2 * s->delta * s->mu / (root + w) : (root - w) / 2;
}

/* ∂M/∂gᵢ = λᵢ + rᵢ/δ, in the form that does not cancel. */
static double implied_multiplier(const state *s, size_t i, double g) {
    return s->list->items[i].equality ? s->lambda[i] + g / s->delta : s->mu / slack(s, i, g);
}

static double objective(const state *s, const double *x) {
    return s->objective_weight * real_form_value(&s->list->source->objective, x);
}

static double merit(const state *s, const double *x, const double *g) {
    double sum = objective(s, x);
    for (size_t i = 0; i < s->m; i++) {
        double y = implied_multiplier(s, i, g[i]);
        sum += s->delta / 2 * (y - s->lambda[i]) * (y + s->lambda[i]);
        if (!s->list->items[i].equality) sum -= s->mu * log(s->mu / y);
    }
    for (size_t k = 0; k < s->bound_count; k++) sum -= s->mu * log(distance(&s->bounds[k], x));
    return sum;
}

/* Sets ∇M and the Newton direction d. */
static bool find_direction(state *s) {
    constraint_jacobian(s->list, s->x, s->J, s->zeros);
    for (size_t j = 0; j < s->n; j++) s->gradient[j] = s->diagonal[j] = 0;
    add_gradient(&s->list->source->objective, s->x, s->objective_weight, s->gradient);
    for (size_t i = 0; i < s->m; i++) {
        s->implied[i] = implied_multiplier(s, i, s->g[i]);
        s->D[i] =
            1 / (s->delta + (s->list->items[i].equality ? 0 : slack(s, i, s->g[i]) / s->y[i]));
        jacobian_add(s->list, s->J, i, s->implied[i], s->gradient);
    }
    for (const bound *b = s->bounds; b < s->bounds + s->bound_count; b++) {
        s->gradient[b->variable] += b->sign * s->mu / distance(b, s->x);
        s->diagonal[b->variable] += b->y / distance(b, s->x);
    }
    newton_assemble(&s->system, s->objective_weight, s->y, s->J, s->D, s->diagonal);
    if (!newton_factor(&s->system, s->x)) return false;
    newton_solve(&s->system, s->gradient, s->d);
    return true;
}

/* The second-order correction. Along x + αd each gᵢ leaves its tangent by α²dᵀAᵢd. The path x + αd
 * + α²·correction makes up for that, and so follows a curved constraint much further. */
static void find_correction(state *s) {
    memset(s->correction, 0, s->n * sizeof *s->correction);
    for (size_t i = 0; i < s->m; i++) {
        const constraint *each = &s->list->items[i];
        double curvature = real_form_value(&(model_form){.A = each->form->A}, s->d);
        jacobian_add(s->list, s->J, i, s->D[i] * each->sign * curvature, s->correction);
    }
    newton_solve(&s->system, s->correction, s->correction);
}

/* Backtracks to a trial point where M is low enough. Returns its α, or 0. */
static double line_search(state *s, double decrease) {
    double before = merit(s, s->x, s->g), noise = ROUND_OFF * fabs(before);
    double alpha = 1;
    for (const bound *b = s->bounds; b < s->bounds + s->bound_count; b++) {
        double toward = b->sign * s->d[b->variable];
        if (toward > 0) alpha = fmin(alpha, MAX_OVERSHOOT * distance(b, s->x) / toward);
    }
    while (alpha > MIN_STEP) {
        for (size_t j = 0; j < s->n; j++)
            s->trial[j] = s->x[j] + alpha * (s->d[j] + alpha * s->correction[j]);
        for (const bound *b = s->bounds; b < s->bounds + s->bound_count; b++) {
            double least = fmax(KEPT_DISTANCE * distance(b, s->x), DBL_EPSILON * fabs(b->limit));
            if (distance(b, s->trial) < least) s->trial[b->variable] = b->limit - b->sign * least;
        }
        constraint_values(s->list, s->trial, s->g_trial);
        if (merit(s, s->trial, s->g_trial) <= before - ARMIJO_SLOPE * alpha * decrease + noise)
            return alpha;
        alpha /= 2;
    }
    return 0;
}

/* Goes to the trial point, and takes the multipliers as far along their own Newton step. */
static void take_step(state *s, double alpha) {
    for (size_t i = 0; i < s->m; i++) {
        double newton = s->implied[i] + s->D[i] * jacobian_dot(s->list, s->J, i, s->d);
        double least = KEPT_MULTIPLIER * fmax(s->y[i], implied_multiplier(s, i, s->g_trial[i]));
        s->y[i] += alpha * (newton - s->y[i]);
        if (!s->list->items[i].equality) s->y[i] = fmax(s->y[i], least);
    }
    for (bound *b = s->bounds; b < s->bounds + s->bound_count; b++) {
        double newton = (s->mu + b->y * b->sign * s->d[b->variable]) / distance(b, s->x);
        double least = KEPT_MULTIPLIER * fmax(b->y, s->mu / distance(b, s->trial));
        b->y = fmax(b->y + alpha * (newton - b->y), least);
    }
    memcpy(s->x, s->trial, s->n * sizeof *s->x);
    memcpy(s->g, s->g_trial, s->m * sizeof *s->g);
}

/* At a minimum of M: updates λ, μ and δ. */
static progress update_barrier(state *s) {
    const polish_task *task = s->task;
    bool accurate = true;
    double value = objective(s, s->x), residual = 0, gap = s->mu * (double)(s->bound_count + s->m);
    for (size_t i = 0; i < s->m; i++) {
        double y = implied_multiplier(s, i, s->g[i]), r = s->delta * (y - s->lambda[i]);
        residual = fmax(residual, fabs(r));
        accurate = accurate && fabs(r) * task->row_units[s->list->items[i].row] <= task->accuracy;
        gap += fabs(y * r);
        s->lambda[i] = s->y[i];
    }
    double last = task->low_accuracy
                      ? LOW_ACCURACY_BARRIER
                      : clip(FINAL_BARRIER * fabs(value), MIN_BARRIER, FINAL_BARRIER);
    if (s->mu <= last &&
        (task->low_accuracy ? residual <= last : residual <= FINAL_RESIDUAL && accurate))
        return SOLVED;
    if (s->mu < CUTOFF_BARRIER && value - MAX_FALL_IN_GAPS * gap > task->cutoff) return GIVEN_UP;
    bool stalled = residual > fmax(s->residual / REQUIRED_RESIDUAL_FALL, s->mu > last ? s->mu : 0);
    if (stalled && s->delta <= MIN_PENALTY)
        return residual < RESTORABLE_RESIDUAL ? NEARLY_SOLVED : GIVEN_UP;
    s->delta = fmax(s->delta / (stalled ? LARGE_DIVISOR : SMALL_DIVISOR), MIN_PENALTY);
    if (!stalled && s->mu > last) s->mu /= LARGE_DIVISOR;
    s->residual = residual;
    return RUNNING;
}

static progress step(state *s) {
    if (!find_direction(s)) return GIVEN_UP;
    double decrease = 0, size = 0,
           enough = DECREASE_PER_BARRIER * s->mu + ROUND_OFF * fabs(objective(s, s->x));
    for (size_t j = 0; j < s->n; j++) {
        decrease -= s->gradient[j] * s->d[j];
        size = fmax(size, fabs(s->x[j]));
    }
    for (size_t i = 0; i < s->m; i++)
        enough += DECREASE_PER_PENALTY * s->delta * pow(s->implied[i] - s->lambda[i], 2);
    if (!isfinite(decrease) || size > MAX_ENTRY) return GIVEN_UP;
    find_correction(s);
    double alpha = line_search(s, decrease);
    if (alpha > 0) take_step(s, alpha);
    if (alpha < SHORT_STEP) s->system.shift *= DAMPING_GROWTH;
    return alpha > 0 && decrease > enough ? RUNNING : update_barrier(s);
}

/* Puts x strictly within its bounds, and starts the multipliers. */
static void initialise(state *s) {
    const double *lower = s->task->lower, *upper = s->task->upper;
    for (size_t j = 0; j < s->n; j++) {
        double margin = fmin(upper[j] - lower[j], 1) * fmin(sqrt(s->mu), MAX_START_MARGIN);
        s->x[j] = clip(s->x[j], lower[j] + margin, upper[j] - margin);
        const bound sides[] = {{j, -1, lower[j], 0}, {j, 1, upper[j], 0}};
        for (const bound *side = sides; side < sides + COUNT(sides); side++)
            if (isfinite(side->limit) && distance(side, s->x) > 0) {
                s->bounds[s->bound_count] = *side;
                s->bounds[s->bound_count++].y = s->mu / distance(side, s->x);
            }
    }
    constraint_values(s->list, s->x, s->g);
    for (size_t i = 0; i < s->m; i++)
        if (!s->list->items[i].equality) s->y[i] = implied_multiplier(s, i, s->g[i]);
}

static progress minimise(const polish_task *task, int steps, double *x, double *multipliers) {
    size_t n = task->list->source->n, m = task->list->count;
    state s = {.task = task,
               .list = task->list,
               .n = n,
               .m = m,
               .mu = task->barrier,
               .delta = task->penalty,
               .objective_weight = !task->feasibility_only,
               .residual = INFINITY,
               .bounds = allocate(2 * n, sizeof(bound)),
               .J = allocate(task->list->entry_count, sizeof(double))};
    double **by_variable[] = {&s.x,        &s.trial,    &s.d,    &s.correction,
                              &s.gradient, &s.diagonal, &s.zeros};
    double **by_constraint[] = {&s.g, &s.lambda, &s.y, &s.implied, &s.D, &s.g_trial};
    double *memory = allocate(COUNT(by_variable) * n + COUNT(by_constraint) * m, sizeof *memory);
    double *next = memory;
    for (size_t k = 0; k < COUNT(by_variable); k++, next += n) *by_variable[k] = next;
    for (size_t k = 0; k < COUNT(by_constraint); k++, next += m) *by_constraint[k] = next;
    newton_create(&s.system, s.list, task->lower, task->upper);

    memcpy(s.x, x, n * sizeof *x);
    initialise(&s);
    progress outcome = RUNNING;
    while (outcome == RUNNING && steps-- > 0)
        outcome = clock_seconds() < task->deadline ? step(&s) : GIVEN_UP;
    memcpy(x, s.x, n * sizeof *x);
    for (size_t i = 0; multipliers && i < m; i++) /* a slack row's is only the barrier's doing */
        multipliers[i] = s.list->items[i].equality || s.y[i] > -s.g[i] ? s.y[i] : 0;

    newton_free(&s.system);
    free(memory);
    free(s.J);
    free(s.bounds);
    return outcome;
}

bool polish(const polish_task *task, double *x, double *multipliers) {
    progress outcome = minimise(task, MAX_STEPS, x, multipliers);
    if (outcome == SOLVED || outcome == GIVEN_UP) return outcome == SOLVED;
    /* Out of steps, or at a minimum that has no multipliers, x is often a little infeasible. */
    polish_task restoring = *task;
    restoring.feasibility_only = true;
    restoring.barrier = MIN_BARRIER;
    restoring.cutoff = INFINITY;
    return minimise(&restoring, RESTORING_STEPS, x, NULL) != GIVEN_UP;
}

/* ---- Integer variables --------------------------------------------------------------------- */

/* An integer variable this close to a whole number is fixed there. */
static const double NEARLY_WHOLE = 0.01;

/* This share of the other integer variables stays free after each polish. */
static const double SHARE_LEFT_FREE = 0.75;

static double fraction(double value) {
    return fabs(value - round(value));
}

static bool is_free_integer(const polish_task *task, size_t j) {
    return task->list->source->integer[j] && task->lower[j] < task->upper[j];
}

static size_t count_free(const polish_task *task, const double *x, double least_fraction) {
    size_t count = 0;
    for (size_t j = 0; j < task->list->source->n; j++)
        count += is_free_integer(task, j) && fraction(x[j]) >= least_fraction;
    return count;
}

static size_t nearest_to_whole(const polish_task *task, const double *x) {
    size_t nearest = 0;
    for (size_t j = 1; j < task->list->source->n; j++)
        if (is_free_integer(task, j) &&
            (!is_free_integer(task, nearest) || fraction(x[j]) < fraction(x[nearest])))
            nearest = j;
    return nearest;
}

void polish_and_round(const polish_task *task, const bool *fixed, double *x) {
    size_t n = task->list->source->n;
    double *lower = copy_doubles(task->lower, n), *upper = copy_doubles(task->upper, n);
    for (size_t j = 0; fixed && j < n; j++)
        if (fixed[j] && is_free_integer(task, j)) lower[j] = upper[j] = x[j];
    polish_task narrowed = *task;
    narrowed.lower = lower;
    narrowed.upper = upper;
    narrowed.low_accuracy = true;
    bool promising = true; /* if not, the rest is rounded as it stands */
    for (size_t left = count_free(&narrowed, x, 0); left > 0;) {
        promising = polish(&narrowed, x, NULL);
        double fractional = promising ? (double)count_free(&narrowed, x, NEARLY_WHOLE) : 0;
        for (; left > (size_t)(SHARE_LEFT_FREE * fractional); left--) {
            size_t j = nearest_to_whole(&narrowed, x);
            lower[j] = upper[j] = x[j] = clip(round(x[j]), lower[j], upper[j]);
        }
    }
    narrowed.low_accuracy = task->low_accuracy;
    if (promising) polish(&narrowed, x, NULL);
    free(lower);
    free(upper);
}
