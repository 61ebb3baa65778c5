/* Getting a problem's arrays out of a MATLAB file's bytes, whatever state they are in.
 *
 * matio stops at the first object or function handle, and believes any size that a file declares.
 * So it never sees the user's file. That is listed first, and matio reads a working copy which
 * holds the wanted arrays and nothing else. */
#ifndef PROBLEMS_MATLAB_FILE_H
#define PROBLEMS_MATLAB_FILE_H

#include "problems/model.h"

#include <matio.h>
#include <stdio.h>

enum { MATLAB_HEADER_BYTES = 128, MATLAB_NAME_BYTES = 64, MATLAB_SHOWN_RANK = 4 };

typedef enum {
    OBJECTIVE_A,
    OBJECTIVE_B,
    ROWS_A,
    ROWS_B,
    ROWS_C,
    START,
    /* A file with A and c is a whole problem, and may be a saved workspace that uses these two
     * names for something else. There they are ignored with a note. */
    ROWS_RANK_ONE,
    ROWS_SENSE,
    /* A bound that cannot be used is ignored with a note in any file. */
    LOWER,
    UPPER,
    MATLAB_VARIABLE_COUNT
} matlab_variable;

typedef struct {
    char name[MATLAB_NAME_BYTES];
    matvar_t *value; /* NULL if it is empty */
} matlab_field;

typedef struct {
    matvar_t *variables[MATLAB_VARIABLE_COUNT]; /* NULL for one that is missing */
    bool has_rhs;                               /* the file has `rhs` in place of c */
    matlab_field *parameters;                   /* the fields of the struct of that name */
    size_t parameter_count;
} matlab_contents;

/* Fills in `contents`, which is zero at first. Free it whatever the answer. The variables are the
 * file's own, or else the fields of the one struct that has A0. The model gives the file's name,
 * and gets a note of what was not used. */
bool load_matlab(model *parsed, const void *data, size_t size, matlab_contents *contents, fault *f);
void matlab_contents_free(matlab_contents *contents);

/* The variable's name in this file. */
const char *matlab_name(const matlab_contents *contents, matlab_variable which);

#define MATLAB_IGNORING_A_BOUND "a bound is IGNORED, so x may lie outside it"
#define MATLAB_PARAMETERS "parameters"
#define MATLAB_IGNORING_A_PARAMETER "a parameter is IGNORED"

/* The product of the dimensions; 0 for NULL. */
double matlab_count(const matvar_t *array);

/* ---- For the code of each version ---------------------------------------------------------- */

/* A variable, or a field of one that is a single struct. If that field is a struct of parameters,
 * its own fields are listed too, with "STRUCT.parameters" as their parent. */
typedef struct {
    char name[MATLAB_NAME_BYTES]; /* a longer name is cut short */
    char parent[MATLAB_NAME_BYTES + sizeof MATLAB_PARAMETERS];
    size_t rank, dims[MATLAB_SHOWN_RANK]; /* rank is 0 where it is not known */
    bool numeric, text;                   /* either may also be empty, or be cells of its kind */
    bool is_struct, damaged;
    bool wanted;    /* it goes into the working copy */
    bool mentioned; /* it is not wanted, but needs no place in the list of unused variables */
    size_t offset, length; /* version 5: the variable's bytes in the file */
    size_t begin, end;     /* and a field's within those, once they are inflated */
} matlab_entry;

typedef struct {
    matlab_entry *entries;
    size_t count;
} matlab_listing;

void matlab_listing_add(matlab_listing *listing, const matlab_entry *entry);
void matlab_set_parent(matlab_entry *field, const matlab_entry *parent);

/* Versions 5 to 7. The copy has the wanted entries in the listing's order, and fields have no name
 * in it. */
bool matlab5_list(const char *name, const unsigned char *bytes, size_t size,
                  matlab_listing *listing, fault *f);
bool matlab5_copy(const unsigned char *bytes, const matlab_listing *listing, FILE *copy);

/* Version 7.3. `path` is a copy of the whole file, and the wanted entries become its only
 * variables, each named "v" and its index in the listing. */
bool matlab73_list(const char *path, matlab_listing *listing);
bool matlab73_reduce(const char *path, const matlab_listing *listing);

#endif
