/* Random problems that are built around their answer, from small whole numbers. Each is posed with
 * its own unit for every variable, every constraint and the objective. The units are powers of two,
 * so the data stay exact. Those that have whole numbers only are also moved far from the origin. */
#include "plain.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

enum { N = 4, M = 5, TRIALS = 250 };

/* xᵀAx − 2bᵀx − c */
typedef struct {
    double A[N][N], b[N], c;
    cadmm_sense sense;
} form;

typedef struct {
    gsl_rng *source;
    int n, m;
    form f, q[M];
    bool has_box;
    double lower[N], upper[N];
    double least, most; /* the minimum lies between these, and is ∞ with no feasible point */
    double x[N], y[M];  /* a minimum and its multipliers, or else a misleading guess */
    bool convex;        /* so that a run may converge only at a minimum */
    bool far;           /* from the origin, where runs start */
} known_problem;

static int between(known_problem *k, int least, int most) {
    return least + (int)gsl_rng_uniform_int(k->source, (unsigned long)(most - least) + 1);
}

static double value_of(const form *q, const double *x) {
    double value = -q->c;
    for (int j = 0; j < N; j++) {
        value -= 2 * q->b[j] * x[j];
        for (int l = 0; l < N; l++) value += x[j] * q->A[j][l] * x[l];
    }
    return value;
}

static double size_of(const form *q, const double *x) {
    double size = fabs(q->c);
    for (int j = 0; j < N; j++) {
        size += 2 * fabs(q->b[j] * x[j]);
        for (int l = 0; l < N; l++) size += fabs(x[j] * q->A[j][l] * x[l]);
    }
    return size;
}

static void add_form(form *sum, double factor, const form *q) {
    for (int j = 0; j < N; j++) {
        sum->b[j] += factor * q->b[j];
        for (int l = 0; l < N; l++) sum->A[j][l] += factor * q->A[j][l];
    }
    sum->c += factor * q->c;
}

/* Adds (gᵀx − level)². */
static void add_square(form *q, const double *g, double level) {
    for (int j = 0; j < N; j++) {
        q->b[j] += level * g[j];
        for (int l = 0; l < N; l++) q->A[j][l] += g[j] * g[l];
    }
    q->c -= level * level;
}

/* Returns gᵀx for a new g, of which about half the entries are 0. */
static double draw_vector(known_problem *k, double *g) {
    double along = 0;
    for (int j = 0; j < N; j++) {
        g[j] = j < k->n && between(k, 0, 2) ? between(k, -2, 2) : 0;
        along += g[j] * k->x[j];
    }
    return along;
}

/* Adds a sum of squares, often singular, that is 0 at k->x. */
static void add_squares(known_problem *k, form *q) {
    for (int count = between(k, 0, k->n + 1); count > 0; count--) {
        double g[N], level = draw_vector(k, g);
        add_square(q, g, level);
    }
}

/* A constraint that is 0 at k->x. Unless it is convex, it has products and perhaps no squares. */
static form draw_constraint(known_problem *k) {
    form q = {.sense = CADMM_LESS_EQUAL};
    if (between(k, 0, 1)) add_squares(k, &q);
    for (int j = 0; !k->convex && j < k->n; j++)
        for (int l = 0; l < j; l++) q.A[l][j] = q.A[j][l] += between(k, -1, 1);
    double slope[N];
    draw_vector(k, slope);
    slope[between(k, 0, k->n - 1)] = 1;
    for (int j = 0; j < N; j++) q.b[j] += slope[j];
    q.c += value_of(&q, k->x);
    return q;
}

