#include "support/memory.h"

#include "support/fault.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void out_of_memory(void) {
    fputs("cadmm: out of memory\n", stderr);
    _Exit(EXIT_WORK_FAILED);
}

static void *checked(void *block) {
    if (!block) out_of_memory();
    return block;
}

void *allocate(size_t count, size_t size) {
    return checked(calloc(count ? count : 1, size));
}

void *reallocate(void *block, size_t count, size_t size) {
    if (count > SIZE_MAX / size) out_of_memory();
    return checked(realloc(block, (count ? count : 1) * size));
}

char *copy_text(const char *text) {
    return checked(strdup(text));
}

char *format_text_list(const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    char *text = checked(length < 0 ? NULL : malloc((size_t)length + 1));
    vsnprintf(text, (size_t)length + 1, format, arguments);
    return text;
}

char *format_text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text_list(format, arguments);
    va_end(arguments);
    return text;
}

/* An array's capacity doubles each time, so it is full when its count is 0 or a power of two. */
static bool is_full(size_t count) {
    return (count & (count - 1)) == 0;
}

void *arena_keep(arena *memory, void *block) {
    if (is_full(memory->count))
        memory->blocks = reallocate(memory->blocks, 2 * memory->count + 1, sizeof(void *));
    return memory->blocks[memory->count++] = block;
}

void *arena_grow(arena *memory, void *items, size_t count, size_t size) {
    if (!is_full(count)) return items;
    void *larger = arena_keep(memory, reallocate(NULL, count ? 2 * count : 1, size));
    return count ? memcpy(larger, items, count * size) : larger;
}

void arena_free(arena *memory) {
    for (size_t i = 0; i < memory->count; i++) free(memory->blocks[i]);
    free(memory->blocks);
    *memory = (arena){0};
}

void word_list_add(word_list *list, char *item) {
    size_t count = list->count;
    if (is_full(count))
        list->items = reallocate(list->items, count ? 2 * count : 1, sizeof *list->items);
    list->items[list->count++] = item;
}

bool word_list_has(const word_list *list, const char *item) {
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], item) == 0) return true;
    return false;
}

void word_list_free(word_list *list) {
    for (size_t i = 0; i < list->count; i++) free(list->items[i]);
    free(list->items);
    *list = (word_list){0};
}

FILE *text_stream_open(text_stream *stream) {
    stream->out = open_memstream(&stream->text, &stream->size);
    if (!stream->out) out_of_memory();
    return stream->out;
}

char *text_stream_close(text_stream *stream) {
    if (ferror(stream->out) || fclose(stream->out) != 0 || !stream->text) out_of_memory();
    return stream->text;
}
