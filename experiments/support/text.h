/* Text files as people save them. Every text reader gets its input through here. */
#ifndef SUPPORT_TEXT_H
#define SUPPORT_TEXT_H

#include "support/fault.h"

#include <stddef.h>

typedef struct {
    char *data; /* to free; followed by a zero byte that `size` does not count */
    size_t size;
} bytes;

/* Reads a whole file or pipe. One that is missing, unreadable or longer than `most` bytes is bad
 * input, and *content is then empty. */
bool read_bytes(const char *path, size_t most, bytes *content, fault *f);

/* UTF-8 with "\n" for every line end and no byte-order mark, to free. Takes UTF-8, UTF-16 and
 * UTF-32 with or without a mark, and Latin-1 (as Windows-1252). NULL, with a fault that starts with
 * `name`, for what is not text. */
char *decode_text(const char *name, const void *data, size_t size, fault *f);

/* The first line that decode_text reads as Latin-1, or 0. That is only a guess, since other code
 * pages look the same. */
size_t first_latin1_line(const void *data, size_t size);

/* The "\n" that ends this line, or else the end of the text. */
const char *line_end(const char *line);

/* The text of *rest up to the first of `separators`, which is overwritten. *rest moves past it, or
 * becomes NULL if there is none. NULL if *rest is. */
char *next_field(char **rest, const char *separators);

/* Whether the `size` bytes at `data` hold `part`. */
bool bytes_contain(const char *data, size_t size, const char *part);

/* The length of the well-formed UTF-8 character at `at`, or 0. `left` bytes may be read. */
size_t utf8_length(const unsigned char *at, size_t left);

/* The columns that UTF-8 text takes up on a terminal. */
size_t display_width(const char *text);

#endif
