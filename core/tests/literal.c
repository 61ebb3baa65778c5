#include "literal.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

static bool is(const literal_run *r, const char *method) {
    return strcmp(r->settings.method ? r->settings.method : "admm", method) == 0;
}

/* `otherwise` is the value that turns the method into the paper's. */
static double key(const literal_run *r, const char *name, double otherwise) {
    for (const cadmm_option *it = r->settings.options; it && it->name; it++)
        if (strcmp(it->name, name) == 0) return it->value;
    return otherwise;
}

static vector plus(vector a, vector b) {
    return combine(MOST_N, 1, a, 1, b);
}

static vector minus(vector a, vector b) {
    return combine(MOST_N, 1, a, -1, b);
}

static double square(const literal_run *r, vector a) {
    return real_dot(r->n, a, a);
}

/* Πᵢv */
static vector seen(const literal_run *r, size_t i, vector v) {
    return times(&r->projectors[i], v);
}

/* zᵢ − Πᵢx */
static vector residual(const literal_run *r, size_t i) {
    return minus(r->z.of[i], seen(r, i, r->x));
}

static double lagrangian(const literal_run *r) {
    double sum = value_at(&r->f, r->x), beta = key(r, "beta_ratio", 0) * r->rho;
    for (size_t i = 0; i < r->m; i++) {
        vector s = r->slack.of[i], u = r->u.of[i];
        sum += beta * square(r, s) + 2 * real_dot(r->n, r->lambda.of[i], s);
        sum += r->rho * (square(r, plus(plus(residual(r, i), s), u)) - square(r, u));
    }
    return sum;
}

/* Each update returns the change of L. */
static double update_z(literal_run *r) {
    double before = lagrangian(r);
    for (size_t i = 0; i < r->m; i++) {
        vector v = minus(minus(r->x, r->slack.of[i]), r->u.of[i]);
        r->z.of[i] = seen(r, i, project(r->problem, i, v, NULL));
    }
    return lagrangian(r) - before;
}

/* Solves (A + ρΣΠᵢ)v = b, with the A and b of a quadratic. */
static vector solve_with_projectors(const literal_run *r, quadratic system) {
    for (size_t i = 0; i < r->m; i++)
        for (size_t j = 0; j < r->n * r->n; j++) system.A[j] += r->rho * r->projectors[i].A[j];
    int n = (int)r->n;
    assert_near(LAPACKE_zposv(LAPACK_ROW_MAJOR, 'L', n, 1, system.A, n, system.b.at, 1), 0.0, 0);
    return system.b;
}

static double update_x(literal_run *r, const family *w) {
    double before = lagrangian(r), tau = key(r, "tau", 0);
    quadratic system = r->without_objective ? (quadratic){0} : r->f;
    for (size_t j = 0; j < r->n; j++) system.A[j * r->n + j] += tau;
    system.b = combine(r->n, 1, system.b, tau, r->x);
    for (size_t i = 0; i < r->m; i++) system.b = combine(r->n, 1, system.b, r->rho, w->of[i]);
    r->x = solve_with_projectors(r, system);
    return lagrangian(r) - before;
}

/* wᵢ = ẑᵢ + sᵢ + uᵢ */
static family targets(const literal_run *r) {
    double alpha = key(r, "alpha", 1);
    family w;
    for (size_t i = 0; i < r->m; i++)
        w.of[i] = plus(combine(r->n, alpha, r->z.of[i], 1 - alpha, seen(r, i, r->x)),
                       plus(r->slack.of[i], r->u.of[i]));
    return w;
}

static void balance(literal_run *r) {
    double primal = 0, dual = 0, factor = 1;
    for (size_t i = 0; i < r->m; i++) {
        primal += square(r, residual(r, i));
        dual += square(r, seen(r, i, minus(r->x, r->last_x)));
    }
    dual = r->rho * sqrt(dual);
    if (sqrt(primal) > 10 * dual) factor = 2;
    if (dual > 10 * sqrt(primal)) factor = 0.5;
    r->rho *= factor;
    for (size_t i = 0; i < r->m; i++) r->u.of[i] = combine(r->n, 1 / factor, r->u.of[i], 0, r->x);
}

