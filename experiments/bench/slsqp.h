/* The peer that `cadmm solve` is measured against: NLopt's SLSQP from random starts. It gets the
 * same scaled problem, the same way of drawing starts, exact gradients and as many threads. */
#ifndef BENCH_SLSQP_H
#define BENCH_SLSQP_H

#include "solve/solve.h"

/* Runs until the deadline, or until `on_progress` sets *enough. For continuous variables. */
score multistart_slsqp(const model *stated, const solve_request *request,
                       const _Atomic bool *enough);

#endif
