/* This is what the engine's own files use of operations.c, beside the operations of method.h. */
#ifndef ENGINE_OPERATIONS_H
#define ENGINE_OPERATIONS_H

#include "engine/kernels.h"

/* Ends the run with CADMM_ERROR_METHOD, unless it has met an error already. */
void report_defect(engine *e, const char *defect);

/* Reports a defect if there is no constraint i. */
bool is_a_constraint(state *s, size_t i);

/* Computes the iterate_sums over all m copies. */
void add_up(engine *e, vectors z, vectors u, iterate_sums *sums);

/* Returns whether the x-update has a minimum. With reduced copies, this leaves its matrix
 * factorised. */
bool prepare_x_update(engine *e, const double *rho, x_update changes);

#endif
