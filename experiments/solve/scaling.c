#include "solve/scaling.h"

#include "problems/form.h"
#include "problems/readers.h"
#include "solve/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The constants that start with LOG_ are binary logarithms. */

/* Balancing stops once no unit changes by more than this in a sweep. */
static const double LOG_UNIT_TOLERANCE = 0.01;

/* A variable's range is not its unit if it is this much wider than the terms suggest. */
static const double LOG_LOOSE_RANGE = 7;

/* A row that holds this many units from the origin is slack, and sets no unit. */
static const double LOG_SLACK_DISTANCE = 10;

/* No unit is larger than this or smaller than its inverse, so that nothing overflows. */
static const double LOG_MAX_UNIT = 100;

/* The origin moves to a point that is this many units away. */
static const double LOG_FAR_FROM_ORIGIN = 8;

/* A smaller step of the origin, or growth of a unit, is not worth a new scaling. */
static const double LOG_MIN_CHANGE = 4;

/* Trial origins lie on a grid that is this much finer than the units, and the chosen origin on one
 * that is this much coarser. */
static const double LOG_TRIAL_GRID = 6, LOG_FINAL_GRID = 3;

/* Limits are cut to this, since the polish squares a row's distance from its limit. */
static const double MAX_LIMIT = 1e100;

enum { MAX_SWEEPS = 100, MAX_CENTRINGS = 8 };

/* ---- The real, centred problem ------------------------------------------------------------- */

/* With x = u + iv and A = R + iS, xᴴAx = uᵀRu + vᵀRv + 2vᵀSu. */
static model_form real_form(const model_form *form, cadmm_field field) {
    size_t width = doubles_per_entry(field);
    model_form real = {0};
    model_array product = array_outer_product(&form->a);
    const model_array *A = form->a.count > 0 ? &product : &form->A;
    for (size_t k = 0; k < A->count; k++) {
        const model_entry *a = &A->entries[k];
        size_t i = width * a->row, j = width * a->column;
        for (size_t part = 0; part < width; part++)
            array_append(&real.A, i + part, j + part, a->re, 0);
        array_append(&real.A, i + 1, j, a->im, 0);
        array_append(&real.A, i, j + 1, -a->im, 0);
    }
    for (size_t k = 0; k < form->b.count; k++) {
        const model_entry *b = &form->b.entries[k];
        array_append(&real.b, width * b->row, 0, b->re, 0);
        array_append(&real.b, width * b->row + 1, 0, b->im, 0);
    }
    if (field == CADMM_COMPLEX) array_tidy(&real.A);
    free(product.entries);
    return real;
}

static model real_model(const model *stated) {
    model real = {.name = copy_text(stated->name),
                  .n = stated->n * doubles_per_entry(stated->field),
                  .objective = real_form(&stated->objective, stated->field),
                  .rows = allocate(stated->row_count, sizeof(model_row)),
                  .row_count = stated->row_count};
    for (size_t i = 0; i < real.row_count; i++) {
        real.rows[i] = stated->rows[i];
        real.rows[i].form = real_form(&stated->rows[i].form, stated->field);
    }
    real.x0 = allocate(real.n, sizeof *real.x0);
    if (stated->x0) memcpy(real.x0, stated->x0, real.n * sizeof *real.x0);
    model_open_bounds(&real);
    for (size_t j = 0; stated->lower && j < real.n; j++) {
        real.integer[j] = stated->integer[j];
        real.lower[j] = real.integer[j] ? ceil(stated->lower[j]) : stated->lower[j];
        real.upper[j] = real.integer[j] ? floor(stated->upper[j]) : stated->upper[j];
    }
    return real;
}

static void centre(model *real, const double *origin) {
    model_row objective = {.form = real->objective};
    move_origin(&objective, real->n, origin);
    real->objective = objective.form;
    for (size_t i = 0; i < real->row_count; i++) move_origin(&real->rows[i], real->n, origin);
    for (size_t j = 0; j < real->n; j++) {
        real->lower[j] -= origin[j];
        real->upper[j] -= origin[j];
        real->x0[j] -= origin[j];
    }
}

/* ---- Units --------------------------------------------------------------------------------- */

typedef struct {
    double unit, widest;   /* logarithms: of the unit, and of the variable's range */
    double misfit, weight; /* this sweep's change of the unit is their quotient */
} balance;

