/* Proves a lower bound by weak duality. About any centre x, the Lagrangian is L(x + d) = L(x) +
 * 2hᵀd + dᵀAd, where h = Ax − b. So if A ⪰ RRᵀ, then L ≥ L(x) − ‖R⁻¹h‖². L(x) and h are enclosed
 * term by term. The centre is 0 if that loses little, and else the minimiser, so that it does not
 * matter how far away the origin is. */
#include "certificates/check.h"

#include "linalg/hermitian.h"
#include "problem/units.h"

/* An inexact proof is refused if L's terms are over this many times as large as the objective's.
 * Multipliers that are large and cancel could otherwise pass the objective itself off as
 * round-off. */
static const double MAX_TERMS_OVER_OBJECTIVE = 1e4;

/* If there is no objective, an inexact bound is lowered by this many times the round-off of the
 * Lagrangian's terms. That covers points at which each variable is a few of its units from 0. */
static const double ROUND_OFF_CHARGED = 16;

/* The Lagrangian is expanded about 0, which is faster, if that loses at most this share of the
 * bound. */
static const double MAX_LOSS_AT_ORIGIN = 1e-10;

/* This holds L's matrix in floating point, and the sums of the magnitudes that went into L's
 * coefficients. */
typedef struct {
    const lagrangian *L;
    space s;
    size_t terms;
    double *A, *R; /* A is Hermitian, and R is the Cholesky factor of its real form. */
    double *A_size, *b_size, c_size; /* A_size is real, even where A is complex. */
    /* A number below this share of its terms counts as 0. An exact proof sets it to 0. */
    double round_off;
    role *roles;
    /* Scaling each variable by this makes A_size's diagonal 1. It is 0 where L is linear in the
     * variable. */
    double *scale;
    /* Once A is factored as DEFINITE, R is proven to satisfy A − RRᵀ ⪰ diag(margin). */
    double *margin;
    double *shift; /* This was added to A's diagonal before it was factored. */
    double *x, *step, *next;
    accumulator value, *h, *term_h;
} quadratic;

/* A factorisation or a solve is exact for an R whose entries are off by at most this share. */
static double cholesky_error(space s) {
    return (double)(s.length + 4) * DBL_EPSILON;
}

static double constant_of(const quadratic *q) {
    return q->L->with_objective ? q->L->problem->constant : 0;
}

static bool signs_are_right(const lagrangian *L) {
    const cadmm_problem *problem = L->problem;
    for (size_t i = 0; i < problem->count; i++)
        if (!isfinite(L->y[i]) || (L->y[i] < 0 && problem->constraints[i].sense != CADMM_EQUAL))
            return false;
    for (size_t j = 0; j < problem->s.length; j++) {
        range r = range_of(problem, j);
        if (L->w[j] != 0 && !isfinite(L->w[j] * (L->w[j] > 0 ? r.upper : r.lower))) return false;
        if (L->v[j] != 0 && !isfinite(L->v[j] * (r.upper - r.lower))) return false;
        if (L->v[j] < 0 && !is_two_valued(problem, j)) return false;
    }
    return true;
}

/* Returns a bound on |y·a|. It never underflows to 0, since that would hide a variable's
 * curvature. */
static double entry_size(double y, scalar a) {
    double size = fabs(a.re) + fabs(a.im);
    return fabs(y) * size + (size > 0 ? DBL_MIN : 0);
}

/* The entries of weight·aaᴴ are sums of products, so their sizes are products of a's sizes. */
static void add_rank_one_sizes(quadratic *q, const term *t, double y) {
    size_t n = q->s.n;
    double *sizes = q->step;
    for (size_t j = 0; j < n; j++) sizes[j] = entry_size(1, entry(q->s.parts, t->a, n, j));
    for (size_t column = 0; column < n; column++) {
        double factor = fabs(y * t->weight) * sizes[column], *sums = q->A_size + column * n;
        if (sizes[column] == 0) continue;
#pragma omp simd
        for (size_t j = 0; j < n; j++) sums[j] += factor * sizes[j] + (sizes[j] > 0 ? DBL_MIN : 0);
    }
}

static void add_term(quadratic *q, const term *t, double y) {
    size_t n = q->s.n, count = t->count;
    term_add_to(t, y, q->A, NULL);
    if (t->a) add_rank_one_sizes(q, t, y);
    for (size_t column = 0; column < count; column++)
        for (size_t row = 0; row < count; row++)
            q->A_size[term_variable(t, column) * n + term_variable(t, row)] +=
                entry_size(y, entry(q->s.parts, t->A, count * count, column * count + row));
    for (size_t j = 0; t->b && j < q->s.length; j++) q->b_size[j] += fabs(y * t->b[j]);
    q->c_size += fabs(y * t->c);
    q->terms++;
}

