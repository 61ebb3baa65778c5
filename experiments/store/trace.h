/* The rows of a run that its sweep asks to keep. */
#ifndef STORE_TRACE_H
#define STORE_TRACE_H

#include "config/sweep.h"

#include <cadmm.h>

typedef struct {
    trace_mode mode;
    size_t x_length;  /* the doubles in x, or 0 if x is not kept */
    bool is_complex;  /* so x has a real and an imaginary part for each variable */
    double *latest_x; /* NULL if x is not kept */
    double *points;   /* the x of each kept row */
    cadmm_row *rows;
    size_t count, capacity, most_rows;
    int64_t next_k; /* that a sparse trace keeps */
    bool has_rise;
} trace;

/* With the problem's facts it keeps x too; with NULL it does not. */
trace trace_start(trace_mode mode, int64_t max_iterations, const cadmm_facts *with_x);
void trace_free(trace *kept);
size_t trace_bytes(const trace *kept);

/* Offer every row in order, with its x in `latest_x`, and then give the last one again. */
void trace_offer(trace *kept, const cadmm_row *row);
void trace_finish(trace *kept, const cadmm_row *last);

/* Whether every sparse trace that gets so far has row k. */
bool is_sparse_step(int64_t k);

/* The most rows that the trace of a run can have. */
double trace_most_rows(trace_mode mode, int64_t max_iterations);

#endif
