/* The mathematics as it is printed, in dense complex arithmetic, to hold the library to. */
#ifndef TESTS_PLAIN_H
#define TESTS_PLAIN_H

#include "suite.h"

#include <cadmm.h>
#include <complex.h>
#include <gsl/gsl_rng.h>
#include <math.h>

enum { MOST_N = 40, MOST_M = 24 };

typedef double complex number;

typedef struct {
    number at[MOST_N];
} vector;

/* xᴴAx − 2 Re(bᴴx) − c, with A n×n by rows. */
typedef struct {
    size_t n;
    cadmm_field field;
    number A[MOST_N * MOST_N];
    vector b;
    double c;
    cadmm_sense sense;
} quadratic;

#define OK(call) ck_assert_int_eq(call, CADMM_OK)

/* Unlike Check's own, these cost nothing when they hold, and NaN fails them. */
#define assert_at_most(value, limit)                                                               \
    check_at_most(value, limit, #value " <= " #limit, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
    assert_at_most(fabs((value) - (expected)), tolerance)
void check_at_most(double value, double limit, const char *what, const char *file, int line);

vector from_library(size_t n, cadmm_field field, const double *x);
void to_library(size_t count, cadmm_field field, const number *x, double *out);

vector combine(size_t n, number a, vector x, number b, vector y); /* ax + by */
double real_dot(size_t n, vector x, vector y);
double length(size_t n, vector x);
vector times(const quadratic *q, vector x);
double value_at(const quadratic *q, vector x);
void extreme_eigenvalues(const quadratic *q, double *lowest, double *highest);

gsl_rng *seeded(unsigned long seed);
vector random_vector(gsl_rng *source, size_t n, cadmm_field field);
void random_hermitian(gsl_rng *source, quadratic *q); /* fills A and b, given n and the field */

/* Changes the basis of q and v by one random unitary matrix. */
void rotate(gsl_rng *source, quadratic *q, vector *v);

void set_objective(cadmm_problem *problem, const quadratic *q);
void add_constraint(cadmm_problem *problem, const quadratic *q);
void get_objective(const cadmm_problem *problem, quadratic *q);
void get_constraint(const cadmm_problem *problem, size_t i, quadratic *q); /* with ≥ negated */
vector project(const cadmm_problem *problem, size_t i, vector v, double *mu);

cadmm_problem *generate(size_t n, size_t m, cadmm_a0 a0, uint64_t seed);

/* A real problem in two variables: each term is {A₁₁, A₁₂, A₂₂, b₁, b₂, c}. */
cadmm_problem *planar_problem(const double objective[5], double x1, double x2);
void planar_constraint(cadmm_problem *problem, const double term[6], cadmm_sense sense);

/* Runs to the end. The result lives until *solver is freed. */
const cadmm_result *solve(const cadmm_problem *problem, cadmm_settings settings,
                          cadmm_solver **solver);
cadmm_settings with_rho(double rho, int64_t max_iterations, double tolerance);

#endif
