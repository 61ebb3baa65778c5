/* Looks for a ray. The x of a diverging run moves along the edge of the cone of rays, where the
 * strict test fails, so Gauss–Newton steps push its direction inside. Complex vectors count here as
 * real ones of twice the length. */
#include "certificates/search.h"

#include "linalg/hermitian.h"

/* These say how far inside the cone of rays a stage of the search aims, for a term that can curve
 * down and for one that can only slope down. With ‖d‖ = 1, dᵀAd should be below −curvature·‖A‖, or
 * bᵀd above slope·‖b‖. The last stage is for constraints that can at best stay level. */
typedef struct {
    double curvature, slope;
} aim;

static const aim STAGES[] = {{1e-2, 1e-2}, {1e-4, 1e-4}, {1e-6, 1e-6}, {1e-4, 0}};

/* A stage ends after MAX_STAGE_STEPS steps, or after MAX_IDLE_STEPS in a row that fail to bring the
 * squared residual below MIN_PROGRESS times its least value. */
enum { MAX_STAGE_STEPS = 40, MAX_IDLE_STEPS = 4 };
static const double MIN_PROGRESS = 0.95;

/* A number counts as 0 if it is below this share of a unit vector, or of a matrix's norm. */
static const double NEGLIGIBLE = 1e-10;

/* These are the signs that an entry of a ray may have. */
typedef struct {
    bool may_rise, may_fall;
} signs;

/* This is the state of the search for a direction d. Each condition that d fails gives an entry of
 * the residual r, whose Jacobian is J. */
typedef struct {
    const cadmm_problem *problem;
    size_t length, rank;
    signs *allowed;
    bool is_convex; /* No term can curve down along a ray. */
    double *basis;  /* Its `rank` columns span the directions that no single term rules out. */
    double *d, *gradient, *reduced;
    double *normal, *step; /* These are JᵀJ and −Jᵀr in the basis. */
    double shortfall;      /* This is ‖r‖². */
    const double *x;
    double *origin;
    bool *level;
    rigour proof;
} search;

/* ---- Where a ray cannot go ----------------------------------------------------------------- */

/* Returns the place of v's only entry that is not 0, or else `length`. */
static size_t only_entry(size_t length, const double *v) {
    size_t place = length;
    for (size_t j = 0; v && j < length; j++) {
        if (v[j] == 0) continue;
        if (place < length) return length;
        place = j;
    }
    return place;
}

/* Reads the limits of the variables, whether they are given as bounds or as constraints. */
static void find_allowed_signs(const cadmm_problem *problem, signs *allowed) {
    space s = problem->s;
    for (size_t j = 0; j < s.length; j++) {
        range r = range_of(problem, j);
        bool moves = !is_integer(problem, j);
        allowed[j] = (signs){moves && isinf(r.upper), moves && isinf(r.lower)};
    }
    for (size_t i = 0; i < problem->count; i++) {
        const term *q = &problem->constraints[i].q;
        bool equality = problem->constraints[i].sense == CADMM_EQUAL;
        size_t j = only_entry(s.length, q->frobenius > 0 ? q->a : q->b);
        if (j == s.length) continue;
        if (q->frobenius == 0) {
            allowed[j].may_rise &= !equality && q->b[j] > 0;
            allowed[j].may_fall &= !equality && q->b[j] < 0;
        } else if (equality || q->weight > 0) {
            for (j %= s.n; j < s.length; j += s.n) allowed[j] = (signs){false, false};
        }
    }
}

static bool is_pinned(signs allowed) {
    return !allowed.may_rise && !allowed.may_fall;
}

/* Returns whether the objective's curvature or slope could take it down in the allowed
 * directions. */
static bool can_fall(const cadmm_problem *problem, const signs *allowed) {
    const term *f = &problem->objective;
    for (size_t j = 0; f->b && j < f->s.length; j++)
        if (f->b[j] > 0 ? allowed[j].may_rise : f->b[j] < 0 && allowed[j].may_fall) return true;
    for (size_t k = 0; problem->facts.lambda_min < 0 && k < f->count; k++)
        for (size_t j = term_variable(f, k); j < f->s.length; j += f->s.n)
            if (!is_pinned(allowed[j])) return true;
    return false;
}

