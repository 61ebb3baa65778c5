#include "store/store.h"

#include "store/declarations.h"
#include "store/functions.h"
#include "store/sharing.h"
#include "store/upgrade.h"
#include "support/files.h"
#include "support/interrupt.h"
#include "support/memory.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Short intervals let a waiting sweep slip in between the commits of a busy one. */
enum {
    RETRY_INTERVAL_MS = 2,
    MAX_WAIT_AFTER_INTERRUPT_MS = 300,
    MAX_WAIT_FOR_SHARING_MS = 300,
    MAX_SILENT_WAIT_MS = 5000,
    MAX_WAIT_MS = 300000
};

/* Sleeps before another try, or returns false if it is time to give up. */
static bool wait_for_writer(const char *path, int retries) {
    int waited = retries * RETRY_INTERVAL_MS;
    if (waited == MAX_SILENT_WAIT_MS)
        fprintf(stderr, "cadmm: waiting for another program to finish writing to %s\n", path);
    if (waited >= (interrupted() ? MAX_WAIT_AFTER_INTERRUPT_MS : MAX_WAIT_MS)) return false;
    sqlite3_sleep(RETRY_INTERVAL_MS);
    return true;
}

static int wait_for_lock(void *db, int retries) {
    return wait_for_writer(sqlite3_db_filename(db, "main"), retries);
}

static bool may_write(const char *path) {
    fault unused;
    return check_may_write(path, &unused);
}

/* The path is escaped whole, so that SQLite reads nothing into a name such as ":memory:" or
 * "file:a?b". */
char *store_uri(const char *path, store_mode mode) {
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, *path == '/' ? "file:" : "file:./");
    for (const char *at = path; *at; at++) sqlite3_str_appendf(uri, "%%%02x", (unsigned char)*at);
    if (mode == STORE_READ) sqlite3_str_appendall(uri, "?mode=ro");
    if (mode == STORE_READ && !may_write(path))
        sqlite3_str_appendf(uri, "&readonly_shm=1&vfs=%s", read_only_vfs());
    char *text = sqlite3_str_finish(uri);
    if (!text) out_of_memory();
    return text;
}

static bool open_file(const char *path, store_mode mode, sqlite3 **db, fault *f) {
    static const int access_for[] = {[STORE_READ] = SQLITE_OPEN_READONLY,
                                     [STORE_UPDATE] = SQLITE_OPEN_READWRITE,
                                     [STORE_CREATE] = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE};
    char *uri = store_uri(path, mode);
    int flags = access_for[mode] | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
    int code = sqlite3_open_v2(uri, db, flags, NULL);
    sqlite3_free(uri);
    if (code == SQLITE_BUSY)
        return work_failed(f, "%s: another program has locked the database; try again later", path);
    if (code != SQLITE_OK)
        return work_failed(f,
                           "%s: cannot open the database; check that you may use the file and its "
                           "folder, or choose another with --db",
                           path);
    sqlite3_busy_handler(*db, wait_for_lock, *db);
    add_sql_functions(*db);
    return true;
}

static bool check_format(const char *path, int64_t application, int64_t format, fault *f) {
    if (application != STORE_APPLICATION_ID || format < 1)
        return bad_input(f, "%s: not a cadmm database, so it is left alone; name another with --db",
                         path);
    if (format > STORE_FORMAT)
        return bad_input(
            f,
            "%s: a newer cadmm wrote this database, in format %lld, and this one reads "
            "up to format %d; upgrade cadmm, or name another file with --db",
            path, (long long)format, STORE_FORMAT);
    return true;
}

