#include "runner/analysis.h"

#include "support/memory.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

/* A problem comes up again with each `start`, which may be far on in the sweep. Past this many
 * bytes the relaxations are forgotten, and solved again if they are needed. */
enum { BUCKETS = 4096, MOST_CACHED_BYTES = 32 << 20 };

typedef struct relaxation {
    digest problem;
    enum { SOLVING, SOLVED } state;
    sdr_metrics sdr;
    struct relaxation *next;
} relaxation;

typedef enum {
    SDR_TOO_LARGE,
    SDR_STALLED,
    SDR_FAILED,
    STABILITY_TOO_LARGE,
    STABILITY_FAILED
} warning;

static const char *const warning_texts[] = {
    [SDR_TOO_LARGE] =
        "is too large for the semidefinite relaxation, so sdr_bound is NULL there and "
        "on any other such problem; docs/certificates.md gives the limit",
    [SDR_STALLED] =
        "stalled the semidefinite solver; sdr_bound, if any, is a valid bound there, but "
        "may be weaker than the relaxation's value",
    [SDR_FAILED] =
        "made the semidefinite solver fail, so sdr_bound is NULL there; rescale the problem",
    [STABILITY_TOO_LARGE] =
        "is too large for the stability analysis, so its columns are NULL there and "
        "on any other such problem; docs/stability.md gives the limit",
    [STABILITY_FAILED] =
        "made the stability analysis fail, so its columns are NULL there; rescale the problem",
};

struct analyser {
    const sweep *sweep;
    atomic_bool warned[COUNT(warning_texts)];

    pthread_mutex_t lock; /* for the rest */
    pthread_cond_t one_solved;
    relaxation *buckets[BUCKETS];
    size_t cached_bytes;
};

analyser *analyser_create(const sweep *s) {
    analyser *shared = allocate(1, sizeof *shared);
    shared->sweep = s;
    if (pthread_mutex_init(&shared->lock, NULL) || pthread_cond_init(&shared->one_solved, NULL))
        out_of_memory();
    return shared;
}

static void forget_solved(analyser *shared) {
    for (size_t i = 0; i < BUCKETS; i++)
        for (relaxation **link = &shared->buckets[i], *each; (each = *link);) {
            if (each->state == SOLVING) {
                link = &each->next;
                continue;
            }
            *link = each->next;
            sdr_metrics_free(&each->sdr);
            free(each);
        }
    shared->cached_bytes = 0;
}

void analyser_free(analyser *shared) {
    forget_solved(shared);
    pthread_cond_destroy(&shared->one_solved);
    pthread_mutex_destroy(&shared->lock);
    free(shared);
}

static void warn_once(analyser *shared, warning which, const planned_run *run) {
    if (atomic_exchange(&shared->warned[which], true)) return;
    const parameter_value *values = run->parameters.values;
    fprintf(stderr, "cadmm: warning: %s: %s with n = %zu and m = %zu %s\n", shared->sweep->path,
            run->file ? run->file->name : "a problem", (size_t)values[PARAMETER_N].whole,
            (size_t)values[PARAMETER_M].whole, warning_texts[which]);
}

static sdr_metrics metrics_of(const cadmm_certificate *proof, const planned_run *run,
                              const cadmm_facts *facts) {
    size_t length = facts->field == CADMM_COMPLEX ? 2 * facts->n : facts->n;
    double bound = proof->sdr_status == CADMM_SDR_TOO_LARGE ? NAN : proof->lower_bound;
    return (sdr_metrics){
        .verdict = proof->verdict,
        .exact = proof->exact,
        .bound = run->file ? model_stated_value(&run->file->stated, bound) : bound,
        .multipliers = copy_vector(proof->multipliers, facts->m),
        .bound_multipliers = copy_vector(proof->bound_multipliers, facts->n),
        .box_multipliers = copy_vector(proof->box_multipliers, facts->n),
        .ray = copy_vector(proof->ray, length),
        .ray_origin = copy_vector(proof->ray_origin, length),
    };
}

