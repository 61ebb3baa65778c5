#include "config/axis.h"

#include "config/ambiguity.h"
#include "config/patterns.h"
#include "config/span.h"
#include "support/memory.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

/* A long axis is described by this many values from its start, and its last. */
enum { DESCRIBED_VALUES = 11 };

static void warn_of_repeats(const sweep_axis *axis, word_list *warnings) {
    word_list_add(warnings, format_text("%s: %s lists a value more than once; it is run once",
                                        axis->entry->place, axis->entry->key));
}

/* "./a//b.json" and "a/b.json" are one file. */
static void tidy_path(char *path) {
    char *to = path;
    for (const char *from = path; *from; from++) {
        bool after_slash = from > path && from[-1] == '/';
        if (from[0] == '.' && from[1] == '/' && (from == path || after_slash)) continue;
        if (*from == '/' && from > path && (to == path || to[-1] == '/')) continue;
        *to++ = *from;
    }
    if (to > path) *to = '\0';
}

static int compare_paths(const void *a, const void *b) {
    return strcmp(a, b);
}

static void take_each_text_once(sweep_axis *axis) {
    void *seen = NULL;
    for (size_t i = 0; i < axis->items.count; i++) {
        char *path = axis->items.items[i];
        char **first = (char **)tsearch(path, &seen, compare_paths);
        if (!first) out_of_memory();
        if (*first == path) axis->values[axis->count++].path = path;
    }
    for (size_t i = 0; i < axis->count; i++) tdelete(axis->values[i].path, &seen, compare_paths);
}

static void read_paths(sweep_axis *axis) {
    for (size_t i = 0; i < axis->items.count; i++) tidy_path(axis->items.items[i]);
    take_each_text_once(axis);
}

static bool read_choices(sweep_axis *axis, const parameter *key, fault *f) {
    for (size_t i = 0; i < axis->items.count; i++) {
        int choice = 0;
        if (!item_choice(axis->entry, axis->items.items[i], key->choices, &choice, f)) return false;
        size_t at = 0;
        while (at < axis->count && axis->values[at].whole != (uint64_t)choice) at++;
        if (at == axis->count) axis->values[axis->count++].whole = (uint64_t)choice;
    }
    return true;
}

static int compare_reals(const void *a, const void *b) {
    double left = ((const parameter_value *)a)->real, right = ((const parameter_value *)b)->real;
    return (left > right) - (left < right);
}

static int compare_wholes(const void *a, const void *b) {
    uint64_t left = ((const parameter_value *)a)->whole,
             right = ((const parameter_value *)b)->whole;
    return (left > right) - (left < right);
}

static int compare_terms(const void *a, const void *b) {
    const term *left = a, *right = b;
    if (left->shape != right->shape) return left->shape < right->shape ? -1 : 1;
    return compare_wholes(&left->from, &right->from);
}

/* Joins ranges that overlap, so that they count once toward the limit. True if there were any. */
static bool join_ranges(sweep_axis *axis) {
    qsort(axis->terms, axis->term_count, sizeof *axis->terms, compare_terms);
    size_t kept = 1, written = axis->term_count;
    for (const term *next = axis->terms + 1; next < axis->terms + written; next++) {
        term *last = &axis->terms[kept - 1];
        if (last->shape != TERM_RANGE || next->shape != TERM_RANGE ||
            next->from.whole > last->to.whole)
            axis->terms[kept++] = *next;
        else if (next->to.whole > last->to.whole) {
            last->count += (size_t)(next->to.whole - last->to.whole);
            last->to = next->to;
        }
    }
    axis->term_count = kept;
    return kept < written;
}

static bool read_terms(sweep_axis *axis, const parameter *key, word_list *warnings, fault *f) {
    axis->term_count = axis->items.count;
    axis->terms = allocate(axis->term_count, sizeof *axis->terms);
    for (size_t i = 0; i < axis->term_count; i++)
        if (!term_read(key, axis->entry, axis->items.items[i], &axis->terms[i], f)) return false;
    if (join_ranges(axis)) warn_of_repeats(axis, warnings);
    for (size_t i = 0; i < axis->term_count; i++) axis->count += axis->terms[i].count;
    return true;
}

static bool split_words(sweep_axis *axis, const parameter *key, word_list *warnings, fault *f) {
    return entry_quoted_list(axis->entry, &axis->items, f) &&
           check_ambiguity(key, axis->entry, &axis->items, warnings, f);
}

