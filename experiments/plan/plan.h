/* The runs of a sweep, by index. Nothing is kept for each run, and any number of threads may share
 * a plan. ρ varies fastest, then the other keys of [solver], so a problem's runs are neighbours. */
#ifndef PLAN_PLAN_H
#define PLAN_PLAN_H

#include "config/sweep.h"
#include "problems/model.h"
#include "support/digest.h"
#include "support/machine.h"
#include "support/text.h"

#include <cadmm.h>

/* A problem file, read and checked. */
typedef struct {
    const char *name; /* as the `file` column has it */
    bytes content;
    digest content_digest;
    model stated;           /* without its forms, which `problem` holds */
    double dense_bytes;     /* what it would take with each rank-one term as a matrix */
    size_t rank;            /* see model_largest_rank */
    cadmm_problem *problem; /* the minimised form; the plan owns it */
} plan_file;

/* Files that have parameters share a setting if they differ in no parameter but `seed`. */
static inline bool is_pooled(const plan_file *file) {
    return file && file->stated.parameter_count > 0;
}

/* Whether the file gives this key a value: n, m, or a parameter that has been declared. */
bool file_states(const plan_file *file, parameter_id id, parameter_value *value);

typedef struct {
    run_parameters parameters; /* with n and m filled in where the config does not set them */
    const plan_file *file;     /* NULL for a generated problem */
    /* Runs group_first … group_first + group_size − 1 share this one's problem and start. */
    size_t group_first, group_size;
} planned_run;

typedef struct run_plan run_plan;

/* Reads and checks the problem files, and refuses a sweep whose largest run would not fit in
 * memory. The sweep must outlive the plan. NULL on a fault. */
run_plan *plan_create(const sweep *s, fault *f);
void plan_free(run_plan *plan);

/* index < the sweep's run_count. */
planned_run plan_run(const run_plan *plan, size_t index);

/* The same run of a sweep of files, on a file that the caller has set up. */
planned_run plan_run_on(const sweep *s, size_t index, const plan_file *file);

/* One for each file, and for each way of reading it that the sweep asks for. */
const plan_file *plan_files(const run_plan *plan, size_t *count);

/* Makes each MATLAB file a setting of its own. Returns whether any of them had parameters. */
bool plan_drop_matlab_parameters(run_plan *plan);

/* A run's history grows only as it steps, and a huge max_iterations mostly means "no limit". */
enum { MOST_COUNTED_ITERATIONS = 1000000 };

/* An upper estimate of the memory that one worker needs for the largest problem, when it steps
 * `together` runs at once. Keep the sum over the workers below memory_limit(). */
double plan_worker_bytes(const run_plan *plan, size_t together);

/* The memory that the problem files hold for as long as the plan lives. */
double plan_file_bytes(const run_plan *plan);

/* Tells a run from the others of its sweep, whose name is not part of it. It covers the parameters,
 * a file's content, the sources of the method and the family, and CADMM_NUMERICS_VERSION. */
digest run_identity(const planned_run *run);

/* The same with ρ and the seed left out: what the runs of one curve over ρ have in common. */
digest run_series(const planned_run *run);

/* A series leaves out a pooled file's name and content too. This is a hash of those, or else 0. */
int64_t run_file_key(const planned_run *run);

/* Equal for two runs of a sweep on the same problem, wherever they start. */
digest problem_identity(const planned_run *run);

/* The library's declarations of the run's method and family. The family is NULL for a file, and
 * either is NULL if only another build has it. */
const cadmm_method *run_method(const run_parameters *run);
const cadmm_family_info *run_family(const run_parameters *run);

/* Room for the values of a method's or a family's own keys. */
typedef struct {
    cadmm_option each[MOST_PARAMETERS];
} option_list;

/* These three are for a run without a file. The recipe points into `options`. The size is zero if
 * the library refuses the recipe. */
typedef struct {
    size_t m, rank;
    double bytes;
} problem_size;
cadmm_recipe run_recipe(const run_parameters *run, option_list *options);
cadmm_error run_generate(const run_parameters *run, int threads, cadmm_problem **problem);
problem_size run_problem_size(const run_parameters *run);

/* The settings point into `options`. `start`, `kernels` and `threads` keep their defaults. */
cadmm_settings run_settings(const run_parameters *run, option_list *options);

/* The point that the run starts from, to free: for cadmm_settings.start. */
double *run_start(const run_parameters *run, const cadmm_problem *problem);

#endif
