#include "gnuplot/markup.h"

#include "support/text.h"

#include <ctype.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static const char BOLD[] = "{/:Bold ";
static const double SCRIPT_SIZE = 0.8; /* gnuplot shrinks subscripts and superscripts to this. */

const char *markup_text(arena *memory, const char *plain) {
    char *label = ARENA_ARRAY(memory, 4 * strlen(plain) + 1, char), *end = label;
    for (const char *at = plain; *at; at++) {
        if (strchr("\\^_{}@&~", *at)) *end++ = '\\';
        *end++ = (char)(iscntrl((unsigned char)*at) ? ' ' : *at);
        /* gnuplot's SVG would take these for the codes of characters. An empty group parts them. */
        if (strncmp(at, "\\U+", 3) == 0 || strncmp(at, "&#", 2) == 0) end = stpcpy(end, "{}");
    }
    return label;
}

const char *markup_plain(arena *memory, const char *label) {
    char *plain = ARENA_ARRAY(memory, strlen(label) + 1, char), *end = plain;
    for (const char *at = label; *at; at++)
        if (strncmp(at, BOLD, strlen(BOLD)) == 0)
            at += strlen(BOLD) - 1;
        else if (*at == '\\')
            *end++ = *++at;
        else if (!strchr("{}", *at))
            *end++ = *at;
    return plain;
}

const char *markup_power(arena *memory, double value, int digits) {
    char *number = ARENA_TEXT(memory, "%.*e", digits - 1, fabs(value)), *end = strchr(number, 'e');
    long power = strtol(end + 1, NULL, 10);
    while (end > number + 1 && strchr("0.", end[-1])) end--;
    *end = '\0';
    bool bare = strcmp(number, "1") == 0;
    return ARENA_TEXT(memory, "%s%s%s10^{%s%ld}", value < 0 ? "−" : "", bare ? "" : number,
                      bare ? "" : "×", power < 0 ? "−" : "", labs(power));
}

const char *markup_number(arena *memory, double value, int digits) {
    if (isinf(value)) return value < 0 ? "−∞" : "∞";
    const char *label = ARENA_TEXT(memory, "%s%.*g", value < 0 ? "−" : "", digits, fabs(value));
    return strchr(label, 'e') ? markup_power(memory, value, digits) : label;
}

/* The width in DejaVu Sans, rounded up, in units of the font's size. */
static double character_width(const char *at, size_t length) {
    if (length > 1) {
        char character[5] = "";
        memcpy(character, at, length);
        return display_width(character) > 1 ? 1.05 : 0.75;
    }
    if (strchr(" ijlI.,:;'/|!", *at)) return 0.32;
    if (strchr("frt()[]-", *at)) return 0.41;
    if (strchr("mwMW@%=+<>#&~^", *at)) return 0.92;
    return isupper((unsigned char)*at) ? 0.73 : 0.63;
}

/* Steps over one character, or over a whole group in braces, and adds its width. */
static const char *advance(const char *at, double *width) {
    double size = *at == '^' || *at == '_' ? SCRIPT_SIZE : 1;
    size_t depth = 0;
    if (size < 1) at++;
    do {
        if (*at == '{') {
            depth++;
            at += strncmp(at, BOLD, strlen(BOLD)) == 0 ? strlen(BOLD) : 1;
        } else if (*at == '}') {
            depth--;
            at++;
        } else {
            at += *at == '\\';
            size_t length = utf8_length((const unsigned char *)at, strnlen(at, 4));
            *width += size * character_width(at, length);
            at += length ? length : 1;
        }
    } while (depth && *at);
    return at;
}

double markup_width(const char *label) {
    double width = 0;
    while (*label) label = advance(label, &width);
    return width;
}

/* A line ends after a comma or a sentence if there is one in its last third, so that "m = 5" stays
 * together, and else at its last space. */
text_list markup_wrap(arena *memory, const char *label, double width) {
    text_list lines = {0};
    while (*label) {
        const char *end = label, *space = NULL, *pause = NULL;
        for (double used = 0; *end;) {
            if (*end == ' ' && end > label) space = end;
            if (space == end && strchr(",;.", end[-1]) && 3 * used > 2 * width) pause = end;
            const char *next = advance(end, &used);
            if (used > width && end > label) break;
            end = next;
        }
        if (*end && space) end = pause ? pause : space;
        APPEND(memory, lines, ARENA_TEXT(memory, "%.*s", (int)(end - label), label));
        label = end + strspn(end, " ");
    }
    return lines;
}
