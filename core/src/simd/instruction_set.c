#include "simd/instruction_set.h"

/* Returns the processor's widest instruction set. The processor also has all earlier ones of
 * cadmm_kernels. */
static cadmm_kernels widest(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
        return avx512 ? CADMM_AVX512 : CADMM_AVX2;
    }
#endif
    return CADMM_PORTABLE;
}

cadmm_kernels instruction_set(cadmm_kernels choice) {
    return choice == CADMM_FASTEST || choice == CADMM_PLAIN ? widest() : choice;
}

bool cadmm_kernels_available(cadmm_kernels kernels) {
    return (unsigned)instruction_set(kernels) <= widest();
}
