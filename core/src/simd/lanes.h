/* This vector arithmetic is written once for every instruction set. The type `lane` holds WIDTH
 * doubles, such as one number from each of WIDTH runs, and C's operators act on each of them by
 * itself. The including file defines:
 *
 *   WIDTH          the doubles in a vector
 *   TARGET         the attribute that allows the set's instructions
 *   MULTIPLY_ADD, SQUARE_ROOT, SIGN_BITS    three operations on a vector
 */
#ifndef SIMD_LANES_H
#define SIMD_LANES_H

#include <math.h>
#include <stdint.h>

/* A function that uses lanes must be declared with one of these. */
#define KERNEL static TARGET
#define INLINE static inline __attribute__((always_inline)) TARGET

/* A mask is all ones in the lanes where it is true. */
#if WIDTH == 1
typedef double lane;
typedef int64_t mask;
#define MASK(comparison) (-(mask)(comparison))

INLINE lane select_lanes(mask where, lane yes, lane no) {
    return where ? yes : no;
}
#else
typedef double lane __attribute__((vector_size(WIDTH * sizeof(double))));
typedef int64_t mask __attribute__((vector_size(WIDTH * sizeof(double))));
#define MASK(comparison) ((mask)(comparison))

INLINE lane select_lanes(mask where, lane yes, lane no) {
    return (lane)((where & (mask)yes) | (~where & (mask)no));
}
#endif

INLINE lane broadcast(double value) {
    /* Subtracting zero fills every lane, changes no bit, and costs nothing. */
    return value - (lane){0};
}

/* Returns a·b + c, fused if the instruction set can. Nothing else is ever fused. */
INLINE lane fmadd(lane a, lane b, lane c) {
    return MULTIPLY_ADD(a, b, c);
}

INLINE lane square_root(lane a) {
    return SQUARE_ROOT(a);
}

/* Returns a number whose bit k is set if the mask is true in lane k. */
INLINE unsigned lane_bits(mask m) {
    return (unsigned)SIGN_BITS(m);
}

/* Both give b where either is NaN. */
INLINE lane lesser(lane a, lane b) {
    return select_lanes(MASK(a < b), a, b);
}

INLINE lane greater(lane a, lane b) {
    return select_lanes(MASK(a > b), a, b);
}

INLINE lane magnitude(lane a) {
    return greater(-a, a);
}

#endif
