/* Provides independent streams of random numbers, each named by four whole numbers. */
#ifndef PROBLEM_STREAM_H
#define PROBLEM_STREAM_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state[4];
} stream;

/* Returns the stream of this name. Different names give different states. */
stream stream_named(uint64_t seed, uint64_t purpose, uint64_t n, uint64_t index);

/* Returns the next normal number of mean zero. */
double stream_normal(stream *source, double deviation);

/* Returns the next number in [0, 1). */
double stream_uniform(stream *source);

#endif
