/* What each column is called in a figure, in the paper's symbols. Labels are markup, to free. */
#ifndef PLOTS_SYMBOLS_H
#define PLOTS_SYMBOLS_H

#include "query/table.h"

#include <stdbool.h>

/* When a quantity gets a log axis unasked. */
typedef enum {
    LOG_NEVER,
    LOG_IF_GEOMETRIC, /* its values are spread more like 1, 10, 100 than like 1, 50, 100 */
    LOG_IF_WIDE,      /* they span more than a factor of ten or so */
    LOG_IF_RUNAWAY    /* they grow far beyond where they started */
} log_habit;

typedef struct {
    const char *column;
    const char *symbol;  /* for a legend */
    const char *meaning; /* stands before the symbol on an axis; may be "" */
    const char *kind;    /* labels an axis that it shares with others of its kind */
    log_habit habit;
} quantity;

/* A column of `iterations` may have the name of one in `runs`, so `per_step` says which is meant.
 * share_NAME and median_NAME are known if NAME is. An unknown column has a NULL symbol. */
quantity quantity_named(const char *column, bool per_step);

char *label_for_legend(const char *column, bool per_step);
char *label_for_axis(const char *column, bool per_step);

/* "2.5" or "definite". */
char *label_for_cell(const table_cell *cell);

/* "ρ = 2.5" or "definite A₀". */
char *label_for_setting(const char *column, const table_cell *cell);

#endif
