#include "problems/json_writer.h"

#include "problems/form.h"
#include "support/memory.h"
#include "support/number.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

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

/* One term at a time is read back from the library into A and b. */
typedef struct {
    FILE *out;
    json_layout layout;
    const cadmm_problem *problem;
    size_t n;
    cadmm_field field;
    double *A, *b;
    const char *separator; /* what goes before the next member of the term */
} writer;

static void begin_member(writer *w, const char *key) {
    fprintf(w->out, "%s\"%s\": ", w->separator, key);
    w->separator = ", ";
}

static bool is_zero(const writer *w, const double *array, size_t k) {
    return w->field == CADMM_REAL ? array[k] == 0 : array[2 * k] == 0 && array[2 * k + 1] == 0;
}

/* `rows` is n for a matrix, and 0 for a vector. `count` entries are not zero. */
static void write_sparse(const writer *w, size_t rows, const double *array, size_t count) {
    size_t width = doubles_per_entry(w->field), columns = rows ? w->n : 1, found = 0;
    double *row = allocate(count, sizeof *row), *column = allocate(count, sizeof *column);
    double *value = allocate(count * width, sizeof *value);
    for (size_t i = 0, k = 0; i < w->n; i++)
        for (size_t j = 0; j < columns; j++, k++) {
            if (is_zero(w, array, k)) continue;
            row[found] = (double)i;
            column[found] = (double)j;
            memcpy(&value[width * found++], &array[width * k], width * sizeof *value);
        }
    fputs("{\"row\": ", w->out);
    write_json_vector(w->out, count, CADMM_REAL, row);
    if (rows) {
        fputs(", \"column\": ", w->out);
        write_json_vector(w->out, count, CADMM_REAL, column);
    }
    fputs(", \"value\": ", w->out);
    write_json_vector(w->out, count, w->field, value);
    fputc('}', w->out);
    free(row);
    free(column);
    free(value);
}

/* A zero matrix is left out, which keeps a problem with many linear constraints small. */
static void write_member(writer *w, const char *key, size_t rows, const double *array) {
    enum { NUMBERS_A_SPARSE_ENTRY = 3 };
    size_t size = (rows ? rows : 1) * w->n, count = 0;
    for (size_t k = 0; k < size; k++) count += !is_zero(w, array, k);
    if (count == 0 && (rows || w->layout == LAYOUT_COMPACT)) return;
    begin_member(w, key);
    if (w->layout == LAYOUT_COMPACT && NUMBERS_A_SPARSE_ENTRY * count < size)
        write_sparse(w, rows, array, count);
    else
        write_array(w->out, rows, w->n, w->field, array);
}

static void write_objective(writer *w, const model *source) {
    size_t length = w->n * doubles_per_entry(w->field);
    cadmm_problem_get_objective(w->problem, w->A, w->b);
    fputs("\"objective\": {", w->out);
    w->separator = "";
    if (source && source->maximize) {
        negate(w->n * length, w->A);
        negate(length, w->b);
        begin_member(w, "maximize");
        fputs("true", w->out);
    }
    write_member(w, "A", w->n, w->A);
    write_member(w, "b", 0, w->b);
    if (source && source->constant != 0) {
        begin_member(w, "constant");
        write_json_number(w->out, source->constant);
    }
    fputc('}', w->out);
}

static cadmm_error write_constraints(writer *w, size_t count) {
    fputs(",\n \"constraints\": [", w->out);
    for (size_t i = 0; i < count; i++) {
        cadmm_sense sense = CADMM_LESS_EQUAL;
        double c = 0;
        bool rank_one =
            w->layout == LAYOUT_COMPACT &&
            cadmm_problem_get_rank_one(w->problem, i, w->A, w->b, &sense, &c) == CADMM_OK;
        cadmm_error error =
            rank_one ? CADMM_OK
                     : cadmm_problem_get_constraint(w->problem, i, w->A, w->b, &sense, &c);
        if (error) return error;
        w->separator = i > 0 ? ",\n  {" : "\n  {";
        write_member(w, rank_one ? "a" : "A", rank_one ? 0 : w->n, w->A);
        write_member(w, "b", 0, w->b);
        begin_member(w, "c");
        write_json_number(w->out, c);
        fprintf(w->out, ", \"sense\": \"%s\"}", sense_names[sense]);
    }
    fputc(']', w->out);
    return CADMM_OK;
}

static void write_string(FILE *out, const char *text) {
    json_t *string = json_string(text);
    json_dumpf(string, out, JSON_ENCODE_ANY);
    json_decref(string);
}

static void write_parameters(FILE *out, const model *source) {
    for (size_t k = 0; k < source->parameter_count; k++) {
        const model_parameter *each = &source->parameters[k];
        fputs(k > 0 ? ", " : "\"parameters\": {", out);
        write_string(out, each->name);
        fputs(": ", out);
        if (each->text)
            write_string(out, each->text);
        else
            write_json_number(out, each->number);
    }
    if (source->parameter_count > 0) fputs("},\n ", out);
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

bool write_json_problem(FILE *out, const cadmm_problem *problem, const model *source,
                        json_layout layout, fault *f) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t length = facts->n * doubles_per_entry(facts->field);
    writer w = {.out = out,
                .layout = layout,
                .problem = problem,
                .n = facts->n,
                .field = facts->field,
                .A = allocate(facts->n * length, sizeof(double)),
                .b = allocate(length, sizeof(double))};
    if (source && layout == LAYOUT_COMPACT) write_parameters(out, source);
    write_objective(&w, source);
    cadmm_error error = write_constraints(&w, facts->m - (facts->lower != NULL));
    free(w.A);
    free(w.b);
    if (error) return work_failed(f, "cannot write the problem: %s", cadmm_error_text(error));
    if (facts->lower) write_bounds(out, facts);
    fputs(",\n \"x0\": ", out);
    write_json_vector(out, facts->n, facts->field, facts->x0);
    return true;
}
