#include "query/print.h"

#include "config/parameters.h"
#include "query/cell_text.h"
#include "support/memory.h"
#include "support/number.h"
#include "support/text.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* One long text must not push every other row's padding out to its own length. */
enum { WIDEST_PADDING = 100 };

typedef struct {
    char *heading; /* as the format writes it */
    size_t width;  /* Shorter cells are padded to it. */
    bool has_text; /* A column with text is aligned on the left. */
} column;

typedef struct {
    table_format format;
    column *columns;
    size_t column_count, rows_printed;
    FILE *out;
} printer;

static const struct {
    const char *start, *between, *end;
} row_marks[] = {
    [FORMAT_TABLE] = {"", "  ", "\n"},       [FORMAT_CSV] = {"", ",", "\n"},
    [FORMAT_JSON] = {"{", ", ", "}"},        [FORMAT_MARKDOWN] = {"| ", " | ", " |\n"},
    [FORMAT_LATEX] = {"", " & ", " \\\\\n"},
};

static bool is_aligned(table_format format) {
    return format != FORMAT_CSV && format != FORMAT_JSON;
}

static void widen(column *c, const char *shown) {
    size_t width = display_width(shown);
    if (width > c->width) c->width = width < WIDEST_PADDING ? width : WIDEST_PADDING;
}

/* A JSON reader keeps only the last of equal keys, so later ones become "name:1", "name:2". */
static char *format_heading(const table *t, size_t index, table_format format) {
    size_t repeats = 0;
    for (size_t i = 0; format == FORMAT_JSON && i < index; i++)
        repeats += strcmp(t->names[i], t->names[index]) == 0;
    char *name =
        repeats ? format_text("%s:%zu", t->names[index], repeats) : copy_text(t->names[index]);
    char *heading = format_cell(&(table_cell){SQLITE_TEXT, .text = name}, format);
    free(name);
    return heading;
}

/* A value that a sweep was given keeps every digit, so that it can be pasted into a query. */
static char *format_cell_at(const table *t, size_t row, size_t index, table_format format) {
    const table_cell *cell = table_at(t, row, index);
    const char *name = t->names[index];
    bool in_full = cell->type == SQLITE_FLOAT &&
                   (format == FORMAT_TABLE || format == FORMAT_MARKDOWN) &&
                   (parameter_named(name) < parameter_count || strcasecmp(name, "rho_star") == 0);
    return in_full ? copy_text(exact_number(cell->real).text) : format_cell(cell, format);
}

static column measure_column(const table *t, size_t index, table_format format) {
    column c = {.heading = format_heading(t, index, format)};
    if (!is_aligned(format)) return c;
    widen(&c, format == FORMAT_MARKDOWN ? "--:" : "");
    widen(&c, c.heading);
    for (size_t row = 0; row < table_row_count(t); row++) {
        char *shown = format_cell_at(t, row, index, format);
        widen(&c, shown);
        free(shown);
        c.has_text |= table_at(t, row, index)->type == SQLITE_TEXT;
    }
    return c;
}

static void put_field(const printer *p, size_t index, const char *shown) {
    const column *c = &p->columns[index];
    bool last = index + 1 == p->column_count;
    size_t width = c->width ? display_width(shown) : 0;
    int padding = width < c->width ? (int)(c->width - width) : 0;
    if (last && c->has_text && p->format == FORMAT_TABLE) padding = 0;

    fputs(index ? row_marks[p->format].between : row_marks[p->format].start, p->out);
    if (p->format == FORMAT_JSON) fprintf(p->out, "%s: ", c->heading);
    if (c->has_text)
        fprintf(p->out, "%s%*s", shown, padding, "");
    else
        fprintf(p->out, "%*s%s", padding, "", shown);
    if (last) fputs(row_marks[p->format].end, p->out);
}

static void put_rule(const printer *p) {
    for (size_t i = 0; i < p->column_count; i++) {
        const column *c = &p->columns[i];
        char dashes[WIDEST_PADDING + 1] = "";
        memset(dashes, '-', c->width);
        if (p->format == FORMAT_MARKDOWN && !c->has_text) dashes[c->width - 1] = ':';
        put_field(p, i, dashes);
    }
}

static void put_head(const printer *p) {
    if (p->format == FORMAT_JSON) {
        fputc('[', p->out);
        return;
    }
    if (p->format == FORMAT_LATEX) {
        fputs("\\begin{tabular}{", p->out);
        for (size_t i = 0; i < p->column_count; i++)
            fputc(p->columns[i].has_text ? 'l' : 'r', p->out);
        fputs("}\n\\hline\n", p->out);
    }
    for (size_t i = 0; i < p->column_count; i++) put_field(p, i, p->columns[i].heading);
    if (p->format == FORMAT_LATEX)
        fputs("\\hline\n", p->out);
    else if (p->format != FORMAT_CSV)
        put_rule(p);
}

/* Takes the widths from the rows that `t` has now. */
static printer begin(const table *t, table_format format, FILE *out) {
    printer p = {format, allocate(t->column_count, sizeof *p.columns), t->column_count, 0, out};
    for (size_t i = 0; i < p.column_count; i++) p.columns[i] = measure_column(t, i, format);
    put_head(&p);
    return p;
}

static void put_rows(printer *p, const table *t) {
    for (size_t row = 0; row < table_row_count(t); row++, p->rows_printed++) {
        if (p->format == FORMAT_JSON) fputs(p->rows_printed ? ",\n " : "", p->out);
        for (size_t i = 0; i < p->column_count; i++) {
            char *shown = format_cell_at(t, row, i, p->format);
            /* Readers skip an empty line, and would lose the row. */
            put_field(p, i,
                      p->format == FORMAT_CSV && p->column_count == 1 && !*shown ? "\"\"" : shown);
            free(shown);
        }
    }
}

static void end(printer *p, bool complete) {
    if (complete && p->format == FORMAT_JSON) fputs("]\n", p->out);
    if (complete && p->format == FORMAT_LATEX) fputs("\\hline\n\\end{tabular}\n", p->out);
    for (size_t i = 0; i < p->column_count; i++) free(p->columns[i].heading);
    free(p->columns);
}

void print_table(const table *t, table_format format, FILE *out) {
    printer p = begin(t, format, out);
    put_rows(&p, t);
    end(&p, true);
}

/* Rows are printed a chunk at a time, so memory does not grow with the result. */
enum { CHUNK_ROWS = 10000 };

static int read_chunk(table *t, sqlite3_stmt *rows) {
    int status = SQLITE_ROW;
    table_drop_rows(t);
    while (table_row_count(t) < CHUNK_ROWS && (status = sqlite3_step(rows)) == SQLITE_ROW)
        table_add_row_of(t, rows);
    return status;
}

void print_rows(sqlite3_stmt *rows, table_format format, FILE *out) {
    table t = {0};
    table_add_columns_of(&t, rows);
    int status = read_chunk(&t, rows);
    if (status == SQLITE_ROW || status == SQLITE_DONE) {
        printer p = begin(&t, format, out);
        put_rows(&p, &t);
        while (status == SQLITE_ROW && !ferror(out)) {
            status = read_chunk(&t, rows);
            put_rows(&p, &t);
        }
        end(&p, status == SQLITE_DONE);
    }
    table_free(&t);
}
