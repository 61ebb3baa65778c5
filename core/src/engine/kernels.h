/* The engine's arithmetic is written once, in template.h, and compiled for each instruction set. */
#ifndef ENGINE_KERNELS_H
#define ENGINE_KERNELS_H

#include "engine/engine.h"
#include "simd/threads.h"

/* These are sums over the constraints, with rᵢ = zᵢ − x. A penalty is the sum that penalty() of
 * method.h gives. */
typedef struct {
    double penalty;
    double penalty_before_u; /* This penalty takes the uᵢ from before the step. */
    double penalty_before_x; /* This one takes both x and the uᵢ from before the step. */
    double r_norms, u_norms, r_squared, u_squared;
    double weighted_norms; /* This is Σρᵢ(‖rᵢ‖ + ‖uᵢ‖). */
    double weighted_sizes; /* This is Σρᵢ(‖rᵢ‖ + ‖uᵢ‖)‖uᵢ‖. */
    double x_squared, dx_squared;
} iterate_sums;

/* Adds one constraint's ‖rᵢ‖² and ‖uᵢ‖² to the sums of norms. */
static inline void add_norms(iterate_sums *sums, double rho, double r_squared, double u_squared) {
    double r_norm = sqrt(r_squared), u_norm = sqrt(u_squared);
    sums->r_squared += r_squared;
    sums->u_squared += u_squared;
    sums->r_norms += r_norm;
    sums->u_norms += u_norm;
    sums->weighted_norms += rho * (r_norm + u_norm);
    sums->weighted_sizes += rho * (r_norm + u_norm) * u_norm;
}

/* A kernel that takes m vectors works only on those that copy all of x. reduced.h handles the
 * others. */
struct engine_kernels {
    void (*linear_combination)(size_t length, vectors y, const multiple *terms, size_t count);
    void (*scale_each)(const engine *e, vectors y, const double *factors);
    double (*inner_product)(size_t length, vectors a, vectors b, size_t count);
    void (*weighted_offsets)(const engine *e, vectors w, double *sum); /* Computes Σρᵢ(wᵢ − x). */
    void (*add_up)(const engine *e, vectors z, vectors u, iterate_sums *sums);
    range_task *project; /* Projects a range of the engine's `to_project` into its `projections`. */

    /* Turns a point in constraint i's own coordinates, padded, into the step to its projection. */
    void (*project_in_span)(const engine *e, size_t i, double *point);

    /* This serves only if no copy is reduced. */
    void (*minimise_x)(engine *e, vectors w, x_update changes);
    void (*follow_x)(engine *e); /* Updates the objective, and x in A₀'s eigenbasis. */
    double (*gradient)(engine *e, double *gradient); /* Sets A₀x − b₀, and returns ‖A₀x‖². */

    /* t = Qᴴv and v = Qt, for padded vectors. */
    void (*adjoint_times)(const double *Q, space rows, size_t columns, const double *v, double *t);
    void (*times)(const double *Q, space rows, size_t columns, const double *t, double *v);
};

extern const engine_kernels portable_engine, avx2_engine;

#endif
