/* type = summary: statistics over the seeds against a parameter, with their intervals. */
#include "plots/plot.h"

static bool find_measures(plot *p) {
    return require_column(p, "x", *p->names.x.each, &p->x) && find_statistics(p, "y", p->names.y);
}

const plot_type summary_plot = {
    .name = "summary",
    .required_keys = KEYS("x = rho", "y = iterations"),
    .optional_keys = KEYS("by", "from", "where", "sql", "baseline", "paired", "best_of", "log",
                          "style", "reference", "x_reference"),
    .takes_several_y = true,
    .find_measures = find_measures,
    .add_marks = mark_curves,
};
