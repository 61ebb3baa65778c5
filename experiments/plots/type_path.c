/* type = path: the iterates x of each run, drawn over a problem with two real variables. */
#include "plots/plot.h"

#include "config/column_names.h"
#include "export/export.h"
#include "plots/plane.h"
#include "store/sql.h"

#include <math.h>
#include <string.h>

enum {
    MOST_PATHS = 20,        /* of one curve, which differ in their start */
    MOST_CONSTRAINTS = 100, /* of a problem that is drawn */
    FIRST_STEPS = 400,      /* A longer path loses the steps between these and its last ones. */
    LAST_STEPS = 100
};

/* One run's stored iterates. The value of each point is its k. */
typedef struct {
    const curve *of;
    size_t row;
    point_list points;
} path;

typedef LIST(path) path_list;

static bool find_measures(plot *p) {
    const char *needed[] = {
        "run_id", "family", "n", "status", shown_name("__regime"), shown_name("__period")};
    for (size_t i = 0; i < COUNT(needed); i++) use_column(p, needed[i]);
    APPEND(p->memory, p->measures, plain_measure("x2", NO_COLUMN));
    return true;
}

static int64_t run_id_at(const plot *p, size_t row) {
    return table_at(&p->rows, row, column_of(p, "run_id"))->integer;
}

/* ---- Runs and panels ----------------------------------------------------------------------- */

static bool keep_runs_in_the_plane(plot *p) {
    sqlite3_stmt *size = NULL;
    index_list kept = {0};
    bool done =
        sql_prepare(p->db, "SELECT length(x), m FROM stored_runs WHERE run_id = ?", &size, p->f);
    for (size_t i = 0; done && i < p->all.count; i++) {
        sqlite3_bind_int64(size, 1, run_id_at(p, p->all.each[i]));
        if (sql_next(size) && sqlite3_column_int64(size, 0) == 2 * sizeof(double) &&
            sqlite3_column_int64(size, 1) <= MOST_CONSTRAINTS)
            APPEND(p->memory, kept, p->all.each[i]);
        done = sql_reset(size, p->f);
    }
    sqlite3_finalize(size);
    if (kept.count < p->all.count)
        NOTE(p, omitted,
             "%zu of %zu runs are left out: a path needs two real variables or a complex one, and "
             "at most %d constraints.",
             p->all.count - kept.count, p->all.count, MOST_CONSTRAINTS);
    p->all = kept;
    return done;
}

/* A panel shows one problem. The seed of a problem file chooses only the start. */
static bool give_each_problem_a_panel(plot *p) {
    if (!keep_runs_in_the_plane(p)) return false;
    bool generated = count_cells(p, p->all, column_of(p, "family"), SQLITE_TEXT);
    for (parameter_id id = 0; id < parameter_count; id++) {
        size_t column = parameter_column(p, id);
        if (names_the_problem(id) && (generated || id != PARAMETER_SEED) &&
            varies_within(p, split(p, p->all, p->panels), column))
            APPEND(p->memory, p->panels, column);
    }
    return true;
}

static bool read_paths(plot *p, path_list *paths) {
    sqlite3_stmt *entries = NULL;
    size_t passed_over = 0;
    bool done = sql_prepare(p->db, "SELECT k, j, re, im FROM points WHERE run_id = ? ORDER BY k, j",
                            &entries, p->f);
    FOR_EACH (const curve, c, p->curves)
        for (size_t i = 0; done && i < c->rows.count; i++) {
            passed_over += i >= MOST_PATHS;
            if (i >= MOST_PATHS) continue;
            path run = {.of = c, .row = c->rows.each[i]};
            sqlite3_bind_int64(entries, 1, run_id_at(p, run.row));
            while (sql_next(entries)) {
                point at = point_at(sql_number(entries, 2), sql_number(entries, 3));
                at.value = sql_number(entries, 0);
                if (sqlite3_column_int(entries, 1) == 0)
                    APPEND(p->memory, run.points, at);
                else if (run.points.count)
                    run.points.each[run.points.count - 1].y = at.x;
            }
            done = sql_reset(entries, p->f);
            if (run.points.count) APPEND(p->memory, *paths, run);
        }
    sqlite3_finalize(entries);
    if (passed_over) NOTE(p, omitted, "A curve shows only its first %d runs.", MOST_PATHS);
    return done;
}

static bool has_diverged(const plot *p, const path *run) {
    return cell_is(table_at(&p->rows, run->row, column_of(p, "status")), "diverged");
}

/* Also finds the points of each constraint that are nearest to where the panel's paths end. The
 * frame must hold them, or it would not show what keeps a path from converging. */
static bool read_problem(const plot *p, const panel *home, path_list paths, plane_problem *problem,
                         point_list *nearest) {
    cadmm_problem *stored = NULL;
    bool done = true;
    FOR_EACH (const path, run, paths) {
        if (run->of->home != home) continue;
        if (!stored) done = load_run_problem(p->db, run_id_at(p, run->row), &stored, p->f);
        if (!done) break;
        point end = run->points.each[run->points.count - 1];
        double z[2];
        for (size_t i = 0; !has_diverged(p, run) && i < cadmm_problem_facts(stored)->m; i++)
            if (!cadmm_project(stored, i, (double[]){end.x, end.y}, z, NULL))
                APPEND(p->memory, *nearest, point_at(z[0], z[1]));
    }
    if (done && stored) *problem = plane_problem_of(p->memory, stored);
    cadmm_problem_free(stored);
    return done;
}

