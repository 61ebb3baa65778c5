#include "runner/file_parameters.h"

#include "store/declarations.h"
#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Parameters are read as doubles, which do not tell whole numbers apart from here on. */
static const double WHOLE_NUMBER_LIMIT = 0x1p53;

static bool is_count(const model_parameter *given) {
    return !given->text && given->number >= 0 && given->number < WHOLE_NUMBER_LIMIT &&
           given->number == floor(given->number);
}

/* Why a parameter cannot be a column, or NULL. A file may repeat its own n and m. */
static const char *objection_to(const model_parameter *given, const model *stated) {
    static const char not_a_count[] = "must be a whole number from 0 to 2⁵³ − 1";
    if (strcmp(given->name, "seed") == 0) return is_count(given) ? NULL : not_a_count;
    if (strcmp(given->name, "n") == 0 || strcmp(given->name, "m") == 0) {
        size_t size = *given->name == 'n' ? stated->n : model_constraint_count(stated);
        return is_count(given) && given->number == (double)size
                   ? NULL
                   : "differs from the problem's own, which is a column already";
    }
    parameter_id id = 0;
    const char *objection = declare_file_parameter(given->name, given->text != NULL, &id);
    if (objection) return objection;
    return parameters[id].type == TYPE_WHOLE && !is_count(given) ? not_a_count : NULL;
}

static const char *kind_of(const model_parameter *given) {
    return given->text ? "text" : "a number";
}

/* `earlier` are the files before this one. */
static bool refuse_parameter(const plan_file *file, const model_parameter *given,
                             const char *objection, const plan_file *earlier, fault *f) {
    for (; earlier < file; earlier++) {
        const model_parameter *other = model_parameter_named(&earlier->stated, given->name);
        if (other && !other->text != !given->text)
            return bad_input(f, "%s: the parameter \"%s\" is %s, but %s in %s; make them one kind",
                             file->stated.name, given->name, kind_of(given), kind_of(other),
                             earlier->stated.name);
    }
    const char *cure = strcmp(given->name, "k") == 0
                           ? "k counts the steps, so rename it, say to \"users\""
                           : "rename it or mend it in the file";
    return bad_input(f, "%s: the parameter \"%s\" %s; %s", file->stated.name, given->name,
                     objection, cure);
}

typedef struct {
    uint64_t hash; /* of n, m and the parameters, in any order */
    const plan_file *file;
} described_file;

static described_file describe(const plan_file *file) {
    const model *stated = &file->stated;
    const size_t sizes[] = {stated->n, model_constraint_count(stated)};
    uint64_t hash = digest_of(sizes, sizeof sizes, 0).low;
    for (size_t k = 0; k < stated->parameter_count; k++) {
        const model_parameter *each = &stated->parameters[k];
        if (strcmp(each->name, "n") == 0 || strcmp(each->name, "m") == 0) continue;
        uint64_t name = digest_of(each->name, strlen(each->name), 0).low;
        hash += each->text ? digest_of(each->text, strlen(each->text), name).low
                           : digest_of(&each->number, sizeof each->number, name).low;
    }
    return (described_file){hash, file};
}

static int compare_described(const void *left, const void *right) {
    const described_file *a = left, *b = right;
    if (a->hash != b->hash) return a->hash < b->hash ? -1 : 1;
    return (a->file > b->file) - (a->file < b->file);
}

/* Two files with one seed in one setting are copies, or differ in something that no parameter
 * states. Either way it would be wrong to pool them as independent problems. */
static bool check_distinct(const plan_file *files, size_t file_count, fault *f) {
    described_file *sorted = allocate(file_count, sizeof *sorted);
    size_t count = 0;
    for (size_t i = 0; i < file_count; i++)
        if (is_pooled(&files[i])) sorted[count++] = describe(&files[i]);
    qsort(sorted, count, sizeof *sorted, compare_described);
    bool distinct = true;
    for (size_t i = 1; distinct && i < count; i++)
        distinct = sorted[i - 1].hash != sorted[i].hash ||
                   bad_input(f,
                             "%s and %s have the same size and parameters; give them different "
                             "seeds, or add a parameter that tells them apart",
                             sorted[i - 1].file->stated.name, sorted[i].file->stated.name);
    free(sorted);
    return distinct;
}

static bool declare_all(const sweep *s, const run_plan *plan, fault *f) {
    size_t count = 0;
    const plan_file *files = plan_files(plan, &count), *seeded = NULL;
    for (const plan_file *file = files; file < files + count; file++) {
        for (size_t k = 0; k < file->stated.parameter_count; k++) {
            const model_parameter *given = &file->stated.parameters[k];
            const char *objection = objection_to(given, &file->stated);
            if (objection) return refuse_parameter(file, given, objection, files, f);
        }
        if (!seeded && model_parameter_named(&file->stated, "seed")) seeded = file;
    }
    const config_entry *seeds = s->axes[PARAMETER_SEED].entry;
    if (seeded && seeds)
        return bad_input(f, "%s: %s has a seed of its own; for random starts, set start_seed",
                         seeds->place, seeded->stated.name);
    return !seeded || check_distinct(files, count, f);
}

/* A MATLAB file may be a saved workspace, whose struct `parameters` was never meant for us, so that
 * must not stop the sweep. All of them go, since files that differ only in one that was left out
 * would be pooled. */
bool declare_file_parameters(const sweep *s, run_plan *plan, fault *f) {
    if (declare_all(s, plan, f)) return true;
    fault first = *f;
    if (!plan_drop_matlab_parameters(plan) || !declare_all(s, plan, f)) return false;
    fprintf(stderr, "cadmm: warning: the MATLAB files' parameters are IGNORED: %s\n",
            first.message);
    *f = (fault){0};
    return true;
}

void take_file_parameters(sweep *s, const run_plan *plan) {
    size_t file_count = 0, pooled = 0;
    const plan_file *files = plan_files(plan, &file_count);
    for (size_t i = 0; i < file_count; i++) pooled += is_pooled(&files[i]);
    if (pooled == 0) return;
    s->pools_files = pooled == file_count;
    parameter_value *values = allocate(file_count, sizeof *values);
    for (parameter_id id = 0; id < parameter_count; id++) {
        size_t count = 0;
        for (size_t i = 0; i < file_count; i++) count += file_states(&files[i], id, &values[count]);
        if (count > 0) axis_take_from_files(&s->axes[id], id, values, count);
    }
    free(values);
}
