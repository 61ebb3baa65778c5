/* Runs the searches in their order, and turns what they prove into the verdicts of cadmm.h. */
#include "certificates/certificate.h"

#include "certificates/optimality.h"

/* With many constraints the directions of rays form narrow cones, and a run's x may be near none.
 * So the search also starts from random directions: one for every STEPS_PER_RESTART steps of the
 * run, which keeps its cost near the run's. */
enum { STEPS_PER_RESTART = 64, MAX_RESTARTS = 256 };

/* In cadmm_certify_problem, the search for a ray tries up to this many random directions after the
 * relaxation's own. */
enum { PROBLEM_RESTARTS = 64 };

/* This holds a certificate, with the arrays that it points into. */
typedef struct {
    cadmm_certificate shown;
    /* These are lower bounds on the Lagrangian with the objective, and without it. */
    dual_bound bound, contradiction;
    lagrangian guess;
    /* This is the x being judged, or for a whole problem a guess at a ray. It is in the layout of
     * linalg/vector.h. */
    double *x;
    double *ray, *origin;
} proofs;

void cadmm_certificate_free(cadmm_certificate *certificate) {
    proofs *p = (proofs *)certificate;
    if (!p) return;
    free(p->bound.L.y);
    free(p->contradiction.L.y);
    free(p->guess.y);
    free(p->x);
    free(p);
}

/* Allocates the proofs. Free *made even after an error. */
static cadmm_error proofs_create(proofs **made, const cadmm_problem *problem, const double *x) {
    size_t length = problem->s.length;
    proofs *p = *made = calloc(1, sizeof *p);
    if (!p) return CADMM_ERROR_MEMORY;
    p->shown.lower_bound = p->bound.value = p->contradiction.value = NAN;
    p->x = new_doubles(3 * length);
    if (!p->x) return CADMM_ERROR_MEMORY;
    p->ray = p->x + length;
    p->origin = p->ray + length;
    import_vector(problem->s, x, p->x);
    cadmm_error error = lagrangian_create(&p->guess, problem, true);
    if (!error) error = lagrangian_create(&p->contradiction.L, problem, false);
    return error ? error : lagrangian_create(&p->bound.L, problem, true);
}

static cadmm_error hand_over(proofs *p, cadmm_error error, cadmm_certificate **certificate) {
    *certificate = error ? NULL : &p->shown;
    if (error) cadmm_certificate_free((cadmm_certificate *)p);
    return error;
}

static void show_multipliers(proofs *p, cadmm_verdict verdict, rigour proof) {
    const lagrangian *L = verdict == CADMM_VERDICT_BOUNDED ? &p->bound.L : &p->contradiction.L;
    bool has_bounds = L->problem->bounds.lower;
    p->shown.verdict = verdict;
    p->shown.exact = proof == EXACT;
    p->shown.lower_bound = verdict == CADMM_VERDICT_BOUNDED ? p->bound.value : NAN;
    p->shown.multipliers = L->y;
    p->shown.bound_multipliers = has_bounds ? L->w : NULL;
    p->shown.box_multipliers = has_bounds ? L->v : NULL;
}

static cadmm_error judge_point(proofs *p, enclosure objective, bool stationary) {
    rigour optimal = UNPROVEN;
    point_claim claim = {p->x, objective, stationary, &p->guess};
    cadmm_error error = prove_optimal(&claim, &p->bound, &optimal);
    if (p->bound.proof)
        show_multipliers(p, CADMM_VERDICT_BOUNDED, optimal ? optimal : p->bound.proof);
    p->shown.proven_optimal = optimal;
    return error;
}

static cadmm_error judge_rays(proofs *p, uint64_t restarts) {
    rigour proof = UNPROVEN;
    cadmm_error error = find_ray(p->guess.problem, p->x, restarts, p->ray, p->origin, &proof);
    if (!proof) return error;
    p->shown.verdict = CADMM_VERDICT_UNBOUNDED;
    p->shown.exact = proof == EXACT;
    p->shown.ray = p->ray;
    p->shown.ray_origin = p->origin;
    return error;
}

