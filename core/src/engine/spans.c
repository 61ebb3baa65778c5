#include "engine/kernels.h"

#include "linalg/hermitian.h"

#include <stdatomic.h>

/* A rank-one constraint's squared `slope` is λc + |β|². Below this share of |β|² that sum has
 * cancelled, and the closed form of the projection is not used. */
static const double LEAST_SQUARED_SLOPE = 1e-6;

/* ---- Finding the spans --------------------------------------------------------------------- */

static bool is_limited(const box *bounds, size_t j) {
    return bounds->lower[j] > -INFINITY || bounds->upper[j] < INFINITY || bounds->integer[j];
}

/* Returns the constraint's eigendecomposition, or NULL for the bounds. */
static const eigendecomposition *basis_of(const cadmm_problem *problem, size_t i) {
    return i < problem->count ? atomic_load(&problem->constraints[i].cached) : NULL;
}

typedef struct {
    const cadmm_problem *problem;
    span *of;
} span_search;

/* A constraint of full rank needs no basis, and its decomposition can wait until it is active. If a
 * decomposition fails here, find_bases tries it again and returns the error. */
static void find_bases_in_range(void *context, size_t first, size_t end, size_t thread) {
    (void)thread;
    const span_search *search = context;
    const eigendecomposition *eigen = NULL;
    for (size_t i = first; i < end; i++) {
        const term *q = &search->problem->constraints[i].q;
        search->of[i].whole = q->count == q->s.n && seems_nonsingular(q->s, q->A);
        if (!search->of[i].whole) problem_eigendecomposition(search->problem, i, &eigen);
    }
}

/* Decomposes each constraint, or else marks it as whole. */
static cadmm_error find_bases(spans *all, const cadmm_problem *problem, int threads) {
    span_search search = {problem, all->of};
    for_ranges(threads, problem->count, problem->s.length, find_bases_in_range, &search);
    cadmm_error error = CADMM_OK;
    const eigendecomposition *eigen = NULL;
    for (size_t i = 0; !error && i < problem->count; i++)
        if (!all->of[i].whole) error = problem_eigendecomposition(problem, i, &eigen);
    return error;
}

static span describe_span(const cadmm_problem *problem, size_t i) {
    const eigendecomposition *eigen = basis_of(problem, i);
    span it = {.rank = eigen ? eigen->coordinates.n : 0, .slope = NAN};
    for (size_t j = 0; !eigen && j < problem->s.n; j++) it.rank += is_limited(&problem->bounds, j);
    it.whole = it.rank == problem->s.n;
    if (!eigen || it.rank != 1) return it;
    it.lambda = eigen->lambda[0];
    it.beta = entry(problem->s.parts, eigen->beta, 1, 0);
    it.c = eigen->c;
    it.equality = problem->constraints[i].sense == CADMM_EQUAL;
    double squared_slope = it.lambda * it.c + squared(it.beta);
    if (squared_slope > LEAST_SQUARED_SLOPE * squared(it.beta)) it.slope = sqrt(squared_slope);
    return it;
}

static bool is_dense(const eigendecomposition *eigen) {
    return eigen && !eigen->support;
}

/* Gives each reduced constraint of one kind its place among the coordinates. Returns how many
 * entries their basis vectors have. */
static size_t place_in_block(spans *all, const cadmm_problem *problem, bool dense) {
    size_t entries = 0;
    for (size_t i = 0; i < problem->facts.m; i++) {
        const eigendecomposition *eigen = basis_of(problem, i);
        if (all->of[i].whole || is_dense(eigen) != dense) continue;
        all->of[i].first = all->count;
        all->count += all->of[i].rank;
        entries += all->of[i].rank * (eigen ? eigen->rows.n : 1);
    }
    return entries;
}

static void copy_dense_columns(spans *all, const span *it, const eigendecomposition *eigen) {
    size_t n = all->s.n;
    for (size_t part = 0; part < all->s.parts; part++)
        copy(it->rank * n, eigen->Q + part * it->rank * n,
             all->dense + (part * all->dense_count + it->first) * n);
}

