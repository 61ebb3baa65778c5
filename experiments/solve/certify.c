/* From the search's points to a proven status. The proofs are libcadmm's, on the file's problem. */
#include "solve/search.h"

#include "solve/numbers.h"
#include "support/machine.h"

#include <float.h>
#include <stdlib.h>

/* An iteration of the relaxation may take this many operations for each second of the time limit.
 */
static const double FLOPS_A_SECOND = 2e8;

/* A polish that starts from these values of μ and δ stays near its start. */
static const double LOCAL_BARRIER = 1e-6, LOCAL_PENALTY = 1e-3;

/* The polish aims for this violation, in the file's units. */
static const double ACCURACY = SOLVE_TOLERANCE / 100;

polish_task local_task(const search *s) {
    return (polish_task){.list = &s->constraints,
                         .lower = s->scaled->lower,
                         .upper = s->scaled->upper,
                         .barrier = LOCAL_BARRIER,
                         .penalty = LOCAL_PENALTY,
                         .row_units = s->scaling.row_units,
                         .accuracy = ACCURACY,
                         .cutoff = INFINITY,
                         .deadline = s->request->deadline};
}

bool is_proven(const search *s) {
    return s->answer->status != SOLVE_NOT_FOUND && s->answer->status != SOLVE_FEASIBLE;
}

bool in_time(const search *s) {
    return clock_seconds() < s->request->deadline;
}

/* Gives the certificate to the answer if it proves more than that has, and frees the other. */
static void offer_certificate(solution *answer, cadmm_certificate *offered) {
    const cadmm_certificate *held = answer->certificate;
    bool feasible = answer->at_x.feasible, optimal = feasible && offered->proven_optimal;
    bool infeasible = offered->verdict == CADMM_VERDICT_INFEASIBLE && (offered->exact || !feasible);
    bool higher = offered->verdict == CADMM_VERDICT_BOUNDED &&
                  (!held || offered->lower_bound > held->lower_bound);
    if (!optimal && !infeasible && !higher) {
        cadmm_certificate_free(offered);
        return;
    }
    pthread_mutex_lock(&answer->lock);
    cadmm_certificate_free(answer->certificate);
    answer->certificate = offered;
    if (optimal) answer->status = SOLVE_OPTIMAL;
    if (infeasible) answer->status = SOLVE_INFEASIBLE;
    pthread_mutex_unlock(&answer->lock);
}

/* x and the multipliers are in the file's units. */
static void certify(const search *s, const double *x, const cadmm_certificate *guess) {
    cadmm_certificate *certificate = NULL;
    if (s->stated_problem && !is_proven(s) &&
        cadmm_certify_point(s->stated_problem, x, guess->multipliers, guess->bound_multipliers,
                            guess->box_multipliers, &certificate) == CADMM_OK)
        offer_certificate(s->answer, certificate);
}

void try_bound(const search *s) {
    certify(s, s->answer->x, &(cadmm_certificate){0});
}

/* Polishes x, and returns the multipliers in the file's units, to free. */
static double *find_multipliers(const search *s, const polish_task *task, double *x) {
    double *y = allocate(s->constraints.count + 1, sizeof *y);
    polish(task, x, y);
    unscale_multipliers(&s->scaling, y);
    return y;
}

/* With integers, the multipliers are those of the continuous problem. */
void try_optimal(const search *s) {
    polish_task task = local_task(s);
    double *x = copy_doubles(s->best, s->n), *y = find_multipliers(s, &task, x);
    certify(s, s->answer->x, &(cadmm_certificate){.multipliers = y});
    if (s->relaxation && s->relaxation->multipliers) certify(s, s->answer->x, s->relaxation);
    free(x);
    free(y);
}

void try_infeasible(const search *s, double *x) {
    polish_task task = local_task(s);
    task.feasibility_only = true;
    double *y = find_multipliers(s, &task, x), *point = allocate(s->n, sizeof *point);
    unscale_point(&s->scaling, x, point);
    cadmm_certificate guess = {.multipliers = y};
    if (!score_point(&s->scaling, x).feasible) certify(s, point, &guess);
    free(point);
    free(y);
}

/* The answer's point is the first one along the ray that is feasible, in the scaled units too. The
 * arguments are in the file's units. */
static void offer_ray(const search *s, const double *origin, const double *ray) {
    double *x = allocate(2 * s->n, sizeof *x), *scaled = x + s->n;
    score at_x = {0};
    for (int doublings = 0; !at_x.feasible && doublings < DBL_MAX_EXP; doublings++) {
        for (size_t j = 0; j < s->n; j++) x[j] = origin[j] + (exp2(doublings) - 1) * ray[j];
        scale_point(&s->scaling, x, scaled);
        at_x = score_both(&s->scaling, x, scaled);
    }
    if (at_x.feasible) {
        solution *answer = s->answer;
        pthread_mutex_lock(&answer->lock);
        memcpy(answer->x, x, s->n * sizeof *x);
        memcpy(answer->ray, ray, s->n * sizeof *ray);
        answer->at_x = at_x;
        answer->status = SOLVE_UNBOUNDED;
        pthread_mutex_unlock(&answer->lock);
    }
    free(x);
}

void try_unbounded(const search *s, const double *toward) {
    if (!s->stated_problem || s->answer->certificate) return; /* a bound rules a ray out */
    double *ray = allocate(3 * s->n, sizeof *ray), *origin = ray + s->n, *x = origin + s->n;
    bool found = false;
    unscale_point(&s->scaling, toward, x);
    if (cadmm_find_ray(s->stated_problem, x, ray, origin, &found) == CADMM_OK && found)
        offer_ray(s, origin, ray);
    free(ray);
}

static bool keep_going(void *context) {
    return in_time(context);
}

void try_relaxation(search *s) {
    cadmm_sdr_settings settings = CADMM_DEFAULT_SDR_SETTINGS;
    settings.max_flops = FLOPS_A_SECOND * s->request->time_limit;
    settings.keep_going = keep_going;
    settings.context = s;
    if (!s->stated_problem || s->relaxation ||
        cadmm_certify_problem(s->stated_problem, &settings, &s->relaxation) != CADMM_OK)
        return;
    if (s->relaxation->multipliers) certify(s, s->answer->x, s->relaxation);
    if (s->relaxation->ray && !s->answer->certificate)
        offer_ray(s, s->relaxation->ray_origin, s->relaxation->ray);
}
