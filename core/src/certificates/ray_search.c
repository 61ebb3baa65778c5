/* Looks for a ray. A diverging x runs along the edge of the cone of rays, where the strict test
 * fails, so Gauss–Newton steps push its direction inside. Complex vectors count here as real ones
 * of twice the length. */
#include "certificates/search.h"

#include "linalg/hermitian.h"

/* How far inside to aim: for a term that can curve down, and for one that can only slope down. The
 * last stage is for constraints that can at best stay level. */
typedef struct {
    double curvature, slope;
} aim;

static const aim STAGES[] = {{1e-2, 1e-2}, {1e-4, 1e-4}, {1e-6, 1e-6}, {1e-4, 0}};

enum { STEPS_A_STAGE = 40, PATIENCE = 4 };

static const double ENOUGH_PROGRESS = 0.95; /* of the squared shortfall, for a stage to go on */
static const double NEGLIGIBLE = 1e-10;     /* beside a unit vector */

typedef struct {
    const cadmm_problem *problem;
    size_t length, rank;
    double *basis; /* length×rank: the directions that no term rules out at once */
    double *d, *gradient, *reduced;
    double *normal, *step; /* JᵀJ and −Jᵀr in the basis */
    double shortfall;      /* ‖r‖² */
    const double *x;
    double *origin;
    bool *level;
    rigour proof;
} search;

static void add_outer_product(size_t length, const double *v, double *lower_triangle) {
    for (size_t j = 0; j < length; j++)
        if (v[j] != 0) add_multiple(length - j, v[j], v + j, lower_triangle + j * length + j);
}

/* A ray must lie in the null space of a convex term, and leave an equality untouched. */
static void rule_out(const search *s, const eigendecomposition *f, bool equality,
                     double *forbidden) {
    if (f->lowest < 0 && !equality) return;
    space c = f->coordinates;
    for (size_t k = 0; k < c.length; k++) {
        if (f->lambda[k % c.n] == 0 && !(equality && k < c.n)) continue;
        clear(s->length, s->reduced);
        clear(s->length, s->gradient);
        (f->Q ? s->reduced : s->gradient)[k] = 1;
        if (f->Q) eigen_add_combination(f, s->problem->s, s->reduced, s->gradient);
        add_outer_product(s->length, s->gradient, forbidden);
    }
}

static bool is_pinned(const box *bounds, size_t j) {
    return bounds->integer[j] || (isfinite(bounds->lower[j]) && isfinite(bounds->upper[j]));
}

/* A sign, without an eigendecomposition, that the term rules nothing out. */
static bool can_curve_down(const constraint *it) {
    for (size_t j = 0; it->sense != CADMM_EQUAL && j < it->q.count; j++)
        if (term_entry(&it->q, j, j).re < 0) return true;
    return false;
}

static cadmm_error find_basis(search *s) {
    const cadmm_problem *problem = s->problem;
    double *forbidden = s->basis, *weights = s->step;
    rule_out(s, problem->spectrum, false, forbidden);
    for (size_t i = 0; i < problem->count; i++) {
        if (can_curve_down(&problem->constraints[i])) continue;
        const eigendecomposition *f = NULL;
        cadmm_error error = problem_eigendecomposition(problem, i, &f);
        if (error) return error;
        rule_out(s, f, problem->constraints[i].sense == CADMM_EQUAL, forbidden);
    }
    for (size_t j = 0; problem->bounds.lower && j < s->length; j++)
        forbidden[j * s->length + j] += is_pinned(&problem->bounds, j);

    if (largest_magnitude(s->length * s->length, forbidden) == 0) {
        s->rank = s->length;
        return CADMM_OK;
    }
    cadmm_error error = hermitian_eigen(space_of(s->length, 1), forbidden, weights, s->basis);
    while (!error && s->rank < s->length && weights[s->rank] <= NEGLIGIBLE) s->rank++;
    return error;
}

