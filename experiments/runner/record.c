#include "runner/record.h"

#include "support/memory.h"

#include <inttypes.h>
#include <math.h>

static char *empty_set_message(const plan_file *file, size_t constraint) {
    size_t row = file ? model_row_of_constraint(&file->stated, constraint) : constraint;
    if (file && row == file->stated.row_count)
        return copy_text("no point satisfies the bounds and integer conditions");
    return format_text("no point satisfies constraint %zu (counting from 1)", row + 1);
}

static char *message_for(const planned_run *run, const cadmm_facts *facts,
                         const cadmm_result *result) {
    bool is_papers = run_uses_admm(&run->parameters);
    switch (result->status) {
    case CADMM_INFEASIBLE:
        return empty_set_message(run->file, result->empty_constraint);
    case CADMM_RHO_TOO_SMALL:
        if (run->parameters.values[PARAMETER_COPIES].whole == COPIES_REDUCED)
            return copy_text(
                "the x-update has no minimum: either the objective falls in a direction "
                "that no constraint sees, which needs copies = full, or rho is too small");
        return format_text("the x-update has no minimum unless rho > -lambda_min / m = %.6g",
                           -facts->lambda_min / (double)facts->m);
    case CADMM_NUMERICAL_ERROR:
        return format_text("a NaN or Inf appeared after %" PRId64
                           " iterations; rescale the problem%s",
                           result->iterations, is_papers ? "" : ", or check the method");
    default:
        return NULL;
    }
}

/* The core minimises, and leaves a file's constant out. */
static void restate(finished_run *record, const model *stated) {
    cadmm_result *result = &record->metrics.result;
    result->objective = model_stated_value(stated, result->objective);
    double bound = model_stated_value(stated, result->lower_bound);
    result->lower_bound = stated->maximize ? NAN : bound;
    record->metrics.maximize = stated->maximize;
    record->metrics.upper_bound = stated->maximize ? bound : NAN;
    for (size_t i = 0; i < record->kept.count; i++)
        record->kept.rows[i].objective = model_stated_value(stated, record->kept.rows[i].objective);
}

static size_t metric_count(const cadmm_method *method) {
    size_t count = 0;
    while (cadmm_method_metric(method, count)) count++;
    return count;
}

static finished_run *new_record(size_t position) {
    finished_run *record = allocate(1, sizeof *record);
    *record = (finished_run){.position = position, .metrics = metrics_empty()};
    return record;
}

finished_run *record_result(size_t position, const planned_run *run, const cadmm_problem *problem,
                            const cadmm_result *result, const cadmm_row *last, trace *kept) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t length = facts->field == CADMM_COMPLEX ? 2 * facts->n : facts->n;
    finished_run *record = new_record(position);
    run_metrics *metrics = &record->metrics;
    metrics->result = *result;
    metrics->lambda_min = facts->lambda_min;
    metrics->lambda_max = facts->lambda_max;
    metrics->message = message_for(run, facts, result);
    metrics->x = copy_vector(result->x, length);
    metrics->multipliers = copy_vector(result->multipliers, facts->m);
    metrics->bound_multipliers = copy_vector(result->bound_multipliers, facts->n);
    metrics->ray = copy_vector(result->ray, length);
    metrics->ray_origin = copy_vector(result->ray_origin, length);
    metrics->method_metrics =
        copy_vector(result->method_metrics, metric_count(run_method(&run->parameters)));

    trace_finish(kept, last);
    record->kept = *kept;
    *kept = (trace){0};
    if (run->file) restate(record, &run->file->stated);
    return record;
}

cadmm_error record_family_metrics(finished_run *record, const planned_run *run,
                                  const cadmm_problem *problem) {
    const cadmm_family_info *family = run_family(&run->parameters);
    run_metrics *metrics = &record->metrics;
    if (!family) return CADMM_OK;
    metrics->family_source = family->source_digest;
    size_t count = 0;
    while (cadmm_family_metric(family, count)) count++;
    if (!count || metrics->result.status == CADMM_NUMERICAL_ERROR) return CADMM_OK;
    metrics->family_metrics = (vector){allocate(count, sizeof(double)), count};
    return cadmm_family_measure(problem, metrics->x.values, metrics->family_metrics.values);
}

finished_run *record_error(size_t position, cadmm_error error) {
    finished_run *record = new_record(position);
    record->metrics.result.status = CADMM_NUMERICAL_ERROR;
    record->metrics.message = copy_text(cadmm_error_text(error));
    return record;
}
