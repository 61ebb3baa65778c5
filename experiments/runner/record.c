#include "runner/record.h"

#include "support/memory.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static vector copy_vector(const double *values, size_t count) {
    if (!values) return (vector){0};
    return (vector){memcpy(allocate(count, sizeof *values), values, count * sizeof *values), count};
}

static char *empty_set_message(const plan_file *file, size_t constraint) {
    size_t row = file ? model_row_of_constraint(&file->stated, constraint) : constraint;
    if (file && row == file->stated.row_count)
        return copy_text("no point satisfies the bounds and integer conditions");
    return format_text("no point satisfies constraint %zu (counting from 1)", row + 1);
}

static char *message_for(const planned_run *run, const cadmm_facts *facts,
                         const cadmm_result *result) {
    switch (result->status) {
    case CADMM_INFEASIBLE:
        return empty_set_message(run->file, result->empty_constraint);
    case CADMM_RHO_TOO_SMALL:
        return format_text("the x-update has no minimum unless rho > -lambda_min / m = %.6g",
                           -facts->lambda_min / (double)facts->m);
    case CADMM_NUMERICAL_ERROR:
        return format_text("a NaN or Inf appeared after %" PRId64
                           " iterations; rescale the problem",
                           result->iterations);
    default:
        return NULL;
    }
}

/* The core minimises, and knows nothing of a file's constant. */
static void restate(finished_run *record, const model *stated) {
    cadmm_result *result = &record->figures.result;
    result->objective = model_stated_value(stated, result->objective);
    double bound = model_stated_value(stated, result->lower_bound);
    result->lower_bound = stated->maximize ? NAN : bound;
    record->figures.upper_bound = stated->maximize ? bound : NAN;
    for (size_t i = 0; i < record->row_count; i++)
        record->rows[i].objective = model_stated_value(stated, record->rows[i].objective);
}

finished_run *record_result(size_t position, const planned_run *run, const cadmm_problem *problem,
                            const cadmm_result *result, trace *kept) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t length = facts->field == CADMM_COMPLEX ? 2 * facts->n : facts->n;
    finished_run *record = allocate(1, sizeof *record);
    record->position = position;
    record->figures = (run_figures){
        .result = *result,
        .lambda_min = facts->lambda_min,
        .lambda_max = facts->lambda_max,
        .upper_bound = NAN,
        .message = message_for(run, facts, result),
        .x = copy_vector(result->x, length),
        .multipliers = copy_vector(result->multipliers, facts->m),
        .bound_multipliers = copy_vector(result->bound_multipliers, facts->n),
        .ray = copy_vector(result->ray, length),
        .ray_origin = copy_vector(result->ray_origin, length),
    };
    record->rows = kept->rows;
    record->row_count = kept->count;
    *kept = (trace){0};
    if (run->file) restate(record, &run->file->stated);
    return record;
}

finished_run *record_error(size_t position, cadmm_error error) {
    finished_run *record = allocate(1, sizeof *record);
    record->position = position;
    for (const column *each = figure_columns; each->name; each++)
        if (strcmp(each->type, "REAL") == 0)
            *(double *)((char *)&record->figures + each->offset) = NAN;
    record->figures.result.status = CADMM_NUMERICAL_ERROR;
    record->figures.message = copy_text(cadmm_error_text(error));
    return record;
}
