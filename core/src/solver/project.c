/* This is the public projection, which has the checker confirm a set that seems empty. */
#include "certificates/certificate.h"
#include "projection/projection.h"

cadmm_error cadmm_project(const cadmm_problem *problem, size_t i, const double *v, double *z,
                          double *mu) {
    space s = problem->s;
    if (i >= problem->facts.m) return CADMM_ERROR_ARGUMENT;
    double *point = new_doubles(3 * s.length), multiplier = 0;
    if (!point) return CADMM_ERROR_MEMORY;
    import_vector(s, v, point);
    cadmm_error error = project_point(problem, i, point, &multiplier, point + s.length);
    if (error == CADMM_ERROR_EMPTY_SET) error = confirm_empty_set(problem, i);
    if (!error && !(all_finite(s.length, v) && all_finite(s.length, point)))
        error = CADMM_ERROR_NOT_FINITE;
    if (!error) export_vector(s, point, z);
    if (!error && mu)
        *mu = i < problem->count ? multiplier * fabs(problem->constraints[i].scale) : 0;
    free(point);
    return error;
}
