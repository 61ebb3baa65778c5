#include "certificates/relaxation.h"

/* A variable that no matrix involves has this in place of an index in X. */
static const size_t LINEAR = SIZE_MAX;

/* A linear variable is measured from one of its limits only if that is within this many of its
 * units from the centre. */
static const double MAX_LIMIT_DISTANCE = 1e4;

/* A solution resolves lengths only down to about the square root of its accuracy, so refitting
 * leaves a unit at least this share of its old length. */
static const double MIN_UNIT_RATIO = 1e-4;

/* In the program's units, a row counts as inactive if its multiplier is below both its slack and 1,
 * or below this. */
static const double MIN_ACTIVE_MULTIPLIER = 1e-6;

void relaxation_free(relaxation *r) {
    sdp_free(&r->program);
    free(r->place);
    free(r->rows);
    free(r->columns);
    free(r->centre);
}

/* ---- The shape ----------------------------------------------------------------------------- */

static bool is_zero(scalar a) {
    return a.re == 0 && a.im == 0;
}

static bool involves(space s, const double *x, size_t j) {
    return x && !is_zero(entry(s.parts, x, s.n, j));
}

static void mark_variables(const term *q, size_t *marks) {
    for (size_t k = 0; k < q->count; k++) marks[term_variable(q, k)] = 1;
    for (size_t j = 0; q->a && j < q->s.n; j++) marks[j] |= involves(q->s, q->a, j);
}

/* Numbers the variables that some matrix involves, and returns the order of X. */
static size_t place_variables(relaxation *r) {
    const cadmm_problem *problem = r->problem;
    if (r->with_objective) mark_variables(&problem->objective, r->place);
    for (size_t i = 0; i < problem->count; i++)
        if (!r->omitted[i]) mark_variables(&problem->constraints[i].q, r->place);
    size_t order = 0;
    for (size_t j = 0; j < problem->s.n; j++) r->place[j] = r->place[j] ? order++ : LINEAR;
    return order + 1;
}

/* Returns an upper bound on the number of entries of a term's matrix in the program. */
static size_t count_entries(const relaxation *r, const term *q) {
    size_t inside = 0, in_a = 0, in_b = 0, plane = q->count * q->count;
    for (size_t k = 0; k < plane; k++) inside += !is_zero(entry(q->s.parts, q->A, plane, k));
    for (size_t j = 0; j < q->s.n; j++) {
        in_a += involves(q->s, q->a, j);
        in_b += r->place[j] != LINEAR && involves(q->s, q->b, j);
    }
    return inside + in_a * in_a + 2 * (q->count + in_a + in_b) + 1;
}

static void add_row(relaxation *r, row_kind kind, size_t index, size_t entries) {
    bool rank_one = kind == CONSTRAINT_ROW && !r->problem->constraints[index].q.A;
    sdp_form form = sdp_choose_form(r->shape.s, entries, rank_one);
    r->rows[r->shape.rows++] = (row_source){kind, index, form, 1};
    if (form == SDP_DENSE) r->shape.dense_rows++;
    if (form == SDP_RANK_ONE) r->shape.rank_one_rows++;
    if (form == SDP_SPARSE) r->shape.entries += entries;
}

/* The row (x − lower)(x − upper) ≤ 0 implies both limits. A fixed variable also gets the equation
 * x = upper, since the product alone would need an infinite multiplier. */
static void add_limit_rows(relaxation *r, size_t j) {
    range limits = range_of(r->problem, j);
    bool boxed = r->place[j] != LINEAR && isfinite(limits.upper - limits.lower);
    if (boxed) add_row(r, BOX_ROW, j, 4);
    if (boxed && limits.lower < limits.upper) return;
    if (isfinite(limits.upper)) add_row(r, UPPER_ROW, j, 3);
    if (isfinite(limits.lower) && limits.lower < limits.upper) add_row(r, LOWER_ROW, j, 3);
}

