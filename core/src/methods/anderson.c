/* Anderson acceleration. With wᵢ = zᵢ + uᵢ, the paper's method is a fixed-point iteration,
 *
 *     x = (A₀ + mρI)⁻¹(b₀ + ρΣwᵢ),     F(w)ᵢ = wᵢ + Pᵢ(2x − wᵢ) − x,
 *
 * and here the next w is mixed from the latest F(w). The safeguard: if a mixed point's residual
 * turns out larger than the one before, the run goes back to the plain step. */
#include "engine/anderson.h"

enum { MEMORY };
enum { REJECTED_STEPS };

typedef struct {
    anderson_history history;
    bool was_mixed;  /* The current point came from Anderson mixing. */
    double residual; /* This is the squared residual ‖F(w) − w‖² at the previous point. */
} acceleration;

static void allocate(state *s) {
    acceleration *own = s->own;
    own->history = anderson_create(s, (size_t)s->keys[MEMORY]);
}

/* Takes the plain step's result in w, and leaves the next point there. */
static void accelerate(state *s, vectors w, vectors residual) {
    acceleration *own = s->own;
    double size = inner_product(s, residual, residual);
    if (own->was_mixed && !(size <= own->residual)) {
        combine(s, w, {1, own->history.image});
        anderson_restart(&own->history);
        own->was_mixed = false;
        s->metrics[REJECTED_STEPS]++;
    } else {
        own->residual = size;
        own->was_mixed = anderson_mix(s, &own->history, w, residual);
    }
}

static void step(state *s) {
    vectors x = s->x, z = s->z, u = s->u, v = s->v, w = s->w;

    combine(s, v, {1, x}, {-1, u});
    project_all(s, v, z);           /* zᵢ ← Pᵢ(x − uᵢ) */
    combine(s, w, {1, z}, {1, u});  /* This is the plain step's result, F(w). */
    combine(s, v, {1, z}, {-1, x}); /* This is the residual, F(w) − w. */
    /* The first step starts from x₀ and not from a point w, so it is not mixed. */
    if (s->k > 0) accelerate(s, w, v);
    minimise_x(s, w);
    combine(s, u, {1, w}, {-1, x});
}

const method anderson_method = {
    ABOUT("anderson", "ADMM with safeguarded Anderson acceleration"),
    .keys = {[MEMORY] = {"memory", "how many earlier steps are mixed", .fallback = 10, .lowest = 1,
                         .highest = 1000, .whole = true}},
    .metrics = {[REJECTED_STEPS] = {"rejected_steps", "mixed steps that the safeguard took back"}},
    .allocate = allocate,
    .own_size = sizeof(acceleration),
    .step = step,
};
