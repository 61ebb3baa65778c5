/* Each test compares the run with itself, by ratios of distances, so neither the origin nor the
 * units matter. A step's movement is ‖Δx‖ + Σ‖zᵢ − x‖. Where a far origin leaves too few digits,
 * the regime is unknown. */
#include "monitor/regime.h"

#include <float.h>

/* Fewer steps than this in each eighth of a run show no trend. */
enum { MIN_BLOCK_STEPS = 8 };
enum { ANCHOR_BLOCK = REGIME_BLOCKS - 2 };

/* A run has returned to an earlier state if it is nearer to it than this share of one step's
 * movement. */
static const double RETURN_TOLERANCE = 1e-3;
/* Movements below this share of the iterates' size are too near round-off to be compared. */
static const double MIN_RELATIVE_MOVEMENT = 1e-11;
/* Unless the movement's natural logarithm falls by this much from the third quarter to the last,
 * the run has shown too little of its rate to be called slow. */
static const double MIN_FALL = 0.15;
/* A run is slow only if the logarithm of its movement is forecast to fall by MIN_FORECAST_FALL, or
 * six digits, in a hundred times as many steps. */
static const double MIN_FORECAST_FALL = 14, FORECAST_QUARTERS = 4 * 99;
/* Along A₀'s lowest eigenvector, x changes on a time scale of Σρᵢ/|λmin| steps. With λmin < 0, a
 * run shorter than MIN_ESCAPE_TIMES of those may be about to leave a saddle. With λmin > 0, one
 * shorter than MIN_DECAY_TIMES of them counts as slow only after a steep fall. */
static const double MIN_ESCAPE_TIMES = 10, MIN_DECAY_TIMES = 0.5, STEEP_FALL = 1;
/* x is settling if it moves less than the uᵢ do, and its path in the last half is below this share
 * of that in the quarter before. */
static const double MAX_RATIO_OF_PATHS = 0.95;
/* x has settled if it moves by less than this share of what the uᵢ do. */
static const double SETTLED_SHARE = 1e-6;
/* x wanders if, over the run's last quarter, it gets less far than this share of the length of its
 * path. */
static const double MAX_WANDERING_PROGRESS = 0.5;

void regime_start(regime_test *t, const cadmm_problem *problem, int64_t max_iterations) {
    int64_t eighth = max_iterations / (REGIME_BLOCKS + 2);
    *t = (regime_test){.s = problem->s,
                       .lambda_min = problem->facts.lambda_min,
                       .block_steps = eighth,
                       .steps_left = 1,
                       .next_check = INT64_MAX,
                       .current = -1};
    t->first_step = eighth < MIN_BLOCK_STEPS ? INT64_MAX : max_iterations - REGIME_BLOCKS * eighth;
}

void regime_free(regime_test *t) {
    free(t->anchor_x);
}

/* ---- Returns to the anchor ----------------------------------------------------------------- */

static double coordinate(const regime_test *t, strided x, size_t j) {
    return j < t->s.n ? x.at[j * x.step] : x.at[x.plane + (j - t->s.n) * x.step];
}

static bool set_anchor(regime_test *t, const step_measures *step) {
    t->anchor = *step;
    t->since_anchor = 0;
    t->next_check = 1;
    t->anchor_x = new_doubles(t->s.length);
    for (size_t j = 0; t->anchor_x && j < t->s.length; j++)
        t->anchor_x[j] = coordinate(t, step->x, j);
    return t->anchor_x != NULL;
}

static double distance_to_anchor(const regime_test *t, strided x) {
    double sum = 0;
    for (size_t j = 0; j < t->s.length; j++) {
        double difference = coordinate(t, x, j) - t->anchor_x[j];
        sum += difference * difference;
    }
    return sqrt(sum);
}

/* Returns whether the run is back at the anchor, its state at the start of the last quarter. The uᵢ
 * are compared by their norms alone, and the cheapest comparisons come first. */
static bool is_at_anchor(const regime_test *t, const step_measures *step) {
    const step_measures *anchor = &t->anchor;
    double allowed = RETURN_TOLERANCE * (anchor->dx + anchor->consensus);
    return fabs(step->u_norms - anchor->u_norms) <= allowed &&
           fabs(step->dx - anchor->dx) + fabs(step->consensus - anchor->consensus) <= allowed &&
           fabs(sqrt(step->u_squared) - sqrt(anchor->u_squared)) <= allowed &&
           distance_to_anchor(t, step->x) <= allowed;
}

/* The first return sets the period, and the run must be back again after 2, 4, 8, … periods. A
 * spiral that only comes near the anchor misses it by more each time, and so loses its period. */
static void check_return(regime_test *t, const step_measures *step) {
    bool is_back = is_at_anchor(t, step);
    if (!is_back || !t->period) t->period = is_back ? t->since_anchor : 0;
    t->next_check = is_back ? 2 * t->since_anchor : t->since_anchor + 1;
}

/* ---- The verdict --------------------------------------------------------------------------- */

/* Returns the sums over the blocks first … end − 1. */
static regime_block joined(const regime_test *t, int first, int end) {
    regime_block sum = {0};
    for (int j = first; j < end; j++) {
        sum.path += t->blocks[j].path;
        sum.disagreement += t->blocks[j].disagreement;
    }
    return sum;
}

