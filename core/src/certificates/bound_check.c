/* Weak duality. About any centre x, L(x + d) = L(x) + 2hᵀd + dᵀAd, where h = Ax − b. So if
 * A ⪰ RRᵀ, then L ≥ L(x) − ‖R⁻¹h‖². L(x) and h are enclosed term by term. The centre is 0 if that
 * loses little, and else the minimiser, so that it does not matter how far away the origin is. */
#include "certificates/check.h"

#include "linalg/hermitian.h"

/* Round-off counts only in terms up to so many times the objective's. Multipliers that are large
 * and cancel could otherwise pass the objective itself off as round-off. */
static const double LARGEST_TERMS = 100;

/* The share of the bound that may be lost for the speed of staying at 0. */
static const double SMALL_LOSS = 1e-10;

enum { INEXACT_REFINEMENTS = 3 };

/* L's matrix in floating point, and the sums of the magnitudes that went into L's coefficients. */
typedef struct {
    const lagrangian *L;
    space s;
    size_t terms;
    double *A, *R;                   /* Hermitian, and the factor of its real form */
    double *A_size, *b_size, c_size; /* A_size is real */
    double A_norms, b_norms;
    double round_off; /* 0 for an exact proof */
    double *unit;   /* of each variable, such that A_size's diagonal is 1; 0 if L is linear in it */
    double *margin; /* A − RRᵀ ⪰ diag(margin) */
    double *shift;  /* of A's diagonal before it was factored */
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

/* Never 0 for an entry that is not, since that would hide a variable's curvature. */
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
    q->A_norms += fabs(y) * t->frobenius;
    q->b_norms += fabs(y) * t->b_norm;
    q->terms++;
}

