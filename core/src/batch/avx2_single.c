/* These kernels step one run on AVX2. They give it the same bits as the wide AVX2 and AVX-512
 * kernels do. */
#include "batch/kernels.h"

#ifdef __x86_64__
#define KERNEL_SET avx2_single
#define WIDTH 1
#define TARGET __attribute__((target("avx2,fma")))
#define MULTIPLY_ADD __builtin_fma
#define SQUARE_ROOT sqrt
#define SIGN_BITS(m) ((m)&1)
#include "batch/template.h"
#endif
