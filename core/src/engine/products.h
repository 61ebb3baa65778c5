/* Multiplies a matrix or its adjoint by a padded vector, CHUNK whole columns at a time. */
#ifndef ENGINE_PRODUCTS_H
#define ENGINE_PRODUCTS_H

#include "engine/chunks.h"

/* Returns column j. Past the end it returns the last column, so that padding reads valid memory. */
INLINE const double *column(const double *Q, size_t rows, size_t columns, size_t j) {
    return Q + (j < columns ? j : columns - 1) * rows;
}

/* At large n, Q is not in the cache when Qᴴv starts, and its columns are too short for the
 * processor to prefetch by itself. So the product asks for the next columns as it works. */
INLINE void prefetch(bool complex, const double *entry, size_t plane) {
    __builtin_prefetch(entry);
    __builtin_prefetch(entry + CHUNK * CHUNK / 2);
    if (complex) __builtin_prefetch(entry + plane);
    if (complex) __builtin_prefetch(entry + plane + CHUNK * CHUNK / 2);
}

INLINE void adjoint_in_field(bool complex, const double *Q, size_t rows, size_t columns,
                             const double *restrict v, double *restrict t) {
    size_t Q_plane = rows * columns, v_plane = padded(rows), t_plane = padded(columns);
    for (size_t first = 0; first < t_plane; first += CHUNK) {
        chunk re[CHUNK] = {0}, im[CHUNK] = {0};
        for (size_t row = 0; row < rows; row += CHUNK) {
            chunk_mask valid = before(row, rows);
            prefetch(complex, Q + (first + CHUNK) * rows + CHUNK * row, Q_plane);
#pragma GCC unroll 4
            for (size_t j = 0; j < CHUNK; j++) {
                const double *q = column(Q, rows, columns, first + j) + row;
                chunk q_re = load(q, valid);
                re[j] = chunk_fmadd(q_re, AT(v, row), re[j]);
                if (!complex) continue;
                chunk q_im = load(q + Q_plane, valid);
                im[j] = chunk_fmadd(q_re, AT(v, v_plane + row), im[j]);
                re[j] = chunk_fmadd(q_im, AT(v, v_plane + row), re[j]);
                im[j] = chunk_fmadd(-q_im, AT(v, row), im[j]);
            }
        }
        AT(t, first) = keep(TRANSPOSED_SUM(re), before(first, columns));
        if (complex) AT(t, t_plane + first) = keep(TRANSPOSED_SUM(im), before(first, columns));
    }
}

INLINE void times_in_field(bool complex, const double *Q, size_t rows, size_t columns,
                           const double *restrict t, double *restrict v) {
    size_t Q_plane = rows * columns, v_plane = padded(rows), t_plane = padded(columns);
    if (CHUNK < PADDING || columns == 0) clear((complex ? 2 : 1) * v_plane, v);
    for (size_t first = 0; first < columns; first += CHUNK)
        for (size_t row = 0; row < rows; row += CHUNK) {
            chunk_mask valid = before(row, rows);
            chunk re = first ? AT(v, row) : splat(0);
            chunk im = first && complex ? AT(v, v_plane + row) : splat(0);
#pragma GCC unroll 4
            for (size_t j = first; j < first + CHUNK; j++) {
                const double *q = column(Q, rows, columns, j) + row;
                chunk q_re = load(q, valid);
                re = chunk_fmadd(q_re, splat(t[j]), re);
                if (!complex) continue;
                chunk q_im = load(q + Q_plane, valid);
                im = chunk_fmadd(q_re, splat(t[t_plane + j]), im);
                re = chunk_fmadd(-q_im, splat(t[t_plane + j]), re);
                im = chunk_fmadd(q_im, splat(t[j]), im);
            }
            AT(v, row) = re;
            if (complex) AT(v, v_plane + row) = im;
        }
}

/* These compute t = Qᴴv and v = Qt, where a NULL Q is the identity. The real and the complex case
 * are separate calls, so that the compiler makes a loop for each. */
KERNEL void adjoint_times(const double *Q, space rows, size_t columns, const double *v, double *t) {
    if (!Q)
        copy(padded(rows.n) * rows.parts, v, t);
    else if (rows.parts == 2)
        adjoint_in_field(true, Q, rows.n, columns, v, t);
    else
        adjoint_in_field(false, Q, rows.n, columns, v, t);
}

KERNEL void times(const double *Q, space rows, size_t columns, const double *t, double *v) {
    if (!Q)
        copy(padded(rows.n) * rows.parts, t, v);
    else if (rows.parts == 2)
        times_in_field(true, Q, rows.n, columns, t, v);
    else
        times_in_field(false, Q, rows.n, columns, t, v);
}

#endif
