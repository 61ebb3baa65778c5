/* Along a straight line each function is a quadratic in one variable, whose roots are known. So the
 * picture is made by scanning the frame with lines. The scans work in the frame's own coordinates,
 * in which it is the unit square. */
#include "plots/plane.h"

#include "support/statistics.h"

#include <math.h>
#include <stdlib.h>

enum { SCAN_STEPS = 240, CONTOURS = 9 };

static const double STEP = 1.0 / SCAN_STEPS;

/* ---- The problem's functions --------------------------------------------------------------- */

/* With one complex variable, A is a real number, and b has a real and an imaginary part. */
static conic conic_of(const double *A, const double *b, double c, cadmm_field field) {
    if (field == CADMM_COMPLEX) return (conic){{{A[0], 0}, {0, A[0]}}, {b[0], b[1]}, c};
    return (conic){{{A[0], A[1]}, {A[2], A[3]}}, {b[0], b[1]}, c};
}

static conic negated(conic q) {
    return (conic){{{-q.A[0][0], -q.A[0][1]}, {-q.A[1][0], -q.A[1][1]}}, {-q.b[0], -q.b[1]}, -q.c};
}

/* The function pⱼ − limit. */
static conic excess_over(size_t j, double limit) {
    conic q = {.c = limit};
    q.b[j] = -1.0 / 2;
    return q;
}

plane_problem plane_problem_of(arena *memory, const cadmm_problem *problem) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    double A[4], b[2], c = 0;
    cadmm_sense sense = CADMM_EQUAL;
    cadmm_problem_get_objective(problem, A, b);
    plane_problem made = {.objective = conic_of(A, b, 0, facts->field)};
    for (size_t i = 0; !cadmm_problem_get_constraint(problem, i, A, b, &sense, &c); i++) {
        conic q = conic_of(A, b, c, facts->field);
        if (sense != CADMM_GREATER_EQUAL) APPEND(memory, made.constraints, q);
        if (sense != CADMM_LESS_EQUAL) APPEND(memory, made.constraints, negated(q));
    }
    for (size_t j = 0; facts->lower && j < facts->n; j++) {
        if (isfinite(facts->lower[j]))
            APPEND(memory, made.constraints, negated(excess_over(j, facts->lower[j])));
        if (isfinite(facts->upper[j]))
            APPEND(memory, made.constraints, excess_over(j, facts->upper[j]));
        made.has_integers |= facts->integer[j];
    }
    return made;
}

/* Half the derivative in coordinate j. */
static double slope(const conic *q, const double p[2], size_t j) {
    return q->A[j][0] * p[0] + q->A[j][1] * p[1] - q->b[j];
}

static double value_at(const conic *q, const double p[2]) {
    return (slope(q, p, 0) - q->b[0]) * p[0] + (slope(q, p, 1) - q->b[1]) * p[1] - q->c;
}

bool conic_minimiser(const conic *q, point *least) {
    double determinant = q->A[0][0] * q->A[1][1] - q->A[0][1] * q->A[1][0];
    if (!(q->A[0][0] > 0 && determinant > 0)) return false;
    *least = point_at((q->A[1][1] * q->b[0] - q->A[0][1] * q->b[1]) / determinant,
                      (q->A[0][0] * q->b[1] - q->A[1][0] * q->b[0]) / determinant);
    return true;
}

/* ---- Scanning ------------------------------------------------------------------------------ */

typedef struct {
    figure *fig;
    panel *to;
    double corner[2], size[2]; /* of the frame */
    plane_problem problem;     /* in the frame's coordinates */
    point_list candidates;     /* for the best point in view, with the objective as their value */
} canvas;

static conic in_frame(const canvas *on, const conic *q) {
    conic moved = {.c = -value_at(q, on->corner)};
    for (size_t i = 0; i < 2; i++) {
        moved.b[i] = -slope(q, on->corner, i) * on->size[i];
        for (size_t j = 0; j < 2; j++) moved.A[i][j] = q->A[i][j] * on->size[i] * on->size[j];
    }
    return moved;
}

/* Coordinate j on its axis, with no more digits than a picture needs. */
static double on_axis(const canvas *on, size_t j, double fraction) {
    static const double PLACES = 1e5;
    double factor = PLACES / pow(10, ceil(log10(on->size[j])));
    return round((on->corner[j] + fraction * on->size[j]) * factor) / factor;
}

/* The zeros of q, ascending, on the line where coordinate `fixed` has the value `at`. One that does
 * not exist is NaN. A double root must survive round-off, or a set like x² ≤ 0 would vanish. */
static void roots_on_line(const conic *q, size_t fixed, double at, double roots[2]) {
    static const double ROUND_OFF = 1e-12;
    size_t moving = 1 - fixed;
    double p[2] = {0};
    p[fixed] = at;
    double a = q->A[moving][moving], h = slope(q, p, moving), c = value_at(q, p);
    double discriminant = h * h - a * c;
    double noise = ROUND_OFF * (h * h + fabs(a) * (fabs(c) + fabs(q->c)));
    double far = -h - copysign(sqrt(fabs(discriminant) <= noise ? 0 : discriminant), h);
    double first = far / a, second = fabs(discriminant) <= noise ? first : c / far;
    roots[0] = a == 0 ? second : fmin(first, second);
    roots[1] = a == 0 ? NAN : fmax(first, second);
}

