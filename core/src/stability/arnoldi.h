/* Finds the spectral radius of a real matrix that is known only by its products with vectors. */
#ifndef STABILITY_ARNOLDI_H
#define STABILITY_ARNOLDI_H

#include "linalg/vector.h"

/* Overwrites v with the matrix times v. */
typedef void (*linear_map)(void *context, double *v);

/* Finds the radius to about five digits of its logarithm, or NaN if the method does not
 * converge. */
cadmm_error spectral_radius(size_t size, linear_map apply, void *context, double *radius);

#endif
