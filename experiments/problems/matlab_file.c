#include "problems/matlab_file.h"

#include "problems/readers.h"
#include "support/machine.h"
#include "support/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* matio's copy of a complex number, the model's entry with room to grow, and the dense check. */
enum { BYTES_AN_ELEMENT = 16 + 2 * sizeof(model_entry) + 16 };

enum { MOST_NAMES_SHOWN = 20 };

typedef struct {
    model *parsed;
    const matlab_names *wanted;
    matvar_t **variables;
    bool hdf5; /* version 7.3 */
    matlab_listing listing;
    fault *f;
} loader;

void matlab_listing_add(matlab_listing *listing, const matlab_entry *entry) {
    size_t count = listing->count;
    if ((count & (count - 1)) == 0)
        listing->entries = reallocate(listing->entries, count ? 2 * count : 1, sizeof *entry);
    listing->entries[listing->count++] = *entry;
}

/* ---- Choosing the variables ---------------------------------------------------------------- */

static size_t index_of(const loader *l, const char *name) {
    size_t k = 0;
    while (l->wanted->names[k] && strcmp(l->wanted->names[k], name) != 0) k++;
    return k;
}

static void print_entry(FILE *out, const matlab_entry *entry) {
    fprintf(out, "%s%s%s", entry->parent, entry->parent[0] ? "." : "", entry->name);
    if (!entry->numeric || entry->rank == 0 || entry->rank > MATLAB_SHOWN_RANK) return;
    for (size_t k = 0; k < entry->rank; k++) fprintf(out, "%s%zu", k ? "×" : " (", entry->dims[k]);
    fputc(')', out);
}

/* A new string. With a scope, it has only the unused variables and the unused fields of that. */
static char *describe(const matlab_listing *listing, const char *scope) {
    text_stream names;
    FILE *out = text_stream_open(&names);
    size_t count = 0;
    for (size_t k = 0; k < listing->count; k++) {
        const matlab_entry *entry = &listing->entries[k];
        if (scope && (entry->wanted || entry->set_aside ||
                      (entry->parent[0] ? strcmp(entry->parent, scope) != 0
                                        : strcmp(entry->name, scope) == 0)))
            continue;
        if (++count > MOST_NAMES_SHOWN) continue;
        if (count > 1) fputs(", ", out);
        print_entry(out, entry);
    }
    if (count > MOST_NAMES_SHOWN) fprintf(out, " and %zu more", count - MOST_NAMES_SHOWN);
    return text_stream_close(&names);
}

/* The name of the struct that holds the problem, or "" for the file itself. */
static bool find_scope(const loader *l, const char **scope) {
    const char *other = NULL;
    *scope = "";
    for (size_t k = 0; k < l->listing.count; k++) {
        const matlab_entry *entry = &l->listing.entries[k];
        if (strcmp(entry->name, l->wanted->names[0]) != 0) continue;
        if (**scope) other = *scope;
        *scope = entry->parent;
        if (!**scope) return true;
    }
    return !other || bad_input(l->f, "%s: the structs %s and %s each hold a problem; save only one",
                               l->parsed->name, other, *scope);
}

static bool refuse_missing(const loader *l, const char *name) {
    char *held = describe(&l->listing, NULL);
    fault_set(l->f, EXIT_BAD_INPUT,
              "%s: the variable %s is missing; the file needs A0, b0, A, b and c, where [] stands "
              "for zero. It holds %s",
              l->parsed->name, name, *held ? held : "nothing");
    free(held);
    return false;
}

static bool choose(loader *l, const char *scope, size_t which) {
    const char *name = l->wanted->names[which], *flaw = NULL;
    matlab_entry *found = NULL;
    for (size_t k = 0; k < l->listing.count; k++) {
        matlab_entry *entry = &l->listing.entries[k];
        if (strcmp(entry->name, name) != 0 || strcmp(entry->parent, scope) != 0) continue;
        if (!entry->numeric) flaw = "must be a numeric array; only A and b may be cells of those";
        if (entry->damaged) flaw = "is damaged";
        if (found) flaw = "is there twice";
        found = entry;
    }
    if (!found) return which >= l->wanted->first_optional || refuse_missing(l, name);
    found->wanted = !flaw;
    if (!flaw) return true;
    if (which < l->wanted->first_bound)
        return bad_input(l->f, "%s: %s %s", l->parsed->name, name, flaw);
    model_add_note(l->parsed, format_text(MATLAB_SET_ASIDE ": %s %s", name, flaw));
    found->set_aside = true;
    return true;
}

static bool choose_all(loader *l) {
    const char *scope = NULL;
    if (!find_scope(l, &scope)) return false;
    for (size_t k = 0; l->wanted->names[k]; k++)
        if (!choose(l, scope, k)) return false;
    char *unused = describe(&l->listing, scope);
    if (*unused)
        model_add_note(l->parsed,
                       format_text("variables that are no part of the problem: %s", unused));
    free(unused);
    return true;
}

