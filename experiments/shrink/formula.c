#include "shrink/formula.h"

#include "problems/form.h"
#include "support/number.h"

#include <math.h>

enum { MAX_PRINTED_TERMS = 200 };

typedef struct {
    FILE *out;
    const model *problem;
    double divisor; /* every coefficient is divided by this */
    bool has_terms;
} sum_writer;

static void print_number(FILE *out, double value) {
    fprintf(out, "%s%s", value < 0 ? "−" : "", exact_number(fabs(value)).text);
}

static void print_subscript(FILE *out, size_t number) {
    static const char *const digits[] = {"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"};
    if (number >= 10) print_subscript(out, number / 10);
    fputs(digits[number % 10], out);
}

/* In the pattern, "@" stands for the subscript of x[j], and "#" for that of x[l]. */
static void print_pattern(FILE *out, const model *problem, const char *pattern, size_t j,
                          size_t l) {
    for (const char *at = pattern; *at; at++)
        if (*at != '@' && *at != '#')
            fputc(*at, out);
        else if (problem->n > 1)
            print_subscript(out, (*at == '@' ? j : l) + 1);
}

static void add_term(sum_writer *sum, double coefficient, const char *pattern, size_t j, size_t l) {
    coefficient /= sum->divisor;
    if (coefficient == 0) return;
    if (sum->has_terms)
        fputs(coefficient < 0 ? " − " : " + ", sum->out);
    else if (coefficient < 0)
        fputs("−", sum->out);
    if (fabs(coefficient) != 1 || !*pattern) print_number(sum->out, fabs(coefficient));
    print_pattern(sum->out, sum->problem, pattern, j, l);
    sum->has_terms = true;
}

static void print_form(FILE *out, const model *problem, const model_form *form, double constant,
                       double divisor) {
    sum_writer sum = {out, problem, divisor, false};
    bool real = problem->field == CADMM_REAL;
    for (size_t k = 0; k < form->A.count; k++) {
        model_entry a = form->A.entries[k];
        if (a.row == a.column) {
            add_term(&sum, a.re, real ? "x@²" : "|x@|²", a.row, 0);
            continue;
        }
        add_term(&sum, 2 * a.re, real ? "x@x#" : "Re(x̄@x#)", a.column, a.row);
        add_term(&sum, 2 * a.im, "Im(x̄@x#)", a.column, a.row);
    }
    for (size_t k = 0; k < form->b.count; k++) {
        model_entry b = form->b.entries[k];
        add_term(&sum, -2 * b.re, real ? "x@" : "Re(x@)", b.row, 0);
        add_term(&sum, -2 * b.im, "Im(x@)", b.row, 0);
    }
    add_term(&sum, constant, "", 0, 0);
    if (!sum.has_terms) fputc('0', out);
}

/* Euclid's algorithm. The answer is 1 unless both numbers are whole. */
static double common_divisor(double a, double b) {
    if (a != round(a) || b != round(b)) return 1;
    return b == 0 ? fabs(a) : common_divisor(b, fmod(a, b));
}

/* The number that brings a real constraint to its lowest terms, with a positive first one. */
static double row_divisor(const model_form *form, double limit) {
    const model_array *A = &form->A, *b = &form->b;
    if (A->count + b->count == 0) return 1;
    double divisor = limit;
    for (size_t k = 0; k < A->count; k++) {
        model_entry a = A->entries[k];
        divisor = common_divisor(divisor, a.row == a.column ? a.re : 2 * a.re);
    }
    for (size_t k = 0; k < b->count; k++) divisor = common_divisor(divisor, 2 * b->entries[k].re);
    return copysign(divisor, A->count ? A->entries[0].re : -b->entries[0].re);
}

static void print_row(FILE *out, const model *problem, const model_row *row) {
    row_limit limits[2];
    row_limits(row, limits);
    double divisor = problem->field == CADMM_REAL ? row_divisor(&row->form, limits[0].c) : 1;
    bool at_most = (limits[0].sense == CADMM_LESS_EQUAL) == (divisor > 0);
    print_form(out, problem, &row->form, 0, divisor);
    fputs(limits[0].sense == CADMM_EQUAL ? " = " : at_most ? " ≤ " : " ≥ ", out);
    print_number(out, limits[0].c / divisor);
}

static void print_bounds(FILE *out, const model *problem, size_t j) {
    if (isfinite(problem->lower[j])) {
        print_number(out, problem->lower[j]);
        fputs(" ≤ ", out);
    }
    print_pattern(out, problem, "x@", j, 0);
    if (isfinite(problem->upper[j])) {
        fputs(" ≤ ", out);
        print_number(out, problem->upper[j]);
    }
    if (problem->integer[j]) fputs(", whole", out);
}

static void print_start(FILE *out, const model *problem) {
    size_t parts = doubles_per_entry(problem->field);
    fputs(problem->n > 1 ? "x = (" : "x = ", out);
    for (size_t j = 0; j < problem->n; j++) {
        sum_writer sum = {out, problem, 1, false};
        if (j > 0) fputs(", ", out);
        add_term(&sum, problem->x0[parts * j], "", 0, 0);
        if (parts == 2) add_term(&sum, problem->x0[2 * j + 1], "i", 0, 0);
        if (!sum.has_terms) fputc('0', out);
    }
    fputs(problem->n > 1 ? ")\n" : "\n", out);
}

static size_t count_terms(const model *problem) {
    size_t count = problem->objective.A.count + problem->objective.b.count + problem->n;
    for (size_t i = 0; i < problem->row_count; i++)
        count += problem->rows[i].form.A.count + problem->rows[i].form.b.count + 1;
    return count;
}

void print_formulas(const model *problem, FILE *out) {
    if (count_terms(problem) > MAX_PRINTED_TERMS) {
        fputs("The problem has too many terms to print.\n", out);
        return;
    }
    const char *label = "subject to";
    fputs(problem->maximize ? "maximise    " : "minimise    ", out);
    print_form(out, problem, &problem->objective, problem->constant, 1);
    for (size_t i = 0; i < problem->row_count; i++, label = "") {
        fprintf(out, "\n%-12s", label);
        print_row(out, problem, &problem->rows[i]);
    }
    for (size_t j = 0; problem->lower && j < problem->n; j++) {
        if (isinf(problem->lower[j]) && isinf(problem->upper[j]) && !problem->integer[j]) continue;
        fprintf(out, "\n%-12s", label);
        print_bounds(out, problem, j);
        label = "";
    }
    fputs("\nfrom        ", out);
    print_start(out, problem);
}