static void set_roles(quadratic *q) {
    size_t n = q->s.n;
    for (size_t j = 0; j < q->s.length; j++) {
        double diagonal = q->A_size[(j < n ? j : j - n) * (n + 1)];
        q->roles[j] = diagonal == 0 ? ROLE_LINEAR : ROLE_CURVED;
        q->scale[j] = diagonal == 0 ? 0 : 1 / sqrt(diagonal);
    }
}

static void assemble(quadratic *q) {
    const lagrangian *L = q->L;
    const cadmm_problem *problem = L->problem;
    if (L->with_objective) add_term(q, &problem->objective, 1);
    for (size_t i = 0; i < problem->count; i++)
        if (L->y[i] != 0) add_term(q, term_at(problem, i), term_weight(L, i));
    for (size_t j = 0; j < q->s.n; j++) {
        q->A[j * q->s.n + j] += L->v[j];
        q->A_size[j * q->s.n + j] += fabs(L->v[j]);
    }
    set_roles(q);
    for (size_t j = 0; j < q->s.length; j++) {
        range r = range_of(problem, j);
        if (q->roles[j] != ROLE_LINEAR) q->b_size[j] += fabs(L->w[j]) / 2;
        if (L->v[j] != 0) q->b_size[j] += fabs(L->v[j] * (r.lower + r.upper)) / 2;
    }
}

/* Returns whether some variable has no square in L but occurs in a product. However small that
 * product is, L is then a saddle. Only an inexact proof lets products cancel. */
static bool has_lone_product(const quadratic *q) {
    size_t n = q->s.n;
    for (size_t j = 0; j < n; j++)
        for (size_t k = j * n; q->roles[j] == ROLE_LINEAR && k < (j + 1) * n; k++) {
            scalar a = entry(q->s.parts, q->A, n * n, k);
            if (q->A_size[k] != 0 && !(fabs(a.re) + fabs(a.im) < q->round_off * q->A_size[k]))
                return true;
        }
    return false;
}

typedef enum { DEFINITE, NEARLY_SEMIDEFINITE } convexity;

/* Factors A on the curved variables, and returns whether it could. For DEFINITE, the diagonal is
 * first lowered by the margin, and by enough to cover the round-off in A (by Gershgorin's theorem)
 * and in the factorisation. For NEARLY_SEMIDEFINITE, it is raised by A's round-off. */
static bool factor(quadratic *q, convexity wanted) {
    size_t n = q->s.n, length = q->s.length;
    double in_A = RANK_ONE_ERROR + (double)(q->terms + 2) * DBL_EPSILON;
    double in_R = (double)length * cholesky_error(q->s);
    real_form(q->s, q->A, q->R);
    for (size_t j = 0; j < length; j++) {
        double *diagonal = &q->R[j * length + j];
        if (q->roles[j] != ROLE_CURVED) {
            for (size_t k = 0; k < length; k++)
                q->R[j * length + k] = q->R[k * length + j] = j == k;
            continue;
        }
        double row = dot(n, q->A_size + (j < n ? j : j - n) * n, q->scale) / q->scale[j];
        q->margin[j] = in_R * fabs(*diagonal);
        q->shift[j] = wanted == DEFINITE ? -(in_A * row + 2 * q->margin[j]) : q->round_off * row;
        *diagonal += q->shift[j];
    }
    return cholesky(length, q->R);
}

static void enclose_term(quadratic *q, const term *t, double y) {
    accumulate_multiple(&q->value, y, enclose_value(t, q->x, q->term_h));
    for (size_t j = 0; j < q->s.length; j++) accumulate_multiple(&q->h[j], y, q->term_h[j]);
}

static void enclose_limits(quadratic *q, size_t j) {
    double w = q->L->w[j], v = q->L->v[j], x = q->x[j];
    if (w == 0 && v == 0) return;
    range r = range_of(q->L->problem, j);
    accumulator above = {.high = x}, below = {.high = x}, product = {0};
    accumulate(&above, -r.lower);
    accumulate(&below, -r.upper);
    if (w != 0) accumulate_multiple(&q->value, w, w > 0 ? below : above);
    accumulate_product(&q->h[j], w, 0.5);
    if (v == 0) return;
    /* `above` is a difference of two doubles, so its two parts hold it exactly. */
    accumulate_multiple(&product, above.high, below);
    accumulate_multiple(&product, above.low, below);
    accumulate_multiple(&q->value, v, product);
    accumulator middle = {0};
    accumulate_multiple(&middle, 0.5, above);
    accumulate_multiple(&middle, 0.5, below);
    accumulate_multiple(&q->h[j], v, middle);
}

