/* Builds a problem, and reads it back. */
#include "problem/problem.h"

#include "problem/import.h"

#include <float.h>
#include <stdatomic.h>

/* With at most this many variables, the bytes of a few n×n matrices still fit in a size_t. */
static const size_t MOST_VARIABLES = (size_t)1 << 28;

/* Up to this order, a matrix of rank one is also kept whole, which makes proofs sharper. */
enum { MOST_KEPT_DENSE = 32 };

/* These structs tell their version by their size. Padding at the end could hide a later member. */
_Static_assert(sizeof(cadmm_recipe) == offsetof(cadmm_recipe, options) + sizeof(void *), "padding");
_Static_assert(sizeof(cadmm_settings) == offsetof(cadmm_settings, seed) + sizeof(uint64_t),
               "padding");

bool take_sized(void *ours, size_t our_size, const void *theirs) {
    if (!theirs) return true;
    size_t their_size = *(const size_t *)theirs;
    if (their_size <= sizeof their_size || their_size > our_size) return false;
    memcpy(ours, theirs, their_size);
    return true;
}

cadmm_error cadmm_problem_create(cadmm_problem **problem, size_t n, cadmm_field field) {
    *problem = NULL;
    if (n == 0 || n > MOST_VARIABLES || (field != CADMM_REAL && field != CADMM_COMPLEX))
        return CADMM_ERROR_ARGUMENT;
    cadmm_problem *p = calloc(1, sizeof *p);
    if (!p) return CADMM_ERROR_MEMORY;
    p->s = space_of(n, field == CADMM_COMPLEX ? 2 : 1);
    p->x0 = new_doubles(p->s.length);
    p->facts = (cadmm_facts){.n = n, .field = field, .x0 = p->x0};
    cadmm_error error = p->x0 ? cadmm_problem_set_objective(p, NULL, NULL) : CADMM_ERROR_MEMORY;
    if (error)
        cadmm_problem_free(p);
    else
        *problem = p;
    return error;
}

static void free_bounds(box *bounds) {
    free(bounds->lower);
    free(bounds->upper);
    free(bounds->integer);
}

void cadmm_problem_free(cadmm_problem *problem) {
    if (!problem) return;
    for (size_t i = 0; i < problem->count; i++) {
        term_free(&problem->constraints[i].q);
        term_free(&problem->constraints[i].dense);
        eigen_free(atomic_load(&problem->constraints[i].cached));
    }
    free(problem->constraints);
    term_free(&problem->objective);
    eigen_free(problem->spectrum);
    free_bounds(&problem->bounds);
    free(problem->x0);
    free(problem->units);
    free(problem->signal);
    free(problem->blueprint);
    free(problem);
}

static void update_facts(cadmm_problem *problem) {
    cadmm_facts *facts = &problem->facts;
    problem->has_bound = false;
    free(atomic_exchange(&problem->units, NULL));
    facts->m = problem->count + (problem->bounds.lower != NULL);
    facts->lambda_min = problem->spectrum->lowest;
    facts->lambda_max = problem->spectrum->highest;
    facts->lower = problem->bounds.lower;
    facts->upper = problem->bounds.upper;
    facts->integer = problem->bounds.integer;
}

const cadmm_facts *cadmm_problem_facts(const cadmm_problem *problem) {
    return &problem->facts;
}

static cadmm_error discard(term *t, cadmm_error error) {
    term_free(t);
    return error;
}

cadmm_error problem_take_objective(cadmm_problem *problem, term *t) {
    eigendecomposition *spectrum = NULL;
    term_multiply(t, 1);
    cadmm_error error = eigen_full(t, &spectrum);
    if (error) return discard(t, error);
    term_free(&problem->objective);
    eigen_free(problem->spectrum);
    problem->objective = *t;
    problem->spectrum = spectrum;
    update_facts(problem);
    return CADMM_OK;
}

void problem_shift_objective(cadmm_problem *problem, double from, double to) {
    term *t = &problem->objective;
    for (size_t j = 0; j < t->count; j++) {
        double *diagonal = &t->A[j * t->count + j];
        *diagonal = (*diagonal - from) + to;
    }
    term_multiply(t, 1);
    eigen_shift(problem->spectrum, from, to);
    update_facts(problem);
}

