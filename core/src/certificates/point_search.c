/* Looks for a feasible point by Newton's method with steps of least norm. Once a constraint has
 * been violated it is held at 0, and a variable that has passed a limit is held there. */
#include "certificates/search.h"

#include "linalg/hermitian.h"

enum { MAX_ROUNDS = 64 };

/* A gradient counts as independent if more than this share of its norm lies outside the span of the
 * earlier ones. */
static const double MIN_INDEPENDENCE = 1e-12;

/* After a step, an entry of x is set to 0 if it is below this share of its own change in that
 * step. */
static const double MAX_REMAINDER = 1e-12;

typedef struct {
    double distance;
    size_t index;
} candidate;

typedef struct {
    near_point p;
    bool *held, *failed; /* Each has a mark for every constraint, and then for every variable. */
    candidate *order;
    double *Q; /* This is an orthonormal basis of the active gradients. */
    double *gradient;
} search;

static void search_free(search *s) {
    free(s->p.x);
    free(s->p.values);
    free(s->p.active);
    free(s->p.sums);
    free(s->held);
    free(s->order);
}

static cadmm_error search_create(search *s, const cadmm_problem *problem, const bool *counted,
                                 const double *x) {
    size_t length = problem->s.length, count = problem->count;
    size_t most = count < length ? count : length;
    *s = (search){.p = {.problem = problem,
                        .counted = counted,
                        .rough = true,
                        .x = new_doubles((7 + 2 * most) * length),
                        .values = calloc((count + 1) * (length + 1), sizeof(enclosure)),
                        .active = calloc(most + 1, sizeof(size_t)),
                        .sums = calloc(length, sizeof(accumulator))},
                  .held = calloc(2 * (count + length), sizeof(bool)),
                  .order = calloc(count + 1, sizeof(candidate))};
    near_point *p = &s->p;
    if (!(p->x && p->values && p->active && p->sums && s->held && s->order))
        return CADMM_ERROR_MEMORY;
    p->gradients = p->values + count + 1;
    p->work = p->x + length;
    s->gradient = p->work + 5 * length;
    p->D = s->gradient + length;
    s->Q = p->D + most * length;
    s->failed = s->held + count + length;
    copy(length, x, p->x);
    return CADMM_OK;
}

static bool is_equality(const search *s, size_t i) {
    return s->p.problem->constraints[i].sense == CADMM_EQUAL;
}

/* Puts x within its limits, evaluates there, and marks as held each equality, each violated
 * inequality, and each variable that is whole or at a limit. */
static void clip_and_evaluate(search *s) {
    const cadmm_problem *problem = s->p.problem;
    for (size_t j = 0; j < problem->s.length; j++) {
        range r = range_of(problem, j);
        double *x = &s->p.x[j];
        bool *held = &s->held[problem->count + j];
        if (is_integer(problem, j))
            *x = round(*x);
        else if (*held)
            *x = *x - r.lower < r.upper - *x ? r.lower : r.upper;
        *held |= is_integer(problem, j) || *x <= r.lower || *x >= r.upper;
        *x = clip(r, *x);
    }
    near_point_evaluate(&s->p);
    for (size_t i = 0; i < problem->count; i++)
        if (!s->p.counted || s->p.counted[i])
            s->held[i] |= is_equality(s, i) || s->p.values[i].mid > 0;
}

/* Leaves constraint i's gradient in s->gradient, with 0 for the held variables, and returns its
 * norm. */
static double free_gradient(search *s, size_t i) {
    size_t length = s->p.problem->s.length;
    for (size_t j = 0; j < length; j++)
        s->gradient[j] = s->held[s->p.problem->count + j] ? 0 : s->p.gradients[i * length + j].mid;
    return norm(length, s->gradient);
}

/* Takes from q its part in the span of the active gradients, and returns the norm of the rest. */
static double orthogonalise(search *s, double *q) {
    size_t length = s->p.problem->s.length, rank = s->p.rank;
    double *along = s->p.work;
    clear(rank, along);
    add_product(length, rank, s->Q, true, q, along);
    rescale(rank, -1, along);
    add_product(length, rank, s->Q, false, along, q);
    return norm(length, q);
}

/* Makes constraint i active, unless its gradient depends on the active ones. This is a step of
 * Gram–Schmidt, done twice for accuracy. It also updates D, the pseudo-inverse of the active
 * gradients. */
static void activate(search *s, size_t i) {
    near_point *p = &s->p;
    size_t length = p->problem->s.length;
    if (p->rank == length) return;
    double least = MIN_INDEPENDENCE * free_gradient(s, i), *q = s->Q + p->rank * length;
    copy(length, s->gradient, q);
    double left = orthogonalise(s, q);
    if (left > least) left = orthogonalise(s, q);
    if (!(left > least)) return;

    double *column = p->D + p->rank * length, *along = p->work;
    rescale(length, 1 / left, q);
    for (size_t j = 0; j < length; j++) column[j] = q[j] / left;
    clear(p->rank, along);
    add_product(length, p->rank, p->D, true, s->gradient, along);
    for (size_t k = 0; k < p->rank; k++) add_multiple(length, -along[k], column, p->D + k * length);
    p->active[p->rank++] = i;
}

