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

static bool profile_panel(plot *p, const panel *home, index_list problem_keys, double *ratio_of,
                          size_t *most) {
    index_list rows = {0};
    FOR_EACH (const curve, c, p->curves) {
        if (c->home != home) continue;
        if (split(p, c->rows, problem_keys).count < c->rows.count)
            return REFUSE(p, "sql",
                          "a curve has several rows for one problem; select the seed and the keys "
                          "that tell them apart");
        rows = concatenated(p, rows, c->rows);
    }
    group_list problems = split(p, rows, problem_keys);
    FOR_EACH (const index_list, runs, problems) {
        double best = INFINITY;
        FOR_EACH (const size_t, row, *runs) best = fmin(best, number_at(p, *row, p->cost));
        if (best < 0)
            return REFUSE(
                p, "y",
                "a profile compares costs, and %g is none; plot a difference from a baseline",
                best);
        FOR_EACH (const size_t, row, *runs) {
            double cost = number_at(p, *row, p->cost);
            ratio_of[*row] = cost == 0 ? 1 : cost / best;
        }
    }
    FOR_EACH (const curve, c, p->curves)
        if (c->home == home) add_profile(p, c, ratio_of, problems.count);
    if (problems.count > *most) *most = problems.count;
    return true;
}

/* A problem is known by the keys of [problem], less those that only go with a curve. */
static bool mark_profile(plot *p) {
    group_list curves = split(p, p->all, p->by);
    index_list problem_keys = {0};
    for (parameter_id id = 0; id < parameter_count; id++)
        if (is_problem_key(id) && varies_within(p, curves, parameter_column(p, id)))
            APPEND(p->memory, problem_keys, parameter_column(p, id));
    double *ratio_of = ARENA_ARRAY(p->memory, table_row_count(&p->rows), double);
    size_t most = 0;
    FOR_EACH (const panel, home, p->fig->panels)
        if (!profile_panel(p, home, problem_keys, ratio_of, &most)) return false;
    NOTE(p, explained,
         "Performance profile of %zu problems%s: the share that is solved within a factor τ of the "
         "least cost among the curves.",
         most, p->fig->panels.count > 1 ? " a panel, at most" : "");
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
