#include "problems/matlab_file.h"

#include "support/machine.h"
#include "support/memory.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* matio's copy of a complex number, the model's entry with room to grow, and the dense check. */
enum { BYTES_AN_ELEMENT = 16 + 2 * sizeof(model_entry) + 16 };

/* matio tells of trouble only through a log function that has no context. */
static _Thread_local char trouble[256];

static void note_trouble(int level, char *message) { // NOLINT(readability-non-const-parameter)
    if (!trouble[0] && level <= (MATIO_LOG_LEVEL_CRITICAL))
        snprintf(trouble, sizeof trouble, "%.*s", (int)strcspn(message, "\n"), message);
}

double matlab_count(const matvar_t *array) {
    double count = array && array->rank >= 2 && array->dims;
    for (int k = 0; count > 0 && k < array->rank; k++) count *= (double)array->dims[k];
    return count;
}

/* From a variable's header alone: the dense elements in it, and the side of its largest square. */
static double weigh(const matvar_t *header, size_t *side) {
    double count = matlab_count(header), sum = 0;
    if (count == 0) return 0;
    if (header->dims[0] == header->dims[1] && header->dims[0] > *side) *side = header->dims[0];
    if (header->class_type == MAT_C_SPARSE) return 0;
    if (header->class_type != MAT_C_CELL || !header->data) return count;
    for (size_t k = 0; k < (size_t)count; k++) sum += weigh(((matvar_t **)header->data)[k], side);
    return sum;
}

static bool load_variable(const char *file_name, const char *name, mat_t *file,
                          const matvar_t *header, matvar_t **variable, fault *f) {
    size_t side = 0;
    double elements = weigh(header, &side);
    if (*variable) return bad_input(f, "%s: the variable %s is there twice", file_name, name);
    if (name[0] == 'A' && side > MODEL_MOST_VARIABLES)
        return bad_input(f, "%s: %s has size %zu; the limit on n is %d", file_name, name, side,
                         MODEL_MOST_VARIABLES);
    if (!check_memory(file_name, elements * BYTES_AN_ELEMENT, f)) return false;
    *variable = matio.read_variable(file, name);
    return (*variable && !trouble[0]) ||
           bad_input(f, "%s: %s is damaged: %s", file_name, name, trouble);
}

static void note_unused(model *parsed, const char *name) {
    char *before = parsed->note;
    parsed->note = before ? format_text("%s, %s", before, name)
                          : format_text("variables that are no part of the problem: %s", name);
    free(before);
}

static bool load_from_path(model *parsed, const char *path, const char *const *names, size_t count,
                           matvar_t **variables, fault *f) {
    trouble[0] = '\0';
    matio.set_log("cadmm", note_trouble);
    mat_t *file = matio.open(path, MAT_ACC_RDONLY);
    bool done = true;
    for (matvar_t *header = NULL; done && file && (header = matio.next_header(file));) {
        const char *name = header->name ? header->name : "";
        size_t k = 0;
        while (k < count && strcmp(names[k], name) != 0) k++;
        if (k < count)
            done = load_variable(parsed->name, name, file, header, &variables[k], f);
        else if (name[0])
            note_unused(parsed, name);
        matio.free_variable(header);
    }
    if (done && (!file || trouble[0]))
        done = bad_input(f, "%s: the file is cut short or damaged: %s", parsed->name, trouble);
    if (file) matio.close(file);
    return done;
}

/* matio opens files by name, and HDF5 below it cannot use a name in /proc/self/fd. */
bool load_matlab(model *parsed, const void *data, size_t size, const char *const *names,
                 size_t count, matvar_t **variables, fault *f) {
    if (!check_matlab_layout(parsed->name, data, size, f)) return false;
    const char *folder = getenv("TMPDIR");
    char *path = format_text("%s/cadmm-XXXXXX", folder && *folder ? folder : P_tmpdir);
    int descriptor = mkstemp(path);
    errno = descriptor < 0 ? errno : ENOSPC; /* what a short write means */
    bool done = descriptor >= 0 && write(descriptor, data, size) == (ssize_t)size;
    if (done)
        done = load_from_path(parsed, path, names, count, variables, f);
    else
        fault_set(f, EXIT_WORK_FAILED, "%s: cannot write the working copy %s: %s; set TMPDIR",
                  parsed->name, path, strerror(errno));
    if (descriptor >= 0) {
        close(descriptor);
        unlink(path);
    }
    free(path);
    return done;
}