static int furthest_first(const void *one, const void *other) {
    const candidate *a = one, *b = other;
    if (a->distance != b->distance) return a->distance > b->distance ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

/* Chooses independent constraints to make active: equalities first, and then the most violated. */
static void choose_active(search *s) {
    size_t count = 0;
    for (size_t i = 0; i < s->p.problem->count; i++) {
        if (!s->held[i]) continue;
        double distance = s->p.values[i].mid / free_gradient(s, i);
        if (isfinite(distance))
            s->order[count++] = (candidate){is_equality(s, i) ? INFINITY : distance, i};
    }
    qsort(s->order, count, sizeof *s->order, furthest_first);
    s->p.rank = 0;
    for (size_t k = 0; k < count; k++) activate(s, s->order[k].index);
}

/* Holds the constraints that failed the last check, and returns whether any was not held before. */
static bool hold_failures(search *s) {
    const cadmm_problem *problem = s->p.problem;
    bool any_new = false;
    for (size_t i = 0; i < problem->count; i++) {
        any_new |= s->failed[i] && !s->held[i];
        s->held[i] |= s->failed[i];
    }
    return any_new;
}

/* Steps to where each active equality is 0, and each active inequality holds by `depth` times the
 * effect of rounding x. Returns whether any of them was off by more than such rounding explains. */
static bool newton_step(search *s, double depth) {
    near_point *p = &s->p;
    size_t length = p->problem->s.length;
    double *step = s->gradient;
    bool moving = false;
    clear(length, step);
    for (size_t k = 0; k < p->rank; k++) {
        size_t i = p->active[k];
        double value = p->values[i].mid, last_place = 0;
        for (size_t j = 0; j < length; j++)
            last_place += DBL_EPSILON * fabs(p->gradients[i * length + j].mid * p->x[j]);
        moving |= fabs(value) > 2 * last_place;
        if (!is_equality(s, i)) value += depth * last_place;
        add_multiple(length, -value, p->D + k * length, step);
    }
    for (size_t j = 0; j < length; j++) {
        p->x[j] += step[j];
        /* An entry that should be 0 would otherwise only shrink, step after step. */
        if (fabs(p->x[j]) <= MAX_REMAINDER * fabs(step[j])) p->x[j] = 0;
    }
    return moving;
}

/* Holds each variable whose limits failed the last check, and returns whether any was not held
 * before. Call it only once x has come to rest, since the check's box is wide until then. */
static bool hold_limits(search *s) {
    const cadmm_problem *problem = s->p.problem;
    bool any_new = false;
    for (size_t j = problem->count; j < problem->count + problem->s.length; j++) {
        any_new |= s->failed[j] && !s->held[j];
        s->held[j] |= s->failed[j];
    }
    return any_new;
}

typedef struct {
    const double *start;
    double radius, target;
    bool at_x; /* An exact proof must be about the search's last x, not a point near it. */
} goal;

static double check_exactly(search *s, const goal *wanted) {
    near_point p = s->p;
    if (wanted->at_x) p.rank = 0;
    return check_point(&p, EXACT, s->failed);
}

static bool has_strayed(const search *s, const goal *wanted) {
    for (size_t j = 0; j < s->p.problem->s.length; j++)
        if (!(fabs(s->p.x[j] - wanted->start[j]) <= wanted->radius)) return true;
    return false;
}

/* Alternates checks and Newton steps. The checks before the first step use plain arithmetic, which
 * is fast. Once x rests on the boundary it takes one step inside, and an inexact proof is the last
 * resort. */
static rigour search_and_check(search *s, const goal *wanted) {
    bool moving = true, inside = false;
    clip_and_evaluate(s);
    for (int round = 0; round < MAX_ROUNDS && !has_strayed(s, wanted); round++) {
        choose_active(s);
        if (check_exactly(s, wanted) <= wanted->target) return EXACT;
        if (hold_failures(s)) continue;
        if (s->p.rough) {
            /* The rough check's wide bounds may have failed constraints that hold. */
            s->p.rough = false;
            memset(s->held, 0, s->p.problem->count * sizeof *s->held);
            clip_and_evaluate(s);
            continue;
        }
        if (!moving && !hold_limits(s)) {
            if (inside)
                return check_point(&s->p, INEXACT, s->failed) <= wanted->target ? INEXACT
                                                                                : UNPROVEN;
            inside = true;
        }
        moving = newton_step(s, inside ? 2 : 0) && !inside;
        clip_and_evaluate(s);
    }
    return UNPROVEN;
}

/* Returns whether the rank-one equalities, which the checker can only evaluate with round-off,
 * outnumber the real variables, as in phase retrieval. Some of them then cannot be active, and
 * those would fail the check. */
static bool is_overdetermined(const cadmm_problem *problem) {
    size_t rounded = 0;
    for (size_t i = 0; i < problem->count; i++) {
        const term *q = term_at(problem, i);
        size_t entries = 0;
        for (size_t j = 0; q->a && j < q->s.length; j++) entries += q->a[j] != 0;
        rounded += problem->constraints[i].sense == CADMM_EQUAL && entries > 1;
    }
    return rounded > problem->s.length;
}

cadmm_error find_feasible_near(const cadmm_problem *problem, const double *x, double radius,
                               double target, rigour *proof) {
    search s;
    cadmm_error error = search_create(&s, problem, NULL, x);
    bool hopeless = error || is_overdetermined(problem);
    *proof = hopeless ? UNPROVEN : search_and_check(&s, &(goal){x, radius, target, false});
    search_free(&s);
    return error;
}

cadmm_error move_to_feasible(const cadmm_problem *problem, const bool *counted, double *x,
                             rigour *proof) {
    search s;
    cadmm_error error = search_create(&s, problem, counted, x);
    *proof = error ? UNPROVEN : search_and_check(&s, &(goal){x, DBL_MAX, INFINITY, true});
    if (*proof) copy(problem->s.length, s.p.x, x);
    search_free(&s);
    return error;
}
