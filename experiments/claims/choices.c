#include "claims/choices.h"

#include "config/column_names.h"
#include "config/parameters.h"
#include "config/span.h"
#include "config/values.h"
#include "support/memory.h"

#include <cadmm.h>
#include <ctype.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A place in a list of SQL's tokens. A name has lost its table and its brackets there, and a quoted
 * token keeps only its opening quote. SQLite takes what is in double quotes for a name if it can,
 * and else for a string. */
typedef char *const *cursor;

static const char *past(const char *text, const char *closer) {
    const char *found = strstr(text, closer);
    return found ? found + strlen(closer) : strchr(text, '\0');
}

static const char *token_end(const char *at) {
    if (strncmp(at, "--", 2) == 0) return past(at, "\n");
    if (strncmp(at, "/*", 2) == 0) return past(at + 2, "*/");
    if (*at == '[') return past(at, "]");
    if (strchr("'\"`", *at)) return past(at + 1, (char[]){*at, '\0'});
    const char *end = at + strspn(at, "<>=!|");
    if (end > at) return end;
    while (isalnum((unsigned char)*end) || *end == '_') end++;
    return end > at ? end : at + 1;
}

/* An empty token stands at each end, so that every other has neighbours. */
static word_list tokens_of(const char *sql) {
    word_list tokens = {0};
    word_list_add(&tokens, copy_text(""));
    for (const char *at = sql, *end; *at; at = end) {
        end = token_end(at);
        int length = (int)(end - at);
        if (isspace((unsigned char)*at) || (length > 1 && strchr("-/", *at))) continue;
        if (*at == '.' && tokens.count > 1 && !isdigit((unsigned char)*end))
            free(tokens.items[--tokens.count]);
        else if (strchr("`[", *at))
            word_list_add(&tokens, format_text("%.*s", length - 2, at + 1));
        else
            word_list_add(&tokens, format_text("%.*s", length - (*at == '\'' || *at == '"'), at));
    }
    word_list_add(&tokens, copy_text(""));
    return tokens;
}

#define IS(at, ...) is_among(*(at), (const char *const[]){__VA_ARGS__, NULL})
static bool is_among(const char *token, const char *const *words) {
    while (*words && strcasecmp(token, *words) != 0) words++;
    return *words != NULL;
}

static const char *name_of(cursor at) {
    return *at + (**at == '"');
}

/* A claim may have a column of its own called "verdict" or "regime". So each is checked
 * only where it must be ours: the first in SQL that reads `problems`, the second in SQL that gives
 * nothing that name. The token is then replaced by one that names the view too. */
static const char problem_verdict[] = "problems.verdict", run_regime[] = "runs.regime";

static void qualify_columns(word_list *tokens) {
    bool reads_problems = false, names_a_regime = is_method_name("regime");
    for (size_t i = 1; i < tokens->count; i++) {
        cursor at = &tokens->items[i];
        reads_problems |= IS(at, "problems") && IS(at - 1, "FROM", "JOIN");
        names_a_regime |= IS(at, "regime", "\"regime") && IS(at - 1, "AS", "END");
    }
    for (size_t i = 0; i < tokens->count; i++) {
        cursor at = &tokens->items[i];
        const char *qualified = reads_problems && IS(at, "verdict")   ? problem_verdict
                                : !names_a_regime && IS(at, "regime") ? run_regime
                                                                      : NULL;
        if (!qualified) continue;
        free(tokens->items[i]);
        tokens->items[i] = copy_text(qualified);
    }
}

enum { MOST_CHOICES = CADMM_STOPPED + 1 };

/* The texts that the column may hold, or NULL if it is not one of fixed choices. The list may be
 * built in `room`, which must start as zeros. */
static const char *const *choices_of(cursor column, const char *room[MOST_CHOICES]) {
    size_t count = 0;
    if (strcasecmp(name_of(column), "status") == 0)
        for (cadmm_status s = CADMM_CONVERGED; s <= CADMM_NUMERICAL_ERROR; s++)
            room[count++] = cadmm_status_name(s);
    if (strcasecmp(name_of(column), "boundedness") == 0)
        for (cadmm_boundedness b = CADMM_UNDECIDED; b <= CADMM_DIVERGING; b++)
            room[count++] = cadmm_boundedness_name(b);
    if (strcmp(*column, run_regime) == 0)
        for (cadmm_regime r = CADMM_REGIME_SLOW; r <= CADMM_REGIME_IRREGULAR; r++)
            room[count++] = cadmm_regime_name(r);
    if (strcmp(*column, problem_verdict) == 0)
        for (cadmm_verdict v = CADMM_VERDICT_OPEN; v <= CADMM_VERDICT_INFEASIBLE; v++)
            room[count++] = cadmm_verdict_name(v);
    if (count > 0) return room;
    parameter_id id = parameter_named(name_of(column));
    return id == parameter_count ? NULL : parameters[id].choices;
}

static bool is_string(cursor at) {
    const char *room[MOST_CHOICES] = {0};
    return **at == '\'' || (**at == '"' && !choices_of(at, room));
}

static bool matches(cursor string, const char *choice) {
    if (IS(string - 1, "LIKE")) return sqlite3_strlike(*string + 1, choice, '\\') == 0;
    if (IS(string - 1, "GLOB")) return sqlite3_strglob(*string + 1, choice) == 0;
    return strcmp(*string + 1, choice) == 0;
}

static bool stands_alone(cursor at) {
    return !IS(at - 1, "||") && !IS(at + 1, "||");
}

/* Refuses a string that is none of the column's choices. Any other two tokens pass. */
static bool check_pair(cursor column, cursor string, const char *place, fault *f) {
    const char *room[MOST_CHOICES] = {0}, *const *choices = choices_of(column, room);
    if (!choices || !is_string(string) || !stands_alone(column) || !stands_alone(string))
        return true;
    for (size_t i = 0; choices[i]; i++)
        if (matches(string, choices[i])) return true;
    char *cure = suggest_among(*string + 1, choices);
    (void)bad_input(f, "%s: %s is never '%s'; %s", place, name_of(column), CITE(*string + 1), cure);
    free(cure);
    return false;
}

/* The items of IN (…), or what follows each WHEN of CASE … END. `at` is the opening token. */
static bool check_list(cursor column, cursor at, const char *place, fault *f) {
    for (int depth = 1; depth > 0 && **++at; depth += IS(at, "(", "CASE") - IS(at, ")", "END"))
        if (depth == 1 && IS(at - 1, "(", ",", "WHEN") && !check_pair(column, at, place, f))
            return false;
    return true;
}

static bool check_comparison(cursor left, const char *place, fault *f) {
    if (IS(left - 1, "CASE") && IS(left + 1, "WHEN")) return check_list(left, left - 1, place, f);
    if (!IS(left + 1, "=", "==", "<>", "!=", "IS", "NOT", "IN", "LIKE", "GLOB")) return true;
    cursor right = left + 2;
    while (IS(right, "NOT", "IN", "LIKE", "GLOB", "DISTINCT", "FROM")) right++;
    if (IS(right, "(")) return IS(right + 1, "SELECT", "WITH") || check_list(left, right, place, f);
    return check_pair(left, right, place, f) && check_pair(right, left, place, f);
}

bool check_choices(const char *sql, const char *place, fault *f) {
    word_list tokens = tokens_of(sql);
    qualify_columns(&tokens);
    bool right = true;
    for (size_t i = 1; right && i + 2 < tokens.count; i++)
        right = check_comparison(&tokens.items[i], place, f);
    word_list_free(&tokens);
    return right;
}
