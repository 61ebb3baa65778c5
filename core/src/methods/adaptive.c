/* A ρᵢ for each constraint, set from the run itself, with Anderson acceleration.
 *
 * A solution repels once ρᵢ falls below about twice the negative curvature of yᵢAᵢ, and above that
 * the run slows as ρᵢ grows (docs/stability.md). So each ρᵢ is kept a little above its own limit.
 * A floor, common to all ρᵢ, serves where that limit is small. It moves when the run stalls. */
#include "engine/anderson.h"
#include "engine/method_extras.h"

enum { RHO_FINAL, RHO_CHANGES };

/* ρᵢ is set to the first of these times its negative curvature, and raised if below the second. */
static const double RHO_PER_CURVATURE = 2.5, MIN_RHO_PER_CURVATURE = 2.1;
/* Each step multiplies the remembered curvature by this, so it lasts about ten steps. */
static const double CURVATURE_DECAY = 0.9;
/* The floor is at least this share of the mean ρᵢ that the curvatures ask for. */
static const double MIN_FLOOR_SHARE = 0.5;
/* A slack constraint only holds x back, so it gets this share of the floor. */
static const double SLACK_FLOOR_SHARE = 0.1;
/* A run has stalled if its residual is more than this share of what it was a period earlier. */
static const double STALLED_RESIDUAL_RATIO = 0.7;
/* A stalled run doubles the floor if the uᵢ move more than x does. If they move less than the first
 * of these times as much, it multiplies the floor by that ratio, but by no less than the second. */
static const double MIN_DUAL_TO_PRIMAL = 0.4, MIN_FLOOR_FACTOR = 0.1;
/* No ρᵢ moves from its first value by more than this factor. On an infeasible problem the
 * multipliers grow for ever, and ρ would overflow. */
static const double MAX_RHO_FACTOR = 0x1p40;
/* A change of the ρᵢ is made only if their sum is the first of these times too large, or one of
 * them is the second of these times too small. */
static const double MAX_RHO_EXCESS = 1.4, MAX_RHO_SHORTFALL = 1.9;
/* If ρᵢ that are this many times larger leave the x-update without a minimum, none will give one.
 */
static const double MAX_LIFT = 0x1p20;
/* A mixed step is taken back if it multiplies the residual by more than this. A reflected step is
 * expected to double it. */
static const double MAX_GROWTH_IN_A_STEP = 3;
/* Steps are no longer reflected once the residual is this many times the first one. The run is
 * then getting away by itself, and plain steps let L fall. */
static const double MAX_RESIDUAL_GROWTH = 1e3;
/* A run is trapped if the ρᵢ grow by the first of these factors while its residual does not halve.
 * It then begins again, once, with a first ρ that is larger by the second. */
static const double TRAPPED_RHO_GROWTH = 256, SECOND_ATTEMPT_RHO = 16;
/* A residual below this share of ‖x‖ is round-off, and no reason to raise ρ. */
static const double ROUND_OFF = 1e-13;

/* ρ is reviewed after each period. The periods grow by one step in every STEPS_TO_LENGTHEN, so
 * that a long run is disturbed less often. Anderson's method mixes the last MEMORY steps. */
enum { FIRST_PERIOD = 10, STEPS_TO_LENGTHEN = 25, MEMORY = 20 };

/* A step that is mixed from fewer points than this can turn back though nothing repels. */
enum { MIN_POINTS_TO_REFLECT = 4 };

/* What the run has done since the last review. */
typedef struct {
    double least_residual; /* in the units of a gradient, so that different ρ compare */
    double primal, dual;   /* the shares of each step that x and the uᵢ took, summed */
} period;

typedef struct {
    anderson_history history;
    bool was_mixed;  /* the current point */
    double residual; /* the weighted root mean square of ‖zᵢ − x‖, at the point before it */
    double first_residual;

    double first_rho, floor;
    double proximal;      /* 0, unless no ρ gives the x-update a minimum */
    double *curvature;    /* the largest negative one of each constraint, lately */
    double *active_steps; /* of each constraint, in this period */
    double *root_rho, *trial_rho;
    int64_t next_review;
    period now, before;
    vectors work;

    vectors start;
    bool is_second_attempt;
    double marked_rho_sum, marked_residual; /* when the residual last halved, or ρ fell */
} adaptation;

static void allocate(state *s) {
    adaptation *own = s->own;
    own->history = anderson_create(s, MEMORY);
    own->curvature = new_numbers(s, s->m);
    own->active_steps = new_numbers(s, s->m);
    own->root_rho = new_numbers(s, s->m);
    own->trial_rho = new_numbers(s, s->m);
    own->start = new_vectors(s, 1);
    own->work = new_vectors(s, s->m);
}

static double total(const state *s, const double *numbers) {
    double sum = 0;
    for (size_t i = 0; i < s->m; i++) sum += numbers[i];
    return sum;
}

/* √ρᵢ(aᵢ − bᵢ), until the next call. In the norm with the weights ρᵢ, the iteration on a convex
 * problem never expands. */
