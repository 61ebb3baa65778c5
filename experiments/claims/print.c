/* Verdicts as the terminal shows them, and as an exit status. */
#include "claims/claims.h"

#include "support/memory.h"
#include "support/utf8.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 100, INDENT = 14 }; /* the indent clears the longest finding */
static const char spaces[] = " \t\n";

const char *const finding_names[] = {"holds", "fails", "incomplete", "error"};

bool verdict_is_expected(const verdict *one) {
    return one->found == (one->expected ? CLAIM_HOLDS : CLAIM_FAILS);
}

bool verdict_is_surprise(const verdict *one) {
    return one->found == (one->expected ? CLAIM_FAILS : CLAIM_HOLDS);
}

char *verdicts_totals(const verdicts *judged) {
    size_t hold = 0, fail = 0, surprises = 0;
    for (size_t i = 0; i < judged->count; i++) {
        hold += judged->each[i].found == CLAIM_HOLDS;
        fail += judged->each[i].found == CLAIM_FAILS;
        surprises += verdict_is_surprise(&judged->each[i]);
    }
    size_t open = judged->count - hold - fail;
    char *found = format_text("%zu claim%s: %zu hold%s, %zu fail%s", judged->count,
                              judged->count == 1 ? "" : "s", hold, hold == 1 ? "s" : "", fail,
                              fail == 1 ? "s" : "");
    char *totals = surprises + open == 0 ? format_text("%s, all as expected.", found)
                                         : format_text("%s; %zu unexpected, %zu without a verdict.",
                                                       found, surprises, open);
    free(found);
    return totals;
}

static void print_paragraph(FILE *out, const char *label, const char *text) {
    fprintf(out, "  %-*s", INDENT - 2, label);
    char *words = copy_text(text), *rest;
    size_t column = INDENT;
    for (char *word = strtok_r(words, spaces, &rest); word; word = strtok_r(NULL, spaces, &rest)) {
        if (column > INDENT && column + 1 + display_width(word) > LINE_WIDTH) {
            fprintf(out, "\n%*s", INDENT, "");
            column = INDENT;
        } else if (column > INDENT) {
            fputc(' ', out);
            column++;
        }
        fputs(word, out);
        column += display_width(word);
    }
    fputc('\n', out);
    free(words);
}

static void print_verdict(const verdict *one, FILE *out) {
    char *statement = format_text("[%s] %s", one->name, one->text);
    print_paragraph(out, finding_names[one->found], statement);
    free(statement);
    if (*one->evidence) print_paragraph(out, "", one->evidence);
    if (verdict_is_surprise(one))
        print_paragraph(out, "UNEXPECTED",
                        one->expected ? "It was expected to hold." : "It was expected to fail.");
}

void verdicts_print(const verdicts *judged, FILE *out) {
    if (judged->count == 0) return;
    for (size_t i = 0; i < judged->count; i++) {
        const verdict *one = &judged->each[i];
        if (i == 0 || strcmp(one->sweep, one[-1].sweep) != 0)
            fprintf(out, "%sClaims of %s\n", i ? "\n" : "", one->sweep);
        print_verdict(one, out);
    }
    char *totals = verdicts_totals(judged);
    fprintf(out, "\n%s\n", totals);
    free(totals);
}

bool verdicts_as_expected(const verdicts *judged, fault *f) {
    for (size_t i = 0; i < judged->count; i++) {
        const verdict *one = &judged->each[i];
        if (verdict_is_expected(one)) continue;
        if (verdict_is_surprise(one))
            return work_failed(f, "%s: claim \"%s\" %s, but was expected to %s", one->place,
                               one->name, finding_names[one->found],
                               one->expected ? "hold" : "fail");
        fault_set(f, one->found == CLAIM_ERROR ? EXIT_BAD_INPUT : EXIT_WORK_FAILED,
                  "claim \"%s\" has no verdict: %s", one->name, one->evidence);
        return false;
    }
    return true;
}
