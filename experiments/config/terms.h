/* One item of a list of numbers: a number, a range, or a call of linspace or geomspace. */
#ifndef CONFIG_TERMS_H
#define CONFIG_TERMS_H

#include "config/parameters.h"
#include "config/values.h"

enum { MOST_RUNS = 10000000 };

typedef struct {
    enum { TERM_NUMBER, TERM_RANGE, TERM_LINSPACE, TERM_GEOMSPACE } shape;
    parameter_value from, to; /* a range's are whole, whatever the key's type */
    size_t count;             /* at most MOST_RUNS */
} term;

bool term_read(const parameter *key, const config_entry *entry, const char *item, term *read,
               fault *f);

/* For a key of whole numbers, a generated value is rounded to the nearest. */
parameter_value term_value(const parameter *key, const term *source, size_t index);

#endif
