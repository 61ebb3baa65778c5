#include "config/terms.h"

#include "config/span.h"
#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Generated values are rounded to this many digits, so that `rho = 100` finds them in a query. */
enum { GENERATED_DIGITS = 12 };
static const uint64_t largest_generated_whole = 1000000000000;
static const uint64_t largest_exact_whole = UINT64_C(1) << DBL_MANT_DIG;

static bool read_number(const parameter *key, const config_entry *entry, const char *item,
                        parameter_value *value, fault *f) {
    if (key->type == TYPE_WHOLE)
        return item_whole(entry, item, !key->zero_allowed, key->most, &value->whole, f);
    if (!item_real(entry, item, &value->real, f)) return false;
    if (value->real > 0 || key->negative_allowed || (value->real == 0 && key->zero_allowed))
        return true;
    return bad_input(f, "%s: %s must be %s, not %s", entry->place, entry->key,
                     key->zero_allowed ? "0 or more" : "greater than 0", CITE(item));
}

static bool too_many(const config_entry *entry, const char *item, fault *f) {
    return bad_input(f, "%s: %s = %s has more values than the limit of %d runs a sweep",
                     entry->place, entry->key, CITE(item), MOST_RUNS);
}

static bool read_range_end(const parameter *key, const config_entry *entry, span text,
                           parameter_value *end, fault *f) {
    char *item = span_copy(span_trim(text));
    bool done = read_number(key, entry, item, end, f);
    if (done && key->type == TYPE_REAL) {
        if (end->real != floor(end->real))
            done = bad_input(f,
                             "%s: %s: a range counts in whole numbers, which %s is not; use "
                             "linspace(from, to, count)",
                             entry->place, entry->key, CITE(item));
        else
            done =
                item_whole(entry, item + (*item == '-'), 0, largest_exact_whole, &(uint64_t){0}, f);
    }
    free(item);
    return done;
}

static bool read_range(const parameter *key, const config_entry *entry, const char *item,
                       term *range, fault *f) {
    const char *dots = strstr(item, "..");
    if (dots == item || !dots[2] || strstr(dots + 1, ".."))
        return bad_input(f, "%s: %s: \"%s\" is not a range; write FIRST..LAST, as in 1..20",
                         entry->place, entry->key, CITE(item));
    range->shape = TERM_RANGE;
    if (!read_range_end(key, entry, (span){item, dots}, &range->from, f) ||
        !read_range_end(key, entry, span_of(dots + 2), &range->to, f))
        return false;
    bool real = key->type == TYPE_REAL;
    if (real ? range->to.real < range->from.real : range->to.whole < range->from.whole)
        return bad_input(f, "%s: %s: the range %s is empty; put the smaller number first",
                         entry->place, entry->key, CITE(item));
    uint64_t steps =
        real ? (uint64_t)(range->to.real - range->from.real) : range->to.whole - range->from.whole;
    if (steps >= MOST_RUNS) return too_many(entry, item, f);
    range->count = (size_t)steps + 1;
    /* A TERM_RANGE has unsigned ends, so one that starts below zero becomes a linspace. */
    if (real && range->from.real < 0) {
        range->shape = TERM_LINSPACE;
    } else if (real) {
        range->from.whole = (uint64_t)range->from.real;
        range->to.whole = range->from.whole + steps;
    }
    return true;
}

