/* Problems in QPLIB's format: one item a line, in an order that the three-letter type decides. */
#include "problems/form.h"
#include "problems/readers.h"
#include "support/memory.h"
#include "support/text.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\r\f\v"

enum { LONGEST_FIELD = 400 }; /* room for any double written without an exponent */

typedef struct {
    model *parsed;
    const char *field, *next_line; /* the rest of this line, and the line after it */
    size_t line, line_count;
    const char *item; /* what is being read, for messages */
    char objective_type, variable_type, constraint_type;
    size_t surplus_line; /* the first line whose comment is a bare number, or 0 */
    double infinity;     /* a limit of this size or more means no limit */
    fault *f;
} reader;

__attribute__((format(printf, 2, 3))) static void complain(const reader *r, const char *format,
                                                           ...) {
    char cause[sizeof r->f->message];
    va_list values;
    va_start(values, format);
    vsnprintf(cause, sizeof cause, format, values);
    va_end(values);
    fault_set(r->f, EXIT_BAD_INPUT, "%s:%zu: %s: %s", r->parsed->name, r->line ? r->line : 1,
              r->item, cause);
}

#define refuse(r, ...) (complain(r, __VA_ARGS__), refused())

/* ---- Lines and fields ---------------------------------------------------------------------- */

/* Whatever follows a line's fields is a comment, but a bare number is more likely a slip. */
static void watch_for_surplus(reader *r) {
    if (!r->field || r->surplus_line) return;
    const char *rest = r->field + strspn(r->field, BLANKS);
    size_t length = strcspn(rest, "\n#!%");
    if (strspn(rest, BLANKS "0123456789+-.eE") == length && strcspn(rest, "0123456789") < length)
        r->surplus_line = r->line;
}

/* Passes blank lines and comments. */
static bool at_end(reader *r) {
    watch_for_surplus(r);
    for (; *r->next_line; r->line++) {
        const char *first = r->next_line + strspn(r->next_line, BLANKS);
        if (!strchr("!%#\n", *first)) return false;
        r->next_line = line_end(first);
        r->next_line += *r->next_line == '\n';
    }
    return true;
}

static bool take_line(reader *r) {
    if (at_end(r)) return refuse(r, "the file ends here; is it cut short?");
    r->field = r->next_line;
    r->next_line = line_end(r->field);
    r->next_line += *r->next_line == '\n';
    r->line++;
    return true;
}

static bool take_word(reader *r, const char *wanted, char word[LONGEST_FIELD + 1]) {
    r->field += strspn(r->field, BLANKS);
    size_t length = strcspn(r->field, BLANKS "\n#!%");
    if (length == 0) return refuse(r, "the line ends where %s should be", wanted);
    if (length > LONGEST_FIELD)
        return refuse(r, "expected %s, found %zu characters; the limit is %d", wanted, length,
                      LONGEST_FIELD);
    memcpy(word, r->field, length);
    word[length] = '\0';
    r->field += length;
    return !strstr(word, "\u00a0") ||
           refuse(r, "a no-break space; put plain spaces between fields");
}

/* The number may be infinite: QPLIB's own infinity, 1.79769313486232E+308, overflows to that. */
static bool take_number(reader *r, const char *wanted, double *number) {
    char word[LONGEST_FIELD + 1], *end = NULL;
    if (!take_word(r, wanted, word)) return false;
    *number = strtod(word, &end);
    if (end > word && toupper((unsigned char)*end) == 'D') { /* Fortran's exponent */
        char *letter = end, typed = *letter;
        *letter = 'e';
        *number = strtod(word, &end);
        *letter = typed;
    }
    if (*end == '\0' && !isnan(*number)) return true;
    return refuse(r, "expected %s, found \"%s\"%s", wanted, word,
                  *end == ',' ? "; write a decimal point, and spaces between fields" : "");
}

static bool take_whole(reader *r, const char *wanted, size_t least, size_t most, size_t *whole) {
    double number = 0;
    if (!take_number(r, wanted, &number)) return false;
    if (number != floor(number))
        return refuse(r, "expected %s, found %.15g, which is not whole", wanted, number);
    if (number < (double)least || number > (double)most)
        return refuse(r, "%s is out of range: %.15g is outside the limits %zu to %zu", wanted,
                      number, least, most);
    *whole = (size_t)number;
    return true;
}

