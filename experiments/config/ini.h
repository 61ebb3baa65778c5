/* A config's syntax: sections of keys and values, with no meaning yet.
 *
 * The usual library, inih, would misread configs in silence: its version 55 cuts lines at 200
 * bytes, keeps "#" comments in values, and joins an indented key to the one above. */
#ifndef CONFIG_INI_H
#define CONFIG_INI_H

#include "support/fault.h"

#include <stddef.h>

typedef struct {
    char *key;   /* lower case, with "_" for "-" */
    char *value; /* as it stands, comments included, its lines trimmed and joined by "\n"; read it
                    through config/values.h */
    char *place; /* "rho.ini:7", to start a message with */
    int line;    /* 0 if it comes from --set */
} config_entry;

/* [kind name]. No key occurs twice in a section, and no section twice in a config. */
typedef struct {
    char *kind; /* lower case */
    char *name; /* as typed; "" if there is none */
    char *place;
    int line;
    config_entry *entries;
    size_t entry_count;
} config_section;

typedef struct {
    config_section *sections;
    size_t section_count;
} config_file;

/* `text` is decoded. Free `file` whatever the answer. */
bool ini_parse(const char *path, const char *text, config_file *file, fault *f);
void ini_free(config_file *file);

/* For --set: gives `key` this value in place of any other, and adds the section if need be. */
void ini_override(config_file *file, const char *kind, const char *key, const char *value,
                  const char *place);
void ini_remove(config_file *file, const char *kind, const char *key);

/* NULL if there is no such key in the first section of that kind. */
const config_entry *ini_entry(const config_file *file, const char *kind, const char *key);

/* The first `length` bytes of `typed`, in the form that config_entry.key has. To free. */
char *ini_key(const char *typed, size_t length);

/* NULL if the section has no such key. */
const config_entry *section_entry(const config_section *section, const char *key);

/* Whether a line that continues the value reads "key = …". */
bool value_contains_key(const config_entry *entry, const char *key);

/* Refuses a key that is not among `keys`, which end with NULL, and suggests the nearest. */
bool section_check_keys(const config_section *section, const char *const *keys, fault *f);

#endif
