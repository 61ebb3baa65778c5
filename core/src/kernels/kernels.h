/* The arithmetic of the three updates, written once (template.h) and compiled for each instruction
 * set and width. Within an instruction set, every width does the same operations in the same order
 * on each lane, so a run's bits do not depend on its company. */
#ifndef KERNELS_KERNELS_H
#define KERNELS_KERNELS_H

#include "iteration/batch.h"

enum { NOTE_NUMBERS = 8 }; /* that the kernels keep about each constraint */

/* Works on constraints first…end − 1, and touches nothing that belongs to another. */
typedef void block_kernel(batch *b, size_t first, size_t end, double *work);
typedef void batch_kernel(batch *b);

struct kernel_set {
    size_t width;
    batch_kernel *before_z;
    block_kernel *update_z;
    batch_kernel *after_z;
    batch_kernel *update_x;
    block_kernel *update_u;
    batch_kernel *after_u;
};

extern const kernel_set portable_single, portable_wide, avx2_single, avx2_wide, avx512_wide;

/* For one run, or for several. NULL if this processor lacks the instructions. */
const kernel_set *kernels_for(cadmm_kernels choice, bool wide);

#endif
