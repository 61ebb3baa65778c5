/* The kernels are chosen at run time, so that one binary suits every node of a cluster. */
#ifndef SIMD_INSTRUCTION_SET_H
#define SIMD_INSTRUCTION_SET_H

#include <cadmm.h>

/* Returns the choice itself if it names an instruction set, and else the widest that the processor
 * has. */
cadmm_kernels instruction_set(cadmm_kernels choice);

#endif
