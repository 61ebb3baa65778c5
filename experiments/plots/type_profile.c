/* type = profile: Dolan and Moré's performance profile. */
#include "plots/plot.h"

#include <math.h>

static bool find_measures(plot *p) {
    size_t cost = 0;
    if (!require_column(p, "y", *p->names.y.each, &cost)) return false;
    APPEND(p->memory, p->measures, plain_measure(TEXT(p, "%s", p->rows.names[cost]), cost));
    return true;
}

static void plan_profile_axes(const plot *p, axis *y) {
    const char *cost = label_for_legend(p, p->measures.each->name);
    p->fig->x = axis_for(p, "x", TEXT(p, "τ, %s relative to the best", cost), LOG_ALWAYS);
    *y = axis_for(p, "y", "share of problems solved", LOG_NEVER);
    y->holds_shares = y->rule != LOG_ALWAYS;
}

/* The share of the problems that a curve solves within each factor of the least cost. */
static void add_profile(plot *p, const curve *c, const double *ratio_of, size_t problems) {
    number_list ratios = {0};
    FOR_EACH (const size_t, row, c->rows)
        if (can_be_drawn(ratio_of[*row])) APPEND(p->memory, ratios, ratio_of[*row]);
    sort_numbers(ratios.each, ratios.count);
    series line = {.name = c->name, .look = c->look};
    double from = 1;
    for (size_t solved = 0; solved <= ratios.count; solved++) {
        double to = solved < ratios.count ? ratios.each[solved] : INFINITY;
        if (to == from) continue;
        APPEND(p->memory, line.points, point_at(from, (double)solved / (double)problems));
        APPEND(p->memory, line.points, point_at(to, (double)solved / (double)problems));
        from = to;
    }
    figure_add(p->fig, c->home, line, true);
}

/* No factor relates a cost to 0, and yet a run that converged must count as solved. So 0 stands for
 * half of the least cost above it. */
static double stand_in_for_zero(const plot *p, size_t cost) {
    double least = INFINITY;
    bool needed = false;
    FOR_EACH (const size_t, row, p->all) {
        double value = number_at(p, *row, cost);
        if (value > 0) least = fmin(least, value);
        needed |= value == 0;
    }
    if (isinf(least)) return 1;
    if (needed)
        NOTE(p, explained, "A cost of 0 counts as %g, half of the least other one.", least / 2);
    return least / 2;
}

typedef struct {
    size_t cost;             /* its column */
    double zero;             /* what a cost of 0 counts as */
    index_list problem_keys; /* the columns that tell problems apart */
    double *ratio_of;        /* each row's cost, over the least on its problem */
    size_t most_problems;    /* in a panel */
    size_t unmeasured;       /* problems on which a run has no cost */
} profiler;

static bool rank_runs(const plot *p, profiler *with, index_list runs) {
    double best = INFINITY;
    FOR_EACH (const size_t, row, runs) best = fmin(best, number_at(p, *row, with->cost));
    if (best < 0)
        return REFUSE(p, "y",
                      "a profile compares costs, and %g is none; plot a difference from a baseline",
                      best);
    FOR_EACH (const size_t, row, runs)
        with->ratio_of[*row] =
            fmax(number_at(p, *row, with->cost), with->zero) / fmax(best, with->zero);
    return true;
}

static bool profile_panel(plot *p, const panel *home, profiler *with) {
    index_list rows = {0};
    FOR_EACH (const curve, c, p->curves) {
        if (c->home != home) continue;
        if (split(p, c->rows, with->problem_keys).count < c->rows.count)
            return REFUSE(p, "sql",
                          "a curve has several rows for one problem; select the seed and the keys "
                          "that tell them apart");
        rows = concatenated(p, rows, c->rows);
    }
    group_list problems = split(p, rows, with->problem_keys);
    size_t ranked = 0;
    FOR_EACH (const index_list, runs, problems) {
        bool measured = !count_cells(p, *runs, with->cost, SQLITE_NULL);
        FOR_EACH (const size_t, row, *runs) with->ratio_of[*row] = NAN;
        if (measured && !rank_runs(p, with, *runs)) return false;
        ranked += measured, with->unmeasured += !measured;
    }
    FOR_EACH (const curve, c, p->curves)
        if (c->home == home && ranked) add_profile(p, c, with->ratio_of, ranked);
    if (ranked > with->most_problems) with->most_problems = ranked;
    return true;
}

/* A problem is known by the keys of [problem], less those that only go with a curve. */
static bool mark_profile(plot *p) {
    size_t cost = p->measures.each->column;
    profiler with = {cost, stand_in_for_zero(p, cost),
                     .ratio_of = ARENA_ARRAY(p->memory, table_row_count(&p->rows), double)};
    group_list curves = split(p, p->all, p->by);
    for (parameter_id id = 0; id < parameter_count; id++) {
        size_t column = parameter_column(p, id);
        if (is_problem_key(id) && !includes(p->followers, column) &&
            varies_within(p, curves, column))
            APPEND(p->memory, with.problem_keys, column);
    }
    FOR_EACH (const panel, home, p->fig->panels)
        if (!profile_panel(p, home, &with)) return false;
    NOTE(p, explained,
         "Performance profile of %zu problems%s: the share that is solved within a factor τ of the "
         "least cost among the curves.",
         with.most_problems, p->fig->panels.count > 1 ? " a panel, at most" : "");
    if (with.unmeasured)
        NOTE(p, omitted,
             "A run that converged has no %s on %zu of the problems, which are left out.",
             p->measures.each->name, with.unmeasured);
    return true;
}

const plot_type profile_plot = {
    .name = "profile",
    .optional_keys = KEYS("y", "by", "where", "sql", "best_of", "log", "reference", "x_reference"),
    .default_y = "iterations",
    .x_name = "tau",
    .ranks_settings = true,
    .find_measures = find_measures,
    .plan_axes = plan_profile_axes,
    .add_marks = mark_profile,
};