cadmm_error relaxation_plan(relaxation *r, const cadmm_problem *problem, bool with_objective,
                            const bool *omitted) {
    space s = problem->s;
    *r = (relaxation){.problem = problem,
                      .with_objective = with_objective,
                      .omitted = omitted,
                      .place = calloc(s.n, sizeof(size_t)),
                      .rows = calloc(problem->count + 2 * s.n + 1, sizeof(row_source)),
                      .columns = calloc(s.length, sizeof(column_source)),
                      .centre = new_doubles(2 * s.length)};
    if (!(r->place && r->rows && r->columns && r->centre)) return CADMM_ERROR_MEMORY;
    r->unit = r->centre + s.length;
    r->shape.s = space_of(place_variables(r), s.parts);
    for (size_t i = 0; i < problem->count; i++)
        if (!omitted[i])
            add_row(r, CONSTRAINT_ROW, i, count_entries(r, &problem->constraints[i].q));
    for (size_t j = 0; j < s.n; j++) add_limit_rows(r, j);
    add_row(r, CORNER_ROW, 0, 1);
    r->shape.columns = r->shape.free_columns = s.parts * (s.n + 1 - r->shape.s.n);
    return CADMM_OK;
}

/* A linear variable is measured from a limit, if it has one nearby. That limit needs no row. */
static void choose_columns(relaxation *r) {
    space s = r->problem->s;
    size_t last = r->shape.columns;
    r->shape.free_columns = 0;
    for (size_t j = 0; j < s.length; j++) {
        if (r->place[j % s.n] != LINEAR) continue;
        range limits = range_of(r->problem, j);
        bool up = r->centre[j] - limits.lower <= MAX_LIMIT_DISTANCE * r->unit[j];
        bool down = !up && limits.upper - r->centre[j] <= MAX_LIMIT_DISTANCE * r->unit[j];
        if (up || down) r->centre[j] = up ? limits.lower : limits.upper;
        r->columns[up || down ? --last : r->shape.free_columns++] =
            (column_source){j, down ? -r->unit[j] : r->unit[j]};
    }
}

static bool is_implied(const relaxation *r, const row_source *row) {
    if (row->kind != LOWER_ROW && row->kind != UPPER_ROW) return false;
    for (size_t k = r->shape.free_columns; k < r->shape.columns; k++)
        if (r->columns[k].variable == row->index)
            return (r->columns[k].unit > 0) == (row->kind == LOWER_ROW);
    return false;
}

