/* Phase retrieval finds a signal s from m Gaussian measurements |aᵢᴴs|². There is no objective. The
 * start is spectral: the leading eigenvector of Σ|aᵢᴴs|²aᵢaᵢᴴ, scaled so that ‖x₀‖² is the mean of
 * the measurements. */
#include "problem/family.h"

static void draw(draft *p) {
    const number *signal = normal_vector(p, POINT_STREAM);
    number *sum = zero_matrix(p);
    double power = 0;
    for (size_t i = 1; i <= p->m; i++) {
        const number *a = normal_vector(p, i);
        double measured = squared_product(p, a, signal);
        add_rank_one(p, a, EQUAL_TO, measured); /* |aᵢᴴx|² = |aᵢᴴs|² */
        add_outer_product(p, measured, a, sum);
        power += measured / (double)p->m;
    }
    set_signal(p, signal);
    p->x0 = eigenvector(p, sum, p->n - 1);
    scale_vector(p, sqrt(power), p->x0);
}

const family phase_retrieval_family = {
    FAMILY_ABOUT("phase-retrieval", CADMM_COMPLEX, "a signal from the moduli of m measurements"),
    .draw = draw,
};