/* Where nothing is ruled out, the basis is the identity. */
static void to_basis(const search *s, const double *v, double *coordinates) {
    for (size_t j = 0; j < s->rank; j++)
        coordinates[j] = s->rank == s->length ? v[j] : dot(s->length, s->basis + j * s->length, v);
}

/* Takes in the condition that a value, with s->gradient, be at most zero. */
static void add_condition(search *s, double value) {
    if (value <= 0) return;
    add_multiple(s->length, -dot(s->length, s->gradient, s->d), s->d,
                 s->gradient); /* ‖d‖ stays 1 */
    to_basis(s, s->gradient, s->reduced);
    add_outer_product(s->rank, s->reduced, s->normal);
    add_multiple(s->rank, -value, s->reduced, s->step);
    s->shortfall += value * value;
}

static void add_term(search *s, const term *q, aim target) {
    term_times(q, s->d, s->gradient);
    if (largest_magnitude(s->length, s->gradient) > NEGLIGIBLE * q->frobenius) {
        rescale(s->length, 2 / q->frobenius, s->gradient);
        add_condition(s, dot(s->length, s->d, s->gradient) / 2 + target.curvature);
    } else if (q->b) {
        for (size_t j = 0; j < s->length; j++) s->gradient[j] = -q->b[j] / q->b_norm;
        add_condition(s, dot(s->length, s->d, s->gradient) + target.slope);
    }
}

static void add_all_conditions(search *s, aim target) {
    const cadmm_problem *problem = s->problem;
    clear(s->rank * s->rank, s->normal);
    clear(s->rank, s->step);
    s->shortfall = 0;
    add_term(s, &problem->objective, (aim){target.curvature, target.curvature});
    for (size_t i = 0; i < problem->count; i++)
        if (problem->constraints[i].sense != CADMM_EQUAL) add_term(s, term_at(problem, i), target);
    const box *bounds = &problem->bounds;
    for (size_t j = 0; bounds->lower && j < s->length; j++) {
        if (is_pinned(bounds, j) || (isinf(bounds->lower[j]) && isinf(bounds->upper[j]))) continue;
        clear(s->length, s->gradient);
        s->gradient[j] = isinf(bounds->lower[j]) ? 1 : -1;
        add_condition(s, s->gradient[j] * s->d[j] + target.slope);
    }
}

/* Adds the combination s->step of the basis to d, and makes it a unit vector again. */
static bool take_step(search *s) {
    if (s->rank == s->length) add_multiple(s->length, 1, s->step, s->d);
    for (size_t j = 0; s->rank < s->length && j < s->rank; j++)
        add_multiple(s->length, s->step[j], s->basis + j * s->length, s->d);
    double size = norm(s->length, s->d);
    if (!(size > 0 && isfinite(size))) return false;
    rescale(s->length, 1 / size, s->d);
    return true;
}

/* Damping by the shortfall itself keeps far steps short, and near ones quadratic. */
static bool gauss_newton_step(search *s) {
    for (size_t j = 0; j < s->rank; j++) s->normal[j * s->rank + j] += s->shortfall + NEGLIGIBLE;
    return symmetric_solve(s->rank, s->normal, s->step) && take_step(s);
}

/* Until d is well within the aim, or makes no more headway. Steps may go uphill for a while, as
 * conditions come and go. */
static bool descend(search *s, aim target) {
    double inside = target.slope * target.slope / 16, best = INFINITY;
    for (int count = 0, idle = 0; count < STEPS_A_STAGE; count++) {
        add_all_conditions(s, target);
        idle = s->shortfall < ENOUGH_PROGRESS * best ? 0 : idle + 1;
        best = fmin(best, s->shortfall);
        if (s->shortfall <= inside || idle == PATIENCE) break;
        if (!gauss_newton_step(s)) return false;
    }
    return true;
}

/* The level constraints must hold at the origin. It is sought from x₀, from x less its part along
 * d, and from a random point, where no gradient is likely to vanish. */