static bool take_index(reader *r, const char *wanted, size_t size, size_t *index) {
    if (!take_whole(r, wanted, 1, size, index)) return false;
    --*index;
    return true;
}

/* Reads the count that opens a list. */
static bool take_count(reader *r, size_t *count) {
    double number = 0;
    if (!take_line(r) || !take_number(r, "a count", &number)) return false;
    if (number < 0 || number != floor(number))
        return refuse(r, "expected a count, found %.15g", number);
    if (number > (double)(r->line_count - r->line))
        return refuse(r, "the count is %.15g, but only %zu lines follow; is the file cut short?",
                      number, r->line_count - r->line);
    *count = (size_t)number;
    return true;
}

/* ---- Lists and vectors --------------------------------------------------------------------- */

typedef enum { FINITE, LOWER_LIMIT, UPPER_LIMIT, VARIABLE_KIND } value_kind;
enum { CONTINUOUS, INTEGER, BINARY };

static bool take_value(reader *r, value_kind kind, double *value) {
    if (!take_number(r, "a number", value)) return false;
    if (kind == FINITE) return isfinite(*value) || refuse(r, "the number must be finite");
    if (kind == VARIABLE_KIND)
        return *value == CONTINUOUS || *value == INTEGER || *value == BINARY ||
               refuse(r, "%.15g is not 0 (continuous), 1 (integer) or 2 (binary)", *value);
    if (fabs(*value) >= r->infinity) *value = copysign(INFINITY, *value);
    if (kind == LOWER_LIMIT && *value == INFINITY) return refuse(r, "nothing is above +infinity");
    if (kind == UPPER_LIMIT && *value == -INFINITY) return refuse(r, "nothing is below -infinity");
    return true;
}

/* Reads a default value, and then a list of the entries that differ from it. */
static bool read_vector(reader *r, const char *item, value_kind kind, size_t size, double *vector) {
    r->item = item;
    double fallback = 0;
    size_t count = 0;
    if (!take_line(r) || !take_value(r, kind, &fallback) || !take_count(r, &count)) return false;
    for (size_t j = 0; j < size; j++) vector[j] = NAN;
    for (size_t k = 0; k < count; k++) {
        size_t j = 0;
        double value = 0;
        if (!take_line(r) || !take_index(r, "the index", size, &j) || !take_value(r, kind, &value))
            return false;
        if (!isnan(vector[j]) && vector[j] != value)
            return refuse(r, "entry %zu is given twice, as %.15g and %.15g", j + 1, vector[j],
                          value);
        vector[j] = value;
    }
    for (size_t j = 0; j < size; j++)
        if (isnan(vector[j])) vector[j] = fallback;
    return true;
}

typedef enum { LINEAR, QUADRATIC } degree;

/* A diagonal entry stands for ½v·xᵢ². Any other is shared between A's two triangles. */
static void add_quadratic(model_form *form, off_diagonal reading, size_t i, size_t j, double v) {
    double entry = i != j && reading == OFF_DIAGONAL_HALF ? v / 4 : v / 2;
    array_append(&form->A, i > j ? i : j, i > j ? j : i, entry, 0);
}

/* The file has gᵀx where a form has −2bᵀx. */
static void add_linear(model_form *form, size_t j, double g) {
    array_append(&form->b, j, 0, -g / 2, 0);
}

static bool tidy(const reader *r, model_form *form, degree terms) {
    return array_tidy(terms == LINEAR ? &form->b : &form->A) ||
           refuse(r, "the terms that are listed for one place add up to infinity");
}

