/* These kernels step one run, on any processor. */
#include "batch/kernels.h"

#define KERNEL_SET portable_single
#define WIDTH 1
#define TARGET
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#define SQUARE_ROOT sqrt
#define SIGN_BITS(m) ((m)&1)
#include "batch/template.h"
