#include "batch/kernels.h"

#include "simd/instruction_set.h"

const kernel_set *kernels_for(cadmm_kernels choice, bool wide) {
    switch (instruction_set(choice)) {
#ifdef __x86_64__
    case CADMM_AVX512: /* A single run gains nothing from wider registers. */
        return wide ? &avx512_wide : &avx2_single;
    case CADMM_AVX2:
        return wide ? &avx2_wide : &avx2_single;
#endif
    default:
        return wide ? &portable_wide : &portable_single;
    }
}
