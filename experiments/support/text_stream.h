/* A string that is built by printing to it. */
#ifndef SUPPORT_TEXT_STREAM_H
#define SUPPORT_TEXT_STREAM_H

#include <stdio.h>

typedef struct {
    FILE *out;
    char *text;
    size_t size;
} text_stream;

/* Gives stream->out. The stream must not move until it is closed, which gives the text to free. */
__attribute__((returns_nonnull)) FILE *text_stream_open(text_stream *stream);
__attribute__((returns_nonnull)) char *text_stream_close(text_stream *stream);

#endif
