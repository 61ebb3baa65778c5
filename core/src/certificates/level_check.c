/* The part of an inexact bound that takes round-off for zero. Along a direction v, L changes by
 * t²vᵀAv + 2t(Av)ᵀx − 2t·bᵀv. So it is level if Av and bᵀv vanish, and then one variable of v may
 * be held at 0 without raising the least value of L. Each of those sums is judged against its own
 * terms, so no entry of the data is ever dropped whole, whatever the units.
 *
 * The directions come from a Cholesky factorisation that skips dependent variables. It takes those
 * with the smallest b first, so that the slope along v cannot hide behind a large b elsewhere. */
#include "certificates/check.h"

/* A variable is tested for dependence if its pivot is below this share of its diagonal entry. */
static const double SMALL_PIVOT = 1e-6;

/* With the variables scaled so that A_size's diagonal is 1, an entry of a level direction is set to
 * 0 if its square, relative to that of the variable under test, is below this many times
 * round_off(). It is then either the error of the solve, or hides a saddle in the last digit of the
 * diagonal. */
static const double MIN_SQUARE_IN_DIRECTION = 16;

typedef struct {
    double scaled_b;
    size_t j;
} variable;

typedef struct {
    const coefficients *L;
    size_t rank;
    /* The first `rank` variables are independent, and the next one is being tested. */
    variable *order;
    double *R; /* This is the Cholesky factor of the independent variables, by rows. */
    double *v; /* This is the direction under test, and entry k belongs to order[k]. */
    double *work, *sizes;
} elimination;

static double size_at(const coefficients *L, size_t j, size_t k) {
    return L->A_size[j % L->s.n * L->s.n + k % L->s.n];
}

static const double *column_of(const elimination *e, size_t place) {
    return e->L->A + e->order[place].j * e->L->s.length;
}

static int smallest_b_first(const void *one, const void *other) {
    const variable *a = one, *b = other;
    if (a->scaled_b != b->scaled_b) return a->scaled_b < b->scaled_b ? -1 : 1;
    return a->j < b->j ? -1 : 1;
}

/* r ← R⁻¹r */
static void solve_forwards(const elimination *e, double *r) {
    const double *row = e->R;
    for (size_t k = 0; k < e->rank; row += ++k) r[k] = (r[k] - dot(k, row, r)) / row[k];
}

/* v ← v − R⁻ᵀr, with tiny entries of v set to 0. This overwrites r. */
static void correct_direction(elimination *e, double *r) {
    size_t last = e->order[e->rank].j;
    double least = MIN_SQUARE_IN_DIRECTION * round_off(e->L->s) * size_at(e->L, last, last);
    for (size_t k = e->rank; k-- > 0;) {
        const double *row = e->R + k * (k + 1) / 2;
        size_t j = e->order[k].j;
        r[k] /= row[k];
        add_multiple(k, -r[k], row, r);
        e->v[k] -= r[k];
        if (e->v[k] * e->v[k] * size_at(e->L, j, j) < least) e->v[k] = 0;
    }
}

/* Returns entry k of Av, with twice the digits in its sum. */
static double product_at(const elimination *e, size_t k) {
    accumulator sum = {0};
    for (size_t l = 0; l <= e->rank; l++)
        accumulate_product(&sum, column_of(e, k)[e->order[l].j], e->v[l]);
    return enclose(sum).mid;
}

/* Takes one step of iterative refinement towards Av = λDv, where D is A_size's diagonal. With λ = 0
 * it makes the direction v right to its last digits. */
static void refine_direction(elimination *e, double lambda) {
    for (size_t k = 0; k < e->rank; k++) {
        size_t j = e->order[k].j;
        e->work[k] = product_at(e, k) - lambda * size_at(e->L, j, j) * e->v[k];
    }
    solve_forwards(e, e->work);
    correct_direction(e, e->work);
}

/* Returns vᵀAv/vᵀDv. Refining with this λ spreads the round-off in A over all entries of Av.
 * Otherwise it all lands in the last one, whose own terms may be small. */
static double rayleigh_quotient(const elimination *e) {
    double top = 0, bottom = 0;
    for (size_t k = 0; k <= e->rank; k++) {
        size_t j = e->order[k].j;
        top += e->v[k] * product_at(e, k);
        bottom += e->v[k] * size_at(e->L, j, j) * e->v[k];
    }
    return top / bottom;
}

