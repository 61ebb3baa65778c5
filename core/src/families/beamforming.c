/* Single-group multicast beamforming finds the least power with which n antennas reach m users over
 * Rayleigh channels hᵢ. The start is a random beam, scaled until the weakest user is served. */
#include "problem/family.h"

/* The start is longer than it need be by this factor, so that round-off leaves it feasible. */
static const double START_SLACK = 1 + 1e-9;

static void draw(draft *p) {
    double weakest = INFINITY;
    p->x0 = normal_vector(p, POINT_STREAM);
    minimise_norm(p);
    for (size_t i = 1; i <= p->m; i++) {
        const number *h = normal_vector(p, i);
        add_rank_one(p, h, AT_LEAST, 1); /* User i needs |hᵢᴴx|² ≥ 1. */
        weakest = fmin(weakest, squared_product(p, h, p->x0));
    }
    scale_vector(p, START_SLACK / sqrt(weakest), p->x0);
}

const family beamforming_family = {
    FAMILY_ABOUT("beamforming", CADMM_COMPLEX, "the least power that serves m users"),
    .draw = draw,
};
