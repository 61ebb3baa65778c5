#include "plan/plan.h"

#include "config/patterns.h"
#include "support/memory.h"
#include "support/system.h"

#include <math.h>
#include <stdlib.h>

struct run_plan {
    const sweep *sweep;
    plan_file *files;
    size_t file_count;
    double file_bytes;
    const plan_file **file_of_block;
};

static bool read_problem(run_plan *plan, plan_file *file, const char *path, off_diagonal reading,
                         fault *f) {
    if (!read_bytes(path, MODEL_MOST_BYTES, &file->content, f) ||
        !model_parse(&file->stated, path, file->content.data, file->content.size, reading, f))
        return false;
    file->content_digest = digest_of(file->content.data, file->content.size, 0);
    if (!model_constraint_count(&file->stated))
        return bad_input(f, "%s: m = 0, but ADMM needs a constraint; add one, or use cadmm solve",
                         path);
    file->rank = model_largest_rank(&file->stated);
    double problem_bytes = model_problem_bytes(&file->stated);
    file->dense_bytes = problem_bytes + model_expanded_bytes(&file->stated);
    plan->file_bytes += (double)file->content.size + problem_bytes;
    bool done = check_memory(path, plan->file_bytes, f) &&
                model_to_problem(&file->stated, &file->problem, f);
    model_drop_forms(&file->stated);
    return done;
}

static bool same_file(const run_parameters *a, const run_parameters *b) {
    return a->values[PARAMETER_FILE].path == b->values[PARAMETER_FILE].path &&
           a->values[PARAMETER_OFF_DIAGONAL].whole == b->values[PARAMETER_OFF_DIAGONAL].whole;
}

/* The blocks of one file and reading are neighbours. */
static bool read_files(run_plan *plan, fault *f) {
    const sweep *s = plan->sweep;
    for (size_t i = 0; i < s->grid.block_count; i++) {
        const run_parameters *shared = &s->grid.blocks[i].shared;
        if (!shared->applies[PARAMETER_FILE]) continue;
        if (i == 0 || !same_file(shared, &s->grid.blocks[i - 1].shared)) {
            plan_file *file = &plan->files[plan->file_count++];
            file->name = shared->values[PARAMETER_FILE].path;
            char *path = locate_file(s->path, s->axes[PARAMETER_FILE].entry, file->name);
            off_diagonal reading = (off_diagonal)shared->values[PARAMETER_OFF_DIAGONAL].whole;
            bool done = read_problem(plan, file, path, reading, f);
            free(path);
            if (!done) {
                fault_set(f, f->exit_status, "%s: %s", s->axes[PARAMETER_FILE].entry->place,
                          f->message);
                return false;
            }
        }
        plan->file_of_block[i] = &plan->files[plan->file_count - 1];
    }
    system_release_freed_memory();
    return true;
}

/* The analyses run one after the other, and each refuses sizes past those that cadmm.h states. The
 * relaxation holds a matrix for each constraint, and a square one with a row for each constraint
 * and bound. */
static double analysis_bytes(analysis_set analyses, double n, double m, cadmm_field field) {
    static const double most_sdr_bytes = 5e8, most_stability_length = 1000, most_jacobian = 4e6;
    enum { WORK_MATRICES = 10 };
    double length = field == CADMM_COMPLEX ? 2 * n : n, rows = m + 2 * length;
    double sdr = ((WORK_MATRICES + m) * n * length + 4 * rows * rows) * sizeof(double);
    double square = pow(fmin(length, most_stability_length), 2);
    double stability =
        (WORK_MATRICES * square + 2 * fmin(m * square, most_jacobian)) * sizeof(double);
    return fmax(analyses & ANALYSIS_SDR ? fmin(sdr, most_sdr_bytes) : 0,
                analyses & ANALYSIS_STABILITY ? stability : 0);
}

static double run_bytes(const run_plan *plan, const planned_run *run, size_t together) {
    const parameter_value *values = run->parameters.values;
    size_t n = (size_t)values[PARAMETER_N].whole, m = (size_t)values[PARAMETER_M].whole;
    cadmm_field field = run->file ? run->file->stated.field : run_family(&run->parameters)->field;
    option_list options;
    cadmm_settings settings = run_settings(&run->parameters, &options);
    double iterations = fmin((double)settings.max_iterations, MOST_COUNTED_ITERATIONS);
    problem_size size =
        run->file ? (problem_size){.rank = run->file->rank} : run_problem_size(&run->parameters);
    return size.bytes + cadmm_run_bytes(n, m, field, together, (int64_t)iterations) +
           cadmm_method_bytes_at_rank(n, m, size.rank, field, &settings) +
           analysis_bytes(plan->sweep->analyses, (double)n, (double)m, field);
}