static void add_outer_product(size_t length, const double *v, double *lower_triangle) {
    for (size_t j = 0; j < length; j++)
        if (v[j] != 0) add_multiple(length - j, v[j], v + j, lower_triangle + j * length + j);
}

/* The checker accepts a ray only if it lies in the null space of each convex term, and leaves each
 * equality unchanged. This adds vvᵀ to `forbidden` for each direction v that a ray must therefore
 * be orthogonal to. */
static void rule_out(const search *s, const eigendecomposition *eigen, bool equality,
                     double *forbidden) {
    if (eigen->lowest < 0 && !equality) return;
    space c = eigen->coordinates;
    for (size_t k = 0; k < c.length; k++) {
        if (eigen->lambda[k % c.n] == 0 && !(equality && k < c.n)) continue;
        clear(s->length, s->reduced);
        clear(s->length, s->gradient);
        (eigen->Q ? s->reduced : s->gradient)[k] = 1;
        if (eigen->Q) eigen_add_combination(eigen, s->problem->s, s->reduced, s->gradient);
        add_outer_product(s->length, s->gradient, forbidden);
    }
}

/* Returns whether a term alone rules out every direction, as a ball does. */
static bool rules_out_all(const search *s, const eigendecomposition *eigen, bool equality) {
    if (eigen->coordinates.length < s->length || (eigen->lowest < 0 && !equality)) return false;
    for (size_t k = 0; k < eigen->coordinates.n; k++)
        if (eigen->lambda[k] == 0) return false;
    return true;
}

/* A negative diagonal entry shows, without an eigendecomposition, that an inequality rules nothing
 * out. */
static bool can_curve_down(const constraint *it) {
    for (size_t j = 0; it->sense != CADMM_EQUAL && j < it->q.count; j++)
        if (term_entry(&it->q, j, j).re < 0) return true;
    return false;
}

/* Leaves the rank 0 if there is no direction to search in. */
static cadmm_error find_basis(search *s) {
    const cadmm_problem *problem = s->problem;
    double *forbidden = s->basis, *weights = s->step;
    s->is_convex = problem->facts.lambda_min >= 0;
    for (size_t i = 0; i < problem->count; i++) {
        const constraint *it = &problem->constraints[i];
        bool equality = it->sense == CADMM_EQUAL;
        const eigendecomposition *eigen = NULL;
        cadmm_error error =
            can_curve_down(it) ? CADMM_OK : problem_eigendecomposition(problem, i, &eigen);
        if (error || (eigen && rules_out_all(s, eigen, equality))) return error;
        if (eigen) rule_out(s, eigen, equality, forbidden);
        s->is_convex &= eigen && (equality || eigen->lowest >= 0);
    }
    rule_out(s, problem->spectrum, false, forbidden);
    for (size_t j = 0; j < s->length; j++) forbidden[j * s->length + j] += is_pinned(s->allowed[j]);

    if (largest_magnitude(s->length * s->length, forbidden) == 0) {
        s->rank = s->length;
        return CADMM_OK;
    }
    cadmm_error error = hermitian_eigen(space_of(s->length, 1), forbidden, weights, s->basis);
    while (!error && s->rank < s->length && weights[s->rank] <= NEGLIGIBLE) s->rank++;
    return error;
}

/* ---- The search ---------------------------------------------------------------------------- */

/* Where nothing is ruled out, the basis is the identity. */
static void to_basis(const search *s, const double *v, double *coordinates) {
    for (size_t j = 0; j < s->rank; j++)
        coordinates[j] = s->rank == s->length ? v[j] : dot(s->length, s->basis + j * s->length, v);
}

