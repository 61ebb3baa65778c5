/* Ipopt, with exact Hessians, on one beamforming problem: minimise ‖x‖² subject to |hᵢᴴx|² ≥ 1.
 * It is a program of its own, because Ipopt's licence does not go with GSL's.
 *
 *     ipopt FILE N M
 *
 * FILE holds doubles: the start, and then each hᵢ, with real and imaginary parts in turn. This
 * prints the processor time of the solve, the objective, the iterations, and 1 if it converged. */
#include <IpStdCInterface.h>
#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const double TOLERANCE = 1e-6, NO_LIMIT = 1e20;

/* In real variables, hᵢᴴx is the pair of products with rows 2i and 2i + 1 of R. */
typedef struct {
    int length, m;
    double *R, *Rx, *scaled, *hessian;
    int iterations;
} beamforming;

/* Ipopt's callbacks have these types, with their unused and non-const parameters. */
// NOLINTBEGIN(readability-non-const-parameter)

static void follow(beamforming *p, const Number *x, Bool is_new) {
    if (!is_new) return;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, 2 * p->m, p->length, 1, p->R, p->length, x, 1, 0,
                p->Rx, 1);
}

static Bool objective(Index n, Number *x, Bool is_new, Number *value, UserDataPtr data) {
    follow(data, x, is_new);
    *value = cblas_ddot(n, x, 1, x, 1);
    return TRUE;
}

static Bool gradient(Index n, Number *x, Bool is_new, Number *g, UserDataPtr data) {
    follow(data, x, is_new);
    for (Index j = 0; j < n; j++) g[j] = 2 * x[j];
    return TRUE;
}

static Bool constraints(Index n, Number *x, Bool is_new, Index m, Number *values,
                        UserDataPtr data) {
    (void)n;
    follow(data, x, is_new);
    const double *t = ((beamforming *)data)->Rx;
    for (Index i = 0; i < m; i++, t += 2) values[i] = t[0] * t[0] + t[1] * t[1];
    return TRUE;
}

static Bool jacobian(Index n, Number *x, Bool is_new, Index m, Index count, Index *rows,
                     Index *columns, Number *values, UserDataPtr data) {
    const beamforming *p = data;
    for (Index k = 0; !values && k < count; k++) {
        rows[k] = k / n;
        columns[k] = k % n;
    }
    if (!values) return TRUE;
    follow(data, x, is_new);
    const double *t = p->Rx, *re = p->R;
    for (Index i = 0; i < m; i++, t += 2, re += 2 * (ptrdiff_t)n)
        for (Index j = 0; j < n; j++) *values++ = 2 * (t[0] * re[j] + t[1] * re[n + j]);
    return TRUE;
}

/* 2(σI + RᵀΛR), by rows of its lower triangle. */
static Bool hessian(Index n, Number *x, Bool is_new, Number sigma, Index m, Number *lambda,
                    Bool new_lambda, Index count, Index *rows, Index *columns, Number *values,
                    UserDataPtr data) {
    (void)new_lambda, (void)count;
    beamforming *p = data;
    if (values) {
        follow(p, x, is_new);
        for (Index k = 0; k < 2 * m * n; k++) p->scaled[k] = lambda[k / (2 * n)] * p->R[k];
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, n, 2 * m, 2, p->R, n, p->scaled, n,
                    0, p->hessian, n);
    }
    for (Index row = 0, k = 0; row < n; row++)
        for (Index column = 0; column <= row; column++, k++) {
            if (values) {
                values[k] = p->hessian[row * n + column] + (row == column ? 2 * sigma : 0);
            } else {
                rows[k] = row;
                columns[k] = column;
            }
        }
    return TRUE;
}

// NOLINTEND(readability-non-const-parameter)

static Bool count_iteration(Index mode, Index k, Number value, Number primal, Number dual,
                            Number mu, Number step, Number shift, Number dual_length,
                            Number primal_length, Index trials, UserDataPtr data) {
    (void)mode, (void)value, (void)primal, (void)dual, (void)mu, (void)step, (void)shift;
    (void)dual_length, (void)primal_length, (void)trials;
    ((beamforming *)data)->iterations = k;
    return TRUE;
}

static double *numbers(size_t count, double value) {
    double *made = malloc(count * sizeof *made);
    if (!made) abort();
    for (size_t j = 0; j < count; j++) made[j] = value;
    return made;
}

static int read_problem(const char *path, beamforming *p, double *x) {
    size_t length = (size_t)p->length;
    FILE *in = fopen(path, "rb");
    if (!in) return 0;
    int whole = fread(x, sizeof *x, length, in) == length;
    for (double *re = p->R; whole && re < p->R + 2 * (size_t)p->m * length; re += 2 * length) {
        whole = fread(re, sizeof *re, length, in) == length;
        for (size_t j = 0; j < length; j++) re[length + j] = j % 2 ? re[j - 1] : -re[j + 1];
    }
    fclose(in);
    return whole;
}

static void solve(beamforming *p, double *x) {
    size_t length = (size_t)p->length, m = (size_t)p->m;
    double *lower = numbers(length, -NO_LIMIT), *upper = numbers(length + m, NO_LIMIT);
    double *ones = numbers(m, 1), value = NAN;
    IpoptProblem problem = CreateIpoptProblem(p->length, lower, upper, p->m, ones, upper,
                                              p->m * p->length, p->length * (p->length + 1) / 2, 0,
                                              objective, constraints, gradient, jacobian, hessian);
    AddIpoptNumOption(problem, "tol", TOLERANCE);
    AddIpoptIntOption(problem, "print_level", 0);
    AddIpoptStrOption(problem, "sb", "yes"); /* no banner */
    SetIntermediateCallback(problem, count_iteration);
    clock_t started = clock();
    int converged = IpoptSolve(problem, x, NULL, &value, NULL, NULL, NULL, p) == Solve_Succeeded;
    double seconds = (double)(clock() - started) / CLOCKS_PER_SEC;
    printf("%g %.17g %d %d\n", seconds, value, p->iterations, converged);
    FreeIpoptProblem(problem);
    free(lower);
    free(upper);
    free(ones);
}

int main(int argc, char **argv) {
    size_t n = argc == 4 ? strtoul(argv[2], NULL, 10) : 0, length = 2 * n;
    size_t m = argc == 4 ? strtoul(argv[3], NULL, 10) : 0;
    if (n == 0 || m == 0) {
        fputs("usage: ipopt FILE N M\n", stderr);
        return 2;
    }
    beamforming p = {(int)length,
                     (int)m,
                     numbers(2 * m * length, 0),
                     numbers(2 * m, 0),
                     numbers(2 * m * length, 0),
                     numbers(length * length, 0),
                     0};
    double *x = numbers(length, 0);
    int was_read = read_problem(argv[1], &p, x);
    if (was_read)
        solve(&p, x);
    else
        fprintf(stderr, "ipopt: cannot read %s\n", argv[1]);
    double *arrays[] = {p.R, p.Rx, p.scaled, p.hessian, x};
    for (size_t j = 0; j < sizeof arrays / sizeof *arrays; j++) free(arrays[j]);
    return !was_read;
}
