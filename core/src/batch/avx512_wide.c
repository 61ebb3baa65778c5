/* These kernels step eight runs at a time on AVX-512. */
#include "batch/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL_SET avx512_wide
#define WIDTH 8
#define TARGET __attribute__((target("avx512f,avx512dq,fma")))
#define MULTIPLY_ADD _mm512_fmadd_pd
#define SQUARE_ROOT _mm512_sqrt_pd
#define SIGN_BITS(m) _mm512_movepi64_mask((__m512i)(m))
#include "batch/template.h"
#endif