/* Reads the terms of one form. If that is NULL, each line names the row that it belongs to. */
static bool read_terms(reader *r, const char *item, degree terms, model_form *only) {
    r->item = item;
    model *parsed = r->parsed;
    size_t count = 0;
    if (!take_count(r, &count)) return false;
    for (size_t k = 0; k < count; k++) {
        size_t row = 0, i = 0, j = 0;
        double v = 0;
        if (!take_line(r) ||
            (!only && !take_index(r, "the constraint's index", parsed->row_count, &row)) ||
            !take_index(r, "a variable's index", parsed->n, &i) ||
            (terms == QUADRATIC && !take_index(r, "a variable's index", parsed->n, &j)) ||
            !take_value(r, FINITE, &v))
            return false;
        model_form *form = only ? only : &parsed->rows[row].form;
        if (terms == QUADRATIC)
            add_quadratic(form, parsed->reading, i, j, v);
        else
            add_linear(form, i, v);
    }
    if (only) return tidy(r, only, terms);
    for (size_t row = 0; row < parsed->row_count; row++)
        if (!tidy(r, &parsed->rows[row].form, terms)) return false;
    return true;
}

/* Names are checked and not kept. Either list may be missing at the end of the file. */
static bool read_names(reader *r, const char *item, size_t size) {
    r->item = item;
    size_t count = 0, index = 0;
    if (!at_end(r) && !take_count(r, &count)) return false;
    for (size_t k = 0; k < count; k++) {
        if (!take_line(r) || !take_index(r, "the index", size, &index)) return false;
        r->field = NULL; /* a name may be a number */
    }
    return true;
}

/* ---- The file's parts, in order ------------------------------------------------------------ */

static bool has_rows(const reader *r) {
    return !strchr("NB", r->constraint_type);
}

static bool read_name(reader *r, off_diagonal reading) {
    static const char mark[] = "CUTEst";
    const char *top = r->next_line;
    r->item = "the problem's name";
    if (!take_line(r)) return false;
    r->field = NULL; /* the name may be a number */
    bool cutest = bytes_contain(top, (size_t)(r->next_line - top), mark);
    bool full = reading == OFF_DIAGONAL_AUTO ? cutest : reading == OFF_DIAGONAL_FULL;
    r->parsed->reading = full ? OFF_DIAGONAL_FULL : OFF_DIAGONAL_HALF;
    const char *reason = reading != OFF_DIAGONAL_AUTO ? "as asked"
                         : cutest                     ? "as in files from CUTEst"
                                                      : "as in QPLIB's own files";
    r->parsed->note = format_text("off-diagonal entries read as \"%s\" (%sv·xᵢxⱼ), %s",
                                  off_diagonal_names[r->parsed->reading], full ? "" : "½", reason);
    return true;
}

static bool read_type(reader *r) {
    char word[LONGEST_FIELD + 1] = "";
    r->item = "the problem's type";
    if (!take_line(r) || !take_word(r, "three letters", word)) return false;
    r->objective_type = (char)toupper((unsigned char)word[0]);
    r->variable_type = (char)toupper((unsigned char)word[1]);
    r->constraint_type = (char)toupper((unsigned char)word[2]);
    if (strlen(word) != 3 || !strchr("LDCQ", r->objective_type) ||
        !strchr("CBMIG", r->variable_type) || !strchr("NBLDCQ", r->constraint_type))
        return refuse(r, "\"%s\" is not a letter each from LDCQ, CBMIG and NBLDCQ", word);

    r->item = "the objective's sense";
    if (!take_line(r) || !take_word(r, "minimize or maximize", word)) return false;
    r->parsed->maximize = strcasecmp(word, "maximize") == 0;
    return r->parsed->maximize || strcasecmp(word, "minimize") == 0 ||
           refuse(r, "expected minimize or maximize, found \"%s\"", word);
}

static bool read_sizes(reader *r) {
    size_t m = 0;
    r->item = "the number of variables";
    if (!take_line(r) || !take_whole(r, "n", 1, MODEL_MOST_VARIABLES, &r->parsed->n)) return false;
    r->item = "the number of constraints";
    if (has_rows(r) && (!take_line(r) || !take_whole(r, "m", 0, MODEL_MOST_ROWS, &m))) return false;
    r->parsed->rows = allocate(m, sizeof *r->parsed->rows);
    r->parsed->row_count = m;
    return true;
}