static bool is_null_vector(const elimination *e) {
    space s = e->L->s;
    clear(s.length, e->work);
    clear(s.n, e->sizes);
    for (size_t k = 0; k <= e->rank; k++) {
        add_multiple(s.length, e->v[k], column_of(e, k), e->work);
        add_multiple(s.n, fabs(e->v[k]), e->L->A_size + e->order[k].j % s.n * s.n, e->sizes);
    }
    for (size_t j = 0; j < s.length; j++)
        if (!(fabs(e->work[j]) <= round_off(s) * e->sizes[j % s.n])) return false;
    return true;
}

/* These are the slope bᵀv along a direction v, and the size |b|ᵀ|v| of its terms. */
typedef struct {
    double slope, size;
} slope_sum;

static slope_sum along_direction(const elimination *e, const double *b) {
    slope_sum sum = {0, 0};
    for (size_t k = 0; b && k <= e->rank; k++) {
        sum.slope += e->v[k] * b[e->order[k].j];
        sum.size += fabs(e->v[k] * b[e->order[k].j]);
    }
    return sum;
}

/* Returns whether L's slope along the direction is round-off. A constraint that is level by itself
 * is left out, since a large multiplier on it would let the others' slopes pass as round-off. */
static bool has_no_slope(const elimination *e) {
    const lagrangian *L = e->L->of;
    const cadmm_problem *problem = L->problem;
    slope_sum own = along_direction(e, L->with_objective ? problem->objective.b : NULL);
    slope_sum total = along_direction(e, e->L->limits_b);
    for (size_t i = 0; i < problem->count; i++) {
        slope_sum part = along_direction(e, L->y[i] != 0 ? term_at(problem, i)->b : NULL);
        if (fabs(part.slope) <= round_off(problem->s) * part.size) continue;
        total.slope += term_weight(L, i) * part.slope;
        total.size += fabs(term_weight(L, i)) * part.size;
    }
    total.size += own.size;
    double slope = fabs(total.slope + own.slope) + DBL_EPSILON * total.size;
    return slope <= negligible_slope(problem->s, total.size, own.size);
}

typedef enum { INDEPENDENT, LEVEL, SLOPING, CONCAVE } dependence;

/* Adds the next variable's row to the Cholesky factor, and says whether that variable depends on
 * the earlier ones. */
static dependence eliminate(elimination *e) {
    size_t rank = e->rank, j = e->order[rank].j;
    double *row = e->R + rank * (rank + 1) / 2;
    for (size_t k = 0; k <= rank; k++) row[k] = column_of(e, rank)[e->order[k].j];
    solve_forwards(e, row);
    double pivot = row[rank] - dot(rank, row, row);
    row[rank] = sqrt(pivot);
    if (pivot > SMALL_PIVOT * size_at(e->L, j, j)) return INDEPENDENT;

    clear(rank, e->v);
    e->v[rank] = 1;
    copy(rank, row, e->work);
    correct_direction(e, e->work);
    if (is_null_vector(e) && has_no_slope(e)) return LEVEL;
    refine_direction(e, 0);
    if (!is_null_vector(e)) refine_direction(e, rayleigh_quotient(e));
    if (is_null_vector(e)) return has_no_slope(e) ? LEVEL : SLOPING;
    return pivot > 0 ? INDEPENDENT : CONCAVE;
}

/* Marks the dependent variables as held. Returns whether L slopes along some null vector of A. */
static bool hold_dependent_variables(elimination *e, role *roles) {
    const coefficients *L = e->L;
    size_t count = 0;
    for (size_t j = 0; j < L->s.length; j++)
        if (roles[j] == ROLE_CURVED)
            e->order[count++] = (variable){L->b_size[j] / sqrt(size_at(L, j, j)), j};
    qsort(e->order, count, sizeof *e->order, smallest_b_first);
    for (size_t next = 0; next < count; next++) {
        e->order[e->rank] = e->order[next];
        dependence found = eliminate(e);
        if (found == SLOPING || found == CONCAVE) return found == SLOPING;
        if (found == LEVEL) roles[e->order[e->rank].j] = ROLE_HELD;
        e->rank += found == INDEPENDENT;
    }
    return false;
}

cadmm_error check_level_directions(const coefficients *L, role *roles, bool *sloping) {
    size_t length = L->s.length;
    elimination e = {.L = L,
                     .order = calloc(length, sizeof *e.order),
                     .v = new_doubles(3 * length + length * (length + 1) / 2)};
    cadmm_error error = e.order && e.v ? CADMM_OK : CADMM_ERROR_MEMORY;
    if (!error) {
        e.work = e.v + length;
        e.sizes = e.work + length;
        e.R = e.sizes + length;
        *sloping = hold_dependent_variables(&e, roles);
    }
    free(e.order);
    free(e.v);
    return error;
}