cadmm_error cadmm_problem_set_objective(cadmm_problem *problem, const double *A, const double *b) {
    term t = {.s = problem->s};
    cadmm_error error = import_matrix(&t, t.s.n, NULL, A);
    if (!error) error = import_linear(&t, b, 0);
    return error ? discard(&t, error) : problem_take_objective(problem, &t);
}

cadmm_error cadmm_problem_set_start(cadmm_problem *problem, const double *x0) {
    if (!all_finite(problem->s.length, x0)) return CADMM_ERROR_NOT_FINITE;
    for (size_t j = 0; j < problem->s.length; j++) problem->x0[j] = x0 ? x0[j] : 0;
    return CADMM_OK;
}

cadmm_error cadmm_problem_set_constant(cadmm_problem *problem, double constant) {
    if (!isfinite(constant)) return CADMM_ERROR_NOT_FINITE;
    problem->constant = constant;
    return CADMM_OK;
}

/* Returns the power of two that brings the term's largest entry near 1, or NaN if that entry
 * overflows. */
static double unit_scale(const term *t) {
    /* This small weight lets c count only where it would otherwise overflow. */
    const double c_weight = 0x1p-500;
    double size = fabs(t->c) * c_weight;
    if (t->A) size = larger(size, largest_magnitude(t->count * t->count * t->s.parts, t->A));
    if (t->b) size = larger(size, largest_magnitude(t->s.length, t->b));
    if (t->a) size = larger(size, fabs(t->weight) * dot(t->s.length, t->a, t->a));
    if (!isfinite(size)) return NAN;
    return size >= DBL_MIN ? ldexp(1, -ilogb(size)) : 1;
}

constraint constraint_from(term *t, cadmm_sense sense) {
    double scale = sense == CADMM_GREATER_EQUAL ? -unit_scale(t) : unit_scale(t);
    term_multiply(t, scale);
    return (constraint){.q = *t, .sense = sense, .scale = scale};
}

cadmm_error problem_extend(cadmm_problem *problem, size_t count) {
    if (count > problem->capacity - problem->count) {
        size_t capacity = 2 * problem->capacity + count;
        if (capacity > SIZE_MAX / sizeof(constraint)) return CADMM_ERROR_MEMORY;
        constraint *grown = realloc(problem->constraints, capacity * sizeof *grown);
        if (!grown) return CADMM_ERROR_MEMORY;
        problem->constraints = grown;
        problem->capacity = capacity;
    }
    for (size_t i = 0; i < count; i++) problem->constraints[problem->count++] = (constraint){0};
    update_facts(problem);
    return CADMM_OK;
}

cadmm_error problem_take_constraint(cadmm_problem *problem, term *t, cadmm_sense sense) {
    if ((unsigned)sense > CADMM_EQUAL) return discard(t, CADMM_ERROR_ARGUMENT);
    constraint made = constraint_from(t, sense);
    cadmm_error error = isnan(made.scale) ? CADMM_ERROR_NOT_FINITE : problem_extend(problem, 1);
    if (error) return discard(t, error);
    problem->constraints[problem->count - 1] = made;
    return CADMM_OK;
}

cadmm_error cadmm_problem_add_local(cadmm_problem *problem, size_t count, const size_t *variables,
                                    const double *A, const double *b, cadmm_sense sense, double c) {
    if (count > problem->s.n || (!variables && count > 0 && count < problem->s.n))
        return CADMM_ERROR_ARGUMENT;
    term t = {.s = problem->s}, dense = t;
    cadmm_error error = import_matrix(&t, count, variables, A);
    bool small = t.count > 1 && t.count <= MOST_KEPT_DENSE;
    if (!error) error = shrink_to_rank_one(&t);
    if (!error) error = import_linear(&t, b, c);
    if (!error && t.a && small) error = import_matrix(&dense, count, variables, A);
    if (!error && dense.A) error = import_linear(&dense, b, c);
    error = error ? discard(&t, error) : problem_take_constraint(problem, &t, sense);
    if (error) return discard(&dense, error);
    constraint *added = &problem->constraints[problem->count - 1];
    term_multiply(&dense, added->scale);
    added->dense = dense;
    return CADMM_OK;
}

