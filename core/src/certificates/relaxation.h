/* The semidefinite relaxation as a program for the barrier method. X stands for [t; 1][t; 1]ᴴ,
 * where t are the variables that some matrix involves, in the coordinates of frame.h. The others
 * enter linearly, as ξ: in X they would leave the dual no interior. */
#ifndef CERTIFICATES_RELAXATION_H
#define CERTIFICATES_RELAXATION_H

#include "certificates/sdp_barrier.h"
#include "certificates/search.h"

typedef enum { CONSTRAINT_ROW, LOWER_ROW, UPPER_ROW, BOX_ROW, CORNER_ROW } row_kind;

typedef struct {
    row_kind kind;
    size_t index;   /* of the constraint or variable */
    size_t entries; /* at most, in its matrix */
    double norm;    /* by which it was divided */
} row_source;

typedef struct {
    size_t variable; /* a double of x */
    double unit;     /* negative if ξ goes down from an upper limit */
} column_source;

typedef struct {
    const cadmm_problem *problem;
    bool with_objective;
    sdp_shape shape;
    sdp program;
    size_t *place; /* of each variable in t, or SIZE_MAX */
    row_source *rows;
    column_source *columns;
    double *centre, *unit;
    double f_centre, f_unit; /* f = f_centre + f_unit·(the program's objective) */
} relaxation;

/* Finds the shape, at its largest, in one pass over the data. Free the
 * relaxation also if this fails. */
cadmm_error relaxation_plan(relaxation *r, const cadmm_problem *problem, bool with_objective);
void relaxation_free(relaxation *r);

/* A frame is the centre followed by the units. */
cadmm_error relaxation_build(relaxation *r, const double *frame);

/* The problem's multipliers, from the vector of a dual point. */
void relaxation_multipliers(const relaxation *r, const double *dual, lagrangian *L);

/* The direction in which a primal point that runs off is largest. */
void relaxation_direction(const relaxation *r, sdp_point primal, double *d);

/* A frame about a solution. Returns the largest factor by which a unit has changed. */
double relaxation_refit(const relaxation *r, sdp_point primal, double *frame);

#endif
