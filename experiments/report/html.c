#include "report/html.h"

#include "support/memory.h"

#include <assert.h>
#include <sqlite3.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern const char report_parts_html[];

static void write_escaped(FILE *out, const char *text, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (strchr("&<>\"'", text[i]))
            fprintf(out, "&#%d;", text[i]);
        else
            fputc(text[i], out);
    }
}

/* Gives the length of the relation, such as " = ", with which the text starts, or else 0. */
static size_t relation_length(const char *text) {
    static const char *const relations[] = {" = ", " < ", " > ", " ≤ ", " ≥ ", " ≻ ", " → "};
    for (size_t i = 0; i < COUNT(relations); i++)
        if (strncmp(text, relations[i], strlen(relations[i])) == 0) return strlen(relations[i]);
    return 0;
}

/* Marks each relation, so that the style sheet can keep "m = 5" on one line. */
static void write_sentences(FILE *out, const char *text) {
    while (*text) {
        size_t relation = relation_length(text), length = relation ? relation : 1;
        if (relation) fputs("<span class=\"relation\">", out);
        write_escaped(out, text, length);
        if (relation) fputs("</span>", out);
        text += length;
    }
}

static const char *text_for(const char *name, size_t length, const char *const *pairs) {
    for (; *pairs; pairs += 2)
        if (strncmp(pairs[0], name, length) == 0 && !pairs[0][length]) break;
    assert(*pairs);
    return pairs[1];
}

void html_part(FILE *out, const char *const *words) {
    char *marker = format_text("<!-- %s -->\n", words[0]);
    const char *at = strstr(report_parts_html, marker);
    assert(at);
    at += strlen(marker);
    free(marker);

    const char *end = strstr(at, "<!--");
    if (!end) end = strchr(at, '\0');
    for (const char *brace; (brace = memchr(at, '{', (size_t)(end - at)));) {
        fwrite(at, 1, (size_t)(brace - at), out);
        size_t length = strcspn(brace + 1, ":}");
        const char *text = text_for(brace + 1, length, words + 1);
        if (brace[1 + length] == ':')
            write_sentences(out, text);
        else
            write_escaped(out, text, strlen(text));
        at = strchr(brace, '}') + 1;
    }
    fwrite(at, 1, (size_t)(end - at), out);
}

char *base64(const void *data, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *in = data;
    char *text = allocate((size + 2) / 3 * 4 + 1, 1), *next = text;
    for (size_t i = 0; i < size; i += 3) {
        size_t present = size - i < 3 ? size - i : 3;
        uint32_t group = 0;
        for (size_t j = 0; j < present; j++) group |= (uint32_t)in[i + j] << (16 - 8 * j);
        memset(next, '=', 4);
        for (size_t j = 0; j <= present; j++) next[j] = digits[group >> (18 - 6 * j) & 63];
        next += 4;
    }
    return text;
}

char *counted(long long count, const char *noun) {
    char *digits = sqlite3_mprintf("%,lld", count);
    if (!digits) out_of_memory();
    char *text = format_text("%s %s%s", digits, noun, count == 1 ? "" : "s");
    sqlite3_free(digits);
    return text;
}
