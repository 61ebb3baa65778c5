/* "Did you mean …?": offer the right words one by one, then read `best`. */
#ifndef SUPPORT_SUGGEST_H
#define SUPPORT_SUGGEST_H

#include <stddef.h>

typedef struct {
    const char *typed;
    const char *best; /* This is NULL until a word is close enough to be a typing error. */
    size_t distance;  /* A word must be fewer edits away than this to become `best`. */
} suggestion;

suggestion suggestion_for(const char *typed);
void suggestion_offer(suggestion *nearest, const char *word);

/* Ends a message: `did you mean "a"?`, or if no word is close, `there are a, b, c`. To free. */
char *suggest_or_list(const char *typed, char *const *words, size_t count);

#endif
