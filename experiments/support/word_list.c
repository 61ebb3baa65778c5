#include "support/word_list.h"

#include "support/memory.h"

#include <stdlib.h>

void word_list_add(word_list *list, char *item) {
    /* The room doubles whenever the count reaches a power of two. */
    size_t count = list->count;
    if ((count & (count - 1)) == 0)
        list->items = reallocate(list->items, count ? 2 * count : 1, sizeof *list->items);
    list->items[list->count++] = item;
}

void word_list_free(word_list *list) {
    for (size_t i = 0; i < list->count; i++) free(list->items[i]);
    free(list->items);
    *list = (word_list){0};
}
