#include "plain.h"

#include <gsl/gsl_randist.h>
#include <lapacke.h>
#include <string.h>

void check_at_most(double value, double limit, const char *what, const char *file, int line) {
    if (!(value <= limit)) ck_abort_msg("%s:%d: %s: %.17g > %.17g", file, line, what, value, limit);
}

vector from_library(size_t n, cadmm_field field, const double *x) {
    vector v = {{0}};
    for (size_t j = 0; j < n; j++)
        v.at[j] = field == CADMM_REAL ? x[j] : x[2 * j] + I * x[2 * j + 1];
    return v;
}

void to_library(size_t count, cadmm_field field, const number *x, double *out) {
    if (field == CADMM_COMPLEX) memcpy(out, x, count * sizeof *x);
    for (size_t j = 0; field == CADMM_REAL && j < count; j++) out[j] = creal(x[j]);
}

vector combine(size_t n, number a, vector x, number b, vector y) {
    for (size_t j = 0; j < n; j++) x.at[j] = a * x.at[j] + b * y.at[j];
    return x;
}

static number inner(size_t n, const vector *x, const vector *y) {
    number sum = 0;
    for (size_t j = 0; j < n; j++) sum += conj(x->at[j]) * y->at[j];
    return sum;
}

double real_dot(size_t n, vector x, vector y) {
    return creal(inner(n, &x, &y));
}

double length(size_t n, vector x) {
    return sqrt(real_dot(n, x, x));
}

vector times(const quadratic *q, vector x) {
    vector y = {{0}};
    for (size_t j = 0; j < q->n; j++)
        for (size_t l = 0; l < q->n; l++) y.at[j] += q->A[j * q->n + l] * x.at[l];
    return y;
}

double value_at(const quadratic *q, vector x) {
    return real_dot(q->n, x, times(q, x)) - 2 * real_dot(q->n, q->b, x) - q->c;
}

void extreme_eigenvalues(const quadratic *q, double *lowest, double *highest) {
    quadratic copy = *q;
    double lambda[MOST_N];
    int n = (int)q->n;
    ck_assert_int_eq(LAPACKE_zheev(LAPACK_ROW_MAJOR, 'N', 'L', n, copy.A, n, lambda), 0);
    *lowest = lambda[0];
    *highest = lambda[n - 1];
}

gsl_rng *seeded(unsigned long seed) {
    gsl_rng *source = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(source, seed + 1);
    return source;
}

vector random_vector(gsl_rng *source, size_t n, cadmm_field field) {
    vector v = {{0}};
    for (size_t j = 0; j < n; j++) {
        v.at[j] = gsl_ran_ugaussian(source);
        if (field == CADMM_COMPLEX) v.at[j] += I * gsl_ran_ugaussian(source);
    }
    return v;
}

void random_hermitian(gsl_rng *source, quadratic *q) {
    size_t n = q->n;
    for (size_t j = 0; j < n; j++) {
        vector row = random_vector(source, j + 1, q->field);
        for (size_t l = 0; l < j; l++) {
            q->A[j * n + l] = row.at[l] / 2;
            q->A[l * n + j] = conj(row.at[l]) / 2;
        }
        q->A[j * n + j] = creal(row.at[j]);
    }
    q->b = random_vector(source, n, q->field);
}

void rotate(gsl_rng *source, quadratic *q, vector *v) {
    size_t n = q->n;
    vector basis[MOST_N], images[MOST_N], b = q->b, point = *v;
    for (size_t j = 0; j < n; j++) {
        vector u = random_vector(source, n, q->field);
        for (size_t pass = 0; pass < 2 * j; pass++)
            u = combine(n, 1, u, -inner(n, &basis[pass % j], &u), basis[pass % j]);
        basis[j] = combine(n, 1 / length(n, u), u, 0, u);
        images[j] = times(q, basis[j]);
    }
    for (size_t j = 0; j < n; j++) {
        for (size_t l = 0; l < n; l++) q->A[j * n + l] = inner(n, &basis[j], &images[l]);
        q->b.at[j] = inner(n, &basis[j], &b);
        v->at[j] = inner(n, &basis[j], &point);
    }
}

