/* Problems in JSON, as docs/problems.md describes them. */
#include "problems/form.h"
#include "problems/json_document.h"
#include "problems/readers.h"
#include "support/memory.h"
#include "support/number.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    model *parsed;
    const json_place *root;
    char *size_source; /* what set n, in words: "objective.b has length" or "n is"; at first NULL */
} reader;

typedef enum { VECTOR, MATRIX } shape;

/* ---- The number of variables --------------------------------------------------------------- */

static bool read_n(reader *r, const json_place *at) {
    double n = 0;
    if (!at->value) return true;
    if (!read_json_number(at, &n)) return false;
    if (n < 1 || n > MODEL_MOST_VARIABLES || n != floor(n))
        return refuse_at(at, "must be a whole number from 1 to %d", MODEL_MOST_VARIABLES);
    r->parsed->n = (size_t)n;
    r->size_source = copy_text("n is");
    return true;
}

/* Every dense array has n entries. Unless the file states n, the first one says what it is. */
static bool expect_n_entries(reader *r, const json_place *at) {
    if (!expect_value(at, json_is_array(at->value), "an array")) return false;
    size_t size = json_array_size(at->value);
    if (r->size_source)
        return size == r->parsed->n ||
               refuse_at(at, "has length %zu, but %s %zu; the sizes must agree", size,
                         r->size_source, r->parsed->n);
    if (size == 0) return refuse_at(at, "is empty; a problem has at least one variable");
    if (size > MODEL_MOST_VARIABLES)
        return refuse_at(at, "has length %zu; the limit on n is %d", size, MODEL_MOST_VARIABLES);
    char *path = place_path(at);
    r->size_source = format_text("%s has length", path);
    free(path);
    r->parsed->n = size;
    return true;
}

/* A sparse array does not show n, so this looks ahead for a dense one among the members of `at`. */
static bool take_n_from_members(reader *r, const json_place *at) {
    static const char *const keys[] = {"objective", "A",      "a",     "b",     "re",
                                       "x0",        "bounds", "lower", "upper", "integer"};
    for (size_t k = 0; !r->size_source && k < COUNT(keys); k++) {
        json_place member = place_of_member(at, keys[k]);
        if (json_is_array(member.value) && !expect_n_entries(r, &member)) return false;
        if (json_is_object(member.value) && !take_n_from_members(r, &member)) return false;
    }
    return true;
}

static bool require_n(reader *r, const json_place *sparse) {
    json_place constraints = place_of_member(r->root, "constraints");
    if (!take_n_from_members(r, r->root)) return false;
    for (size_t i = 0; !r->size_source && i < json_array_size(constraints.value); i++) {
        json_place constraint = parse_element(&constraints, i);
        bool done = constraint.value && take_n_from_members(r, &constraint);
        json_decref(constraint.value);
        if (!done) return false;
    }
    return r->size_source ||
           refuse_at(sparse, "is sparse, and no array shows the number of variables; give \"n\"");
}

/* ---- Arrays -------------------------------------------------------------------------------- */

/* Real data are one array, and complex data are two. For real data, `im` repeats `re`. */
typedef struct {
    json_place re, im;
    bool is_complex;
} parts;

static bool split_parts(reader *r, const json_place *at, parts *split) {
    *split = (parts){*at, *at, false};
    if (!json_is_object(at->value)) return true;
    r->parsed->field = CADMM_COMPLEX;
    *split = (parts){place_of_member(at, "re"), place_of_member(at, "im"), true};
    return expect_object(at, "re, im");
}

static parts parts_of_element(const parts *array, size_t k) {
    return (parts){place_of_element(&array->re, k), place_of_element(&array->im, k),
                   array->is_complex};
}

static bool read_entry(const parts *values, size_t k, size_t row, size_t column, model_array *to) {
    parts entry = parts_of_element(values, k);
    double re = 0, im = 0;
    if (!read_json_number(&entry.re, &re)) return false;
    if (entry.is_complex && !read_json_number(&entry.im, &im)) return false;
    array_append(to, row, column, re, im);
    return true;
}

static bool expect_n_in_both(reader *r, const parts *array) {
    return expect_n_entries(r, &array->re) && expect_n_entries(r, &array->im);
}

/* A matrix goes by rows. */
static bool read_dense(reader *r, const json_place *at, shape kind, model_array *to) {
    parts whole;
    bool done = split_parts(r, at, &whole) && expect_n_in_both(r, &whole);
    for (size_t i = 0; done && i < r->parsed->n; i++) {
        parts row = parts_of_element(&whole, i);
        done = kind == MATRIX ? expect_n_in_both(r, &row) : read_entry(&whole, i, i, 0, to);
        for (size_t j = 0; done && kind == MATRIX && j < r->parsed->n; j++)
            done = read_entry(&row, j, i, j, to);
    }
    return done;
}

