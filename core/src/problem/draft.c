#include "problem/draft.h"

#include <setjmp.h>

/* Streams are kept in an array, so their numbers must not be arbitrarily large. */
static const size_t MOST_STREAMS = (size_t)1 << 26;

typedef struct allocation {
    struct allocation *next;
    max_align_t bytes[];
} allocation;

/* This is what one thread needs while it is inside a family's function. */
typedef struct workspace {
    const blueprint *plan;
    /* This is NULL where the family's function may not change the problem. */
    cadmm_problem *problem;
    allocation *allocations;
    stream *streams; /* POINT_STREAM comes first, and then streams 0, 1, and so on. */
    size_t stream_count;
    jmp_buf on_error;
    cadmm_error error;
} workspace;

void draft_fail(const draft *p, cadmm_error error) {
    p->workspace->error = error;
    longjmp(p->workspace->on_error, 1);
}

/* Calls task(p, context) in a workspace that starts as `w`, and returns the error that ended it. */
static cadmm_error attempt(draft p, workspace *w, void (*task)(draft *, void *), void *context) {
    p.workspace = w;
    if (setjmp(w->on_error) == 0) task(&p, context);
    for (allocation *next; w->allocations; w->allocations = next) {
        next = w->allocations->next;
        free(w->allocations);
    }
    return w->error;
}

void *draft_allocate(const draft *p, size_t count, size_t size) {
    allocation *made = calloc(1, sizeof *made + count * size);
    draft_require(p, made ? CADMM_OK : CADMM_ERROR_MEMORY);
    made->next = p->workspace->allocations;
    p->workspace->allocations = made;
    return made->bytes;
}

space draft_space(const draft *p) {
    return space_of(p->n, p->workspace->plan->family->about.field == CADMM_COMPLEX ? 2 : 1);
}

stream *draft_stream(const draft *p, size_t i) {
    workspace *w = p->workspace;
    size_t place = i + 1; /* This wraps round to 0 for POINT_STREAM. */
    if (place >= w->stream_count) {
        draft_require(p, place < MOST_STREAMS ? CADMM_OK : CADMM_ERROR_FAMILY);
        size_t count = place < p->m + 2 ? p->m + 2 : 2 * place;
        stream *all = draft_allocate(p, count, sizeof *all);
        for (size_t j = 0; j < count; j++)
            all[j] = j < w->stream_count
                         ? w->streams[j]
                         : stream_named(w->plan->seed, w->plan->purpose, p->n, (uint64_t)j - 1);
        w->streams = all;
        w->stream_count = count;
    }
    return &w->streams[place];
}

/* ---- Layouts --------------------------------------------------------------------------------- */

void split_vector(space s, const number *x, double *to) {
    for (size_t j = 0; x && j < s.n; j++) {
        to[j] = creal(x[j]);
        if (s.parts == 2) to[s.n + j] = cimag(x[j]);
    }
}

/* A is Hermitian, so each column is read as the conjugate of a row. Subtracting from zero leaves no
 * −0 on the diagonal. */
void split_matrix(space s, const number *A, double *to) {
    size_t plane = s.n * s.n;
    for (size_t j = 0; A && j < plane; j++) {
        to[j] = creal(A[j]);
        if (s.parts == 2) to[plane + j] = 0 - cimag(A[j]);
    }
}

/* Adding zero turns −0 into 0. */
number *joined_vector(draft *p, const double *x, size_t plane) {
    number *joined = zero_vector(p);
    for (size_t j = 0; j < p->n; j++) {
        scalar value = entry(draft_space(p).parts, x, plane, j);
        joined[j] = from_parts(value.re + 0.0, value.im + 0.0);
    }
    return joined;
}

/* Returns the array in the layout of the public header. A complex one has that layout already. */
static const double *as_public(const draft *p, size_t count, const number *values) {
    if (!values || draft_space(p).parts == 2) return (const double *)values;
    double *real = draft_allocate(p, count, sizeof *real);
    for (size_t j = 0; j < count; j++) {
        draft_require(p, cimag(values[j]) == 0 ? CADMM_OK : CADMM_ERROR_FAMILY);
        real[j] = creal(values[j]);
    }
    return real;
}

/* ---- The problem ----------------------------------------------------------------------------- */

static cadmm_problem *problem_of(const draft *p) {
    draft_require(p, p->workspace->problem ? CADMM_OK : CADMM_ERROR_FAMILY);
    return p->workspace->problem;
}

void set_objective(draft *p, const number *A, const number *b) {
    draft_require(p, cadmm_problem_set_objective(problem_of(p), as_public(p, p->n * p->n, A),
                                                 as_public(p, p->n, b)));
}

void minimise_norm(draft *p) {
    cadmm_problem *problem = problem_of(p);
    space s = problem->s;
    term t = {.s = s, .count = s.n, .A = new_doubles(s.n * s.length)};
    for (size_t j = 0; t.A && j < s.n; j++) t.A[j * s.n + j] = 1;
    draft_require(p, t.A ? problem_take_objective(problem, &t) : CADMM_ERROR_MEMORY);
}

