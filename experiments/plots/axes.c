#include "plots/axes.h"

#include "plots/arrange.h"
#include "plots/markup.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* ---- Planning ------------------------------------------------------------------------------ */

/* `axis` is "x", "y" or "value". `label` is taken over. */
static axis_plan plan_for(const plot_spec *spec, const char *axis, char *label, log_habit habit) {
    char *key = format_text("%s_label", axis), *own = spec_text(spec, key);
    axis_plan plan = {.label = label,
                      .habit = spec->log.count ? LOG_NEVER : habit,
                      .log = names_include(&spec->log, axis),
                      .range = *axis == 'x'   ? spec->x_range
                               : *axis == 'y' ? spec->y_range
                                              : (interval){NAN, NAN}};
    if (spec_entry(spec, key)) {
        free(label);
        plan.label = markup_text(own);
    }
    free(key);
    free(own);
    return plan;
}

static axis_plan plan_for_column(const plot_spec *spec, const char *axis, const char *column) {
    axis_plan plan =
        plan_for(spec, axis, label_for_axis(column, false), quantity_named(column, false).habit);
    plan.log |= names_include(&spec->log, column);
    return plan;
}

/* Such as "share of runs monotone" or "median C_max". A query's own columns keep their names. */
static char *statistic_label(const plot_spec *spec, const plot_source *source, const measure *what,
                             bool per_step) {
    if (what->kind == AS_IT_IS || source->kind == FROM_QUERY)
        return label_for_axis(what->name, per_step);
    const char *column = what->word ? what->word : source->rows.names[what->column];
    bool single = spec->config->axes[PARAMETER_SEED].count <= 1;
    if (what->kind == MEDIAN && single) return label_for_axis(column, false);
    char *name = format_text("%s_%s", what->kind == SHARE ? "share" : "median", column);
    char *label = label_for_axis(name, false);
    free(name);
    return label;
}

/* Several measures are labelled by what they have in common. */
static char *common_label(const measure *measures, size_t count, bool per_step) {
    const char *kind = NULL;
    bool medians = true;
    for (size_t i = 0; i < count; i++) {
        const char *own = measures[i].kind == SHARE
                              ? "share of runs"
                              : quantity_named(measures[i].name, per_step).kind;
        kind = own && (!kind || strcmp(kind, own) == 0) ? own : "value";
        medians &= measures[i].kind == MEDIAN;
    }
    return format_text("%s%s", medians ? "median " : "", kind ? kind : "");
}

static axis_plan plan_for_measures(const plot_spec *spec, const plot_source *source,
                                   const char *axis, const measure *measures, size_t count) {
    bool per_step = spec->type == PLOT_TRACE ||
                    (source->x != NO_COLUMN && strcasecmp(source->rows.names[source->x], "k") == 0);
    bool shares = true, named_log = false;
    for (size_t i = 0; i < count; i++) {
        shares &= measures[i].kind == SHARE ||
                  strncasecmp(measures[i].name, "share", strlen("share")) == 0;
        named_log |= names_include(&spec->log, measures[i].name);
    }
    char *label = count == 1 ? statistic_label(spec, source, measures, per_step)
                             : common_label(measures, count, per_step);
    axis_plan plan = plan_for(spec, axis, label,
                              shares ? LOG_NEVER : quantity_named(measures->name, per_step).habit);
    plan.log |= named_log;
    plan.holds_shares = shares && !plan.log;
    return plan;
}

