/* Finds the problem files that a config names. `entry` is its key `file`. */
#ifndef CONFIG_PATTERNS_H
#define CONFIG_PATTERNS_H

#include "config/ini.h"
#include "support/memory.h"

/* The path of a file, to free. A name is relative to the config, but one that --set gives may also
 * be relative to the current folder. */
char *locate_file(const char *config_path, const config_entry *entry, const char *name);

/* Replaces each folder and each pattern in `names` by its problem files, in the order of their
 * names. One that has none is bad input. */
bool expand_patterns(const char *config_path, const config_entry *entry, word_list *names,
                     fault *f);

#endif