static vectors weighted_difference(state *s, vectors a, vectors b) {
    const adaptation *own = s->own;
    combine(s, own->work, {1, a}, {-1, b});
    scale_each(s, own->work, own->root_rho);
    return own->work;
}

static double squared_norm(state *s, vectors a) {
    return inner_product(s, a, a);
}

static void restart(adaptation *own) {
    anderson_restart(&own->history);
    own->was_mixed = false;
}

/* ---- Choosing ρ ---------------------------------------------------------------------------- */

static void note_curvatures(state *s) {
    adaptation *own = s->own;
    for (size_t i = 0; i < s->m; i++) {
        curvature_range c = constraint_curvature(s, i);
        double remembered = CURVATURE_DECAY * own->curvature[i];
        own->curvature[i] = remembered > -c.lowest ? remembered : -c.lowest;
        own->active_steps[i] += c.active;
    }
}

/* Multiplies the ρᵢ until half of them would give the x-update a minimum. Where the objective falls
 * along a direction that no constraint sees, none do, and a proximal term takes over. */
static void lift_to_a_minimum(state *s, double *rho) {
    adaptation *own = s->own;
    double concavity = -s->problem->lambda_min;
    if (own->proximal > 0 || (concavity <= 0 && has_minimum(s, rho))) return;
    double least = fmax(1, RHO_PER_CURVATURE * concavity / total(s, rho)), lift = least;
    while (concavity > 0 && lift <= MAX_LIFT * least) {
        for (size_t i = 0; i < s->m; i++) own->trial_rho[i] = lift * rho[i] / 2;
        if (has_minimum(s, own->trial_rho)) {
            for (size_t i = 0; i < s->m; i++) rho[i] *= lift;
            return;
        }
        lift *= 2;
    }
    own->proximal = own->first_rho;
}

/* Together the ρᵢ outweigh the objective, and each alone can hold it where it is concave. A warm
 * start already has curvatures. */
static void choose_first_rho(state *s, double *rho) {
    adaptation *own = s->own;
    own->first_rho =
        RHO_PER_CURVATURE * fmax(objective_scale(s) / (double)s->m, -s->problem->lambda_min);
    own->floor = own->first_rho;
    combine(s, own->start, {1, s->x});
    own->now.least_residual = INFINITY;
    note_curvatures(s);
    for (size_t i = 0; i < s->m; i++)
        rho[i] = fmax(own->first_rho, RHO_PER_CURVATURE * own->curvature[i]);
    lift_to_a_minimum(s, rho);
}

/* Returns the floor in force. */
static double review_floor(state *s) {
    adaptation *own = s->own;
    const period *now = &own->now;
    double least = MIN_FLOOR_SHARE * RHO_PER_CURVATURE * total(s, own->curvature) / (double)s->m;
    double noise = ROUND_OFF * total(s, s->rho) * sqrt(squared_norm(s, s->x));
    double dual_to_primal = sqrt(now->dual / now->primal);
    bool stalled = now->least_residual > STALLED_RESIDUAL_RATIO * own->before.least_residual;
    if (stalled && dual_to_primal < MIN_DUAL_TO_PRIMAL)
        own->floor = fmax(own->floor * fmax(dual_to_primal, MIN_FLOOR_FACTOR),
                          own->first_rho / MAX_RHO_FACTOR);
    else if (stalled && dual_to_primal > 1 && now->least_residual > noise)
        own->floor = fmin(2 * fmax(own->floor, least), own->first_rho * MAX_RHO_FACTOR);
    return fmax(own->floor, least);
}

/* A change costs the acceleration its history, so the ρᵢ stay unless they are far from right. */
static void review_rho(state *s, double *rho) {
    adaptation *own = s->own;
    double floor = review_floor(s);
    for (size_t i = 0; i < s->m; i++) {
        double share = own->active_steps[i] > 0 ? 1 : SLACK_FLOOR_SHARE;
        double wanted = fmax(RHO_PER_CURVATURE * own->curvature[i], share * floor);
        rho[i] = fmin(wanted, own->first_rho * MAX_RHO_FACTOR);
    }
    if (s->problem->lambda_min < 0) lift_to_a_minimum(s, rho);
    bool worthwhile = total(s, s->rho) > MAX_RHO_EXCESS * total(s, rho);
    for (size_t i = 0; i < s->m; i++)
        worthwhile |= s->rho[i] < MIN_RHO_PER_CURVATURE * own->curvature[i] ||
                      MAX_RHO_SHORTFALL * s->rho[i] < rho[i];
    for (size_t i = 0; !worthwhile && i < s->m; i++) rho[i] = s->rho[i];
    if (!worthwhile) return;
    restart(own);
    s->metrics[RHO_CHANGES]++;
}

/* Without an objective a larger ρ takes the same steps, so beginning again would not help. */
static bool is_trapped(state *s) {
    adaptation *own = s->own;
    double rho_sum = total(s, s->rho);
    if (own->marked_rho_sum == 0 || own->residual < own->marked_residual / 2 ||
        rho_sum < own->marked_rho_sum) {
        own->marked_rho_sum = rho_sum;
        own->marked_residual = own->residual;
    }
    return rho_sum > TRAPPED_RHO_GROWTH * own->marked_rho_sum && objective(s) != 0;
}

