/* Holds the manual's measured numbers to the claims that compute them.
 *
 * A page cites numbers in a link, [70 of 200](../configs/fig2-rho.ini "pattern: shown seeds"). The
 * title names a claim of that config, and then one of its columns for each number, in order. A
 * column that depends on processor time is written ~column. The values are compared only if
 * CADMM_RESULTS names the database of `make reproduce`. */
#include "harness.h"

#include <ctype.h>
#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A value may differ from the cited number by this factor, since runs that never settle, and
 * accelerated ones, differ from one processor to another. */
static const double MAX_FACTOR = 1.05;

/* A ratio of processor times also depends on the compiler and on the machine's load. */
static const double MAX_FACTOR_OF_TIMES = 2;

typedef struct {
    const char *words, *sweep, *claim, *columns;
} citation;

/* Reads the next link that names a claim, and moves *rest past it. */
static bool next_citation(const char **rest, citation *found) {
    const char *title = strstr(*rest, ".ini \"");
    if (!title) return false;
    const char *sweep = title, *words = title, *claim = title + strlen(".ini \"");
    while (sweep > *rest && sweep[-1] != '/') sweep--;
    while (words > *rest && words[-1] != '[') words--;
    const char *columns = claim + strcspn(claim, ":\"");
    *found = (citation){.words = text("%.*s", (int)strcspn(words, "]"), words),
                        .sweep = text("%.*s", (int)(title - sweep), sweep),
                        .claim = text("%.*s", (int)(columns - claim), claim),
                        .columns = text("%.*s", (int)strcspn(columns, "\""), columns)};
    *rest = columns;
    return true;
}

/* Reads the next number, such as 4,050 or 96%, and moves *rest past it. */
static bool next_number(const char **rest, double *number) {
    const char *at = *rest + strcspn(*rest, "0123456789");
    if (!*at) return false;
    char *end = NULL;
    *number = strtod(at, &end);
    while (*end == ',' && isdigit((unsigned char)end[1]))
        *number = 1000 * *number + strtod(end + 1, &end);
    if (*end == '%') *number /= 100;
    *rest = end;
    return true;
}

/* Reads the next column's name, and moves *rest past it. The name is empty after the last. */
static const char *next_column(const char **rest) {
    const char *name = *rest + strspn(*rest, ": ");
    *rest = name + strcspn(name, " ");
    return text("%.*s", (int)(*rest - name), name);
}

/* The evidence reads "name = value, name = value". Gives NaN if the column is no number. */
static double column_value(const char *evidence, const char *column) {
    const char *label = text(", %s = ", column), *at = strstr(text(", %s", evidence), label);
    if (!at) return NAN;
    char *end = NULL;
    double value = strtod(at + strlen(label), &end);
    return end > at + strlen(label) ? value : NAN;
}

/* Says what is wrong with a citation, or gives "". Without evidence it only counts the columns. */
static const char *flaw(const char *words, const char *columns, const char *evidence) {
    for (double number = 0; next_number(&words, &number);) {
        const char *column = next_column(&columns);
        if (!*column) return text("no column is named for %g", number);
        if (!evidence) continue;
        bool is_time = *column == '~';
        double value = column_value(evidence, column + is_time);
        double factor = is_time ? MAX_FACTOR_OF_TIMES : MAX_FACTOR;
        if (!(number / factor <= value && value <= number * factor))
            return text("%s is %g, not %g", column, value, number);
    }
    return *next_column(&columns) ? "there are more columns than numbers" : "";
}

START_TEST(a_number_is_held_to_its_own_column) {
    const char *evidence = "near_hits = 107, hits = 85, all = 107, share = 0.794, none = NULL";
    ck_assert_str_eq(flaw("85 of 107, or 79%", ": hits all share", evidence), "");
    ck_assert_str_eq(flaw("106 of 107", ": hits all", evidence), "hits is 85, not 106");
    ck_assert_str_eq(flaw("102", ": hits", evidence), "hits is 85, not 102");
    ck_assert_str_eq(flaw("68", ": hits", evidence), "hits is 85, not 68");
    ck_assert_str_eq(flaw("0", ": none", evidence), "none is nan, not 0");
    ck_assert_str_eq(flaw("85", ": hit", evidence), "hit is nan, not 85");
    ck_assert_str_eq(flaw("85 of 107", ": hits", NULL), "no column is named for 107");
    ck_assert_str_eq(flaw("85", ": hits all", NULL), "there are more columns than numbers");
    ck_assert_str_eq(flaw("102", ": ~hits", evidence), "");
    ck_assert_str_eq(flaw("1,020", ": ~hits", evidence), "~hits is 85, not 1020");
}
END_TEST

/* Prints each wrong citation of the page, so that one run shows them all, and counts them. */
static int count_wrong_citations(const char *page, const char *database) {
    const char *rest = get_file(page);
    int wrong = 0;
    for (citation cited; next_citation(&rest, &cited);) {
        const char *config = get_file(source_path(text("configs/%s.ini", cited.sweep)));
        const char *sql = text("SELECT evidence FROM claims WHERE sweep = '%s' AND name = '%s'",
                               cited.sweep, cited.claim);
        const char *evidence = database && *database ? ask_database(database, sql) : NULL;
        const char *why = strstr(config, text("[claim %s]", cited.claim))
                              ? flaw(cited.words, cited.columns, evidence)
                              : "there is no such claim";
        if (!*why) continue;
        fprintf(stderr, "%s: \"%s\" cites %s/%s: %s\n", page, cited.words, cited.sweep, cited.claim,
                why);
        wrong++;
    }
    return wrong;
}

START_TEST(every_cited_number_comes_from_a_shipped_claim) {
    const char *database = getenv("CADMM_RESULTS");
    assert_contains(get_file(source_path("docs/findings.md")), ".ini \"");
    glob_t pages;
    ck_assert_int_eq(glob(source_path("docs/*.md"), 0, NULL, &pages), 0);
    int wrong = count_wrong_citations(source_path("README.md"), database);
    for (size_t i = 0; i < pages.gl_pathc; i++)
        wrong += count_wrong_citations(pages.gl_pathv[i], database);
    globfree(&pages);
    ck_assert_int_eq(wrong, 0);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, a_number_is_held_to_its_own_column);
    tcase_add_test(tests, every_cited_number_comes_from_a_shipped_claim);
    return "findings";
}
