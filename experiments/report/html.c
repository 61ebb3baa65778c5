#include "report/html.h"

#include "support/memory.h"

#include <assert.h>
#include <sqlite3.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern const char report_parts_html[];

static void write_escaped(FILE *out, const char *text) {
    static const char special[] = "&<>\"'";
    for (;;) {
        size_t plain = strcspn(text, special);
        fwrite(text, 1, plain, out);
        if (!text[plain]) return;
        fprintf(out, "&#%d;", text[plain]);
        text += plain + 1;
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
        size_t length = strcspn(brace + 1, "}");
        write_escaped(out, text_for(brace + 1, length, words + 1));
        at = brace + length + 2;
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
