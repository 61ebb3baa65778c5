#include "harness.h"

#include "store/declarations.h"
#include "support/memory.h"

#include <fcntl.h>
#include <ftw.h>
#include <spawn.h>
#include <sqlite3.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static const char *root; /* holds the test's folder, and its programs' output beside that */
static char **kept;
static size_t kept_count;

static const char *keep(char *string) {
    kept = reallocate(kept, kept_count + 1, sizeof *kept);
    return kept[kept_count++] = string;
}

const char *text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *string = format_text_list(format, arguments);
    va_end(arguments);
    return keep(string);
}

static const char *required_variable(const char *name) {
    const char *value = getenv(name);
    ck_assert_msg(value, "%s is not set; run the tests through make", name);
    return value;
}

const char *cadmm_path(void) {
    return required_variable("CADMM_PROGRAM");
}

const char *source_path(const char *relative) {
    return text("%s/%s", required_variable("CADMM_SOURCE"), relative);
}

static void enter_folder(void) {
    const char *temporary = getenv("TMPDIR");
    char *pattern = format_text("%s/cadmm-test-XXXXXX", temporary ? temporary : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(pattern));
    root = keep(pattern);
    ck_assert_int_eq(mkdir(text("%s/work", root), 0777), 0);
    ck_assert_int_eq(chdir(text("%s/work", root)), 0);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

static void leave_folder(void) {
    enum { OPEN_FOLDERS = 16 };
    ck_assert_int_eq(chdir("/"), 0);
    nftw(root, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    while (kept_count > 0) free(kept[--kept_count]);
}

void use_scratch_folder(TCase *tests) {
    fault unused; /* the program itself reports it, in every test that starts it */
    declare_library(&unused);
    tcase_add_checked_fixture(tests, enter_folder, leave_folder);
}

process start_program(const char *const *argv) {
    process started = {.out_path = text("%s/out%zu", root, kept_count)};
    started.err_path = text("%s.err", started.out_path);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, 0, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, 1, started.out_path, O_WRONLY | O_CREAT, 0666);
    posix_spawn_file_actions_addopen(&files, 2, started.err_path, O_WRONLY | O_CREAT, 0666);
    int error = posix_spawnp(&started.pid, argv[0], &files, NULL, (char *const *)argv, environ);
    posix_spawn_file_actions_destroy(&files);
    ck_assert_msg(error == 0, "cannot start %s: %s", argv[0], strerror(error));
    return started;
}

outcome wait_for(process running) {
    int status = 0;
    ck_assert_int_eq(waitpid(running.pid, &status, 0), running.pid);
    outcome result = {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                      get_file(running.out_path), get_file(running.err_path)};
    /* A sanitizer exits with 1, which a test may be expecting for another reason. */
    ck_assert_msg(!strstr(result.err, "Sanitizer") && !strstr(result.err, "runtime error:"),
                  "%.3000s", result.err);
    return result;
}

outcome succeeded(outcome result) {
    ck_assert_msg(result.status == 0, "exit status %d: %.3000s", result.status, result.err);
    return result;
}

void put_file(const char *path, const char *content) {
    for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/'))
        mkdir(text("%.*s", (int)(slash - path), path), 0777);
    FILE *file = fopen(path, "wb");
    ck_assert_msg(file, "cannot write %s", path);
    fputs(content, file);
    ck_assert_int_eq(fclose(file), 0);
}

const char *get_file(const char *path) {
    struct stat facts;
    ck_assert_msg(stat(path, &facts) == 0, "there is no %s", path);
    size_t size = (size_t)facts.st_size;
    char *content = allocate(size + 1, 1);
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file && fread(content, 1, size, file) == size, "cannot read %s", path);
    fclose(file);
    return keep(content);
}

bool exists(const char *path) {
    return access(path, F_OK) == 0;
}

static void print_value(FILE *answer, sqlite3_stmt *row, int column) {
    int type = sqlite3_column_type(row, column);
    if (type == SQLITE_FLOAT)
        fprintf(answer, "%.17g", sqlite3_column_double(row, column));
    else
        fputs(type == SQLITE_NULL ? "NULL" : (const char *)sqlite3_column_text(row, column),
              answer);
}

const char *ask_database(const char *path, const char *sql) {
    enum { BUSY_MILLISECONDS = 60000 };
    sqlite3 *db = NULL;
    sqlite3_stmt *row = NULL;
    int code = sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE, NULL);
    if (code == SQLITE_OK) code = sqlite3_busy_timeout(db, BUSY_MILLISECONDS);
    if (code == SQLITE_OK) code = sqlite3_prepare_v2(db, sql, -1, &row, NULL);
    ck_assert_msg(code == SQLITE_OK, "%s: %s: %s", path, sql, sqlite3_errmsg(db));

    char *string = NULL;
    size_t length = 0;
    FILE *answer = open_memstream(&string, &length);
    for (int count = 0; (code = sqlite3_step(row)) == SQLITE_ROW; count++)
        for (int column = 0; column < sqlite3_column_count(row); column++) {
            if (count > 0 || column > 0) fputc(column > 0 ? '|' : '\n', answer);
            print_value(answer, row, column);
        }
    fclose(answer);
    ck_assert_msg(code == SQLITE_DONE, "%s: %s: %s", path, sql, sqlite3_errmsg(db));
    sqlite3_finalize(row);
    sqlite3_close(db);
    return keep(string);
}

double ask_number(const char *sql) {
    const char *answer = ASK(sql);
    char *end = NULL;
    double value = strtod(answer, &end);
    ck_assert_msg(end != answer && *end == '\0', "%s gave \"%.500s\"", sql, answer);
    return value;
}

void check_contains(const char *haystack, const char *needle, const char *file, int line) {
    ck_assert_msg(strstr(haystack, needle), "%s:%d: \"%s\" is not in: %.3000s", file, line, needle,
                  haystack);
}
