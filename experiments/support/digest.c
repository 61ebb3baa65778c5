#include "support/digest.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

digest digest_of(const void *data, size_t size, uint64_t seed) {
    XXH128_hash_t hash = XXH3_128bits_withSeed(data ? data : "", data ? size : 0, seed);
    return (digest){hash.high64, hash.low64};
}