static bool is_sparse(const json_place *at) {
    return json_object_get(at->value, "row") || json_object_get(at->value, "value");
}

static bool expect_length(const json_place *at, size_t length) {
    return expect_value(at, json_is_array(at->value), "an array") &&
           (json_array_size(at->value) == length ||
            refuse_at(at, "has length %zu, but row has length %zu; the sizes must agree",
                      json_array_size(at->value), length));
}

static bool read_index(const reader *r, const json_place *indices, size_t k, size_t *index) {
    json_place at = place_of_element(indices, k);
    double number = 0;
    if (!read_json_number(&at, &number)) return false;
    if (number < 0 || number >= (double)r->parsed->n || number != floor(number))
        return refuse_at(&at, "is %s, but an index is a whole number from 0 to n − 1, and %s %zu",
                         exact_number(number).text, r->size_source, r->parsed->n);
    *index = (size_t)number;
    return true;
}

/* Entries at one place add up, as in SciPy's COO format. */
static bool read_sparse(reader *r, const json_place *at, shape kind, model_array *to) {
    json_place rows = place_of_member(at, "row"), columns = place_of_member(at, "column");
    json_place value = place_of_member(at, "value");
    size_t count = json_array_size(rows.value), row = 0, column = 0;
    parts values;
    bool done = expect_object(at, kind == MATRIX ? "row, column, value" : "row, value") &&
                require_n(r, at) && expect_length(&rows, count) &&
                (kind == VECTOR || expect_length(&columns, count)) &&
                split_parts(r, &value, &values) && expect_length(&values.re, count) &&
                expect_length(&values.im, count);
    for (size_t k = 0; done && k < count; k++)
        done = read_index(r, &rows, k, &row) &&
               (kind == VECTOR || read_index(r, &columns, k, &column)) &&
               read_entry(&values, k, row, column, to);
    return done &&
           (array_tidy(to) || refuse_at(at, "has entries at one place whose sum overflows"));
}

/* A missing array is zero. */
static bool read_array(reader *r, const json_place *at, shape kind, model_array *to) {
    return !at->value || (is_sparse(at) ? read_sparse : read_dense)(r, at, kind, to);
}

static bool has_one_triangle(const model_array *A) {
    bool below = false, above = false;
    for (size_t k = 0; k < A->count; k++) {
        below = below || A->entries[k].row > A->entries[k].column;
        above = above || A->entries[k].row < A->entries[k].column;
    }
    return below != above;
}

static bool read_matrix(reader *r, const json_place *at, model_array *A) {
    if (!read_array(r, at, MATRIX, A)) return false;
    if (is_sparse(at) && has_one_triangle(A))
        return refuse_at(at, "has only one triangle; a sparse matrix lists both");
    size_t i = 0, j = 0;
    if (array_fold_hermitian(A, r->parsed->n, &i, &j)) return true;
    if (i == j) return refuse_at(at, "is not Hermitian: entry [%zu][%zu] must be real", i, j);
    return refuse_at(at,
                     "is not Hermitian: entry [%zu][%zu] must be the conjugate of [%zu][%zu]; "
                     "(A + Aᴴ)/2 has the same real quadratic form",
                     i, j, j, i);
}

/* ---- The problem --------------------------------------------------------------------------- */

static bool read_form(reader *r, const json_place *at, model_form *form) {
    json_place A = place_of_member(at, "A"), a = place_of_member(at, "a");
    json_place b = place_of_member(at, "b");
    if (A.value && a.value) return refuse_at(at, "has both A and a, which stands for A = aaᴴ");
    return read_matrix(r, &A, &form->A) && read_array(r, &a, VECTOR, &form->a) &&
           (array_has_finite_square(&form->a) || refuse_at(&a, "is so large that aaᴴ overflows")) &&
           read_array(r, &b, VECTOR, &form->b);
}

static bool read_objective(reader *r, const json_place *at) {
    if (!at->value) return true;
    json_place constant = place_of_member(at, "constant"),
               maximize = place_of_member(at, "maximize");
    model_form *form = &r->parsed->objective;
    if (!expect_object(at, "A, a, b, constant, maximize") || !read_form(r, at, form)) return false;
    if (form->a.count > 0) form->A = array_outer_product(&form->a);
    form->a.count = 0;
    return (!constant.value || read_json_number(&constant, &r->parsed->constant)) &&
           (!maximize.value || read_json_flag(&maximize, &r->parsed->maximize));
}