static int compare_rows(const void *one, const void *other) {
    const row_source *a = one, *b = other;
    if (a->form != b->form) return a->form < b->form ? -1 : 1;
    if (a->kind != b->kind) return a->kind < b->kind ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

/* Drops the rows that the signs of the linear variables imply, and sorts the others by their
 * sdp_form. */
static void arrange_rows(relaxation *r) {
    size_t kept = 0;
    for (size_t i = 0; i < r->shape.rows; i++)
        if (!is_implied(r, &r->rows[i])) r->rows[kept++] = r->rows[i];
    r->shape.rows = kept;
    qsort(r->rows, kept, sizeof *r->rows, compare_rows);
}

/* ---- The data ------------------------------------------------------------------------------ */

/* This holds the objective or one row, expanded about the centre. Its matrix is the entries plus
 * weight·uuᴴ. */
typedef struct {
    const relaxation *r;
    sdp_entry *entries;
    size_t count;
    double *u, weight; /* u has norm 1. It is NULL unless the row is held as rank one. */
    double *slope;     /* This is half the gradient with respect to x. */
    accumulator *sums;
} expansion;

static void put(expansion *e, size_t row, size_t column, double factor, scalar a) {
    if (!is_zero(a))
        e->entries[e->count++] = (sdp_entry){row, column, {factor * a.re, factor * a.im}};
}

static void put_matrix(expansion *e, const term *q) {
    const relaxation *r = e->r;
    size_t count = q->a ? q->s.n : q->count;
    for (size_t column = 0; column < count; column++) {
        if (q->a && !involves(q->s, q->a, column)) continue;
        for (size_t row = 0; row < count; row++) {
            size_t j = term_variable(q, row), k = term_variable(q, column);
            put(e, r->place[j], r->place[k], r->unit[j] * r->unit[k], term_entry(q, row, column));
        }
    }
}

static void put_rank_one(expansion *e, const term *q) {
    const relaxation *r = e->r;
    for (size_t j = 0; j < q->s.n; j++) {
        scalar a = entry(q->s.parts, q->a, q->s.n, j);
        if (!is_zero(a))
            matrix_add_entry(r->shape.s, e->u, r->place[j], 0,
                             (scalar){r->unit[j] * a.re, r->unit[j] * a.im});
    }
    double length = norm(r->shape.s.length, e->u);
    rescale(r->shape.s.length, 1 / length, e->u);
    e->weight = q->weight * length * length;
}

/* Writes the quadratic part and the slope, and returns the value at the centre. */
static double expand_term(expansion *e, const term *q) {
    const relaxation *r = e->r;
    if (e->u && q->a)
        put_rank_one(e, q);
    else
        put_matrix(e, q);
    double value = enclose(enclose_value(q, r->centre, e->sums)).mid;
    for (size_t j = 0; j < q->s.length; j++) e->slope[j] = enclose(e->sums[j]).mid;
    return value;
}

static double expand_row(expansion *e, const row_source *row) {
    const relaxation *r = e->r;
    size_t j = row->index;
    if (row->kind == CONSTRAINT_ROW) return expand_term(e, &r->problem->constraints[j].q);
    if (row->kind == CORNER_ROW) return 1;
    range limits = range_of(r->problem, j);
    double above = r->centre[j] - limits.lower, below = r->centre[j] - limits.upper;
    if (row->kind != BOX_ROW) {
        e->slope[j] = row->kind == UPPER_ROW ? 0.5 : -0.5;
        return row->kind == UPPER_ROW ? below : -above;
    }
    put(e, r->place[j], r->place[j], r->unit[j] * r->unit[j], (scalar){1, 0});
    e->slope[j] = (above + below) / 2;
    return above * below;
}

/* Adds the last row and column of the matrix, and writes the coefficients of the linear variables
 * `stride` apart. Divides all by their norm, which it returns. */
static double finish_row(expansion *e, double value, double *linear, size_t stride) {
    const relaxation *r = e->r;
    space s = r->problem->s;
    size_t corner = r->shape.s.n - 1;
    for (size_t j = 0; j < s.n; j++) {
        if (r->place[j] == LINEAR) continue;
        scalar h = entry(s.parts, e->slope, s.n, j);
        put(e, r->place[j], corner, r->unit[j], h);
        put(e, corner, r->place[j], r->unit[j], (scalar){h.re, -h.im});
    }
    put(e, corner, corner, 1, (scalar){value, 0});

    double largest = larger(fabs(e->weight), DBL_MIN);
    for (size_t k = 0; k < r->shape.columns; k++) {
        linear[k * stride] = 2 * e->slope[r->columns[k].variable] * r->columns[k].unit;
        largest = larger(fabs(linear[k * stride]), largest);
    }
    for (sdp_entry *a = e->entries; a < e->entries + e->count; a++)
        largest = larger(fabs(a->value.re) + fabs(a->value.im), largest);
    double squares = squared((scalar){e->weight / largest, 0});
    for (size_t k = 0; k < r->shape.columns; k++)
        squares += squared((scalar){linear[k * stride] / largest, 0});
    for (sdp_entry *a = e->entries; a < e->entries + e->count; a++)
        squares += squared((scalar){a->value.re / largest, a->value.im / largest});

    double size = squares > 0 ? largest * sqrt(squares) : 1;
    for (size_t k = 0; k < r->shape.columns; k++) linear[k * stride] /= size;
    for (sdp_entry *a = e->entries; a < e->entries + e->count; a++)
        a->value = (scalar){a->value.re / size, a->value.im / size};
    e->weight /= size;
    return size;
}

static void store_dense(const expansion *e, double *F) {
    for (const sdp_entry *a = e->entries; a < e->entries + e->count; a++)
        matrix_add_entry(e->r->shape.s, F, a->row, a->column, a->value);
}

/* Writes the vector g of a rank-one row (see sdp_form). It is the last column of the entries, with
 * the corner halved. */
static void store_border(const expansion *e, double *g) {
    space s = e->r->shape.s;
    for (const sdp_entry *a = e->entries; a < e->entries + e->count; a++)
        if (a->column == s.n - 1) matrix_add_entry(s, g, a->row, 0, a->value);
    g[matrix_place(s, s.n - 1, 0)] /= 2;
}

static bool is_equality(const relaxation *r, const row_source *row) {
    if (row->kind == CONSTRAINT_ROW)
        return r->problem->constraints[row->index].sense == CADMM_EQUAL;
    if (row->kind == CORNER_ROW) return true;
    range limits = range_of(r->problem, row->index);
    bool fixed = limits.lower == limits.upper;
    return row->kind == BOX_ROW ? !fixed && is_two_valued(r->problem, row->index) : fixed;
}

static void write_row(relaxation *r, expansion *e, size_t i) {
    sdp *p = &r->program;
    space s = r->shape.s;
    row_source *row = &r->rows[i];
    size_t k = i; /* This becomes the row's number among those of its form. */
    if (row->form != SDP_DENSE) k -= r->shape.dense_rows;
    if (row->form == SDP_SPARSE) k -= r->shape.rank_one_rows;

    e->count = 0;
    e->weight = 0;
    e->u = row->form == SDP_RANK_ONE ? p->U + k * s.length : NULL;
    clear(r->problem->s.length, e->slope);
    row->norm = finish_row(e, expand_row(e, row), p->B + i, r->shape.rows);
    p->r[i] = row->kind == CORNER_ROW;
    p->equality[i] = is_equality(r, row);
    if (row->form == SDP_DENSE) {
        store_dense(e, p->F + k * matrix_doubles(s));
    } else if (row->form == SDP_RANK_ONE) {
        store_border(e, p->G + k * s.length);
        p->weight[k] = e->weight;
    } else {
        memcpy(p->entries + p->first[k], e->entries, e->count * sizeof *e->entries);
        p->first[k + 1] = p->first[k] + e->count;
    }
}

static void write_program(relaxation *r, expansion *e) {
    if (r->with_objective) r->f_centre = expand_term(e, &r->problem->objective);
    r->f_unit = finish_row(e, 0, r->program.c, 1);
    store_dense(e, r->program.C);
    for (size_t i = 0; i < r->shape.rows; i++) write_row(r, e, i);
}

cadmm_error relaxation_build(relaxation *r, const double *frame) {
    copy(2 * r->problem->s.length, frame, r->centre);
    choose_columns(r);
    arrange_rows(r);
    size_t order = r->shape.s.n, length = r->problem->s.length;
    expansion e = {.r = r,
                   .entries = calloc(order * order, sizeof(sdp_entry)),
                   .slope = new_doubles(length),
                   .sums = calloc(length, sizeof(accumulator))};
    cadmm_error error =
        e.entries && e.slope && e.sums ? sdp_create(&r->program, r->shape) : CADMM_ERROR_MEMORY;
    if (!error) write_program(r, &e);
    free(e.entries);
    free(e.slope);
    free(e.sums);
    return error;
}

/* ---- Reading a solution -------------------------------------------------------------------- */

void relaxation_multipliers(const relaxation *r, const double *dual, lagrangian *L) {
    clear(lagrangian_size(r->problem), L->y);
    for (size_t k = r->shape.free_columns; k < r->shape.columns; k++)
        L->w[r->columns[k].variable] = -dual[k] * r->f_unit / r->columns[k].unit;
    for (size_t i = 0; i < r->shape.rows; i++) {
        const row_source *row = &r->rows[i];
        double y = dual[r->shape.columns + i] * r->f_unit / row->norm;
        if (row->kind == CONSTRAINT_ROW)
            L->y[row->index] = y * fabs(r->problem->constraints[row->index].scale);
        else if (row->kind == BOX_ROW)
            L->v[row->index] = y;
        else if (row->kind != CORNER_ROW)
            L->w[row->index] += row->kind == UPPER_ROW ? y : -y;
    }
}

void relaxation_mark_inactive(const relaxation *r, sdp_point primal, sdp_point dual, bool *marks) {
    const double *slack = primal.vector + r->shape.columns, *y = dual.vector + r->shape.columns;
    memcpy(marks, r->omitted, r->problem->count * sizeof *marks);
    for (size_t i = 0; i < r->shape.rows; i++)
        if (r->rows[i].kind == CONSTRAINT_ROW)
            marks[r->rows[i].index] = r->problem->constraints[r->rows[i].index].q.frobenius > 0 &&
                                      fabs(y[i]) < fmax(fmin(slack[i], 1), MIN_ACTIVE_MULTIPLIER);
}

/* Adds to x the step from the centre that a primal point stands for: one column of X over
 * `divisor`, and the linear variables. */
static void add_step(const relaxation *r, sdp_point primal, size_t column, double divisor,
                     double *x) {
    space s = r->problem->s;
    for (size_t j = 0; j < s.length; j++) {
        size_t place = r->place[j % s.n];
        if (place == LINEAR) continue;
        x[j] +=
            r->unit[j] * primal.matrix[matrix_place(r->shape.s, place, column) + j / s.n] / divisor;
    }
    for (size_t k = 0; k < r->shape.columns; k++)
        x[r->columns[k].variable] += r->columns[k].unit * primal.vector[k];
}

void relaxation_direction(const relaxation *r, sdp_point primal, double *d) {
    size_t column = 0;
    double largest = 0;
    for (size_t j = 0; j < r->shape.s.n; j++) {
        double diagonal = primal.matrix[matrix_place(r->shape.s, j, j)];
        if (diagonal > largest) column = j;
        largest = larger(diagonal, largest);
    }
    clear(r->problem->s.length, d);
    add_step(r, primal, column, sqrt(largest), d);
}

double relaxation_refit(const relaxation *r, sdp_point primal, double *frame) {
    space s = r->problem->s;
    double *centre = frame, *unit = frame + s.length, misfit = 1;
    copy(s.length, r->centre, centre);
    add_step(r, primal, r->shape.s.n - 1, 1, centre);
    for (size_t j = 0; j < s.n; j++) {
        double length = 0;
        for (size_t k = j; k < s.length; k += s.n) length = hypot(length, centre[k] - r->centre[k]);
        length /= r->unit[j];
        if (r->place[j] != LINEAR) {
            double moment = primal.matrix[matrix_place(r->shape.s, r->place[j], r->place[j])];
            /* The solution's standard deviation may shrink a unit but not raise it, since it is
             * arbitrary where the dual's matrix is singular. */
            double spread = fmin(sqrt(fmax(moment - length * length, 0)), 1);
            length = spread + sqrt(MIN_UNIT_RATIO) * length;
        }
        length = fmax(length, MIN_UNIT_RATIO);
        unit[j] = unit[j + s.length - s.n] = length * r->unit[j];
        misfit = fmax(misfit, fmax(length, 1 / length));
    }
    return all_finite(2 * s.length, frame) ? misfit : 1;
}