cadmm_error cadmm_problem_add_constraint(cadmm_problem *problem, const double *A, const double *b,
                                         cadmm_sense sense, double c) {
    return cadmm_problem_add_local(problem, problem->s.n, NULL, A, b, sense, c);
}

cadmm_error cadmm_problem_add_rank_one(cadmm_problem *problem, const double *a, const double *b,
                                       cadmm_sense sense, double c) {
    term t = {.s = problem->s};
    cadmm_error error = import_rank_one(&t, a);
    if (!error) error = import_linear(&t, b, c);
    return error ? discard(&t, error) : problem_take_constraint(problem, &t, sense);
}

cadmm_error cadmm_problem_set_bounds(cadmm_problem *problem, const double *lower,
                                     const double *upper, const bool *integer) {
    size_t n = problem->s.n;
    if (problem->facts.field != CADMM_REAL) return CADMM_ERROR_ARGUMENT;
    box made = {new_doubles(n), new_doubles(n), calloc(n, sizeof(bool))};
    cadmm_error error = made.lower && made.upper && made.integer ? CADMM_OK : CADMM_ERROR_MEMORY;
    for (size_t j = 0; !error && j < n; j++) {
        made.lower[j] = lower ? lower[j] : -INFINITY;
        made.upper[j] = upper ? upper[j] : INFINITY;
        made.integer[j] = integer && integer[j];
        if (isnan(made.lower[j]) || isnan(made.upper[j])) error = CADMM_ERROR_NOT_FINITE;
    }
    free_bounds(error ? &made : &problem->bounds);
    if (!error) problem->bounds = made;
    update_facts(problem);
    return error;
}

static void write_out_linear(const term *t, double scale, double *b) {
    export_vector(t->s, t->b, b);
    for (size_t j = 0; j < t->s.length; j++) b[j] = b[j] / scale + 0.0;
}

static void write_out(const term *t, double scale, double *A, double *b) {
    space s = t->s;
    write_out_linear(t, scale, b);
    clear(s.n * s.length, A);
    size_t count = t->a ? s.n : t->count;
    for (size_t row = 0; row < count; row++)
        for (size_t column = 0; column < count; column++) {
            double *to = A + (term_variable(t, row) * s.n + term_variable(t, column)) * s.parts;
            scalar value = term_entry(t, row, column);
            to[0] = value.re / scale + 0.0; /* Adding zero turns −0 into 0. */
            if (s.parts == 2) to[1] = value.im / scale + 0.0;
        }
}

void cadmm_problem_get_objective(const cadmm_problem *problem, double *A, double *b) {
    write_out(&problem->objective, 1, A, b);
}

cadmm_error cadmm_problem_get_constraint(const cadmm_problem *problem, size_t i, double *A,
                                         double *b, cadmm_sense *sense, double *c) {
    if (i >= problem->count) return CADMM_ERROR_ARGUMENT;
    const constraint *it = &problem->constraints[i];
    write_out(given_term(it), it->scale, A, b);
    *sense = it->sense;
    *c = it->q.c / it->scale;
    return CADMM_OK;
}

cadmm_error cadmm_problem_get_rank_one(const cadmm_problem *problem, size_t i, double *a, double *b,
                                       cadmm_sense *sense, double *c) {
    if (i >= problem->count) return CADMM_ERROR_ARGUMENT;
    const constraint *it = &problem->constraints[i];
    const term *t = given_term(it);
    if (!t->a || t->weight != it->scale) return CADMM_ERROR_ARGUMENT;
    export_vector(t->s, t->a, a);
    write_out_linear(t, it->scale, b);
    *sense = it->sense;
    *c = t->c / it->scale;
    return CADMM_OK;
}

cadmm_error problem_eigendecomposition(const cadmm_problem *problem, size_t i,
                                       const eigendecomposition **f) {
    constraint *it = &problem->constraints[i];
    eigendecomposition *known = atomic_load(&it->cached), *made = NULL;
    if (!known) {
        cadmm_error error = eigen_thin(&it->q, &made);
        if (error) return error;
        if (atomic_compare_exchange_strong(&it->cached, &known, made))
            known = made;
        else
            eigen_free(made);
    }
    *f = known;
    return CADMM_OK;
}