static bool read_arguments(const parameter *key, const config_entry *entry, const char *item,
                           char *const *arguments, term *call, fault *f) {
    config_entry count_entry = *entry;
    count_entry.key = "the count";
    uint64_t count = 0;
    if (!read_number(key, entry, arguments[0], &call->from, f) ||
        !read_number(key, entry, arguments[1], &call->to, f) ||
        !item_whole(&count_entry, arguments[2], 1, UINT64_MAX, &count, f))
        return false;
    if (count > MOST_RUNS) return too_many(entry, item, f);
    call->count = (size_t)count;
    /* Comparing the bits serves reals as well as whole numbers, since the reader gives no −0. */
    if (count == 1 && call->from.whole != call->to.whole)
        return bad_input(f, "%s: %s: %s cannot reach both ends; give a count of 2 or more",
                         entry->place, entry->key, CITE(item));
    if (call->shape == TERM_GEOMSPACE && (!call->from.whole || !call->to.whole))
        return bad_input(f, "%s: %s: geomspace cannot reach 0; list 0 beside it", entry->place,
                         entry->key);
    if (call->shape == TERM_GEOMSPACE && key->type == TYPE_REAL &&
        (call->from.real < 0 || call->to.real < 0))
        return bad_input(f, "%s: %s: geomspace takes positive ends; use linspace or a list",
                         entry->place, entry->key);
    if (key->type == TYPE_WHOLE &&
        (call->from.whole > largest_generated_whole || call->to.whole > largest_generated_whole))
        return bad_input(f, "%s: %s: %s needs more than %d digits; write a list or a range",
                         entry->place, entry->key, CITE(item), GENERATED_DIGITS);
    return true;
}

static bool read_call(const parameter *key, const config_entry *entry, const char *item, term *call,
                      fault *f) {
    const char *bracket = strchr(item, '(');
    char *name = ini_key(item, (size_t)(bracket - item));
    bool linear = strcmp(name, "linspace") == 0, known = linear || strcmp(name, "geomspace") == 0;
    free(name);
    call->shape = linear ? TERM_LINSPACE : TERM_GEOMSPACE;

    config_entry inner = *entry;
    inner.value = (char *)bracket;
    word_list arguments = {0};
    bool done = known && entry_list(&inner, &arguments, f) && arguments.count == 3
                    ? read_arguments(key, entry, item, arguments.items, call, f)
                    : bad_input(f,
                                "%s: %s: cannot read \"%s\"; expected linspace(from, to, count) or "
                                "geomspace(from, to, count), with a point for decimals",
                                entry->place, entry->key, CITE(item));
    word_list_free(&arguments);
    return done;
}

bool term_read(const parameter *key, const config_entry *entry, const char *item, term *read,
               fault *f) {
    *read = (term){.shape = TERM_NUMBER, .count = 1};
    if (strchr(item, '(')) return read_call(key, entry, item, read, f);
    if (strstr(item, "..")) return read_range(key, entry, item, read, f);
    if (!read_number(key, entry, item, &read->from, f)) return false;
    read->to = read->from;
    return true;
}

/* Long doubles keep the error of log and exp far below the rounding, so that every machine's
 * library gives the same values. */
static double generated_value(const term *call, double from, double to, size_t index) {
    long double share = call->count > 1 ? (long double)index / (long double)(call->count - 1) : 0;
    long double exact = call->shape == TERM_LINSPACE
                            ? (1 - share) * from + share * to
                            : expl((1 - share) * logl(from) + share * logl(to));
    /* Between ends of opposite sign, what should be 0 comes out as round-off. */
    if (from * to < 0 && fabsl(exact) <= DBL_EPSILON * fabs(from)) return 0;
    char text[GENERATED_DIGITS + sizeof "-.e+308"];
    snprintf(text, sizeof text, "%.*e", GENERATED_DIGITS - 1, fmin((double)exact, DBL_MAX));
    return strtod(text, NULL);
}

parameter_value term_value(const parameter *key, const term *source, size_t index) {
    bool whole = key->type == TYPE_WHOLE;
    parameter_value from = source->from, to = source->to;
    if (source->shape == TERM_NUMBER) return from;
    if (source->shape == TERM_RANGE)
        return whole ? (parameter_value){.whole = from.whole + index}
                     : (parameter_value){.real = (double)(from.whole + index)};
    if (!whole)
        return (parameter_value){.real = generated_value(source, from.real, to.real, index)};
    double value = generated_value(source, (double)from.whole, (double)to.whole, index);
    return (parameter_value){.whole = (uint64_t)round(value)};
}