static void update_lambda(literal_run *r) {
    int64_t period = (int64_t)key(r, "inner_iterations", 0);
    for (size_t i = 0; period > 0 && r->k % period == 0 && i < r->m; i++) {
        r->lambda.of[i] =
            combine(r->n, 1, r->lambda.of[i], key(r, "beta_ratio", 0) * r->rho, r->slack.of[i]);
        r->slack.of[i] = (vector){{0}};
    }
}

static void update_slack_and_u(literal_run *r) {
    double beta = key(r, "beta_ratio", 0) * r->rho;
    for (size_t i = 0; i < r->m; i++) {
        vector shifted = plus(residual(r, i), r->u.of[i]);
        r->slack.of[i] = combine(r->n, -1 / (beta + r->rho), r->lambda.of[i],
                                 -r->rho / (beta + r->rho), shifted);
        r->u.of[i] = plus(shifted, r->slack.of[i]);
    }
}

static double family_dot(const literal_run *r, const family *a, const family *b) {
    double sum = 0;
    for (size_t i = 0; i < r->m; i++) sum += real_dot(r->n, a->of[i], b->of[i]);
    return sum;
}

static family difference(const literal_run *r, const family *newer) {
    family change;
    for (size_t i = 0; i < r->m; i++) change.of[i] = minus(newer[0].of[i], newer[1].of[i]);
    return change;
}

/* w ← F(w) − ΔF γ, where γ minimises ‖g − ΔG γ‖², with the regularisation of docs/methods.md. */
static void mix(const literal_run *r, family *w) {
    size_t count = r->points - 1;
    double gram[MOST_MEMORY][MOST_MEMORY], gamma[MOST_MEMORY];
    for (size_t j = 0; j < count; j++) {
        family left = difference(r, &r->residuals[j]);
        gamma[j] = family_dot(r, &left, &r->residuals[0]);
        for (size_t l = 0; l < count; l++) {
            family right = difference(r, &r->residuals[l]);
            gram[j][l] = family_dot(r, &left, &right);
        }
        gram[j][j] += 1e-10 * (gram[j][j] + family_dot(r, r->residuals, r->residuals));
    }
    assert_near(LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', (int)count, 1, gram[0], MOST_MEMORY, gamma, 1),
                0.0, 0);
    for (size_t j = 0; j < count; j++) {
        family change = difference(r, &r->images[j]);
        for (size_t i = 0; i < r->m; i++)
            w->of[i] = combine(r->n, 1, w->of[i], -gamma[j], change.of[i]);
    }
}

static void accelerate(literal_run *r, family *w) {
    family g;
    for (size_t i = 0; i < r->m; i++) g.of[i] = residual(r, i);
    if (r->points > 1 && family_dot(r, &g, &g) > family_dot(r, r->residuals, r->residuals)) {
        *w = r->images[0];
        r->points = 0;
        r->rejected++;
        return;
    }
    memmove(r->images + 1, r->images, MOST_MEMORY * sizeof *r->images);
    memmove(r->residuals + 1, r->residuals, MOST_MEMORY * sizeof *r->residuals);
    r->images[0] = *w;
    r->residuals[0] = g;
    if (r->points <= (size_t)key(r, "memory", 0)) r->points++;
    if (r->points > 1) mix(r, w);
}

static void update_all(literal_run *r, cadmm_row *row) {
    bool x_first = r->settings.update_order == CADMM_X_FIRST;
    family w = targets(r);
    if (x_first) row->dl_x = update_x(r, &w);
    row->dl_z = update_z(r);
    w = targets(r);
    if (is(r, "anderson") && r->k > 0) accelerate(r, &w);
    if (!x_first) row->dl_x = update_x(r, &w);
    double before = lagrangian(r);
    if (is(r, "two-level"))
        update_slack_and_u(r);
    else
        for (size_t i = 0; i < r->m; i++) r->u.of[i] = minus(w.of[i], seen(r, i, r->x));
    row->dl_u = lagrangian(r) - before;
}

