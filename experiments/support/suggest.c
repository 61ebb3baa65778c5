#include "support/suggest.h"

#include "support/memory.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_WORD = 40, SHORTEST_PREFIX = 3 };

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* The fewest insertions, deletions, changes and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t d[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a_length; i++)
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            d[i][j] = least(least(d[i - 1][j], d[i][j - 1]) + 1,
                            d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[a_length][b_length];
}

suggestion suggestion_for(const char *typed) {
    /* A word may be one edit away, and one more for every four letters typed. */
    return (suggestion){.typed = typed, .distance = 2 + strlen(typed) / 4};
}

void suggestion_offer(suggestion *nearest, const char *word) {
    size_t typed_length = strlen(nearest->typed), length = strlen(word);
    if (typed_length > LONGEST_WORD || length > LONGEST_WORD) return;
    size_t distance = edit_distance(nearest->typed, typed_length, word, length);
    if (typed_length >= SHORTEST_PREFIX && strncasecmp(nearest->typed, word, typed_length) == 0)
        distance = least(distance, 1);
    if (distance < nearest->distance) {
        nearest->best = word;
        nearest->distance = distance;
    }
}

char *suggest_or_list(const char *typed, char *const *words, size_t count) {
    suggestion nearest = suggestion_for(typed);
    for (size_t i = 0; i < count; i++) suggestion_offer(&nearest, words[i]);
    if (nearest.best) return format_text("did you mean \"%s\"?", nearest.best);
    text_stream list;
    FILE *out = text_stream_open(&list);
    for (size_t i = 0; i < count; i++) fprintf(out, "%s%s", i ? ", " : "there are ", words[i]);
    return text_stream_close(&list);
}