/* Sparse columns must be listed in their order, since each starts where the last one ends. */
static void list_columns(spans *all, const span *it, const eigendecomposition *eigen) {
    size_t *start = all->column_start + it->first - all->dense_count, rows = eigen->rows.n;
    for (size_t j = 0; j < it->rank; j++) {
        for (size_t row = 0; row < rows; row++)
            all->entries[start[j] + row] =
                (basis_entry){eigen->support[row],
                              entry(all->s.parts, eigen->Q, rows * it->rank, j * rows + row)};
        start[j + 1] = start[j] + rows;
    }
}

static void list_limited_variables(spans *all, const span *it, const box *bounds) {
    size_t *start = all->column_start + it->first - all->dense_count;
    for (size_t j = 0; j < all->s.n; j++) {
        if (!is_limited(bounds, j)) continue;
        all->entries[start[0]] = (basis_entry){j, {1, 0}};
        start[1] = start[0] + 1;
        start++;
    }
}

static bool allocate_basis(spans *all, size_t entries) {
    size_t vector_length = padded(all->s.n) * all->s.parts;
    all->owner = calloc(all->count + 1, sizeof *all->owner);
    all->dense = new_aligned_doubles(all->dense_count * all->s.length);
    all->column_start = calloc(all->count - all->dense_count + 1, sizeof *all->column_start);
    all->entries = calloc(entries + 1, sizeof *all->entries);
    all->dense_block = new_aligned_doubles(all->length + vector_length);
    all->work = new_aligned_doubles(2 * vector_length + all->length);
    bool made = all->owner && all->dense && all->column_start && all->entries && all->dense_block &&
                all->work;
    for (size_t j = 0; made && j < REMEMBERED_BLOCKS; j++) {
        struct remembered_block *it = &all->remembered[j];
        it->vector = new_aligned_doubles(vector_length + all->length);
        made = it->vector != NULL;
        if (made) it->block = it->vector + vector_length;
    }
    return made;
}

static cadmm_error gather_basis(spans *all, const cadmm_problem *problem) {
    place_in_block(all, problem, true);
    all->dense_count = all->count;
    size_t entries = place_in_block(all, problem, false);
    all->plane = padded(all->count);
    all->length = all->plane * all->s.parts;
    if (!allocate_basis(all, entries)) return CADMM_ERROR_MEMORY;
    for (size_t i = 0; i < problem->facts.m; i++) {
        const span *it = &all->of[i];
        const eigendecomposition *eigen = basis_of(problem, i);
        if (it->whole) continue;
        for (size_t j = 0; j < it->rank; j++) all->owner[it->first + j] = i;
        if (is_dense(eigen))
            copy_dense_columns(all, it, eigen);
        else if (eigen)
            list_columns(all, it, eigen);
        else
            list_limited_variables(all, it, &problem->bounds);
    }
    return CADMM_OK;
}

cadmm_error spans_create(spans *all, const cadmm_problem *problem, const cadmm_settings *settings,
                         const engine_kernels *kernels) {
    size_t m = problem->facts.m;
    bool reduce = settings->copies == CADMM_REDUCED_COPIES;
    *all = (spans){.s = problem->s, .kernels = kernels};
    all->of = calloc(m, sizeof *all->of);
    all->whole = calloc(m, sizeof *all->whole);
    if (!all->of || !all->whole) return CADMM_ERROR_MEMORY;
    cadmm_error error = reduce ? find_bases(all, problem, settings->threads) : CADMM_OK;
    if (error) return error;
    for (size_t i = 0; i < m; i++) {
        all->of[i] =
            reduce && !all->of[i].whole ? describe_span(problem, i) : (span){.whole = true};
        if (!all->of[i].whole) continue;
        all->of[i].first = all->whole_count;
        all->whole[all->whole_count++] = i;
    }
    all->any_reduced = all->whole_count < m;
    return all->any_reduced ? gather_basis(all, problem) : CADMM_OK;
}