/* ---- The frame ----------------------------------------------------------------------------- */

typedef struct {
    interval x, y;
} box;

static box including(box b, point at) {
    if (!can_be_drawn(at.x) || !can_be_drawn(at.y)) return b;
    return (box){{fmin(b.x.low, at.x), fmax(b.x.high, at.x)},
                 {fmin(b.y.low, at.y), fmax(b.y.high, at.y)}};
}

static double longer_side(box b) {
    return fmax(b.x.high - b.x.low, b.y.high - b.y.low);
}

/* The frame grows by at most this factor to show a path's escape, or the objective's minimiser. */
static const double MOST_GROWTH = 12;

static box including_path(const plot *p, box b, const path *run) {
    bool diverged = has_diverged(p, run);
    box own = {{NAN, NAN}, {NAN, NAN}};
    double first_move = 0;
    FOR_EACH (const point, at, run->points) {
        own = including(own, *at);
        if (first_move == 0) first_move = longer_side(own);
        if (diverged && longer_side(own) > MOST_GROWTH * first_move) break;
        b = including(b, *at);
    }
    return b;
}

static interval around(interval inner, double length) {
    double middle = (inner.low + inner.high) / 2;
    return isnan(middle) ? (interval){-length / 2, length / 2}
                         : (interval){middle - length / 2, middle + length / 2};
}

/* All panels show one square about the paths, unless the user has set a range. */
static void choose_frame(const plot *p, path_list paths, point_list nearest,
                         const plane_problem *problems) {
    static const double FRAME_OVER_PATHS = 1.5, LEAST_RELATIVE_SIDE = 1e-9;
    box b = {{NAN, NAN}, {NAN, NAN}};
    FOR_EACH (const path, run, paths) b = including_path(p, b, run);
    FOR_EACH (const point, at, nearest) b = including(b, *at);
    double of_paths = longer_side(b), distance = fmax(fabs(b.x.low), fabs(b.y.low));
    bool moves = of_paths > LEAST_RELATIVE_SIDE * distance;
    for (size_t i = 0; i < p->fig->panels.count; i++) {
        point least;
        if (conic_minimiser(&problems[i].objective, &least) &&
            (!moves || longer_side(including(b, least)) <= MOST_GROWTH * of_paths))
            b = including(b, least);
    }
    bool has_size = longer_side(b) > LEAST_RELATIVE_SIDE * distance;
    double width = longer_side((box){p->x_range, p->y_range});
    if (isnan(width))
        width = FRAME_OVER_PATHS * (has_size ? longer_side(b) : 2 * fmax(distance, 1));
    if (isnan(p->x_range.low)) p->fig->x.range = around(b.x, width);
    if (isnan(p->y_range.low)) p->fig->panels.each->y->range = around(b.y, width);
}

static void plan_plane_axes(const plot *p, axis *y) {
    bool is_complex = p->all.count && number_at(p, *p->all.each, column_of(p, "n")) == 1;
    p->fig->x = axis_for(p, "x", is_complex ? "Re x" : "x_{1}", LOG_NEVER);
    *y = axis_for(p, "y", is_complex ? "Im x" : "x_{2}", LOG_NEVER);
    p->fig->is_plane = true;
}

/* ---- Paths --------------------------------------------------------------------------------- */

/* gnuplot cannot clip a line to a point very far away, so such a point is pulled in. */
static point within_reach(const plot *p, point at) {
    static const double MOST_FRAMES_AWAY = 100;
    interval x = p->fig->x.range, y = p->fig->panels.each->y->range;
    double away =
        fmax(fabs(at.x - x.low) / (x.high - x.low), fabs(at.y - y.low) / (y.high - y.low));
    if (away <= MOST_FRAMES_AWAY) return point_at(at.x, at.y);
    double factor = MOST_FRAMES_AWAY / away;
    return point_at(x.low + factor * (at.x - x.low), y.low + factor * (at.y - y.low));
}

/* Such as "converged" or "cycle of 2". */
static const char *outcome_of(const plot *p, size_t row) {
    size_t regime = column_of(p, shown_name("__regime"));
    double period = number_at(p, row, column_of(p, shown_name("__period")));
    if (period > 0) return TEXT(p, "cycle of %.0f", period);
    bool has_regime = table_at(&p->rows, row, regime)->type == SQLITE_TEXT;
    return label_for_cell(p, row, has_regime ? regime : column_of(p, "status"));
}

