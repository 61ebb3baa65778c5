#include "problems/json_writer.h"

#include "problems/form.h"
#include "support/memory.h"
#include "support/number.h"

#include <math.h>
#include <stdlib.h>

void write_json_number(FILE *out, double value) {
    fputs(isfinite(value) ? exact_number(value).text : "null", out);
}

/* One part, real or imaginary, of a vector; or of `rows` vectors as a matrix, unless that is 0. */
static void write_part(FILE *out, size_t rows, size_t n, const double *first, size_t stride) {
    fputc('[', out);
    for (size_t k = 0; k < (rows ? rows : n); k++) {
        if (k > 0) fputs(", ", out);
        if (rows)
            write_part(out, 0, n, first + k * n * stride, stride);
        else
            write_json_number(out, first[k * stride]);
    }
    fputc(']', out);
}

static void write_array(FILE *out, size_t rows, size_t n, cadmm_field field, const double *array) {
    if (field == CADMM_REAL) {
        write_part(out, rows, n, array, 1);
        return;
    }
    fputs("{\"re\": ", out);
    write_part(out, rows, n, array, 2);
    fputs(", \"im\": ", out);
    write_part(out, rows, n, array + 1, 2);
    fputc('}', out);
}

void write_json_vector(FILE *out, size_t n, cadmm_field field, const double *x) {
    write_array(out, 0, n, field, x);
}

/* A zero A is left out, which keeps a problem with many linear constraints small. */
static void write_form(FILE *out, const cadmm_facts *facts, const double *A, const double *b) {
    size_t n = facts->n, size = n * n * doubles_per_entry(facts->field), zeros = 0;
    while (zeros < size && A[zeros] == 0) zeros++;
    if (zeros < size) {
        fputs("\"A\": ", out);
        write_array(out, n, n, facts->field, A);
        fputs(", ", out);
    }
    fputs("\"b\": ", out);
    write_json_vector(out, n, facts->field, b);
}

static void write_objective(FILE *out, const cadmm_problem *problem, const model *source, double *A,
                            double *b) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t length = facts->n * doubles_per_entry(facts->field);
    cadmm_problem_get_objective(problem, A, b);
    fputs("\"objective\": {", out);
    if (source && source->maximize) {
        negate(facts->n * length, A);
        negate(length, b);
        fputs("\"maximize\": true, ", out);
    }
    write_form(out, facts, A, b);
    if (source && source->constant != 0) {
        fputs(", \"constant\": ", out);
        write_json_number(out, source->constant);
    }
    fputc('}', out);
}

static cadmm_error write_constraints(FILE *out, const cadmm_problem *problem, double *A,
                                     double *b) {
    static const char *const senses[] = {
        [CADMM_LESS_EQUAL] = "<=", [CADMM_GREATER_EQUAL] = ">=", [CADMM_EQUAL] = "=="};
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    fputs(",\n \"constraints\": [", out);
    for (size_t i = 0; i < facts->m - (facts->lower != NULL); i++) {
        cadmm_sense sense = CADMM_LESS_EQUAL;
        double c = 0;
        cadmm_error error = cadmm_problem_get_constraint(problem, i, A, b, &sense, &c);
        if (error) return error;
        fputs(i > 0 ? ",\n  {" : "\n  {", out);
        write_form(out, facts, A, b);
        fputs(", \"c\": ", out);
        write_json_number(out, c);
        fprintf(out, ", \"sense\": \"%s\"}", senses[sense]);
    }
    fputc(']', out);
    return CADMM_OK;
}

static void write_bounds(FILE *out, const cadmm_facts *facts) {
    fputs(",\n \"bounds\": {\"lower\": ", out);
    write_json_vector(out, facts->n, CADMM_REAL, facts->lower);
    fputs(", \"upper\": ", out);
    write_json_vector(out, facts->n, CADMM_REAL, facts->upper);
    fputs(", \"integer\": [", out);
    for (size_t j = 0; j < facts->n; j++)
        fprintf(out, "%s%s", j > 0 ? ", " : "", facts->integer[j] ? "true" : "false");
    fputs("]}", out);
}

bool write_json_problem(FILE *out, const cadmm_problem *problem, const model *source, fault *f) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t length = facts->n * doubles_per_entry(facts->field);
    double *A = allocate(facts->n * length, sizeof *A), *b = allocate(length, sizeof *b);
    write_objective(out, problem, source, A, b);
    cadmm_error error = write_constraints(out, problem, A, b);
    free(A);
    free(b);
    if (error) return work_failed(f, "cannot write the problem: %s", cadmm_error_text(error));
    if (facts->lower) write_bounds(out, facts);
    fputs(",\n \"x0\": ", out);
    write_json_vector(out, facts->n, facts->field, facts->x0);
    return true;
}