static bool read_constraint(reader *r, const json_place *at, model_row *row) {
    static const char senses[] = "\"<=\", \">=\" or \"==\"";
    json_place limit = place_of_member(at, "c"), sense = place_of_member(at, "sense");
    double c = 0;
    if (!expect_object(at, "A, a, b, c, sense") || !read_form(r, at, &row->form) ||
        !read_json_number(&limit, &c) ||
        !expect_value(&sense, !sense.value || json_is_string(sense.value), senses))
        return false;
    const char *word = sense.value ? json_string_value(sense.value) : "<=";
    return row_set_limits(row, word, c) ||
           refuse_at(&sense, "must be %s, not \"%s\"", senses, word);
}

static bool read_constraints(reader *r, const json_place *at) {
    if (!at->value) return true;
    if (!expect_value(at, json_is_array(at->value), "an array")) return false;
    size_t count = json_array_size(at->value);
    if (count > MODEL_MOST_ROWS)
        return refuse_at(at, "has length %zu; the limit on m is %d", count, MODEL_MOST_ROWS);
    r->parsed->rows = allocate(count, sizeof *r->parsed->rows);
    r->parsed->row_count = count;
    for (size_t i = 0; i < count; i++) {
        json_place constraint = parse_element(at, i);
        bool done = constraint.value && read_constraint(r, &constraint, &r->parsed->rows[i]);
        json_decref(constraint.value);
        if (!done) return false;
    }
    return true;
}

/* *limit is the infinity that stands for no limit, until it is set. */
static bool read_limit(const json_place *limits, size_t j, double *limit) {
    json_place entry = place_of_element(limits, j);
    double infinity = infinity_in(entry.value);
    if (infinity != 0)
        return infinity == *limit ||
               refuse_at(&entry, "has the wrong sign; no limit is %sInfinity or null",
                         *limit < 0 ? "-" : "");
    return !entry.value || json_is_null(entry.value) || read_json_number(&entry, limit);
}

static bool read_bounds(reader *r, const json_place *at) {
    if (!at->value) return true;
    if (!expect_object(at, "lower, upper, integer")) return false;
    model *parsed = r->parsed;
    if (parsed->field == CADMM_COMPLEX)
        return refuse_at(at, "need a real problem, and this one has a complex array");
    json_place lower = place_of_member(at, "lower"), upper = place_of_member(at, "upper");
    json_place integer = place_of_member(at, "integer");
    if ((lower.value && !expect_n_entries(r, &lower)) ||
        (upper.value && !expect_n_entries(r, &upper)) ||
        (integer.value && !expect_n_entries(r, &integer)))
        return false;
    model_open_bounds(parsed);
    for (size_t j = 0; j < parsed->n; j++) {
        json_place whole = place_of_element(&integer, j);
        if (!read_limit(&lower, j, &parsed->lower[j]) ||
            !read_limit(&upper, j, &parsed->upper[j]) ||
            (whole.value && !read_json_flag(&whole, &parsed->integer[j])))
            return false;
    }
    return true;
}

static bool read_start(reader *r, const json_place *at) {
    model_array x0 = {0};
    bool done = read_array(r, at, VECTOR, &x0);
    if (done && at->value) r->parsed->x0 = array_to_vector(&x0, r->parsed->n, r->parsed->field);
    free(x0.entries);
    return done;
}

static bool read_parameters(model *parsed, const json_place *at) {
    if (!at->value) return true;
    if (!expect_value(at, json_is_object(at->value), "an object")) return false;
    for (void *each = json_object_iter(at->value); each;
         each = json_object_iter_next(at->value, each)) {
        json_place member = place_of_member(at, json_object_iter_key(each));
        const char *text = infinity_in(member.value) != 0 ? NULL : json_string_value(member.value);
        double number = 0;
        if (!expect_value(&member, json_is_string(member.value) || json_is_number(member.value),
                          "a number or a string") ||
            (!text && !read_json_number(&member, &number)))
            return false;
        model_add_parameter(parsed, member.key, text, number);
    }
    return true;
}

static bool read_problem(reader *r) {
    const json_place *root = r->root;
    json_place n = place_of_member(root, "n"), parameters = place_of_member(root, "parameters");
    json_place objective = place_of_member(root, "objective"), x0 = place_of_member(root, "x0");
    json_place constraints = place_of_member(root, "constraints");
    json_place bounds = place_of_member(root, "bounds");
    return expect_object(root, "n, parameters, objective, constraints, bounds, x0, result") &&
           read_n(r, &n) && read_parameters(r->parsed, &parameters) &&
           read_objective(r, &objective) && read_constraints(r, &constraints) &&
           read_start(r, &x0) && read_bounds(r, &bounds) &&
           (r->size_source || refuse_at(root, "has no array, so no variable; give an A or a b"));
}

bool read_json(model *parsed, char *text, fault *f) {
    const json_document document = {parsed->name, text, f};
    json_place root = parse_json(&document, text);
    reader r = {parsed, &root, NULL};
    bool done = root.value && read_problem(&r);
    free(r.size_source);
    json_decref(root.value);
    return done;
}
