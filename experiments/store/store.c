#include "store/store.h"

#include "store/functions.h"
#include "store/methods.h"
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

/* In milliseconds. Short intervals let a waiting sweep slip in between the commits of a busy one.
 */
enum {
    RETRY_INTERVAL = 2,
    WAIT_WHEN_INTERRUPTED = 300,
    WAIT_IN_SILENCE = 5000,
    LONGEST_WAIT = 300000
};

static int wait_for_lock(void *db, int retries) {
    int waited = retries * RETRY_INTERVAL;
    if (waited == WAIT_IN_SILENCE)
        fprintf(stderr, "cadmm: waiting for another program to finish writing to %s\n",
                sqlite3_db_filename(db, "main"));
    if (waited >= (interrupted() ? WAIT_WHEN_INTERRUPTED : LONGEST_WAIT)) return 0;
    sqlite3_sleep(RETRY_INTERVAL);
    return 1;
}

/* Reading a database in WAL mode makes two files beside it, which a reader who may not write can
 * neither make nor clear away. With no log there, the file alone is the whole database. */
static bool only_readable(const char *path) {
    char *folder = path_folder(path), *log = format_text("%s-wal", path);
    bool answer = (access(path, W_OK) != 0 || access(folder, W_OK) != 0) && access(log, F_OK) != 0;
    free(folder);
    free(log);
    return answer;
}

/* Escaped whole, so that SQLite reads nothing into a name such as ":memory:" or "file:a?b". */
char *store_uri(const char *path, store_mode mode) {
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, *path == '/' ? "file:" : "file:./");
    for (const char *at = path; *at; at++) sqlite3_str_appendf(uri, "%%%02x", (unsigned char)*at);
    if (mode == STORE_READ)
        sqlite3_str_appendall(uri, only_readable(path) ? "?mode=ro&immutable=1" : "?mode=ro");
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
    file->pMethods->xRead(file, header, sizeof header, 0);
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

/* The schema comes before the log, so that the file's own header always shows whose it is. A new
 * file has nothing to lose, so it need not wait for the disk. A kill while it was being made leaves
 * one that only turns out empty once its journal has been replayed. */
static bool ready_to_write(sqlite3 *db, bool empty, fault *f) {
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error like a full disk */
    int64_t pages = 0;
    if (empty && !sql_execute(db, "PRAGMA page_size = 16384; PRAGMA synchronous = OFF", f))
        return false;
    if (!sql_integer(db, "PRAGMA page_count", NULL, &pages, f)) return false;
    if (pages == 0 && !(sql_begin(db, f) && sql_end(db, create_schema_if_missing(db, f), f)))
        return false;
    return start_log(db, f) &&
           sql_execute(db, "PRAGMA synchronous = NORMAL; PRAGMA secure_delete = OFF", f);
}

/* A newer format may so far be in the log alone. */
static bool check_logged_format(sqlite3 *db, const char *path, fault *f) {
    int64_t format = 0;
    if (!sql_integer(db, "PRAGMA user_version", NULL, &format, f)) return false;
    if (check_format(path, STORE_APPLICATION_ID, format, f)) return true;
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return false;
}

static bool find_file(const char *path, store_mode mode, fault *f) {
    struct stat facts;
    if (stat(path, &facts) == 0)
        return S_ISREG(facts.st_mode) ||
               bad_input(f, "%s: not a file; name the database itself with --db", path);
    if (mode == STORE_CREATE) return make_folders_above(path, f);
    if (errno != ENOENT) return bad_input(f, "%s: %s", path, strerror(errno));
    return bad_input(f, "%s: there is no database; cadmm run makes one, and --db names another",
                     path);
}

bool store_open(const char *path, store_mode mode, sqlite3 **db, fault *f) {
    *db = NULL;
    bool empty = false;
    bool done = find_file(path, mode, f) && open_file(path, mode, db, f) &&
                check_header(*db, path, &empty, f);
    if (done && empty && mode == STORE_READ) { /* a sweep may be about to fill it */
        sqlite3_close(*db);
        return store_open_empty(db, f);
    }
    done = done && (mode == STORE_READ || ready_to_write(*db, empty, f)) &&
           check_logged_format(*db, path, f) && declare_stored_methods(*db, f) &&
           (mode == STORE_READ ? upgrade_connection(*db, f) : upgrade_file(*db, f));
    if (!done) {
        sqlite3_close(*db);
        *db = NULL;
    }
    return done;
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

void store_close(sqlite3 *db) {
    bool reader = db && sqlite3_db_readonly(db, "main") == 1;
    char *path = reader ? copy_text(sqlite3_db_filename(db, "main")) : NULL;
    sqlite3_close(db);
    if (path && !only_readable(path)) remove_log(path);
    free(path);
}
