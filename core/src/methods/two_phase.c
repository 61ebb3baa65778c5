/* Two-phase ADMM, as Huang and Sidiropoulos (2016) use the method. It leaves the objective out
 * until x is feasible, and then goes on with it from there, with uᵢ = 0. */
#include "engine/method_extras.h"

enum { FIRST_PHASE_STEPS };

/* An equality never holds exactly. So x also counts as feasible once its distance from the zᵢ is
 * this share of the largest that it has been in the run. */
static const double FEASIBLE_DISTANCE = 1e-6;

typedef struct {
    bool has_objective; /* The second phase has begun. */
    double longest;
} phase;

/* Returns √Σ‖zᵢ − x‖². */
static double distance_from(state *s, vectors x) {
    combine(s, s->v, {1, s->z}, {-1, x});
    return sqrt(inner_product(s, s->v, s->v));
}

static bool is_feasible(state *s) {
    phase *own = s->own;
    double distance = distance_from(s, s->x);
    own->longest = fmax(own->longest, fmax(distance, distance_from(s, s->previous_x)));
    if (s->k > 0 && distance <= FEASIBLE_DISTANCE * own->longest) return true;
    for (size_t i = 0; i < s->m; i++)
        if (constraint_violation(s, i, s->x) > 0) return false;
    return true;
}

static void choose_phase(state *s, double *rho) { // NOLINT(readability-non-const-parameter)
    phase *own = s->own;
    (void)rho;
    if (own->has_objective) return;
    bool starts_warm = s->k == 0 && inner_product(s, s->u, s->u) > 0;
    own->has_objective = starts_warm || is_feasible(s);
    if (!own->has_objective)
        s->metrics[FIRST_PHASE_STEPS]++;
    else if (s->k > 0)
        combine(s, s->u, {0, s->u});
}

static void step(state *s) {
    const phase *own = s->own;
    vectors x = s->x, z = s->z, u = s->u, v = s->v, w = s->w;

    combine(s, v, {1, x}, {-1, u});
    project_all(s, v, z); /* zᵢ ← Pᵢ(x − uᵢ) */
    combine(s, w, {1, z}, {1, u});
    minimise_x_with(s, w, (x_update){.without_objective = !own->has_objective});
    combine(s, u, {1, w}, {-1, x}); /* uᵢ ← uᵢ + zᵢ − x */
}

const method two_phase_method = {
    ABOUT("two-phase", "ADMM that first finds a feasible point without the objective"),
    .about.is_recent = true,
    .metrics = {[FIRST_PHASE_STEPS] = {"first_phase_steps", "steps made without the objective"}},
    .own_size = sizeof(phase),
    .before_step = choose_phase,
    .step = step,
};
