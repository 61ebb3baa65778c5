/* These are the engine's kernels for any processor. */
#include "engine/kernels.h"

#define KERNEL_SET portable_engine
#define CHUNK 2
#define TARGET
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#define CHUNK_MULTIPLY_ADD MULTIPLY_ADD
#define MASKED_LOAD(at, mask) ((chunk){(mask)[0] ? (at)[0] : 0, (mask)[1] ? (at)[1] : 0})
#define TRANSPOSED_SUM(c) ((chunk){total((c)[0]), total((c)[1])})
#include "engine/template.h"