/* The Lagrangian is a sum of squares and the minimum. The last constraint is slack. */
static void build_around_minimum(known_problem *k) {
    k->m = between(k, 1, k->n);
    k->least = k->most = between(k, -9, 9);
    add_squares(k, &k->f);
    k->f.c -= k->least;
    for (int i = 0; i < k->m; i++) {
        k->q[i] = draw_constraint(k);
        if (i > 0 && i == k->m - 1)
            k->q[i].c += between(k, 1, 9);
        else
            add_form(&k->f, -(k->y[i] = between(k, 1, 3)), &k->q[i]);
    }
    k->has_box = between(k, 0, 2) == 0;
    for (int j = 0; j < k->n; j++) {
        k->lower[j] = k->x[j] - between(k, 0, 3);
        k->upper[j] = between(k, 0, 1) ? k->x[j] + between(k, 1, 3) : INFINITY;
    }
}

/* Adding back the constraints' matrices, as squares about k->x, keeps the point stationary. */
static void convex_problem(known_problem *k) {
    k->convex = true;
    build_around_minimum(k);
    for (int i = 0; i < k->m; i++) {
        form curved = k->q[i];
        for (int j = 0; j < N; j++) {
            curved.b[j] = 0;
            for (int l = 0; l < N; l++) curved.b[j] += curved.A[j][l] * k->x[l];
        }
        curved.c += value_of(&curved, k->x);
        add_form(&k->f, k->y[i], &curved);
    }
}

/* A sum of squares that is level along (1, 1, 0, 0), with levels of up to 2³⁰. */
static void add_valley(known_problem *k, form *q, int depth) {
    add_square(q, (double[N]){1, -1}, 0);
    for (int j = 2; j < k->n; j++) {
        double tilt = depth > 10 ? 0 : between(k, -1, 1), g[N] = {tilt, -tilt};
        g[j] = 1;
        k->x[j] = ldexp(between(k, 1, 3), depth);
        add_square(q, g, k->x[j]);
    }
    k->x[0] = k->x[1] = 0;
}

/* The floor of the valley slopes, often by less than the round-off of the other variables' terms.
 */
static void unbounded_valley(known_problem *k) {
    bool faint = between(k, 0, 1);
    add_valley(k, &k->f, faint ? between(k, 0, 24) : 0);
    double slope = ldexp(1, faint ? -between(k, 10, 30) : -between(k, 0, 4));
    k->f.b[0] += slope, k->f.b[1] += slope;
    k->m = 1;
    k->q[0] = (form){.b = {0.5, -0.5}, .c = between(k, 0, 2)};
    k->least = k->most = -INFINITY;
    k->convex = !faint;
}

/* Only far down such a valley does the constraint hold. */
static void distant_valley(known_problem *k) {
    add_valley(k, &k->q[0], between(k, 0, 24));
    double slope = ldexp(1, -between(k, 0, 30));
    k->q[0].b[0] += slope, k->q[0].b[1] += slope;
    k->q[0].c -= 1;
    k->m = 1;
    k->y[0] = 1;
    k->f.A[k->n - 1][k->n - 1] = k->n > 2;
    k->least = 0, k->most = DBL_MAX;
}

/* 2u·x₂ + x₂², where u is x₁, or else the direction of a valley. Either way u has no square. */
static form saddle(known_problem *k) {
    form q = {.A = {{0, 1}, {1, 1}}};
    memset(k->x, 0, sizeof k->x);
    if (k->n > 2 && between(k, 0, 1)) {
        q.A[0][1] = q.A[1][0] = ldexp(1, -between(k, 0, 60));
        add_square(&q, (double[N]){1, 0, -1}, 0);
    }
    return q;
}

/* On |xⱼ| ≤ 1 it is least at x₁ = 1 and x₂ = −A₁₂. */
static void saddle_objective(known_problem *k) {
    k->f = saddle(k);
    k->has_box = between(k, 0, 1);
    for (int j = 0; j < k->n; j++) k->lower[j] = -(k->upper[j] = 1);
    k->least = k->most = k->has_box ? -k->f.A[0][1] * k->f.A[0][1] : -INFINITY;
    k->m = 1;
    k->q[0] = (form){.b = {0, 0.5}, .c = 2};
}

