#include "solve/solve.h"

#include "problems/form.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

bool score_beats(const model *stated, score challenger, score holder) {
    if (challenger.feasible != holder.feasible) return challenger.feasible;
    if (!challenger.feasible) return challenger.violation < holder.violation;
    return stated->maximize ? challenger.objective > holder.objective
                            : challenger.objective < holder.objective;
}

void solution_create(solution *answer, const model *stated) {
    size_t length = stated->n * doubles_per_entry(stated->field);
    const score none = {NAN, INFINITY, false};
    *answer = (solution){.lock = PTHREAD_MUTEX_INITIALIZER,
                         .x = allocate(length, sizeof(double)),
                         .ray = allocate(length, sizeof(double)),
                         .at_x = none,
                         .admm_alone = none,
                         .bound = NAN,
                         .cut_short = true};
}

void solution_free(solution *answer) {
    free(answer->x);
    free(answer->ray);
}
