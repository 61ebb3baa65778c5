/* Which keys belong in [sweep], [problem], [solver] and [record], and how --set replaces them. */
#ifndef CONFIG_KEYS_H
#define CONFIG_KEYS_H

#include "config/ini.h"

/* Refuses a key that is unknown or in the wrong section. */
bool check_keys(const config_file *file, fault *f);

/* Whether [sweep] or [record] has a key of this name, which nothing else may then declare. */
bool is_reserved_key(const char *name);

/* Refuses `family` beside `file`, and `m` beside `m_over_n`. */
bool check_alternatives(const config_file *file, fault *f);

/* Turns each KEY=VALUE or SECTION.KEY=VALUE into a line "key=value\n", in a fixed order of keys.
 * To free. NULL on a fault. */
char *overrides_from_settings(const char *const *settings, size_t count, fault *f);

bool overrides_apply(const char *overrides, config_file *file, fault *f);

/* The name of the sweep that these overrides make of one called `name`. To free. */
char *overridden_name(const char *name, const char *overrides);

#endif