/* Adds the condition that a value, whose gradient is in s->gradient, be at most zero. */
static void add_condition(search *s, double value) {
    if (value <= 0) return;
    /* Only the gradient's part orthogonal to d counts, since ‖d‖ stays 1. */
    add_multiple(s->length, -dot(s->length, s->gradient, s->d), s->d, s->gradient);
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
        if (is_pinned(s->allowed[j]) || (isinf(bounds->lower[j]) && isinf(bounds->upper[j])))
            continue;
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

/* Takes a Gauss–Newton step, damped by the squared residual. That keeps steps short far from a
 * solution, and convergence quadratic near one. */
static bool gauss_newton_step(search *s) {
    for (size_t j = 0; j < s->rank; j++) s->normal[j * s->rank + j] += s->shortfall + NEGLIGIBLE;
    return symmetric_solve(s->rank, s->normal, s->step) && take_step(s);
}

/* Steps until d misses the aim by at most a quarter of target.slope, or makes no more progress.
 * Steps may go uphill for a while, as conditions come and go. */
static bool descend(search *s, aim target) {
    double inside = target.slope * target.slope / 16, best = INFINITY;
    for (int count = 0, idle = 0; count < MAX_STAGE_STEPS; count++) {
        add_all_conditions(s, target);
        idle = s->shortfall < MIN_PROGRESS * best ? 0 : idle + 1;
        best = fmin(best, s->shortfall);
        if (s->shortfall <= inside || idle == MAX_IDLE_STEPS) break;
        if (!gauss_newton_step(s)) return false;
    }
    return true;
}

/* Finds a point from which the ray can start, where the constraints that are level along it hold.
 * It is sought from the problem's start x₀, from the given x less its part along d, and from a
 * random point, where no gradient is likely to vanish. */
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

/* Gives the direction to the checker. Its tiny entries are set to 0, since only an exact 0
 * passes. */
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
        /* At a true ray, no residual exceeds the margin that this stage aims for, so a larger one
         * rules the direction out. */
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
    if (error || s->rank == 0) return error;
    error = search_from(s, s->x);
    /* Along a direction without curvature a run's x moves slowly, and may not point along the ray
     * yet. So the objective's b₀ is tried too. */
    if (!error && !s->proof && b0) error = search_from(s, b0);
    /* The rays of a convex problem form one convex cone, and all make an acute angle with b₀. */
    if (s->is_convex) return error;
    for (uint64_t seed = 0; !error && !s->proof && seed < restarts; seed++) {
        cadmm_random_point(s->length, CADMM_REAL, seed, s->origin);
        error = search_from(s, s->origin);
    }
    return error;
}

/* Searches for a ray, and writes it and its origin if there is one. */
static cadmm_error allocate_and_search(search *s, uint64_t restarts, double *ray, double *origin) {
    size_t length = s->length;
    double **vectors[] = {&s->d, &s->gradient, &s->reduced, &s->step, &s->origin};
    size_t count = sizeof vectors / sizeof *vectors;
    s->normal = new_aligned_doubles((2 * length + count) * length);
    s->level = calloc(s->problem->count + 1, sizeof *s->level);
    cadmm_error error = s->normal && s->level ? CADMM_OK : CADMM_ERROR_MEMORY;
    if (!error) {
        s->basis = s->normal + length * length;
        for (size_t k = 0; k < count; k++) *vectors[k] = s->basis + (length + k) * length;
        error = search_everywhere(s, restarts);
    }
    if (!error && s->proof) {
        export_vector(s->problem->s, s->d, ray);
        export_vector(s->problem->s, s->origin, origin);
    }
    free(s->normal);
    free(s->level);
    return error;
}

cadmm_error find_ray(const cadmm_problem *problem, const double *x, uint64_t restarts, double *ray,
                     double *origin, rigour *proof) {
    *proof = UNPROVEN;
    if (problem->facts.lambda_min > 0) return CADMM_OK;
    search s = {.problem = problem, .length = problem->s.length, .x = x};
    s.allowed = calloc(s.length, sizeof *s.allowed);
    if (!s.allowed) return CADMM_ERROR_MEMORY;
    find_allowed_signs(problem, s.allowed);
    cadmm_error error =
        can_fall(problem, s.allowed) ? allocate_and_search(&s, restarts, ray, origin) : CADMM_OK;
    if (!error) *proof = s.proof;
    free(s.allowed);
    return error;
}