typedef struct {
    double A[2 * MOST_N * MOST_N], b[2 * MOST_N];
} arrays;

static void write_arrays(const quadratic *q, arrays *out) {
    to_library(q->n * q->n, q->field, q->A, out->A);
    to_library(q->n, q->field, q->b.at, out->b);
}

static void read_arrays(const cadmm_problem *problem, const arrays *in, double sign, quadratic *q) {
    size_t n = q->n = cadmm_problem_facts(problem)->n;
    q->field = cadmm_problem_facts(problem)->field;
    size_t row_length = q->field == CADMM_REAL ? n : 2 * n;
    for (size_t j = 0; j < n; j++) {
        vector row = from_library(n, q->field, in->A + j * row_length);
        for (size_t l = 0; l < n; l++) q->A[j * n + l] = sign * row.at[l];
    }
    vector b = from_library(n, q->field, in->b);
    q->b = combine(n, sign, b, 0, b);
    q->c *= sign;
}

void set_objective(cadmm_problem *problem, const quadratic *q) {
    arrays data;
    write_arrays(q, &data);
    OK(cadmm_problem_set_objective(problem, data.A, data.b));
}

void add_constraint(cadmm_problem *problem, const quadratic *q) {
    arrays data;
    write_arrays(q, &data);
    OK(cadmm_problem_add_constraint(problem, data.A, data.b, q->sense, q->c));
}

void get_objective(const cadmm_problem *problem, quadratic *q) {
    arrays data;
    cadmm_problem_get_objective(problem, data.A, data.b);
    q->c = 0;
    q->sense = CADMM_LESS_EQUAL;
    read_arrays(problem, &data, 1, q);
}

void get_constraint(const cadmm_problem *problem, size_t i, quadratic *q) {
    arrays data;
    OK(cadmm_problem_get_constraint(problem, i, data.A, data.b, &q->sense, &q->c));
    read_arrays(problem, &data, q->sense == CADMM_GREATER_EQUAL ? -1 : 1, q);
    if (q->sense == CADMM_GREATER_EQUAL) q->sense = CADMM_LESS_EQUAL;
}

vector project(const cadmm_problem *problem, size_t i, vector v, double *mu) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    double in[2 * MOST_N], out[2 * MOST_N];
    to_library(facts->n, facts->field, v.at, in);
    cadmm_error error = cadmm_project(problem, i, in, out, mu);
    if (error) ck_abort_msg("cadmm_project: %s", cadmm_error_text(error));
    return from_library(facts->n, facts->field, out);
}

cadmm_problem *generate(size_t n, size_t m, cadmm_a0 a0, uint64_t seed) {
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    recipe.n = n;
    recipe.m = m;
    recipe.a0 = a0;
    recipe.seed = seed;
    cadmm_problem *problem = NULL;
    OK(cadmm_generate(&problem, &recipe));
    return problem;
}

cadmm_problem *planar_problem(const double objective[5], double x1, double x2) {
    const double *f = objective;
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, 2, CADMM_REAL));
    OK(cadmm_problem_set_objective(problem, (double[]){f[0], f[1], f[1], f[2]}, f + 3));
    OK(cadmm_problem_set_start(problem, (double[]){x1, x2}));
    return problem;
}

void planar_constraint(cadmm_problem *problem, const double term[6], cadmm_sense sense) {
    const double *q = term;
    OK(cadmm_problem_add_constraint(problem, (double[]){q[0], q[1], q[1], q[2]}, q + 3, sense,
                                    q[5]));
}

const cadmm_result *solve(const cadmm_problem *problem, cadmm_settings settings,
                          cadmm_solver **solver) {
    const cadmm_result *result = NULL;
    OK(cadmm_solver_create(solver, problem, &settings));
    OK(cadmm_run(solver, 1, NULL, NULL));
    OK(cadmm_solver_result(*solver, &result));
    return result;
}

cadmm_settings with_rho(double rho, int64_t max_iterations, double tolerance) {
    cadmm_settings settings = CADMM_DEFAULT_SETTINGS;
    settings.rho = rho;
    settings.max_iterations = max_iterations;
    settings.tolerance = tolerance;
    return settings;
}