void shift_objective(draft *p) {
    cadmm_problem *problem = problem_of(p);
    draft_require(p, problem->objective.count == p->n ? CADMM_OK : CADMM_ERROR_FAMILY);
    double lowest = problem->spectrum->lowest, highest = problem->spectrum->highest;
    if (p->a0 == CADMM_DEFINITE) problem_shift_objective(problem, lowest, p->margin);
    if (p->a0 == CADMM_SEMIDEFINITE) problem_shift_objective(problem, lowest, 0);
    if (p->a0 == CADMM_NEGATIVE) problem_shift_objective(problem, highest, -p->margin);
}

void add_constraint(draft *p, const number *A, const number *b, cadmm_sense sense, double c) {
    draft_require(p, cadmm_problem_add_constraint(problem_of(p), as_public(p, p->n * p->n, A),
                                                  as_public(p, p->n, b), sense, c));
}

void add_rank_one(draft *p, const number *a, cadmm_sense sense, double c) {
    draft_require(p,
                  cadmm_problem_add_rank_one(problem_of(p), as_public(p, p->n, a), NULL, sense, c));
}

void set_bounds(draft *p, double lower, double upper, bool integer) {
    double *lowers = draft_allocate(p, 2 * p->n, sizeof *lowers), *uppers = lowers + p->n;
    bool *integers = draft_allocate(p, p->n, sizeof *integers);
    for (size_t j = 0; j < p->n; j++) {
        lowers[j] = lower;
        uppers[j] = upper;
        integers[j] = integer;
    }
    draft_require(p, cadmm_problem_set_bounds(problem_of(p), lowers, uppers, integers));
}

void set_signal(draft *p, const number *signal) {
    cadmm_problem *problem = problem_of(p);
    if (!problem->signal) problem->signal = new_doubles(problem->s.length);
    draft_require(p, problem->signal ? CADMM_OK : CADMM_ERROR_MEMORY);
    split_vector(problem->s, signal, problem->signal);
}

typedef struct {
    inequality (*draw)(draft *p, size_t i);
    size_t i;
    constraint *place;
} dense_task;

static void draw_dense(draft *p, void *context) {
    const dense_task *task = context;
    inequality drawn = task->draw(p, task->i);
    space s = draft_space(p);
    term t = {s, new_doubles(s.n * s.length), s.n, .b = new_doubles(s.length), .c = drawn.c};
    task->place->q = t; /* The problem now frees the term, whatever happens. */
    draft_require(p, t.A && t.b ? CADMM_OK : CADMM_ERROR_MEMORY);
    split_matrix(s, drawn.A, t.A);
    split_vector(s, drawn.b, t.b);
    *task->place = constraint_from(&t, CADMM_LESS_EQUAL);
    draft_require(p, isnan(task->place->scale) ? CADMM_ERROR_NOT_FINITE : CADMM_OK);
}

static int threads_for(const draft *p) {
    enum { ENTRIES_WORTH_A_THREAD = 100000 }; /* Drawing this many takes some milliseconds. */
    return p->m * p->n * p->n >= ENTRIES_WORTH_A_THREAD ? p->workspace->plan->threads : 1;
}

void add_dense_inequalities(draft *p, inequality (*draw)(draft *p, size_t i)) {
    cadmm_problem *problem = problem_of(p);
    const workspace *shared = p->workspace;
    size_t first = problem->count;
    draft_require(p, problem_extend(problem, p->m));
    draft_stream(p, p->m); /* This makes all the streams before the threads share them. */
    unsigned worst = CADMM_OK;
#pragma omp parallel for reduction(max : worst) num_threads(threads_for(p))
    for (size_t i = 1; i <= p->m; i++) {
        workspace own = {
            .plan = shared->plan, .streams = shared->streams, .stream_count = shared->stream_count};
        dense_task task = {draw, i, &problem->constraints[first + i - 1]};
        if (worst == CADMM_OK) worst = attempt(*p, &own, draw_dense, &task);
    }
    draft_require(p, (cadmm_error)worst);
}

/* ---- Calling the family ---------------------------------------------------------------------- */

static void draw_all(draft *p, void *context) {
    cadmm_problem *problem = context;
    size_t declared = p->m;
    p->x0 = zero_vector(p);
    p->workspace->plan->family->draw(p);
    draft_require(p, problem->facts.m == declared ? CADMM_OK : CADMM_ERROR_FAMILY);
    draft_require(p, cadmm_problem_set_start(problem, as_public(p, p->n, p->x0)));
}

cadmm_error draw_problem(const blueprint *plan, cadmm_problem *problem) {
    return attempt(plan->blank, &(workspace){.plan = plan, .problem = problem}, draw_all, problem);
}

typedef struct {
    const double *x;
    double *metrics;
} measure_task;

static void measure_all(draft *p, void *context) {
    const measure_task *task = context;
    space s = draft_space(p);
    double *x = draft_allocate(p, s.length, sizeof *x);
    import_vector(s, task->x, x);
    p->x0 = zero_vector(p);
    p->workspace->plan->family->measure(p, joined_vector(p, x, s.n));
    copy(MOST_FAMILY_METRICS, p->metrics, task->metrics);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the task writes the metrics
cadmm_error measure_point_of(const blueprint *plan, const double *x, double *metrics) {
    return attempt(plan->blank, &(workspace){.plan = plan}, measure_all,
                   &(measure_task){x, metrics});
}
