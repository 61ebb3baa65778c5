/* Reads numbers and choices: the second half of values.h. */
#include "config/span.h"
#include "config/values.h"
#include "support/memory.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

/* Such as -1.5e3, in its parts. */
typedef struct {
    bool negative, zero;
    span mantissa;
    long exponent; /* of the mantissa's last digit */
} decimal;

static bool split_decimal(const char *text, decimal *number) {
    enum { FAR_EXPONENT = 1 << 30 }; /* beyond any count of digits, and safe to add to */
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

/* What someone who typed this may have meant. */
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
