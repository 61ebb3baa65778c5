/* Takes one step of a method, and measures it from the definitions of L and the residuals. */
#include "engine/operations.h"
#include "engine/reduced.h"

/* Sets e->lagrangian, and keeps the uᵢ that it was taken at. */
static void take_lagrangian(engine *e, iterate_sums *sums) {
    state *s = &e->s;
    add_up(e, s->z, s->u, sums);
    copy(copies_length(e), s->u.at, e->previous_u.at);
    double standard = objective(s) + sums->penalty;
    e->lagrangian = e->choice.method->lagrangian ? e->choice.method->lagrangian(s) : standard;
}

static cadmm_status change_rho(engine *e) {
    state *s = &e->s;
    copy(s->m, e->rho, e->next_rho);
    e->choice.method->before_step(s, e->next_rho);
    if (memcmp(e->rho, e->next_rho, s->m * sizeof *e->rho) == 0) return CADMM_RUNNING;
    double *ratios = e->next_rho;
    e->rho_sum = 0;
    for (size_t i = 0; i < s->m; i++) {
        double rho = e->next_rho[i];
        if (!isfinite(rho)) return CADMM_NUMERICAL_ERROR;
        if (rho <= 0) report_defect(e, "its .before_step set a rho that is not positive");
        ratios[i] = e->rho[i] / rho;
        e->constraints[i].mu *= ratios[i];
        e->constraints[i].earlier_mu *= ratios[i];
        e->rho_sum += e->rho[i] = rho;
    }
    scale_each(s, s->u, ratios);
    scale_each(s, e->projection_steps, ratios);
    return CADMM_RUNNING;
}

/* Splits the step's change of L among the three updates. L is taken with the new z and the new x,
 * in the order of their updates, and then with the new u, so the three changes add up. */
static void split_change(const engine *e, const iterate_sums *sums, double last_objective,
                         step_measures *step) {
    double before_u = e->objective + sums->penalty_before_u;
    if (isnan(e->l_after_x)) {
        double before_x = last_objective + sums->penalty_before_x;
        step->dl_z = before_x - step->l_before;
        step->dl_x = before_u - before_x;
    } else {
        step->dl_x = e->l_after_x - step->l_before;
        step->dl_z = before_u - e->l_after_x;
    }
    step->dl_u = sums->penalty - sums->penalty_before_u;
}

/* Measures the changes of the uᵢ for the theorem. In the paper's method each equals zᵢ − x, and all
 * ρᵢ are equal. */
static void measure_dual_steps(engine *e, const iterate_sums *sums, step_measures *step) {
    double *sum = e->work.at;
    e->kernels->weighted_offsets(e, e->s.z, sum);
    rescale(e->s.length, 1 / e->rho[0], sum);
    step->d_squared = sums->r_squared;
    step->sum_d_squared = dot(e->s.length, sum, sum);
    step->entries_squared = 0;
    for (size_t first = 0; first < e->s.length; first += e->plane) {
        double entries = 0;
        for (size_t j = 0; j < e->plane; j++) entries += sum[first + j];
        step->entries_squared += entries * entries;
    }
}

static void measure_dual_residual(engine *e, step_measures *step) {
    state *s = &e->s;
    vectors residual = member(s, e->work, 0);
    step->Ax_squared = e->kernels->gradient(e, residual.at);
    for (size_t slot = 0; slot < e->spans.whole_count; slot++) {
        size_t i = e->spans.whole[slot];
        if (e->constraints[i].active)
            combine(s, residual, {1, residual}, {-e->rho[i], member(s, e->projection_steps, i)});
    }
    if (e->spans.any_reduced) reduced_add_weighted(e, -1, e->projection_steps, NULL, residual.at);
    step->dual_residual = norm(s->length, residual.at);
    /* A run cannot converge while some constraint has never been projected onto. */
    if (e->unprojected > 0) step->dual_residual = INFINITY;
}

static void measure(engine *e, bool same_function, double last_objective, step_measures *step) {
    iterate_sums sums;
    step->l_before = e->lagrangian;
    take_lagrangian(e, &sums);
    step->x = (strided){e->s.x.at, 1, e->plane};
    step->lagrangian = e->lagrangian;
    step->objective = e->objective;
    step->x_norm = sqrt(sums.x_squared);
    step->dx = sqrt(sums.dx_squared);
    step->consensus = sums.r_norms;
    step->u_norms = sums.u_norms;
    step->u_squared = sums.u_squared;
    step->rho_sum = e->rho_sum;
    step->weighted_norms = sums.weighted_norms;
    double own_terms = fabs(e->lagrangian - (e->objective + sums.penalty));
    step->l_size =
        e->objective_size + sums.weighted_norms * step->x_norm + sums.weighted_sizes + own_terms;

    step->dl_z = step->dl_x = step->dl_u = NAN;
    if (same_function && !e->choice.method->lagrangian)
        split_change(e, &sums, last_objective, step);
    step->d_squared = step->sum_d_squared = step->entries_squared = NAN;
    if (e->choice.is_papers && !e->spans.any_reduced) measure_dual_steps(e, &sums, step);
}

cadmm_error engine_step(engine *e, const stopping_test *stopping, step_measures *step,
                        cadmm_status *status) {
    state *s = &e->s;
    const method *it = e->choice.method;
    if (it->before_step) *status = change_rho(e);
    if (e->error || *status != CADMM_RUNNING) return e->error;

    double last_lagrangian = s->k > 0 ? e->lagrangian : objective(s);
    iterate_sums sums;
    if (s->k == 0 || it->before_step) take_lagrangian(e, &sums);
    double last_objective = e->objective;
    copy(s->length, s->x.at, s->previous_x.at);
    e->x_has_moved = e->has_projected = e->has_drawn = false;
    e->l_after_x = NAN;

    it->step(s);
    s->k++;
    if (e->lacks_a_minimum) {
        *status = CADMM_RHO_TOO_SMALL;
        return CADMM_OK;
    }
    /* A method that draws its constraints at random may draw none. */
    if (!e->has_projected && !e->has_drawn)
        report_defect(e, "it made a step without project_all or project_one");
    static const char zeros[OWN_GUARD_BYTES];
    if (s->k == 1 && memcmp((char *)s->own + it->own_size, zeros, sizeof zeros) != 0)
        report_defect(e, "it wrote more to s->own than its .own_size gives it");
    if (e->error) return e->error;
    measure(e, e->lagrangian == last_lagrangian, last_objective, step);
    if (stopping_is_possible(stopping, step)) measure_dual_residual(e, step);
    return e->error;
}
