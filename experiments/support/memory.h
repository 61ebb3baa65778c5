/* Allocation for the program, which checks its limits beforehand. None of these returns NULL: they
 * end the process instead, which costs the database nothing that was committed. Release with free.
 */
#ifndef SUPPORT_MEMORY_H
#define SUPPORT_MEMORY_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size); /* zeroed */
__attribute__((returns_nonnull)) void *reallocate(void *block, size_t count, size_t size);
__attribute__((returns_nonnull)) char *copy_text(const char *text);
__attribute__((returns_nonnull, format(printf, 1, 2))) char *format_text(const char *format, ...);
__attribute__((returns_nonnull, format(printf, 1, 0))) char *format_text_list(const char *format,
                                                                              va_list arguments);

_Noreturn void out_of_memory(void);

/* Memory that is freed all at once. Start an arena at zero. Nothing here returns NULL. */

typedef struct {
    void **blocks;
    size_t count;
} arena;

/* Takes over a block from malloc, and returns it. */
__attribute__((returns_nonnull)) void *arena_keep(arena *memory, void *block);
void arena_free(arena *memory);

#define ARENA_ARRAY(memory, count, type) ((type *)arena_keep(memory, allocate(count, sizeof(type))))
#define ARENA_TEXT(memory, ...) ((char *)arena_keep(memory, format_text(__VA_ARGS__)))

/* A list that grows in an arena. Start it at zero. Its items move when it grows. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *each;                                                                                \
        size_t count;                                                                              \
    }

#define APPEND(memory, list, ...)                                                                  \
    ((list).each = arena_grow(memory, (list).each, (list).count, sizeof *(list).each),             \
     (list).each[(list).count] = (__VA_ARGS__), (list).count++)

/* Points `item` at each item of a list in turn. The list must not grow meanwhile. */
#define FOR_EACH(type, item, list)                                                                 \
    for (type(*(item)) = (list).each; (item) && (item) < (list).each + (list).count; (item)++)

/* Makes room for one more item in an array that has only ever grown through this function. */
__attribute__((returns_nonnull)) void *arena_grow(arena *memory, void *items, size_t count,
                                                  size_t size);

/* A growing list of strings. Start it at zero. */

typedef struct {
    char **items;
    size_t count;
} word_list;

void word_list_add(word_list *list, char *item); /* which it then owns */
bool word_list_has(const word_list *list, const char *item);
void word_list_free(word_list *list);

/* A string that is built by printing to it. */

typedef struct {
    FILE *out;
    char *text;
    size_t size;
} text_stream;

/* Gives stream->out. The stream must not move until it is closed, which gives the text to free. */
__attribute__((returns_nonnull)) FILE *text_stream_open(text_stream *stream);
__attribute__((returns_nonnull)) char *text_stream_close(text_stream *stream);

#endif
