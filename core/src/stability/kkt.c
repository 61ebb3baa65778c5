/* Refines the end of a run by Newton's method on the KKT equations of the active constraints. With
 * their unit normals N, the Hessian H = A₀ + ΣyᵢAᵢ and a number h of H's size, the Newton matrix is
 *
 *     K = [H/h  N]
 *         [Nᵀ   0]
 *
 * and every unknown and residual is a length. So K changes with neither origin nor units. The signs
 * of its eigenvalues tell a minimum from a saddle, provided that the error in x and the multipliers
 * is too small to change them. */
#include "stability/kkt.h"

#include "linalg/hermitian.h"
#include "projection/projection.h"

#include <float.h>

/* Each step doubles the correct digits at a regular solution, so this many are plenty. */
enum { MAX_NEWTON_STEPS = 8 };

/* The round-off in a sum is taken to be this share of the norms of its terms. */
static const double ROUND_OFF = 4 * DBL_EPSILON;

/* An eigenvalue counts as zero if its magnitude is below this share of the largest one. */
static const double ZERO_EIGENVALUE = 1e-13;

/* A vector c counts as a term's centre if ‖Ac − b‖ is below this share of ‖A‖‖c‖ + ‖b‖. The test
 * may be loose, since Newton's method does not converge if the terms' centres really differ. */
static const double CENTRE_TOLERANCE = 1e-8;

typedef struct {
    const cadmm_problem *problem;
    kkt_point *point;
    size_t order; /* This is the order of the Newton matrix K. */
    double h;     /* This is the size of the Lagrangian's Hessian. */
    /* K is overwritten with its eigenvectors, and lambda gets its eigenvalues. */
    double *K, *lambda;
    double *residual, *step;
    double *hermitian, *centre, *work; /* These are an n×n matrix, and two vectors. */
    /* This is the round-off in the residual's norm, as a length. */
    double noise;
    /* This bounds how fast K changes with x and the multipliers. */
    double lipschitz;
} newton;

static double noise_in_gradient(const term *q, double x_norm) {
    return ROUND_OFF * (q->frobenius * x_norm + q->b_norm);
}

static double noise_in_value(const term *q, double x_norm) {
    return ROUND_OFF * ((q->frobenius * x_norm + 2 * q->b_norm) * x_norm + fabs(q->c));
}

/* ---- The active set ------------------------------------------------------------------------ */

static double hessian_size(const cadmm_problem *problem, const double *multipliers) {
    double h = problem->objective.frobenius;
    for (size_t i = 0; i < problem->count; i++) {
        const constraint *it = &problem->constraints[i];
        h += fabs(multipliers[i] / it->scale) * it->q.frobenius;
    }
    return h;
}

/* Lists the active constraints, which include all equalities. An inequality is active if its
 * multiplier times its slope, over the Hessian's size, is a greater length than its distance from
 * x. */
static void list_constraints(newton *s, const double *multipliers) {
    kkt_point *point = s->point;
    for (size_t i = 0; i < s->problem->count; i++) {
        const constraint *it = &s->problem->constraints[i];
        double value = term_linearise(&it->q, point->x, s->work);
        double slope = norm(it->q.s.length, s->work), y = multipliers[i] / fabs(it->scale);
        bool equality = it->sense == CADMM_EQUAL;
        if (equality || y * slope / s->h > -value / (2 * slope))
            point->active[point->count++] = (active_constraint){it, i, 0, y, !equality, slope};
    }
}

static void list_bounds(newton *s, const double *multipliers) {
    const box *bounds = &s->problem->bounds;
    kkt_point *point = s->point;
    for (size_t j = 0; bounds->lower && j < s->problem->s.n; j++) {
        double x = point->x[j], y = multipliers ? multipliers[j] / 2 : 0, limit = x;
        project_variable(bounds, j, bounds->integer[j] ? x : x + y / s->h, &limit);
        bool lower = limit == bounds->lower[j], upper = limit == bounds->upper[j];
        if (lower || upper || bounds->integer[j])
            point->active[point->count++] =
                (active_constraint){NULL, j, limit, y, bounds->integer[j] ? 0 : upper - lower, 1};
    }
}

