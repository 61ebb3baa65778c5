/* Beampattern synthesis for a uniform linear array of n antennas, half a wavelength apart:
 *
 *     minimise    ‖x‖²
 *     subject to  |a(θ)ᴴx|² ≥ 1 in the main lobe,   |a(θ)ᴴx|² ≤ ε in the side lobes
 *
 * on a grid of angles θ from broadside. The seed draws the direction in which the array looks. */
#include "problem/family.h"

enum { MAIN_LOBE, TRANSITION, ATTENUATION, ANGLES_PER_ANTENNA };
enum { ACHIEVED };

/* The array looks within this many degrees of broadside. With the limits of the keys, that leaves
 * a side lobe on either side. */
static const double LARGEST_LOOK = 20;

/* The start is longer than it need be by this factor, so that round-off leaves the main lobe
 * served. */
static const double START_SLACK = 1 + 1e-9;

/* Each weight of the start is disturbed by about this share of itself. A start with linear phase is
 * its own mirror image, and the iteration would keep that symmetry and often end at a saddle. */
static const double START_NOISE = 0.03;

/* The metric samples the pattern this many times as densely as the constraints do. */
enum { OVERSAMPLING = 8 };

/* This is `count` equally spaced angles in degrees, from one end to the other. */
typedef struct {
    double from, to;
    size_t count;
} sector;

enum { MAIN, LEFT, RIGHT, SECTORS };

/* Returns m, which is large enough to give each sector of angles at least its two ends. */
static size_t count_constraints(const draft *p) {
    return (size_t)fmax(2 * SECTORS, p->keys[ANGLES_PER_ANTENNA] * (double)p->n);
}

/* Shares `angles` out among the sectors by their widths. */
static void draw_sectors(draft *p, size_t angles, sector sectors[SECTORS]) {
    double look = uniform(p, POINT_STREAM, -LARGEST_LOOK, LARGEST_LOOK);
    double main_edge = p->keys[MAIN_LOBE], side_edge = main_edge + p->keys[TRANSITION];
    sectors[MAIN] = (sector){look - main_edge, look + main_edge, angles};
    sectors[LEFT] = (sector){-90, look - side_edge, 2};
    sectors[RIGHT] = (sector){look + side_edge, 90, 2};
    double per_degree = ((double)angles - 2 * SECTORS) / (180 - 2 * p->keys[TRANSITION]);
    for (sector *side = sectors + LEFT; side <= sectors + RIGHT; side++) {
        side->count += (size_t)(per_degree * (side->to - side->from));
        sectors[MAIN].count -= side->count;
    }
}

/* Returns the phase by which a wave from this angle advances from one antenna to the next. */
static double phase_step(double degrees) {
    return M_PI * sin(degrees * M_PI / 180);
}

/* Fills a with the steering vector a(θ) of the sector's angle number k. */
static const number *steering(const draft *p, sector s, size_t k, number *a) {
    double step = phase_step(s.from + (s.to - s.from) * (double)k / (double)(s.count - 1));
    for (size_t j = 0; j < p->n; j++) a[j] = cexp(I * step * (double)j);
    return a;
}

/* Returns the least gain |a(θ)ᴴx|² in the sector if `pick` is fmin, and the greatest if it is
 * fmax. */
static double extreme_gain(draft *p, sector s, const number *x, double (*pick)(double, double)) {
    number *a = zero_vector(p);
    double gain = NAN; /* fmin and fmax ignore this NaN. */
    for (size_t k = 0; k < s.count; k++)
        gain = pick(gain, squared_product(p, steering(p, s, k, a), x));
    return gain;
}

/* The start is the Fourier series of a flat beam whose edges lie halfway across the transitions. */
static void set_start(draft *p, const sector sectors[SECTORS]) {
    double low = (phase_step(sectors[LEFT].to) + phase_step(sectors[MAIN].from)) / 2;
    double high = (phase_step(sectors[MAIN].to) + phase_step(sectors[RIGHT].from)) / 2;
    const number *noise = normal_vector(p, POINT_STREAM);
    for (size_t j = 0; j < p->n; j++) {
        double offset = (double)j - (double)(p->n - 1) / 2, half_width = (high - low) / 2;
        double taper = offset == 0 ? half_width : sin(half_width * offset) / offset;
        p->x0[j] = taper * cexp(I * (low + half_width) * offset) * (1 + START_NOISE * noise[j]);
    }
    scale_vector(p, START_SLACK / sqrt(extreme_gain(p, sectors[MAIN], p->x0, fmin)), p->x0);
}

static void draw(draft *p) {
    sector sectors[SECTORS];
    draw_sectors(p, p->m, sectors);
    double epsilon = pow(10, -p->keys[ATTENUATION] / 10);
    number *a = zero_vector(p);
    minimise_norm(p);
    for (size_t k = 0; k < sectors[MAIN].count; k++)
        add_rank_one(p, steering(p, sectors[MAIN], k, a), AT_LEAST, 1);
    for (const sector *side = sectors + LEFT; side <= sectors + RIGHT; side++)
        for (size_t k = 0; k < side->count; k++)
            add_rank_one(p, steering(p, *side, k, a), AT_MOST, epsilon);
    set_start(p, sectors);
}

static void measure(draft *p, const number *x) {
    sector sectors[SECTORS];
    draw_sectors(p, OVERSAMPLING * p->m, sectors);
    double side =
        fmax(extreme_gain(p, sectors[LEFT], x, fmax), extreme_gain(p, sectors[RIGHT], x, fmax));
    p->metrics[ACHIEVED] = 10 * log10(extreme_gain(p, sectors[MAIN], x, fmin) / side);
}

const family beampattern_family = {
    FAMILY_ABOUT("beampattern", CADMM_COMPLEX, "a linear array with limits on its lobes"),
    .keys = {[MAIN_LOBE] = {"main_lobe_degrees", "the main lobe reaches this far to either side",
                            .fallback = 10, .lowest = 0, .highest = 35},
             [TRANSITION] = {"transition_degrees", "the side lobes begin this much further out",
                             .fallback = 20, .lowest = 0, .highest = 35},
             [ATTENUATION] = {"attenuation_db", "the side lobes stay this far below the main lobe",
                              .fallback = 15, .lowest = 0, .highest = 150},
             [ANGLES_PER_ANTENNA] = {"angles_per_antenna", "m is n times this, and at least 6",
                                     .fallback = 4, .lowest = 1, .highest = 100, .whole = true}},
    .metrics = {[ACHIEVED] = {"achieved_db", "the attenuation of x, also between the angles"}},
    .count_constraints = count_constraints,
    .draw = draw,
    .measure = measure,
};
