/* Prints tables. In every format a user's text stays text. */
#ifndef QUERY_PRINT_H
#define QUERY_PRINT_H

#include "query/table.h"

#include <stdio.h>

/* CSV and JSON keep every digit of a double. The others are for reading, and show six. */
typedef enum { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON, FORMAT_MARKDOWN, FORMAT_LATEX } table_format;

/* FORMAT_TABLE gives aligned columns under a ruled heading, with numbers to the right. */
void print_table(const table *t, table_format format, FILE *out);

/* Steps the statement to its end and prints its rows. If a step fails the output stops unfinished;
 * the caller learns why when it finishes the statement. */
void print_rows(sqlite3_stmt *rows, table_format format, FILE *out);

#endif
