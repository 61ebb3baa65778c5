/* Poses the semidefinite relaxation as a program for the barrier method. Its matrix X stands for
 * [t; 1][t; 1]ᴴ, where t are the variables that some matrix involves, in the coordinates of
 * frame.h. The others enter linearly, as ξ: in X they would leave the dual no interior. */
#ifndef CERTIFICATES_RELAXATION_H
#define CERTIFICATES_RELAXATION_H

#include "certificates/sdp_barrier.h"
#include "certificates/search.h"

/* A row is a constraint, a limit of a variable, the product of its two limits, or the equation that
 * sets the last entry of X to 1. */
typedef enum { CONSTRAINT_ROW, LOWER_ROW, UPPER_ROW, BOX_ROW, CORNER_ROW } row_kind;

typedef struct {
    row_kind kind;
    size_t index; /* This is the number of the constraint or variable. */
    sdp_form form;
    double norm; /* The row was divided by this. */
} row_source;

typedef struct {
    size_t variable; /* This is its index among the doubles of x. */
    double unit;     /* It is negative if the variable is measured down from an upper limit. */
} column_source;

typedef struct {
    const cadmm_problem *problem;
    bool with_objective;
    const bool *omitted; /* This marks the constraints that are left out. */
    sdp_shape shape;
    sdp program;
    size_t *place; /* This is each variable's row of X, or SIZE_MAX if it enters linearly. */
    row_source *rows;
    column_source *columns;
    double *centre, *unit;
    double f_centre, f_unit; /* f = f_centre + f_unit·(the program's objective) */
} relaxation;

/* Finds the program's shape, so that its cost is known before any of it is made. Building may still
 * drop a few rows. Free the relaxation also if this fails. */
cadmm_error relaxation_plan(relaxation *r, const cadmm_problem *problem, bool with_objective,
                            const bool *omitted);
void relaxation_free(relaxation *r);

/* Writes the program in the variables (x − centre)/unit. A frame is the centre followed by the
 * units. */
cadmm_error relaxation_build(relaxation *r, const double *frame);

/* Turns the vector of a dual point into multipliers of the problem. */
void relaxation_multipliers(const relaxation *r, const double *dual, lagrangian *L);

/* Marks the omitted constraints, and the curved ones that are inactive at a near solution. */
void relaxation_mark_inactive(const relaxation *r, sdp_point primal, sdp_point dual, bool *marks);

/* Writes the step in x that the largest column of X and the linear variables stand for. If they
 * diverge, that is a guess at a ray. */
void relaxation_direction(const relaxation *r, sdp_point primal, double *d);

/* Writes a frame that is centred on the x that `primal` stands for, with units that fit its spread.
 * Returns the largest factor, at least 1, by which a unit has grown or shrunk. */
double relaxation_refit(const relaxation *r, sdp_point primal, double *frame);

#endif