/* Whether each constraint holds somewhere within `reach` of p, as far as its derivatives tell. */
static bool is_feasible(const canvas *on, const double p[2], double reach) {
    FOR_EACH (const conic, q, on->problem.constraints) {
        double curvature = fabs(q->A[0][0]) + fabs(q->A[1][1]);
        double change = reach * (2 * hypot(slope(q, p, 0), slope(q, p, 1)) + reach * curvature);
        if (value_at(q, p) > change) return false;
    }
    return true;
}

static void end_line(const canvas *on, point_list *line) {
    if (line->count && !isnan(line->each[line->count - 1].y))
        APPEND(&on->fig->memory, *line, point_at(NAN, NAN));
}

/* The curve q = 0, in the frame's coordinates. Vertical lines find its flat parts, and horizontal
 * lines its steep parts, with some overlap. It goes a little past the frame, which clips it. */
static point_list zero_set(const canvas *on, const conic *q) {
    static const double STEEPEST = 2, OVERHANG = 2.0 / SCAN_STEPS;
    point_list line = {0};
    for (size_t pass = 0; pass < 4; pass++) {
        size_t fixed = pass / 2, moving = 1 - fixed;
        for (int i = 0; i <= SCAN_STEPS; i++) {
            double p[2], roots[2];
            p[fixed] = i * STEP;
            roots_on_line(q, fixed, p[fixed], roots);
            p[moving] = roots[pass % 2];
            bool is_double = roots[0] == roots[1];
            if (p[moving] > -OVERHANG && p[moving] < 1 + OVERHANG &&
                (is_double || fabs(slope(q, p, fixed)) <= STEEPEST * fabs(slope(q, p, moving))))
                APPEND(&on->fig->memory, line, point_at(p[0], p[1]));
            else
                end_line(on, &line);
        }
        end_line(on, &line);
    }
    return line;
}

static void add_scenery(const canvas *on, const char *name, style look, point_list points,
                        bool in_legend) {
    series added = {.name = name, .look = look, .is_reference = true};
    FOR_EACH (const point, at, points) {
        point placed = point_at(on_axis(on, 0, at->x), on_axis(on, 1, at->y));
        placed.y_span = (interval){on_axis(on, 1, at->y_span.low), on_axis(on, 1, at->y_span.high)};
        APPEND(&on->fig->memory, added.points, placed);
    }
    figure_add(on->fig, on->to, added, in_legend);
}

/* ---- The objective ------------------------------------------------------------------------- */

/* The contours enclose shares of the frame that grow as squares, so that those of ‖x‖² are evenly
 * spaced. Returns how much the objective varies over the frame. */
static double draw_contours(const canvas *on) {
    enum { SIDE = 32, SAMPLES = SIDE * SIDE };
    static const double THICKEST = 0.75, THINNEST = 0.2;
    double values[SAMPLES];
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++)
            values[row * SIDE + column] = value_at(
                &on->problem.objective, (double[]){column / (SIDE - 1.0), row / (SIDE - 1.0)});
    sort_numbers(values, SAMPLES);
    for (int i = 1; i <= CONTOURS; i++) {
        double place = i / (CONTOURS + 0.5);
        conic level = on->problem.objective;
        level.c += values[(int)(place * place * SAMPLES)];
        style look = {SHAPE_LINES, PALE_GREY, 0, 1, DOT, THICKEST - (THICKEST - THINNEST) * place};
        add_scenery(on, "contours", look, zero_set(on, &level), i == 1);
    }
    return values[SAMPLES - 1] - values[0];
}

static void offer_candidate(canvas *on, point at) {
    at.value = value_at(&on->problem.objective, (double[]){at.x, at.y});
    if (fmin(at.x, at.y) >= 0 && fmax(at.x, at.y) <= 1)
        APPEND(&on->fig->memory, on->candidates, at);
}

static int compare_values(const void *first, const void *second) {
    double a = ((const point *)first)->value, b = ((const point *)second)->value;
    return (a > b) - (a < b);
}

/* Marks the best feasible point, and others far from it that tie with it. One on the frame is not
 * marked, since the objective goes on falling outside. A candidate may only come within a pixel of
 * each constraint, which is far from feasible where two boundaries touch. If such a one is clearly
 * the best, the picture cannot tell, and nothing is marked. */