/* Numbers ascend, so a block's largest run is the last of some method on its last problem. */
static planned_run largest_run(const run_plan *plan, size_t together) {
    const sweep_grid *grid = &plan->sweep->grid;
    planned_run largest = plan_run(plan, 0);
    for (size_t i = 0; i < grid->block_count; i++) {
        size_t end = grid->blocks[i].first + grid->blocks[i].count - grid->group_size;
        for (size_t method = 0; method < grid->method_count; method++) {
            end += grid->methods[method].count;
            planned_run last = plan_run(plan, end - 1);
            if (run_bytes(plan, &last, together) > run_bytes(plan, &largest, together))
                largest = last;
        }
    }
    return largest;
}

double plan_worker_bytes(const run_plan *plan, size_t together) {
    planned_run largest = largest_run(plan, together);
    return run_bytes(plan, &largest, together);
}

static bool check_largest_run(const run_plan *plan, fault *f) {
    planned_run largest = largest_run(plan, 1);
    const sweep_axis *axes = plan->sweep->axes;
    const config_entry *entry = axes[largest.file ? PARAMETER_FILE : PARAMETER_N].entry;
    if (!entry) entry = axes[PARAMETER_M].entry;
    char *place = format_text("%s: n = %zu, m = %zu", entry ? entry->place : plan->sweep->path,
                              (size_t)largest.parameters.values[PARAMETER_N].whole,
                              (size_t)largest.parameters.values[PARAMETER_M].whole);
    bool fits = check_memory(place, plan->file_bytes + run_bytes(plan, &largest, 1), f);
    free(place);
    return fits;
}

run_plan *plan_create(const sweep *s, fault *f) {
    run_plan *plan = allocate(1, sizeof *plan);
    *plan = (run_plan){.sweep = s,
                       .files = allocate(s->grid.block_count, sizeof *plan->files),
                       .file_of_block = allocate(s->grid.block_count, sizeof(const plan_file *))};
    if (read_files(plan, f) && check_largest_run(plan, f)) return plan;
    plan_free(plan);
    return NULL;
}

void plan_free(run_plan *plan) {
    if (!plan) return;
    for (size_t i = 0; i < plan->file_count; i++) {
        cadmm_problem_free(plan->files[i].problem);
        model_free(&plan->files[i].stated);
        free(plan->files[i].content.data);
    }
    free(plan->files);
    free(plan->file_of_block);
    free(plan);
}

bool file_states(const plan_file *file, parameter_id id, parameter_value *value) {
    if (id == PARAMETER_N || id == PARAMETER_M) {
        value->whole = id == PARAMETER_N ? file->stated.n : cadmm_problem_facts(file->problem)->m;
        return true;
    }
    const model_parameter *given = model_parameter_named(&file->stated, parameter_config_name(id));
    if (given)
        *value = given->text ? (parameter_value){.path = given->text}
                             : parameter_from_number(id, given->number);
    return given != NULL;
}

planned_run plan_run_on(const sweep *s, size_t index, const plan_file *file) {
    planned_run run = {.parameters = grid_run(&s->grid, s->axes, index),
                       .file = file,
                       .group_first = index - index % s->grid.group_size,
                       .group_size = s->grid.group_size};
    if (run.file) {
        parameter_value *values = run.parameters.values;
        values[PARAMETER_OFF_DIAGONAL].whole = run.file->stated.reading;
        for (parameter_id id = 0; id < parameter_count; id++)
            if (id == PARAMETER_N || id == PARAMETER_M || s->axes[id].from_files)
                run.parameters.applies[id] |= file_states(file, id, &values[id]);
    } else if (!run.parameters.applies[PARAMETER_M]) {
        run.parameters.values[PARAMETER_M].whole = run_problem_size(&run.parameters).m;
        run.parameters.applies[PARAMETER_M] = true;
    }
    return run;
}

planned_run plan_run(const run_plan *plan, size_t index) {
    const sweep *s = plan->sweep;
    const grid_block *block = grid_block_of(&s->grid, index);
    return plan_run_on(s, index, plan->file_of_block[block - s->grid.blocks]);
}

const plan_file *plan_files(const run_plan *plan, size_t *count) {
    *count = plan->file_count;
    return plan->files;
}

bool plan_drop_matlab_parameters(run_plan *plan) {
    bool any = false;
    for (plan_file *file = plan->files; file < plan->files + plan->file_count; file++) {
        if (!model_is_matlab(file->name)) continue;
        any = any || is_pooled(file);
        model_drop_parameters(&file->stated);
    }
    return any;
}

double plan_file_bytes(const run_plan *plan) {
    return plan->file_bytes;
}
