/* Turns a caller's arrays into terms. It checks them, and finds their structure. */
#ifndef PROBLEM_IMPORT_H
#define PROBLEM_IMPORT_H

#include "problem/term.h"

/* Each fills in part of a term whose space is set. Free the term whatever the answer. */

/* A is count×count on `variables`, or on all of them if that is NULL. */
cadmm_error import_matrix(term *t, size_t count, const size_t *variables, const double *A);
cadmm_error import_rank_one(term *t, const double *a);
cadmm_error import_linear(term *t, const double *b, double c);

/* Swaps a matrix for a vector if it has rank one, to round-off in every entry. */
cadmm_error shrink_to_rank_one(term *t);

#endif
