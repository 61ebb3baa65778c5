#include "plots/marks.h"

#include "store/sql.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

extern const char plots_steps_sql[];

enum {
    MOST_TRACES = 200, /* in a figure, unless it has more curves than that */
    /* A long trace is cut into stretches that are too short to see: this many at least over its
     * whole length, and for the sake of a log axis this many between step 1 and any step. */
    STRETCHES = 300,
    EARLY_STRETCHES = 40,
    RISE_MARKER = 9, /* a triangle that points up, which no curve has */
    SEED_COLOURS = 7
};

static const double AMONG_SEEDS = 0.55, RISE_WEIGHT = 0.85; /* weights of pens */

typedef struct {
    const arrangement *a;
    sqlite3_stmt *steps;
    int k_column, rise_column;
    size_t per_curve; /* the most runs to draw */
    size_t drawn, passed_over, without_steps;
    bool thinned, flips, sparse, has_rises, hides_rises;
} tracer;

/* Keeps a stretch's last point, and its lowest and highest where they lie inside it. */
static void add_stretch(series *to, const point *points, size_t count) {
    size_t lowest = 0, highest = 0;
    for (size_t i = 1; i < count; i++) {
        if (points[i].y < points[lowest].y) lowest = i;
        if (points[i].y > points[highest].y) highest = i;
    }
    for (size_t i = 0; i < count; i++) {
        bool turns =
            i > 0 || !to->count || (i == lowest) == (points[0].y < to->points[to->count - 1].y);
        if (i + 1 == count || ((i == lowest || i == highest) && turns)) series_add(to, points[i]);
    }
}

static void add_thinned(tracer *t, series *to, const series *all) {
    size_t before = to->count;
    double longest = all->count ? all->points[all->count - 1].x / STRETCHES : 0;
    for (size_t first = 0, end = 0; first < all->count; first = end) {
        const point *p = all->points;
        double reach = p[first].x + fmin(longest, p[first].x / EARLY_STRETCHES);
        for (end = first + 1; end < all->count && p[end].x < reach; end++)
            if (isnan(p[first].y) || isnan(p[end].y)) break;
        add_stretch(to, p + first, end - first);
    }
    t->thinned |= to->count - before < all->count;
}

/* A change of L may flip its sign at every step. Lines through zero would fill the panel. */
static void add_run(tracer *t, series *line, const series *run, bool is_change) {
    if (line->count) series_add(line, point_at(NAN, NAN));
    for (size_t i = 0; i < run->count; i++) {
        const point *at = &run->points[i];
        bool flips = is_change && i > 0 && at[-1].y * at->y < 0;
        if (flips) series_add(line, point_at(NAN, NAN));
        t->flips |= flips;
        series_add(line, *at);
    }
}

static int64_t integer_at(const table *t, size_t row, const char *column) {
    const table_cell *cell = table_at(t, row, column_named(t, column));
    return cell->type == SQLITE_INTEGER ? cell->integer : 0;
}

/* Row 0 has no differences yet, so nothing is missing there. */
static bool read_run(tracer *t, const curve *c, size_t row, series *all, series *rises, fault *f) {
    const table *runs = &t->a->source->rows;
    figure *fig = t->a->fig;
    bool shows_rises = !strcasecmp(c->what->name, "lagrangian") || !strcasecmp(c->what->name, "dl");
    sqlite3_bind_int64(t->steps, 1, integer_at(runs, row, "run_id"));
    double last_k = -1;
    bool sparse = false;
    while (!(last_k > t->a->spec->x_range.high) && sql_next(t->steps)) {
        double k = sql_number(t->steps, t->k_column),
               y = sql_number(t->steps, (int)c->what->column);
        sparse |= k > last_k + 1;
        last_k = k;
        if (k == 0 && isnan(y)) continue;
        if (figure_takes(fig, y)) {
            series_add(all, point_at(k, y));
            if (shows_rises && sqlite3_column_int(t->steps, t->rise_column))
                series_add(rises, point_at(k, y));
        } else if (all->count && !isnan(all->points[all->count - 1].y)) {
            series_add(all, point_at(k, NAN));
        }
    }
    t->without_steps += last_k < 1;
    t->sparse |= sparse;
    t->hides_rises |=
        shows_rises && sparse && integer_at(runs, row, "rises") > (int64_t)rises->count;
    return sql_reset(t->steps, f);
}

