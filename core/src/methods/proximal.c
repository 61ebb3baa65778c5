/* Proximal ADMM: the x-update also pays τ‖x − x_last‖². L and the multipliers are the paper's. */
#include "engine/method_extras.h"

enum { TAU };

static void step(state *s) {
    vectors x = s->x, z = s->z, u = s->u, v = s->v, w = s->w;

    combine(s, v, {1, x}, {-1, u});
    project_all(s, v, z); /* zᵢ ← Pᵢ(x − uᵢ) */
    combine(s, w, {1, z}, {1, u});
    /* x ← (A₀ + (mρ + τ)I)⁻¹(b₀ + ρΣ(zᵢ + uᵢ) + τx) */
    minimise_x_with(s, w, (x_update){.proximal = s->keys[TAU]});
    combine(s, u, {1, w}, {-1, x}); /* uᵢ ← uᵢ + zᵢ − x */
}

const method proximal_method = {
    ABOUT("proximal", "ADMM with a proximal term in the x-update"),
    .about.is_recent = true,
    .keys = {[TAU] = {"tau", "the weight of the proximal term", .fallback = 10, .lowest = 0,
                      .highest = INFINITY}},
    .step = step,
};
