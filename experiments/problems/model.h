/* A problem file, kept as the file states it, and its translation for libcadmm.
 *
 *     minimise or maximise  form₀(x) + constant
 *     subject to            lowerᵢ ≤ formᵢ(x) ≤ upperᵢ,  bounds on x,  whole numbers
 *
 * A point x is laid out as in cadmm.h: n doubles, or n pairs in a complex problem. A model does
 * not change once it is parsed, so threads may share it. */
#ifndef PROBLEMS_MODEL_H
#define PROBLEMS_MODEL_H

#include "support/fault.h"

#include <cadmm.h>

enum { MODEL_MOST_VARIABLES = 5000, MODEL_MOST_ROWS = 1000000 };

/* A sweep keeps a file's bytes in one SQLite value, and SQLite allows no larger one. */
enum { MODEL_MOST_BYTES = 999000000 };

typedef struct {
    uint32_t row, column;
    double re, im;
} model_entry;

typedef struct {
    model_entry *entries; /* none is zero; sorted by row and then column, with no place twice */
    size_t count;
} model_array;

/* xᴴAx + |aᴴx|² − 2 Re(bᴴx). A is Hermitian and holds its lower triangle; a and b are columns.
 * A or a is empty, and in an objective a always is. */
typedef struct {
    model_array A, a, b;
} model_form;

typedef struct {
    model_form form;
    double lower, upper; /* infinite where there is no limit */
} model_row;

/* One of the numbers or texts with which a file describes itself, such as its SNR. */
typedef struct {
    char *name;
    char *text; /* NULL for a number */
    double number;
} model_parameter;

/* What a .qplib file's entry "i j v" means for i ≠ j: ½v·xᵢxⱼ, or v·xᵢxⱼ. */
typedef enum { OFF_DIAGONAL_AUTO, OFF_DIAGONAL_HALF, OFF_DIAGONAL_FULL } off_diagonal;

/* "auto", "half", "full" and NULL. */
extern const char *const off_diagonal_names[];

typedef struct {
    char *name;
    size_t n;
    cadmm_field field;
    bool maximize;
    double constant;
    model_form objective;
    model_row *rows;
    size_t row_count;
    double *lower, *upper; /* these three are NULL unless some variable is bounded or whole */
    bool *integer;
    double *x0; /* NULL if the file gives none */
    model_parameter *parameters;
    size_t parameter_count;
    off_diagonal reading; /* the one that was used; OFF_DIAGONAL_AUTO for other formats */
    char *note;           /* see model_reading_note */
} model;

/* `name` is the file's: its ending gives the format, and messages cite it. `reading` matters to a
 * .qplib file only. After a failure there is nothing to free, though model_free does no harm. */
bool model_parse(model *parsed, const char *name, const void *data, size_t size,
                 off_diagonal reading, fault *f);
bool model_read(model *parsed, const char *path, off_diagonal reading, fault *f);
void model_free(model *parsed);
void model_drop_bounds(model *parsed);
void model_drop_parameters(model *parsed);

/* Frees the matrices and vectors of the objective and the rows, which then count as zero. */
void model_drop_forms(model *parsed);

/* These go by the name's ending. */
bool model_is_problem_file(const char *name);
bool model_is_matlab(const char *name);
bool model_is_qplib(const char *name);

/* NULL if the file has none of that name. */
const model_parameter *model_parameter_named(const model *parsed, const char *name);

/* What the user should know of how the file was read, in one line without its name; or NULL. */
const char *model_reading_note(const model *parsed);

/* The m of the translation, which may be 0: one for each finite limit of a row, one for an
 * equality, and one for all bounds and integer conditions together. */
size_t model_constraint_count(const model *parsed);

/* The row behind the translation's constraint i, or row_count for the bounds. Both count from 0. */
size_t model_row_of_constraint(const model *parsed, size_t i);

/* An upper bound on the number of dimensions of x that any one constraint sees. */
size_t model_largest_rank(const model *parsed);

/* An upper estimate of the memory that the translation takes. */
double model_problem_bytes(const model *parsed);

/* An upper estimate of the memory that its rank-one terms would take as real matrices. */
double model_expanded_bytes(const model *parsed);

/* The minimised form: a maximised objective is negated, and its values leave the constant out. The
 * constraints follow the rows, a lower limit before an upper one. Free it with cadmm_problem_free.
 */
bool model_to_problem(const model *parsed, cadmm_problem **problem, fault *f);

/* A value of the minimised form, in the file's own sense and with its constant. */
double model_stated_value(const model *parsed, double minimised);

/* From the file's own data: the objective in its own sense, and the largest excess of a row, a
 * bound or an integer condition, or 0. The violation of a point that is not finite is infinite. */
double model_objective(const model *parsed, const double *x);
double model_violation(const model *parsed, const double *x);

#endif
