#include "config/values.h"

#include "config/span.h"
#include "support/memory.h"
#include "support/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- Splitting a value into items ------------------------------------------------------------ */

/* A name may hold spaces, and also "#" and ";" where no blank comes before them. */
typedef enum { WORDS, NAMES, ONE_NAME } list_style;

typedef struct {
    list_style style;
    bool comments; /* the value of a --set has none */
    char closer;   /* of the bracket around the list, or 0 */
} list_syntax;

char *entry_prose(const config_entry *entry) {
    return span_copy(span_unquote(span_of(entry->value)));
}

static bool at_comment(const list_syntax *syntax, const char *at) {
    return syntax->comments && opens_comment(*at);
}

static const char *skip_filler(const list_syntax *syntax, const char *at) {
    for (at = skip_blanks(at); at_comment(syntax, at);) at = skip_blanks(line_end(at));
    return at;
}

static bool at_delimiter(const list_syntax *syntax, const char *at) {
    return !*at || *at == syntax->closer || (*at == ',' && syntax->style != ONE_NAME);
}

/* Blanks do not end a word within parentheses, before them, or around the dots of a range. */
static const char *word_end(const list_syntax *syntax, const char *start) {
    const char *at = start;
    for (size_t depth = 0; *at && !at_comment(syntax, at);) {
        if (!depth && at_delimiter(syntax, at)) break;
        const char *next = skip_blanks(at);
        if (next == at) {
            if (*at == '(') depth++;
            if (*at == ')' && depth) depth--;
            at++;
        } else if (depth || *next == '(' || strncmp(next, "..", 2) == 0 ||
                   (at - start >= 2 && strncmp(at - 2, "..", 2) == 0))
            at = next;
        else
            break;
    }
    return at;
}

static const char *name_end(const list_syntax *syntax, const char *at) {
    while (*at != '\n' && !at_delimiter(syntax, at)) {
        size_t blank = blank_length(at);
        if (blank && at_comment(syntax, at + blank)) break;
        at += blank ? blank : 1;
    }
    return at;
}

/* Quotes count as such only if they enclose the whole item. */
static const char *take_item(const list_syntax *syntax, const char *start, word_list *list) {
    span item;
    const char *end = skip_quoted(start, &item);
    if (end) {
        const char *next = skip_blanks(end);
        bool parted =
            syntax->style == WORDS ? next > end : !!memchr(end, '\n', (size_t)(next - end));
        if (!parted && !at_delimiter(syntax, next) && !at_comment(syntax, next)) end = NULL;
    }
    if (!end) {
        end = syntax->style == WORDS ? word_end(syntax, start) : name_end(syntax, start);
        item = span_trim((span){start, end});
    }
    word_list_add(list, span_copy(item));
    return end;
}

static char closer_of(char opener, list_style style) {
    if (opener == '[' && style != ONE_NAME) return ']';
    if (opener == '(' && style == WORDS) return ')';
    return opener == '{' && style == WORDS ? '}' : '\0';
}

static bool split(const config_entry *entry, list_style style, word_list *list, fault *f) {
    *list = (word_list){0};
    list_syntax syntax = {.style = style, .comments = entry->line > 0};
    const char *at = skip_filler(&syntax, entry->value);
    syntax.closer = closer_of(*at, style);
    if (syntax.closer) at = skip_filler(&syntax, at + 1);
    while (*at && *at != syntax.closer) {
        at = skip_filler(&syntax, take_item(&syntax, at, list));
        if (!*list->items[list->count - 1])
            return bad_input(f, "%s: %s has an empty value; remove the stray comma or quotes",
                             entry->place, entry->key);
        if (*at == ',' && style != ONE_NAME) at = skip_filler(&syntax, at + 1);
    }
    if (*at != syntax.closer)
        return bad_input(f, "%s: the list of %s lacks its closing \"%c\"", entry->place, entry->key,
                         syntax.closer);
    if (*at && *skip_filler(&syntax, at + 1))
        return bad_input(f, "%s: %s has \"%s\" after its closing \"%c\"; move it inside",
                         entry->place, entry->key, CITE(skip_filler(&syntax, at + 1)), *at);
    if (!list->count)
        return bad_input(f, "%s: %s has no value; give one, or leave the key out", entry->place,
                         entry->key);
    return true;
}

bool entry_list(const config_entry *entry, word_list *list, fault *f) {
    return split(entry, WORDS, list, f);
}

bool entry_quoted_list(const config_entry *entry, word_list *list, fault *f) {
    if (!entry_list(entry, list, f)) return false;
    if (list->count > 1 || !skip_quoted(entry->value, &(span){0})) return true;
    word_list outer = *list;
    config_entry inner = *entry;
    inner.value = outer.items[0];
    bool done = entry_list(&inner, list, f);
    word_list_free(&outer);
    return done;
}

bool entry_names(const config_entry *entry, word_list *list, fault *f) {
    return split(entry, NAMES, list, f);
}

static char *only_item(const config_entry *entry, list_style style, fault *f) {
    word_list list;
    char *item = NULL;
    if (split(entry, style, &list, f)) {
        if (list.count == 1)
            item = copy_text(list.items[0]);
        else
            (void)bad_input(f, "%s: %s takes one value, but \"%s\" is followed by \"%s\"%s",
                            entry->place, entry->key, CITE(list.items[0]), CITE(list.items[1]),
                            strchr(entry->value, '\n')
                                ? "; a line indented deeper than its key continues the value"
                                : "");
    }
    word_list_free(&list);
    return item;
}

char *entry_name(const config_entry *entry, fault *f) {
    return only_item(entry, ONE_NAME, f);
}

char *entry_word(const config_entry *entry, fault *f) {
    return only_item(entry, WORDS, f);
}

