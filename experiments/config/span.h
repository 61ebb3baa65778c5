/* A stretch of a config's text, and what the reader's parts share to scan and to cite it. */
#ifndef CONFIG_SPAN_H
#define CONFIG_SPAN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *start, *end;
} span;

span span_of(const char *text);
char *span_copy(span text); /* to free */

/* The bytes of the blank at `at`, or 0. Line ends count, and so do the no-break and zero-width
 * spaces that come along with pasted text. */
size_t blank_length(const char *at);
const char *skip_blanks(const char *at);
span span_trim(span text);

/* If a quote opens at `at` and closes on the same line, sets `inside` and returns the place after
 * it. Else returns NULL. Curly quotes count. */
const char *skip_quoted(const char *at, span *inside);

/* The text without the pair of quotes that encloses all of it, if there is one. */
span span_unquote(span text);

static inline bool opens_comment(char c) {
    return c == '#' || c == ';';
}

/* A message cites at most this many bytes of the user's text, so that its cause and cure are never
 * crowded out. CITE gives a string that lasts until the end of the enclosing block. */
enum { CITED_BYTES = 80 };
typedef struct {
    char text[CITED_BYTES + sizeof "…"];
} citation;
const char *cite(citation *room, span text);
#define CITE(text) cite(&(citation){{0}}, span_of(text))

/* 'did you mean "rho"?', or else 'expected a, b or c'. `words` end with NULL. To free. */
char *suggest_among(const char *typed, const char *const *words);

/* Appends to an allocated text, after the separator unless the text is empty. */
void extend_text(char **text, const char *separator, const char *more);

#endif