/* ---- Reading them with matio --------------------------------------------------------------- */

/* matio tells of trouble only through a log function that has no context. */
static _Thread_local char trouble[256];

static void note_trouble(int level, const char *message) {
    if (!trouble[0] && level <= (MATIO_LOG_LEVEL_CRITICAL))
        snprintf(trouble, sizeof trouble, "%.*s", (int)strcspn(message, "\n"), message);
}

/* The message is const from matio 1.5.27 on. */
static void note_mutable_trouble(int level, char *message) {
    note_trouble(level, message);
}

static void listen_to_matio(void) {
    typedef int mutable_log_setter(const char *, void (*)(int, char *));
    (void)note_mutable_trouble;
    trouble[0] = '\0';
    Mat_LogInitFunc("cadmm", _Generic(&Mat_LogInitFunc, mutable_log_setter *
                                      : note_mutable_trouble, default
                                      : note_trouble));
}

double matlab_count(const matvar_t *array) {
    if (!array || array->rank < 2 || !array->dims) return 0;
    double count = 1;
    for (int k = 0; k < array->rank; k++) count *= (double)array->dims[k];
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

static bool read_entry(const loader *l, mat_t *file, const matlab_entry *entry) {
    if (!l->hdf5 && entry->rank == 0) return true; /* an empty field, which is not in the copy */
    const char *place = l->parsed->name, *name = entry->name;
    matvar_t *array = l->hdf5 ? Mat_VarReadInfo(file, name) : Mat_VarReadNextInfo(file);
    l->variables[index_of(l, name)] = array;
    size_t side = 0;
    double elements = weigh(array, &side);
    if (name[0] == 'A' && side > MODEL_MOST_VARIABLES)
        return bad_input(l->f, "%s: %s has size %zu; the limit on n is %d", place, name, side,
                         MODEL_MOST_VARIABLES);
    return check_memory(place, elements * BYTES_AN_ELEMENT, l->f) &&
           ((array && Mat_VarReadDataAll(file, array) == 0 && !trouble[0]) ||
            bad_input(l->f, "%s: %s is damaged: %s", place, name, trouble));
}

static bool refuse_damage(const loader *l) {
    return bad_input(l->f, "%s: the file is cut short or damaged", l->parsed->name);
}

static bool read_copy(const loader *l, const char *path) {
    listen_to_matio();
    mat_t *file = Mat_Open(path, MAT_ACC_RDONLY);
    bool done = file || refuse_damage(l);
    for (size_t k = 0; done && k < l->listing.count; k++)
        done = !l->listing.entries[k].wanted || read_entry(l, file, &l->listing.entries[k]);
    if (file) Mat_Close(file);
    return done;
}

/* matio and HDF5 open files by name. `path` is a template for mkstemp. */
static bool load_through(loader *l, char *path, const void *data, size_t size) {
    int descriptor = mkstemp(path);
    FILE *copy = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    bool done = copy && (l->hdf5 ? fwrite(data, size, 1, copy) == 1
                                 : matlab5_copy(data, &l->listing, copy));
    if (copy && fclose(copy) != 0) done = false;
    if (!done)
        fault_set(l->f, EXIT_WORK_FAILED, "%s: cannot write the working copy %s: %s; set TMPDIR",
                  l->parsed->name, path, strerror(errno));
    else if (l->hdf5)
        done = (matlab73_list(path, &l->listing) || refuse_damage(l)) && choose_all(l) &&
               (matlab73_reduce(path, &l->listing) || refuse_damage(l));
    done = done && read_copy(l, path);
    if (descriptor >= 0) unlink(path);
    return done;
}

/* The header ends with the version and "MI", in the file's order of bytes. */
static bool has_mark(const unsigned char *bytes, size_t size, const char mark[4]) {
    return size >= MATLAB_HEADER_BYTES && memcmp(bytes + MATLAB_HEADER_BYTES - 4, mark, 4) == 0;
}

bool load_matlab(model *parsed, const void *data, size_t size, const matlab_names *wanted,
                 matvar_t **variables, fault *f) {
    loader l = {parsed, wanted, variables, has_mark(data, size, "\0\2IM"), {0}, f};
    if (!l.hdf5 && !has_mark(data, size, "\0\1IM") && !has_mark(data, size, "\1\0MI"))
        return bad_input(f, "%s: not a MATLAB file of version 5 or later; save it with -v7",
                         parsed->name);
    const char *folder = getenv("TMPDIR");
    char *path = format_text("%s/cadmm-XXXXXX", folder && *folder ? folder : "/tmp");
    bool done =
        (l.hdf5 || (matlab5_list(parsed->name, data, size, &l.listing, f) && choose_all(&l))) &&
        load_through(&l, path, data, size);
    free(path);
    free(l.listing.entries);
    return done;
}