/* Here and below, `scratch` has room for n numbers and for m. */
static bool read_objective(reader *r, double *scratch) {
    model *parsed = r->parsed;
    if (r->objective_type != 'L' &&
        !read_terms(r, "the objective's quadratic terms", QUADRATIC, &parsed->objective))
        return false;
    if (!read_vector(r, "the objective's linear terms", FINITE, parsed->n, scratch)) return false;
    for (size_t j = 0; j < parsed->n; j++) add_linear(&parsed->objective, j, scratch[j]);
    r->item = "the objective's constant";
    return take_line(r) && take_value(r, FINITE, &parsed->constant);
}

static bool read_rows(reader *r, double *scratch) {
    if (strchr("DCQ", r->constraint_type) &&
        !read_terms(r, "the constraints' quadratic terms", QUADRATIC, NULL))
        return false;
    if (has_rows(r) && !read_terms(r, "the constraints' linear terms", LINEAR, NULL)) return false;

    r->item = "the value of infinity";
    if (!take_line(r) || !take_number(r, "a number", &r->infinity)) return false;
    if (r->infinity <= 0) return refuse(r, "it must be positive, not %.15g", r->infinity);
    if (!has_rows(r)) return true;

    size_t m = r->parsed->row_count;
    if (!read_vector(r, "the constraints' lower limits", LOWER_LIMIT, m, scratch)) return false;
    for (size_t i = 0; i < m; i++) r->parsed->rows[i].lower = scratch[i];
    if (!read_vector(r, "the constraints' upper limits", UPPER_LIMIT, m, scratch)) return false;
    for (size_t i = 0; i < m; i++) r->parsed->rows[i].upper = scratch[i];
    return true;
}

static bool read_variables(reader *r, double *scratch) {
    model *parsed = r->parsed;
    char type = r->variable_type;
    size_t n = parsed->n;
    model_open_bounds(parsed);
    if (type != 'B' &&
        (!read_vector(r, "the variables' lower bounds", LOWER_LIMIT, n, parsed->lower) ||
         !read_vector(r, "the variables' upper bounds", UPPER_LIMIT, n, parsed->upper)))
        return false;
    bool mixed = type == 'M' || type == 'G';
    if (mixed && !read_vector(r, "the variables' types", VARIABLE_KIND, n, scratch)) return false;
    for (size_t j = 0; j < n; j++) {
        parsed->integer[j] = mixed ? scratch[j] != CONTINUOUS : type != 'C';
        if (parsed->integer[j] && (type == 'B' || type == 'M' || (mixed && scratch[j] == BINARY))) {
            parsed->lower[j] = fmax(parsed->lower[j], 0);
            parsed->upper[j] = fmin(parsed->upper[j], 1);
        }
    }
    return true;
}

static bool read_ending(reader *r, double *scratch) {
    size_t n = r->parsed->n, m = r->parsed->row_count;
    r->parsed->x0 = allocate(n, sizeof *r->parsed->x0);
    if (!read_vector(r, "the starting point", FINITE, n, r->parsed->x0) ||
        (has_rows(r) && !read_vector(r, "the constraints' multipliers", FINITE, m, scratch)) ||
        !read_vector(r, "the bounds' multipliers", FINITE, n, scratch) ||
        !read_names(r, "the variables' names", n) || !read_names(r, "the constraints' names", m))
        return false;
    r->item = "after the constraints' names";
    return at_end(r) ||
           (take_line(r) && refuse(r, "the file should have ended; is a count wrong?"));
}

bool read_qplib(model *parsed, const char *text, off_diagonal reading, fault *f) {
    reader r = {.parsed = parsed, .next_line = text, .f = f};
    for (const char *each = text; *each; each++) r.line_count += *each == '\n' || each[1] == '\0';
    if (!read_name(&r, reading) || !read_type(&r) || !read_sizes(&r)) return false;
    double *scratch = allocate(parsed->n + parsed->row_count, sizeof *scratch);
    bool done = read_objective(&r, scratch) && read_rows(&r, scratch) &&
                read_variables(&r, scratch) && read_ending(&r, scratch);
    free(scratch);
    if (r.surplus_line)
        model_add_note(parsed,
                       format_text("line %zu has a number too many, which was taken for a comment",
                                   r.surplus_line));
    return done;
}