static void mark_best_points(canvas *on, double variation) {
    static const double TIE = 1e-4, CLEARLY_BETTER = 2.0 / SCAN_STEPS, ROUND_OFF = 1e-9;
    static const double LEAST_DISTANCE = 0.2, EDGE = 2.0 / SCAN_STEPS;
    point_list all = on->candidates, best = {0};
    if (!all.count || on->problem.has_integers || !(variation > 0)) return;
    qsort(all.each, all.count, sizeof *all.each, compare_values);
    double highest = all.each->value + CLEARLY_BETTER * variation;
    FOR_EACH (const point, at, all) {
        if (at->value > highest) break;
        if (!is_feasible(on, (double[]){at->x, at->y}, ROUND_OFF)) continue;
        highest = fmin(highest, at->value + TIE * variation);
        bool is_new = fmin(at->x, at->y) > EDGE && fmax(at->x, at->y) < 1 - EDGE;
        FOR_EACH (const point, other, best)
            is_new &= hypot(at->x - other->x, at->y - other->y) > LEAST_DISTANCE;
        if (is_new) APPEND(&on->fig->memory, best, *at);
    }
    add_scenery(on, "best in view", (style){SHAPE_POINTS, BLACK, 0, 1, STAR, 2}, best, true);
}

/* ---- The feasible set ---------------------------------------------------------------------- */

typedef LIST(interval) interval_list;

/* The stretches of a vertical line that are feasible. They end at roots, or at the frame. */
static interval_list feasible_stretches(const canvas *on, double x) {
    arena *memory = &on->fig->memory;
    number_list cuts = {0};
    APPEND(memory, cuts, 0);
    APPEND(memory, cuts, 1);
    FOR_EACH (const conic, q, on->problem.constraints) {
        double roots[2];
        roots_on_line(q, 0, x, roots);
        for (size_t i = 0; i < 2; i++)
            if (roots[i] > 0 && roots[i] < 1) APPEND(memory, cuts, roots[i]);
    }
    cuts = distinct_values(memory, cuts);
    interval_list stretches = {0};
    for (size_t i = 1; i < cuts.count; i++) {
        interval next = {cuts.each[i - 1], cuts.each[i]};
        if (is_feasible(on, (double[]){x, (next.low + next.high) / 2}, 0))
            APPEND(memory, stretches, next);
    }
    return stretches;
}

/* Each column of the frame adds its stretches to bands, which end where their number changes. */
static void fill_feasible_set(const canvas *on) {
    interval_list columns[SCAN_STEPS];
    size_t most = 0;
    for (int i = 0; i < SCAN_STEPS; i++) {
        columns[i] = feasible_stretches(on, (i + 0.5) * STEP);
        if (columns[i].count > most) most = columns[i].count;
    }
    point_list bands = {0};
    for (size_t band = 0; band < most; band++)
        for (int i = 0; i < SCAN_STEPS; i++) {
            if (band >= columns[i].count) continue;
            bool first = i == 0 || columns[i - 1].count != columns[i].count;
            bool last = i + 1 == SCAN_STEPS || columns[i + 1].count != columns[i].count;
            for (int half = !first; half <= 1 + last; half++) {
                point at = point_at((i + half / 2.0) * STEP, columns[i].each[band].low);
                at.y_span = columns[i].each[band];
                APPEND(&on->fig->memory, bands, at);
            }
            if (last) end_line(on, &bands);
        }
    add_scenery(on, "feasible set", (style){SHAPE_BAND, GREY, 0, 1, DOT, 1}, bands, true);
}

/* The feasible parts of a constraint's boundary are thick, which shows a set that has no area. */
static void draw_boundary(canvas *on, const conic *q) {
    static const double THIN = 0.4, THICK = 0.8;
    point_list whole = zero_set(on, q), feasible = {0};
    point centre;
    if (conic_minimiser(q, &centre) && !whole.count &&
        fabs(value_at(q, (double[]){centre.x, centre.y})) <= STEP * STEP * q->A[0][0])
        APPEND(&on->fig->memory, whole, centre); /* The set is smaller than a step. */
    FOR_EACH (const point, at, whole) {
        if (isnan(at->y) || !is_feasible(on, (double[]){at->x, at->y}, STEP / 2)) {
            end_line(on, &feasible);
            continue;
        }
        APPEND(&on->fig->memory, feasible, *at);
        offer_candidate(on, *at);
    }
    add_scenery(on, "constraint", (style){SHAPE_LINES, GREY, 0, 1, DOT, THIN}, whole, false);
    add_scenery(on, "its boundary", (style){SHAPE_LINES, BLACK, 0, 1, DOT, THICK}, feasible, false);
}

void draw_plane_problem(figure *fig, panel *to, const plane_problem *problem) {
    interval x = fig->x.range, y = to->y->range;
    canvas on = {fig, to, {x.low, y.low}, .size = {x.high - x.low, y.high - y.low}};
    on.problem = (plane_problem){in_frame(&on, &problem->objective), {0}, problem->has_integers};
    FOR_EACH (const conic, q, problem->constraints)
        APPEND(&fig->memory, on.problem.constraints, in_frame(&on, q));
    fill_feasible_set(&on);
    double variation = draw_contours(&on);
    FOR_EACH (const conic, q, on.problem.constraints) draw_boundary(&on, q);
    point least;
    if (conic_minimiser(&on.problem.objective, &least) &&
        is_feasible(&on, (double[]){least.x, least.y}, 0))
        offer_candidate(&on, least);
    mark_best_points(&on, variation);
}