void spans_free(spans *all) {
    void *arrays[] = {all->of,      all->whole,        all->owner,       all->dense,
                      all->entries, all->column_start, all->dense_block, all->work};
    for (size_t j = 0; j < sizeof arrays / sizeof arrays[0]; j++) free(arrays[j]);
    for (size_t j = 0; j < REMEMBERED_BLOCKS; j++) free(all->remembered[j].vector);
}

/* ---- Products with the basis --------------------------------------------------------------- */

/* Writes reduced coordinate j of v to t[0], and its imaginary part one plane further on. */
static void take_coordinate(const spans *all, size_t j, const double *v, double *t) {
    space s = all->s;
    scalar sum = {0, 0};
    for (size_t k = 0, count = spans_entry_count(all, j); k < count; k++) {
        basis_entry b = spans_entry(all, j, k);
        scalar value = entry(s.parts, v, padded(s.n), b.row);
        sum.re += b.value.re * value.re + b.value.im * value.im;
        sum.im += b.value.re * value.im - b.value.im * value.re;
    }
    t[0] = sum.re;
    if (s.parts == 2) t[all->plane] = sum.im;
}

/* Adds to `sum` the basis vector of reduced coordinate j, times factor and the coordinate at t. */
static void add_column(const spans *all, size_t j, double factor, const double *t, double *sum) {
    space s = all->s;
    scalar value = entry(s.parts, t, all->plane, 0);
    for (size_t k = 0, count = spans_entry_count(all, j); k < count; k++) {
        basis_entry b = spans_entry(all, j, k);
        sum[b.row] += factor * (b.value.re * value.re - b.value.im * value.im);
        if (s.parts == 2)
            sum[padded(s.n) + b.row] += factor * (b.value.re * value.im + b.value.im * value.re);
    }
}

void span_coordinates(const spans *all, size_t i, const double *v, double *t) {
    for (size_t j = 0; j < all->of[i].rank; j++)
        take_coordinate(all, all->of[i].first + j, v, t + j);
}

void span_add(const spans *all, size_t i, double factor, const double *t, double *sum) {
    for (size_t j = 0; j < all->of[i].rank; j++)
        add_column(all, all->of[i].first + j, factor, t + j, sum);
}

static void compute_block(const spans *all, const double *v, double *block) {
    size_t dense = all->dense_count;
    if (dense > 0) all->kernels->adjoint_times(all->dense, all->s, dense, v, all->dense_block);
    for (size_t part = 0; part < all->s.parts; part++)
        copy(dense, all->dense_block + part * padded(dense), block + part * all->plane);
    for (size_t j = dense; j < all->count; j++) take_coordinate(all, j, v, block + j);
}

const double *spans_block_of(spans *all, const double *v) {
    size_t length = padded(all->s.n) * all->s.parts, j = 0;
    while (j < REMEMBERED_BLOCKS && memcmp(all->remembered[j].vector, v, length * sizeof *v) != 0)
        j++;
    if (j == REMEMBERED_BLOCKS) {
        j--;
        copy(length, v, all->remembered[j].vector);
        compute_block(all, v, all->remembered[j].block);
    }
    struct remembered_block found = all->remembered[j];
    memmove(all->remembered + 1, all->remembered, j * sizeof found);
    all->remembered[0] = found;
    return found.block;
}

void spans_add_block(const spans *all, const double *block, double *sum) {
    size_t dense = all->dense_count;
    if (dense > 0) {
        double *product = all->dense_block + all->length;
        for (size_t part = 0; part < all->s.parts; part++) {
            copy(dense, block + part * all->plane, all->dense_block + part * padded(dense));
            clear(padded(dense) - dense, all->dense_block + part * padded(dense) + dense);
        }
        all->kernels->times(all->dense, all->s, dense, all->dense_block, product);
        add_multiple(padded(all->s.n) * all->s.parts, 1, product, sum);
    }
    for (size_t j = dense; j < all->count; j++) add_column(all, j, 1, block + j, sum);
}
