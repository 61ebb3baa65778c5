/* Fills in the parts of our SQL that follow from the tables of parameters and columns. */
#ifndef STORE_SCHEMA_H
#define STORE_SCHEMA_H

#include <stdbool.h>

/* {parameters}, {metrics}, {steps} and the others in schema.c become lists of column names, and
 * {parameter_columns} and the like become their declarations. {share NAME} and {median NAME} become
 * share.sql and median.sql, with NAME for each "$". The lists have stored names. For a view,
 * {parameters original} leaves out the recent columns, and {parameters recent} gives each of those
 * a comma and its shown name. To free. */
char *schema_expand(const char *sql);

typedef struct {
    const char *name, *text;
} sql_insertion;

/* The same, where {name} also stands for the text of each insertion, up to one with no name. */
char *schema_expand_with(const char *sql, const sql_insertion *insertions);

#endif
