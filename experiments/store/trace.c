#include "store/trace.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

/* A sparse trace has every row up to 20, and then ten for each power of ten: 25, 30, 40, 50, 60,
 * 80, 100, 120, 150, 200… Each comes with the row before it, or a cycle of two steps would look
 * like a run at rest. */
static int64_t next_sparse_k(int64_t k) {
    enum { EARLY_ROWS = 20 };
    static const int64_t marks[] = {12, 15, 20, 25, 30, 40, 50, 60, 80, 100};
    if (k < EARLY_ROWS) return k + 1;
    int64_t scale = 1;
    while (k / scale >= 100) scale *= 10;
    size_t mark = 0;
    while (marks[mark] <= k / scale) mark++;
    if (scale > INT64_MAX / marks[mark]) return INT64_MAX;
    int64_t round_k = marks[mark] * scale;
    return k + 1 < round_k ? round_k - 1 : round_k;
}

bool is_sparse_step(int64_t k) {
    return k <= 0 || next_sparse_k(k - 1) == k;
}

/* A sparse trace keeps the first rise, so that it never hides that a run was not monotone. */
static bool sparse_keeps(trace *kept, const cadmm_row *row) {
    bool due = row->k >= kept->next_k, first_rise = row->rise && !kept->has_rise;
    if (due) kept->next_k = next_sparse_k(row->k);
    if (first_rise) kept->has_rise = true;
    return due || first_rise;
}

static void keep(trace *kept, const cadmm_row *row) {
    enum { FIRST_CAPACITY = 64 };
    size_t x_bytes = kept->x_length * sizeof(double);
    if (kept->count == kept->capacity) {
        kept->capacity = kept->capacity ? 2 * kept->capacity : FIRST_CAPACITY;
        if (kept->capacity > kept->most_rows) kept->capacity = kept->most_rows;
        kept->rows = reallocate(kept->rows, kept->capacity, sizeof *kept->rows);
        if (x_bytes) kept->points = reallocate(kept->points, kept->capacity, x_bytes);
    }
    if (x_bytes) memcpy(kept->points + kept->count * kept->x_length, kept->latest_x, x_bytes);
    kept->rows[kept->count++] = *row;
}

trace trace_start(trace_mode mode, int64_t max_iterations, const cadmm_facts *with_x) {
    trace kept = {.mode = mode, .most_rows = (size_t)trace_most_rows(mode, max_iterations)};
    if (!with_x) return kept;
    kept.is_complex = with_x->field == CADMM_COMPLEX;
    kept.x_length = kept.is_complex ? 2 * with_x->n : with_x->n;
    kept.latest_x = allocate(kept.x_length, sizeof(double));
    return kept;
}

void trace_free(trace *kept) {
    free(kept->rows);
    free(kept->points);
    free(kept->latest_x);
    *kept = (trace){0};
}

size_t trace_bytes(const trace *kept) {
    return kept->count * (sizeof *kept->rows + kept->x_length * sizeof(double));
}

void trace_offer(trace *kept, const cadmm_row *row) {
    if (kept->mode == TRACE_FULL || (kept->mode == TRACE_SPARSE && sparse_keeps(kept, row)))
        keep(kept, row);
}

void trace_finish(trace *kept, const cadmm_row *last) {
    if (kept->count > 0 && kept->rows[kept->count - 1].k < last->k) keep(kept, last);
}

double trace_most_rows(trace_mode mode, int64_t max_iterations) {
    if (mode != TRACE_SPARSE) return mode == TRACE_FULL ? (double)max_iterations + 1 : 0;
    double rows = 2; /* the first rise and the last row */
    for (int64_t k = 0; k < max_iterations; k = next_sparse_k(k)) rows++;
    return rows;
}
