#include "plots/markup.h"

#include "support/memory.h"
#include "support/text_stream.h"
#include "support/utf8.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char BOLD[] = "{/:Bold ";
static const double SCRIPT_SIZE = 0.8; /* of a subscript or superscript, as gnuplot sets it */

char *markup_text(const char *plain) {
    text_stream label;
    FILE *out = text_stream_open(&label);
    for (const char *at = plain; *at; at++) {
        if (strchr("\\^_{}@&~", *at)) fputc('\\', out);
        fputc(iscntrl((unsigned char)*at) ? ' ' : *at, out);
        /* gnuplot's SVG would take these for the codes of characters. An empty group parts them. */
        if (strncmp(at, "\\U+", 3) == 0 || strncmp(at, "&#", 2) == 0) fputs("{}", out);
    }
    return text_stream_close(&label);
}

char *markup_power(double value, int digits) {
    char *number = format_text("%.*e", digits - 1, fabs(value)), *end = strchr(number, 'e');
    long power = strtol(end + 1, NULL, 10);
    while (end > number + 1 && strchr("0.", end[-1])) end--;
    *end = '\0';
    bool bare = strcmp(number, "1") == 0;
    char *label = format_text("%s%s%s10^{%s%ld}", value < 0 ? "−" : "", bare ? "" : number,
                              bare ? "" : "×", power < 0 ? "−" : "", labs(power));
    free(number);
    return label;
}

char *markup_number(double value, int digits) {
    const char *sign = value < 0 ? "−" : "";
    if (isinf(value)) return format_text("%s∞", sign);
    char *label = format_text("%s%.*g", sign, digits, fabs(value));
    if (!strchr(label, 'e')) return label;
    free(label);
    return markup_power(value, digits);
}

/* In DejaVu Sans, rounded up. */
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
void markup_wrap(const char *label, double width, word_list *lines) {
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
        word_list_add(lines, format_text("%.*s", (int)(end - label), label));
        label = end + strspn(end, " ");
    }
}

/* gnuplot runs backticks and expands "@" before it reads the octal escapes. */
void put_gnuplot_string(const char *text, FILE *out) {
    fputc('"', out);
    for (; *text; text++) {
        if (strchr("\\\"`@", *text) || iscntrl((unsigned char)*text))
            fprintf(out, "\\%03o", *text);
        else
            fputc(*text, out);
    }
    fputc('"', out);
}
