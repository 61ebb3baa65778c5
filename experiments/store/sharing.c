#include "store/sharing.h"

#include "support/files.h"
#include "support/memory.h"
#include "support/system.h"

#include <errno.h>
#include <limits.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LOG_HEADER_BYTES = 32 }; /* A log of no more than this size holds no data. */

typedef struct {
    char text[PATH_MAX];
} file_name;

static file_name with_suffix(const char *path, const char *suffix) {
    file_name name;
    snprintf(name.text, sizeof name.text, "%s%s", path, suffix);
    return name;
}

static bool has_log_with_data(const char *path) {
    struct stat log;
    return stat(with_suffix(path, "-wal").text, &log) == 0 && log.st_size > LOG_HEADER_BYTES;
}

/* ---- Writing ------------------------------------------------------------------------------- */

static bool is_in_the_way(const char *path) {
    return access(path, W_OK) != 0 && errno != ENOENT;
}

static bool refuse_log(const char *path, const char *blocking, fault *f) {
    struct stat facts;
    if (stat(blocking, &facts) != 0 || facts.st_uid == geteuid())
        return work_failed(f,
                           "%s-wal and %s-shm: one of them is read-only, so the database cannot be "
                           "written; give both write permission with chmod u+w",
                           path, path);
    const struct passwd *owner = getpwuid(facts.st_uid);
    return work_failed(f,
                       "%s-wal and %s-shm belong to %s, so you cannot write the database. %s. To "
                       "share it, give it and its folder a group that both of you are in",
                       path, path, owner ? owner->pw_name : "another user",
                       has_log_with_data(path)
                           ? "They hold runs, so do not delete them: when that user's commands "
                             "have ended, ask for one more, such as cadmm list, to clear them away"
                           : "They hold no runs: once no program has the database open, delete "
                             "both, or ask that user to");
}

static bool check_resolved_path(const char *path, fault *f) {
    file_name log = with_suffix(path, "-wal"), index = with_suffix(path, "-shm");
    char *folder = path_folder(path);
    bool has_both = access(log.text, F_OK) == 0 && access(index.text, F_OK) == 0;
    bool allowed = access(path, W_OK) == 0 && (has_both || access(folder, W_OK) == 0);
    int error = errno;
    free(folder);
    if (!allowed)
        return work_failed(f,
                           "%s: cannot write the database: %s; check that you may write to the "
                           "file and its folder, or choose another with --db",
                           path, strerror(error));
    if (is_in_the_way(log.text)) return refuse_log(path, log.text, f);
    return !is_in_the_way(index.text) || refuse_log(path, index.text, f);
}

/* SQLite follows symbolic links, and keeps the log beside the file itself. */
bool check_may_write(const char *path, fault *f) {
    char *resolved = realpath(path, NULL);
    bool allowed = check_resolved_path(resolved ? resolved : path, f);
    free(resolved);
    return allowed;
}

/* SQLite gives both files the database's mode, but not its owner, group or access list. lchown
 * fails harmlessly for files that another user made, and for a group that this user is not in. */
void share_log(sqlite3 *db) {
    static const char *const suffixes[] = {"-wal", "-shm"};
    const char *path = sqlite3_db_filename(db, "main");
    struct stat facts;
    if (stat(path, &facts) != 0) return;
    for (size_t i = 0; i < COUNT(suffixes); i++) {
        file_name name = with_suffix(path, suffixes[i]);
        (void)!lchown(name.text, (uid_t)-1, facts.st_gid);
        system_copy_access(path, name.text);
    }
}

/* ---- Reading without write permission -------------------------------------------------------
 *
 * The reader holds a shared lock on the database for as long as it has it open. That lock holds up
 * no writer, but it keeps them from deleting the log. So a log that the reader has seen stays, and
 * SQLite never has to make one.
 *
 * Without a log and its index, nothing tells a writer that somebody is reading. But a writer puts
 * each change into the log before it touches the database. So a page is sound if, after it has been
 * read, both files are as they were at the start. */

typedef struct {
    off_t size;
    struct timespec modified;
} file_version;

/* What this layer keeps for each file, after the system layer's own struct. */
typedef struct watched_file {
    sqlite3_io_methods methods; /* This comes first, so that the file's pMethods points here. */
    const sqlite3_io_methods *system;
    struct watched_file *database; /* A log leaves the members below to its database. */
    const char *path;
    file_version first_version, first_log_version;
    bool changed;
} watched_file;

static sqlite3_vfs *system_vfs;

static watched_file *watched(sqlite3_file *file) {
    return (watched_file *)file->pMethods;
}

/* An empty file counts as missing, since a reader who may write makes an empty log. */
static file_version version_of(const char *path) {
    struct stat facts;
    if (stat(path, &facts) != 0 || facts.st_size == 0) return (file_version){0};
    return (file_version){facts.st_size, facts.st_mtim};
}

