/* Defines the engine_kernels named KERNEL_SET, for the chunks that chunks.h is set up with. */
#define WIDTH 1
#define SQUARE_ROOT sqrt
#define SIGN_BITS(m) ((m)&1)

#include "engine/minimise.h"
#include "engine/project.h"

const engine_kernels KERNEL_SET = {.linear_combination = combine_kernel,
                                   .scale_each = scale_each_kernel,
                                   .inner_product = inner_product_kernel,
                                   .weighted_offsets = weighted_offsets,
                                   .add_up = add_up_kernel,
                                   .project = project_kernel,
                                   .project_in_span = project_in_span,
                                   .minimise_x = minimise_kernel,
                                   .follow_x = follow_x,
                                   .gradient = gradient_kernel,
                                   .adjoint_times = adjoint_times,
                                   .times = times};
