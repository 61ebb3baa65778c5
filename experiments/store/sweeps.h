/* The sweeps that a database holds. */
#ifndef STORE_SWEEPS_H
#define STORE_SWEEPS_H

#include "config/sweep.h"
#include "store/sql.h"

/* The `named` sweeps, each once, or with no names all of them in the order of their names. A name
 * that is not stored is bad input. Free `names` with word_list_free whatever the answer. */
bool store_sweep_names(sqlite3 *db, const char *const *named, size_t count, word_list *names,
                       fault *f);

/* The sweep as it was last run, parsed again from its stored config. NULL on a fault. */
sweep *store_load_sweep(sqlite3 *db, const char *name, fault *f);

/* Like store_load_sweep, but a config that needs another build is no fault. It gets a warning, and
 * *parsed is NULL. */
bool store_load_or_skip(sqlite3 *db, const char *name, sweep **parsed, fault *f);

#endif
