#include "config/span.h"

#include "support/memory.h"
#include "support/suggest.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

span span_of(const char *text) {
    return (span){text, text + strlen(text)};
}

char *span_copy(span text) {
    size_t length = (size_t)(text.end - text.start);
    return memcpy(allocate(length + 1, 1), text.start, length);
}

static size_t match(const char *at, const char *mark) {
    return *at == *mark && strncmp(at, mark, strlen(mark)) == 0 ? strlen(mark) : 0;
}

size_t blank_length(const char *at) {
    static const char *const wide[] = {"\u00A0", "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"};
    if (*at == ' ' || (*at >= '\t' && *at <= '\r')) return 1;
    for (size_t i = 0; i < COUNT(wide); i++)
        if (match(at, wide[i])) return strlen(wide[i]);
    return 0;
}

const char *skip_blanks(const char *at) {
    while (blank_length(at)) at += blank_length(at);
    return at;
}

span span_trim(span text) {
    while (text.start < text.end && blank_length(text.start))
        text.start += blank_length(text.start);
    const char *end = text.start;
    for (const char *at = text.start; at < text.end;)
        if (blank_length(at))
            at += blank_length(at);
        else
            end = ++at;
    return (span){text.start, end};
}

const char *skip_quoted(const char *at, span *inside) {
    static const char *const quotes[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}};
    for (size_t i = 0; i < COUNT(quotes); i++) {
        if (!match(at, quotes[i][0])) continue;
        const char *start = at + strlen(quotes[i][0]);
        const char *end = start;
        while (*end && *end != '\n' && !match(end, quotes[i][0]) && !match(end, quotes[i][1]))
            end++;
        if (!match(end, quotes[i][1])) return NULL;
        *inside = (span){start, end};
        return end + strlen(quotes[i][1]);
    }
    return NULL;
}

span span_unquote(span text) {
    span inside = text;
    return skip_quoted(text.start, &inside) == text.end ? inside : text;
}

const char *cite(citation *room, span text) {
    int length = 0;
    while (length < CITED_BYTES && text.start + length < text.end && text.start[length] != '\n')
        length++;
    bool cut = text.start + length < text.end;
    while (cut && length > 0 && (text.start[length] & 0xC0) == 0x80)
        length--; /* UTF-8 stays whole */
    snprintf(room->text, sizeof room->text, "%.*s%s", length, text.start, cut ? "…" : "");
    return room->text;
}

char *suggest_among(const char *typed, const char *const *words) {
    suggestion nearest = suggestion_for(typed);
    for (const char *const *word = words; *word; word++) suggestion_offer(&nearest, *word);
    if (nearest.best) return format_text("did you mean \"%s\"?", nearest.best);
    char *list = copy_text("expected");
    for (const char *const *word = words; *word; word++)
        extend_text(&list, word == words ? " " : word[1] ? ", " : " or ", *word);
    return list;
}

void extend_text(char **text, const char *separator, const char *more) {
    char *longer = format_text("%s%s%s", *text, **text ? separator : "", more);
    free(*text);
    *text = longer;
}
