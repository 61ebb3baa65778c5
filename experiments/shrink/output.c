#include "shrink/output.h"

#include "problems/json_writer.h"
#include "support/files.h"
#include "support/placeholders.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

extern const char shrink_repeat_ini[];

/* ---- The config ---------------------------------------------------------------------------- */

typedef struct {
    const shrink_output *output;
    bool is_planar; /* the problem has two real variables, so its path can be drawn */
} config_parts;

/* A line that continues a config's value has to be indented. */
static void print_indented(FILE *out, const char *value) {
    for (const char *at = value; *at; at++) {
        fputc(*at, out);
        if (*at == '\n' || *at == '\r') fputs("          ", out);
    }
}

static void print_entry(FILE *out, const config_entry *entry) {
    if (!entry) return;
    fprintf(out, "%s = ", entry->key);
    print_indented(out, entry->value);
    fputc('\n', out);
}

static const char *file_name(const shrink_output *output) {
    const char *slash = strrchr(output->problem_path, '/');
    return slash ? slash + 1 : output->problem_path;
}

static char *config_part(const char *name, const void *context) {
    const config_parts *parts = context;
    const sweep *source = parts->output->source;
    text_stream stream;
    FILE *out = text_stream_open(&stream);
    if (strcmp(name, "file") == 0) {
        fprintf(out, "\"%s\"", file_name(parts->output));
    } else if (strcmp(name, "having") == 0) {
        print_indented(out, parts->output->having);
    } else if (strcmp(name, "solver") == 0) {
        for (parameter_id id = 0; id < parameter_count; id++)
            if (!is_problem_key(id)) print_entry(out, source->axes[id].entry);
    } else {
        print_entry(out, ini_entry(&source->file, "record", "analysis"));
        if (parts->is_planar) fputs("iterates = yes\n", out);
    }
    return text_stream_close(&stream);
}

static char *config_text(const shrink_output *output, bool is_planar) {
    return fill_placeholders(shrink_repeat_ini, config_part, &(config_parts){output, is_planar});
}

/* ---- The files ----------------------------------------------------------------------------- */

static bool check_is_new(const char *path, fault *f) {
    struct stat unused;
    if (lstat(path, &unused) == 0)
        return bad_input(f, "shrink: %s exists; remove it, or give --out another name", path);
    return errno == ENOENT || bad_input(f, "--out: cannot write %s: %s", path, strerror(errno));
}

static bool check_folder(const char *path, fault *f) {
    char *folder = path_folder(path);
    bool done = make_folders(folder, f) &&
                (access(folder, W_OK | X_OK) == 0 ||
                 bad_input(f, "--out: cannot write in %s: %s", folder, strerror(errno)));
    free(folder);
    return done;
}

/* A config would take these characters for quotes, patterns or the end of a line. */
static bool check_name(const shrink_output *output, const char *name, fault *f) {
    const char *file = file_name(output);
    if (*file != '.' && !strpbrk(file, "\"*?[\\\n\r")) return true;
    return bad_input(f,
                     "--out %s: a config could not name this file; give a plain name, such as "
                     "smallest",
                     name);
}

bool output_prepare(shrink_output *output, const char *name, const sweep *source,
                    const char *having, fault *f) {
    const char *dot = strrchr(name, '.');
    bool has_ending = dot && (strcasecmp(dot, ".json") == 0 || strcasecmp(dot, ".ini") == 0);
    int length = (int)(has_ending ? (size_t)(dot - name) : strlen(name));
    *output = (shrink_output){source, having, format_text("%.*s.json", length, name),
                              format_text("%.*s.ini", length, name), NULL};
    if (!check_name(output, name, f) || !check_is_new(output->problem_path, f) ||
        !check_is_new(output->config_path, f) || !check_folder(output->config_path, f))
        return false;
    char *text = config_text(output, false);
    output->settings = sweep_parse(output->config_path, text, NULL, f);
    free(text);
    return output->settings != NULL;
}

static bool write_problem(const char *path, const model *stated, fault *f) {
    cadmm_problem *problem = NULL;
    text_stream stream;
    FILE *out = text_stream_open(&stream);
    fputc('{', out);
    bool done = model_to_problem(stated, &problem, f) &&
                write_json_problem(out, problem, stated, LAYOUT_DENSE, f);
    fputs("}\n", out);
    char *text = text_stream_close(&stream);
    done = done && write_new_file(path, text, f);
    free(text);
    cadmm_problem_free(problem);
    return done;
}

bool output_write(const shrink_output *output, const model *problem, fault *f) {
    char *text = config_text(output, problem->n == 2 && problem->field == CADMM_REAL);
    bool done = write_problem(output->problem_path, problem, f) &&
                write_new_file(output->config_path, text, f);
    free(text);
    return done;
}

void output_free(shrink_output *output) {
    sweep_free(output->settings);
    free(output->problem_path);
    free(output->config_path);
}
