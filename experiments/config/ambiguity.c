#include "config/ambiguity.h"

#include "config/span.h"
#include "support/memory.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>

/* A thousands separator is followed by this many digits. */
enum { THOUSANDS_GROUP = 3 };

static size_t digit_count(const char *text) {
    return strspn(text, "0123456789");
}

static bool all_digits(const char *text) {
    return *text && !text[digit_count(text)];
}

static bool zero_padded(const char *text) {
    return *text == '0' && digit_count(text) > 1;
}

/* Whether the text, up to its line's end, holds nothing but the key's values and punctuation. */
static bool only_values(const parameter *key, const config_entry *entry, const char *text) {
    static const char punctuation[] = " \t,;[]()\"'";
    size_t found = 0;
    bool valid = true;
    for (text += strspn(text, punctuation); valid && *text && !strchr("\n#", *text); found++) {
        size_t length = strcspn(text, " \t,;[]()\"'\n#");
        char *item = span_copy((span){text, text + length});
        fault ignored;
        int index = 0;
        valid = key->type == TYPE_CHOICE
                    ? item_choice(entry, item, key->choices, &index, &ignored)
                    : strspn(item, "0123456789.eE+-") == length && strpbrk(item, "0123456789");
        free(item);
        text += length + strspn(text + length, punctuation);
    }
    return valid && found;
}

/* "10 ; 20" is a value with an old one commented out, but "2; 5" and "2 ; 5 ; 10" are lists. */
static bool check_semicolons(const parameter *key, const config_entry *entry, fault *f) {
    for (const char *line = entry->value; entry->line && *line;) {
        const char *mark = line + strcspn(line, "#;\n"), *end = line_end(mark);
        if (*mark == ';' && mark > line &&
            (!blank_length(mark - 1) || mark[1 + strcspn(mark + 1, "#;\n")] == ';') &&
            only_values(key, entry, mark + 1))
            return bad_input(f,
                             "%s: %s: \";\" starts a comment, so \"%s\" would be lost; part a list "
                             "with commas, or start the comment with #",
                             entry->place, entry->key, cite(&(citation){{0}}, (span){mark, end}));
        line = *end ? end + 1 : end;
    }
    return true;
}

static bool refuse_pair(const config_entry *entry, const char *left, const char *right, fault *f) {
    return bad_input(f,
                     "%s: %s: \"%s\" and \"%s\" would be two values; for one number, write a point "
                     "for the decimal comma (%s.%s) and no thousands separator; for a list, put "
                     "\", \" between all its values",
                     entry->place, entry->key, CITE(left), CITE(right), CITE(left), CITE(right));
}

/* Whether only a comma stands between *at and the item. Moves *at past the item. */
static bool follows_bare_comma(const char **at, const char *item) {
    const char *found = strstr(*at, item);
    bool bare = found == *at + 1 && **at == ',';
    if (found) *at = found + strlen(item);
    return bare;
}

typedef enum { TWO_VALUES, PERHAPS_ONE, LIKELY_ONE } pair_reading;

/* How to read two neighbouring items, such as the 2 and the 5 of "2,5". `lone_comma` says that a
 * comma without a blank stands between them, and that no such comma stands on their other sides. */
static pair_reading read_pair(const parameter *key, const char *left, const char *right,
                              bool lone_comma, size_t item_count) {
    left += *left == '-';
    if (!all_digits(left) || zero_padded(left) || !digit_count(right) || strchr(right, '.'))
        return TWO_VALUES;
    if (zero_padded(right)) return LIKELY_ONE;
    if (!lone_comma) return TWO_VALUES;
    if (key->type == TYPE_WHOLE)
        return all_digits(right) && strlen(right) == THOUSANDS_GROUP ? PERHAPS_ONE : TWO_VALUES;
    if (strcmp(left, "0") == 0)
        return all_digits(right) || !key->zero_allowed ? LIKELY_ONE : TWO_VALUES;
    return item_count > 2 || strchr(right, '-') ? LIKELY_ONE : PERHAPS_ONE;
}

static bool check_commas(const parameter *key, const config_entry *entry, const word_list *list,
                         word_list *warnings, fault *f) {
    bool *joined =
        allocate(list->count + 1, sizeof *joined); /* by a bare comma to the item before */
    const char *at = entry->value;
    for (size_t i = 0; i < list->count; i++) joined[i] = follows_bare_comma(&at, list->items[i]);

    bool done = true;
    for (size_t i = 1; done && i < list->count; i++) {
        const char *dots = strstr(list->items[i - 1], ".."), *right = list->items[i];
        const char *left = dots ? skip_blanks(dots + 2) : list->items[i - 1];
        bool lone_comma = joined[i] && !joined[i - 1] && !joined[i + 1];
        pair_reading reading = read_pair(key, left, right, lone_comma, list->count);
        if (reading == LIKELY_ONE) done = refuse_pair(entry, left, right, f);
        /* In a --set, leaving the blank out is the usual way to write a list. */
        if (reading == PERHAPS_ONE && entry->line)
            word_list_add(warnings,
                          format_text("%s: %s is read as two values, %s and %s; if so, put a space "
                                      "after the comma; for one number, write %s%s%s",
                                      entry->place, entry->key, CITE(left), CITE(right), CITE(left),
                                      key->type == TYPE_REAL ? "." : "", CITE(right)));
    }
    free(joined);
    return done;
}

/* Whole numbers with single blanks between them, which may be the groups of one number's digits. */
typedef struct {
    span text;
    bool grouped; /* It reads like "12 500", and not like "10 100 1000". */
    bool typeset; /* Its first blank is a thin or no-break one, as in typeset numbers. */
} digit_run;

static digit_run read_digit_run(const char *start) {
    const char *end = start + digit_count(start);
    digit_run run = {.typeset = blank_length(end) > 1};
    run.grouped = end - start <= THOUSANDS_GROUP && *end != '\n' && blank_length(end) &&
                  digit_count(end + blank_length(end)) == THOUSANDS_GROUP;
    while (*end != '\n' && blank_length(end) && digit_count(end + blank_length(end))) {
        end += blank_length(end);
        if (digit_count(end) > THOUSANDS_GROUP) run.grouped = false;
        end += digit_count(end);
    }
    run.text = (span){start, end};
    return run;
}

bool check_digit_groups(const config_entry *entry, word_list *warnings, fault *f) {
    digit_run run = {0};
    for (const char *at = entry->value; *at && !run.grouped;) {
        bool in_a_number = at > entry->value && strchr("eE+-.", at[-1]) &&
                           !(at - entry->value > 1 && strncmp(at - 2, "..", 2) == 0);
        if (opens_comment(*at)) {
            at = line_end(at);
        } else if (!digit_count(at) || in_a_number) {
            at += digit_count(at) ? digit_count(at) : 1;
        } else {
            run = read_digit_run(at);
            at = run.text.end;
        }
    }
    if (!run.grouped) return true;
    (void)bad_input(f,
                    "%s: %s: \"%s\" reads as several values; for one number, leave out the blanks; "
                    "for a list, put \", \" between its values",
                    entry->place, entry->key, cite(&(citation){{0}}, run.text));
    if (run.typeset) return false;
    word_list_add(warnings, copy_text(f->message));
    *f = (fault){0};
    return true;
}

bool check_ambiguity(const parameter *key, const config_entry *entry, const word_list *items,
                     word_list *warnings, fault *f) {
    return check_semicolons(key, entry, f) &&
           (key->type == TYPE_CHOICE || check_commas(key, entry, items, warnings, f));
}
