#include "solve/scaling.h"

#include "problems/form.h"
#include "problems/readers.h"
#include "solve/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* These are all binary logarithms. */
static const double SETTLED = 0.01; /* a change of unit that is not worth another sweep */
static const double LOOSE = 7;      /* a range this far from the variable's size is no guide */
static const double FARTHEST = 100; /* keeps scaled numbers clear of overflow */
enum { MOST_SWEEPS = 100 };

/* With x = u + iv and A = R + iS, xᴴAx = uᵀRu + vᵀRv + 2vᵀSu. */
static model_form real_form(const model_form *form, cadmm_field field) {
    size_t width = doubles_per_entry(field);
    model_form real = {0};
    for (size_t k = 0; k < form->A.count; k++) {
        const model_entry *a = &form->A.entries[k];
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

typedef struct {
    double unit, widest; /* logarithms: of the unit, and of the variable's range */
    double pull, weight; /* this sweep's change of the unit is their quotient */
} balance;

static double term_size(const model_entry *term, bool quadratic, const balance *of) {
    return logb(term->re) + 1 + of[term->row].unit + (quadratic ? of[term->column].unit : 0);
}

/* Pulls the units so that the terms of one row, its limit among them, come nearer to one size. */
static void pull_together(const model_form *form, double limit, balance *of) {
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
            variable->pull += gap;
            variable->weight += 1 + quadratic;
        }
    }
}

/* Least squares on the logarithms of the terms, as in Curtis and Reid's scaling of a matrix. A
 * variable's range is a better unit, unless it is a huge number that stands for "no limit". */
static void choose_units(const model *real, double *units) {
    balance *of = allocate(real->n, sizeof *of);
    for (size_t j = 0; j < real->n; j++) {
        double range = real->upper[j] - real->lower[j], size = fabs(real->upper[j]);
        of[j].widest = range > 0  ? fmax(log2(range), log2(size) - LOOSE)
                       : size > 0 ? log2(size)
                                  : 0;
    }
    double change = INFINITY;
    for (int sweep = 0; sweep < MOST_SWEEPS && change > SETTLED; sweep++) {
        pull_together(&real->objective, 0, of);
        for (const model_row *row = real->rows; row < real->rows + real->row_count; row++)
            pull_together(&row->form, isfinite(row->upper) ? row->upper : row->lower, of);
        change = 0;
        for (size_t j = 0; j < real->n; j++) {
            double unit = fmin(of[j].unit + of[j].pull / (of[j].weight + 1), of[j].widest);
            if (real->integer[j]) unit = 0;
            change = fmax(change, fabs(unit - of[j].unit));
            of[j] = (balance){.unit = unit, .widest = of[j].widest};
        }
    }
    for (size_t j = 0; j < real->n; j++) {
        double unit = of[j].widest - of[j].unit < LOOSE ? of[j].widest : of[j].unit;
        units[j] = real->integer[j] ? 1 : exp2(round(clip(unit, -FARTHEST, FARTHEST)));
    }
    free(of);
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

void scaling_create(scaling *s, const model *stated) {
    *s = (scaling){.stated = stated, .scaled = real_model(stated)};
    model *scaled = &s->scaled;
    s->units = allocate(scaled->n, sizeof *s->units);
    choose_units(scaled, s->units);
    s->objective_unit = scale_form(&scaled->objective, s->units, stated->maximize ? -1 : 1);
    for (model_row *row = scaled->rows; row < scaled->rows + scaled->row_count; row++) {
        double unit = scale_form(&row->form, s->units, 1);
        s->largest_row_unit = fmax(s->largest_row_unit, unit);
        row->lower /= unit;
        row->upper /= unit;
    }
    for (size_t j = 0; j < scaled->n; j++) {
        scaled->lower[j] /= s->units[j];
        scaled->upper[j] /= s->units[j];
        scaled->x0[j] /= s->units[j];
    }
}

void scaling_free(scaling *s) {
    model_free(&s->scaled);
    free(s->units);
}

void unscale_point(const scaling *s, const double *scaled, double *stated) {
    for (size_t j = 0; j < s->scaled.n; j++) stated[j] = scaled[j] * s->units[j] + 0; /* not −0 */
}

double unscale_value(const scaling *s, double scaled) {
    return scaled * s->objective_unit + s->stated->constant;
}

score score_point(const scaling *s, const double *scaled) {
    double *x = allocate(s->scaled.n, sizeof *x);
    unscale_point(s, scaled, x);
    score result = {model_objective(s->stated, x), model_violation(s->stated, x), false};
    result.feasible = result.violation <= SOLVE_TOLERANCE && isfinite(result.objective) &&
                      model_violation(&s->scaled, scaled) <= SOLVE_TOLERANCE;
    free(x);
    return result;
}
