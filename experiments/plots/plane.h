/* A problem in two real variables, or in one complex variable, as a picture: its feasible set and
 * the contours of its objective. Everything here is good to a pixel, and proves nothing. */
#ifndef PLOTS_PLANE_H
#define PLOTS_PLANE_H

#include "gnuplot/figure.h"

#include <cadmm.h>

/* The function pᵀAp − 2bᵀp − c of a point p of the plane. */
typedef struct {
    double A[2][2], b[2], c;
} conic;

typedef struct {
    conic objective;
    LIST(conic) constraints; /* each is ≤ 0 on the feasible set, so an equality gives two */
    bool has_integers;       /* whose conditions are not among the constraints */
} plane_problem;

/* The problem's x must be two doubles long. */
plane_problem plane_problem_of(arena *memory, const cadmm_problem *problem);

/* The point at which the function is least. False unless A is positive definite. */
bool conic_minimiser(const conic *q, point *least);

/* Draws the part of the problem that lies within the ranges of the panel's axes. */
void draw_plane_problem(figure *fig, panel *to, const plane_problem *problem);

#endif