bool axis_read(sweep_axis *axis, parameter_id id, const config_entry *entry, word_list *warnings,
               fault *f) {
    const parameter *key = &parameters[id];
    *axis = (sweep_axis){.count = !entry, .entry = entry, .first = key->fallback};
    if (!entry) return true;
    if (key->type == TYPE_TEXT ? !entry_names(entry, &axis->items, f)
                               : !split_words(axis, key, warnings, f))
        return false;
    if (key->type == TYPE_WHOLE || key->type == TYPE_REAL)
        return read_terms(axis, key, warnings, f);

    axis->values = allocate(axis->items.count, sizeof *axis->values);
    if (key->type == TYPE_TEXT)
        read_paths(axis);
    else if (!read_choices(axis, key, f))
        return false;
    if (axis->count < axis->items.count) warn_of_repeats(axis, warnings);
    return true;
}

/* Sorts the first `count` values, and keeps each once. */
static void sort_values(sweep_axis *axis, const parameter *key, size_t count) {
    qsort(axis->values, count, sizeof *axis->values,
          key->type == TYPE_REAL ? compare_reals : compare_wholes);
    axis->count = count > 0;
    for (size_t i = 1; i < count; i++)
        if (axis->values[i].whole != axis->values[axis->count - 1].whole)
            axis->values[axis->count++] = axis->values[i];
}

bool axis_find_files(sweep_axis *axis, const char *config_path, fault *f) {
    if (!axis->entry) return true;
    if (!expand_patterns(config_path, axis->entry, &axis->items, f)) return false;
    axis->values = reallocate(axis->values, axis->items.count, sizeof *axis->values);
    axis->count = 0;
    read_paths(axis);
    return true;
}

void axis_take_from_files(sweep_axis *axis, parameter_id id, const parameter_value *values,
                          size_t count) {
    axis_free(axis);
    *axis = (sweep_axis){.entry = id == PARAMETER_FILE ? axis->entry : NULL,
                         .from_files = true,
                         .values = allocate(count, sizeof *values)};
    if (parameters[id].type != TYPE_TEXT) {
        memcpy(axis->values, values, count * sizeof *values);
        sort_values(axis, &parameters[id], count);
        return;
    }
    for (size_t i = 0; i < count; i++) word_list_add(&axis->items, copy_text(values[i].path));
    take_each_text_once(axis);
}

void axis_take_defaults(sweep_axis *axis, parameter_id id, const sweep_axis *owners) {
    axis->values = allocate(owners->count, sizeof *axis->values);
    axis->count = 0;
    for (size_t i = 0; i < owners->count; i++) {
        const cadmm_key *key = declared_key(parameter_chooser(id), axis_value(owners, i), id);
        if (key) axis->values[axis->count++] = parameter_from_number(id, key->fallback);
    }
    sort_values(axis, &parameters[id], axis->count);
}

/* Takes at most `most` values of each term, its last among them. True if any came twice. */
static bool take_values(sweep_axis *axis, const parameter *key, size_t most) {
    if (!axis->term_count) return false;
    if (key->type == TYPE_WHOLE && axis->term_count == 1 && axis->terms->shape == TERM_RANGE) {
        axis->first = axis->terms->from;
        return false;
    }
    size_t count = 0;
    for (const term *each = axis->terms; each < axis->terms + axis->term_count; each++) {
        size_t taken = each->count < most ? each->count : most;
        axis->values = reallocate(axis->values, count + taken, sizeof *axis->values);
        for (size_t i = 1; i <= taken; i++)
            axis->values[count++] = term_value(key, each, (i < taken ? i : each->count) - 1);
    }
    sort_values(axis, key, count);
    return axis->count < count;
}

void axis_outline(sweep_axis *axis, parameter_id id) {
    take_values(axis, &parameters[id], 2);
}

void axis_expand(sweep_axis *axis, parameter_id id, word_list *warnings) {
    if (take_values(axis, &parameters[id], MOST_RUNS)) warn_of_repeats(axis, warnings);
}

void axis_free(sweep_axis *axis) {
    free(axis->values);
    free(axis->terms);
    word_list_free(&axis->items);
}

parameter_value axis_value(const sweep_axis *axis, size_t index) {
    if (axis->values) return axis->values[index];
    return index ? (parameter_value){.whole = axis->first.whole + index} : axis->first;
}

static void describe_value(char **text, const char *separator, const sweep_axis *axis,
                           parameter_id id, size_t index) {
    char *value = parameter_text(id, axis_value(axis, index));
    extend_text(text, separator, value);
    free(value);
}

char *axis_describe(const sweep_axis *axis, parameter_id id) {
    char *text = copy_text("");
    if (!axis->count) return text;
    size_t last = axis->count - 1;
    bool range = parameters[id].type == TYPE_WHOLE && last > 1 &&
                 axis_value(axis, last).whole - axis_value(axis, 0).whole == last;
    size_t shown = range ? 1 : last < DESCRIBED_VALUES ? last : DESCRIBED_VALUES;
    for (size_t i = 0; i < shown; i++) describe_value(&text, ", ", axis, id, i);
    describe_value(&text, range ? ".." : shown < last ? ", …, " : ", ", axis, id, last);
    return text;
}
