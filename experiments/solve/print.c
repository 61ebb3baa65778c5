#include "solve/print.h"

#include "problems/json_writer.h"

#include <math.h>

static const struct {
    const char *name, *meaning;
} statuses[] = {
    [SOLVE_NOT_FOUND] = {"not_found", "no feasible point, and no proof that there is none"},
    [SOLVE_FEASIBLE] = {"feasible", "the best point found; a better one may exist"},
    [SOLVE_OPTIMAL] = {"optimal", "proven by the bound"},
    [SOLVE_UNBOUNDED] = {"unbounded",
                         "the objective improves without end along x + t·ray, up to round-off"},
    [SOLVE_INFEASIBLE] = {"infeasible", "the constraints contradict each other, up to round-off"}};

const char *solve_status_name(solve_status status) {
    return statuses[status].name;
}

static bool has_point(const solution *answer) {
    return answer->status != SOLVE_INFEASIBLE && isfinite(answer->at_x.violation);
}

void print_solution(FILE *out, const model *stated, const solution *answer) {
    fprintf(out, "status       %s (%s)\n", statuses[answer->status].name,
            statuses[answer->status].meaning);
    if (answer->at_x.feasible) fprintf(out, "objective    %.10g\n", answer->at_x.objective);
    if (isfinite(answer->bound))
        fprintf(out, "%s bound  %.10g\n", stated->maximize ? "upper" : "lower", answer->bound);
    if (has_point(answer)) fprintf(out, "violation    %.2g\n", answer->at_x.violation);
    fprintf(out, "starts       %zu%s\n", answer->starts,
            answer->cut_short ? " (cut short by the time limit, so another run may differ)" : "");
    if (has_point(answer)) {
        fputs("x            ", out);
        write_json_vector(out, stated->n, stated->field, answer->x);
        fputc('\n', out);
    }
    if (answer->status == SOLVE_UNBOUNDED) {
        fputs("ray          ", out);
        write_json_vector(out, stated->n, stated->field, answer->ray);
        fputc('\n', out);
    }
}

static void print_number(FILE *out, const char *key, bool exists, double value) {
    fprintf(out, ", \"%s\": ", key);
    write_json_number(out, exists ? value : NAN);
}

static void print_vector(FILE *out, const char *key, bool exists, const model *stated,
                         const double *vector) {
    fprintf(out, ",\n \"%s\": %s", key, exists ? "" : "null");
    if (exists) write_json_vector(out, stated->n, stated->field, vector);
}

void print_solution_json(FILE *out, const model *stated, const solution *answer) {
    fprintf(out, "{\"status\": \"%s\"", statuses[answer->status].name);
    print_number(out, "objective", answer->at_x.feasible, answer->at_x.objective);
    print_number(out, "violation", has_point(answer), answer->at_x.violation);
    print_number(out, "lower_bound", !stated->maximize, answer->bound);
    print_number(out, "upper_bound", stated->maximize, answer->bound);
    fprintf(out, ",\n \"starts\": %zu, \"time_limit_reached\": %s", answer->starts,
            answer->cut_short ? "true" : "false");
    if (stated->reading != OFF_DIAGONAL_AUTO)
        fprintf(out, ", \"off_diagonal\": \"%s\"", off_diagonal_names[stated->reading]);
    print_vector(out, "x", has_point(answer), stated, answer->x);
    print_vector(out, "ray", answer->status == SOLVE_UNBOUNDED, stated, answer->ray);
    fputs("}\n", out);
}
