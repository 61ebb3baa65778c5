/* Rows in memory under named columns. */
#ifndef QUERY_TABLE_H
#define QUERY_TABLE_H

#include <sqlite3.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NO_COLUMN SIZE_MAX

typedef struct {
    int type; /* SQLITE_NULL, SQLITE_INTEGER, SQLITE_FLOAT, or SQLITE_TEXT; a blob becomes hex */
    union {
        int64_t integer;
        double real;
        char *text;
    };
} table_cell;

/* Start from {0}, add the columns, and then the cells row by row. Text is copied. */
typedef struct {
    char **names;
    table_cell *cells;
    size_t column_count, cell_count, capacity;
} table;

void table_add_column(table *t, const char *name);
void table_add_text(table *t, const char *text); /* NULL adds a NULL */
void table_add_integer(table *t, int64_t value);
void table_add_real(table *t, double value); /* NaN adds a NULL */

/* The statement's columns, and the row that it stands on. */
void table_add_columns_of(table *t, sqlite3_stmt *rows);
void table_add_row_of(table *t, sqlite3_stmt *rows);

size_t table_row_count(const table *t);
const table_cell *table_at(const table *t, size_t row, size_t column);
size_t column_named(const table *t, const char *name); /* in any letter case, or NO_COLUMN */

/* Both give NaN for NULL and for text, and the second also for NO_COLUMN. */
double cell_number(const table_cell *cell);
double table_number(const table *t, size_t row, size_t column);

bool cell_is(const table_cell *cell, const char *word);

/* Like strcmp. Numbers come first, then text with "p9" before "p10", and then NULL. */
int compare_cells(const table_cell *a, const table_cell *b);

void table_drop_rows(table *t);
void table_free(table *t);

#endif
