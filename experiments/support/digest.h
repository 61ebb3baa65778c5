/* A 128-bit hash (XXH3) that is the same on every machine and in every release. Two contents will
 * not share one by accident, but it is no defence against forgery. */
#ifndef SUPPORT_DIGEST_H
#define SUPPORT_DIGEST_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t high, low;
} digest;

/* Each seed gives an independent hash. */
digest digest_of(const void *data, size_t size, uint64_t seed);

#endif