static void saddle_constraint(known_problem *k) {
    k->q[0] = saddle(k);
    k->q[0].c = -1;
    k->m = 1;
    k->y[0] = 1;
    for (int j = 0; j < k->n; j++) k->f.A[j][j] = between(k, 0, 1);
    k->least = 0, k->most = DBL_MAX;
}

/* The constraints add up to 1 and a sum of squares. */
static void contradiction(known_problem *k) {
    k->m = between(k, 2, 3);
    add_squares(k, &k->f);
    if (between(k, 0, 1)) add_squares(k, &k->q[0]);
    k->q[0].c -= 1;
    k->y[0] = 1;
    k->convex = between(k, 0, 1);
    for (int i = 1; i < k->m; i++) {
        k->q[i] = draw_constraint(k);
        if (k->convex) memset(k->q[i].A, 0, sizeof k->q[i].A);
        add_form(&k->q[0], -(k->y[i] = between(k, 1, 2)), &k->q[i]);
    }
    k->least = k->most = INFINITY;
}

/* x₁ falls without end. The huge multipliers of one equality, given as two rows, hide its slope. */
static void cancelling_multipliers(known_problem *k) {
    k->f = (form){.b = {0.5}};
    k->m = 2;
    k->q[0] = (form){.b = {0.5, -0.5}, .c = between(k, 0, 1)};
    add_form(&k->q[1], -1, &k->q[0]);
    k->y[0] = k->y[1] = ldexp(1, between(k, 40, 70));
    k->least = k->most = -INFINITY;
    k->convex = true;
}

static void (*const KINDS[])(known_problem *) = {
    convex_problem,   build_around_minimum, unbounded_valley, distant_valley,
    saddle_objective, saddle_constraint,    contradiction,    cancelling_multipliers};

/* ---- The same problem in other units, and about another origin ------------------------------- */

typedef struct {
    const known_problem *known;
    double unit[N], row_unit[M], objective_unit;
    cadmm_problem *problem;
    char name[80];
} trial;

static void check_fact(bool holds, const char *where, const char *fact) {
    if (!holds) ck_abort_msg("%s: not %s", where, fact);
}

#define expect(t, fact) check_fact(fact, (t)->name, #fact)

static void convert(const trial *t, const form *q, double factor, double *A, double *b) {
    int n = t->known->n;
    for (int j = 0; j < n; j++) {
        b[j] = factor * q->b[j] / t->unit[j];
        for (int l = 0; l < n; l++) A[j * n + l] = factor * q->A[j][l] / t->unit[j] / t->unit[l];
    }
}

static void pose(known_problem *k, int reach, trial *t) {
    double A[N * N], b[N], lower[N], upper[N];
    for (int j = 0; j < k->n; j++) {
        t->unit[j] = ldexp(1, between(k, -reach, reach));
        lower[j] = k->lower[j] * t->unit[j];
        upper[j] = k->upper[j] * t->unit[j];
    }
    t->objective_unit = ldexp(1, between(k, -reach, reach));
    OK(cadmm_problem_create(&t->problem, (size_t)k->n, CADMM_REAL));
    convert(t, &k->f, t->objective_unit, A, b);
    OK(cadmm_problem_set_objective(t->problem, A, b));
    OK(cadmm_problem_set_constant(t->problem, -k->f.c * t->objective_unit));
    for (int i = 0; i < k->m; i++) {
        t->row_unit[i] = ldexp(1, between(k, -reach, reach));
        convert(t, &k->q[i], t->row_unit[i], A, b);
        OK(cadmm_problem_add_constraint(t->problem, A, b, CADMM_LESS_EQUAL,
                                        k->q[i].c * t->row_unit[i]));
    }
    if (k->has_box) OK(cadmm_problem_set_bounds(t->problem, lower, upper, NULL));
}

