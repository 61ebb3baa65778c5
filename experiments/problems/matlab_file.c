#include "problems/matlab_file.h"

#include "problems/readers.h"
#include "support/machine.h"
#include "support/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each element takes matio's copy of a complex number, and the model's entry with room to grow. */
enum { BYTES_AN_ELEMENT = 16 + 2 * sizeof(model_entry) };

enum { MOST_NAMES_SHOWN = 20 };

typedef struct {
    model *parsed;
    matlab_contents *contents;
    const char *scope; /* the name of the struct that holds the problem, or "" for the file */
    bool hdf5;         /* version 7.3 */
    matlab_listing listing;
    fault *f;
} loader;

void matlab_listing_add(matlab_listing *listing, const matlab_entry *entry) {
    size_t count = listing->count;
    if ((count & (count - 1)) == 0)
        listing->entries = reallocate(listing->entries, count ? 2 * count : 1, sizeof *entry);
    listing->entries[listing->count++] = *entry;
}

void matlab_set_parent(matlab_entry *field, const matlab_entry *parent) {
    char *path = format_text("%s%s%s", parent->parent, parent->parent[0] ? "." : "", parent->name);
    snprintf(field->parent, sizeof field->parent, "%s", path);
    free(path);
}

/* ---- Choosing the variables ---------------------------------------------------------------- */

const char *matlab_name(const matlab_contents *contents, matlab_variable which) {
    static const char *const names[] = {"A0", "b0", "A", "b", "c", "x0", "a", "sense", "lb", "ub"};
    return which == ROWS_C && contents->has_rhs ? "rhs" : names[which];
}

static bool is_named(const matlab_entry *entry, const char *parent, const char *name) {
    return strcmp(entry->name, name) == 0 && strcmp(entry->parent, parent) == 0;
}

