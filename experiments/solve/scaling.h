/* The copy of the problem that the search works on: real, minimised, centred, and with numbers
 * near 1. Centring rounds its numbers, so points are judged, and proofs checked, on the file's
 * problem. */
#ifndef SOLVE_SCALING_H
#define SOLVE_SCALING_H

#include "solve/solve.h"

typedef struct {
    const model *stated;
    model scaled; /* always has bounds and an x0; a complex variable becomes its two parts */
    double *origin, *units; /* the file's x is origin + units × the scaled x */
    double objective_unit, *row_units;
    bool skipped_limits; /* some row or bound was too far away to take units from */
} scaling;

void scaling_create(scaling *s, const model *stated);
void scaling_free(scaling *s);

/* Makes *next round the scaled point x, if that shows the origin or the units to be far off. With
 * `local` a smaller gain will do, and the units suit only the neighbourhood of x. */
bool scaling_improve(const scaling *s, const double *x, bool local, scaling *next);

void scale_point(const scaling *s, const double *stated, double *scaled);
void unscale_point(const scaling *s, const double *scaled, double *stated);

/* Multipliers, one for each finite limit of a row, in place. */
void unscale_multipliers(const scaling *s, double *y);

/* A feasible point is so in the scaled units too, lest a tiny row pass whatever x is. */
score score_point(const scaling *s, const double *scaled);
score score_both(const scaling *s, const double *stated, const double *scaled); /* of one point */

/* Feasible before infeasible; then by objective, or by violation. */
bool score_beats(const model *stated, score challenger, score holder);

#endif
