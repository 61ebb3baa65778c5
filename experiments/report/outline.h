/* What the report says, and in which order: the configs' [study], [finding] and [statement]
 * sections, joined with the verdicts and figures that they name. */
#ifndef REPORT_OUTLINE_H
#define REPORT_OUTLINE_H

#include "claims/claims.h"
#include "plots/plots.h"

/* A [finding] or a [statement]. A text that the section does not give is "". */
typedef struct {
    double order;
    char *title, *text, *number, *comment;

    /* As the section names them. An item is NULL if the database does not have it. */
    word_list claim_names, figure_names;
    const verdict **claims; /* those of the key `claims`, then those of `related` */
    size_t deciding;        /* how many come from the key `claims` */
    const plot_file **figures;

    /* NULL if every claim came out as expected and gave its numbers. Else it says what is amiss,
     * and the passage must not be stated as true. */
    char *doubt;
} passage;

typedef struct {
    passage *each;
    size_t count;
} passages;

/* One sweep's part of the results. */
typedef struct {
    sweep *config;
    char *title;
    double order;
} chapter;

typedef struct {
    char *title, *question, *source, *citation; /* of the [study] */
    char *answer; /* The [study] gives it, but it is "" unless every finding is confirmed. */
    passages findings, statements;
    chapter *chapters; /* one for each sweep */
    size_t chapter_count;

    const verdicts *judged;
    const plot_files *figures;

    /* The first name of a claim or plot that led nowhere, and the first placeholder that did. The
     * exit status is 0 if there is none. */
    fault unresolved, mistake;
} outline;

/* Checks a config's claims, and all that its outline can say without the other configs. */
bool outline_validate(const sweep *config, fault *f);

/* `judged` and `figures` are those of all sweeps, and must outlive the outline. Free `made`
 * whatever the answer. */
bool outline_read(sqlite3 *db, const verdicts *judged, const plot_files *figures, outline *made,
                  fault *f);
void outline_free(outline *made);

typedef enum {
    STATEMENT_HOLDS,
    STATEMENT_PROVEN, /* it holds, and its claims are all checks */
    STATEMENT_FALSE,
    STATEMENT_OPEN,
    STATEMENT_VERDICT_COUNT
} statement_verdict;
statement_verdict verdict_on(const passage *statement);
extern const char *const statement_labels[STATEMENT_VERDICT_COUNT];

/* "12 statements: 5 hold, 7 are false." Release with free. */
char *statement_totals(const passages *statements);

#endif
