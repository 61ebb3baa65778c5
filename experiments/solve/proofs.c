#include "solve/proofs.h"

#include "problems/form.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

static const double NUDGE = 1e-7;      /* of the multipliers: well within the gap that is allowed */
static const double NEGLIGIBLE = 1e-9; /* a weight beside the largest; a margin beside its terms */
static const double CANCELLED = 1e-12; /* a sum this small beside its terms is round-off */
static const double AT_BOUND = 1e-6;

/* ---- Intervals ----------------------------------------------------------------------------- */

/* 0 × ∞ is 0 here, since no variable ever reaches an infinite bound. */
static double times(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static double least_product(const model *box, double weight, size_t i, size_t j) {
    double least = INFINITY;
    for (int corner = 0; corner < 4; corner++) {
        double u = corner & 1 ? box->upper[i] : box->lower[i];
        double v = corner & 2 ? box->upper[j] : box->lower[j];
        least = fmin(least, weight * times(u, v));
    }
    return i == j && weight > 0 ? fmax(least, 0) : least;
}

/* A lower bound on sign × form within the box, term by term, less a margin for round-off. */
static double least_value(const model *box, const model_form *form, double sign) {
    double sum = 0, size = 0;
    for (size_t k = 0; k < form->A.count; k++) {
        const model_entry *a = &form->A.entries[k];
        double term =
            least_product(box, (a->row == a->column ? 1 : 2) * sign * a->re, a->row, a->column);
        sum += term;
        size += fabs(term);
    }
    for (size_t k = 0; k < form->b.count; k++) {
        const model_entry *b = &form->b.entries[k];
        double weight = -2 * sign * b->re;
        double term = weight * (weight > 0 ? box->lower[b->row] : box->upper[b->row]);
        sum += term;
        size += fabs(term);
    }
    return sum - CANCELLED * size;
}

bool plainly_infeasible(const model *box) {
    for (size_t j = 0; j < box->n; j++)
        if (box->lower[j] > box->upper[j]) return true;
    for (const model_row *row = box->rows; row < box->rows + box->row_count; row++)
        if (row->lower > row->upper || least_value(box, &row->form, 1) > row->upper ||
            least_value(box, &row->form, -1) > -row->lower)
            return true;
    return false;
}

/* ---- Duality ------------------------------------------------------------------------------- */

/* The bound that stops x from going down a slope, which may be infinite. */
static double bound_below(const model *box, size_t j, double slope) {
    return slope > 0 ? box->lower[j] : box->upper[j];
}

double prove_bound(const constraint_list *list, const cadmm_problem *problem, const double *x,
                   const double *multipliers) {
    const model *scaled = list->source;
    size_t n = scaled->n, m = list->count;
    double best = least_value(scaled, &scaled->objective, 1);
    double *y = allocate(m + 1, sizeof *y), *z = allocate(n, sizeof *z);
    /* A₀ + ΣyᵢAᵢ is often singular at the optimum, and definite a little to one side of it. */
    for (int side = -1; side <= 1; side++) {
        for (size_t j = 0; j < n; j++) z[j] = 0;
        add_gradient(&scaled->objective, x, -1, z);
        for (size_t i = 0; i < m; i++) {
            y[i] = multipliers[i] * (1 + side * NUDGE);
            add_gradient(list->items[i].form, x, -y[i] * list->items[i].sign, z);
        }
        for (size_t j = 0; j < n; j++)
            if (fabs(x[j] - bound_below(scaled, j, -z[j])) > AT_BOUND) z[j] = 0;
        double bound = NAN;
        if (cadmm_lower_bound(problem, y, cadmm_problem_facts(problem)->lower ? z : NULL, &bound) ==
            CADMM_OK)
            best = fmax(best, bound);
    }
    free(y);
    free(z);
    return best;
}

/* An entry's imaginary part, which a real problem does not use, gathers the size of its terms. */
static void add_terms(model_array *sum, const model_array *terms, double weight) {
    for (size_t k = 0; k < terms->count; k++) {
        const model_entry *term = &terms->entries[k];
        array_append(sum, term->row, term->column, weight * term->re, fabs(weight * term->re));
    }
}

static void drop_cancelled(model_array *sum) {
    array_tidy(sum);
    for (size_t k = 0; k < sum->count; k++) {
        model_entry *entry = &sum->entries[k];
        if (fabs(entry->re) <= CANCELLED * entry->im) entry->re = 0;
        entry->im = 0;
    }
    array_tidy(sum);
}

static model_row weighted_sum(const constraint_list *list, const double *multipliers) {
    double largest = 0;
    for (size_t i = 0; i < list->count; i++) largest = fmax(largest, fabs(multipliers[i]));
    model_row sum = {.lower = -INFINITY};
    for (size_t i = 0; i < list->count; i++) {
        const constraint *each = &list->items[i];
        double y = multipliers[i] / largest;
        if (!((each->equality ? fabs(y) : y) > NEGLIGIBLE)) continue;
        add_terms(&sum.form.A, &each->form->A, y * each->sign);
        add_terms(&sum.form.b, &each->form->b, y * each->sign);
        sum.upper += y * each->sign * each->c + NEGLIGIBLE * fabs(y) * (1 + fabs(each->c));
    }
    drop_cancelled(&sum.form.A);
    drop_cancelled(&sum.form.b);
    return sum;
}

/* Adds the bounds that x rests on, each with the weight that levels the sum there. */
static void add_bounds(model_row *sum, const model *box, const double *x) {
    double *slope = allocate(box->n, sizeof *slope);
    add_gradient(&sum->form, x, 1, slope);
    for (size_t j = 0; j < box->n; j++) {
        double limit = bound_below(box, j, slope[j]);
        if (fabs(x[j] - limit) > AT_BOUND) continue;
        array_append(&sum->form.b, j, 0, slope[j] / 2, 0);
        sum->upper += NEGLIGIBLE * fabs(slope[j] * limit) - slope[j] * limit;
    }
    array_tidy(&sum->form.b);
    free(slope);
}

bool prove_infeasible(const constraint_list *list, const double *x, const double *multipliers) {
    const model *scaled = list->source;
    model_row sum = weighted_sum(list, multipliers);
    bool proven = least_value(scaled, &sum.form, 1) > sum.upper;
    if (!proven && sum.form.A.count > 0) {
        add_bounds(&sum, scaled, x);
        model alone = {.name = scaled->name, .n = scaled->n, .rows = &sum, .row_count = 1};
        double *nearest = allocate(scaled->n, sizeof *nearest);
        cadmm_problem *problem = NULL;
        fault unproven;
        proven = model_to_problem(&alone, &problem, &unproven) &&
                 cadmm_project(problem, 0, x, nearest, NULL) == CADMM_ERROR_EMPTY_SET;
        cadmm_problem_free(problem);
        free(nearest);
    }
    form_free(&sum.form);
    return proven;
}
