/* How each format writes one cell. */
#ifndef QUERY_CELL_TEXT_H
#define QUERY_CELL_TEXT_H

#include "query/print.h"

/* The cell's text, to free. Only in CSV can it hold a line end. */
char *format_cell(const table_cell *cell, table_format format);

#endif