/* Encloses the Lagrangian and half its gradient at the centre. It leaves out the bound multipliers
 * of variables in which L is linear, since moving those to a limit later is at least as good. */
static void enclose_at_centre(quadratic *q) {
    const lagrangian *L = q->L;
    const cadmm_problem *problem = L->problem;
    q->value = (accumulator){0};
    memset(q->h, 0, q->s.length * sizeof *q->h);
    if (L->with_objective) enclose_term(q, &problem->objective, 1);
    for (size_t i = 0; i < problem->count; i++)
        if (L->y[i] != 0) enclose_term(q, term_at(problem, i), term_weight(L, i));
    for (size_t j = 0; j < q->s.length; j++)
        if (q->roles[j] != ROLE_LINEAR) enclose_limits(q, j);
}

/* Sets step = R⁻¹h on the variables in which L is curved, where h is half of L's gradient. */
static void solve_for_step(quadratic *q) {
    for (size_t j = 0; j < q->s.length; j++)
        q->step[j] = q->roles[j] == ROLE_CURVED ? enclose(q->h[j]).mid : 0;
    triangular_solve(q->s.length, q->R, false, q->step);
}

/* Moves the centre about which L is expanded by a Newton step, unless that would gain next to
 * nothing. The bound is valid for any centre. */
static void recentre(quadratic *q) {
    size_t length = q->s.length;
    double decrease = dot(length, q->step, q->step), gain = cholesky_error(q->s) * decrease;
    copy(length, q->step, q->next);
    triangular_solve(length, q->R, true, q->next);
    for (size_t j = 0; j < length; j++) gain -= q->shift[j] * q->next[j] * q->next[j];
    if (gain <= MAX_LOSS_AT_ORIGIN * fabs(q->value.high - decrease + constant_of(q))) return;
    add_multiple(length, -1, q->next, q->x);
    enclose_at_centre(q);
    solve_for_step(q);
}

/* Moves each variable in which L is linear to the limit at which L is lower, unless its slope
 * counts as 0. Returns false if that limit is infinite, or the slope's sign is uncertain. */
static bool descend_slopes(quadratic *q) {
    const double *b0 = q->L->with_objective ? q->L->problem->objective.b : NULL;
    for (size_t j = 0; j < q->s.length; j++) {
        enclosure h = enclose(q->h[j]);
        double negligible = negligible_slope(q->s, q->b_size[j], b0 ? fabs(b0[j]) : 0);
        if (q->roles[j] != ROLE_LINEAR || magnitude(h) <= (q->round_off > 0 ? negligible : 0))
            continue;
        range r = range_of(q->L->problem, j);
        double end = lower_end(h) >= 0 ? r.lower : upper_end(h) <= 0 ? r.upper : NAN;
        if (!isfinite(end)) return false;
        accumulate_multiple(&q->value, 2 * end, q->h[j]);
    }
    return true;
}

/* Returns how far the curved variables can take L below its value at the centre. The margin of the
 * factorisation covers the error of the triangular solve. */
static double greatest_decrease(const quadratic *q) {
    double decrease = dot(q->s.length, q->step, q->step), missed = 0;
    for (size_t j = 0; j < q->s.length; j++) {
        enclosure h = enclose(q->h[j]);
        if (q->roles[j] == ROLE_CURVED && (h.mid != 0 || h.radius != 0))
            missed += 2 * h.radius * (h.radius / q->margin[j]) + DBL_MIN;
    }
    return (1 + 4 * cholesky_error(q->s)) * decrease + ROUND_UP * missed;
}

/* Encloses the least value of L, given its value and gradient at 0. The radius is infinite if L may
 * fall without end. */
static enclosure least_value(quadratic *q) {
    solve_for_step(q);
    recentre(q);
    if (!descend_slopes(q)) return (enclosure){0, INFINITY};
    enclosure least = enclose(q->value);
    least.radius += greatest_decrease(q);
    return least;
}

/* ---- What an inexact proof adds ------------------------------------------------------------ */

/* Sets *charge to what the bound must give up for the size of L's terms, or NaN if they are too
 * large. Sizes are taken with each variable at its unit. */
static cadmm_error weigh_terms(quadratic *q, double *charge) {
    const lagrangian *L = q->L;
    size_t n = q->s.n;
    double *units = q->next;
    cadmm_error error = problem_units(L->problem, L->near, units);
    double terms = 2 * dot(q->s.length, q->b_size, units);
    for (size_t j = 0; j < n; j++) terms += units[j] * dot(n, q->A_size + j * n, units);
    magnitudes f = term_magnitudes(&L->problem->objective, units, q->step);
    double objective = L->with_objective ? f.quadratic + 2 * f.linear : 0;
    if (objective == 0)
        *charge = ROUND_OFF_CHARGED * q->round_off * terms;
    else
        *charge = terms <= MAX_TERMS_OVER_OBJECTIVE * objective ? 0 : NAN;
    return error;
}

