/* Fills in the parts of our SQL that follow from the tables of parameters and columns. */
#ifndef STORE_SCHEMA_H
#define STORE_SCHEMA_H

/* {parameters}, {figures}, {vectors} and {steps} become lists of column names, and
 * {parameter_columns} and the like become their declarations. {share NAME} and {median NAME} become
 * share.sql and median.sql, with NAME for each "$". Release with free. */
char *schema_expand(const char *sql);

#endif
