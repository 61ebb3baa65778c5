/* What the monitor is told of a step. It is measured on the iterates, and means the same for every
 * method. rᵢ is zᵢ − x, or with reduced copies zᵢ − Πᵢx. */
#ifndef MONITOR_MEASURES_H
#define MONITOR_MEASURES_H

#include <stddef.h>

/* A view of a vector that is stored elsewhere: entry j is at[j·step], and its imaginary part is
 * `plane` doubles on. */
typedef struct {
    const double *at;
    size_t step, plane;
} strided;

typedef struct {
    strided x;
    double l_before, lagrangian; /* L before and after the step, both by this step's function */
    double l_size; /* the size of L's terms: f's, and Σρᵢ(‖rᵢ‖ + ‖uᵢ‖)(‖x‖ + ‖uᵢ‖) */
    double objective;
    double dl_z, dl_x, dl_u; /* the change of L in each update, or NaN */
    double x_norm, dx;
    double consensus;          /* Σ‖rᵢ‖ */
    double u_norms, u_squared; /* Σ‖uᵢ‖ and Σ‖uᵢ‖² */
    double rho_sum;
    double weighted_norms; /* Σρᵢ(‖rᵢ‖ + ‖uᵢ‖) */

    /* The theorem needs these, with dᵢ = uᵢᵏ − uᵢᵏ⁻¹. They are NaN where it does not apply. */
    double d_squared, sum_d_squared; /* Σ‖dᵢ‖² and ‖Σdᵢ‖² */
    double entries_squared;          /* |the sum of all entries of all dᵢ|² */

    /* These are set only where stopping_is_possible. Pᵢvᵢ is the last projection onto set i. */
    double dual_residual; /* ‖A₀x − b₀ − Σρᵢ(Pᵢvᵢ − vᵢ)‖ */
    double Ax_squared;    /* ‖A₀x‖² */
} step_measures;

#endif
