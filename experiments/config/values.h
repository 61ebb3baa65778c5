/* Reads an entry's value. A fault names the entry's place and key. */
#ifndef CONFIG_VALUES_H
#define CONFIG_VALUES_H

#include "config/ini.h"
#include "support/memory.h"

#include <stdint.h>

/* SQL or prose as it stands, in which "#" and ";" start no comment. One pair of quotes around all
 * of it is removed. To free. */
char *entry_prose(const config_entry *entry);

/* One word, or one name, which may hold spaces and commas, without its comment and quotes. To free.
 * NULL on a fault. */
char *entry_word(const config_entry *entry, fault *f);
char *entry_name(const config_entry *entry, fault *f);

/* One item or more, separated by commas or spaces, without comments, brackets and quotes. What
 * stands in quotes or parentheses is not split. Free `list` whatever the answer. */
bool entry_list(const config_entry *entry, word_list *list, fault *f);

/* The same, where quotes around it all, as in "a, b", do not make it one item. */
bool entry_quoted_list(const config_entry *entry, word_list *list, fault *f);

/* entry_list for names that may hold spaces, and that only commas and line ends separate. */
bool entry_names(const config_entry *entry, word_list *list, fault *f);

/* Exactly one value, among `choices`, which end with NULL. */
bool entry_choice(const config_entry *entry, const char *const *choices, int *index, fault *f);

/* One item of the entry's list. A number is finite. */
bool item_real(const config_entry *entry, const char *item, double *value, fault *f);
bool item_whole(const config_entry *entry, const char *item, uint64_t least, uint64_t most,
                uint64_t *value, fault *f);
bool item_choice(const config_entry *entry, const char *item, const char *const *choices,
                 int *index, fault *f);

#endif
