/* A table's rows, sorted into groups. No group is empty. */
#ifndef PLOTS_PARTITION_H
#define PLOTS_PARTITION_H

#include "query/table.h"

#include <stdbool.h>

typedef struct {
    size_t count, row_count;
    size_t *group_of; /* for each row */
    size_t *rows;     /* group by group */
    size_t *start;    /* in `rows` of each group, and of the end */
} partition;

/* All rows in one group. */
partition partition_whole(size_t row_count);

/* Splits each group by a column's values, which keeps the groups' order. Within one, numbers
 * ascend, a parameter's choices follow its list, and other text goes alphabetically, or in the
 * order of first appearance if `as_given`. NULL comes last. */
void partition_split(partition *p, const table *t, size_t column, bool as_given);

/* Splits each group by the groups of another partition. */
void partition_cross(partition *p, const partition *other);

partition partition_copy(const partition *p);
void partition_free(partition *p);

static inline size_t group_size(const partition *p, size_t group) {
    return p->start[group + 1] - p->start[group];
}

static inline const size_t *group_rows(const partition *p, size_t group) {
    return p->rows + p->start[group];
}

/* NaN for NULL and for text. */
double cell_number(const table_cell *cell);

/* Whether every row of a group has the same value in the column. */
bool constant_in_groups(const partition *p, const table *t, size_t column);

#endif
