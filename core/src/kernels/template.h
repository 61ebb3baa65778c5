/* Defines one kernel_set. The including file says how:
 *
 *   KERNEL_SET     its name
 *   WIDTH          runs to a vector
 *   TARGET         the attribute that allows its instructions
 *   MULTIPLY_ADD, SQUARE_ROOT, SIGN_BITS    three operations on a vector
 */
#include "kernels/u_update.h"
#include "kernels/x_update.h"
#include "kernels/z_update.h"

const kernel_set KERNEL_SET = {WIDTH, before_z, update_z, after_z, update_x, update_u, after_u};
