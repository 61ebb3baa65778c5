#ifndef SOLVE_NUMBERS_H
#define SOLVE_NUMBERS_H

#include "support/memory.h"

#include <math.h>
#include <string.h>

/* NaN gives `upper`. */
static inline double clip(double value, double lower, double upper) {
    return fmax(lower, fmin(value, upper));
}

static inline double *copy_doubles(const double *numbers, size_t count) {
    return memcpy(allocate(count, sizeof *numbers), numbers, count * sizeof *numbers);
}

#endif
