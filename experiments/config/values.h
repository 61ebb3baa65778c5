/* Reads an entry's value. A fault names the entry's place and key. */
#ifndef CONFIG_VALUES_H
#define CONFIG_VALUES_H

#include "config/ini.h"
#include "support/memory.h"

#include <stdint.h>

/* SQL or prose, as it stands, "#" and ";" included, less one pair of quotes around it all. To free.
 */
char *entry_prose(const config_entry *entry);

/* One word, or one name, which may hold spaces and commas, less its comment and quotes. To free.
 * NULL on a fault. */
char *entry_word(const config_entry *entry, fault *f);
char *entry_name(const config_entry *entry, fault *f);

/* One item or more, parted by commas or spaces, less comments, brackets and quotes. What stands in
 * quotes or parentheses is not split. Free `list` whatever the answer. */
bool entry_list(const config_entry *entry, word_list *list, fault *f);

/* The same, where quotes around it all, as in "a, b", do not make it one item. */
bool entry_quoted_list(const config_entry *entry, word_list *list, fault *f);

/* entry_list for names that may hold spaces, which part at commas and line ends only. */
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