static double movement(regime_block block) {
    return block.path + block.disagreement;
}

static bool falls_in_every_block(const regime_test *t, int first) {
    for (int j = first + 1; j < REGIME_BLOCKS; j++)
        if (!(movement(t->blocks[j]) < movement(t->blocks[j - 1]))) return false;
    return true;
}

/* Returns the least fall of the movement's logarithm that shows a run's rate. Along A₀'s lowest
 * eigenvector x changes by a factor e in about Σρᵢ/|λmin| steps, and a run that is short beside
 * that time may not have shown this yet. If the time is over a hundred times the run's length, λmin
 * counts as zero. */
static double required_fall(const regime_test *t, const step_measures *last) {
    double times_a_quarter = 2 * (double)t->block_steps * fabs(t->lambda_min) / last->rho_sum;
    if (FORECAST_QUARTERS * times_a_quarter < 1) return MIN_FALL;
    if (t->lambda_min < 0) return 4 * times_a_quarter < MIN_ESCAPE_TIMES ? INFINITY : MIN_FALL;
    return 4 * times_a_quarter < MIN_DECAY_TIMES ? STEEP_FALL : MIN_FALL;
}

/* Fits the movement in the last three quarters with a power (k + k₀)⁻ᵖ, whose fall in a quarter is
 * about p/(k + k₀) with k counted in quarters. A linear rate is the limit of large p. */
static bool is_slow(const regime_test *t, const step_measures *last) {
    double earlier_fall = log(movement(joined(t, 0, 2)) / movement(joined(t, 2, 4)));
    double fall = log(movement(joined(t, 2, 4)) / movement(joined(t, 4, 6)));
    if (!falls_in_every_block(t, 2) || !(fall >= required_fall(t, last))) return false;
    if (earlier_fall <= fall) return true;
    double power = 1 / (1 / fall - 1 / earlier_fall);
    return power * log1p(FORECAST_QUARTERS * fall / power) >= MIN_FORECAST_FALL;
}

/* Compares the steps K/4 … K/2 with the steps K/2 … K of a run of K steps. If the second stretch
 * adds as much to the duals as the first, they grow at least like log k. If it adds less to x's
 * path than the first, and each later doubling does likewise, the path is finite. */
static bool is_drift(const regime_test *t, const step_measures *last) {
    const regime_block *blocks = t->blocks, before = joined(t, 0, 2), after = joined(t, 2, 6);
    double earlier_growth = blocks[2].first_duals - blocks[0].first_duals;
    double growth = blocks[REGIME_BLOCKS].first_duals - blocks[2].first_duals;
    double path = after.path + 4 * (double)t->block_steps * DBL_EPSILON * last->x_norm;
    for (int j = 0; j < REGIME_BLOCKS; j++)
        if (!(blocks[j + 1].first_duals > blocks[j].first_duals)) return false;
    bool has_settled = path <= SETTLED_SHARE * after.disagreement;
    if (has_settled && after.disagreement >= 2 * (1 - SETTLED_SHARE) * before.disagreement)
        return true; /* The zᵢ stay as far from x as ever, however the method moves the uᵢ. */
    bool is_settling = path <= MAX_RATIO_OF_PATHS * before.path && path <= after.disagreement;
    return growth >= earlier_growth && (has_settled || is_settling);
}

static cadmm_regime decide(const regime_test *t, const step_measures *last) {
    regime_block quarter = joined(t, ANCHOR_BLOCK, REGIME_BLOCKS);
    double round_off =
        MIN_RELATIVE_MOVEMENT * (last->x_norm + last->u_norms) * (double)t->since_anchor;
    if (!(movement(quarter) > round_off)) return CADMM_REGIME_UNKNOWN;
    if (t->period > 1 && 2 * t->period <= t->since_anchor) return CADMM_REGIME_CYCLE;
    if (is_drift(t, last)) return CADMM_REGIME_DRIFT;
    if (is_slow(t, last)) return CADMM_REGIME_SLOW;
    bool wanders = quarter.path > round_off && !falls_in_every_block(t, 0) &&
                   distance_to_anchor(t, last->x) < MAX_WANDERING_PROGRESS * quarter.path;
    return wanders ? CADMM_REGIME_IRREGULAR : CADMM_REGIME_UNKNOWN;
}

static bool begin_block(regime_test *t, const step_measures *step) {
    if (t->current >= 0) t->blocks[t->current] = t->open;
    t->open = t->blocks[++t->current] = (regime_block){.first_duals = step->weighted_norms};
    t->steps_left = t->block_steps;
    if (t->current == REGIME_BLOCKS) t->regime = decide(t, step);
    return t->current != ANCHOR_BLOCK || set_anchor(t, step);
}

bool regime_advance(regime_test *t, const step_measures *step) {
    if (t->since_anchor >= t->next_check) check_return(t, step);
    return t->steps_left > 0 || begin_block(t, step);
}

void regime_report(const regime_test *t, cadmm_result *result) {
    result->regime = t->regime;
    result->period = t->regime == CADMM_REGIME_CYCLE ? t->period : 0;
}
