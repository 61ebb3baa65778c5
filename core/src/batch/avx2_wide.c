/* These kernels step four runs at a time on AVX2. */
#include "batch/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL_SET avx2_wide
#define WIDTH 4
#define TARGET __attribute__((target("avx2,fma")))
#define MULTIPLY_ADD _mm256_fmadd_pd
#define SQUARE_ROOT _mm256_sqrt_pd
#define SIGN_BITS(m) _mm256_movemask_pd((__m256d)(m))
#include "batch/template.h"
#endif
