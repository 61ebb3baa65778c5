/* One [plot] section on its way to a figure. compose.c takes it through the stages below, in their
 * order. Everything that they allocate lives in the figure's memory. */
#ifndef PLOTS_PLOT_H
#define PLOTS_PLOT_H

#include "config/sweep.h"
#include "gnuplot/figure.h"
#include "query/pairs.h"

enum { MOST_POINTS = 100000 }; /* More would make files that no viewer opens. */

typedef enum { FROM_RUNS, FROM_THRESHOLDS, FROM_PROBLEMS, FROM_QUERY } row_source;
typedef enum { RATIO, DIFFERENCE, UNPAIRED } paired_statistic;
typedef enum { AS_IT_IS, SHARE, MEDIAN, MEAN, FREQUENCY } statistic;

typedef LIST(size_t) index_list; /* of rows, or of columns */
typedef LIST(index_list) group_list;

/* What is drawn against x, or as a colour. */
typedef struct {
    const char *name; /* as the plot spells it */
    statistic kind;
    size_t column;     /* in the rows; NO_COLUMN if the type reads the values itself */
    const char *word;  /* a SHARE counts the cells that equal it, or if NULL those that are true */
    size_t low, high;  /* the columns of an interval that came with the rows */
    const char *label; /* the user's, as markup, or NULL */
    bounds *known;     /* in a comparison, the bounds on each row's final value */
} measure;

/* The rows behind one measure in one panel, for one value of `by`. */
typedef struct {
    index_list rows;
    const measure *what;
    panel *home;
    const char *name;    /* for the legend; "" if it needs none */
    size_t index, count; /* among the legend's curves */
    style look;
} curve;

typedef struct plot plot;

/* A value of `type` in a [plot] section. Each is defined in its own type_NAME.c, and listed in
 * section.c. No other file asks which type a plot has. */
typedef struct {
    const char *name;

    /* Its keys, beyond those that section.c gives to every type. Each list ends with NULL. */
    const char *const *optional_keys;
    const char *const *required_keys; /* each as an example, such as "x = rho" */
    const char *default_y;            /* stands in for a missing `y`; may be NULL */
    const char *x_name;               /* what x is called if it is no column; may be NULL */

    bool takes_several_y;
    bool draws_rows;     /* Each row is a mark of its own, and no statistic pools settings. */
    bool draws_runs;     /* Each run is a line of its own, and each panel has its own y axis. */
    bool draws_text;     /* Its measure may be a column of words. */
    bool ranks_settings; /* It pools all problems, and ranks the settings by a cost on each. */

    /* The stages that it takes part in, in their order. */
    bool (*find_measures)(plot *p); /* Fills in `measures`, and asks for the columns it needs. */
    bool (*choose_rows)(plot *p);   /* Narrows `all`, or adds to `panels`; may be NULL. */
    void (*plan_axes)(const plot *p, axis *y); /* Adjusts the usual axes; may be NULL. */
    bool (*add_marks)(plot *p);                /* Draws `curves` into their panels. */
} plot_type;

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

extern const plot_type trace_plot, summary_plot, heatmap_plot, histogram_plot, profile_plot,
    path_plot, sql_plot;

struct plot {
    sqlite3 *db;
    const sweep *config;
    const config_section *section;
    fault *f;
    figure *fig;
    arena *memory;

    /* The section, read. */
    const plot_type *type;
    row_source from;
    paired_statistic paired;
    struct {
        text_list x, y, y_labels, value, by, panels, best_of, log;
    } names;
    bool panel_per_y; /* `panels` had the word "y", which is not kept in names.panels */
    interval x_range, y_range;

    /* Its rows, and the job of each column. */
    table first_row; /* with every column on offer */
    table rows;      /* with those that are used */
    index_list all;  /* the rows to draw */
    size_t x, y;     /* the columns along the axes, or NO_COLUMN where an axis shows none */
    LIST(measure) measures;
    index_list by, panels, best_of;
    size_t **levels; /* for each column, once it is needed: numbers that sort the rows */

    /* Comparisons. */
    index_list costs;         /* the columns in which a run that did not converge is infinite */
    size_t objective;         /* the column in which an infeasible run is, or NO_COLUMN */
    index_list followers;     /* parameters that follow from others, as copies may from method */
    const run_pair **pair_of; /* for each row */
    const char *baseline;     /* its name */

    LIST(curve) curves;
    index_list x_and_y;       /* the columns that give a mark its place */
    double *x_of, *y_of;      /* that place, for each row */
    size_t missing, infinite; /* values that have none */
    size_t vertical_lines;    /* in each panel, of `x_reference` */
};

#define TEXT(p, ...) ARENA_TEXT((p)->memory, __VA_ARGS__)

/* Bad input, at the key's line. False. */
#define REFUSE(p, key, ...) bad_input((p)->f, "%s: %s", place_of(p, key), TEXT(p, __VA_ARGS__))

/* A sentence under the figure: what its marks mean, or what it leaves out. */
#define NOTE(p, notes, ...)                                                                        \
    ((p)->fig->notes = joined(p, (p)->fig->notes, " ", TEXT(p, __VA_ARGS__)))

/* ---- compose.c and defaults.c -------------------------------------------------------------- */

/* With `only_checking` it finds every fault that does not depend on the rows, and makes no figure.
 * Free the figure's memory whatever the answer. */
bool compose_figure(sqlite3 *db, const sweep *config, const config_section *section,
                    bool only_checking, figure *fig, fault *f);

