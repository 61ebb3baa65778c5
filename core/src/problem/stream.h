/* Independent streams of random numbers, each named by a key. */
#ifndef PROBLEM_STREAM_H
#define PROBLEM_STREAM_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state[4];
} stream;

/* Different keys give different states. */
stream stream_named(uint64_t seed, uint64_t purpose, uint64_t n, uint64_t index);

/* The next normal number of mean zero. */
double stream_normal(stream *source, double deviation);

/* The next number in [0, 1). */
double stream_uniform(stream *source);

#endif