/* Seeds that have the panel to themselves take turns at the colours, so that each can be followed.
 */
static pen pen_for_run(const tracer *t, const curve *c, size_t run) {
    pen ink = c->ink;
    ink.form = styled(t->a->spec, SHAPE_LINES);
    if (c->row_count > 1) ink.weight = AMONG_SEEDS;
    if (c->count == 1) ink.colour = pen_for(ink.form, run % SEED_COLOURS, SEED_COLOURS).colour;
    return ink;
}

static bool mark_curve(tracer *t, const curve *c, fault *f) {
    size_t runs = c->row_count < t->per_curve ? c->row_count : t->per_curve;
    size_t colours = c->count == 1 ? SEED_COLOURS : 1;
    t->drawn += runs;
    t->passed_over += c->row_count - runs;

    bool done = true;
    series_list *drawn = &c->home->drawn;
    size_t first = drawn->count;
    for (size_t i = 0; done && i < runs; i++) {
        if (i < colours) {
            pen ink = pen_for_run(t, c, i);
            series_new(drawn, c->name, ink);
            series_new(drawn, "rises",
                       (pen){SHAPE_POINTS, ink.colour, 1, RISE_MARKER, RISE_WEIGHT});
        }
        series all = {0}, rises = {0}, *line = &drawn->each[first + 2 * (i % colours)];
        done = read_run(t, c, c->rows[i], &all, &rises, f);
        if (has_points(&all)) legend_add(&t->a->fig->legend, c->name, pen_for_run(t, c, 0));
        series thin = {0};
        add_thinned(t, &thin, &all);
        add_run(t, line, &thin, strncasecmp(c->what->name, "dl", strlen("dl")) == 0);
        add_thinned(t, line + 1, &rises);
        free(thin.points);
        t->has_rises |= rises.count > 0;
        free(all.points);
        free(rises.points);
    }
    return done;
}

static void add_notes(const tracer *t) {
    figure *fig = t->a->fig;
    size_t measures = t->a->source->measure_count, drawn = t->drawn / measures;
    if (t->without_steps == t->drawn && t->a->spec->config->trace == TRACE_NONE) {
        add_note(&fig->omitted, "The sweep records no trace; set trace = sparse in [record].");
        return;
    }
    if (t->has_rises)
        legend_add(&fig->legend, "rise, k ≥ 2",
                   (pen){SHAPE_POINTS, 0, 1, RISE_MARKER, RISE_WEIGHT});
    if (t->passed_over)
        add_note(&fig->omitted, "Only %zu of %zu runs are drawn: the lowest seeds.", drawn,
                 drawn + t->passed_over / measures);
    if (t->without_steps)
        add_note(&fig->omitted, "No step is stored for %zu of %zu runs.",
                 t->without_steps / measures, drawn);
    if (t->sparse)
        add_note(&fig->omitted, "The trace is sparse: lines join the stored steps%s.",
                 t->hides_rises ? ", and not every rise is marked" : "");
    if (t->flips)
        add_note(&fig->method,
                 "Lines break where a change of ℒ flips its sign; a dot is a lone step.");
    if (t->thinned)
        add_note(&fig->method, "Steps too close to tell apart are thinned, "
                               "keeping the highs and lows.");
}

bool mark_traces(sqlite3 *db, const arrangement *a, fault *f) {
    size_t curves = a->curve_count / a->source->measure_count;
    tracer t = {.a = a, .per_curve = curves && curves < MOST_TRACES ? MOST_TRACES / curves : 1};
    if (!sql_prepare(db, plots_steps_sql, &t.steps, f)) return false;
    table columns = {0};
    table_add_columns_of(&columns, t.steps);
    t.k_column = (int)column_named(&columns, "k");
    t.rise_column = (int)column_named(&columns, "rise");
    table_free(&columns);

    bool done = true;
    for (size_t i = 0; done && i < a->curve_count; i++) done = mark_curve(&t, &a->curves[i], f);
    sqlite3_finalize(t.steps);
    add_notes(&t);
    return done;
}