void plan_axes(const plot_spec *spec, const plot_source *source, figure *fig) {
    bool trace = spec->type == PLOT_TRACE;
    fig->x_plan = plan_for_column(spec, "x", trace ? "k" : source->rows.names[source->x]);
    fig->x_plan.flush = fig->x_plan.counts = fig->own_y_ranges = trace;
    /* L does nearly all its falling in the first steps, which a long linear axis would hide. */
    if (trace && !spec->log.count &&
        quantity_named(source->measures->name, true).habit == LOG_IF_RUNAWAY)
        fig->x_plan.habit = LOG_IF_RUNAWAY;
    fig->y_plan_count = spec->panel_per_y ? source->measure_count : 1;
    fig->y_plans = allocate(fig->y_plan_count, sizeof *fig->y_plans);
    if (spec->type == PLOT_HEATMAP) {
        *fig->y_plans = plan_for_column(spec, "y", source->rows.names[source->y]);
        fig->colour_plan = plan_for_measures(spec, source, "value", source->measures, 1);
        fig->colour_plan.flush = true;
    } else if (spec->type == PLOT_HISTOGRAM) {
        *fig->y_plans = plan_for(spec, "y", copy_text(rows_are(source)), LOG_NEVER);
        fig->y_plans->counts = true;
    } else {
        for (size_t i = 0; i < fig->y_plan_count; i++)
            fig->y_plans[i] = plan_for_measures(spec, source, "y", source->measures + i,
                                                source->measure_count / fig->y_plan_count);
    }
}

/* ---- Fitting ------------------------------------------------------------------------------- */

static bool outside(interval range, double value) {
    return value < range.low || value > range.high;
}

static void add_with_span(sample *values, double value, interval span) {
    sample_add(values, value);
    sample_add(values, span.low);
    sample_add(values, span.high);
}

static void add_xs(const panel *p, sample *values) {
    for (size_t i = 0; i < p->drawn.count; i++)
        for (size_t j = 0; j < p->drawn.each[i].count; j++) {
            const point *at = &p->drawn.each[i].points[j];
            add_with_span(values, at->x, at->x_span);
        }
}

void fit_x_axes(figure *fig) {
    sample values = {0};
    for (size_t i = 0; i < fig->panel_count; i++) add_xs(&fig->panels[i], &values);
    plot_axis shared = axis_around(&fig->x_plan, &values);
    for (size_t i = 0; i < fig->panel_count; i++) fig->panels[i].x = shared;
    free(values.values);
}

/* References do not stretch a heat map, whose cells fill the frame. */
static void add_ys(figure *fig, const panel *p, sample *values, sample *colours) {
    for (size_t i = 0; i < p->drawn.count; i++) {
        const series *s = &p->drawn.each[i];
        if (s->role != OF_DATA && fig->colour_plan.label) continue;
        for (size_t j = 0; j < s->count; j++) {
            const point *at = &s->points[j];
            bool beside = outside(fig->x_plan.range, at->x);
            if (s->role == OF_DATA)
                fig->cropped |= beside || outside(fig->y_plans[p->y_plan].range, at->y);
            if (beside) continue;
            add_with_span(values, at->y, at->y_span);
            sample_add(colours, at->value);
            if (fig->own_y_ranges && s->role == OF_DATA && j == 0)
                values->start = fmax(values->start, fabs(at->y));
        }
    }
}

static void stretch_to_frame(panel *p) {
    for (size_t i = 0; i < p->drawn.count; i++) {
        series *s = &p->drawn.each[i];
        for (size_t j = 0; j < s->count; j++) {
            point *at = &s->points[j];
            if (s->role == UPRIGHT_REFERENCE) at->y = j ? p->y.high : p->y.low;
            if (isnan(at->y_span.low)) continue;
            if (!can_be_drawn(at->y_span.low)) at->y_span.low = p->y.low;
            if (!can_be_drawn(at->y_span.high)) at->y_span.high = p->y.high;
        }
    }
}

static void fit_y_axis(figure *fig, size_t first) {
    size_t plan = fig->panels[first].y_plan;
    size_t end = fig->own_y_ranges ? first + 1 : fig->panel_count;
    sample values = {0}, colours = {0};
    for (size_t i = first; i < end; i += fig->y_plan_count)
        add_ys(fig, &fig->panels[i], &values, &colours);
    plot_axis shared = axis_around(&fig->y_plans[plan], &values);
    for (size_t i = first; i < end; i += fig->y_plan_count) {
        fig->panels[i].y = shared;
        stretch_to_frame(&fig->panels[i]);
    }
    if (fig->colour_plan.label) fig->colour = axis_around(&fig->colour_plan, &colours);
    free(values.values);
    free(colours.values);
}

void fit_y_axes(figure *fig) {
    for (size_t i = 0; i < fig->panel_count && (fig->own_y_ranges || i < fig->y_plan_count); i++)
        fit_y_axis(fig, i);
}
