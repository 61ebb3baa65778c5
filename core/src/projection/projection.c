/* In a constraint's eigenvector coordinates, the point nearest to t is z(μ) = (t + μβ)/(1 + μλ),
 * entry by entry, at the root of φ(μ) = q(z(μ)). While I + μΛ ≻ 0, φ falls strictly, so there is at
 * most one such root, and its z is the nearest of all feasible points. */
#include "projection/projection.h"

#include <float.h>

/* A constraint is scaled to about 1, so a multiplier beyond this changes nothing but the risk of
 * overflow. */
static const double MAX_MU = 0x1p700;

/* This describes the path z(μ) of candidates for the projection, for multipliers μ ≥ 0. The
 * constraint is taken as sign·q, which is positive at the point: the sign is −1 for an equality
 * whose q is negative there. */
typedef struct {
    const eigendecomposition *eigen;
    const double *t;
    double sign;
    size_t first;  /* This is the coordinate with the least eigenvalue. */
    double lowest; /* This is λ₁, the least eigenvalue of sign·q. */
    double *delta; /* This is the step from the point to the candidate z. */
} path;

/* This is a place on the path. Close to the pole at μ = −1/λ₁, where λ₁ is the least eigenvalue, μ
 * has too few digits to tell places apart. So gap = 1 + μλ₁ is used there instead. Elsewhere the
 * gap is 0, and unused. */
typedef struct {
    double mu, gap;
} place;

/* Turns a value of μ, or of the gap, into a place. */
typedef place parameter(const path *p, double value);

static place by_mu(const path *p, double mu) {
    (void)p;
    return (place){mu, 0};
}

static place by_gap(const path *p, double gap) {
    return (place){(gap - 1) / p->lowest, gap};
}

/* Sets the step to the candidate z at this place, and returns the constraint's value there. That is
 * summed from z itself, where its terms are smallest. */
static double move_to(const path *p, place at) {
    space c = p->eigen->coordinates;
    double phi = -p->sign * p->eigen->c;
    for (size_t j = 0; j < c.n; j++) {
        double lambda = p->sign * p->eigen->lambda[j];
        double divisor = at.gap > 0
                             ? (p->lowest - lambda) / p->lowest + at.gap * (lambda / p->lowest)
                             : 1 + at.mu * lambda;
        for (size_t k = j; k < c.length; k += c.n) {
            double t = p->t[k], beta = p->sign * p->eigen->beta[k];
            p->delta[k] = -at.mu * (lambda * t - beta) / divisor;
            double z = divisor > 2 ? (t + at.mu * beta) / divisor : t + p->delta[k];
            phi += z * (lambda * z - 2 * beta);
        }
    }
    return phi;
}

/* Returns the double that has as many doubles between it and a as between it and b, for a, b ≥ 0.
 * Bisection with it ends within 64 steps, at any scale. */
static double midway(double a, double b) {
    union {
        double value;
        uint64_t bits;
    } low = {fmin(a, b)}, high = {fmax(a, b)};
    low.bits += (high.bits - low.bits) / 2;
    return low.value;
}

/* Bisects to the constraint's boundary, between a place `outside` it and one `inside`, and returns
 * the multiplier. A place where the value has overflowed counts as inside. */
static double bisect(const path *p, parameter *by, double outside, double inside) {
    for (;;) {
        double middle = midway(outside, inside);
        if (middle == outside || middle == inside) break;
        *(move_to(p, by(p, middle)) > 0 ? &outside : &inside) = middle;
    }
    move_to(p, by(p, inside));
    return by(p, inside).mu;
}

/* Projects onto a constraint with a negative eigenvalue, whose set is never empty, and returns the
 * multiplier. */
static double project_indefinite(const path *p) {
    place halfway = by_gap(p, 0.5), pole = by_gap(p, DBL_MIN);
    if (!(move_to(p, halfway) > 0)) return bisect(p, by_mu, 0, halfway.mu);
    double left = move_to(p, pole);
    if (!(left > 0)) return bisect(p, by_gap, halfway.gap, pole.gap);
    /* In this so-called hard case the gradient has no part along the lowest eigenvalue's
     * eigenvectors, and any of them leads to the boundary equally well. This takes the first, in
     * its positive direction. */
    p->delta[p->first] += sqrt(left / -p->lowest);
    return pole.mu;
}

/* Projects onto a constraint without a negative eigenvalue, and returns false if its set is empty.
 * Unless q is linear along some coordinate, it has a least value at its centre, which z(μ) reaches
 * as μ → ∞. */
static bool project_convex(const path *p, double *mu) {
    const eigendecomposition *eigen = p->eigen;
    space c = eigen->coordinates;
    double depth = 0, centre_squared = 0;
    for (size_t k = 0; k < c.length; k++) {
        double centre = eigen->beta[k] == 0 ? 0 : eigen->beta[k] / eigen->lambda[k % c.n];
        depth += fabs(eigen->beta[k] * centre);
        centre_squared += centre * centre;
        p->delta[k] = centre - p->t[k];
    }
    double least = -depth - p->sign * eigen->c,
           noise = 4 * (double)(eigen->rows.n + 2) * DBL_EPSILON;
    bool has_interior = isinf(depth) || least < -noise * depth;
    *mu = has_interior ? bisect(p, by_mu, 0, MAX_MU) : INFINITY;
    return has_interior || least <= noise * eigen->norm * centre_squared;
}

bool project_coordinates(const eigendecomposition *eigen, bool equality, const double *t,
                         double *delta, double *mu) {
    path p = {.eigen = eigen, .t = t, .sign = 1};
    p.delta = delta;
    double excess = move_to(&p, by_mu(&p, 0));
    *mu = 0;
    if (!isfinite(excess)) { /* q has overflowed, and a NaN reports that to the run. */
        for (size_t k = 0; k < eigen->coordinates.length; k++) delta[k] = NAN;
        return true;
    }
    if (excess == 0 || (excess < 0 && !equality)) return true;

    p.sign = excess > 0 ? 1 : -1;
    p.lowest = excess > 0 ? eigen->lowest : -eigen->highest;
    bool found = true;
    if (p.lowest < 0) {
        while (p.sign * eigen->lambda[p.first] != p.lowest) p.first++;
        *mu = project_indefinite(&p);
    } else {
        found = project_convex(&p, mu);
    }
    *mu *= p.sign;
    return found;
}

bool project_variable(const box *bounds, size_t j, double v, double *z) {
    double lower = bounds->lower[j], upper = bounds->upper[j];
    if (bounds->integer[j]) {
        lower = ceil(lower);
        upper = floor(upper);
        v = round(v);
    }
    *z = v < lower ? lower : v > upper ? upper : v;
    return lower <= upper && lower < INFINITY && upper > -INFINITY;
}

cadmm_error project_point(const cadmm_problem *problem, size_t i, double *v, double *mu,
                          double *work) {
    space s = problem->s;
    *mu = 0;
    if (i == problem->count) {
        for (size_t j = 0; j < s.n; j++)
            if (!project_variable(&problem->bounds, j, v[j], &v[j])) return CADMM_ERROR_EMPTY_SET;
        return CADMM_OK;
    }
    const eigendecomposition *eigen = NULL;
    cadmm_error error = problem_eigendecomposition(problem, i, &eigen);
    if (error) return error;
    double *t = work, *delta = work + s.length;
    eigen_coordinates(eigen, s, v, t);
    if (!project_coordinates(eigen, problem->constraints[i].sense == CADMM_EQUAL, t, delta, mu))
        return CADMM_ERROR_EMPTY_SET;
    eigen_add_combination(eigen, s, delta, v);
    return CADMM_OK;
}
