/* The engine's arithmetic, written once (template.h) and compiled for each instruction set. */
#ifndef ENGINE_KERNELS_H
#define ENGINE_KERNELS_H

#include "engine/engine.h"
#include "simd/threads.h"

/* With rᵢ = zᵢ − x. The penalties are those of method.h. */
typedef struct {
    double penalty;
    double penalty_before_u; /* with the uᵢ from before the step */
    double penalty_before_x; /* and with the x from before it too */
    double r_norms, u_norms, r_squared, u_squared;
    double weighted_norms; /* Σρᵢ(‖rᵢ‖ + ‖uᵢ‖) */
    double weighted_sizes; /* Σρᵢ(‖rᵢ‖ + ‖uᵢ‖)‖uᵢ‖ */
    double x_squared, dx_squared;
} iterate_sums;

struct engine_kernels {
    void (*linear_combination)(const state *s, vectors y, const multiple *terms, size_t count);
    double (*inner_product)(const state *s, vectors a, vectors b);
    void (*weighted_offsets)(const engine *e, vectors w, double *sum); /* Σρᵢ(wᵢ − x) */
    void (*add_up)(const engine *e, vectors z, vectors u, iterate_sums *sums);
    range_task *project; /* to_project, into projections */
    void (*minimise_x)(engine *e, vectors w);
    void (*follow_x)(engine *e);                     /* brings y and the objective up to date */
    double (*gradient)(engine *e, double *gradient); /* sets A₀x − b₀, and returns ‖A₀x‖² */
};

extern const engine_kernels portable_engine, avx2_engine;

static inline size_t padded(size_t n) {
    return (n + PADDING - 1) / PADDING * PADDING;
}

/* From the layout of linalg/vector.h to the engine's, and back. */
static inline void pad(space s, const double *x, double *out) {
    for (size_t part = 0; part < s.parts; part++) {
        copy(s.n, x + part * s.n, out + part * padded(s.n));
        clear(padded(s.n) - s.n, out + part * padded(s.n) + s.n);
    }
}

static inline void unpad(space s, const double *x, double *out) {
    for (size_t part = 0; part < s.parts; part++)
        copy(s.n, x + part * padded(s.n), out + part * s.n);
}

#endif
