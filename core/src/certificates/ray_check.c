/* Along x + t·d, a term changes by t²dᵀAd + 2t(Ad)ᵀx − 2t·bᵀd. Round-off is judged entry by entry,
 * so that a long thin ellipsoid is not taken for a cylinder. */
#include "certificates/check.h"

/* A term falls only if its curvature or slope along d is negative by more than these shares of
 * |d|ᵀ|A||d| and |b|ᵀ|d|, so that the last digit of the data is not what makes a ray. The slope's
 * share is larger because d is only as good a null vector as A's conditioning allows. */
static const double CLEAR_CURVATURE = 1e-11, CLEAR_SLOPE = 1e-7;

typedef enum { FALLS, LEVEL, UNKNOWN } trend;

typedef struct {
    const double *d;
    accumulator *Ad;
    double *rows;
    rigour proof;
} direction;

static bool vanishes(direction *along, accumulator x, double negligible) {
    double size = magnitude(enclose(x));
    if (size != 0) along->proof = INEXACT;
    return size <= negligible && isfinite(negligible);
}

/* Returns how q behaves far along the direction, whatever the starting point. */
static trend trend_along(const term *q, direction *along) {
    space s = q->s;
    accumulator curvature = {0}, slope = {0};
    enclose_product(q, along->d, along->Ad);
    magnitudes size = term_magnitudes(q, along->d, along->rows);
    for (size_t j = 0; j < s.length; j++) {
        accumulate_multiple(&curvature, along->d[j], along->Ad[j]);
        if (q->b) accumulate_product(&slope, -q->b[j], along->d[j]);
    }
    if (upper_end(enclose(curvature)) < -CLEAR_CURVATURE * size.quadratic) return FALLS;
    double share = round_off(s) + (q->a ? RANK_ONE_ERROR : 0);
    for (size_t j = 0; j < s.length; j++)
        if (!vanishes(along, along->Ad[j], share * along->rows[j % s.n])) return UNKNOWN;
    if (upper_end(enclose(slope)) < -CLEAR_SLOPE * size.linear) return FALLS;
    return vanishes(along, slope, share * size.linear) ? LEVEL : UNKNOWN;
}

static bool is_recession_direction(const cadmm_problem *problem, direction *along, bool *level) {
    for (size_t j = 0; j < problem->s.length; j++) {
        range r = range_of(problem, j);
        double d = along->d[j];
        if (d != 0 && (is_integer(problem, j) || isfinite(d > 0 ? r.upper : r.lower))) return false;
    }
    if (trend_along(&problem->objective, along) != FALLS) return false;
    for (size_t i = 0; i < problem->count; i++) {
        const constraint *it = &problem->constraints[i];
        trend goes = trend_along(given_term(it), along);
        level[i] = goes == LEVEL;
        if (!level[i] && (goes == UNKNOWN || it->sense == CADMM_EQUAL)) return false;
    }
    return true;
}

cadmm_error check_direction(const cadmm_problem *problem, const double *d, bool *level,
                            rigour *proof) {
    space s = problem->s;
    direction along = {d, calloc(s.length, sizeof *along.Ad), new_doubles(s.n), EXACT};
    cadmm_error error = along.Ad && along.rows ? CADMM_OK : CADMM_ERROR_MEMORY;
    *proof = !error && is_recession_direction(problem, &along, level) ? along.proof : UNPROVEN;
    free(along.Ad);
    free(along.rows);
    return error;
}