/* ---- Numbers and choices --------------------------------------------------------------------- */

static const char digits[] = "0123456789";

/* Such as -1.5e3, in its parts. */
typedef struct {
    bool negative, zero;
    span mantissa;
    long exponent; /* of the mantissa's last digit */
} decimal;

static bool split_decimal(const char *text, decimal *number) {
    enum { FAR_EXPONENT = 1 << 30 }; /* Exponents are cut to this, so sums cannot overflow. */
    const char *start = text + (*text == '-' || *text == '+');
    size_t before = strspn(start, digits);
    bool point = start[before] == '.';
    size_t after = point ? strspn(start + before + 1, digits) : 0;
    const char *at = start + before + point + after;
    *number = (decimal){*text == '-', start + strspn(start, "0.") >= at, {start, at}, -(long)after};
    if (*at == 'e' || *at == 'E') {
        const char *power = at + 1 + (at[1] == '-' || at[1] == '+');
        if (!isdigit((unsigned char)*power)) return false;
        number->exponent += (long)fmax(-FAR_EXPONENT, fmin(FAR_EXPONENT, strtod(at + 1, NULL)));
        at = power + strspn(power, digits);
    }
    return before + after > 0 && !*at;
}

/* Advice on how to write the number that someone who typed this may have meant. */
static const char *number_hint(const char *item) {
    if (strchr(item, '^') || strstr(item, "**")) return "write a power of ten as in 1e-8";
    if (strchr(item, '(') || isalpha((unsigned char)*item))
        return "write a finite number such as 10, 0.5 or 1e-8";
    if (strchr(item, ',')) return "write the decimal comma as a point, and no thousands separator";
    if (strchr(item, ';')) return "part a list with commas";
    if (strchr(item, '_') || strchr(item, '\'')) return "write it with no thousands separator";
    if (strstr(item, "−")) return "write the minus sign as -";
    if (strchr(item, ':') || strchr(item + !!*item, '-') || strstr(item, "–"))
        return "write a range as in 1..20, or steps as in linspace(1, 9, 5)";
    return "write it as in 10, 0.5 or 1e-8";
}

static bool not_a_number(const config_entry *entry, const char *item, fault *f) {
    return bad_input(f, "%s: %s: \"%s\" is not a number; %s", entry->place, entry->key, CITE(item),
                     number_hint(item));
}

bool item_real(const config_entry *entry, const char *item, double *value, fault *f) {
    decimal number;
    if (!split_decimal(item, &number)) return not_a_number(entry, item, f);
    *value = number.zero ? 0 : strtod(item, NULL);
    if (!number.zero && !isnormal(*value))
        return bad_input(f, "%s: %s: %s is too %s for a double, which spans 1e-307 to 1e308",
                         entry->place, entry->key, CITE(item), isinf(*value) ? "large" : "small");
    return true;
}

typedef enum { WHOLE, FRACTIONAL, OVERFLOWING } wholeness;

/* Works on the digits, since a double would round a seed above 2⁵³. */
static wholeness magnitude_of(decimal number, uint64_t *value) {
    *value = 0;
    if (number.zero) return WHOLE;
    const char *end = number.mantissa.end;
    while (end[-1] == '0' || end[-1] == '.') number.exponent += *--end == '0';
    if (number.exponent < 0) return FRACTIONAL;
    for (const char *at = number.mantissa.start; at < end; at++)
        if (*at != '.' && (__builtin_mul_overflow(*value, 10, value) ||
                           __builtin_add_overflow(*value, *at - '0', value)))
            return OVERFLOWING;
    for (long i = 0; i < number.exponent; i++)
        if (__builtin_mul_overflow(*value, 10, value)) return OVERFLOWING;
    return WHOLE;
}

bool item_whole(const config_entry *entry, const char *item, uint64_t least, uint64_t most,
                uint64_t *value, fault *f) {
    decimal number;
    if (!split_decimal(item, &number)) return not_a_number(entry, item, f);
    const char *point = strchr(item, '.');
    if (point && !*number.mantissa.end && strlen(point) == strlen(".000"))
        return bad_input(f, "%s: %s: write %s as a whole number, with no thousands separator",
                         entry->place, entry->key, CITE(item));
    wholeness kind = magnitude_of(number, value);
    if (kind == FRACTIONAL)
        return bad_input(f, "%s: %s must be a whole number, not %s", entry->place, entry->key,
                         CITE(item));
    if ((number.negative && !number.zero) || (kind == WHOLE && *value < least))
        return bad_input(f, "%s: %s must be at least %" PRIu64 ", not %s", entry->place, entry->key,
                         least, CITE(item));
    if (kind == OVERFLOWING || *value > most)
        return bad_input(f, "%s: %s = %s is above the limit of %" PRIu64, entry->place, entry->key,
                         CITE(item), most);
    return true;
}

/* Letter case does not matter, nor whether "-", "_" or a space joins the parts. */
static bool same_word(const char *a, const char *b) {
    for (; *a && *b; a++, b++)
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b) &&
            !(strchr("-_ ", *a) && strchr("-_ ", *b)))
            return false;
    return *a == *b;
}

bool item_choice(const config_entry *entry, const char *item, const char *const *choices,
                 int *index, fault *f) {
    for (int i = 0; choices[i]; i++)
        if (same_word(item, choices[i])) {
            *index = i;
            return true;
        }
    char *cure = suggest_among(item, choices);
    (void)bad_input(f, "%s: unknown value \"%s\" for %s; %s", entry->place, CITE(item), entry->key,
                    cure);
    free(cure);
    return false;
}

bool entry_choice(const config_entry *entry, const char *const *choices, int *index, fault *f) {
    char *word = entry_word(entry, f);
    bool done = word && item_choice(entry, word, choices, index, f);
    free(word);
    return done;
}