cadmm_row literal_step(literal_run *r) {
    double last_rho = r->rho, last_l = lagrangian(r), squares = 0;
    if (is(r, "balanced")) balance(r);
    r->without_objective = is(r, "two-phase"); /* for a run that stays in its first phase */
    update_lambda(r);
    r->l_before = lagrangian(r);
    r->jumps += r->l_before > last_l;
    r->last_x = r->x;
    cadmm_row row = {0};
    update_all(r, &row);
    row.k = ++r->k;
    vector sum = {{0}};
    for (size_t i = 0; i < r->m; i++) {
        vector d = residual(r, i);
        sum = plus(sum, d);
        squares += square(r, d);
        row.consensus += length(r->n, d);
    }
    row.lagrangian = lagrangian(r);
    row.objective = value_at(&r->f, r->x);
    row.dx = length(r->n, minus(r->x, r->last_x));
    row.c_ratio = is(r, "admm") && !r->any_reduced ? squares / square(r, sum) : NAN;
    if (r->rho != last_rho || is(r, "two-level")) row.dl_z = row.dl_x = row.dl_u = NAN;
    return row;
}

/* The projector onto the span of A's range and b is that onto the range of AAᴴ + bbᴴ. Returns its
 * rank. */
static size_t find_projector(const quadratic *q, quadratic *projector) {
    size_t n = q->n, rank = 0;
    number U[MOST_N * MOST_N];
    double lambda[MOST_N];
    for (size_t j = 0; j < n; j++)
        for (size_t k = 0; k < n; k++) {
            U[j * n + k] = q->b.at[j] * conj(q->b.at[k]);
            for (size_t l = 0; l < n; l++) U[j * n + k] += q->A[j * n + l] * q->A[l * n + k];
        }
    assert_near(LAPACKE_zheev(LAPACK_ROW_MAJOR, 'V', 'L', (int)n, U, (int)n, lambda), 0.0, 0);
    for (size_t l = 0; l < n; l++) {
        if (lambda[l] <= 1e-13 * lambda[n - 1]) continue;
        for (size_t j = 0; j < n; j++)
            for (size_t k = 0; k < n; k++)
                projector->A[j * n + k] += U[j * n + l] * conj(U[k * n + l]);
        rank++;
    }
    return rank;
}

static void set_projector(literal_run *r, size_t i) {
    const cadmm_facts *facts = cadmm_problem_facts(r->problem);
    quadratic q = {.n = r->n, .field = facts->field};
    r->projectors[i] = q;
    if (r->settings.copies != CADMM_REDUCED_COPIES) {
        for (size_t j = 0; j < r->n; j++) r->projectors[i].A[j * r->n + j] = 1;
        return;
    }
    if (facts->lower && i + 1 == r->m)
        for (size_t j = 0; j < r->n; j++)
            q.A[j * r->n + j] = isfinite(facts->lower[j]) || isfinite(facts->upper[j]);
    else
        get_constraint(r->problem, i, &q);
    r->any_reduced |= find_projector(&q, &r->projectors[i]) < r->n;
}

literal_run *literal_start(const cadmm_problem *problem, const cadmm_settings *settings) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    literal_run *r = calloc(1, sizeof *r);
    if (!r) abort();
    r->problem = problem;
    r->settings = *settings;
    r->n = facts->n;
    r->m = facts->m;
    r->rho = settings->rho;
    get_objective(problem, &r->f);
    r->x = r->last_x = from_library(r->n, facts->field, facts->x0);
    for (size_t i = 0; i < r->m; i++) set_projector(r, i);
    vector share = {{0}};
    if (settings->dual_init == CADMM_DUAL_CONSISTENT)
        share = solve_with_projectors(r, (quadratic){.b = minus(times(&r->f, r->x), r->f.b)});
    for (size_t i = 0; i < r->m; i++) {
        r->z.of[i] = seen(r, i, r->x);
        r->u.of[i] = seen(r, i, share);
    }
    return r;
}

