/* Each method as its source prints it, with nothing tuned, to hold the library's runs to. */
#ifndef TESTS_LITERAL_H
#define TESTS_LITERAL_H

#include "plain.h"

enum { MOST_MEMORY = 4 };

typedef struct {
    vector of[MOST_M];
} family;

typedef struct {
    const cadmm_problem *problem;
    cadmm_settings settings;
    quadratic f;
    size_t n, m;
    int64_t k;
    double rho;
    quadratic projectors[MOST_M]; /* the Πᵢ, as their A. With full copies, each is I */
    bool any_reduced, without_objective;
    vector x, last_x;
    family z, u;
    family slack, lambda;                                       /* two-level */
    family images[MOST_MEMORY + 1], residuals[MOST_MEMORY + 1]; /* anderson, the newest first */
    size_t points, rejected;
    int64_t jumps;   /* upward, between two steps */
    double l_before; /* the last step's L at its start */
} literal_run;

/* The settings must give a value for each of their method's keys. Free the run with free(). */
literal_run *literal_start(const cadmm_problem *problem, const cadmm_settings *settings);
cadmm_row literal_step(literal_run *r);

/* Compares rows 0…steps with the literal method's. Free the run that it returns. */
literal_run *hold_to_literal(const cadmm_problem *problem, const cadmm_settings *settings,
                             const cadmm_row *rows, int steps);

/* A convex objective with one constraint of each kind that the library tells apart. */
cadmm_problem *assorted_problem(size_t n, cadmm_field field);

#endif