static void set_units(quadratic *q) {
    size_t n = q->s.n;
    for (size_t j = 0; j < n; j++) {
        const double *sizes = q->A_size + j * n;
        q->unit[j] = sizes[j] > 0 ? 1 / sqrt(sizes[j]) : largest_magnitude(n, sizes) > 0;
        q->unit[j + q->s.length - n] = q->unit[j]; /* the imaginary part, if there is one */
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
    set_units(q);
    for (size_t j = 0; j < q->s.length; j++) {
        range r = range_of(problem, j);
        if (q->unit[j] > 0) q->b_size[j] += fabs(L->w[j]) / 2;
        if (L->v[j] != 0) q->b_size[j] += fabs(L->v[j] * (r.lower + r.upper)) / 2;
    }
}

/* What may be taken for 0 in a sum of terms, given the same part of the objective. */
static double negligible(const quadratic *q, double terms, double objective) {
    bool capped = q->L->with_objective && objective > 0;
    return q->round_off * (capped ? fmin(terms, LARGEST_TERMS * objective) : terms);
}

/* An exact proof first takes off the diagonal what covers the round-off in A (by Gershgorin's
 * theorem) and in the factorisation, and the margin. An inexact one adds to it. */
static bool factor(quadratic *q, rigour wanted) {
    size_t n = q->s.n, length = q->s.length;
    double in_A = RANK_ONE_ERROR + (double)(q->terms + 2) * DBL_EPSILON;
    double in_R = (double)length * cholesky_error(q->s);
    double slack = negligible(q, 1, q->L->problem->objective.frobenius / q->A_norms);
    real_form(q->s, q->A, q->R);
    for (size_t j = 0; j < length; j++) {
        double *diagonal = &q->R[j * length + j];
        if (q->unit[j] == 0) *diagonal = 1;
        if (q->unit[j] == 0) continue;
        double row = dot(n, q->A_size + (j < n ? j : j - n) * n, q->unit) / q->unit[j];
        q->margin[j] = in_R * fabs(*diagonal);
        q->shift[j] = wanted == EXACT ? -(in_A * row + 2 * q->margin[j]) : slack * row;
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
    accumulate_multiple(&product, above.high, below); /* a sum of two doubles has no error */
    accumulate_multiple(&product, above.low, below);
    accumulate_multiple(&q->value, v, product);
    accumulator middle = {0};
    accumulate_multiple(&middle, 0.5, above);
    accumulate_multiple(&middle, 0.5, below);
    accumulate_multiple(&q->h[j], v, middle);
}

/* Sets L(x) and h, and step = R⁻¹h on the variables in which L is curved. The others will go
 * to a limit, which is at least as good as their w. */
static void enclose_at_centre(quadratic *q) {
    const lagrangian *L = q->L;
    const cadmm_problem *problem = L->problem;
    q->value = (accumulator){0};
    memset(q->h, 0, q->s.length * sizeof *q->h);
    if (L->with_objective) enclose_term(q, &problem->objective, 1);
    for (size_t i = 0; i < problem->count; i++)
        if (L->y[i] != 0) enclose_term(q, term_at(problem, i), term_weight(L, i));
    for (size_t j = 0; j < q->s.length; j++) {
        if (q->unit[j] > 0) enclose_limits(q, j);
        q->step[j] = q->unit[j] > 0 ? enclose(q->h[j]).mid : 0;
    }
    triangular_solve(q->s.length, q->R, false, q->step);
}

/* Moves the centre by Newton's step, unless that would gain next to nothing. Any centre is valid.
 */
static void recentre(quadratic *q, rigour wanted) {
    size_t length = q->s.length;
    double decrease = dot(length, q->step, q->step), gain = cholesky_error(q->s) * decrease;
    copy(length, q->step, q->next);
    triangular_solve(length, q->R, true, q->next);
    for (size_t j = 0; j < length; j++) gain -= q->shift[j] * q->next[j] * q->next[j];
    double least = q->value.high - decrease + constant_of(q);
    if (wanted == EXACT && gain <= SMALL_LOSS * fabs(least)) return;
    add_multiple(length, -1, q->next, q->x);
    enclose_at_centre(q);
}

/* Each variable in which L is linear goes from 0 to its lower end. False if there is none. */
static bool descend_slopes(quadratic *q) {
    for (size_t j = 0; j < q->s.length; j++) {
        enclosure h = enclose(q->h[j]);
        if (q->unit[j] > 0 ||
            magnitude(h) <= negligible(q, q->b_size[j], q->L->problem->objective.b_norm))
            continue;
        range r = range_of(q->L->problem, j);
        double end = lower_end(h) >= 0 ? r.lower : upper_end(h) <= 0 ? r.upper : NAN;
        if (!isfinite(end)) return false;
        accumulate_multiple(&q->value, 2 * end, q->h[j]);
    }
    return true;
}

/* How far L can fall below L(x). The margin absorbs what R·step misses of h. */
static double exact_decrease(const quadratic *q) {
    double decrease = dot(q->s.length, q->step, q->step), missed = 0;
    for (size_t j = 0; j < q->s.length; j++) {
        enclosure h = enclose(q->h[j]);
        if (q->unit[j] > 0 && (h.mid != 0 || h.radius != 0))
            missed += 2 * h.radius * (h.radius / q->margin[j]) + DBL_MIN;
    }
    return (1 + 4 * cholesky_error(q->s)) * decrease + ROUND_UP * missed;
}

/* A may be singular, so h must be round-off in its null space, where the decrease is h² over what
 * was added to the diagonal. That is judged by b alone, since x grows to fit any h. */
static double inexact_decrease(const quadratic *q) {
    double decrease = dot(q->s.length, q->step, q->step), b_squared = 0, terms = q->c_size;
    for (size_t j = 0; j < q->s.length; j++) {
        b_squared += (q->unit[j] * q->b_size[j]) * (q->unit[j] * q->b_size[j]);
        terms += 2 * q->b_size[j] * fabs(q->x[j]);
    }
    double share = negligible(q, 1, q->L->problem->objective.b_norm / q->b_norms);
    if (!(q->round_off * decrease <= share * share * b_squared)) return INFINITY;
    /* With no point to hold it against, the value is only as good as the constants' round-off. */
    return q->L->with_objective && q->L->near ? decrease : decrease + q->round_off * terms;
}

/* An eigenvalue or slope that was taken for 0 adds up over the way from the centre to the solution.
 * So an inexact bound is the lower of its values about the centre and about that point. */
static enclosure lower_of_both(quadratic *q, enclosure least) {
    copy(q->s.length, q->L->near, q->x);
    enclose_at_centre(q);
    enclosure other = enclose(q->value);
    other.radius += dot(q->s.length, q->step, q->step);
    return lower_end(other) < lower_end(least) ? other : least;
}

static double least_value(quadratic *q, rigour wanted) {
    assemble(q);
    if (!factor(q, wanted)) return NAN;
    enclose_at_centre(q);
    for (int count = wanted == EXACT ? 1 : INEXACT_REFINEMENTS; count > 0; count--)
        recentre(q, wanted);
    if (!descend_slopes(q)) return -INFINITY;
    enclosure least = enclose(q->value);
    least.radius += wanted == EXACT ? exact_decrease(q) : inexact_decrease(q);
    if (wanted == INEXACT && q->L->near) least = lower_of_both(q, least);
    /* The caller's sum of the bound and the constant may be rounded up. */
    double constant = constant_of(q);
    if (constant != 0) least.radius += DBL_EPSILON * fabs(lower_end(least) + constant);
    least.radius *= 1 + 2 * DBL_EPSILON;
    return isfinite(least.mid) ? lower_end(least) + 0.0 : NAN;
}

cadmm_error check_bound(const lagrangian *L, rigour wanted, double *bound) {
    *bound = NAN;
    if (!signs_are_right(L)) return CADMM_OK;
    space s = L->problem->s;
    quadratic q = {.L = L, .s = s, .round_off = wanted == EXACT ? 0 : round_off(s)};
    double **vectors[] = {&q.b_size, &q.unit, &q.margin, &q.shift, &q.x, &q.step, &q.next};
    size_t count = sizeof vectors / sizeof *vectors;
    q.R = new_aligned_doubles((s.length + count + s.n) * s.length + s.n * s.n);
    q.h = calloc(2 * s.length, sizeof *q.h);
    cadmm_error error = q.R && q.h ? CADMM_OK : CADMM_ERROR_MEMORY;
    if (!error) {
        for (size_t k = 0; k < count; k++) *vectors[k] = q.R + (s.length + k) * s.length;
        q.A = q.R + (s.length + count) * s.length;
        q.A_size = q.A + s.n * s.length;
        q.term_h = q.h + s.length;
        *bound = least_value(&q, wanted);
    }
    free(q.R);
    free(q.h);
    return error;
}
