/* The report's opening, as text. */
#include "report/report.h"

#include "support/memory.h"

#include <stdlib.h>

/* A study without findings lists its claims instead, if it has no more than this many. */
enum { MAX_LISTED_CLAIMS = 10 };

static void print_finding(const passage *finding, size_t index, FILE *out) {
    char *label = format_text("Finding %zu", index + 1);
    char *title = format_text("%s%s", finding->doubt ? "NOT CONFIRMED: " : "", finding->title);
    print_paragraph(out, label, title);
    if (finding->doubt || *finding->text)
        print_paragraph(out, "", finding->doubt ? finding->doubt : finding->text);
    fputc('\n', out);
    free(label);
    free(title);
}

void report_print_opening(const outline *contents, FILE *out) {
    const verdicts *judged = contents->judged;
    if (contents->findings.count || *contents->answer) fprintf(out, "%s\n\n", contents->title);
    if (*contents->answer) {
        print_paragraph(out, "Answer", contents->answer);
        fputc('\n', out);
    }
    for (size_t i = 0; i < contents->findings.count; i++)
        print_finding(&contents->findings.each[i], i, out);

    bool lists_all = contents->findings.count == 0 && judged->count <= MAX_LISTED_CLAIMS;
    for (verdict_group group = 0; group < GROUP_COUNT; group++)
        if (lists_all || group == GROUP_UNEXPECTED) verdicts_print_group(judged, group, out);

    char *statements = statement_totals(&contents->statements), *claims = verdicts_totals(judged);
    if (contents->statements.count) fprintf(out, "%s, %s\n", contents->source, statements);
    if (judged->count) fprintf(out, "%s\n", claims);
    if (judged->count && !lists_all) fputs("\"cadmm claims\" lists them all.\n", out);
    free(statements);
    free(claims);
}
