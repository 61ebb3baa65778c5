#include "config/column_names.h"

#include "support/memory.h"

#include <string.h>

static word_list method_names, recent_names;

const char *plain_name(const char *stored) {
    size_t length = strlen(COLUMN_PREFIX);
    return strncmp(stored, COLUMN_PREFIX, length) == 0 ? stored + length : stored;
}

const char *shown_name(const char *stored) {
    return is_method_name(plain_name(stored)) ? stored : plain_name(stored);
}

void add_method_name(const char *name) {
    if (!is_method_name(name)) word_list_add(&method_names, copy_text(name));
}

bool is_method_name(const char *name) {
    return word_list_has(&method_names, name);
}

void mark_as_recent(const char *stored) {
    word_list_add(&recent_names, copy_text(stored));
}

bool is_recent(const char *stored) {
    return plain_name(stored) != stored || word_list_has(&recent_names, stored);
}
