#ifndef SUPPORT_UTF8_H
#define SUPPORT_UTF8_H

#include <stddef.h>

/* The length of the well-formed UTF-8 character at `at`, or 0. `left` bytes may be read. */
size_t utf8_length(const unsigned char *at, size_t left);

/* The columns that UTF-8 text takes up on a terminal. */
size_t display_width(const char *text);

#endif
