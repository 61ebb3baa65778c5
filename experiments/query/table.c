#include "query/table.h"

#include "support/memory.h"
#include "support/sort.h"
#include "support/text.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { FIRST_CAPACITY = 64 };

/* SQLite passes any bytes off as text. Each zero or ill-formed one becomes U+FFFD. */
static char *valid_text(const unsigned char *text, size_t size) {
    static const char replacement[] = "\uFFFD";
    char *valid = allocate(size + 1, strlen(replacement)), *end = valid;
    for (size_t at = 0; at < size;) {
        while (at + 1 < size && text[at] && text[at] <= SCHAR_MAX) *end++ = (char)text[at++];
        size_t length = text[at] ? utf8_length(text + at, size - at) : 0;
        end = length ? stpncpy(end, (const char *)text + at, length) : stpcpy(end, replacement);
        at += length ? length : 1;
    }
    return reallocate(valid, (size_t)(end - valid) + 1, 1);
}

static char *valid_copy(const char *text) {
    return valid_text((const unsigned char *)text, strlen(text));
}

static char *hexadecimal(const unsigned char *blob, size_t size) {
    char *digits = allocate(2 * size + 1, 1);
    for (size_t i = 0; i < size; i++) snprintf(digits + 2 * i, sizeof "ff", "%02x", blob[i]);
    return digits;
}

static void add(table *t, table_cell cell) {
    if (t->cell_count == t->capacity) {
        t->capacity = t->capacity ? 2 * t->capacity : FIRST_CAPACITY;
        t->cells = reallocate(t->cells, t->capacity, sizeof *t->cells);
    }
    t->cells[t->cell_count++] = cell;
}

void table_add_column(table *t, const char *name) {
    t->names = reallocate(t->names, t->column_count + 1, sizeof *t->names);
    t->names[t->column_count++] = valid_copy(name);
}

void table_add_text(table *t, const char *text) {
    add(t, (table_cell){text ? SQLITE_TEXT : SQLITE_NULL, .text = text ? valid_copy(text) : NULL});
}

void table_add_integer(table *t, int64_t value) {
    add(t, (table_cell){SQLITE_INTEGER, .integer = value});
}

void table_add_real(table *t, double value) {
    add(t, (table_cell){isnan(value) ? SQLITE_NULL : SQLITE_FLOAT, .real = value});
}

void table_add_columns_of(table *t, sqlite3_stmt *rows) {
    for (int i = 0; i < sqlite3_column_count(rows); i++) {
        const char *name = sqlite3_column_name(rows, i);
        if (!name) out_of_memory();
        table_add_column(t, name);
    }
}

static table_cell cell_of(sqlite3_stmt *row, int column) {
    int type = sqlite3_column_type(row, column);
    if (type == SQLITE_NULL) return (table_cell){.type = type};
    if (type == SQLITE_FLOAT) return (table_cell){type, .real = sqlite3_column_double(row, column)};
    if (type == SQLITE_INTEGER)
        return (table_cell){type, .integer = sqlite3_column_int64(row, column)};
    const unsigned char *content = sqlite3_column_blob(row, column);
    size_t size = (size_t)sqlite3_column_bytes(row, column);
    return (table_cell){SQLITE_TEXT, .text = type == SQLITE_TEXT ? valid_text(content, size)
                                                                 : hexadecimal(content, size)};
}

void table_add_row_of(table *t, sqlite3_stmt *rows) {
    for (int i = 0; i < sqlite3_column_count(rows); i++) add(t, cell_of(rows, i));
}

size_t table_row_count(const table *t) {
    return t->column_count ? t->cell_count / t->column_count : 0;
}

const table_cell *table_at(const table *t, size_t row, size_t column) {
    return &t->cells[row * t->column_count + column];
}

size_t column_named(const table *t, const char *name) {
    for (size_t i = 0; i < t->column_count; i++)
        if (strcasecmp(t->names[i], name) == 0) return i;
    return NO_COLUMN;
}

double cell_number(const table_cell *cell) {
    if (cell->type == SQLITE_INTEGER) return (double)cell->integer;
    return cell->type == SQLITE_FLOAT ? cell->real : NAN;
}

double table_number(const table *t, size_t row, size_t column) {
    return column == NO_COLUMN ? NAN : cell_number(table_at(t, row, column));
}

bool cell_is(const table_cell *cell, const char *word) {
    return cell->type == SQLITE_TEXT && strcmp(cell->text, word) == 0;
}

static int rank_of(const table_cell *cell) {
    return cell->type == SQLITE_NULL ? 2 : cell->type == SQLITE_TEXT;
}

int compare_cells(const table_cell *a, const table_cell *b) {
    if (rank_of(a) != rank_of(b)) return rank_of(a) - rank_of(b);
    if (a->type == SQLITE_TEXT) return compare_naturally(a->text, b->text);
    if (a->type == SQLITE_INTEGER && b->type == SQLITE_INTEGER)
        return (a->integer > b->integer) - (a->integer < b->integer);
    return (cell_number(a) > cell_number(b)) - (cell_number(a) < cell_number(b));
}

void table_drop_rows(table *t) {
    for (size_t i = 0; i < t->cell_count; i++)
        if (t->cells[i].type == SQLITE_TEXT) free(t->cells[i].text);
    t->cell_count = 0;
}

void table_free(table *t) {
    table_drop_rows(t);
    for (size_t i = 0; i < t->column_count; i++) free(t->names[i]);
    free(t->names);
    free(t->cells);
    *t = (table){0};
}
