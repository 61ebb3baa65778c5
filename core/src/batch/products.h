/* Multiplies one matrix by a vector of each run. The matrix is read once for all of them. */
#ifndef BATCH_PRODUCTS_H
#define BATCH_PRODUCTS_H

#include "batch/layout.h"

enum {
    /* A batch keeps BLOCK outputs in registers at a time. With their imaginary parts they make ten
     * chains of multiply-adds, which hide the latency and fit in AVX2's sixteen registers. */
    BLOCK = 5,
    /* A single run works on this many columns at a time. */
    COLUMNS = 4,
    /* A column of LONG_COLUMN entries or more is summed in PARTIAL_SUMS interleaved parts, so that
     * a single run can fill a vector with them. Batches follow the same order, to get the same
     * bits. */
    PARTIAL_SUMS = 4,
    LONG_COLUMN = 24
};

/* This is a view of a matrix or its transpose: output i is the sum over j of entries[i·across +
 * j·along] times input j. */
typedef struct {
    const double *entries;
    size_t outputs, inputs;
    size_t across, along;
    size_t partial_sums;
    bool complex, conjugate;
} matrix_view;

/* sum += a·v, where a is an entry of the matrix. */
INLINE void accumulate(matrix_view w, const double *a, const lane *v, lane *sum_re, lane *sum_im) {
    lane re = broadcast(a[0]);
    *sum_re = fmadd(re, v[0], *sum_re);
    if (!w.complex) return;
    lane im = broadcast(a[w.outputs * w.inputs]);
    *sum_im = fmadd(re, v[w.inputs], *sum_im);
    *sum_re = fmadd(im, w.conjugate ? v[w.inputs] : -v[w.inputs], *sum_re);
    *sum_im = fmadd(im, w.conjugate ? -v[0] : v[0], *sum_im);
}

/* Computes `count` outputs from `first` on. `count` is a constant at every call, so that the sums
 * stay in registers. */
INLINE void multiply_block(matrix_view w, size_t first, size_t count, const lane *restrict in,
                           lane *restrict out) {
    for (size_t part = 0; part < w.partial_sums; part++) {
        lane re[BLOCK] = {0}, im[BLOCK] = {0};
        for (size_t j = part; j < w.inputs; j += w.partial_sums) {
#pragma GCC unroll 5
            for (size_t i = 0; i < count; i++)
                accumulate(w, w.entries + (first + i) * w.across + j * w.along, in + j, &re[i],
                           &im[i]);
        }
#pragma GCC unroll 5
        for (size_t i = 0; i < count; i++) {
            lane *to = out + first + i;
            to[0] = part ? to[0] + re[i] : re[i];
            if (w.complex) to[w.outputs] = part ? to[w.outputs] + im[i] : im[i];
        }
    }
}

INLINE void multiply_in_blocks(matrix_view w, const lane *in, lane *out) {
    size_t first = 0;
    for (; first + BLOCK <= w.outputs; first += BLOCK) multiply_block(w, first, BLOCK, in, out);
    if (first + 3 <= w.outputs) {
        multiply_block(w, first, 3, in, out);
        first += 3;
    }
    if (first + 2 <= w.outputs)
        multiply_block(w, first, 2, in, out);
    else if (first < w.outputs)
        multiply_block(w, first, 1, in, out);
}

/* At large n, Q is not in the cache when Qᴴv starts, and its columns are too short for the hardware
 * to prefetch. So while the product works on some columns, it prefetches the next ones. */
INLINE void prefetch(matrix_view w, const double *entry) {
    __builtin_prefetch(entry);
    if (w.complex) __builtin_prefetch(entry + w.outputs * w.inputs);
}

/* Computes `count` entries of Qᴴv for a single run, with a column's partial sums in one vector. */
INLINE void multiply_along(matrix_view w, size_t first, size_t count, const lane *restrict in,
                           lane *restrict out) {
    const double *columns = w.entries + first * w.across;
    size_t whole = w.inputs - w.inputs % PARTIAL_SUMS;
    lane re[COLUMNS][PARTIAL_SUMS] = {0}, im[COLUMNS][PARTIAL_SUMS] = {0};
    for (size_t j = 0; j < whole; j += PARTIAL_SUMS) {
        prefetch(w, columns + count * (w.across + j));
        prefetch(w, columns + count * (w.across + j + PARTIAL_SUMS / 2));
#pragma omp simd
        for (size_t k = 0; k < PARTIAL_SUMS; k++)
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                accumulate(w, columns + i * w.across + j + k, in + j + k, &re[i][k], &im[i][k]);
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = whole; j < w.inputs; j++)
            accumulate(w, columns + i * w.across + j, in + j, &re[i][j - whole], &im[i][j - whole]);
        out[first + i] = re[i][0] + re[i][1] + re[i][2] + re[i][3];
        if (w.complex) out[w.outputs + first + i] = im[i][0] + im[i][1] + im[i][2] + im[i][3];
    }
}

/* Adds `count` columns' share of Qt for a single run, with neighbouring outputs in one vector. */
INLINE void multiply_down(matrix_view w, size_t first, size_t count, const lane *restrict in,
                          lane *restrict out) {
#pragma omp simd
    for (size_t i = 0; i < w.outputs; i++) {
        lane re = out[i], im = w.complex ? out[w.outputs + i] : re;
#pragma GCC unroll 4
        for (size_t j = 0; j < count; j++)
            accumulate(w, w.entries + i + (first + j) * w.along, in + first + j, &re, &im);
        out[i] = re;
        if (w.complex) out[w.outputs + i] = im;
    }
}

INLINE void multiply_by_columns(matrix_view w, const lane *in, lane *out) {
    size_t first = 0;
    if (w.conjugate) {
        for (; first + COLUMNS <= w.outputs; first += COLUMNS)
            multiply_along(w, first, COLUMNS, in, out);
        for (; first < w.outputs; first++) multiply_along(w, first, 1, in, out);
    } else {
        memset(out, 0, (w.complex ? 2 : 1) * w.outputs * sizeof *out);
        for (; first + COLUMNS <= w.inputs; first += COLUMNS)
            multiply_down(w, first, COLUMNS, in, out);
        for (; first < w.inputs; first++) multiply_down(w, first, 1, in, out);
    }
}

INLINE void multiply(matrix_view w, const lane *in, lane *out) {
    bool long_columns = (w.conjugate ? w.inputs : w.outputs) >= LONG_COLUMN;
    if (WIDTH == 1 && long_columns) {
        multiply_by_columns(w, in, out);
    } else if (long_columns && w.conjugate) {
        w.partial_sums = PARTIAL_SUMS;
        multiply_in_blocks(w, in, out);
    } else {
        multiply_in_blocks(w, in, out);
    }
}

/* out = Qt and out = Qᴴv, for a Q with the given rows and columns. The real and the complex case
 * are separate calls, so that the compiler makes a loop for each. */
KERNEL void times(const double *Q, space rows, size_t columns, const lane *t, lane *out) {
    if (rows.parts == 2)
        multiply((matrix_view){Q, rows.n, columns, 1, rows.n, 1, true, false}, t, out);
    else
        multiply((matrix_view){Q, rows.n, columns, 1, rows.n, 1, false, false}, t, out);
}

KERNEL void adjoint_times(const double *Q, space rows, size_t columns, const lane *v, lane *out) {
    if (rows.parts == 2)
        multiply((matrix_view){Q, columns, rows.n, rows.n, 1, 1, true, true}, v, out);
    else
        multiply((matrix_view){Q, columns, rows.n, rows.n, 1, 1, false, true}, v, out);
}

#endif
