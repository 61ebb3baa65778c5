/* GSL's own generators take a 32-bit seed, and treat 0 as another one. A stream is named by 256
 * bits, so GSL's ziggurat draws here from Blackman and Vigna's xoshiro256++, which has a state of
 * that size. */
#include "problem/stream.h"

#include <gsl/gsl_randist.h>

static uint64_t rotate(uint64_t x, int bits) {
    return x << bits | x >> (64 - bits);
}

static unsigned long next_bits(void *state) {
    uint64_t *s = state;
    uint64_t output = rotate(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 45);
    return (unsigned long)(output >> 32);
}

static double next_fraction(void *state) {
    return (double)next_bits(state) * 0x1p-32;
}

static const gsl_rng_type xoshiro = {.name = "xoshiro256++",
                                     .max = UINT32_MAX,
                                     .size = sizeof(stream),
                                     .get = next_bits,
                                     .get_double = next_fraction};

/* This is SplitMix64's output function. It is one-to-one, and every input bit affects every output
 * bit. */
static uint64_t scramble(uint64_t x) {
    x += 0x9e3779b97f4a7c15;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

stream stream_named(uint64_t seed, uint64_t purpose, uint64_t n, uint64_t index) {
    stream made = {{seed, purpose, n, index}};
    /* Each step can be undone, and two rounds spread each word of the key over the whole state. */
    for (int step = 0; step < 8; step++)
        made.state[step % 4] = scramble(made.state[step % 4] + made.state[(step + 3) % 4]);
    return made;
}

double stream_normal(stream *source, double deviation) {
    const gsl_rng generator = {&xoshiro, source->state};
    return gsl_ran_gaussian_ziggurat(&generator, deviation);
}

double stream_uniform(stream *source) {
    return next_fraction(source->state);
}
