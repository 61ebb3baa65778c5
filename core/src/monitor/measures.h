/* This is what the monitor is told of a step. It is measured on the iterates, and means the same
 * for every method. rᵢ is zᵢ − x, or with reduced copies zᵢ − Πᵢx. */
#ifndef MONITOR_MEASURES_H
#define MONITOR_MEASURES_H

#include <stddef.h>

/* This is a view of a vector that is stored elsewhere: entry j is at[j·step], and its imaginary
 * part is `plane` doubles on. */
typedef struct {
    const double *at;
    size_t step, plane;
} strided;

typedef struct {
    strided x;
    /* These are L before and after the step, both with the ρᵢ that this step used. */
    double l_before, lagrangian;
    /* This is the size of f's terms plus Σρᵢ(‖rᵢ‖ + ‖uᵢ‖)(‖x‖ + ‖uᵢ‖), and that of any terms that
     * the method adds to L. It scales the round-off in L. */
    double l_size;
    double objective;
    double dl_z, dl_x, dl_u; /* These are the changes of L in each update, or NaN. */
    double x_norm, dx;
    double consensus;          /* This is Σ‖rᵢ‖. */
    double u_norms, u_squared; /* These are Σ‖uᵢ‖ and Σ‖uᵢ‖². */
    double rho_sum;
    double weighted_norms; /* This is Σρᵢ(‖rᵢ‖ + ‖uᵢ‖). */

    /* The theorem needs these, with dᵢ = uᵢᵏ − uᵢᵏ⁻¹. They are NaN where it does not apply. */
    double d_squared, sum_d_squared; /* These are Σ‖dᵢ‖² and ‖Σdᵢ‖². */
    double entries_squared;          /* This is |the sum of all entries of all dᵢ|². */

    /* The members below are read only if stopping_is_possible, and may be unset otherwise. Pᵢvᵢ is
     * the last projection of a point vᵢ onto constraint i. */
    double dual_residual; /* This is ‖A₀x − b₀ − Σρᵢ(Pᵢvᵢ − vᵢ)‖. */
    double Ax_squared;    /* This is ‖A₀x‖². */
} step_measures;

#endif
