#include "csdp.h"

#include "support/child.h"
#include "support/machine.h"
#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char PROBLEM_FILE[] = "relaxation.dat-s", PARAMETER_FILE[] = "param.csdp";

enum { CSDP_SOLVED = 0, CSDP_DUAL_INFEASIBLE = 2, CSDP_NEARLY_SOLVED = 3 };

static FILE *create(const char *path) {
    FILE *out = fopen(path, "w");
    if (out) return out;
    perror(path);
    exit(EXIT_FAILURE);
}

/* The upper triangle of sign·[A, −b; −bᵀ, 0], with each complex entry as a 2×2 block. */
static void write_matrix(FILE *out, size_t index, const cadmm_facts *facts, double sign,
                         const double *A, const double *b) {
    size_t parts = facts->field == CADMM_COMPLEX ? 2 : 1, length = parts * facts->n;
    for (size_t row = 0; row < length; row++)
        for (size_t column = row; column <= length; column++) {
            const double *a = A + (row / parts * facts->n + column / parts) * parts;
            double value = column == length                ? -b[row]
                           : row % parts == column % parts ? a[0]
                           : row % parts                   ? a[1]
                                                           : -a[1];
            if (value != 0)
                fprintf(out, "%zu 1 %zu %zu %.17g\n", index, row + 1, column + 1, sign * value);
        }
}

/* In SDPA's format, which maximises. The last row fixes the corner, and block 2 has the slacks. */
static void write_problem(const cadmm_problem *problem) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t m = facts->m, length = (facts->field == CADMM_COMPLEX ? 2 : 1) * facts->n, slacks = 0;
    double *A = allocate((facts->n + 1) * length, sizeof *A), *b = A + facts->n * length;
    double *c = allocate(m, sizeof *c);
    cadmm_sense *senses = allocate(m, sizeof *senses);
    for (size_t i = 0; i < m; i++) {
        cadmm_problem_get_constraint(problem, i, A, b, &senses[i], &c[i]);
        slacks += senses[i] != CADMM_EQUAL;
    }
    FILE *out = create(PROBLEM_FILE);
    fprintf(out, "%zu\n%d\n%zu", m + 1, slacks ? 2 : 1, length + 1);
    if (slacks) fprintf(out, " -%zu", slacks);
    fputc('\n', out);
    for (size_t i = 0; i < m; i++) fprintf(out, "%.17g ", c[i]);
    fputs("1\n", out);

    cadmm_problem_get_objective(problem, A, b);
    write_matrix(out, 0, facts, -1, A, b);
    for (size_t i = 0, slack = 0; i < m; i++) {
        cadmm_problem_get_constraint(problem, i, A, b, &senses[i], &c[i]);
        write_matrix(out, i + 1, facts, 1, A, b);
        if (senses[i] == CADMM_EQUAL) continue;
        slack++;
        fprintf(out, "%zu 2 %zu %zu %d\n", i + 1, slack, slack,
                senses[i] == CADMM_LESS_EQUAL ? 1 : -1);
    }
    fprintf(out, "%zu 1 %zu %zu 1\n", m + 1, length + 1, length + 1);
    fclose(out);
    free(A);
    free(c);
    free(senses);
}

static csdp_answer run_csdp(int iterations) {
    static const char label[] = "Dual objective value:";
    FILE *out = create(PARAMETER_FILE);
    fprintf(out, "maxiter=%d\n", iterations);
    fclose(out);
    child csdp = {.argv = (const char *const[]){"csdp", PROBLEM_FILE, NULL}};
    double started = clock_seconds();
    run_children(&csdp, 1, 1);
    csdp_answer answer = {csdp.status == CSDP_DUAL_INFEASIBLE, NAN, clock_seconds() - started};
    const char *line = strstr(csdp.out, label);
    if (line && (csdp.status == CSDP_SOLVED || csdp.status == CSDP_NEARLY_SOLVED)) {
        answer.solved = true;
        answer.bound = -strtod(line + strlen(label), NULL);
    }
    child_free(&csdp);
    return answer;
}

csdp_answer csdp_solve(const cadmm_problem *problem, bool timed) {
    enum { DEFAULT_ITERATIONS = 100 };
    write_problem(problem);
    csdp_answer answer = run_csdp(DEFAULT_ITERATIONS);
    if (timed) answer.seconds -= run_csdp(1).seconds;
    remove(PROBLEM_FILE);
    remove(PARAMETER_FILE);
    return answer;
}

cadmm_problem *random_max_cut(size_t n, uint64_t seed) {
    double *A = allocate(n * n, sizeof *A), *draws = allocate(n * n, sizeof *draws);
    cadmm_random_point(n * n, CADMM_REAL, seed, draws);
    for (size_t j = 0; j < n; j++)
        for (size_t k = 0; k < j; k++) {
            if (draws[j * n + k] < 0) continue;
            A[j * n + k] = A[k * n + j] = 0.25; /* −(xⱼ − xₖ)²/4 */
            A[j * n + j] -= 0.25;
            A[k * n + k] -= 0.25;
        }
    cadmm_problem *problem = NULL;
    cadmm_error error = cadmm_problem_create(&problem, n, CADMM_REAL);
    if (!error) error = cadmm_problem_set_objective(problem, A, NULL);
    for (size_t j = 0; !error && j < n; j++)
        error = cadmm_problem_add_local(problem, 1, &j, (double[]){1}, NULL, CADMM_EQUAL, 1);
    if (error) out_of_memory();
    free(A);
    free(draws);
    return problem;
}