/* An eigenvalue or slope that was taken for 0 adds up over the way from the centre to the solution.
 * So L is also expanded about `near`, the guess at the solution, and the lower of the two bounds is
 * kept. Without that guess, or without an objective, the bound about the centre is lowered by the
 * round-off of L's terms there. */
static enclosure allow_for_distance(quadratic *q, enclosure least) {
    if (!q->L->with_objective || !q->L->near) {
        least.radius += q->round_off * q->c_size;
        for (size_t j = 0; j < q->s.length; j++)
            least.radius += 2 * q->round_off * q->b_size[j] * fabs(q->x[j]);
    }
    if (!q->L->near) return least;
    copy(q->s.length, q->L->near, q->x);
    enclose_at_centre(q);
    solve_for_step(q);
    enclosure other = enclose(q->value);
    other.radius += dot(q->s.length, q->step, q->step);
    return lower_end(other) < lower_end(least) ? other : least;
}

/* Fixes one variable at 0 for each direction in which L is level, and bounds L over the other
 * variables as an exact proof would. */
static cadmm_error least_value_inexactly(quadratic *q, enclosure *least) {
    double charge = NAN;
    bool sloping = false;
    cadmm_error error = weigh_terms(q, &charge);
    if (error || isnan(charge)) return error;
    for (size_t j = 0; j < q->s.length; j++) {
        range r = range_of(q->L->problem, j);
        q->step[j] = (q->L->v[j] != 0 ? q->L->v[j] * (r.lower + r.upper) : 0) / 2 - q->L->w[j] / 2;
    }
    real_form(q->s, q->A, q->R);
    coefficients sums = {q->L, q->s, q->R, q->A_size, q->b_size, q->step};
    error = check_level_directions(&sums, q->roles, &sloping);
    if (sloping) least->radius = INFINITY;
    if (error || sloping || !factor(q, DEFINITE)) return error;
    *least = least_value(q);
    least->radius += charge;
    if (isfinite(least->radius)) *least = allow_for_distance(q, *least);
    return CADMM_OK;
}

/* ---- Exact and inexact proofs alike -------------------------------------------------------- */

static cadmm_error find_bound(quadratic *q, rigour wanted, double *bound) {
    assemble(q);
    if (has_lone_product(q) || !factor(q, wanted == EXACT ? DEFINITE : NEARLY_SEMIDEFINITE))
        return CADMM_OK;
    enclose_at_centre(q);
    enclosure least = {0, NAN};
    cadmm_error error = CADMM_OK;
    if (wanted == EXACT)
        least = least_value(q);
    else
        error = least_value_inexactly(q, &least);
    /* The caller's sum of the bound and the problem's constant may be rounded up. */
    double constant = constant_of(q);
    if (constant != 0) least.radius += DBL_EPSILON * fabs(lower_end(least) + constant);
    least.radius *= 1 + 2 * DBL_EPSILON;
    if (isfinite(least.mid)) *bound = lower_end(least) + 0.0;
    return error;
}

cadmm_error check_bound(const lagrangian *L, rigour wanted, double *bound) {
    *bound = NAN;
    if (!signs_are_right(L)) return CADMM_OK;
    space s = L->problem->s;
    quadratic q = {.L = L, .s = s, .round_off = wanted == EXACT ? 0 : round_off(s)};
    double **vectors[] = {&q.b_size, &q.scale, &q.margin, &q.shift, &q.x, &q.step, &q.next};
    size_t count = sizeof vectors / sizeof *vectors;
    q.R = new_aligned_doubles((s.length + count + s.n) * s.length + s.n * s.n);
    q.h = calloc(2 * s.length, sizeof *q.h);
    q.roles = calloc(s.length, sizeof *q.roles);
    cadmm_error error = q.R && q.h && q.roles ? CADMM_OK : CADMM_ERROR_MEMORY;
    if (!error) {
        for (size_t k = 0; k < count; k++) *vectors[k] = q.R + (s.length + k) * s.length;
        q.A = q.R + (s.length + count) * s.length;
        q.A_size = q.A + s.n * s.length;
        q.term_h = q.h + s.length;
        error = find_bound(&q, wanted, bound);
    }
    free(q.R);
    free(q.h);
    free(q.roles);
    return error;
}
