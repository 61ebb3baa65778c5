/* Chooses the kernels at run time, so that one binary suits every node of a cluster. */
#include "kernels/kernels.h"

const kernel_set *kernels_for(cadmm_kernels choice, bool wide) {
    bool any = choice == CADMM_FASTEST;
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    /* A single run waits on memory, and gains nothing from the wider registers. */
    if (avx512 && (any || choice == CADMM_AVX512)) return wide ? &avx512_wide : &avx2_single;
    if (avx2 && (any || choice == CADMM_AVX2)) return wide ? &avx2_wide : &avx2_single;
#endif
    if (any || choice == CADMM_PORTABLE) return wide ? &portable_wide : &portable_single;
    return NULL;
}

bool cadmm_kernels_available(cadmm_kernels kernels) {
    return kernels_for(kernels, false) != NULL;
}