static void assert_rows_agree(const cadmm_row *row, const cadmm_row *expected) {
    double tolerance = 1e-9, size = 1 + fabs(expected->lagrangian);
    assert_near(row->lagrangian, expected->lagrangian, tolerance * size);
    assert_near(row->objective, expected->objective, tolerance * size);
    assert_near(row->dx, expected->dx, tolerance);
    assert_near(row->consensus, expected->consensus, tolerance);
    if (isnan(expected->dl_z)) {
        ck_assert(isnan(row->dl_z) && isnan(row->dl_x) && isnan(row->dl_u));
    } else {
        assert_near(row->dl_z, expected->dl_z, tolerance * size);
        assert_near(row->dl_x, expected->dl_x, tolerance * size);
        assert_near(row->dl_u, expected->dl_u, tolerance * size);
    }
    if (expected->consensus <= 1e-6) return;
    if (isnan(expected->c_ratio))
        ck_assert(isnan(row->c_ratio));
    else
        assert_near(row->c_ratio, expected->c_ratio, 1e-6 * expected->c_ratio);
}

literal_run *hold_to_literal(const cadmm_problem *problem, const cadmm_settings *settings,
                             const cadmm_row *rows, int steps) {
    literal_run *r = literal_start(problem, settings);
    assert_near(rows[0].lagrangian, lagrangian(r), 1e-10);
    for (int k = 1; k <= steps; k++) {
        cadmm_row expected = literal_step(r);
        assert_rows_agree(&rows[k], &expected);
        double change = (expected.lagrangian - r->l_before) / (1 + fabs(expected.lagrangian));
        if (k >= 2 && fabs(change) > 1e-6 && rows[k].rise != (change > 0))
            ck_abort_msg("row %d: L changed by %g of itself, but rise is %d", k, change,
                         rows[k].rise);
    }
    return r;
}

/* One constraint of each kind that the library tells apart, all satisfied near x₀. */
static void add_assorted_constraints(gsl_rng *source, cadmm_problem *problem, vector x0) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    enum { DENSE, EQUALITY, NEGATED, LINEAR, RANK_ONE, FEW_VARIABLES, NEVER_ACTIVE, KINDS };
    size_t n = facts->n;
    for (int kind = 0; kind < KINDS; kind++) {
        quadratic q = {.n = n, .field = facts->field};
        random_hermitian(source, &q);
        vector a = random_vector(source, n, q.field);
        for (size_t j = 0; j < n; j++)
            for (size_t l = 0; l < n; l++) {
                number *entry = &q.A[j * n + l];
                if (kind == LINEAR || (kind == FEW_VARIABLES && (j % 3 || l % 3))) *entry = 0;
                if (kind == RANK_ONE) *entry = a.at[j] * conj(a.at[l]);
            }
        for (size_t j = 0; j < n; j++)
            if (kind == RANK_ONE || (kind == FEW_VARIABLES && j % 2)) q.b.at[j] = 0;
        q.sense = kind == EQUALITY ? CADMM_EQUAL : kind == NEGATED ? CADMM_GREATER_EQUAL : q.sense;
        q.c = value_at(&q, x0) + (kind == NEVER_ACTIVE ? 1e3 : kind == NEGATED ? -0.5 : 0.5);
        if (kind == EQUALITY) q.c -= 0.5;
        add_constraint(problem, &q);
    }
}

cadmm_problem *assorted_problem(size_t n, cadmm_field field) {
    gsl_rng *source = seeded(n);
    cadmm_problem *problem = NULL;
    OK(cadmm_problem_create(&problem, n, field));
    quadratic f = {.n = n, .field = field};
    random_hermitian(source, &f);
    for (size_t j = 0; j < n; j++) f.A[j * n + j] += 2 * sqrt((double)n) + 1;
    set_objective(problem, &f);
    vector x0 = random_vector(source, n, field);
    double start[2 * MOST_N], lower[MOST_N];
    to_library(n, field, x0.at, start);
    OK(cadmm_problem_set_start(problem, start));
    add_assorted_constraints(source, problem, x0);
    for (size_t j = 0; j < n; j++) lower[j] = j == 1 && n % 2 ? -INFINITY : start[j] - 0.2;
    if (field == CADMM_REAL) OK(cadmm_problem_set_bounds(problem, lower, NULL, NULL));
    gsl_rng_free(source);
    return problem;
}
