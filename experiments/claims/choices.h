/* Finds misspelt choices in a claim's SQL.
 * To SQL, status = 'iteration-limit' is merely false of every run, and a verdict would follow. */
#ifndef CLAIMS_CHOICES_H
#define CLAIMS_CHOICES_H

#include "support/fault.h"

/* Refuses SQL that compares a column of fixed choices with a string that is none of them. It goes
 * by the column's name, and leaves alone what a function or || has made of either side. */
bool check_choices(const char *sql, const char *place, fault *f);

#endif
