/* Numbers the ways to pick a block from a list: all of it, its halves, its quarters, and so on down
 * to single items. Trying them in this order is delta debugging (Zeller and Hildebrandt, 2002). */
#ifndef SHRINK_BLOCKS_H
#define SHRINK_BLOCKS_H

#include <stddef.h>

/* The items first … end − 1. Some blocks are empty. */
typedef struct {
    size_t first, end;
} block;

static inline size_t block_count(size_t items) {
    size_t parts = 1;
    while (parts < items) parts *= 2;
    return 2 * parts - 1;
}

/* Among blocks of one size, the last comes first. */
static inline block block_at(size_t items, size_t index) {
    size_t parts = 1;
    for (; index >= parts; parts *= 2) index -= parts;
    size_t part = parts - 1 - index;
    return (block){part * items / parts, (part + 1) * items / parts};
}

#endif
