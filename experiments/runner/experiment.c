#include "runner/experiment.h"

#include "claims/claims.h"
#include "plots/plots.h"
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

bool experiments_load(const char *const *paths, size_t count, const char *const *settings,
                      size_t setting_count, experiments *all, fault *f) {
    *all = (experiments){allocate(count, sizeof *all->each), allocate(count, sizeof *all->names),
                         count};
    for (size_t i = 0; i < count; i++) {
        sweep *s = all->each[i].sweep = sweep_read(paths[i], settings, setting_count, f);
        if (!s) return false;
        all->names[i] = s->name;
        if (!name_is_new(all, i, f) || !plots_validate(s, f) || !claims_validate(s, f))
            return false;
        all->each[i].plan = plan_create(s, f);
        if (!all->each[i].plan) return false;
        for (size_t w = 0; w < s->warnings.count; w++)
            fprintf(stderr, "cadmm: %s\n", s->warnings.items[w]);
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
