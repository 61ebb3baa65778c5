#include "config/patterns.h"

#include "problems/model.h"
#include "support/files.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char WILDCARDS[] = "*?[";

char *locate_file(const char *config_path, const config_entry *entry, const char *name) {
    char *path = path_beside(config_path, name);
    if (entry->line || access(path, F_OK) == 0 || access(name, F_OK) != 0) return path;
    free(path);
    return copy_text(name);
}

/* `path` as a pattern in which the first `literal` bytes stand for themselves, and then `ending`.
 */
static char *pattern_from(const char *path, size_t literal, const char *ending) {
    text_stream pattern;
    FILE *out = text_stream_open(&pattern);
    for (size_t k = 0; k < literal; k++)
        fprintf(out, "%s%c", strchr(WILDCARDS, path[k]) || path[k] == '\\' ? "\\" : "", path[k]);
    fprintf(out, "%s%s", path + literal, ending);
    return text_stream_close(&pattern);
}

/* `path` is some folder followed by `name`, and the matches are added without that folder. Returns
 * 0, or the errno of a folder that is there but cannot be read. */
static int add_matches(const char *path, const char *name, bool is_folder, word_list *found) {
    size_t length = strlen(path), base = length - strlen(name);
    char *pattern = pattern_from(path, is_folder ? length : base, is_folder ? "/*" : "");
    glob_t matches = {0};
    int status = glob(pattern, GLOB_ERR | GLOB_MARK, NULL, &matches);
    int error = status == GLOB_ABORTED && errno != ENOENT ? errno : 0;
    if (status == GLOB_NOSPACE) out_of_memory();
    for (size_t i = 0; status == 0 && i < matches.gl_pathc; i++)
        if (model_is_problem_file(matches.gl_pathv[i]))
            word_list_add(found, copy_text(matches.gl_pathv[i] + base));
    globfree(&matches);
    free(pattern);
    return error;
}

static bool add_files(const char *config_path, const config_entry *entry, const char *name,
                      word_list *found, fault *f) {
    char *path = locate_file(config_path, entry, name);
    struct stat status;
    bool exists = stat(path, &status) == 0, is_folder = exists && S_ISDIR(status.st_mode);
    size_t before = found->count;
    int error = 0;
    if (!is_folder && (exists || !strpbrk(name, WILDCARDS))) {
        word_list_add(found, copy_text(name));
    } else if (is_folder || !strstr(name, "**")) {
        error = add_matches(path, name, is_folder, found);
        if (!error && found->count == before && !entry->line && !is_folder)
            error = add_matches(name, name, false, found);
    }
    bool done = !error && found->count > before;
    if (!done)
        fault_set(f, EXIT_BAD_INPUT, "%s: %s: %s", entry->place, path,
                  error                ? strerror(error)
                  : is_folder          ? "this folder has no .json, .qplib or .mat file"
                  : strstr(name, "**") ? "write a * for each level of folders, in place of **"
                                       : "no .json, .qplib or .mat file matches this pattern");
    free(path);
    return done;
}

bool expand_patterns(const char *config_path, const config_entry *entry, word_list *names,
                     fault *f) {
    word_list found = {0};
    bool done = true;
    for (size_t i = 0; done && i < names->count; i++)
        done = add_files(config_path, entry, names->items[i], &found, f);
    word_list_free(names);
    *names = found;
    return done;
}