/* Tests whether the guessed multipliers, without the objective, show that no point is feasible. */
static cadmm_error judge_feasibility(proofs *p, const double *x) {
    p->guess.with_objective = false;
    cadmm_error error = improve_bound(&p->contradiction, &p->guess, x, POSITIVE_BOUND);
    if (p->contradiction.value > 0)
        show_multipliers(p, CADMM_VERDICT_INFEASIBLE, p->contradiction.proof);
    return error;
}

static bool has_empty_range(const cadmm_problem *problem) {
    for (size_t j = 0; j < problem->s.n; j++) {
        range r = range_of(problem, j);
        if (r.lower > r.upper || r.lower == INFINITY || r.upper == -INFINITY) return true;
    }
    return false;
}

static cadmm_error judge_given_point(proofs *p, bool has_w) {
    const cadmm_problem *problem = p->guess.problem;
    accumulator *slope = calloc(problem->s.length, sizeof *slope);
    if (!slope) return CADMM_ERROR_MEMORY;
    enclosure objective = enclose(enclose_value(&problem->objective, p->x, slope));
    free(slope);

    cadmm_error error = has_w ? CADMM_OK : guess_bound_multipliers(&p->guess, p->x);
    if (!error) error = improve_bound_by_box(&p->bound, ANY_BOUND);
    if (!error) error = judge_point(p, objective, true);
    if (error || p->shown.proven_optimal) return error;
    p->guess.with_objective = false;
    if (!has_w) error = guess_bound_multipliers(&p->guess, p->x);
    return error ? error : judge_feasibility(p, p->x);
}

cadmm_error cadmm_certify_point(const cadmm_problem *problem, const double *x,
                                const double *multipliers, const double *bound_multipliers,
                                const double *box_multipliers, cadmm_certificate **certificate) {
    proofs *p = NULL;
    cadmm_error error =
        all_finite(problem->s.length, x) ? proofs_create(&p, problem, x) : CADMM_ERROR_NOT_FINITE;
    if (!error && has_empty_range(problem)) {
        show_multipliers(p, CADMM_VERDICT_INFEASIBLE, EXACT);
    } else if (!error) {
        lagrangian_set(&p->guess, multipliers, bound_multipliers, box_multipliers);
        error = judge_given_point(p, bound_multipliers);
    }
    return hand_over(p, error, certificate);
}

/* Looks for a proof of infeasibility without the objective. The objective can hide one if the
 * relaxation cannot bound it, or if the constraints' matrices cancel each other. */
static cadmm_error seek_contradiction(proofs *p, const cadmm_sdr_settings *settings) {
    const cadmm_problem *problem = p->guess.problem;
    rigour feasible = UNPROVEN;
    import_vector(problem->s, problem->x0, p->x);
    cadmm_error error = find_feasible_near(problem, p->x, 0, INFINITY, &feasible);
    if (error || feasible) return error;
    error = solve_relaxation(settings, NULL, &p->contradiction, &(sdr_outcome){.direction = p->x});
    if (p->contradiction.value > 0) p->shown.sdr_status = CADMM_SDR_SOLVED;
    return error;
}

static cadmm_error judge_problem(proofs *p, const cadmm_sdr_settings *settings) {
    sdr_outcome outcome = {.direction = p->x};
    cadmm_error error = solve_relaxation(settings, &p->bound, &p->contradiction, &outcome);
    p->shown.sdr_status = outcome.status;
    bool solved = outcome.status == CADMM_SDR_SOLVED,
         ran = solved || outcome.status == CADMM_SDR_STALLED;
    if (!error && !(solved && p->bound.proof) && !(p->contradiction.value > 0)) {
        error = improve_bound_by_box(&p->bound, (bound_goal){INFINITY, 0});
        if (solved && p->bound.proof) p->shown.sdr_status = CADMM_SDR_STALLED;
    }
    if (!error && ran && !p->bound.proof && !(p->contradiction.value > 0)) {
        error = judge_rays(p, PROBLEM_RESTARTS);
        if (p->shown.ray) p->shown.sdr_status = CADMM_SDR_SOLVED;
        if (error || p->shown.ray) return error;
    }
    if (!error && ran && !(solved && p->bound.proof) && !(p->contradiction.value > 0))
        error = seek_contradiction(p, settings);
    if (p->contradiction.value > 0)
        show_multipliers(p, CADMM_VERDICT_INFEASIBLE, p->contradiction.proof);
    else if (p->bound.proof)
        show_multipliers(p, CADMM_VERDICT_BOUNDED, p->bound.proof);
    return error;
}

