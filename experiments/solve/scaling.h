/* The problem that the search works on: real, minimised, and with numbers near 1. Every factor is a
 * power of two, so it is exactly the file's problem, and a proof for one holds for the other. */
#ifndef SOLVE_SCALING_H
#define SOLVE_SCALING_H

#include "solve/solve.h"

typedef struct {
    const model *stated;
    model scaled;  /* always has bounds and an x0; a complex variable becomes its two parts */
    double *units; /* of each variable: the file's x is units × the scaled x */
    double objective_unit, largest_row_unit;
} scaling;

void scaling_create(scaling *s, const model *stated);
void scaling_free(scaling *s);

void unscale_point(const scaling *s, const double *scaled, double *stated);

/* A feasible point is so in the scaled units too, lest a tiny row pass whatever x is. */
score score_point(const scaling *s, const double *scaled);

/* In the file's own sense and with its constant. */
double unscale_value(const scaling *s, double scaled);

#endif
