/* Allocates an engine, and moves vectors in and out of it. */
#include "engine/kernels.h"

#include "simd/instruction_set.h"

enum { ALIGNMENT = 64 };

/* This names the stream of a method's random numbers. No problem or start is drawn from it. */
static const uint64_t STREAM_OF_A_METHOD = UINT64_MAX;

/* This is the head of a block of memory. The block follows it, ALIGNMENT bytes on. */
struct allocation {
    allocation *next;
    size_t packed_bytes; /* This is the size of a block that holds reduced copies, and else 0. */
};

static void *allocate(engine *e, double count, size_t size) {
    double bytes = ALIGNMENT * (ceil(count * (double)size / ALIGNMENT) + 1);
    e->bytes += bytes;
    if (e->only_counting || e->error) return NULL;
    allocation *head = bytes < (double)PTRDIFF_MAX ? aligned_alloc(ALIGNMENT, (size_t)bytes) : NULL;
    if (!head) {
        e->error = CADMM_ERROR_MEMORY;
        return NULL;
    }
    memset(head, 0, (size_t)bytes);
    head->next = e->allocations;
    e->allocations = head;
    return (char *)head + ALIGNMENT;
}

double *new_numbers(state *s, size_t count) {
    return allocate(engine_of(s), (double)count, sizeof(double));
}

vectors new_copies(state *s, size_t count) {
    engine *e = engine_of(s);
    double *at = allocate(e, (double)count, copies_length(e) * sizeof(double));
    if (at && e->spans.any_reduced)
        e->allocations->packed_bytes = count * copies_length(e) * sizeof(double);
    return (vectors){at, s->m, e->spans.any_reduced ? PACKED : PLAIN};
}

bool lies_in_reduced_copies(const engine *e, const double *at) {
    for (const allocation *head = e->allocations; head; head = head->next)
        if ((uintptr_t)at - ((uintptr_t)head + ALIGNMENT) < head->packed_bytes) return true;
    return false;
}

vectors copies_at(state *s, vectors first, size_t j) {
    first.at += j * copies_length(engine_of(s));
    return first;
}

static vectors new_plain_vectors(state *s, size_t count) {
    double *at = allocate(engine_of(s), (double)count, s->length * sizeof(double));
    return (vectors){at, count, PLAIN};
}

vectors new_vectors(state *s, size_t count) {
    engine *e = engine_of(s);
    uint64_t this_call = e->vector_calls < 64 ? UINT64_C(1) << e->vector_calls++ : 0;
    if (count != s->m) e->asks_for_copies &= ~this_call;
    return e->asks_for_copies & this_call ? new_copies(s, 1) : new_plain_vectors(s, count);
}

static void allocate_own(engine *e) {
    const method *it = e->choice.method;
    e->s.own = calloc(1, it->own_size + OWN_GUARD_BYTES);
    if (!e->s.own)
        e->error = CADMM_ERROR_MEMORY;
    else if (it->allocate)
        it->allocate(&e->s);
}

/* A method that asks for m vectors may want one for each constraint, or may want 10 where m happens
 * to be 10. Only the first kind can be reduced. A trial with m + 1 constraints tells them apart. */
static uint64_t find_calls_for_copies(const engine *e) {
    engine trial = {.s = e->s, .choice = e->choice, .only_counting = true};
    trial.s.m++;
    trial.asks_for_copies = UINT64_MAX;
    allocate_own(&trial);
    free(trial.s.own);
    return trial.asks_for_copies;
}

/* Allocates every vector, for the spans that the engine has. Sets e->error if memory has run
 * out. */
static void allocate_all(engine *e, space shape, size_t m, const cadmm_settings *settings,
                         const method_choice *choice) {
    state *s = &e->s;
    e->choice = *choice;
    e->plane = padded(shape.n);
    *s = (state){.m = m, .length = e->plane * shape.parts, .settings = settings};
    copy(MOST_KEYS, choice->keys, s->keys);

    vectors *singles[] = {&s->x, &s->previous_x, &e->known_x, &e->y};
    vectors *sets[] = {
        &s->z, &s->u, &s->v, &s->w, &e->previous_u, &e->projections, &e->projection_steps};
    for (size_t j = 0; j < sizeof singles / sizeof singles[0]; j++)
        *singles[j] = new_plain_vectors(s, 1);
    for (size_t j = 0; j < sizeof sets / sizeof sets[0]; j++) *sets[j] = new_copies(s, 1);
    e->work = new_plain_vectors(s, WORKSPACE_VECTORS * (size_t)settings->threads);
    s->rho = e->rho = new_numbers(s, m);
    e->next_rho = new_numbers(s, m);
    e->constraints = allocate(e, (double)m, sizeof *e->constraints);
    if (e->spans.any_reduced) {
        e->converted[0] = new_copies(s, 1);
        e->converted[1] = new_copies(s, 1);
        e->asks_for_copies = find_calls_for_copies(e);
    }
    allocate_own(e);
    e->asks_for_copies = 0;
}