static bool solve_relaxation(analyser *shared, const planned_run *run, const cadmm_problem *problem,
                             sdr_metrics *sdr) {
    cadmm_certificate *proof = NULL;
    cadmm_error error = cadmm_certify_problem(problem, NULL, &proof);
    if (error == CADMM_ERROR_MEMORY) return false;
    if (error) {
        warn_once(shared, SDR_FAILED, run);
        return true;
    }
    if (proof->sdr_status == CADMM_SDR_TOO_LARGE) warn_once(shared, SDR_TOO_LARGE, run);
    if (proof->sdr_status == CADMM_SDR_STALLED) warn_once(shared, SDR_STALLED, run);
    *sdr = metrics_of(proof, run, cadmm_problem_facts(problem));
    cadmm_certificate_free(proof);
    return true;
}

/* The link that holds the problem's relaxation, or else the empty one at the end of its bucket. */
static relaxation **find(analyser *shared, digest problem) {
    relaxation **link = &shared->buckets[problem.low % BUCKETS];
    while (*link && ((*link)->problem.low != problem.low || (*link)->problem.high != problem.high))
        link = &(*link)->next;
    return link;
}

/* Copies a relaxation that is solved. If there is none, returns a new one for the caller to solve.
 */
static relaxation *look_up(analyser *shared, digest problem, sdr_metrics *sdr) {
    pthread_mutex_lock(&shared->lock);
    relaxation **link = NULL, *unsolved = NULL;
    while (*(link = find(shared, problem)) && (*link)->state == SOLVING)
        pthread_cond_wait(&shared->one_solved, &shared->lock);
    if (*link) {
        *sdr = sdr_metrics_copy(&(*link)->sdr);
    } else {
        *link = unsolved = allocate(1, sizeof *unsolved);
        *unsolved = (relaxation){.problem = problem, .state = SOLVING};
    }
    pthread_mutex_unlock(&shared->lock);
    return unsolved;
}

/* With NULL, gives the problem back for another worker to try. */
static void publish(analyser *shared, relaxation *entry, const sdr_metrics *sdr) {
    pthread_mutex_lock(&shared->lock);
    if (shared->cached_bytes > MOST_CACHED_BYTES) forget_solved(shared);
    if (sdr) {
        entry->sdr = sdr_metrics_copy(sdr);
        entry->state = SOLVED;
        shared->cached_bytes += sizeof *entry + metrics_bytes(&(run_metrics){.sdr = *sdr});
    } else {
        *find(shared, entry->problem) = entry->next;
        free(entry);
    }
    pthread_cond_broadcast(&shared->one_solved);
    pthread_mutex_unlock(&shared->lock);
}

bool analyse_problem(analyser *shared, const planned_run *run, const cadmm_problem *problem,
                     sdr_metrics *sdr) {
    *sdr = (sdr_metrics){.verdict = CADMM_VERDICT_OPEN, .bound = NAN};
    if (!(shared->sweep->analyses & ANALYSIS_SDR)) return true;
    relaxation *unsolved = look_up(shared, problem_identity(run), sdr);
    if (!unsolved) return true;
    bool solved = solve_relaxation(shared, run, problem, sdr);
    publish(shared, unsolved, solved ? sdr : NULL);
    return solved;
}

bool analyse_run(analyser *shared, const planned_run *run, const cadmm_problem *problem,
                 const sdr_metrics *sdr, run_metrics *metrics) {
    metrics->sdr = sdr_metrics_copy(sdr);
    if (!(shared->sweep->analyses & ANALYSIS_STABILITY) ||
        metrics->result.status != CADMM_CONVERGED)
        return true;
    /* Only the paper's method, on its full copies, has the Jacobian that predicts a rate. */
    bool admm = run_uses_admm(&run->parameters) &&
                run->parameters.values[PARAMETER_COPIES].whole == COPIES_FULL;
    cadmm_error error = cadmm_analyse_stability(
        problem, metrics->x.values, metrics->multipliers.values, metrics->bound_multipliers.values,
        admm ? run->parameters.values[PARAMETER_RHO].real : NAN, &metrics->stability);
    /* The thresholds are those of full copies, and would be taken for this run's own. */
    if (run_uses_admm(&run->parameters) && !admm)
        metrics->stability.rho_stable = metrics->stability.rho_best = NAN;
    if (error == CADMM_ERROR_MEMORY) return false;
    if (error)
        warn_once(shared, error == CADMM_ERROR_TOO_LARGE ? STABILITY_TOO_LARGE : STABILITY_FAILED,
                  run);
    return true;
}