/* [plot] sections that suit the sweep's axes and outcomes. Free them whatever the answer. */
bool default_plots(sqlite3 *db, const sweep *config, config_file *plots, fault *f);

/* ---- section.c: the keys ------------------------------------------------------------------- */

bool read_section(plot *p);
bool takes_key(const plot *p, const char *key);
const char *key_text(const plot *p, const char *key); /* its prose or SQL; NULL if it is absent */
const char *place_of(const plot *p, const char *key); /* its line, or else the section's */
bool shows_descent(const plot *p);                    /* L's rises, or what follows from them */
shape styled(const plot *p, shape usual);             /* what `style` asks for, if anything */

/* Both in any letter case. */
bool names_include(text_list names, const char *name);
bool key_mentions(const plot *p, const char *key, const char *word);

/* ---- source.c: the rows -------------------------------------------------------------------- */

bool find_columns(plot *p);
bool load_rows(plot *p);

/* Adds a column to the rows that will be loaded, and gives its index there. NO_COLUMN if the view
 * or the query has none of that name. */
size_t use_column(plot *p, const char *name);

/* The same for a column that `key` names, which must exist. */
bool require_column(plot *p, const char *key, const char *name, size_t *column);
bool require_columns(plot *p, const char *key, text_list names, index_list *columns);
bool refuse_column(const plot *p, const char *key, const char *name, char *const *known,
                   size_t count);

measure plain_measure(const char *name, size_t column);
const char *x_name(const plot *p);

/* Runs SQL from the key's line under the guard for users' SQL. Adds its columns to `answer` if that
 * has none, and its first `most` rows. */
bool ask(const plot *p, const char *key, const char *sql, size_t most, table *answer);

/* ---- groups.c: rows in groups -------------------------------------------------------------- */

size_t column_of(const plot *p, const char *name); /* in any letter case, or NO_COLUMN */
bool is_parameter(const plot *p, const char *column);
size_t parameter_column(const plot *p, parameter_id id);
bool is_method_key(parameter_id id); /* `method`, or a key that only some methods take */

double number_at(const plot *p, size_t row, size_t column); /* NaN if there is none */
size_t count_cells(const plot *p, index_list rows, size_t column, int type);

bool includes(index_list list, size_t index);
index_list concatenated(const plot *p, index_list first, index_list second);

/* Rows that agree in the columns, each group in the order given. Numbers ascend, a parameter's
 * choices follow its list, other text goes alphabetically or in a query's own order, and NULL comes
 * last. */
group_list split(const plot *p, index_list rows, index_list columns);
group_list split_by(const plot *p, index_list rows, size_t column); /* which may be NO_COLUMN */
bool varies(const plot *p, index_list rows, size_t column);
bool varies_within(const plot *p, group_list groups, size_t column);

/* ---- compare.c: failed runs, `best_of` and `baseline` -------------------------------------- */

bool prepare_comparison(plot *p);
bool counts_toward_share(const plot *p, const measure *what, size_t row);
estimate estimate_pairs(const plot *p, const measure *what, index_list rows);

/* ---- labels.c: the paper's symbols, as markup ---------------------------------------------- */

const char *joined(const plot *p, const char *first, const char *between, const char *second);
const char *label_for_legend(const plot *p, const char *column);
const char *label_for_cell(const plot *p, size_t row, size_t column);     /* "2.5" or "definite" */
const char *label_for_row(const plot *p, size_t row, index_list columns); /* "ρ = 2, definite A₀" */
const char *label_for_setting(const plot *p);                             /* what all rows share */
const char *rows_are(const plot *p); /* "runs", "problems" or "rows" */

/* Labels the figure's x and colours, and gives the y axis of each quantity. */
axis *plan_axes(const plot *p);

/* `which` is "x", "y" or "value". The section's own label, range and `log` come first. */
axis axis_for(const plot *p, const char *which, const char *label, log_rule rule);
axis axis_for_column(const plot *p, const char *which, const char *column);
axis axis_for_measures(const plot *p, const char *which, const measure *measures, size_t count);

/* ---- arrange.c: panels and curves, none of which holds two settings ------------------------ */

void arrange(plot *p);
bool is_drawn(const plot *p, size_t column); /* it gives a mark its place or its colour */

/* Whether the value can be drawn. If not, it is counted for a note. */
bool check_drawable(plot *p, double value);

/* ---- estimates.c: shares, medians and means, with their intervals -------------------------- */

/* Adds a measure for each of the statistics that `key` names, such as "share_monotone". */
bool find_statistics(plot *p, const char *key, text_list names);

/* What the estimates of a figure were made from, for its notes. Start it at zero. */
typedef struct {
    size_t points, fewest, most; /* how many there are, and the range of the rows in one */
    size_t unjudged, left_out;   /* NULLs, which a share counts as no and the others leave out */
    size_t with_interval[FREQUENCY], without_interval[FREQUENCY]; /* by statistic */
    size_t dependent;
} tally;

estimate take_estimate(const plot *p, const measure *what, index_list rows, tally *seen);
bool describe_estimates(const plot *p, const tally *seen, bool with_intervals);

/* ---- curves.c and references.c: marks that several types share ----------------------------- */

/* A line through the estimates of each curve against x, with their intervals. */
bool mark_curves(plot *p);

/* Vertical lines stretch the x axis, and curves cross it, so the curves come once it is fitted.
 * Without panels, these check the SQL. */
bool add_vertical_references(plot *p);
bool add_reference_curves(plot *p);

#endif
