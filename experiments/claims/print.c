/* Verdicts as the terminal shows them, and as an exit status. */
#include "claims/claims.h"

#include "support/memory.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 100, INDENT = 14 }; /* The indent leaves room for the longest label. */
static const char spaces[] = " \t\n";

const char *const outcome_names[] = {"holds", "fails", "incomplete", "error"};

const group_wording group_wordings[GROUP_COUNT] = {
    [GROUP_UNEXPECTED] = {"unexpected", "Not as expected",
                          "Look at these first: each has the opposite verdict, or none."},
    [GROUP_SHOWN_FALSE] = {"shown-false", "Shown false",
                           "Each was expected to fail, and the runs refute it."},
    [GROUP_HOLDING] = {"holding", "Holding",
                       "Each is true of these runs, as expected. That is evidence, not proof."},
    [GROUP_CHECKS] = {"checks", "Checks of the code",
                      "Each follows from a proof, so it tests the program and is no evidence."},
};

verdict_group group_of(const verdict *one) {
    if (one->found != (one->expected ? CLAIM_HOLDS : CLAIM_FAILS)) return GROUP_UNEXPECTED;
    if (one->is_check) return GROUP_CHECKS;
    return one->expected ? GROUP_HOLDING : GROUP_SHOWN_FALSE;
}

const char *verdict_label(const verdict *one) {
    if (group_of(one) == GROUP_CHECKS) return "passes";
    return group_of(one) == GROUP_SHOWN_FALSE ? "shown false" : outcome_names[one->found];
}

const char *verdict_surprise(const verdict *one) {
    if (one->found != (one->expected ? CLAIM_FAILS : CLAIM_HOLDS)) return "";
    return one->expected ? "expected to hold" : "expected to fail";
}

size_t verdicts_in(const verdicts *judged, verdict_group group) {
    size_t count = 0;
    for (size_t i = 0; i < judged->count; i++) count += group_of(&judged->each[i]) == group;
    return count;
}

char *verdicts_totals(const verdicts *judged) {
    size_t checks = 0;
    for (size_t i = 0; i < judged->count; i++) checks += judged->each[i].is_check;
    size_t claims = judged->count - checks, pass = verdicts_in(judged, GROUP_CHECKS);
    size_t refuted = verdicts_in(judged, GROUP_SHOWN_FALSE),
           hold = verdicts_in(judged, GROUP_HOLDING);
    text_stream text;
    FILE *out = text_stream_open(&text);
    if (claims)
        fprintf(out, "%zu claim%s: %zu unexpected, %zu shown false as expected, %zu hold%s.",
                claims, claims == 1 ? "" : "s", claims - refuted - hold, refuted, hold,
                hold == 1 ? "s" : "");
    if (checks)
        fprintf(out, "%s%zu of %zu checks of the code pass.", claims ? " " : "", pass, checks);
    return text_stream_close(&text);
}

void print_paragraph(FILE *out, const char *label, const char *text) {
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

static void print_verdict(const verdict *one, bool briefly, FILE *out) {
    char *first = briefly ? format_text("[%s] %s", one->name, one->evidence)
                          : format_text("[%s: %s] %s", one->sweep, one->name, one->text);
    print_paragraph(out, verdict_label(one), first);
    free(first);
    if (!briefly && *one->evidence) print_paragraph(out, "", one->evidence);
    if (*verdict_surprise(one)) print_paragraph(out, "UNEXPECTED", verdict_surprise(one));
}

void verdicts_print_group(const verdicts *judged, verdict_group group, FILE *out) {
    if (verdicts_in(judged, group) == 0) return;
    fprintf(out, "%s. %s\n", group_wordings[group].title, group_wordings[group].meaning);
    for (size_t i = 0; i < judged->count; i++)
        if (group_of(&judged->each[i]) == group) print_verdict(&judged->each[i], false, out);
    fputc('\n', out);
}

void verdicts_print(const verdicts *judged, FILE *out) {
    if (judged->count == 0) return;
    for (verdict_group group = 0; group < GROUP_COUNT; group++)
        verdicts_print_group(judged, group, out);
    char *totals = verdicts_totals(judged);
    fprintf(out, "%s\n", totals);
    free(totals);
}

void verdicts_print_briefly(const verdicts *judged, const char *sweep_name, FILE *out) {
    size_t printed = 0;
    for (verdict_group group = 0; group < GROUP_COUNT; group++)
        for (size_t i = 0; i < judged->count; i++) {
            const verdict *one = &judged->each[i];
            if (group_of(one) != group || strcmp(one->sweep, sweep_name) != 0) continue;
            if (printed++ == 0) fprintf(out, "\nClaims of %s\n", sweep_name);
            print_verdict(one, true, out);
        }
}

bool verdicts_as_expected(const verdicts *judged, fault *f) {
    for (size_t i = 0; i < judged->count; i++) {
        const verdict *one = &judged->each[i];
        if (group_of(one) != GROUP_UNEXPECTED) continue;
        if (*verdict_surprise(one))
            return work_failed(f, "%s: claim \"%s\" %s, but was %s", one->place, one->name,
                               outcome_names[one->found], verdict_surprise(one));
        fault_set(f, one->found == CLAIM_ERROR ? EXIT_BAD_INPUT : EXIT_WORK_FAILED,
                  "claim \"%s\" has no verdict: %s", one->name, one->evidence);
        return false;
    }
    return true;
}