/* ---- Symmetric systems, by their eigendecomposition ---------------------------------------- */

static double zero_eigenvalue(size_t order, const double *lambda) {
    return ZERO_EIGENVALUE * largest_magnitude(order, lambda);
}

/* Solves K·step = residual by least squares, and leaves K's eigenvectors in its place. */
static cadmm_error solve_system(newton *s, size_t order) {
    cadmm_error error = hermitian_eigen(space_of(order, 1), s->K, s->lambda, s->K);
    double zero = zero_eigenvalue(order, s->lambda);
    clear(order, s->step);
    for (size_t j = 0; !error && j < order; j++) {
        const double *q = s->K + j * order;
        if (fabs(s->lambda[j]) > zero)
            add_multiple(order, dot(order, q, s->residual) / s->lambda[j], q, s->step);
    }
    return error;
}

/* ---- A free phase -------------------------------------------------------------------------- */

/* Returns the term of active constraint k, or after the last one the objective. */
static const term *active_term(const newton *s, size_t k) {
    return k < s->point->count ? &s->point->active[k].it->q : &s->problem->objective;
}

/* Turning x − c by a phase gives another solution if the objective and all active constraints have
 * the same centre c, where Aᵢc = bᵢ. In beamforming c is the origin. The only candidate for c is
 * the centre of a weighted sum of the terms, whose weights are uneven so that no two terms
 * cancel. */
static cadmm_error find_centre(newton *s, bool *found) {
    space v = s->problem->s;
    *found = v.parts == 2 && s->point->count > 0;
    if (!*found) return CADMM_OK;
    clear(v.n * v.length, s->hermitian);
    clear(v.length, s->residual);
    for (size_t k = 0; k <= s->point->count; k++) {
        const term *q = active_term(s, k);
        if (q->frobenius > 0)
            term_add_to(q, log((double)k + 2) / q->frobenius, s->hermitian, s->residual);
    }
    real_form(v, s->hermitian, s->K);
    cadmm_error error = solve_system(s, v.length);
    copy(v.length, s->step, s->centre);
    for (size_t k = 0; k <= s->point->count; k++) {
        const term *q = active_term(s, k);
        term_linearise(q, s->centre, s->work);
        *found &= norm(v.length, s->work) <=
                  CENTRE_TOLERANCE * (q->frobenius * norm(v.length, s->centre) + q->b_norm);
    }
    return error;
}

/* Sets the direction in which a change of phase moves x, which is that of i(x − centre). */
static void update_phase(newton *s) {
    size_t n = s->problem->s.n;
    double *x = s->point->x, *phase = s->point->phase;
    for (size_t j = 0; j < n; j++) {
        phase[j] = s->centre[n + j] - x[n + j];
        phase[n + j] = x[j] - s->centre[j];
    }
    rescale(2 * n, 1 / norm(2 * n, phase), phase);
}

/* ---- Newton's method ----------------------------------------------------------------------- */

/* Writes factor·g into the Newton matrix as the normal of active constraint k, in its column and
 * its row. */
static void set_border(newton *s, size_t k, double factor, const double *g) {
    size_t length = s->problem->s.length, at = length + k;
    for (size_t j = 0; j < length; j++)
        s->K[at * s->order + j] = s->K[j * s->order + at] = factor * g[j];
}

/* Adds active constraint k to K and the residual, and returns the round-off that it brings. */
static double add_active(newton *s, size_t k, double x_norm) {
    active_constraint *a = &s->point->active[k];
    size_t length = s->problem->s.length;
    double *g = s->work, value = 0, noise = ROUND_OFF * fabs(a->y) / s->h;
    if (a->it) {
        const term *q = &a->it->q;
        value = term_linearise(q, s->point->x, g);
        a->slope = norm(length, g);
        term_add_to(q, a->y / s->h, s->hermitian, NULL);
        noise = fabs(a->y) * noise_in_gradient(q, x_norm) / s->h +
                noise_in_value(q, x_norm) / (2 * a->slope);
        /* The term occurs three times in K: in the Hessian, and as a column and a row of
         * normals. */
        s->lipschitz = hypot(s->lipschitz, 3 * q->frobenius / a->slope);
    } else {
        clear(length, g);
        g[a->index] = 1;
        value = 2 * (s->point->x[a->index] - a->limit);
        noise += ROUND_OFF * fabs(s->point->x[a->index]);
    }
    add_multiple(length, a->y / s->h, g, s->residual);
    s->residual[length + k] = value / (2 * a->slope);
    set_border(s, k, 1 / a->slope, g);
    return noise;
}

