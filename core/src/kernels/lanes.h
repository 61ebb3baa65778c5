/* A `lane` is one number of each run in the batch. It has C's arithmetic, lane by lane. */
#ifndef KERNELS_LANES_H
#define KERNELS_LANES_H

#include "kernels/kernels.h"

#define KERNEL static TARGET
#define INLINE static inline __attribute__((always_inline)) TARGET

/* A mask is all ones in the lanes where it is true. */
#if WIDTH == 1
typedef double lane;
typedef int64_t mask;
#define MASK(comparison) (-(mask)(comparison))

INLINE lane pick(mask where, lane yes, lane no) {
    return where ? yes : no;
}
#else
typedef double lane __attribute__((vector_size(WIDTH * sizeof(double))));
typedef int64_t mask __attribute__((vector_size(WIDTH * sizeof(double))));
#define MASK(comparison) ((mask)(comparison))

INLINE lane pick(mask where, lane yes, lane no) {
    return (lane)((where & (mask)yes) | (~where & (mask)no));
}
#endif

INLINE lane every(double value) {
    return value - (lane){0}; /* subtracting zero changes no bit, and costs nothing */
}

/* a·b + c, fused if the instruction set can. Nothing else is ever fused. */
INLINE lane mad(lane a, lane b, lane c) {
    return MULTIPLY_ADD(a, b, c);
}

INLINE lane root(lane a) {
    return SQUARE_ROOT(a);
}

/* Bit k for lane k. */
INLINE unsigned bits(mask m) {
    return (unsigned)SIGN_BITS(m);
}

/* Both give b where either is NaN. */
INLINE lane lesser(lane a, lane b) {
    return pick(MASK(a < b), a, b);
}

INLINE lane greater(lane a, lane b) {
    return pick(MASK(a > b), a, b);
}

INLINE lane magnitude(lane a) {
    return greater(-a, a);
}

INLINE lane *lanes(double *numbers) {
    return (lane *)numbers;
}

INLINE mask live_lanes(const batch *b) {
    return *(const mask *)b->live;
}

INLINE lane *slot(const batch *b, double *slots, size_t i) {
    return lanes(slots + i * b->stride);
}

INLINE lane sum_of_squares(size_t count, const lane *x) {
    lane sum = every(0);
    for (size_t j = 0; j < count; j++) sum = mad(x[j], x[j], sum);
    return sum;
}

typedef struct {
    lane clearance; /* how far the idle point may move and certainly still satisfy the constraint */
    lane earlier_mu;
    lane pp, dd, du, uu, d_norm, u_norm;
} note;

_Static_assert(sizeof(note) == NOTE_NUMBERS * sizeof(lane), "the batch allots NOTE_NUMBERS");

INLINE note *note_of(const batch *b, size_t i) {
    return (note *)b->notes + i;
}

#endif
