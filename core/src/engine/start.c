/* Sets the first zᵢ and uᵢ of a run. */
#include "engine/operations.h"

/* The paper's proof needs ρΣuᵢ = A₀x₀ − b₀. That holds for uᵢ = Πᵢ(ρΣΠⱼ)⁻¹(A₀x₀ − b₀), where Πᵢ
 * keeps the part that constraint i sees. */
static void start_consistently(engine *e, const double *x) {
    state *s = &e->s;
    space shape = e->problem->s;
    vectors u = member(s, e->work, 0);
    double *gradient = member(s, e->work, 1).at;
    term_linearise(&e->problem->objective, x, gradient);
    pad(shape, gradient, u.at);
    if (!e->spans.any_reduced)
        rescale(s->length, 1 / e->rho_sum, u.at);
    else if (prepare_x_update(e, e->rho, (x_update){.without_objective = true}))
        x_system_solve(&e->system, shape, u.at);
    combine(s, s->u, {1, u});
}

/* At a fixed point uᵢ = −(yᵢ/ρ)(Aᵢx − bᵢ), where yᵢ is the multiplier. An infinite multiplier
 * belongs to a set without interior, and tells nothing of uᵢ. */
static cadmm_error start_from_multiplier(engine *e, size_t i, starting_point start) {
    state *s = &e->s;
    const constraint *given = &e->problem->constraints[i];
    double mu = start.multipliers[i] / (e->rho[i] * fabs(given->scale));
    if (mu == 0 || isinf(mu)) return CADMM_OK;
    vectors gradient = member(s, e->work, 0);
    double *unpadded = member(s, e->work, 1).at;
    term_linearise(&given->q, start.x, unpadded);
    pad(e->problem->s, unpadded, gradient.at);
    combine(s, member(s, s->u, i), {-mu, gradient});
    e->constraints[i] = (projection_state){.mu = mu, .earlier_mu = mu, .active = true};
    /* constraint_curvature will need the decomposition of an active constraint. */
    const eigendecomposition *eigen = NULL;
    return problem_eigendecomposition(e->problem, i, &eigen);
}

cadmm_error engine_start(engine *e, starting_point start) {
    state *s = &e->s;
    const cadmm_problem *problem = e->problem;
    pad(problem->s, start.x, s->x.at);
    pad(problem->s, start.x, s->previous_x.at);
    combine(s, s->z, {1, s->x});
    if (!start.multipliers) {
        if (s->settings->dual_init == CADMM_DUAL_CONSISTENT) start_consistently(e, start.x);
        return e->error;
    }
    for (size_t i = 0; i < problem->count && !e->error; i++)
        e->error = start_from_multiplier(e, i, start);
    if (problem->bounds.lower) {
        vectors force = member(s, e->work, 0);
        pad(problem->s, start.bound_multipliers, force.at);
        combine(s, member(s, s->u, problem->count), {-0.5 / e->rho[problem->count], force});
    }
    return e->error;
}
