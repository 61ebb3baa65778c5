/* Computes the metrics of a run that depend on where it ended. */
#include "solver/solver.h"

#include "certificates/certificate.h"
#include "projection/projection.h"

static double largest_violation(const cadmm_problem *problem, const double *x, double *work) {
    double violation = 0;
    for (size_t i = 0; i < problem->count; i++) {
        const constraint *it = &problem->constraints[i];
        double value = term_evaluate(&it->q, x, work).value;
        double excess = it->sense == CADMM_EQUAL ? fabs(value) : value;
        violation = larger(violation, excess / fabs(it->scale));
    }
    for (size_t j = 0; problem->bounds.lower && j < problem->s.n; j++) {
        double z = 0;
        project_variable(&problem->bounds, j, x[j], &z);
        violation = larger(violation, larger(fabs(z - x[j]), problem->bounds.lower[j] - x[j]));
    }
    return violation;
}

/* x is a fixed point only while each zᵢ = x is a global minimum of its projection, which takes ρI +
 * yᵢAᵢ ⪰ 0 for the multiplier yᵢ. An integer variable with the bound multiplier wⱼ must be the
 * whole number nearest to xⱼ + wⱼ/2ρ. That takes ρ ≥ |wⱼ|, unless its limit leaves no other on that
 * side. */
static cadmm_error least_rho_of_fixed_point(const cadmm_solver *solver, double *rho) {
    const cadmm_problem *problem = solver->monitor.problem;
    const double *multipliers = solver->multipliers;
    const box *bounds = &problem->bounds;
    *rho = 0;
    for (size_t j = 0; bounds->lower && j < problem->s.n; j++) {
        double w = solver->bound_multipliers[j], next = round(solver->x[j]) + copysign(1, w);
        if (bounds->integer[j] && next >= bounds->lower[j] && next <= bounds->upper[j])
            *rho = fmax(*rho, fabs(w));
    }
    for (size_t i = 0; i < problem->count; i++) {
        if (multipliers[i] == 0) continue;
        const eigendecomposition *f = NULL;
        cadmm_error error = problem_eigendecomposition(problem, i, &f);
        if (error) return error;
        double y = multipliers[i] / fabs(problem->constraints[i].scale);
        *rho = fmax(*rho, -y * (y > 0 ? f->lowest : f->highest)); /* fmax ignores the NaN of ∞·0. */
    }
    return CADMM_OK;
}

/* Returns ‖x − signal‖/‖signal‖, with the signal's phase chosen to match x. */
static double recovery_error(space s, const double *signal, const double *x, double *work) {
    scalar along = inner(s, signal, s.n, x);
    double modulus = hypot(along.re, along.im);
    copy(s.length, x, work);
    add_scaled(s,
               modulus > 0 ? (scalar){-along.re / modulus, -along.im / modulus} : (scalar){-1, 0},
               signal, s.n, work);
    return norm(s.length, work) / norm(s.length, signal);
}

static cadmm_error judge_boundedness(cadmm_solver *solver) {
    const monitor *run = &solver->monitor;
    cadmm_result *result = &solver->result;
    bool diverged = run->status == CADMM_DIVERGED;
    bool fell = monitor_is_falling(run) && (diverged || run->status == CADMM_ITERATION_LIMIT);
    bool seek_ray = fell || solver->seeks_ray;
    cadmm_error error = certify_run(run->problem, seek_ray, result, &solver->certificate);
    if (result->ray)
        result->boundedness = CADMM_UNBOUNDED;
    else if (run->status == CADMM_CONVERGED)
        result->boundedness = CADMM_BOUNDED;
    else if (fell && diverged && run->row.lagrangian < run->x0_objective)
        result->boundedness = CADMM_DIVERGING;
    return error;
}

/* The trace computes f from A₀'s eigenvalues, which can lose A₀'s small entries where the
 * variables' units differ widely. So its last value stands only if f computed from the entries
 * agrees. */
static double last_objective(const cadmm_solver *solver) {
    const double agreement = 1e-12;
    const term *f = &solver->monitor.problem->objective;
    evaluation direct = term_evaluate(f, solver->x, solver->work);
    double in_row = solver->monitor.row.objective;
    return fabs(in_row - direct.value) > agreement * direct.size ? direct.value : in_row;
}

static cadmm_error measure_point(cadmm_solver *solver) {
    const cadmm_problem *problem = solver->monitor.problem;
    cadmm_result *result = &solver->result;
    result->violation = largest_violation(problem, solver->x, solver->work);
    result->objective = last_objective(solver);
    if (problem->signal)
        result->recovery_error =
            recovery_error(problem->s, problem->signal, solver->x, solver->work);
    cadmm_error error = judge_last_point(&solver->monitor.stopping, solver->x, result);
    if (error || result->status != CADMM_CONVERGED) return error;
    return least_rho_of_fixed_point(solver, &result->rho_fixed_point);
}

cadmm_error solver_conclude(cadmm_solver *solver) {
    const cadmm_problem *problem = solver->monitor.problem;
    export_vector(problem->s, solver->x, solver->public_x);
    solver->result = (cadmm_result){
        .objective = NAN,
        .violation = NAN,
        .rho_fixed_point = NAN,
        .lower_bound = NAN,
        .recovery_error = NAN,
        .objective_scale = NAN,
        .empty_constraint = solver->empty_constraint,
        .x = solver->public_x,
        .method_metrics = solver->metrics,
        .multipliers = solver->multipliers,
        .bound_multipliers = problem->bounds.lower ? solver->bound_multipliers : NULL,
    };
    monitor_report(&solver->monitor, &solver->result);
    if (solver->result.status == CADMM_NUMERICAL_ERROR) return CADMM_OK;
    cadmm_error error = measure_point(solver);
    return error ? error : judge_boundedness(solver);
}