static double known_value(const trial *t, double value) {
    return value / t->objective_unit - t->known->f.c;
}

static bool is_minimal(const trial *t, double value) {
    const known_problem *k = t->known;
    double at_zero = 1e-9 + (k->far ? 16 * DBL_EPSILON * size_of(&k->f, k->x) : 0);
    double gap = k->least == 0 ? at_zero : 1e-6 * fabs(k->least);
    return isfinite(gap) && value >= k->least - gap && value <= k->most + gap;
}

static void check_bound(const trial *t, double bound, bool exact) {
    const known_problem *k = t->known;
    double last_digits = 1e-12 * (fabs(k->f.c) + fabs(k->y[0] * k->q[0].c));
    expect(t, isnan(bound) || known_value(t, bound) <= k->most + (exact ? 0 : last_digits));
}

/* Frees the certificate, and counts what it proves. */
static int check_certificate(const trial *t, cadmm_certificate *c) {
    const known_problem *k = t->known;
    check_bound(t, c->lower_bound, c->exact);
    expect(t, c->verdict != CADMM_VERDICT_UNBOUNDED || k->least == -INFINITY);
    expect(t, c->verdict != CADMM_VERDICT_INFEASIBLE || k->most == INFINITY);
    expect(t, !c->proven_optimal || is_minimal(t, value_of(&k->f, k->x)));
    int proofs = (c->verdict != CADMM_VERDICT_OPEN) + c->proven_optimal;
    cadmm_certificate_free(c);
    return proofs;
}

/* The data's lengths are about 1, so a constraint may be off by a small share of its slope. All
 * that a far origin may add is round-off: in the value, and 10⁻¹³ of x. */
static double allowed_excess(const form *q, const double *x) {
    double slope = 0, distance = 0;
    for (int j = 0; j < N; j++) {
        double half_slope = -q->b[j];
        for (int l = 0; l < N; l++) half_slope += q->A[j][l] * x[l];
        slope += 2 * fabs(half_slope);
        distance += fabs(x[j]);
    }
    return 0.01 + 1e-13 * slope * distance + 4 * DBL_EPSILON * size_of(q, x);
}

/* A run from a far start may end far out on a hyperbola. The radius there is the distance from the
 * problem's own centre, wherever the origin is, and the run may be off by a share of it. */
static double excess_far_out(const known_problem *k, const form *q, const double *x) {
    double allowed = 0;
    for (int j = 0; k->far && !k->convex && j < N; j++)
        for (int l = 0; l < N; l++)
            allowed += 1e-4 * fabs(q->A[j][l] * (x[j] - k->x[j]) * (x[l] - k->x[l]));
    return allowed;
}

/* An error in an active constraint's value moves the minimum by its multiplier times as much. */
static double round_off_in_minimum(const known_problem *k, const double *x) {
    double size = size_of(&k->f, x);
    for (int i = 0; i < k->m; i++) size += k->y[i] * size_of(&k->q[i], x);
    return 4 * DBL_EPSILON * size;
}

static void check_feasible(const trial *t, const double *x) {
    const known_problem *k = t->known;
    for (int i = 0; i < k->m; i++)
        expect(t, value_of(&k->q[i], x) <=
                      allowed_excess(&k->q[i], x) + excess_far_out(k, &k->q[i], x));
    for (int j = 0; k->has_box && j < k->n; j++)
        expect(t, x[j] >= k->lower[j] - 0.01 && x[j] <= k->upper[j] + 0.01);
}

