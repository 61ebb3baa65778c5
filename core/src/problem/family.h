/* A family's file sees only this: the problem being drawn, random numbers, a little algebra, and
 * its declaration. docs/families.md builds an example.
 *
 * A vector is n numbers, and a matrix is n×n numbers by rows. In a real family their imaginary
 * parts are zero. What these functions return is freed once the problem is drawn, and what they are
 * given is copied. A call that fails does not return, so a family handles no errors. */
#ifndef PROBLEM_FAMILY_H
#define PROBLEM_FAMILY_H

#include <cadmm.h>
#include <complex.h>
#include <math.h>

enum { MOST_FAMILY_KEYS = 8, MOST_FAMILY_METRICS = 8 };

typedef double complex number;

/* This is a problem while it is being drawn. */
typedef struct {
    size_t n, m;
    cadmm_a0 a0;
    double margin;
    double keys[MOST_FAMILY_KEYS];       /* These are the values of the family's keys. */
    double metrics[MOST_FAMILY_METRICS]; /* These are NaN until `measure` fills them in. */
    number *x0; /* This is the start, which is zero unless the family changes it. */
    struct workspace *workspace; /* Only the library uses this. */
} draft;

typedef struct {
    cadmm_family_info about; /* Write FAMILY_ABOUT(name, field, help) here. */
    cadmm_key keys[MOST_FAMILY_KEYS];
    cadmm_metric metrics[MOST_FAMILY_METRICS];

    /* Sets the objective and x₀, and adds m constraints. The members below may be left out. */
    void (*draw)(draft *p);

    /* Works out m from n and the keys. The config's `m` then does not apply. A sweep's memory is
     * estimated at the largest value of each key. */
    size_t (*count_constraints)(const draft *p);

    /* Fills in the metrics of the point x at which a run ended. The streams start again, so the
     * calls that `draw` made give the same numbers here. */
    void (*measure)(draft *p, const number *x);

    bool takes_a0, takes_margin; /* These say whether `draw` uses the keys `a0` and `margin`. */
    bool dense; /* Some constraints have a rank above 1, which raises the estimate of memory. */
} family;

/* The build defines SOURCE_DIGEST for each file in families/. */
#define FAMILY_ABOUT(its_name, its_field, its_help)                                                \
    .about = {(its_name), (its_help), SOURCE_DIGEST, (its_field)}

/* ---- The problem. A NULL matrix or vector stands for zero. ----------------------------------- */

#define AT_MOST CADMM_LESS_EQUAL
#define AT_LEAST CADMM_GREATER_EQUAL
#define EQUAL_TO CADMM_EQUAL

/* Sets the objective to xᴴAx − 2 Re(bᴴx). */
void set_objective(draft *p, const number *A, const number *b);

/* Sets the objective to ‖x‖². For a large n this is several times as fast as passing
 * identity(p). */
void minimise_norm(draft *p);

/* Adds to the objective's matrix, which must have no row of zeros, the multiple of I that the keys
 * `a0` and `margin` ask for. */
void shift_objective(draft *p);

/* Adds a constraint on xᴴAx − 2 Re(bᴴx), or on |aᴴx|². */
void add_constraint(draft *p, const number *A, const number *b, cadmm_sense sense, double c);
void add_rank_one(draft *p, const number *a, cadmm_sense sense, double c);

/* Requires lower ≤ xⱼ ≤ upper for all j, in a real family. The bounds count as one of the m
 * constraints. */
void set_bounds(draft *p, double lower, double upper, bool integer);

/* This is a faster way to add m large constraints xᴴAx − 2 Re(bᴴx) ≤ c that have no structure.
 * `draw` is called for i = 1 … m on several threads, and may only allocate, compute and read stream
 * i. */
typedef struct {
    const number *A, *b;
    double c;
} inequality;
void add_dense_inequalities(draft *p, inequality (*draw)(draft *p, size_t i));

/* Sets the vector that a run should find, up to a common phase. It gives the metric
 * `recovery_error`. */
void set_signal(draft *p, const number *signal);

/* ---- Random numbers -------------------------------------------------------------------------- */

/* Each function below takes the next numbers of stream i, which depends on the family's name, n,
 * the seed and i alone. Use stream i for constraint i = 1 … m, so that a larger m only adds
 * constraints. */
#define OBJECTIVE_STREAM ((size_t)0)
#define POINT_STREAM SIZE_MAX /* Use this stream for a start or a signal. */

double normal(draft *p, size_t i); /* The number is real, with variance 1. */
double uniform(draft *p, size_t i, double lowest, double highest);
int whole_number(draft *p, size_t i, int lowest, int highest); /* Both ends may come up. */

/* The entries come from N(0, 1), or from CN(0, 1) in a complex family. The matrix is (G + Gᴴ)/2 for
 * a G with such entries. */
number *normal_vector(draft *p, size_t i);
number *normal_matrix(draft *p, size_t i);

/* ---- Algebra --------------------------------------------------------------------------------- */

number *zero_vector(draft *p);
number *zero_matrix(draft *p);
number *unit_vector(draft *p, size_t j); /* The index j counts from 0. */
number *identity(draft *p);

/* These return |aᴴx|², and xᴴAx − 2 Re(bᴴx). */
double squared_product(const draft *p, const number *a, const number *x);
double quadratic_value(draft *p, const number *A, const number *b, const number *x);

/* x ← factor·x, and A ← A + weight·aaᴴ */
void scale_vector(const draft *p, double factor, number *x);
void add_outer_product(const draft *p, double weight, const number *a, number *A);

/* Returns the unit eigenvector of a Hermitian A for its eigenvalue number j, from 0 for the
 * lowest. */
number *eigenvector(draft *p, const number *A, size_t j);

/* Returns A⁻¹b, for a positive definite A. */
number *solve_definite(draft *p, const number *A, const number *b);

#endif
