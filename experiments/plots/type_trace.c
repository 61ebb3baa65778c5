/* type = trace: columns of `iterations` against k, with a line for each run. */
#include "plots/plot.h"

#include "store/sql.h"

#include <math.h>
#include <string.h>
#include <strings.h>

extern const char plots_steps_sql[];

enum {
    MOST_TRACES = 200, /* A figure draws so many runs, or one for each curve if that is more. */
    /* A long trace is thinned in stretches of steps that are too short to see. A stretch spans at
     * most 1/300 of the trace and, for the sake of a log axis, 1/40 of the steps before it. */
    STRETCHES = 300,
    EARLY_STRETCHES = 40
};

enum { K_COLUMN, RISE_COLUMN }; /* of steps.sql */

static const double CROWDED_LINE_WEIGHT = 0.55, RISE_WEIGHT = 0.85;

typedef struct {
    plot *p;
    sqlite3_stmt *steps;
    arena scratch;    /* for one run */
    size_t per_curve; /* the most runs to draw */
    size_t drawn, passed_over, without_steps;
    bool thinned, flips, sparse, has_rises, hides_rises;
} tracer;

/* The index of a measure's column in steps.sql, or -1. */
static int step_column(sqlite3_stmt *steps, const char *name) {
    for (int i = 0; i < sqlite3_column_count(steps); i++)
        if (strcasecmp(sqlite3_column_name(steps, i), name) == 0) return i;
    return -1;
}

static bool find_measures(plot *p) {
    if (p->names.x.count && !names_include(p->names.x, "k"))
        return REFUSE(p, "x", "a trace is drawn against k; remove x, or use type = summary");
    sqlite3_stmt *steps = NULL;
    if (!sql_prepare(p->db, plots_steps_sql, &steps, p->f)) return false;
    table known = {0};
    table_add_columns_of(&known, steps);
    bool done = sql_finish(steps, p->f);
    FOR_EACH (const char *const, name, p->names.y) {
        APPEND(p->memory, p->measures, plain_measure(*name, NO_COLUMN));
        if (done && column_named(&known, *name) == NO_COLUMN)
            done = refuse_column(p, "y", *name, known.names, known.column_count);
    }
    table_free(&known);
    use_column(p, "run_id");
    use_column(p, "rises");
    return done;
}

static void plan_step_axis(const plot *p, axis *y) {
    axis *x = &p->fig->x;
    x->flush = x->counts = true;
    /* L does nearly all its falling in the first steps, which a long linear axis would hide. */
    if (y->rule == LOG_IF_RUNAWAY) x->rule = LOG_IF_RUNAWAY;
}

/* Keeps a stretch's last point, and its lowest and highest where they lie inside it. */
static void add_stretch(tracer *t, point_list *to, const point *points, size_t count) {
    size_t lowest = 0, highest = 0;
    for (size_t i = 1; i < count; i++) {
        if (points[i].y < points[lowest].y) lowest = i;
        if (points[i].y > points[highest].y) highest = i;
    }
    for (size_t i = 0; i < count; i++) {
        bool turns =
            i > 0 || !to->count || (i == lowest) == (points[0].y < to->each[to->count - 1].y);
        if (i + 1 == count || ((i == lowest || i == highest) && turns))
            APPEND(&t->scratch, *to, points[i]);
    }
}

/* A change of L may flip its sign at every step. Lines through zero would fill the panel, so they
 * break there, as they do between runs. */
static void add_thinned(tracer *t, point_list *to, point_list all, bool is_change) {
    point_list thin = {0};
    const point *at = all.each;
    for (size_t first = 0, end = 0; first < all.count; first = end) {
        double reach =
            at[first].x + fmin(at[all.count - 1].x / STRETCHES, at[first].x / EARLY_STRETCHES);
        for (end = first + 1; end < all.count && at[end].x < reach; end++)
            if (isnan(at[first].y) || isnan(at[end].y)) break;
        add_stretch(t, &thin, at + first, end - first);
    }
    t->thinned |= thin.count < all.count;
    for (size_t i = 0; i < thin.count; i++) {
        bool flips = is_change && i > 0 && thin.each[i - 1].y * thin.each[i].y < 0;
        if (flips || (i == 0 && to->count)) APPEND(t->p->memory, *to, point_at(NAN, NAN));
        t->flips |= flips;
        APPEND(t->p->memory, *to, thin.each[i]);
    }
}

/* Adds one run's steps to `line`, and its rises to `rises`. A NULL in row 0 is not counted as
 * missing, since no change exists before the first step. */