static int64_t big_endian(const unsigned char *bytes) {
    return (int64_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

/* Looks at the bytes, since even a query may replay a foreign file's journal. It reads through the
 * connection, because closing a second descriptor would drop this process's locks on the file. */
static bool check_header(sqlite3 *db, const char *path, bool *empty, fault *f) {
    enum { FORMAT_OFFSET = 60, APPLICATION_OFFSET = 68, HEADER_BYTES = 100 };
    unsigned char header[HEADER_BYTES] = {0};
    sqlite3_file *file = NULL;
    sqlite3_int64 size = 0;
    sqlite3_file_control(db, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    *empty = file->pMethods->xFileSize(file, &size) == SQLITE_OK && size == 0;
    if (*empty) return true;
    if (file->pMethods->xRead(file, header, sizeof header, 0) == STORE_CHANGED_WHILE_READ)
        return true; /* The first query fails in the same way, and reports it. */
    return check_format(path, big_endian(header + APPLICATION_OFFSET),
                        big_endian(header + FORMAT_OFFSET), f);
}

static bool create_schema_if_missing(sqlite3 *db, fault *f) {
    int64_t tables = 0;
    if (!sql_integer(db, "SELECT count(*) FROM sqlite_master", NULL, &tables, f)) return false;
    return tables > 0 || create_schema(db, f);
}

/* With a write-ahead log, readers and the writer do not wait for each other. SQLite does not always
 * call the busy handler for this change. */
static bool start_log(sqlite3 *db, fault *f) {
    int code = SQLITE_OK, retries = 0;
    do code = sqlite3_exec(db, "PRAGMA journal_mode = WAL", NULL, NULL, NULL);
    while (code == SQLITE_BUSY && wait_for_lock(db, retries++));
    return code == SQLITE_OK || sql_failed(db, f);
}

/* A new file has nothing to lose, so it need not wait for the disk. Incremental vacuum lets `prune`
 * shrink it without room for a copy. That setting must be the first write of the transaction. */
static bool start_new_file(sqlite3 *db, fault *f) {
    return sql_execute(db, "PRAGMA page_size = 16384; PRAGMA synchronous = OFF; BEGIN", f) &&
           sql_end(db,
                   sql_execute(db, "PRAGMA auto_vacuum = INCREMENTAL", f) &&
                       create_schema_if_missing(db, f),
                   f);
}

/* The schema comes before the log, so that the file's own header always shows whose it is. The
 * pages are counted because a file whose making was killed is empty only once SQLite has replayed
 * its journal. */
static bool prepare_to_write(sqlite3 *db, fault *f) {
    signal(SIGXFSZ, SIG_IGN); /* A limit on file size then gives an error, as a full disk does. */
    int64_t pages = 0;
    return sql_integer(db, "PRAGMA page_count", NULL, &pages, f) &&
           (pages > 0 || start_new_file(db, f)) && start_log(db, f) &&
           sql_execute(db, "PRAGMA synchronous = NORMAL; PRAGMA secure_delete = OFF", f);
}

/* A newer cadmm may have raised the format in the log, where the file's header does not show it. */
static bool check_logged_format(sqlite3 *db, const char *path, fault *f) {
    int64_t format = 0;
    if (!sql_integer(db, "PRAGMA user_version", NULL, &format, f)) return false;
    if (check_format(path, STORE_APPLICATION_ID, format, f)) return true;
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return false;
}

/* A colleague's command shares its log just after making it, so a refusal may not last. */
static bool wait_until_writable(const char *path, fault *f) {
    for (int waited = 0;
         access(path, W_OK) == 0 && !may_write(path) && waited < MAX_WAIT_FOR_SHARING_MS;
         waited += RETRY_INTERVAL_MS)
        sqlite3_sleep(RETRY_INTERVAL_MS);
    return check_may_write(path, f);
}

static bool find_file(const char *path, store_mode mode, fault *f) {
    struct stat facts;
    if (stat(path, &facts) == 0) {
        if (!S_ISREG(facts.st_mode))
            return bad_input(f, "%s: not a file; name the database itself with --db", path);
        return mode == STORE_READ || wait_until_writable(path, f);
    }
    if (mode == STORE_CREATE) return make_folders_above(path, f);
    if (errno != ENOENT) return bad_input(f, "%s: %s", path, strerror(errno));
    return bad_input(f, "%s: there is no database; cadmm run makes one, and --db names another",
                     path);
}

/* Close *db whatever the answer. */
static bool open_once(const char *path, store_mode mode, sqlite3 **db, fault *f) {
    bool empty = false, reading = mode == STORE_READ;
    if (!find_file(path, mode, f) || !open_file(path, mode, db, f) ||
        !check_header(*db, path, &empty, f))
        return false;
    if (empty && reading) { /* A sweep may be about to fill the file. */
        sqlite3_close(*db);
        return store_open_empty(db, f);
    }
    if (!(reading ? sql_execute(*db, "BEGIN", f) : prepare_to_write(*db, f)) ||
        !check_logged_format(*db, path, f))
        return false;
    if (may_write(path)) share_log(*db);
    return declare_stored_keys(*db, f) &&
           (reading ? upgrade_connection(*db, f) : upgrade_file(*db, f));
}

/* A reader who may not write has to try again if a writer opens or closes the file just then. */
bool store_open(const char *path, store_mode mode, sqlite3 **db, fault *f) {
    for (int retries = 0;; retries++) {
        *db = NULL;
        if (open_once(path, mode, db, f)) return true;
        bool again = mode == STORE_READ && *db &&
                     (sqlite3_errcode(*db) == SQLITE_BUSY || sql_met_a_writer(*db));
        sqlite3_close(*db);
        *db = NULL;
        if (!again || !wait_for_writer(path, retries)) return false;
    }
}

bool store_open_empty(sqlite3 **db, fault *f) {
    if (sqlite3_open(":memory:", db) != SQLITE_OK) out_of_memory();
    add_sql_functions(*db);
    if (create_schema_if_missing(*db, f)) return true;
    sqlite3_close(*db);
    *db = NULL;
    return false;
}

/* SQLite removes the log as the last connection closes, but only if that one may write. */
static void remove_log(const char *path) {
    sqlite3 *db = NULL;
    if (sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE, NULL) == SQLITE_OK)
        sqlite3_exec(db, "PRAGMA user_version", NULL, NULL, NULL);
    sqlite3_close(db);
}

/* If another program has the database open, the log stays. The checkpoint then still copies what it
 * can into the database itself. */
void store_close(sqlite3 *db) {
    bool reader = db && sqlite3_db_readonly(db, "main") == 1;
    if (db && !reader) sqlite3_wal_checkpoint(db, "main");
    char *path = reader ? copy_text(sqlite3_db_filename(db, "main")) : NULL;
    sqlite3_close(db);
    if (path && may_write(path)) remove_log(path);
    free(path);
}
