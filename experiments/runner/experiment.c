#include "runner/experiment.h"

#include "plots/plots.h"
#include "report/outline.h"
#include "runner/file_parameters.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static bool name_is_new(const experiments *all, size_t newest, fault *f) {
    const sweep *s = all->each[newest].sweep;
    for (size_t i = 0; i < newest; i++)
        if (strcmp(all->names[i], s->name) == 0)
            return bad_input(f,
                             "%s and %s both make the sweep \"%s\"; give one of them another name "
                             "in [sweep]",
                             all->each[i].sweep->path, s->path, s->name);
    return true;
}

/* If more files than this in a row have the same note, it is printed once for all. */
enum { MOST_REPEATED_NOTES = 3 };

static void print_notes(const experiment *what) {
    const word_list *warnings = &what->sweep->warnings;
    for (size_t i = 0; i < warnings->count; i++)
        fprintf(stderr, "cadmm: warning: %s\n", warnings->items[i]);
    size_t file_count = 0;
    const plan_file *files = plan_files(what->plan, &file_count);
    for (size_t i = 0, next = 0; i < file_count; i = next) {
        const char *note = model_reading_note(&files[i].stated);
        for (next = i + 1; note && next < file_count; next++) {
            const char *other = model_reading_note(&files[next].stated);
            if (!other || strcmp(note, other) != 0) break;
        }
        if (next - i > MOST_REPEATED_NOTES)
            fprintf(stderr, "cadmm: warning: %s and the next %zu files: %s\n", files[i].name,
                    next - i - 1, note);
        for (size_t k = i; note && next - i <= MOST_REPEATED_NOTES && k < next; k++)
            fprintf(stderr, "cadmm: warning: %s: %s\n", files[k].name, note);
    }
}

bool experiments_load(const char *const *paths, size_t count, const char *const *settings,
                      size_t setting_count, experiments *all, fault *f) {
    *all = (experiments){allocate(count, sizeof *all->each), allocate(count, sizeof *all->names),
                         count};
    for (size_t i = 0; i < count; i++) {
        sweep *s = all->each[i].sweep = sweep_outline(paths[i], settings, setting_count, f);
        if (!s) return false;
        all->names[i] = s->name;
        if (!name_is_new(all, i, f)) return false;
        run_plan *plan = all->each[i].plan = plan_create(s, f);
        if (!plan || !declare_file_parameters(s, plan, f) || !outline_validate(s, f) ||
            !plots_validate(s, f))
            return false;
    }
    for (size_t i = 0; i < count; i++) {
        sweep_expand(all->each[i].sweep);
        take_file_parameters(all->each[i].sweep, all->each[i].plan);
        print_notes(&all->each[i]);
    }
    return true;
}

void experiments_free(experiments *all) {
    for (size_t i = 0; i < all->count; i++) {
        plan_free(all->each[i].plan);
        sweep_free(all->each[i].sweep);
    }
    free(all->each);
    free(all->names);
}