double engine_bytes(space s, size_t m, size_t rank, const cadmm_settings *settings,
                    const method_choice *choice) {
    bool reduced = settings->copies == CADMM_REDUCED_COPIES && rank < s.n;
    double coordinates = reduced ? (double)m * (double)rank : 0;
    if (coordinates * (double)s.length > (double)PTRDIFF_MAX) return INFINITY;
    engine e = {.only_counting = true};
    e.spans = (spans){.any_reduced = reduced,
                      .whole_count = reduced ? 0 : m,
                      .length = padded((size_t)coordinates) * s.parts};
    allocate_all(&e, s, m, settings, choice);
    free(e.s.own);
    double columns = coordinates + (reduced ? X_SYSTEM_MATRICES * (double)s.n : 0);
    return e.bytes + (double)m * sizeof(span) + columns * (double)s.length * sizeof(double);
}

static const engine_kernels *engine_kernels_for(cadmm_kernels choice) {
#ifdef __x86_64__
    if (instruction_set(choice) != CADMM_PORTABLE) return &avx2_engine;
#endif
    (void)choice;
    return &portable_engine;
}

cadmm_error engine_create(engine **made, const cadmm_problem *problem,
                          const cadmm_settings *settings, const method_choice *choice,
                          starting_point start) {
    engine *e = *made = calloc(1, sizeof *e);
    if (!e) return CADMM_ERROR_MEMORY;
    size_t m = problem->facts.m;
    e->problem = problem;
    e->kernels = engine_kernels_for(settings->kernels);
    e->error = spans_create(&e->spans, problem, settings, e->kernels);
    if (!e->error) allocate_all(e, problem->s, m, settings, choice);
    cadmm_error error = e->error;
    if (!error) {
        e->s.problem = &problem->facts;
        e->random = stream_named(settings->seed, STREAM_OF_A_METHOD, 0, 0);
        for (size_t i = 0; i < m; i++) e->rho[i] = settings->rho;
        e->rho_sum = (double)m * settings->rho;
        e->unprojected = m;
        error = engine_start(e, start);
    }
    if (error) {
        engine_free(e);
        *made = NULL;
    }
    return error;
}

void engine_free(engine *e) {
    if (!e) return;
    for (allocation *head = e->allocations, *next = NULL; head; head = next) {
        next = head->next;
        free(head);
    }
    spans_free(&e->spans);
    x_system_free(&e->system);
    free(e->s.own);
    free(e);
}

/* Writes vector i of m to `out`, in the whole space and without padding. */
static void read_member(engine *e, vectors all, size_t i, double *out) {
    vectors whole = member(&e->s, e->work, 0);
    combine(&e->s, whole, {1, member(&e->s, all, i)});
    unpad(e->problem->s, whole.at, out);
}

void engine_read_point(engine *e, double *x, double *multipliers, double *bound_multipliers) {
    const cadmm_problem *problem = e->problem;
    size_t last = problem->count;
    unpad(problem->s, e->s.x.at, x);
    for (size_t i = 0; i < last; i++)
        multipliers[i] = e->rho[i] * e->constraints[i].mu * fabs(problem->constraints[i].scale);
    if (!problem->bounds.lower) return;
    read_member(e, e->projection_steps, last, bound_multipliers);
    for (size_t j = 0; j < problem->s.n; j++)
        bound_multipliers[j] = 0 - 2 * e->rho[last] * bound_multipliers[j];
}

void engine_read_iterates(engine *e, size_t i, double *x, double *z, double *u) {
    unpad(e->problem->s, e->s.x.at, x);
    read_member(e, e->s.z, i, z);
    read_member(e, e->s.u, i, u);
}
