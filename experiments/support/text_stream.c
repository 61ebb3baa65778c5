#include "support/text_stream.h"

#include "support/memory.h"

FILE *text_stream_open(text_stream *stream) {
    stream->out = open_memstream(&stream->text, &stream->size);
    if (!stream->out) out_of_memory();
    return stream->out;
}

char *text_stream_close(text_stream *stream) {
    if (ferror(stream->out) || fclose(stream->out) != 0 || !stream->text) out_of_memory();
    return stream->text;
}