static void assemble(newton *s) {
    space v = s->problem->s;
    const term *f = &s->problem->objective;
    kkt_point *point = s->point;
    clear(s->order * s->order, s->K);
    clear(v.n * v.length, s->hermitian);
    clear(s->order, s->residual);
    term_add_to(f, 1 / s->h, s->hermitian, NULL);
    term_linearise(f, point->x, s->residual);
    rescale(v.length, 1 / s->h, s->residual);

    double x_norm = norm(v.length, point->x), noise = noise_in_gradient(f, x_norm) / s->h;
    s->lipschitz = 0;
    for (size_t k = 0; k < point->count; k++) noise += add_active(s, k, x_norm);
    s->noise = larger(s->noise, noise); /* A step to x = 0 keeps the round-off of the old x. */
    if (point->phase) {
        update_phase(s);
        set_border(s, point->count, 1, point->phase);
    }
    real_form_within(v, s->hermitian, s->order, s->K);
}

/* Takes Newton steps until the residual is round-off. The eigenvalues and the step that it leaves
 * then belong to the final x and multipliers. */
static cadmm_error refine(newton *s, bool *converged) {
    size_t length = s->problem->s.length;
    kkt_point *point = s->point;
    for (int k = 0; k < MAX_NEWTON_STEPS; k++) {
        assemble(s);
        if (!all_finite(s->order * s->order, s->K) || !isfinite(s->noise)) break;
        cadmm_error error = solve_system(s, s->order);
        *converged = !error && norm(s->order, s->residual) <= s->noise;
        if (error || *converged) return error;
        add_multiple(length, -1, s->step, point->x);
        for (size_t i = 0; i < point->count; i++)
            point->active[i].y -= s->h * s->step[length + i] / point->active[i].slope;
    }
    return CADMM_OK;
}

/* ---- The verdict --------------------------------------------------------------------------- */

/* Returns whether each inequality is clearly active or clearly slack, even if x and the multipliers
 * are off by the length `error`. A multiplier y counts as the length y·slope/h. */
static bool is_strictly_complementary(const newton *s, double error) {
    const cadmm_problem *problem = s->problem;
    const double *x = s->point->x;
    const active_constraint *a = s->point->active, *end = a + s->point->count;
    bool strict = true;
    for (const active_constraint *each = a; each < end; each++)
        strict &= each->sign == 0 || each->sign * each->y * each->slope / s->h > error;
    for (size_t i = 0; i < problem->count; i++) {
        if (a < end && a->it && a->index == i) {
            a++;
            continue;
        }
        const term *q = &problem->constraints[i].q;
        double value = term_linearise(q, x, s->work) + noise_in_value(q, norm(q->s.length, x));
        strict &= value + (2 * norm(q->s.length, s->work) + q->frobenius * error) * error < 0 ||
                  (q->frobenius == 0 && q->b_norm == 0 && q->c == 0);
    }
    for (size_t j = 0; problem->bounds.lower && j < problem->s.n; j++) {
        if (a < end && a->index == j)
            a++;
        else
            strict &=
                fmin(x[j] - problem->bounds.lower[j], problem->bounds.upper[j] - x[j]) > error;
    }
    return strict;
}

/* Tests whether the normals are independent, after each has turned by up to `angle`. Overwrites
 * K. */
static cadmm_error are_independent(newton *s, double angle, bool *independent) {
    size_t length = s->problem->s.length, count = s->order - length;
    *independent = true;
    if (count == 0) return CADMM_OK;
    assemble(s);
    const double *N = s->K + length * s->order;
    double *gram = new_doubles(count * count);
    if (!gram) return CADMM_ERROR_MEMORY;
    for (size_t j = 0; j < count * count; j++)
        gram[j] = dot(length, N + j / count * s->order, N + j % count * s->order);
    cadmm_error error = hermitian_eigen(space_of(count, 1), gram, s->lambda, gram);
    *independent = !error && s->lambda[0] > angle * angle + zero_eigenvalue(count, s->lambda);
    free(gram);
    return error;
}

