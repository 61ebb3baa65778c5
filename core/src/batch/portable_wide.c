/* These kernels step two runs at a time, on any processor. */
#include "batch/kernels.h"

#define KERNEL_SET portable_wide
#define WIDTH 2
#define TARGET
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#define SQUARE_ROOT(a) ((lane){sqrt((a)[0]), sqrt((a)[1])})
#define SIGN_BITS(m) (((m)[0] & 1) | ((m)[1] & 2))
#include "batch/template.h"
