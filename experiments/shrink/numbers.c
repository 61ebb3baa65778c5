#include "shrink/numbers.h"

#include "shrink/blocks.h"
#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A number with more significant digits than this counts as having all that a double has. */
enum { MAX_SHORT_DIGITS = 3 };
/* Doubling a number's size costs 1. These are the costs of each significant digit, of not being
 * whole, and of standing in a constraint's matrix, so that a linear constraint is preferred. */
enum { DIGIT_COST = 2, FRACTION_COST = 8, QUADRATIC_COST = 3 };

/* ---- A problem's numbers as one list ------------------------------------------------------- */

/* The addresses of the numbers that are finite and not zero. Free `at`. */
typedef struct {
    double **at;
    size_t count;
} number_list;

static void add_number(number_list *list, double *number) {
    if (*number == 0 || !isfinite(*number)) return;
    if ((list->count & (list->count - 1)) == 0) /* the room doubles at each power of two */
        list->at = reallocate(list->at, 2 * list->count + 1, sizeof *list->at);
    list->at[list->count++] = number;
}

static void add_array(number_list *list, const model_array *array) {
    for (size_t k = 0; k < array->count; k++) {
        add_number(list, &array->entries[k].re);
        add_number(list, &array->entries[k].im);
    }
}

/* Term 0 is the objective, and term i is row i − 1. An equality's number is its upper limit. */
static void add_term(number_list *list, model *problem, size_t term) {
    model_row *row = term ? &problem->rows[term - 1] : NULL;
    const model_form *form = row ? &row->form : &problem->objective;
    add_array(list, &form->A);
    add_array(list, &form->b);
    if (row) add_number(list, isfinite(row->upper) ? &row->upper : &row->lower);
}

static number_list list_numbers(model *problem) {
    number_list list = {0};
    for (size_t term = 0; term <= problem->row_count; term++) add_term(&list, problem, term);
    add_number(&list, &problem->constant);
    size_t length = problem->field == CADMM_COMPLEX ? 2 * problem->n : problem->n;
    for (size_t j = 0; j < length; j++) add_number(&list, &problem->x0[j]);
    for (size_t j = 0; problem->lower && j < problem->n; j++) {
        add_number(&list, &problem->lower[j]);
        add_number(&list, &problem->upper[j]);
    }
    return list;
}

static size_t count_numbers(const model *problem) {
    model view = *problem;
    number_list list = list_numbers(&view);
    free(list.at);
    return list.count;
}

/* ---- What a number costs ------------------------------------------------------------------- */

static double round_to_digits(double value, int digits) {
    double places = digits - 1 - floor(log10(fabs(value))), unit = pow(10, fabs(places));
    return places > 0 ? round(value * unit) / unit : round(value / unit) * unit;
}

static double cost_of_number(double value) {
    int digits = 1;
    while (digits <= MAX_SHORT_DIGITS && round_to_digits(value, digits) != value) digits++;
    if (digits > MAX_SHORT_DIGITS) digits = DBL_DECIMAL_DIG;
    double size = fabs(log2(fabs(value)));
    return DIGIT_COST * digits + size + (value == round(value) ? 0 : FRACTION_COST);
}

double cost_of_numbers(const model *problem) {
    model view = *problem;
    number_list list = list_numbers(&view);
    double cost = 0;
    for (size_t i = 0; i < problem->row_count; i++)
        cost += QUADRATIC_COST * (double)problem->rows[i].form.A.count;
    for (size_t k = 0; k < list.count; k++) cost += cost_of_number(*list.at[k]);
    free(list.at);
    return cost;
}

/* ---- Blocks of numbers --------------------------------------------------------------------- */

static size_t count_blocks(const model *problem) {
    return block_count(count_numbers(problem));
}

static void change_block(model *problem, size_t variant, bool to_zero) {
    number_list list = list_numbers(problem);
    block chosen = block_at(list.count, variant);
    for (size_t k = chosen.first; k < chosen.end; k++)
        *list.at[k] = to_zero ? 0 : round(*list.at[k]) + 0; /* adding 0 turns −0 into 0 */
    free(list.at);
}

static void zero_block(model *problem, size_t variant) {
    change_block(problem, variant, true);
}

static void round_block(model *problem, size_t variant) {
    change_block(problem, variant, false);
}

const edit zero_numbers = {count_blocks, zero_block}, round_numbers = {count_blocks, round_block};

/* ---- Whole terms --------------------------------------------------------------------------- */

/* A multiple of a constraint is the same constraint, and may lie nearer to whole numbers. These are
 * the sizes that the largest number of a term is scaled to. */
static const double TERM_SIZES[] = {1, 2, 3, 4, 5, 7, 9, 20, 50};

static size_t count_rescalings(const model *problem) {
    return (problem->row_count + 1) * COUNT(TERM_SIZES);
}

static void rescale_term(model *problem, size_t variant) {
    number_list list = {0};
    add_term(&list, problem, variant / COUNT(TERM_SIZES));
    double largest = 0, size = TERM_SIZES[variant % COUNT(TERM_SIZES)];
    for (size_t k = 0; k < list.count; k++) largest = fmax(largest, fabs(*list.at[k]));
    for (size_t k = 0; k < list.count; k++) *list.at[k] = round(*list.at[k] / largest * size) + 0;
    free(list.at);
}

const edit rescale_and_round = {count_rescalings, rescale_term};

/* ---- Single numbers ------------------------------------------------------------------------ */

enum { REPLACEMENTS = 9 };

static size_t count_replacements(const model *problem) {
    return count_numbers(problem) * REPLACEMENTS;
}

static void replace_number(model *problem, size_t variant) {
    number_list list = list_numbers(problem);
    if (!list.at) return;
    double *number = list.at[variant / REPLACEMENTS], size = fabs(*number);
    const double sizes[REPLACEMENTS] = {1,
                                        2,
                                        ceil(size / 2),
                                        size > 1 ? ceil(size) - 1 : 1,
                                        ceil(size),
                                        0.5,
                                        round_to_digits(size, 1),
                                        round_to_digits(size, 2),
                                        round_to_digits(size, MAX_SHORT_DIGITS)};
    double replacement = sizes[variant % REPLACEMENTS];
    if (isfinite(replacement)) *number = copysign(replacement, *number);
    free(list.at);
}

const edit shorten_a_number = {count_replacements, replace_number};