static double term_size(const model_entry *term, bool quadratic, const balance *of) {
    return logb(term->re) + 1 + of[term->row].unit + (quadratic ? of[term->column].unit : 0);
}

/* Asks for units in which the terms of one row, its limit among them, are of one size. */
static void add_misfits(const model_form *form, double limit, balance *of) {
    bool limited = isfinite(limit) && limit != 0;
    double sum = limited ? logb(limit) : 0;
    for (size_t k = 0; k < form->A.count; k++) sum += term_size(&form->A.entries[k], true, of);
    for (size_t k = 0; k < form->b.count; k++) sum += term_size(&form->b.entries[k], false, of);
    double mean = sum / (double)(form->A.count + form->b.count + limited);
    for (size_t k = 0; k < form->A.count + form->b.count; k++) {
        bool quadratic = k < form->A.count;
        const model_entry *term =
            quadratic ? &form->A.entries[k] : &form->b.entries[k - form->A.count];
        double gap = mean - term_size(term, quadratic, of);
        for (int factor = 0; factor <= quadratic; factor++) {
            balance *variable = &of[factor ? term->column : term->row];
            variable->misfit += gap;
            variable->weight += 1 + quadratic;
        }
    }
}

/* The limit that is nearer to the origin. */
static double nearer_limit(const model_row *row) {
    return fabs(row->upper) <= fabs(row->lower) ? row->upper : row->lower;
}

static bool is_slack(const model_row *row, const balance *of) {
    const model_form *form = &row->form;
    double largest = -INFINITY;
    for (size_t k = 0; k < form->A.count; k++)
        largest = fmax(largest, term_size(&form->A.entries[k], true, of) + 2 * LOG_SLACK_DISTANCE);
    for (size_t k = 0; k < form->b.count; k++)
        largest = fmax(largest, term_size(&form->b.entries[k], false, of) + LOG_SLACK_DISTANCE);
    return row->lower < 0 && row->upper > 0 && logb(nearer_limit(row)) > largest;
}

/* Least squares on the logarithms of the terms, as in Curtis and Reid's scaling of a matrix. A
 * variable's range is a better unit, unless it is a huge number that stands for "no limit". The
 * units come in as a first guess. True if a limit was left out for being so far away. */
static bool choose_units(const model *real, double *units) {
    balance *of = allocate(real->n, sizeof *of);
    for (size_t j = 0; j < real->n; j++) {
        of[j].unit = real->integer[j] ? 0 : log2(units[j]);
        double range = real->upper[j] - real->lower[j], size = fabs(real->upper[j]);
        of[j].widest = range > 0  ? fmax(log2(range), log2(size) - LOG_LOOSE_RANGE)
                       : size > 0 ? log2(size)
                                  : 0;
    }
    double change = INFINITY;
    bool skipped = false;
    for (int sweep = 0; sweep < MAX_SWEEPS && change > LOG_UNIT_TOLERANCE; sweep++) {
        add_misfits(&real->objective, 0, of);
        for (const model_row *row = real->rows; row < real->rows + real->row_count; row++)
            if (is_slack(row, of))
                skipped = true;
            else
                add_misfits(&row->form, nearer_limit(row), of);
        change = 0;
        for (size_t j = 0; j < real->n; j++) {
            double unit = fmin(of[j].unit + of[j].misfit / (of[j].weight + 1), of[j].widest);
            if (real->integer[j]) unit = 0;
            change = fmax(change, fabs(unit - of[j].unit));
            of[j] = (balance){.unit = unit, .widest = of[j].widest};
        }
    }
    for (size_t j = 0; j < real->n; j++) {
        double unit = of[j].widest - of[j].unit < LOG_LOOSE_RANGE ? of[j].widest : of[j].unit;
        units[j] = real->integer[j] ? 1 : exp2(round(clip(unit, -LOG_MAX_UNIT, LOG_MAX_UNIT)));
        skipped = skipped ||
                  (unit != of[j].widest && (isfinite(real->lower[j]) || isfinite(real->upper[j])));
    }
    free(of);
    return skipped;
}

