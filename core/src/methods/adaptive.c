/* This method sets a ρᵢ for each constraint from the run itself, and uses Anderson acceleration.
 *
 * A solution repels once ρᵢ falls below about twice the negative curvature of yᵢAᵢ, where yᵢ is the
 * constraint's multiplier, and above that the run slows as ρᵢ grows (docs/stability.md). So each ρᵢ
 * is kept a little above its own limit. A floor, common to all ρᵢ, serves where that limit is
 * small. It moves when the run stalls. */
#include "engine/anderson.h"
#include "engine/method_extras.h"

enum { RHO_FINAL, RHO_CHANGES };

/* ρᵢ is set to RHO_PER_CURVATURE times its constraint's negative curvature, and is raised once it
 * is below MIN_RHO_PER_CURVATURE times that. */
static const double RHO_PER_CURVATURE = 2.5, MIN_RHO_PER_CURVATURE = 2.1;
/* Each step multiplies the remembered curvature by this, so it lasts about ten steps. */
static const double CURVATURE_DECAY = 0.9;
/* The floor under all ρᵢ is at least this share of the mean ρᵢ that the curvatures ask for. */
static const double MIN_FLOOR_SHARE = 0.5;
/* An inactive constraint only slows x down, so after a whole period of that its ρᵢ may fall to this
 * share of the floor. */
static const double SLACK_FLOOR_SHARE = 0.1;
/* A run has stalled if its least residual in a period is more than this share of that in the period
 * before. */
static const double STALLED_RESIDUAL_RATIO = 0.7;
/* A stalled run doubles the floor if the uᵢ move more than x does. If the ratio of their movement
 * to x's is below MIN_DUAL_TO_PRIMAL, the floor is multiplied by that ratio, or by MIN_FLOOR_FACTOR
 * if that is more. */
static const double MIN_DUAL_TO_PRIMAL = 0.4, MIN_FLOOR_FACTOR = 0.1;
/* The floor stays within this factor of the first ρ, and no curvature raises a ρᵢ beyond that. On
 * an infeasible problem the multipliers grow for ever, and ρ would overflow. */
static const double MAX_RHO_FACTOR = 0x1p40;
/* A review changes the ρᵢ only if their sum is MAX_RHO_EXCESS times the new one, or one of them is
 * MAX_RHO_SHORTFALL times too small or below its MIN_RHO_PER_CURVATURE limit. */
static const double MAX_RHO_EXCESS = 1.4, MAX_RHO_SHORTFALL = 1.9;
/* If ρᵢ that are this many times larger leave the x-update without a minimum, none will give one.
 */
static const double MAX_LIFT = 0x1p20;
/* A step of Anderson mixing is undone if it multiplies the residual by more than this. That leaves
 * room for a reflected step, which is expected to double it. */
static const double MAX_GROWTH_IN_A_STEP = 3;
/* Anderson's steps are no longer reflected away from a saddle once the residual is this many times
 * the first one. The run is then getting away by itself, and plain steps let L fall. */
static const double MAX_RESIDUAL_GROWTH = 1e3;
/* A run is trapped if the ρᵢ grow by the factor TRAPPED_RHO_GROWTH while its residual does not
 * halve. It then begins again, once, with SECOND_ATTEMPT_RHO times the first ρ. */
static const double TRAPPED_RHO_GROWTH = 256, SECOND_ATTEMPT_RHO = 16;
/* A residual below this share of ‖x‖ is round-off, and no reason to raise ρ. */
static const double ROUND_OFF = 1e-13;

/* ρ is reviewed after each period. The periods grow by one step in every STEPS_TO_LENGTHEN, so
 * that a long run is disturbed less often. Anderson's method mixes the last MEMORY steps. */
enum { FIRST_PERIOD = 10, STEPS_TO_LENGTHEN = 25, MEMORY = 20 };

/* Anderson's step is reflected only if it is mixed from at least this many points. With fewer, it
 * can point backwards even where there is no saddle. */
enum { MIN_POINTS_TO_REFLECT = 4 };

/* This records what the run has done since ρ was last reviewed. */
typedef struct {
    /* This is in the units of a gradient, so that it can be compared across changes of ρ. */
    double least_residual;
    double primal, dual; /* These sum the shares of each step's movement that x and the uᵢ made. */
} period;

typedef struct {
    anderson_history history;
    bool was_mixed; /* The current point came from Anderson mixing. */
    double residual; /* This is the weighted root mean square of ‖zᵢ − x‖ at the previous point. */
    double first_residual;

    double first_rho, floor;
    double proximal;   /* This weight is 0, unless no ρ gives the x-update a minimum. */
    double *curvature; /* This is each constraint's largest recent negative curvature. */
    /* This counts the steps of this period in which each constraint was active. */
    double *active_steps;
    double *root_rho, *trial_rho;
    int64_t next_review;
    period now, before;
    vectors work;

    vectors start;
    bool is_second_attempt;
    /* These are Σρᵢ and the residual as they were when the residual last halved, or Σρᵢ fell. */
    double marked_rho_sum, marked_residual;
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

/* Returns √ρᵢ(aᵢ − bᵢ), which is valid until the next call. In the norm with the weights ρᵢ, the
 * iteration on a convex problem never expands. */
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

/* If A₀ has a negative eigenvalue, scales up all ρᵢ until the x-update would have a minimum even
 * with each ρᵢ halved. If the objective falls along a direction that no constraint involves, no ρ
 * is enough, and a proximal term is added instead. */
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

/* Chooses the first ρᵢ so large that their sum exceeds the objective's scale, and each one exceeds
 * A₀'s negative curvature. In a warm start the multipliers are known, so ρᵢ also exceeds its own
 * constraint's negative curvature. */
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

/* Raises or lowers the floor under the ρᵢ if the run has stalled, and returns the floor to use. */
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

/* Sets the ρᵢ from the curvatures and the floor. A change restarts Anderson mixing, so the old
 * values stay unless they are far from the new. */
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

/* Returns whether the ρᵢ have grown greatly while the residual has not halved. A run without an
 * objective never counts, since a larger ρ would take the same steps. */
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

/* Restarts the run from x₀ with a larger ρ. The first steps can carry x to where the constraints
 * have no common point nearby. With a fixed ρ the uᵢ grow until x leaves that place, but here ρ
 * grows instead. The shorter steps of a larger ρ mostly avoid it. */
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
        combine(s, w, {1, plain}); /* This undoes the mixed step. */
        restart(own);
        return;
    }
    note_curvatures(s);
    own->now.least_residual = fmin(own->now.least_residual, rho_sum * residual);
    own->residual = residual;

    /* With a proximal term the next point depends on x as well as on w, so it cannot be mixed. */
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

/* Records how much of a step's movement was in x and how much in the uᵢ, given the uᵢ after it. */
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
    /* The first step starts from x₀ and not from a point w = z + u, so it is not mixed. */
    if (s->k > 0) accelerate(s, w, v);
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
