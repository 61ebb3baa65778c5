#include "support/sort.h"

#include "support/memory.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* A merge sort from the bottom up. */
void sort_indices(size_t *items, size_t count, int (*compare)(const void *, const void *, void *),
                  void *context) {
    size_t *left = allocate(count, sizeof *left);
    for (size_t width = 1; width < count; width *= 2)
        for (size_t first = 0; first + width < count; first += 2 * width) {
            size_t end = first + 2 * width < count ? first + 2 * width : count;
            memcpy(left, items + first, width * sizeof *left);
            for (size_t l = 0, r = first + width, to = first; l < width; to++)
                items[to] =
                    r < end && compare(&items[r], &left[l], context) < 0 ? items[r++] : left[l++];
        }
    free(left);
}

/* Runs of digits that start with 0 are compared as text, which suits "0.05" and "0.5". */
int compare_naturally(const char *a, const char *b) {
    static const char digits[] = "0123456789";
    while (*a && *b) {
        size_t in_a = strspn(a, digits), in_b = strspn(b, digits);
        bool numbers = in_a > 0 && in_b > 0 && *a != '0' && *b != '0';
        if (numbers && in_a != in_b) return in_a < in_b ? -1 : 1;
        size_t shared = in_a < in_b ? in_a : in_b, length = shared > 0 ? shared : 1;
        int order = strncmp(a, b, length);
        if (order) return order;
        if (in_a != in_b) return in_a < in_b ? -1 : 1;
        a += length, b += length;
    }
    return strcmp(a, b);
}
