/* A growing list of strings. Start it at zero. */
#ifndef SUPPORT_WORD_LIST_H
#define SUPPORT_WORD_LIST_H

#include <stddef.h>

typedef struct {
    char **items;
    size_t count;
} word_list;

void word_list_add(word_list *list, char *item); /* which it then owns */
void word_list_free(word_list *list);

#endif