static cadmm_error find_origin(search *s, rigour *proof) {
    space whole = s->problem->s;
    import_vector(whole, s->problem->x0, s->origin);
    cadmm_error error = move_to_feasible(s->problem, s->level, s->origin, proof);
    if (error || *proof) return error;
    copy(s->length, s->x, s->origin);
    add_multiple(s->length, -dot(s->length, s->d, s->x), s->d, s->origin);
    error = move_to_feasible(s->problem, s->level, s->origin, proof);
    if (error || *proof) return error;
    cadmm_random_point(s->length, CADMM_REAL, 0, s->origin);
    return move_to_feasible(s->problem, s->level, s->origin, proof);
}

/* An entry that should be zero must be exactly zero to pass the check. */
static cadmm_error try_direction(search *s) {
    for (size_t j = 0; j < s->length; j++)
        if (fabs(s->d[j]) < NEGLIGIBLE) s->d[j] = 0;
    rigour direction = UNPROVEN, origin = UNPROVEN;
    cadmm_error error = check_direction(s->problem, s->d, s->level, &direction);
    if (!error && direction) error = find_origin(s, &origin);
    s->proof = origin < direction ? origin : direction;
    return error;
}

static cadmm_error search_from(search *s, const double *guess) {
    to_basis(s, guess, s->step);
    clear(s->length, s->d);
    if (!take_step(s)) return CADMM_OK;
    add_all_conditions(s, (aim){-NEGLIGIBLE, -NEGLIGIBLE});
    cadmm_error error = s->shortfall == 0 ? try_direction(s) : CADMM_OK;
    for (size_t stage = 0; !error && !s->proof && stage < sizeof STAGES / sizeof *STAGES; stage++) {
        if (!descend(s, STAGES[stage])) break;
        /* At a ray, no condition falls short by more than the aim. */
        double widest = STAGES[stage].curvature,
               conditions = (double)(s->problem->count + s->length);
        if (s->shortfall > conditions * widest * widest) break;
        error = try_direction(s);
    }
    return error;
}

static cadmm_error search_everywhere(search *s, uint64_t restarts) {
    const double *b0 = s->problem->objective.b;
    cadmm_error error = find_basis(s);
    if (!error) error = search_from(s, s->x);
    /* Along a flat direction x only creeps, and may not point the way yet. b₀ does. */
    if (!error && !s->proof && b0) error = search_from(s, b0);
    for (uint64_t seed = 0; !error && !s->proof && s->rank > 0 && seed < restarts; seed++) {
        cadmm_random_point(s->length, CADMM_REAL, seed, s->origin);
        error = search_from(s, s->origin);
    }
    return error;
}

cadmm_error find_ray(const cadmm_problem *problem, const double *x, uint64_t restarts, double *ray,
                     double *origin, rigour *proof) {
    size_t length = problem->s.length;
    *proof = UNPROVEN;
    double lowest = problem->facts.lambda_min;
    if (lowest > 0 || (lowest == 0 && !problem->objective.b)) return CADMM_OK; /* f is bounded */

    search s = {.problem = problem, .length = length, .x = x};
    double **vectors[] = {&s.d, &s.gradient, &s.reduced, &s.step, &s.origin};
    size_t count = sizeof vectors / sizeof *vectors;
    s.normal = new_aligned_doubles((2 * length + count) * length);
    s.level = calloc(problem->count + 1, sizeof *s.level);
    cadmm_error error = s.normal && s.level ? CADMM_OK : CADMM_ERROR_MEMORY;
    if (!error) {
        s.basis = s.normal + length * length;
        for (size_t k = 0; k < count; k++) *vectors[k] = s.basis + (length + k) * length;
        error = search_everywhere(&s, restarts);
    }
    if (!error && s.proof) {
        export_vector(problem->s, s.d, ray);
        export_vector(problem->s, s.origin, origin);
        *proof = s.proof;
    }
    free(s.normal);
    free(s.level);
    return error;
}
