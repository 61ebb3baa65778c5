/* A point's objective and violation, as they are reported. An ill-conditioned form cancels to far
 * below its terms, so each rounding error is caught and summed too: the result is as good as one
 * computed with twice the digits. */
#include "problems/form.h"

#include <math.h>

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

static long_sum long_value(const model_form *form, cadmm_field field, const double *x) {
    size_t parts = doubles_per_entry(field);
    long_sum sum = {0, 0};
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
