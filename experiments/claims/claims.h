/* A claim is a statement, the SQL that tests it, and the verdict that its author expects. */
#ifndef CLAIMS_CLAIMS_H
#define CLAIMS_CLAIMS_H

#include "config/sweep.h"
#include "support/fault.h"

#include <sqlite3.h>
#include <stdio.h>

/* Checks the keys and the SQL of every [claim] section. Needs no database. */
bool claims_validate(const sweep *config, fault *f);

typedef enum {
    CLAIM_HOLDS,
    CLAIM_FAILS,
    CLAIM_INCOMPLETE, /* it is about a sweep that lacks some of its runs */
    CLAIM_ERROR       /* its SQL failed, gave no verdict or selected no run */
} finding;
extern const char *const finding_names[]; /* "holds", "fails", "incomplete", "error" */

typedef struct {
    char *sweep, *name, *text, *sql;
    char *place;   /* of the SQL in its config */
    bool expected; /* to hold */
    finding found;
    char *evidence; /* "share = 0.97, runs = 200", or else why there is no verdict */
} verdict;

/* A claim without a verdict is neither of these. */
bool verdict_is_expected(const verdict *one);
bool verdict_is_surprise(const verdict *one);

typedef struct {
    verdict *each;
    size_t count;
} verdicts;

/* Judges the claims of the named sweeps, or of all when there are no names, from the database as
 * it is now. Unless it is read-only, the verdicts also go to its `claims` table. A claim that gets
 * no verdict is no failure of this call. Free `judged` whatever the answer. */
bool claims_judge(sqlite3 *db, const char *const *names, size_t name_count, verdicts *judged,
                  fault *f);
void verdicts_free(verdicts *judged);

/* Fills the `claims` table again and prints nothing. Call it after any change to runs or sweeps. */
bool claims_refresh(sqlite3 *db, fault *f);

/* One sentence that counts the findings. Release with free. */
char *verdicts_totals(const verdicts *judged);

/* Every claim with its verdict and evidence, then the totals. Nothing when there are no claims. */
void verdicts_print(const verdicts *judged, FILE *out);

/* False, naming the first such claim, unless every claim came out as expected. */
bool verdicts_as_expected(const verdicts *judged, fault *f);

#endif