/* Changes the variables' units, then divides by the size of the coefficients, which it returns. */
static double scale_form(model_form *form, const double *units, double sign) {
    model_entry *A = form->A.entries, *b = form->b.entries;
    double size = 0;
    for (size_t k = 0; k < form->A.count; k++)
        size = hypot(size, A[k].re *= units[A[k].row] * units[A[k].column]);
    for (size_t k = 0; k < form->b.count; k++) size = hypot(size, b[k].re *= units[b[k].row]);
    double unit = isnormal(2 * size) ? sign * exp2(logb(2 * size)) : sign;
    for (size_t k = 0; k < form->A.count; k++) A[k].re /= unit;
    for (size_t k = 0; k < form->b.count; k++) b[k].re /= unit;
    return unit;
}

/* The row keeps its number of constraints, though its limits may overflow or round to one. */
static void scale_limits(model_row *row, const model_row *stated, double unit) {
    if (isfinite(stated->lower)) row->lower = clip(row->lower / unit, -MAX_LIMIT, MAX_LIMIT);
    if (isfinite(stated->upper)) row->upper = clip(row->upper / unit, -MAX_LIMIT, MAX_LIMIT);
    if (row->lower == row->upper && stated->lower != stated->upper)
        row->upper = nextafter(row->upper, stated->lower < stated->upper ? INFINITY : -INFINITY);
}

/* Takes over `origin`, and `units`, which are a first guess. */
static void create_at(scaling *s, const model *stated, double *origin, double *units) {
    *s = (scaling){.stated = stated,
                   .scaled = real_model(stated),
                   .origin = origin,
                   .units = units,
                   .row_units = allocate(stated->row_count, sizeof(double))};
    model *scaled = &s->scaled;
    centre(scaled, origin);
    s->skipped_limits = choose_units(scaled, units);
    s->objective_unit = scale_form(&scaled->objective, units, stated->maximize ? -1 : 1);
    for (size_t i = 0; i < scaled->row_count; i++) {
        s->row_units[i] = scale_form(&scaled->rows[i].form, units, 1);
        scale_limits(&scaled->rows[i], &stated->rows[i], s->row_units[i]);
    }
    for (size_t j = 0; j < scaled->n; j++) {
        scaled->lower[j] /= units[j];
        scaled->upper[j] /= units[j];
        scaled->x0[j] /= units[j];
    }
}

void scaling_create(scaling *s, const model *stated) {
    size_t n = stated->n * doubles_per_entry(stated->field);
    double *units = allocate(n, sizeof *units);
    for (size_t j = 0; j < n; j++) units[j] = 1;
    create_at(s, stated, allocate(n, sizeof(double)), units);
}

void scaling_free(scaling *s) {
    model_free(&s->scaled);
    free(s->origin);
    free(s->units);
    free(s->row_units);
}

/* ---- A better origin or better units, once a point is known. All points here are the file's. - */

/* The distance over which variable j varies. An integer's unit is always 1, and says nothing. */
static double extent(const scaling *s, size_t j) {
    double range = s->scaled.upper[j] - s->scaled.lower[j];
    if (!(range > 0)) return INFINITY;
    return s->scaled.integer[j] ? fmin(range, exp2(LOG_TRIAL_GRID)) : s->units[j];
}

static bool has_moved(const scaling *from, const scaling *to, double distance) {
    for (size_t j = 0; j < to->scaled.n; j++)
        if (fabs(to->origin[j] - from->origin[j]) > exp2(distance) * extent(to, j)) return true;
    return false;
}

/* Puts the origin at x, rounded to a grid whose step is so much larger than the units of s. */
static scaling centred_on_grid(const scaling *s, const double *x, double step) {
    const model *stated = s->stated;
    double *origin = allocate(s->scaled.n, sizeof *origin),
           *grid = allocate(s->scaled.n, sizeof *grid);
    for (size_t j = 0; j < s->scaled.n; j++) {
        grid[j] = s->scaled.integer[j] ? 1 : s->units[j] * exp2(step);
        origin[j] = round(x[j] / grid[j]) * grid[j];
        if (stated->lower && !stated->integer[j])
            origin[j] = clip(origin[j], stated->lower[j], stated->upper[j]);
    }
    scaling centred;
    create_at(&centred, stated, origin, grid);
    return centred;
}

/* From a far origin, a problem's terms are as large as the distance. As the origin closes in on x
 * the units shrink, until they are the problem's own size. It does not end at x itself, where the
 * limits of the active rows would be round-off, and would pass for a size. */