static bool holds(const loader *l, const char *name) {
    for (size_t k = 0; k < l->listing.count; k++)
        if (is_named(&l->listing.entries[k], l->scope, name)) return true;
    return false;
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
        if (scope && (entry->wanted || entry->mentioned ||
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

static bool find_scope(loader *l) {
    const char *other = NULL;
    l->scope = "";
    for (size_t k = 0; k < l->listing.count; k++) {
        const matlab_entry *entry = &l->listing.entries[k];
        if (strcmp(entry->name, "A0") != 0 || strchr(entry->parent, '.')) continue;
        if (*l->scope) other = l->scope;
        l->scope = entry->parent;
        if (!*l->scope) return true;
    }
    return !other || bad_input(l->f, "%s: the structs %s and %s each hold a problem; save only one",
                               l->parsed->name, other, l->scope);
}

static bool refuse_missing(const loader *l, const char *name) {
    char *held = describe(&l->listing, NULL);
    fault_set(l->f, EXIT_BAD_INPUT,
              "%s: the variable %s is missing; the file needs A0, b0, A, b and c, where [] stands "
              "for zero, or else A0, a and c. It holds %s",
              l->parsed->name, name, *held ? held : "nothing");
    free(held);
    return false;
}

static bool is_required(const loader *l, matlab_variable which) {
    bool only_rank_one = holds(l, "a") && !holds(l, "A");
    return which == OBJECTIVE_A || which == ROWS_C || (which < START && !only_rank_one);
}

static bool choose(loader *l, matlab_variable which) {
    const char *name = matlab_name(l->contents, which), *flaw = NULL;
    matlab_entry *found = NULL;
    for (size_t k = 0; k < l->listing.count; k++) {
        matlab_entry *entry = &l->listing.entries[k];
        if (!is_named(entry, l->scope, name)) continue;
        if (which == ROWS_SENSE && !entry->text) flaw = "must be text in single quotes";
        if (which != ROWS_SENSE && !entry->numeric)
            flaw = "must be a numeric array; only A, a and b may be cells of those";
        if (entry->damaged) flaw = "is damaged";
        if (found) flaw = "is there twice";
        found = entry;
    }
    if (!found) return !is_required(l, which) || refuse_missing(l, name);
    const char *ignoring = which >= LOWER ? MATLAB_IGNORING_A_BOUND : NULL;
    if ((which == ROWS_RANK_ONE || which == ROWS_SENSE) && holds(l, "A") && holds(l, "c")) {
        ignoring = which == ROWS_SENSE ? "sense is IGNORED, so every constraint is <="
                                       : "a is IGNORED, so the constraints have no aaᴴ";
        flaw = "is read beside A only if c is renamed to rhs";
    }
    found->wanted = !flaw;
    if (!flaw) return true;
    if (!ignoring) return bad_input(l->f, "%s: %s %s", l->parsed->name, name, flaw);
    model_add_note(l->parsed, format_text("%s: %s %s", ignoring, name, flaw));
    found->mentioned = true;
    return true;
}

static void choose_parameters(loader *l) {
    char *parent = format_text("%s%s" MATLAB_PARAMETERS, l->scope, *l->scope ? "." : "");
    for (size_t k = 0; k < l->listing.count; k++) {
        matlab_entry *entry = &l->listing.entries[k];
        if (is_named(entry, l->scope, MATLAB_PARAMETERS)) entry->mentioned = entry->is_struct;
        if (strcmp(entry->parent, parent) != 0) continue;
        bool is_matrix = entry->rank >= 2 && entry->dims[0] > 1 && entry->dims[1] > 1;
        entry->wanted = (entry->numeric || entry->text) && !entry->damaged && !is_matrix;
        if (!entry->wanted)
            model_add_note(l->parsed, format_text(MATLAB_IGNORING_A_PARAMETER
                                                  ": %s must be a number, or text in single quotes",
                                                  entry->name));
    }
    free(parent);
}

static bool choose_all(loader *l) {
    if (!find_scope(l)) return false;
    l->contents->has_rhs = holds(l, "rhs") && !holds(l, "c");
    for (matlab_variable which = 0; which < MATLAB_VARIABLE_COUNT; which++)
        if (!choose(l, which)) return false;
    choose_parameters(l);
    char *unused = describe(&l->listing, l->scope);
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

/* Counts a variable's dense elements from its header alone, and raises *side to the order of its
 * largest square matrix. */
static double count_elements(const matvar_t *header, size_t *side) {
    double count = matlab_count(header), sum = 0;
    if (count == 0) return 0;
    if (header->dims[0] == header->dims[1] && header->dims[0] > *side) *side = header->dims[0];
    if (header->class_type == MAT_C_SPARSE) return 0;
    if (header->class_type != MAT_C_CELL || !header->data) return count;
    for (size_t k = 0; k < (size_t)count; k++)
        sum += count_elements(((matvar_t **)header->data)[k], side);
    return sum;
}

/* Where the value of a wanted entry goes. */
static matvar_t **destination(const loader *l, const matlab_entry *entry) {
    matlab_contents *contents = l->contents;
    for (matlab_variable which = 0; which < MATLAB_VARIABLE_COUNT; which++)
        if (is_named(entry, l->scope, matlab_name(contents, which)))
            return &contents->variables[which];
    size_t count = contents->parameter_count++;
    contents->parameters = reallocate(contents->parameters, count + 1, sizeof(matlab_field));
    matlab_field *added = &contents->parameters[count];
    memcpy(added->name, entry->name, sizeof added->name);
    added->value = NULL;
    return &added->value;
}

static bool read_entry(const loader *l, mat_t *file, size_t index) {
    const matlab_entry *entry = &l->listing.entries[index];
    matvar_t **value = destination(l, entry);
    if (!l->hdf5 && entry->rank == 0) return true; /* an empty field, which is not in the copy */
    const char *place = l->parsed->name, *name = entry->name;
    char *alias = format_text("v%zu", index);
    matvar_t *array = *value = l->hdf5 ? Mat_VarReadInfo(file, alias) : Mat_VarReadNextInfo(file);
    free(alias);
    size_t side = 0;
    double elements = count_elements(array, &side);
    if (name[0] == 'A' && is_named(entry, l->scope, name) && side > MODEL_MOST_VARIABLES)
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
        done = !l->listing.entries[k].wanted || read_entry(l, file, k);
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

bool load_matlab(model *parsed, const void *data, size_t size, matlab_contents *contents,
                 fault *f) {
    loader l = {
        .parsed = parsed, .contents = contents, .hdf5 = has_mark(data, size, "\0\2IM"), .f = f};
    if (!l.hdf5 && !has_mark(data, size, "\0\1IM") && !has_mark(data, size, "\1\0MI"))
        return bad_input(f, "%s: not a MATLAB file of version 5 or later; save it with -v7",
                         parsed->name);
    /* HDF5 would lock the working copy, which no one else opens, and some network disks refuse
     * locks. matio opens the copy itself, so only the environment can turn them off. */
    if (l.hdf5) setenv("HDF5_USE_FILE_LOCKING", "FALSE", true);
    const char *folder = getenv("TMPDIR");
    char *path = format_text("%s/cadmm-XXXXXX", folder && *folder ? folder : "/tmp");
    bool done =
        (l.hdf5 || (matlab5_list(parsed->name, data, size, &l.listing, f) && choose_all(&l))) &&
        load_through(&l, path, data, size);
    free(path);
    free(l.listing.entries);
    return done;
}

void matlab_contents_free(matlab_contents *contents) {
    for (size_t k = 0; k < MATLAB_VARIABLE_COUNT; k++) Mat_VarFree(contents->variables[k]);
    for (size_t k = 0; k < contents->parameter_count; k++)
        Mat_VarFree(contents->parameters[k].value);
    free(contents->parameters);
}
