/* MIMO detection: recover n bits s = ±1 from y = Hs + σv, where H and v are standard normal.
 *
 *     minimise ‖y − Hx‖² − ‖y‖²   subject to   xⱼ² = 1
 *
 * The SNR at each receiver is n/σ². The start is the signs of the linear MMSE estimate. */
#include "problem/family.h"

enum { SNR, RECEIVERS_OVER_N };
enum { BIT_ERRORS };

static size_t count_constraints(const draft *p) {
    return p->n;
}

static number *draw_bits(draft *p) {
    number *bits = zero_vector(p);
    for (size_t j = 0; j < p->n; j++) bits[j] = 2 * whole_number(p, POINT_STREAM, 0, 1) - 1;
    return bits;
}

static void draw(draft *p) {
    size_t n = p->n, receivers = (size_t)fmax(1, round(p->keys[RECEIVERS_OVER_N] * (double)n));
    double noise_power = (double)n * pow(10, -p->keys[SNR] / 10);
    const number *bits = draw_bits(p);
    number *A = zero_matrix(p), *b = zero_vector(p), *h = zero_vector(p);
    /* This sums A = HᵀH and b = Hᵀy, one row of H at a time. */
    for (size_t i = 1; i <= receivers; i++) {
        number y = sqrt(noise_power) * normal(p, i);
        for (size_t j = 0; j < n; j++) h[j] = normal(p, i);
        for (size_t j = 0; j < n; j++) y += h[j] * bits[j];
        for (size_t j = 0; j < n; j++) b[j] += h[j] * y;
        add_outer_product(p, 1, h, A);
    }
    set_objective(p, A, b);
    for (size_t j = 0; j < n; j++) add_rank_one(p, unit_vector(p, j), EQUAL_TO, 1);

    for (size_t j = 0; j < n; j++) A[j * n + j] += noise_power;
    const number *estimate = solve_definite(p, A, b);
    for (size_t j = 0; j < n; j++) p->x0[j] = creal(estimate[j]) < 0 ? -1 : 1;
}

static void measure(draft *p, const number *x) {
    const number *bits = draw_bits(p);
    p->metrics[BIT_ERRORS] = 0;
    for (size_t j = 0; j < p->n; j++) p->metrics[BIT_ERRORS] += !(creal(x[j] * bits[j]) > 0);
}

const family boolean_least_squares_family = {
    FAMILY_ABOUT("boolean-least-squares", CADMM_REAL, "MIMO detection of n bits"),
    .keys = {[SNR] = {"snr", "the signal-to-noise ratio at each receiver, in dB", .fallback = 10,
                      .lowest = -100, .highest = 100, .includes_lowest = true,
                      .includes_highest = true},
             [RECEIVERS_OVER_N] = {"receivers_over_n", "H has n times this many rows, rounded",
                                   .fallback = 1, .lowest = 0, .highest = 100,
                                   .includes_highest = true}},
    .metrics = {[BIT_ERRORS] = {"bit_errors", "how many entries of x lack the sign of their bit"}},
    .count_constraints = count_constraints,
    .draw = draw,
    .measure = measure,
};
