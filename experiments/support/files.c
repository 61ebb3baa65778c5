#include "support/files.h"

#include "support/memory.h"
#include "support/system.h"
#include "support/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool make_folder(const char *path, fault *f) {
    if (mkdir(path, 0777) == 0) return true;
    int cause = errno;
    struct stat facts;
    if (stat(path, &facts) == 0 && S_ISDIR(facts.st_mode)) return true;
    return work_failed(f, "%s: cannot make this folder: %s", path,
                       cause == EEXIST ? "a file has its name" : strerror(cause));
}

bool make_folders(const char *path, fault *f) {
    char *partial = copy_text(path);
    bool made = true;
    for (char *at = partial; made && *at; at++) {
        if (*at != '/' || at == partial) continue;
        *at = '\0';
        made = make_folder(partial, f);
        *at = '/';
    }
    free(partial);
    return made && make_folder(path, f);
}

bool make_folders_above(const char *path, fault *f) {
    char *folder = path_folder(path);
    bool made = make_folders(folder, f);
    free(folder);
    return made;
}

static bool cannot_write(const char *path, fault *f) {
    return work_failed(f, "%s: cannot write this file: %s", path, strerror(errno));
}

static void release(draft *file) {
    free(file->path);
    free(file->draft_path);
    *file = (draft){0};
}

bool draft_open(draft *file, const char *path, fault *f) {
    *file = (draft){0};
    if (!make_folders_above(path, f)) return false;
    file->path = copy_text(path);
    file->draft_path = format_text("%s.%ld.part", path, (long)getpid());
    file->out = fopen(file->draft_path, "w");
    if (file->out) return true;
    cannot_write(path, f);
    release(file);
    return false;
}

bool draft_commit(draft *file, fault *f) {
    bool written = fflush(file->out) == 0 && !ferror(file->out);
    written = fclose(file->out) == 0 && written && rename(file->draft_path, file->path) == 0;
    if (!written) {
        cannot_write(file->path, f);
        unlink(file->draft_path);
    }
    release(file);
    return written;
}

void draft_discard(draft *file) {
    if (!file->out) return;
    fclose(file->out);
    unlink(file->draft_path);
    release(file);
}

bool write_new_file(const char *path, const char *text, fault *f) {
    FILE *out = fopen(path, "wx");
    if (!out && errno == EEXIST) return bad_input(f, "%s exists; choose another name", path);
    if (!out && errno == ENAMETOOLONG) return bad_input(f, "the name is too long for a file");
    if (!out) return cannot_write(path, f);
    bool written = fputs(text, out) >= 0;
    if (fclose(out) == 0 && written) return true;
    cannot_write(path, f);
    remove(path);
    return false;
}

bool write_file(const char *path, const void *data, size_t size, fault *f) {
    draft file;
    if (!draft_open(&file, path, f)) return false;
    fwrite(data, 1, size, file.out);
    return draft_commit(&file, f);
}

/* File systems allow 255 bytes. The rest is for a hash and the caller's suffixes. */
enum { MAX_NAME_BYTES = 160 };

static const char *program_name = "";

char *path_folder(const char *path) {
    const char *slash = strrchr(path, '/');
    if (!slash) return copy_text(".");
    return format_text("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

char *path_beside(const char *path, const char *name) {
    const char *slash = strrchr(path, '/');
    if (!slash || *name == '/') return copy_text(name);
    return format_text("%.*s/%s", (int)(slash - path), path, name);
}

char *path_seen_from(const char *path, const char *target) {
    char *from = realpath(path, NULL), *to = realpath(target, NULL), *way = NULL;
    if (from && to) {
        size_t shared = 0; /* This is the length of the folders that both paths begin with. */
        for (size_t i = 0; from[i] && from[i] == to[i]; i++)
            if (from[i] == '/') shared = i + 1;
        text_stream stream;
        FILE *out = text_stream_open(&stream);
        for (const char *at = from + shared; *at; at++)
            if (*at == '/') fputs("../", out);
        fputs(to + shared, out);
        way = text_stream_close(&stream);
    }
    free(from);
    free(to);
    return way;
}

bool may_have_been_named(const char *path, const char *name) {
    if (strcmp(path, name) == 0) return true;
    while (strncmp(name, "./", 2) == 0 || strncmp(name, "../", 3) == 0)
        name = strchr(name, '/') + 1;
    char *whole = realpath(path, NULL), *ending = format_text("/%s", name);
    bool ends_so = whole && strlen(whole) >= strlen(ending) &&
                   strcmp(whole + strlen(whole) - strlen(ending), ending) == 0;
    free(whole);
    free(ending);
    return ends_so;
}

bool is_same_file(const char *a, const char *b) {
    struct stat first, second;
    return strcmp(a, b) == 0 || (stat(a, &first) == 0 && stat(b, &second) == 0 &&
                                 first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

/* FNV-1a, with its published offset and prime. */
static uint64_t hash_of(const char *text) {
    uint64_t hash = 0xcbf29ce484222325;
    for (; *text; text++) hash = (hash ^ (unsigned char)*text) * 0x100000001b3;
    return hash;
}

static bool stays_in_name(char c, bool first) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
           (!first && strchr("-.+=,", c));
}

char *safe_file_name(const char *text) {
    char name[MAX_NAME_BYTES + sizeof "@XX"];
    int length = 0;
    const char *at = text;
    for (; *at && length < MAX_NAME_BYTES; at++) {
        if (stays_in_name(*at, at == text))
            name[length++] = *at;
        else
            length += snprintf(name + length, sizeof "@XX", "@%02X", (unsigned char)*at);
    }
    /* No escape holds "@@", so a shortened name never equals a whole one. */
    if (*at || !*text) return format_text("%.*s@@%016" PRIx64, length, name, hash_of(text));
    return format_text("%.*s", length, name);
}

void remember_program_name(const char *argv0) {
    program_name = argv0;
}

/* Finds a program by its path or on PATH, as a shell would. */
static char *find_program(const char *name) {
    if (strchr(name, '/')) return realpath(name, NULL);
    const char *variable = getenv("PATH");
    char *folders = copy_text(variable ? variable : ""), *rest = folders, *found = NULL;
    while (rest && !found) {
        const char *folder = next_field(&rest, ":");
        char *path = format_text("%s/%s", *folder ? folder : ".", name);
        struct stat facts;
        if (stat(path, &facts) == 0 && S_ISREG(facts.st_mode) && access(path, X_OK) == 0)
            found = realpath(path, NULL);
        free(path);
    }
    free(folders);
    return found;
}

char *program_path(fault *f) {
    char *path = system_program_path();
    if (!path) path = find_program(program_name);
    if (!path) (void)work_failed(f, "cannot find this program; start it by its full path");
    return path;
}

char *installed_configs_folder(void) {
    fault unused;
    char *program = program_path(&unused);
    if (!program) return NULL;
    char *roundabout = path_beside(program, "../share/cadmm/configs");
    char *folder = realpath(roundabout, NULL);
    free(roundabout);
    free(program);
    return folder;
}