/* The first steps can carry x to where the constraints have no common point nearby. A fixed ρ lets
 * the uᵢ grow until they throw x out again, but ours grows with them. Shorter steps from the start
 * mostly avoid such a place. */
static void begin_again(state *s, double *rho) {
    adaptation *own = s->own;
    own->is_second_attempt = true;
    own->floor = SECOND_ATTEMPT_RHO * own->first_rho;
    own->now.least_residual = INFINITY;
    for (size_t i = 0; i < s->m; i++) {
        own->curvature[i] = 0;
        rho[i] = own->floor;
    }
    lift_to_a_minimum(s, rho);
    combine(s, s->x, {1, own->start});
    combine(s, s->z, {1, own->start});
    combine(s, s->u, {0, s->u});
    restart(own);
    s->metrics[RHO_CHANGES]++;
}

static void choose_rho(state *s, double *rho) {
    adaptation *own = s->own;
    if (s->k < own->next_review) return;
    if (s->k == 0)
        choose_first_rho(s, rho);
    else if (!own->is_second_attempt && is_trapped(s))
        begin_again(s, rho);
    else
        review_rho(s, rho);
    s->metrics[RHO_FINAL] = total(s, rho) / (double)s->m;

    own->next_review = s->k + FIRST_PERIOD + s->k / STEPS_TO_LENGTHEN;
    own->before = own->now;
    own->now = (period){.least_residual = INFINITY};
    for (size_t i = 0; i < s->m; i++) {
        own->active_steps[i] = 0;
        own->root_rho[i] = sqrt(rho[i]);
    }
}

/* ---- Stepping ------------------------------------------------------------------------------ */

/* Takes the plain step's result in w and its residual zᵢ − x in r, and leaves the next point in w.
 */
static void accelerate(state *s, vectors w, vectors r) {
    adaptation *own = s->own;
    vectors plain = own->history.image;
    scale_each(s, r, own->root_rho);
    double size = squared_norm(s, r), rho_sum = total(s, s->rho), residual = sqrt(size / rho_sum);
    if (s->k == 1) own->first_residual = residual;
    if (own->was_mixed && !(residual <= MAX_GROWTH_IN_A_STEP * own->residual)) {
        combine(s, w, {1, plain}); /* the step is taken back */
        restart(own);
        return;
    }
    note_curvatures(s);
    own->now.least_residual = fmin(own->now.least_residual, rho_sum * residual);
    own->residual = residual;

    /* With a proximal term, the next point depends on more than w. */
    own->was_mixed = own->proximal == 0 && anderson_mix(s, &own->history, w, r);
    if (!own->was_mixed || !(size + inner_product(s, weighted_difference(s, w, plain), r) < 0))
        return;

    /* The mixed step points against the plain one. Mixing heads for any fixed point, and this one
     * repels, as a saddle does, so the step is reflected to go the other way. */
    bool is_sure = own->history.seen >= MIN_POINTS_TO_REFLECT;
    if (is_sure) restart(own);
    own->was_mixed = is_sure && residual < MAX_RESIDUAL_GROWTH * own->first_residual;
    if (own->was_mixed)
        combine(s, w, {2, plain}, {-1, w});
    else
        combine(s, w, {1, plain});
}

/* Notes how a step was shared between x and the uᵢ, given the uᵢ after it. */
static void note_shares(state *s, vectors next_u) {
    adaptation *own = s->own;
    double primal = squared_norm(s, weighted_difference(s, s->x, s->previous_x));
    double dual = squared_norm(s, weighted_difference(s, next_u, s->u));
    if (!(primal + dual > 0)) return;
    own->now.primal += primal / (primal + dual);
    own->now.dual += dual / (primal + dual);
}

static void step(state *s) {
    const adaptation *own = s->own;
    vectors x = s->x, z = s->z, u = s->u, v = s->v, w = s->w;

    combine(s, v, {1, x}, {-1, u});
    project_all(s, v, z); /* zᵢ ← Pᵢ(x − uᵢ) */
    combine(s, w, {1, z}, {1, u});
    combine(s, v, {1, z}, {-1, x});
    if (s->k > 0) accelerate(s, w, v); /* x₀ comes from no w */
    minimise_x_with(s, w, (x_update){.proximal = own->proximal});
    combine(s, v, {1, w}, {-1, x});
    if (s->k > 0) note_shares(s, v);
    combine(s, u, {1, v}); /* uᵢ ← wᵢ − x */
}

const method adaptive_method = {
    ABOUT("adaptive", "accelerated ADMM that chooses a ρ for each constraint, and ignores rho"),
    .about.reduces_copies = true,
    .metrics = {[RHO_FINAL] = {"rho_final", "the mean ρ of the last step"},
                [RHO_CHANGES] = {"rho_changes", "how often the ρᵢ were changed"}},
    .allocate = allocate,
    .own_size = sizeof(adaptation),
    .before_step = choose_rho,
    .step = step,
};
