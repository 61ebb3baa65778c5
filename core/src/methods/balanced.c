/* Residual balancing (Boyd et al. 2011): ρ goes up while the primal residual is far
 * the larger, and down while the dual one is. */
#include "engine/method_extras.h"

enum { RHO_FINAL };

/* ρ is multiplied or divided by FACTOR when one residual is IMBALANCE times the other. */
static const double IMBALANCE = 10, FACTOR = 2;
/* ρ stays within this factor of its first value. Where the residuals never balance, it would
 * otherwise overflow. */
static const double LARGEST_CHANGE = 0x1p30;

/* Returns √Σ‖aᵢ − bᵢ‖². */
static double distance(state *s, vectors a, vectors b) {
    combine(s, s->v, {1, a}, {-1, b});
    return sqrt(inner_product(s, s->v, s->v));
}

static void set_all(const state *s, double value, double *rho) {
    for (size_t i = 0; i < s->m; i++) rho[i] = value;
}

static void balance(state *s, double *rho) {
    double now = rho[0], first = s->settings->rho;
    double primal = distance(s, s->z, s->x), dual = now * distance(s, s->x, s->previous_x);
    if (primal > IMBALANCE * dual && now < first * LARGEST_CHANGE) {
        set_all(s, now * FACTOR, rho);
    } else if (dual > IMBALANCE * primal && now > first / LARGEST_CHANGE) {
        set_all(s, now / FACTOR, rho);
        if (!has_minimum(s, rho)) set_all(s, now, rho);
    }
    s->metrics[RHO_FINAL] = rho[0];
}

static void step(state *s) {
    vectors x = s->x, z = s->z, u = s->u, v = s->v, w = s->w;

    combine(s, v, {1, x}, {-1, u});
    project_all(s, v, z); /* zᵢ ← Pᵢ(x − uᵢ) */
    combine(s, w, {1, z}, {1, u});
    minimise_x(s, w);               /* x ← (A₀ + mρI)⁻¹(b₀ + ρΣ(zᵢ + uᵢ)) */
    combine(s, u, {1, w}, {-1, x}); /* uᵢ ← uᵢ + zᵢ − x */
}

const method balanced_method = {
    ABOUT("balanced", "ADMM whose ρ follows the balance of the residuals"),
    .metrics = {[RHO_FINAL] = {"rho_final", "the ρ of the last step"}},
    .before_step = balance,
    .step = step,
};
