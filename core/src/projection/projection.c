/* The nearest point is z(μ) = (t + μβ)/(1 + μλ), entry by entry, at the root of φ(μ) = q(z(μ)).
 * While I + μΛ ≻ 0, φ falls strictly, so there is at most one root, and it is the global minimum.
 */
#include "projection/projection.h"

#include <float.h>

/* q is scaled to about 1, so beyond this μ nothing changes but the risk of overflow. */
static const double LARGEST_MU = 0x1p700;

/* The path z(μ) for μ ≥ 0, on sign·q: an equality that t falls short of is negated. */
typedef struct {
    const eigendecomposition *f;
    const double *t;
    double sign;
    size_t first;  /* the coordinate of the least eigenvalue, */
    double lowest; /* which is λ₁ */
    double *delta;
} path;

/* Close to the pole at −1/λ₁, μ runs out of digits, and gap = 1 + μλ₁ takes over. Else it is 0. */
typedef struct {
    double mu, gap;
} place;

typedef place parameter(const path *p, double value);

static place by_mu(const path *p, double mu) {
    (void)p;
    return (place){mu, 0};
}

static place by_gap(const path *p, double gap) {
    return (place){(gap - 1) / p->lowest, gap};
}

/* Sets δ = z − t, and returns φ. It is summed from z itself, where its terms are smallest. */
static double move_to(const path *p, place at) {
    space c = p->f->coordinates;
    double phi = -p->sign * p->f->c;
    for (size_t j = 0; j < c.n; j++) {
        double lambda = p->sign * p->f->lambda[j];
        double divisor = at.gap > 0
                             ? (p->lowest - lambda) / p->lowest + at.gap * (lambda / p->lowest)
                             : 1 + at.mu * lambda;
        for (size_t k = j; k < c.length; k += c.n) {
            double t = p->t[k], beta = p->sign * p->f->beta[k];
            p->delta[k] = -at.mu * (lambda * t - beta) / divisor;
            double z = divisor > 2 ? (t + at.mu * beta) / divisor : t + p->delta[k];
            phi += z * (lambda * z - 2 * beta);
        }
    }
    return phi;
}

/* Halfway between two non-negative doubles, counted in doubles: 64 halvings reach any scale. */
static double midway(double a, double b) {
    union {
        double value;
        uint64_t bits;
    } low = {fmin(a, b)}, high = {fmax(a, b)};
    low.bits += (high.bits - low.bits) / 2;
    return low.value;
}

/* Given φ > 0 at `outside` and not at `inside`, moves to the root and returns μ. A φ that has
 * overflowed lies inside. */
static double bisect(const path *p, parameter *by, double outside, double inside) {
    for (;;) {
        double middle = midway(outside, inside);
        if (middle == outside || middle == inside) break;
        *(move_to(p, by(p, middle)) > 0 ? &outside : &inside) = middle;
    }
    move_to(p, by(p, inside));
    return by(p, inside).mu;
}

/* λ₁ < 0, so the set is never empty. */
static double project_indefinite(const path *p) {
    place halfway = by_gap(p, 0.5), pole = by_gap(p, DBL_MIN);
    if (!(move_to(p, halfway) > 0)) return bisect(p, by_mu, 0, halfway.mu);
    double left = move_to(p, pole);
    if (!(left > 0)) return bisect(p, by_gap, halfway.gap, pole.gap);
    /* The hard case: the gradient has no part along λ₁'s eigenvectors, and any of them leads to
     * the boundary equally well. The rule is to go along the first, forwards. */
    p->delta[p->first] += sqrt(left / -p->lowest);
    return pole.mu;
}

/* Λ ⪰ 0. Unless q is linear along some coordinate, it has a least value, reached as μ → ∞. */
static bool project_convex(const path *p, double *mu) {
    const eigendecomposition *f = p->f;
    space c = f->coordinates;
    double depth = 0, centre_squared = 0;
    for (size_t k = 0; k < c.length; k++) {
        double centre = f->beta[k] == 0 ? 0 : f->beta[k] / f->lambda[k % c.n];
        depth += fabs(f->beta[k] * centre);
        centre_squared += centre * centre;
        p->delta[k] = centre - p->t[k];
    }
    double least = -depth - p->sign * f->c, noise = 4 * (double)(f->rows.n + 2) * DBL_EPSILON;
    bool has_interior = isinf(depth) || least < -noise * depth;
    *mu = has_interior ? bisect(p, by_mu, 0, LARGEST_MU) : INFINITY;
    return has_interior || least <= noise * f->norm * centre_squared;
}

bool project_coordinates(const eigendecomposition *f, bool equality, const double *t, double *delta,
                         double *mu) {
    path p = {.f = f, .t = t, .sign = 1};
    p.delta = delta;
    double excess = move_to(&p, by_mu(&p, 0));
    *mu = 0;
    if (!isfinite(excess)) { /* q has overflowed: say so in the iterates */
        for (size_t k = 0; k < f->coordinates.length; k++) delta[k] = NAN;
        return true;
    }
    if (excess == 0 || (excess < 0 && !equality)) return true;

    p.sign = excess > 0 ? 1 : -1;
    p.lowest = excess > 0 ? f->lowest : -f->highest;
    bool found = true;
    if (p.lowest < 0) {
        while (p.sign * f->lambda[p.first] != p.lowest) p.first++;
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
    const eigendecomposition *f = NULL;
    cadmm_error error = problem_eigendecomposition(problem, i, &f);
    if (error) return error;
    double *t = work, *delta = work + s.length;
    eigen_coordinates(f, s, v, t);
    if (!project_coordinates(f, problem->constraints[i].sense == CADMM_EQUAL, t, delta, mu))
        return CADMM_ERROR_EMPTY_SET;
    eigen_add_combination(f, s, delta, v);
    return CADMM_OK;
}
