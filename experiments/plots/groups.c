/* Finds a plot's columns, and sorts its rows into groups by their values. */
#include "plots/plot.h"

#include "support/sort.h"

#include <stdlib.h>

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

size_t column_of(const plot *p, const char *name) {
    return column_named(&p->rows, name);
}

double number_at(const plot *p, size_t row, size_t column) {
    return table_number(&p->rows, row, column);
}

/* A query that was written before a key existed may use its name for a column of its own. So a key
 * that the first release lacked, and that the config does not set, is an ordinary column where the
 * query defines it. The same goes for the method and its keys in a config that names no method,
 * except that no statistic may pool methods. */
bool is_parameter(const plot *p, const char *column) {
    parameter_id id = parameter_named(column);
    if (id >= parameter_count) return false;
    if (p->config->axes[id].entry || !key_mentions(p, "sql", column)) return true;
    bool names_a_method = p->config->axes[PARAMETER_METHOD].entry;
    if (id == PARAMETER_METHOD) return names_a_method || !p->type->draws_rows;
    if (id == PARAMETER_M_OVER_N) return names_a_method;
    if (id != PARAMETER_COPIES && id != PARAMETER_START_SEED && id < FIRST_DECLARED_KEY)
        return true;
    bool defined = sqlite3_strlike(TEXT(p, "%%AS %s%%", column), key_text(p, "sql"), 0) == 0;
    return !defined && (names_a_method || is_problem_key(id));
}

size_t parameter_column(const plot *p, parameter_id id) {
    return is_parameter(p, parameters[id].name) ? column_of(p, parameters[id].name) : NO_COLUMN;
}

bool is_method_key(parameter_id id) {
    return !is_problem_key(id) &&
           (id == PARAMETER_METHOD || id >= FIRST_DECLARED_KEY || parameters[id].applies);
}

size_t count_cells(const plot *p, index_list rows, size_t column, int type) {
    size_t count = 0;
    for (size_t i = 0; column != NO_COLUMN && i < rows.count; i++)
        count += table_at(&p->rows, rows.each[i], column)->type == type;
    return count;
}

bool includes(index_list list, size_t index) {
    FOR_EACH (const size_t, each, list)
        if (*each == index) return true;
    return false;
}

index_list concatenated(const plot *p, index_list first, index_list second) {
    index_list both = {0};
    for (size_t i = 0; i < first.count + second.count; i++)
        APPEND(p->memory, both, i < first.count ? first.each[i] : second.each[i - first.count]);
    return both;
}

/* ---- The order of a column's values -------------------------------------------------------- */

typedef struct {
    const table *t;
    size_t column;
    const char *const *choices; /* or NULL */
} ordering;

/* Where a text stands among the column's choices; past them all if it is none of them. */
static size_t place_among_choices(const ordering *o, const table_cell *cell) {
    size_t place = 0;
    while (o->choices[place] && !cell_is(cell, o->choices[place])) place++;
    return place;
}

static int compare_in_column(const void *first, const void *second, void *context) {
    const ordering *o = context;
    const table_cell *a = table_at(o->t, *(const size_t *)first, o->column);
    const table_cell *b = table_at(o->t, *(const size_t *)second, o->column);
    bool listed = o->choices && a->type == SQLITE_TEXT && b->type == SQLITE_TEXT;
    int order = listed ? ORDER(place_among_choices(o, a), place_among_choices(o, b)) : 0;
    return order ? order : compare_cells(a, b);
}

/* For each row, a number that equal values share, and that sorts them. */
static const size_t *levels_of(const plot *p, size_t column) {
    if (p->levels[column]) return p->levels[column];
    parameter_id id = parameter_named(p->rows.names[column]);
    ordering o = {&p->rows, column, id < parameter_count ? parameters[id].choices : NULL};
    size_t count = table_row_count(&p->rows), level = 0;
    size_t *sorted = allocate(count, sizeof *sorted),
           *levels = ARENA_ARRAY(p->memory, count, size_t);
    for (size_t row = 0; row < count; row++) sorted[row] = row;
    sort_indices(sorted, count, compare_in_column, &o);
    for (size_t i = 0; i < count; i++) {
        int type = table_at(&p->rows, sorted[i], column)->type;
        bool as_given = type == SQLITE_TEXT && p->from == FROM_QUERY && !o.choices;
        if (i == 0 || compare_in_column(&sorted[i - 1], &sorted[i], &o) != 0)
            level = type == SQLITE_NULL ? SIZE_MAX : as_given ? count + sorted[i] : i;
        levels[sorted[i]] = level;
    }
    free(sorted);
    return p->levels[column] = levels;
}

/* ---- Groups -------------------------------------------------------------------------------- */

typedef struct {
    const plot *p;
    index_list columns;
} sort_key;

static int compare_rows(const void *first, const void *second, void *context) {
    const sort_key *key = context;
    int order = 0;
    for (size_t i = 0; !order && i < key->columns.count; i++) {
        const size_t *levels = levels_of(key->p, key->columns.each[i]);
        order = ORDER(levels[*(const size_t *)first], levels[*(const size_t *)second]);
    }
    return order;
}

group_list split(const plot *p, index_list rows, index_list columns) {
    sort_key key = {p, columns};
    group_list groups = {0};
    size_t *sorted = ARENA_ARRAY(p->memory, rows.count, size_t);
    for (size_t i = 0; i < rows.count; i++) sorted[i] = rows.each[i];
    sort_indices(sorted, rows.count, compare_rows, &key);
    for (size_t i = 0; i < rows.count; i++) {
        if (i == 0 || compare_rows(&sorted[i - 1], &sorted[i], &key) != 0)
            APPEND(p->memory, groups, (index_list){sorted + i, 0});
        groups.each[groups.count - 1].count++;
    }
    return groups;
}

group_list split_by(const plot *p, index_list rows, size_t column) {
    return split(p, rows, (index_list){&column, column != NO_COLUMN});
}

bool varies(const plot *p, index_list rows, size_t column) {
    for (size_t i = 1; column != NO_COLUMN && i < rows.count; i++)
        if (compare_cells(table_at(&p->rows, *rows.each, column),
                          table_at(&p->rows, rows.each[i], column)))
            return true;
    return false;
}

bool varies_within(const plot *p, group_list groups, size_t column) {
    FOR_EACH (const index_list, group, groups)
        if (varies(p, *group, column)) return true;
    return false;
}
