/* Writes a problem as a paper would:
 *
 *     minimise    x₁² + x₂² − 2x₁
 *     subject to  x₁² − x₂² ≤ 0
 *     from        x = (0, 0)
 */
#ifndef SHRINK_FORMULA_H
#define SHRINK_FORMULA_H

#include "problems/model.h"

#include <stdio.h>

/* The model is as simplify.h describes. One with too many terms to read gets a line that says so.
 */
void print_formulas(const model *problem, FILE *out);

#endif
