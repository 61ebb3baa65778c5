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

/* The groups in which verdicts are shown, the most pressing first. A claim without a verdict is
 * unexpected too. */
typedef enum { GROUP_UNEXPECTED, GROUP_SHOWN_FALSE, GROUP_HOLDING, GROUP_COUNT } verdict_group;
verdict_group group_of(const verdict *one);

typedef struct {
    const char *name, *title, *meaning;
} group_wording;
extern const group_wording group_wordings[GROUP_COUNT];

/* The finding's name, but "shown false" for a claim that fails as expected. */
const char *verdict_label(const verdict *one);

/* "expected to hold" or "expected to fail" if the verdict is the opposite, and else "". */
const char *verdict_surprise(const verdict *one);

typedef struct {
    verdict *each;
    size_t count;
} verdicts;

/* Judges the claims of the named sweeps, or of all when there are no names, from the database as
 * it is now. Unless it is read-only, the verdicts also go to its `claims` table. A claim that gets
 * no verdict is no failure of this call. After a failure `judged` is empty. */
bool claims_judge(sqlite3 *db, const char *const *names, size_t name_count, verdicts *judged,
                  fault *f);
void verdicts_free(verdicts *judged);

/* Fills the `claims` table again and prints nothing. Call it after any change to runs or sweeps. */
bool claims_refresh(sqlite3 *db, fault *f);

size_t verdicts_in(const verdicts *judged, verdict_group group);

/* One sentence that counts the groups. Release with free. */
char *verdicts_totals(const verdicts *judged);

/* Every claim with its verdict and evidence, by group, then the totals. Nothing without claims. */
void verdicts_print(const verdicts *judged, FILE *out);

/* The same for one sweep's claims, without their statements or the totals. */
void verdicts_print_briefly(const verdicts *judged, const char *sweep_name, FILE *out);

/* False, naming the first such claim, unless every claim came out as expected. */
bool verdicts_as_expected(const verdicts *judged, fault *f);

#endif