/* Returns whether the run converged. */
static bool check_run(const trial *t, const char *method) {
    const known_problem *k = t->known;
    cadmm_settings settings = with_rho(4 * t->objective_unit / t->unit[0] / t->unit[0], 300, 1e-8);
    settings.method = method;
    cadmm_solver *solver = NULL;
    const cadmm_result *r = solve(t->problem, settings, &solver);
    double x[N] = {0};
    for (int j = 0; j < k->n; j++) x[j] = r->x[j] / t->unit[j];
    bool converged = r->status == CADMM_CONVERGED;
    check_bound(t, r->lower_bound, r->exact);
    expect(t, !r->proven_optimal || is_minimal(t, known_value(t, r->objective)));
    expect(t, r->boundedness != CADMM_UNBOUNDED || k->least == -INFINITY);
    expect(t, r->status != CADMM_INFEASIBLE || k->most == INFINITY);
    expect(t, !converged || (r->feasible && !r->ray));
    expect(t,
           !(fabs(known_value(t, r->objective) - value_of(&k->f, x)) > 1e-9 * size_of(&k->f, x)));
    double round_off = round_off_in_minimum(k, x);
    expect(t, !converged || !k->convex || fabs(value_of(&k->f, x) - k->least) <= 0.01 + round_off);
    if (r->feasible) check_feasible(t, x);
    cadmm_solver_free(solver);
    return converged;
}

typedef struct {
    int own, at_point, converged;
} tally;

static tally check_in_units(known_problem *k, int reach, int index) {
    trial t = {.known = k};
    snprintf(t.name, sizeof t.name, "trial %d, units up to 2^%d", index, reach);
    pose(k, reach, &t);
    double x[N], y[M];
    for (int j = 0; j < k->n; j++) x[j] = k->x[j] * t.unit[j];
    for (int i = 0; i < k->m; i++) y[i] = k->y[i] * t.objective_unit / t.row_unit[i];
    cadmm_certificate *own = NULL, *at_point = NULL;
    OK(cadmm_certify_problem(t.problem, NULL, &own));
    OK(cadmm_certify_point(t.problem, x, y, NULL, NULL, &at_point));
    tally count = {check_certificate(&t, own), check_certificate(&t, at_point),
                   check_run(&t, "admm") + check_run(&t, "adaptive")};
    cadmm_problem_free(t.problem);
    return count;
}

/* Makes q(x − by) of q(x). */
static void shift(form *q, const double *by) {
    double back[N];
    for (int j = 0; j < N; j++) back[j] = -by[j];
    q->c = -value_of(q, back);
    for (int j = 0; j < N; j++)
        for (int l = 0; l < N; l++) q->b[j] += q->A[j][l] * by[l];
}

/* Moves each variable by up to 3·2^reach. */
static known_problem moved(known_problem k, int reach) {
    double by[N] = {0};
    for (int j = 0; j < k.n; j++) {
        by[j] = ldexp(between(&k, -3, 3), reach);
        k.x[j] += by[j], k.lower[j] += by[j], k.upper[j] += by[j];
    }
    k.far = true;
    shift(&k.f, by);
    for (int i = 0; i < k.m; i++) shift(&k.q[i], by);
    return k;
}

static int lesser(int a, int b) {
    return a < b ? a : b;
}

START_TEST(no_verdict_is_false_in_any_units_and_nine_proofs_in_ten_survive_moderate_ones) {
    gsl_rng *source = seeded(1 + (unsigned long)_i);
    int proofs = 0, survivors = 0, converged = 0;
    for (int index = 0; index < TRIALS; index++) {
        known_problem k = {.source = source};
        k.n = between(&k, 2, N);
        for (int j = 0; j < k.n; j++) k.x[j] = between(&k, -3, 3);
        KINDS[_i](&k);
        tally plain = check_in_units(&k, 0, index), moderate = check_in_units(&k, 5, index);
        check_in_units(&k, 20, index);
        check_in_units(&k, 60, index);
        proofs += plain.own + plain.at_point;
        survivors += lesser(plain.own, moderate.own) + lesser(plain.at_point, moderate.at_point);
        converged += plain.converged;
    }
    ck_assert_int_ge(survivors, proofs * 9 / 10);
    /* Saying nothing is never false. So of the three proofs and two runs that a problem with a
     * minimum allows, most must succeed. */
    if (KINDS[_i] == convex_problem) {
        ck_assert_int_ge(proofs, 3 * TRIALS * 9 / 10);
        ck_assert_int_ge(converged, TRIALS);
    }
    gsl_rng_free(source);
}
END_TEST

