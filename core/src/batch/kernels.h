/* The arithmetic of the three updates is written once, in template.h, and compiled for each
 * instruction set and width. Within an instruction set, every width does the same operations in the
 * same order on each lane, so a run's bits do not depend on the other runs in its batch. */
#ifndef BATCH_KERNELS_H
#define BATCH_KERNELS_H

#include "batch/batch.h"
#include "simd/threads.h"

/* A constraint_cache of layout.h holds this many numbers for each run. */
enum { CACHED_NUMBERS = 8 };

typedef void batch_kernel(batch *b);

/* Several threads may share a kernel of the type range_task. The other kernels run on one
 * thread. */
struct kernel_set {
    size_t width;
    batch_kernel *before_z;
    range_task *update_z;
    batch_kernel *after_z;
    batch_kernel *update_x;
    range_task *update_u;
    batch_kernel *after_u;
};

extern const kernel_set portable_single, portable_wide, avx2_single, avx2_wide, avx512_wide;

/* Returns the kernels for several runs at a time if `wide`, and else those for one. */
const kernel_set *kernels_for(cadmm_kernels choice, bool wide);

#endif