/* Tells a minimum from a saddle. Each independent normal gives the Newton matrix one negative
 * eigenvalue. Any more belong to the Lagrangian's Hessian, on the directions that keep the
 * constraints level. */
static cadmm_error classify(newton *s) {
    kkt_point *point = s->point;
    double zero = zero_eigenvalue(s->order, s->lambda), least = INFINITY;
    size_t negative = 0, zeros = 0;
    for (size_t j = 0; j < s->order; j++) {
        negative += s->lambda[j] < -zero;
        if (fabs(s->lambda[j]) <= zero)
            zeros++;
        else
            least = fmin(least, fabs(s->lambda[j]));
    }
    /* By Kantorovich's theorem an exact solution lies within `distance` of x and the multipliers,
     * and its Newton matrix has eigenvalues of the same signs. */
    double distance = 2 * (norm(s->order, s->step) + s->noise / least);
    if (!(s->lipschitz * distance < least && is_strictly_complementary(s, distance)))
        return CADMM_OK;

    bool saddle = negative > s->order - s->problem->s.length;
    point->regular = zeros == 0;
    cadmm_error error = CADMM_OK;
    if (saddle && !point->regular) error = are_independent(s, s->lipschitz * distance, &saddle);
    if (saddle || point->regular) point->local_minimum = !saddle;
    for (size_t k = 0; k < point->count; k++)
        if (fabs(point->active[k].y) * point->active[k].slope / s->h <= distance)
            point->active[k].y = 0;
    return error;
}

static cadmm_error analyse(newton *s, const double *multipliers, const double *bound_multipliers) {
    kkt_point *point = s->point;
    const term *f = &s->problem->objective;
    size_t length = s->problem->s.length;
    /* A constraint whose set has no interior has an infinite multiplier, and no verdict. */
    if (!all_finite(s->problem->count, multipliers)) return CADMM_OK;
    /* The Hessian's size only scales the equations, so any size serves where the Hessian is zero,
     * or where f is constant and so all multipliers are zero. */
    s->h = f->frobenius + f->b_norm > 0 ? hessian_size(s->problem, multipliers) : 1;
    if (s->h == 0) s->h = f->b_norm / larger(norm(length, point->x), DBL_EPSILON);
    list_constraints(s, multipliers);
    list_bounds(s, bound_multipliers);
    if (point->count > length) return CADMM_OK; /* This many active gradients must be dependent. */
    for (size_t k = 0; k < point->count && f->frobenius + f->b_norm == 0; k++)
        point->active[k].y = 0;

    bool free_phase = false, converged = false;
    cadmm_error error = find_centre(s, &free_phase);
    if (free_phase) point->phase = point->x + length;
    s->order = length + point->count + free_phase;
    if (!error) error = refine(s, &converged);
    return converged ? classify(s) : error;
}

cadmm_error kkt_find(const cadmm_problem *problem, const double *x, const double *multipliers,
                     const double *bound_multipliers, kkt_point *point) {
    space v = problem->s;
    size_t most = 2 * v.length + 1;
    *point = (kkt_point){.x = new_doubles(2 * v.length),
                         .active = calloc(problem->count + v.n, sizeof *point->active),
                         .local_minimum = NAN};
    newton s = {.problem = problem, .point = point};
    s.K = new_doubles(most * (most + 3) + (v.n + 2) * v.length);
    cadmm_error error = CADMM_ERROR_MEMORY;
    if (s.K && point->x && point->active) {
        s.lambda = s.K + most * most;
        s.residual = s.lambda + most;
        s.step = s.residual + most;
        s.centre = s.step + most;
        s.work = s.centre + v.length;
        s.hermitian = s.work + v.length;
        import_vector(v, x, point->x);
        error = analyse(&s, multipliers, bound_multipliers);
    }
    free(s.K);
    return error;
}

void kkt_free(kkt_point *point) {
    free(point->x);
    free(point->active);
}