static bool centre_near(const scaling *s, const double *x, bool local, scaling *next) {
    scaling near = centred_on_grid(s, x, -LOG_TRIAL_GRID);
    bool shrinking = has_moved(s, &near, LOG_MIN_CHANGE);
    for (int count = 1; shrinking && count < MAX_CENTRINGS; count++) {
        scaling nearer = centred_on_grid(&near, x, -LOG_TRIAL_GRID);
        shrinking = has_moved(&near, &nearer, LOG_MIN_CHANGE);
        scaling_free(shrinking ? &near : &nearer);
        if (shrinking) near = nearer;
    }
    *next = centred_on_grid(&near, x, local ? 0 : LOG_FINAL_GRID);
    scaling_free(&near);
    bool far = has_moved(s, next, local ? LOG_MIN_CHANGE : LOG_FAR_FROM_ORIGIN);
    if (!far) scaling_free(next);
    return far;
}

/* A limit that was too far away to count may be what stops x. */
static bool widen_to(const scaling *s, const double *x, scaling *next) {
    size_t n = s->scaled.n;
    bool beyond = false;
    for (size_t j = 0; j < n; j++)
        beyond = beyond || (!s->scaled.integer[j] &&
                            fabs(x[j] - s->origin[j]) > exp2(LOG_LOOSE_RANGE) * s->units[j]);
    if (!beyond || !s->skipped_limits) return false;
    double *units = allocate(n, sizeof *units);
    for (size_t j = 0; j < n; j++) units[j] = fmax(s->units[j], fabs(x[j] - s->origin[j]));
    create_at(next, s->stated, copy_doubles(s->origin, n), units);
    for (size_t j = 0; j < n; j++)
        if (units[j] > exp2(LOG_MIN_CHANGE) * s->units[j]) return true;
    scaling_free(next);
    return false;
}

bool scaling_improve(const scaling *s, const double *x, bool local, scaling *next) {
    double *point = allocate(s->scaled.n, sizeof *point);
    unscale_point(s, x, point);
    bool improved = widen_to(s, point, next) || centre_near(s, point, local, next);
    if (improved) scale_point(next, point, next->scaled.x0);
    free(point);
    return improved;
}

/* ---- Points -------------------------------------------------------------------------------- */

void scale_point(const scaling *s, const double *stated, double *scaled) {
    for (size_t j = 0; j < s->scaled.n; j++) scaled[j] = (stated[j] - s->origin[j]) / s->units[j];
}

void unscale_point(const scaling *s, const double *scaled, double *stated) {
    const double *lower = s->stated->lower, *upper = s->stated->upper;
    for (size_t j = 0; j < s->scaled.n; j++) {
        stated[j] = s->origin[j] + scaled[j] * s->units[j] + 0; /* not −0 */
        if (lower && scaled[j] >= s->scaled.lower[j] && scaled[j] <= s->scaled.upper[j])
            stated[j] = clip(stated[j], lower[j], upper[j]); /* the sum is rounded */
    }
}

void unscale_multipliers(const scaling *s, double *y) {
    row_limit limits[2];
    for (size_t i = 0; i < s->scaled.row_count; i++)
        for (size_t sides = row_limits(&s->scaled.rows[i], limits); sides > 0; sides--)
            *y++ *= fabs(s->objective_unit) / s->row_units[i];
}

score score_both(const scaling *s, const double *stated, const double *scaled) {
    score result = {model_objective(s->stated, stated), model_violation(s->stated, stated), false};
    result.feasible = result.violation <= SOLVE_TOLERANCE && isfinite(result.objective) &&
                      model_violation(&s->scaled, scaled) <= SOLVE_TOLERANCE;
    return result;
}

score score_point(const scaling *s, const double *scaled) {
    double *x = allocate(s->scaled.n, sizeof *x);
    unscale_point(s, scaled, x);
    score result = score_both(s, x, scaled);
    free(x);
    return result;
}

bool score_beats(const model *stated, score challenger, score holder) {
    if (challenger.feasible != holder.feasible) return challenger.feasible;
    if (!challenger.feasible) return challenger.violation < holder.violation;
    return stated->maximize ? challenger.objective > holder.objective
                            : challenger.objective < holder.objective;
}
