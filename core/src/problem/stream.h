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

/* Fills x with normal numbers of mean zero. */
void stream_normals(stream *source, double deviation, size_t count, double *x);

/* The next number in [0, 1). */
double stream_uniform(stream *source);

#endif