static bool add_run(tracer *t, const curve *c, size_t row, series *line, series *rises) {
    plot *p = t->p;
    bool shows_rises = !strcasecmp(c->what->name, "lagrangian") || !strcasecmp(c->what->name, "dl");
    sqlite3_bind_int64(t->steps, 1, table_at(&p->rows, row, column_of(p, "run_id"))->integer);
    point_list all = {0}, rising = {0};
    int column = step_column(t->steps, c->what->name);
    double last_k = -1;
    bool sparse = false;
    while (!(last_k > p->x_range.high) && sql_next(t->steps)) {
        point at = point_at(sql_number(t->steps, K_COLUMN), sql_number(t->steps, column));
        sparse |= at.x > last_k + 1;
        last_k = at.x;
        if (at.x == 0 && isnan(at.y)) continue;
        if (!check_drawable(p, at.y)) at.y = NAN;
        if (!all.count && !isnan(at.y)) c->home->y->start = fmax(c->home->y->start, fabs(at.y));
        if (!isnan(at.y) || (all.count && !isnan(all.each[all.count - 1].y)))
            APPEND(&t->scratch, all, at);
        if (shows_rises && !isnan(at.y) && sqlite3_column_int(t->steps, RISE_COLUMN))
            APPEND(&t->scratch, rising, at);
    }
    add_thinned(t, &line->points, all, strncasecmp(c->what->name, "dl", strlen("dl")) == 0);
    add_thinned(t, &rises->points, rising, false);
    t->without_steps += last_k < 1;
    t->sparse |= sparse;
    t->has_rises |= rising.count > 0;
    t->hides_rises |=
        shows_rises && sparse && number_at(p, row, column_of(p, "rises")) > (double)rising.count;
    arena_free(&t->scratch);
    return sql_reset(t->steps, p->f);
}

/* If a panel has only one curve, its seeds get different colours, so that each can be followed. */
static bool mark_curve(tracer *t, const curve *c) {
    const plot *p = t->p;
    group_list seeds = split_by(p, c->rows, parameter_column(p, sweep_pooled_key(p->config)));
    size_t runs = seeds.count < t->per_curve ? seeds.count : t->per_curve;
    size_t colours = c->count == 1 ? DISTINCT_STYLES : 1;
    t->drawn += runs;
    t->passed_over += c->rows.count - runs;
    for (size_t colour = 0; colour < colours; colour++) {
        series line = {.name = c->name, .look = c->look}, rises = {.name = "rises"};
        line.look.form = styled(p, SHAPE_LINES);
        if (runs > 1) line.look.weight = CROWDED_LINE_WEIGHT;
        if (colours > 1) line.look.colour = (int)colour + 1;
        rises.look =
            (style){SHAPE_POINTS, line.look.colour, line.look.shade, 1, TRIANGLE, RISE_WEIGHT};
        for (size_t i = colour; i < runs; i += colours)
            if (!add_run(t, c, *seeds.each[i].each, &line, &rises)) return false;
        figure_add(p->fig, c->home, line, colour == 0);
        figure_add(p->fig, c->home, rises, false);
    }
    return true;
}

static void add_notes(const tracer *t) {
    const plot *p = t->p;
    size_t measures = p->measures.count, drawn = t->drawn / measures;
    if (t->without_steps == t->drawn && p->config->trace == TRACE_NONE) {
        NOTE(p, omitted, "The sweep records no trace; set trace = sparse in [record].");
        return;
    }
    if (t->has_rises)
        legend_add(p->fig, "rise, k ≥ 2",
                   (style){SHAPE_POINTS, BLACK, 0, 1, TRIANGLE, RISE_WEIGHT});
    if (t->passed_over)
        NOTE(p, omitted, "Only %zu of %zu runs are drawn: the lowest seeds.", drawn,
             drawn + t->passed_over / measures);
    if (t->without_steps)
        NOTE(p, omitted, "No step is stored for %zu of %zu runs.", t->without_steps / measures,
             drawn);
    if (t->sparse)
        NOTE(p, omitted, "The trace is sparse: lines join the stored steps%s.",
             t->hides_rises ? ", and not every rise is marked" : "");
    if (t->flips)
        NOTE(p, explained, "Lines break where a change of L flips its sign; a dot is a lone step.");
    if (t->thinned)
        NOTE(p, explained,
             "Steps too close to tell apart are thinned, keeping the highs and lows.");
}

static bool mark_traces(plot *p) {
    size_t curves = p->curves.count / p->measures.count;
    tracer t = {.p = p, .per_curve = curves && curves < MOST_TRACES ? MOST_TRACES / curves : 1};
    bool done = sql_prepare(p->db, plots_steps_sql, &t.steps, p->f);
    for (size_t i = 0; done && i < p->curves.count; i++) done = mark_curve(&t, &p->curves.each[i]);
    sqlite3_finalize(t.steps);
    add_notes(&t);
    return done;
}

const plot_type trace_plot = {
    .name = "trace",
    .optional_keys = KEYS("x", "y", "by", "where", "log", "style", "reference", "x_reference"),
    .default_y = "lagrangian",
    .x_name = "k",
    .takes_several_y = true,
    .draws_runs = true,
    .find_measures = find_measures,
    .plan_axes = plan_step_axis,
    .add_marks = mark_traces,
};
