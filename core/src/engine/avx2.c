/* These are the engine's kernels on AVX2. Processors with AVX-512 use them too, and get the same
 * bits. */
#include "engine/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL_SET avx2_engine
#define CHUNK 4
#define TARGET __attribute__((target("avx2,fma")))
#define MULTIPLY_ADD __builtin_fma
#define CHUNK_MULTIPLY_ADD _mm256_fmadd_pd
#define MASKED_LOAD(at, mask) _mm256_maskload_pd(at, (__m256i)(mask))
#define TRANSPOSED_SUM(c) transposed_sum((c)[0], (c)[1], (c)[2], (c)[3])

static inline TARGET __m256d transposed_sum(__m256d a, __m256d b, __m256d c, __m256d d) {
    __m256d ab = _mm256_unpacklo_pd(a, b) + _mm256_unpackhi_pd(a, b);
    __m256d cd = _mm256_unpacklo_pd(c, d) + _mm256_unpackhi_pd(c, d);
    return _mm256_blend_pd(ab, cd, 0xc) + _mm256_permute2f128_pd(ab, cd, 0x21);
}

#include "engine/template.h"
#endif
