/* The only way in which runs are deleted. */
#ifndef STORE_PRUNE_H
#define STORE_PRUNE_H

#include "config/values.h"
#include "store/sql.h"

/* Deletes these sweeps, or with no names the runs that have dropped out of any, and gives their
 * room back to the disk if it can. */
bool store_prune(sqlite3 *db, const word_list *names, int64_t *deleted_runs, fault *f);

#endif
