#include "support/placeholders.h"

#include "support/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The length of the name in "{name}", or 0 if that is not what `at` starts with. */
static size_t name_length(const char *at) {
    if (*at != '{' || !isalpha((unsigned char)at[1])) return 0;
    const char *end = at + 1;
    while (*end && (isalnum((unsigned char)*end) || strchr("_-.:%", *end))) end++;
    return *end == '}' ? (size_t)(end - at - 1) : 0;
}

char *fill_placeholders(const char *text, placeholder_lookup *lookup, const void *context) {
    text_stream filled;
    FILE *out = text_stream_open(&filled);
    for (const char *at = text; *at; at++) {
        size_t length = name_length(at);
        if (!length) {
            fputc(*at, out);
            continue;
        }
        char *name = format_text("%.*s", (int)length, at + 1), *value = lookup(name, context);
        free(name);
        if (!value) {
            free(text_stream_close(&filled));
            return NULL;
        }
        fputs(value, out);
        free(value);
        at += length + 1;
    }
    return text_stream_close(&filled);
}