static bool has_version(const char *path, file_version then) {
    file_version now = version_of(path);
    return now.size == then.size && now.modified.tv_sec == then.modified.tv_sec &&
           now.modified.tv_nsec == then.modified.tv_nsec;
}

static int read_if_unchanged(sqlite3_file *file, void *buffer, int size, sqlite3_int64 offset) {
    int code = watched(file)->system->xRead(file, buffer, size, offset);
    watched_file *w = watched(file)->database;
    w->changed = w->changed ||
                 !has_version(with_suffix(w->path, "-wal").text, w->first_log_version) ||
                 !has_version(w->path, w->first_version);
    return w->changed ? STORE_CHANGED_WHILE_READ : code;
}

static int keep_lock(sqlite3_file *file, int level) {
    (void)file, (void)level;
    return SQLITE_OK;
}

/* SQLite then reads the database alone, and looks for no log. */
static int as_immutable(sqlite3_file *file) {
    return watched(file)->system->xDeviceCharacteristics(file) | SQLITE_IOCAP_IMMUTABLE;
}

/* SQLite then builds an index of the log in its own memory. */
static int map_no_index(sqlite3_file *file, int page, int size, int extend, void volatile **map) {
    (void)file, (void)page, (void)size, (void)extend;
    *map = NULL;
    return SQLITE_READONLY_CANTINIT;
}

static int lock_no_index(sqlite3_file *file, int first, int count, int flags) {
    (void)file, (void)first, (void)count, (void)flags;
    return SQLITE_OK;
}

static watched_file *start_watching(sqlite3_file *file) {
    enum { VERSION_WITHOUT_MMAP = 2 };
    watched_file *w = (watched_file *)((char *)file + system_vfs->szOsFile);
    *w = (watched_file){.methods = *file->pMethods, .system = file->pMethods, .database = w};
    w->methods.iVersion = VERSION_WITHOUT_MMAP;
    file->pMethods = &w->methods;
    return w;
}

/* A disk without locks is read all the same, since the files' versions still tell of a change. */
static int watch_database(sqlite3_file *file, const char *path) {
    watched_file *w = start_watching(file);
    w->path = path;
    int locking = w->system->xLock(file, SQLITE_LOCK_SHARED);
    if (locking == SQLITE_BUSY) return locking;
    w->methods.xLock = w->methods.xUnlock = keep_lock;
    w->first_log_version = version_of(with_suffix(path, "-wal").text);
    w->first_version = version_of(path);
    bool has_log = w->first_log_version.size > LOG_HEADER_BYTES;
    if (has_log && locking == SQLITE_OK && access(with_suffix(path, "-shm").text, R_OK) == 0)
        return SQLITE_OK;

    w->methods.xRead = read_if_unchanged;
    w->methods.xShmMap = map_no_index;
    w->methods.xShmLock = lock_no_index;
    /* A rollback journal means that the database is half written, which SQLite must find out. */
    if (!has_log && access(with_suffix(path, "-journal").text, F_OK) != 0)
        w->methods.xDeviceCharacteristics = as_immutable;
    return SQLITE_OK;
}

static void watch_log(sqlite3_file *file, watched_file *database) {
    if (database->methods.xRead != read_if_unchanged) return;
    watched_file *w = start_watching(file);
    w->database = database;
    w->methods.xRead = read_if_unchanged;
}

static int open_watched(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags,
                        int *granted) {
    (void)vfs;
    if (flags & SQLITE_OPEN_WAL) flags = SQLITE_OPEN_WAL | SQLITE_OPEN_READONLY;
    int code = system_vfs->xOpen(system_vfs, name, file, flags, granted);
    if (code != SQLITE_OK) return code;
    if (flags & SQLITE_OPEN_WAL) watch_log(file, watched(sqlite3_database_file_object(name)));
    return flags & SQLITE_OPEN_MAIN_DB ? watch_database(file, name) : SQLITE_OK;
}

const char *read_only_vfs(void) {
    static sqlite3_vfs vfs;
    if (!vfs.zName) {
        system_vfs = sqlite3_vfs_find(NULL);
        vfs = *system_vfs;
        vfs.zName = "cadmm-read-only";
        vfs.szOsFile += (int)sizeof(watched_file);
        vfs.xOpen = open_watched;
        sqlite3_vfs_register(&vfs, false);
    }
    return vfs.zName;
}

bool changed_while_read(sqlite3 *db) {
    sqlite3_file *file = NULL;
    sqlite3_file_control(db, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    return file && file->pMethods && file->pMethods->xRead == read_if_unchanged &&
           watched(file)->changed;
}
