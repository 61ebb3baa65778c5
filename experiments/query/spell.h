/* How each format writes one cell. */
#ifndef QUERY_SPELL_H
#define QUERY_SPELL_H

#include "query/print.h"

/* To free. Only in CSV can it hold a line end. */
char *spell_cell(const table_cell *cell, table_format format);

#endif
