/* The columns of a claim's row after its verdict, and how they read. All texts are to free. */
#ifndef CLAIMS_EVIDENCE_H
#define CLAIMS_EVIDENCE_H

#include "support/fault.h"
#include "support/memory.h"

#include <sqlite3.h>

typedef struct {
    word_list names;
    sqlite3_value **values; /* NULL if the query was only compiled */
} evidence_row;

/* Takes the names, and the values too if the statement stands on a row. */
evidence_row evidence_take(sqlite3_stmt *statement);
void evidence_free(evidence_row *row);

/* "share = 0.97, such_as_seed = 3", as the table `claims` has it. */
char *evidence_as_equations(const evidence_row *row);

/* "share: 0.97; such as seed: 3". */
char *evidence_as_words(const evidence_row *row);

/* What stands for a placeholder: "share", or "share:%" for a percentage, or "share:5" for five
 * significant digits. A NULL reads "none" and sets *is_null. NULL on a fault, which starts with
 * `place`. */
char *evidence_value(const evidence_row *row, const char *placeholder, bool *is_null,
                     const char *place, fault *f);

/* The sentence with its placeholders filled in. NULL on a fault. */
char *evidence_as_sentence(const evidence_row *row, const char *sentence, const char *place,
                           fault *f);

/* A share as a percentage, without the sign. Only exactly 0 reads "0", and only 1 reads "100". */
char *percent(double share, int decimals);

#endif
