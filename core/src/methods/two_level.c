/* Two-level ADMM (Sun and Sun 2023). Consensus is relaxed to zᵢ − x + sᵢ = 0, and an outer method
 * of multipliers drives the slacks sᵢ to zero. With β ≤ ρ, no step from a feasible x₀ raises L. */
#include "engine/method.h"

enum { BETA_RATIO, INNER_ITERATIONS };

typedef struct {
    vectors slack, lambda;
} outer_level;

static void allocate(state *s) {
    outer_level *own = s->own;
    own->slack = new_vectors(s, s->m);
    own->lambda = new_vectors(s, s->m);
}

static double beta_of(const state *s) {
    return s->keys[BETA_RATIO] * s->rho[0];
}

/* Returns L = f(x) + Σ(β‖sᵢ‖² + 2 Re λᵢᴴsᵢ) + ρΣ(‖zᵢ − x + sᵢ + uᵢ‖² − ‖uᵢ‖²), with the slacks sᵢ,
 * their multipliers λᵢ and their penalty β. */
static double lagrangian(state *s) {
    const outer_level *own = s->own;
    combine(s, s->v, {1, s->z}, {1, own->slack});
    return objective(s) + beta_of(s) * inner_product(s, own->slack, own->slack) +
           2 * inner_product(s, own->lambda, own->slack) + penalty(s, s->v, s->u);
}

static void step(state *s) {
    const outer_level *own = s->own;
    vectors x = s->x, z = s->z, u = s->u, v = s->v, w = s->w;
    vectors slack = own->slack, lambda = own->lambda;
    double rho = s->rho[0], c = -1 / (beta_of(s) + rho);

    combine(s, v, {1, x}, {-1, slack}, {-1, u});
    project_all(s, v, z); /* zᵢ ← Pᵢ(x − sᵢ − uᵢ) */
    combine(s, w, {1, z}, {1, slack}, {1, u});
    minimise_x(s, w); /* x ← (A₀ + mρI)⁻¹(b₀ + ρΣ(zᵢ + sᵢ + uᵢ)) */
    combine(s, v, {1, z}, {-1, x}, {1, u});
    combine(s, slack, {c, lambda}, {c * rho, v}); /* sᵢ ← −(λᵢ + ρ(zᵢ − x + uᵢ))/(β + ρ) */
    combine(s, u, {1, v}, {1, slack});            /* uᵢ ← uᵢ + zᵢ − x + sᵢ */
}

/* Once in inner_iterations steps, λᵢ ← λᵢ + βsᵢ and sᵢ ← 0. The first λᵢ is −ρuᵢ, which is 0 but
 * for a warm start. */
static void update_lambda(state *s, double *rho) { // NOLINT(readability-non-const-parameter)
    const outer_level *own = s->own;
    int64_t period = (int64_t)s->keys[INNER_ITERATIONS];
    if (s->k == 0) combine(s, own->lambda, {-rho[0], s->u});
    if (period == 0 || s->k % period != 0) return;
    combine(s, own->lambda, {1, own->lambda}, {s->keys[BETA_RATIO] * rho[0], own->slack});
    combine(s, own->slack, {0, own->slack});
}

const method two_level_method = {
    ABOUT("two-level", "Sun and Sun's two-level ADMM, whose L does not rise within a step"),
    .keys = {[BETA_RATIO] = {"beta_ratio", "β/ρ, where β is the penalty on the slacks",
                             .fallback = 0.5, .lowest = 0, .highest = INFINITY},
             [INNER_ITERATIONS] = {"inner_iterations", "steps between updates of λ; 0 for never",
                                   .fallback = 20, .lowest = 0, .highest = 1e15, .whole = true}},
    .allocate = allocate,
    .own_size = sizeof(outer_level),
    .lagrangian = lagrangian,
    .before_step = update_lambda,
    .step = step,
};
