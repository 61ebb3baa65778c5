/* What `make bench` compares cadmm with: the same method as a careful script would have it, on
 * OpenBLAS and LAPACK. It factors each matrix once a run, bisects for the multiplier, uses one
 * thread, records nothing, and handles only the paper's random problems. It takes them from
 * libcadmm, so that both solve the same ones.
 *
 *     baseline N M SEEDS ITERATIONS TOLERANCE RHO...
 *
 * prints how many runs converged, and the mean of the last L.
 */
#include "support/memory.h"

#include <cadmm.h>
#include <complex.h>
#include <gsl/gsl_cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* OpenBLAS's own cblas.h clashes with GSL's. */
void openblas_set_num_threads(int count);

typedef double complex number;

static const double MU_TOLERANCE = 1e-14;

typedef struct {
    number *Q, *beta, *z, *u;
    double *lambda, c;
} constraint;

typedef struct {
    size_t n, m;
    number *A0, *b0, *inverse, *x, *last_x;
    double x0_norm;
    number *t, *g, *sum; /* scratch */
    double *w;
    constraint *constraints;
} method;

static double squared(number a) {
    return creal(a) * creal(a) + cimag(a) * cimag(a);
}

static double real_product(number a, number b) {
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

static void product(size_t n, enum CBLAS_TRANSPOSE form, const number *A, const number *x,
                    number *out) {
    static const number one = 1, zero = 0;
    cblas_zgemv(CblasColMajor, form, (int)n, (int)n, &one, A, (int)n, x, 1, &zero, out, 1);
}

static double value(const method *s, const number *A, const number *b) {
    double sum = 0;
    product(s->n, CblasNoTrans, A, s->x, s->t);
    for (size_t j = 0; j < s->n; j++) sum += real_product(s->x[j], s->t[j] - 2 * b[j]);
    return sum;
}

static double length(size_t n, const number *x) {
    return cblas_dznrm2((int)n, x, 1);
}

/* A Hermitian matrix by rows is its conjugate by columns. */
static void to_columns(size_t n, number *A) {
    for (size_t j = 0; j < n * n; j++) A[j] = conj(A[j]);
}

static void set_up(method *s, const cadmm_problem *problem, double rho) {
    size_t n = s->n;
    int order = (int)n;
    memcpy(s->x, cadmm_problem_facts(problem)->x0, n * sizeof(number));
    s->x0_norm = length(n, s->x);
    cadmm_problem_get_objective(problem, (double *)s->A0, (double *)s->b0);
    to_columns(n, s->A0);

    memcpy(s->inverse, s->A0, n * n * sizeof(number));
    for (size_t j = 0; j < n; j++) s->inverse[j * n + j] += (double)s->m * rho;
    LAPACKE_zpotrf(LAPACK_COL_MAJOR, 'L', order, s->inverse, order);
    LAPACKE_zpotri(LAPACK_COL_MAJOR, 'L', order, s->inverse, order);
    for (size_t j = 0; j < n; j++)
        for (size_t l = 0; l < j; l++) s->inverse[j * n + l] = conj(s->inverse[l * n + j]);

    for (constraint *it = s->constraints; it < s->constraints + s->m; it++) {
        cadmm_sense sense = CADMM_LESS_EQUAL;
        cadmm_problem_get_constraint(problem, (size_t)(it - s->constraints), (double *)it->Q,
                                     (double *)s->g, &sense, &it->c);
        to_columns(n, it->Q);
        LAPACKE_zheevd(LAPACK_COL_MAJOR, 'V', 'L', order, it->Q, order, it->lambda);
        product(n, CblasConjTrans, it->Q, s->g, it->beta);
        memset(it->u, 0, n * sizeof(number));
    }
}

static double multiplier(size_t n, const double *lambda, const double *w, double excess) {
    double below = 0, above = -1 / lambda[0];
    while (above - below > MU_TOLERANCE * above) {
        double mu = (below + above) / 2, decrease = 0;
        for (size_t j = 0; j < n; j++) {
            double divisor = 1 + mu * lambda[j];
            decrease += w[j] * (1 + divisor) / (divisor * divisor);
        }
        *(excess > mu * decrease ? &below : &above) = mu;
    }
    return above;
}

static void update_z(const method *s, const constraint *it) {
    size_t n = s->n;
    for (size_t j = 0; j < n; j++) it->z[j] = s->x[j] - it->u[j];
    product(n, CblasConjTrans, it->Q, it->z, s->t);
    double excess = -it->c;
    for (size_t j = 0; j < n; j++) {
        s->g[j] = it->lambda[j] * s->t[j] - it->beta[j];
        excess += real_product(s->t[j], s->g[j] - it->beta[j]);
    }
    if (excess <= 0) return;
    for (size_t j = 0; j < n; j++) s->w[j] = squared(s->g[j]);
    double mu = multiplier(n, it->lambda, s->w, excess);
    for (size_t j = 0; j < n; j++) s->t[j] -= mu / (1 + mu * it->lambda[j]) * s->g[j];
    product(n, CblasNoTrans, it->Q, s->t, it->z);
}

/* Returns L. */
static double iterate(const method *s, double rho) {
    const constraint *end = s->constraints + s->m;
    memcpy(s->sum, s->b0, s->n * sizeof(number));
    for (const constraint *it = s->constraints; it < end; it++) {
        update_z(s, it);
        for (size_t j = 0; j < s->n; j++) s->sum[j] += rho * (it->z[j] + it->u[j]);
    }
    product(s->n, CblasNoTrans, s->inverse, s->sum, s->x);
    double penalty = 0;
    for (const constraint *it = s->constraints; it < end; it++)
        for (size_t j = 0; j < s->n; j++) {
            number r = it->z[j] - s->x[j];
            it->u[j] += r;
            penalty += real_product(r, r + 2 * it->u[j]);
        }
    return value(s, s->A0, s->b0) + rho * penalty;
}

/* The test of docs/algorithm.md, less its allowance for round-off. iterate left A₀x in t. */
static bool has_converged(const method *s, double rho, double tolerance) {
    size_t n = s->n;
    double m = (double)s->m, consensus = 0;
    for (size_t j = 0; j < n; j++) s->g[j] = s->x[j] - s->last_x[j];
    if (m * rho * length(n, s->g) > tolerance * (length(n, s->t) + length(n, s->b0))) return false;
    for (const constraint *it = s->constraints; it < s->constraints + s->m; it++) {
        for (size_t j = 0; j < n; j++) s->g[j] = it->z[j] - s->x[j];
        consensus += length(n, s->g);
    }
    return consensus <= tolerance * m * fmax(length(n, s->x), s->x0_norm);
}

/* Returns whether the run converged. */
static bool solve(const method *s, double rho, unsigned long iterations, double tolerance,
                  double *lagrangian) {
    for (unsigned long k = 0; k < iterations; k++) {
        if (tolerance > 0) memcpy(s->last_x, s->x, s->n * sizeof(number));
        *lagrangian = iterate(s, rho);
        if (tolerance > 0 && has_converged(s, rho, tolerance)) return true;
    }
    return false;
}

/* Lives until the process ends. */
static void allocate_method(method *s) {
    size_t n = s->n;
    number **vectors[] = {&s->b0, &s->x, &s->last_x, &s->t, &s->g, &s->sum};
    for (size_t j = 0; j < COUNT(vectors); j++) *vectors[j] = allocate(n, sizeof(number));
    s->A0 = allocate(n * n, sizeof(number));
    s->inverse = allocate(n * n, sizeof(number));
    s->w = allocate(n, sizeof(double));
    s->constraints = allocate(s->m, sizeof *s->constraints);
    for (size_t i = 0; i < s->m; i++) {
        number *block = allocate(n * (n + 3), sizeof(number));
        s->constraints[i] = (constraint){
            block + 3 * n, block, block + n, block + 2 * n, allocate(n, sizeof(double)), 0};
    }
}

int main(int argc, char **argv) {
    enum { FIRST_RHO = 6 };
    if (argc <= FIRST_RHO) {
        fputs("usage: baseline N M SEEDS ITERATIONS TOLERANCE RHO...\n", stderr);
        return 2;
    }
    static method s;
    s.n = strtoul(argv[1], NULL, 10);
    s.m = strtoul(argv[2], NULL, 10);
    unsigned long seeds = strtoul(argv[3], NULL, 10), iterations = strtoul(argv[4], NULL, 10);
    openblas_set_num_threads(1);
    allocate_method(&s);
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    recipe.n = s.n;
    recipe.m = s.m;
    double tolerance = strtod(argv[5], NULL), total = 0;
    int converged = 0;
    for (recipe.seed = 1; recipe.seed <= seeds; recipe.seed++) {
        cadmm_problem *problem = NULL;
        if (cadmm_generate(&problem, &recipe)) return 1;
        for (int at = FIRST_RHO; at < argc; at++) {
            double rho = strtod(argv[at], NULL), lagrangian = 0;
            set_up(&s, problem, rho);
            converged += solve(&s, rho, iterations, tolerance, &lagrangian);
            total += lagrangian;
        }
        cadmm_problem_free(problem);
    }
    printf("%d %.10g\n", converged, total / (double)seeds / (argc - FIRST_RHO));
    return 0;
}
