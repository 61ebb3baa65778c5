/* This is what the rest of the library asks of the certificates. */
#ifndef CERTIFICATES_CERTIFICATE_H
#define CERTIFICATES_CERTIFICATE_H

#include "problem/problem.h"

/* Reads a result's status, iterations, objective, x and multipliers, and sets its lower bound,
 * `proven_optimal`, `exact` and, if asked to look for one, its ray. Multipliers that prove the
 * bound replace the run's. The result then points into *kept, which starts as NULL and is replaced
 * at each call. */
cadmm_error certify_run(const cadmm_problem *problem, bool seek_ray, cadmm_result *result,
                        cadmm_certificate **kept);

/* Call this when a projection has found no point in constraint i, where i = problem->count means
 * the variables' bounds. Gives CADMM_ERROR_EMPTY_SET if that is proven, and
 * CADMM_ERROR_FACTORISATION if it may come from a number that the eigendecomposition could not tell
 * from zero. */
cadmm_error confirm_empty_set(const cadmm_problem *problem, size_t i);

#endif