cadmm_error cadmm_certify_problem(const cadmm_problem *problem, const cadmm_sdr_settings *settings,
                                  cadmm_certificate **certificate) {
    cadmm_sdr_settings ours = CADMM_DEFAULT_SDR_SETTINGS;
    proofs *p = NULL;
    bool valid = take_sized(&ours, sizeof ours, settings) && ours.max_flops >= 0;
    cadmm_error error = valid ? proofs_create(&p, problem, NULL) : CADMM_ERROR_ARGUMENT;
    if (!error && has_empty_range(problem))
        show_multipliers(p, CADMM_VERDICT_INFEASIBLE, EXACT);
    else if (!error)
        error = judge_problem(p, &ours);
    if (!error && p->bound.proof == EXACT) ((cadmm_problem *)problem)->has_bound = true;
    return hand_over(p, error, certificate);
}

cadmm_error certify_run(const cadmm_problem *problem, bool seek_ray, cadmm_result *result,
                        cadmm_certificate **kept) {
    cadmm_certificate_free(*kept);
    proofs *p = NULL;
    cadmm_error error = proofs_create(&p, problem, result->x);
    if (!error) {
        lagrangian_set(&p->guess, result->multipliers, result->bound_multipliers, NULL);
        error =
            judge_point(p, (enclosure){result->objective, 0}, result->status == CADMM_CONVERGED);
    }
    int64_t restarts = result->iterations / STEPS_PER_RESTART;
    if (!error && seek_ray && !p->bound.proof && !problem->has_bound)
        error = judge_rays(p, (uint64_t)(restarts < MAX_RESTARTS ? restarts : MAX_RESTARTS));
    if (hand_over(p, error, kept)) return error;

    const cadmm_certificate *proven = *kept;
    result->lower_bound = proven->lower_bound;
    result->proven_optimal = proven->proven_optimal;
    result->exact = proven->exact;
    result->ray = proven->ray;
    result->ray_origin = proven->ray_origin;
    if (proven->multipliers) result->multipliers = proven->multipliers;
    if (proven->multipliers) result->bound_multipliers = proven->bound_multipliers;
    return CADMM_OK;
}

cadmm_error confirm_empty_set(const cadmm_problem *problem, size_t i) {
    if (i == problem->count || has_empty_range(problem)) return CADMM_ERROR_EMPTY_SET;
    proofs *p = NULL;
    cadmm_error error = proofs_create(&p, problem, NULL);
    for (int sign = 1; !error && !p->shown.verdict && sign >= -1; sign -= 2) {
        p->guess.y[i] = sign * fabs(problem->constraints[i].scale);
        error = judge_feasibility(p, NULL);
    }
    if (!error) error = p->shown.verdict ? CADMM_ERROR_EMPTY_SET : CADMM_ERROR_FACTORISATION;
    cadmm_certificate_free((cadmm_certificate *)p);
    return error;
}

cadmm_error cadmm_lower_bound(const cadmm_problem *problem, const double *multipliers,
                              const double *bound_multipliers, double *bound) {
    lagrangian L;
    *bound = NAN;
    cadmm_error error = lagrangian_create(&L, problem, true);
    if (!error) lagrangian_set(&L, multipliers, bound_multipliers, NULL);
    if (!error) error = check_bound(&L, EXACT, bound);
    if (isinf(*bound)) *bound = NAN;
    free(L.y);
    return error;
}

cadmm_error cadmm_find_ray(const cadmm_problem *problem, const double *x, double *ray,
                           double *origin, bool *found) {
    *found = false;
    if (!all_finite(problem->s.length, x)) return CADMM_ERROR_NOT_FINITE;
    double *start = new_doubles(problem->s.length);
    if (!start) return CADMM_ERROR_MEMORY;
    import_vector(problem->s, x, start);
    rigour proof = UNPROVEN;
    cadmm_error error = find_ray(problem, start, 0, ray, origin, &proof);
    *found = proof;
    free(start);
    return error;
}
