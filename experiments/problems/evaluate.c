/* The value of a model's forms at a point, in two ways. The search has plain doubles, for speed.
 * But a form can cancel to far below its terms, so for what is reported each rounding error is
 * caught and summed too: the result is as good as one computed with twice the digits. */
#include "problems/form.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

/* ---- In doubles ---------------------------------------------------------------------------- */

/* A local solver spends most of its time here, so the sum goes row by row. */
double real_form_value(const model_form *form, const double *x) {
    const model_entry *a = form->A.entries, *b = form->b.entries;
    double half = 0;
    for (size_t k = 0; k < form->A.count;) {
        uint32_t row = a[k].row;
        double along = 0;
        for (; k < form->A.count && a[k].row == row && a[k].column < row; k++)
            along += a[k].re * x[a[k].column];
        if (k < form->A.count && a[k].row == row) along += a[k++].re * x[row] / 2;
        half += along * x[row];
    }
    for (size_t k = 0; k < form->b.count; k++) half -= b[k].re * x[b[k].row];
    return 2 * half;
}

void add_gradient(const model_form *form, const double *x, double weight, double *sum) {
    const model_entry *a = form->A.entries;
    for (size_t k = 0; k < form->A.count;) {
        uint32_t row = a[k].row;
        double along = 0, across = 2 * weight * x[row];
        for (; k < form->A.count && a[k].row == row; k++) {
            along += a[k].re * x[a[k].column];
            if (a[k].column != row) sum[a[k].column] += a[k].re * across;
        }
        sum[row] += 2 * weight * along;
    }
    for (size_t k = 0; k < form->b.count; k++)
        sum[form->b.entries[k].row] -= 2 * weight * form->b.entries[k].re;
}

/* ---- With twice the digits ----------------------------------------------------------------- */

typedef struct {
    double rounded, error;
} long_sum;

/* Knuth's error-free sum. */
static void add(long_sum *sum, double term) {
    double total = sum->rounded + term, taken = total - sum->rounded;
    sum->error += (sum->rounded - (total - taken)) + (term - taken);
    sum->rounded = total;
}

static void add_product(long_sum *sum, double a, double u, double v) {
    double au = a * u, auv = au * v;
    add(sum, auv);
    sum->error += fma(au, v, -auv) + fma(a, u, -au) * v;
}

static void add_square(long_sum *sum, long_sum value) {
    add_product(sum, 1, value.rounded, value.rounded);
    add_product(sum, 2, value.rounded, value.error);
    add_product(sum, 1, value.error, value.error);
}

/* |aᴴx|² */
static long_sum long_rank_one(const model_array *a, cadmm_field field, const double *x) {
    long_sum re = {0, 0}, im = {0, 0}, sum = {0, 0};
    for (size_t k = 0; k < a->count; k++) {
        const model_entry *entry = &a->entries[k];
        const double *u = x + doubles_per_entry(field) * entry->row;
        add_product(&re, entry->re, u[0], 1);
        if (field == CADMM_REAL) continue;
        add_product(&re, entry->im, u[1], 1);
        add_product(&im, entry->re, u[1], 1);
        add_product(&im, entry->im, u[0], -1);
    }
    add_square(&sum, re);
    add_square(&sum, im);
    return sum;
}

static long_sum long_value(const model_form *form, cadmm_field field, const double *x) {
    size_t parts = doubles_per_entry(field);
    long_sum sum = long_rank_one(&form->a, field, x);
    for (size_t k = 0; k < form->A.count; k++) {
        const model_entry *a = &form->A.entries[k];
        const double *u = x + parts * a->row, *v = x + parts * a->column;
        double copies = a->row == a->column ? 1 : 2;
        add_product(&sum, a->re, u[0], copies * v[0]);
        if (field == CADMM_REAL) continue;
        add_product(&sum, a->re, u[1], copies * v[1]);
        add_product(&sum, a->im, u[1], copies * v[0]);
        add_product(&sum, -a->im, u[0], copies * v[1]);
    }
    for (size_t k = 0; k < form->b.count; k++) {
        const model_entry *b = &form->b.entries[k];
        add_product(&sum, b->re, x[parts * b->row], -2);
        if (field == CADMM_COMPLEX) add_product(&sum, b->im, x[parts * b->row + 1], -2);
    }
    return sum;
}

double model_objective(const model *parsed, const double *x) {
    long_sum sum = long_value(&parsed->objective, parsed->field, x);
    add(&sum, parsed->constant);
    return sum.rounded + sum.error;
}

static double excess(long_sum value, double lower, double upper) {
    if (!isfinite(value.rounded + value.error)) return INFINITY;
    return fmax(lower - value.rounded - value.error, value.rounded - upper + value.error);
}

double model_violation(const model *parsed, const double *x) {
    for (size_t j = 0; j < parsed->n * doubles_per_entry(parsed->field); j++)
        if (!isfinite(x[j])) return INFINITY;
    double worst = 0;
    for (size_t i = 0; i < parsed->row_count; i++) {
        const model_row *row = &parsed->rows[i];
        worst =
            fmax(worst, excess(long_value(&row->form, parsed->field, x), row->lower, row->upper));
    }
    for (size_t j = 0; parsed->lower && j < parsed->n; j++) {
        worst = fmax(worst, excess((long_sum){x[j], 0}, parsed->lower[j], parsed->upper[j]));
        if (parsed->integer[j]) worst = fmax(worst, fabs(x[j] - round(x[j])));
    }
    return worst > 0 ? worst : 0; /* never −0 */
}

/* The limit minus the value. An infinite limit stays as it is. */
static double shifted_limit(double limit, long_sum value) {
    return isfinite(limit) ? limit - value.rounded - value.error : limit;
}

/* b becomes b − A·origin, and the limits fall by the value at the origin. */
void move_origin(model_row *row, size_t n, const double *origin) {
    model_form *form = &row->form;
    long_sum value = long_value(form, CADMM_REAL, origin);
    row->lower = shifted_limit(row->lower, value);
    row->upper = shifted_limit(row->upper, value);
    if (form->A.count == 0) return;

    long_sum *b = allocate(n, sizeof *b);
    for (const model_entry *a = form->A.entries; a < form->A.entries + form->A.count; a++) {
        add_product(&b[a->row], a->re, origin[a->column], -1);
        if (a->row != a->column) add_product(&b[a->column], a->re, origin[a->row], -1);
    }
    for (size_t k = 0; k < form->b.count; k++)
        add(&b[form->b.entries[k].row], form->b.entries[k].re);
    free(form->b.entries);
    form->b = (model_array){0};
    for (size_t j = 0; j < n; j++) array_append(&form->b, j, 0, b[j].rounded + b[j].error, 0);
    free(b);
}