/* Steps too short to see are joined. Returns whether longer ones had to be left out. */
static bool add_steps(const plot *p, const path *run, point_list *line) {
    static const double SHORTEST_STEP = 0.004; /* of the frame */
    interval x = p->fig->x.range, y = p->fig->panels.each->y->range;
    point_list seen = {0};
    FOR_EACH (const point, at, run->points) {
        const point *last = seen.count ? &seen.each[seen.count - 1] : NULL;
        point next = within_reach(p, *at);
        if (!last || hypot((next.x - last->x) / (x.high - x.low),
                           (next.y - last->y) / (y.high - y.low)) > SHORTEST_STEP)
            APPEND(p->memory, seen, next);
    }
    for (size_t i = 0; i < seen.count; i++)
        if (i < FIRST_STEPS || i + LAST_STEPS >= seen.count)
            APPEND(p->memory, *line, seen.each[i]);
        else if (i == FIRST_STEPS)
            APPEND(p->memory, *line, point_at(NAN, NAN));
    return seen.count > FIRST_STEPS + LAST_STEPS;
}

/* The last point, or the last round of a cycle as far as it is stored without a gap. */
static point_list ending_of(const plot *p, const path *run) {
    double period = number_at(p, run->row, column_of(p, shown_name("__period")));
    size_t steps = period > 1 ? (size_t)period : 0;
    const point *last = &run->points.each[run->points.count - 1];
    point_list ending = {0};
    for (size_t back = 0; back <= steps && back < run->points.count; back++) {
        if ((last - back)->value != last->value - (double)back) break;
        APPEND(p->memory, ending, within_reach(p, *(last - back)));
    }
    return ending;
}

/* How a path ended is told in the legend if all paths of its colour ended so, or else over its
 * panel if it is alone there. */
static const char *name_path(const plot *p, path_list paths, const path *run) {
    const curve *c = run->of;
    const char *outcome = outcome_of(p, run->row), *name = *c->name ? c->name : "path of x";
    bool all_alike = true;
    FOR_EACH (const path, other, paths)
        all_alike &= other->of->index != c->index || !strcmp(outcome_of(p, other->row), outcome);
    if (all_alike) return joined(p, name, ": ", outcome);
    if (c->count == 1 && c->rows.count == 1)
        c->home->title = joined(p, c->home->title, ": ", outcome);
    return name;
}

/* Returns whether the path was too long to draw whole. */
static bool draw_path(const plot *p, path_list paths, const path *run) {
    static const double PATH_WEIGHT = 0.5, ENDING_WEIGHT = 1.2;
    const curve *c = run->of;
    series line = {name_path(p, paths, run), .look = c->look};
    line.look.form = SHAPE_LINES_AND_POINTS, line.look.dash = 1, line.look.weight = PATH_WEIGHT;
    bool shortened = add_steps(p, run, &line.points);
    figure_add(p->fig, c->home, line, false);

    series ending = {line.name, line.look, .points = ending_of(p, run)};
    ending.look.weight = ENDING_WEIGHT;
    figure_add(p->fig, c->home, ending, true);
    return shortened;
}

static void mark_start(const plot *p, const path *run) {
    series start = {"start", .look = {SHAPE_POINTS, BLACK, 0, 1, OPEN_CIRCLE, 2}};
    APPEND(p->memory, start.points, within_reach(p, *run->points.each));
    figure_add(p->fig, run->of->home, start, true);
}

static bool mark_paths(plot *p) {
    figure *fig = p->fig;
    path_list paths = {0};
    if (!read_paths(p, &paths)) return false;
    if (p->all.count && !paths.count)
        NOTE(p, omitted, "No iterates are stored; set iterates = yes in [record].");
    if (!paths.count) return true;
    plane_problem *problems = ARENA_ARRAY(p->memory, fig->panels.count, plane_problem);
    point_list nearest = {0};
    for (size_t i = 0; i < fig->panels.count; i++)
        if (!read_problem(p, &fig->panels.each[i], paths, &problems[i], &nearest)) return false;
    choose_frame(p, paths, nearest, problems);

    bool shortened = false, sparse = false, integers = false;
    for (size_t i = 0; i < fig->panels.count; i++) {
        draw_plane_problem(fig, &fig->panels.each[i], &problems[i]);
        integers |= problems[i].has_integers;
    }
    FOR_EACH (const path, run, paths) mark_start(p, run);
    FOR_EACH (const path, run, paths) {
        shortened |= draw_path(p, paths, run);
        sparse |= run->points.each[run->points.count - 1].value >= (double)run->points.count;
    }
    NOTE(p, explained,
         "Large marks show a run's last point, or its cycle. Thicker contours are better.");
    if (integers) NOTE(p, omitted, "The conditions that variables be whole are not drawn.");
    if (sparse) NOTE(p, omitted, "The trace is sparse: lines join the stored steps.");
    if (shortened)
        NOTE(p, omitted, "A long path shows only its first %d and last %d moves.", FIRST_STEPS,
             LAST_STEPS);
    return true;
}

const plot_type path_plot = {
    .name = "path",
    .optional_keys = KEYS("by", "where", "reference", "x_reference"),
    .x_name = "x1",
    .find_measures = find_measures,
    .choose_rows = give_each_problem_a_panel,
    .plan_axes = plan_plane_axes,
    .add_marks = mark_paths,
};
