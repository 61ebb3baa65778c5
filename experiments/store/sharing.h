/* One database, several users. SQLite keeps a log (NAME-wal) and the log's index (NAME-shm) beside
 * a database that is open. Whoever opens it first makes them, even to read, and only a user who may
 * write can clear them away. Left behind by anyone else, they lock the owner out. */
#ifndef STORE_SHARING_H
#define STORE_SHARING_H

#include "support/fault.h"

#include <sqlite3.h>

/* Whether this user may write the existing database at `path`, its log and the log's index. The
 * fault names the files in the way, and the cure. */
bool check_may_write(const char *path, fault *f);

/* Lets whoever may write the database write its log and the log's index too. */
void share_log(sqlite3 *db);

/* The name of SQLite's file system layer (VFS) for a user who may not write. It makes no file. If a
 * writer has the database open, it reads through that writer's log. Otherwise it reads the files as
 * they are, and from the moment that they change each read fails with STORE_CHANGED_WHILE_READ. */
const char *read_only_vfs(void);
enum { STORE_CHANGED_WHILE_READ = SQLITE_IOERR_VNODE };

/* Whether any read of this connection has failed in that way. */
bool changed_while_read(sqlite3 *db);

#endif