static void (*const WHOLE_KINDS[])(known_problem *) = {convex_problem, build_around_minimum,
                                                       contradiction, cancelling_multipliers};

START_TEST(no_verdict_is_false_far_from_the_origin) {
    gsl_rng *source = seeded(101 + (unsigned long)_i);
    int converged = 0;
    for (int index = 0; index < TRIALS; index++) {
        known_problem k = {.source = source};
        k.n = between(&k, 2, N);
        for (int j = 0; j < k.n; j++) k.x[j] = between(&k, -3, 3);
        WHOLE_KINDS[_i](&k);
        known_problem far = moved(k, 10), further = moved(k, 20);
        converged += check_in_units(&far, 0, index).converged;
        check_in_units(&further, 0, index);
        check_in_units(&further, 5, index);
    }
    if (WHOLE_KINDS[_i] == convex_problem) ck_assert_int_ge(converged, TRIALS / 2);
    gsl_rng_free(source);
}
END_TEST

/* ‖Gx − d‖² − ‖d‖² is least at −‖d‖² if G has fewer rows than columns. GᵀG is singular only up to
 * its rounding, so the proof cannot be exact. */
START_TEST(underdetermined_least_squares_has_its_bound_in_any_units) {
    enum { COLUMNS = 30, ROWS = 15, PROBLEMS = 40 };
    gsl_rng *source = seeded(1);
    int proven = 0;
    for (int index = 0; index < PROBLEMS; index++) {
        double A[COLUMNS * COLUMNS] = {0}, b[COLUMNS] = {0}, unit[COLUMNS], minimum = 0;
        for (int j = 0; j < COLUMNS; j++)
            unit[j] = ldexp(1, _i * ((int)gsl_rng_uniform_int(source, 121) - 60));
        for (int row = 0; row < ROWS; row++) {
            double g[COLUMNS], d = gsl_rng_uniform(source);
            for (int j = 0; j < COLUMNS; j++) g[j] = (gsl_rng_uniform(source) - 0.5) / unit[j];
            for (int j = 0; j < COLUMNS * COLUMNS; j++) A[j] += g[j / COLUMNS] * g[j % COLUMNS];
            for (int j = 0; j < COLUMNS; j++) b[j] += d * g[j];
            minimum -= d * d;
        }
        cadmm_problem *problem = NULL;
        cadmm_certificate *proof = NULL;
        OK(cadmm_problem_create(&problem, COLUMNS, CADMM_REAL));
        OK(cadmm_problem_set_objective(problem, A, b));
        OK(cadmm_certify_point(problem, NULL, NULL, NULL, NULL, &proof));
        proven += proof->verdict == CADMM_VERDICT_BOUNDED;
        if (proof->verdict == CADMM_VERDICT_BOUNDED) assert_near(proof->lower_bound, minimum, 1e-6);
        cadmm_certificate_free(proof);
        cadmm_problem_free(problem);
    }
    ck_assert_int_ge(proven, PROBLEMS * 9 / 10);
    gsl_rng_free(source);
}
END_TEST

const char *add_tests(TCase *tests) {
    tcase_add_loop_test(tests, underdetermined_least_squares_has_its_bound_in_any_units, 0, 2);
    tcase_add_loop_test(
        tests, no_verdict_is_false_in_any_units_and_nine_proofs_in_ten_survive_moderate_ones, 0,
        sizeof KINDS / sizeof *KINDS);
    tcase_add_loop_test(tests, no_verdict_is_false_far_from_the_origin, 0,
                        sizeof WHOLE_KINDS / sizeof *WHOLE_KINDS);
    return "units";
}
