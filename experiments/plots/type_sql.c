/* type = sql: the rows of a query, as they are. */
#include "plots/plot.h"

#include <string.h>
#include <strings.h>

/* The column with the "low" or "high" end of the interval of `name`. As in the view `summary`,
 * share_monotone may have monotone_low. */
static size_t interval_end(const plot *p, const char *name, const char *end) {
    size_t column = column_of(p, TEXT(p, "%s_%s", name, end)), prefix = strlen("share_");
    if (column != NO_COLUMN || strncasecmp(name, "share_", prefix) != 0) return column;
    return column_of(p, TEXT(p, "%s_%s", name + prefix, end));
}

static bool has_a_job(const plot *p, size_t column) {
    const char *name = p->rows.names[column];
    bool job = !*name || column == p->x || includes(p->by, column) || includes(p->panels, column) ||
               strcasecmp(name, "low") == 0 || strcasecmp(name, "high") == 0 ||
               is_parameter(p, name) ||
               (strcasecmp(name, "status") == 0 && column_of(p, "iterations") != NO_COLUMN);
    for (size_t i = 0; i < p->rows.column_count; i++)
        job |= interval_end(p, p->rows.names[i], "low") == column ||
               interval_end(p, p->rows.names[i], "high") == column;
    return job;
}

static bool find_measures(plot *p) {
    index_list columns = {0};
    p->x = 0;
    if (p->names.x.count && !require_column(p, "x", *p->names.x.each, &p->x)) return false;
    if (!require_columns(p, "y", p->names.y, &columns)) return false;
    for (size_t column = 0; !p->names.y.count && column < p->rows.column_count; column++)
        if (!has_a_job(p, column)) APPEND(p->memory, columns, column);
    for (size_t i = 0; i < columns.count; i++) {
        measure found =
            plain_measure(TEXT(p, "%s", p->rows.names[columns.each[i]]), columns.each[i]);
        found.low = interval_end(p, found.name, "low");
        found.high = interval_end(p, found.name, "high");
        if (i == 0 && found.low == NO_COLUMN) found.low = column_of(p, "low");
        if (i == 0 && found.high == NO_COLUMN) found.high = column_of(p, "high");
        if ((found.low == NO_COLUMN) != (found.high == NO_COLUMN))
            return REFUSE(p, "sql", "the interval of \"%s\" has one end only; select both",
                          found.name);
        APPEND(p->memory, p->measures, found);
    }
    return columns.count ||
           REFUSE(p, "sql", "the query has no column left for y; select one, or name it with y =");
}

const plot_type sql_plot = {
    .name = "sql",
    .required_keys = KEYS("sql = SELECT …"),
    .optional_keys = KEYS("x", "y", "by", "log", "style", "reference", "x_reference"),
    .takes_several_y = true,
    .draws_rows = true,
    .find_measures = find_measures,
    .add_marks = mark_curves,
};
