/* What follows from one run's parameters: its identity, and its inputs for libcadmm. */
#include "plan/plan.h"

#include "support/memory.h"

#include <string.h>

/* An identity is a sum of digests, one for each named part, so it does not depend on the order of
 * the parameter table or of any enum. */
static void add_part(digest *sum, const char *name, const void *value, size_t size) {
    digest part = digest_of(value, size, digest_of(name, strlen(name), 0).low);
    sum->high += part.high;
    sum->low += part.low;
}

static void add_text(digest *sum, const char *name, const char *text) {
    add_part(sum, name, text, strlen(text));
}

static void add_number(digest *sum, const char *name, uint64_t bits) {
    unsigned char little_endian[sizeof bits];
    for (size_t i = 0; i < sizeof bits; i++) little_endian[i] = (unsigned char)(bits >> 8 * i);
    add_part(sum, name, little_endian, sizeof little_endian);
}

/* A default adds nothing, so stored runs keep their identity when a release adds a parameter. A
 * declared key always counts, as the double that its owner gets, whoever else shares its name. */
static void add_parameter(digest *sum, const run_parameters *run, parameter_id id) {
    const parameter *key = &parameters[id];
    parameter_value value = run->values[id];
    if (!run->applies[id]) return;
    const char *name = parameter_stored_name(id);
    if (key->type == TYPE_TEXT)
        add_text(sum, name, value.path);
    else if (id >= FIRST_DECLARED_KEY)
        add_number(sum, name, (parameter_value){.real = parameter_number(id, value)}.whole);
    else if (value.whole == key->fallback.whole)
        return;
    else if (key->type == TYPE_CHOICE)
        add_text(sum, name, key->choices[value.whole]);
    else
        add_number(sum, name, value.whole);
}

/* The library's methods and families are the first choices of their keys, in the library's order.
 */
const cadmm_method *run_method(const run_parameters *run) {
    return cadmm_method_at((size_t)run->values[PARAMETER_METHOD].whole);
}

const cadmm_family_info *run_family(const run_parameters *run) {
    return run->applies[PARAMETER_FAMILY]
               ? cadmm_family_at((size_t)run->values[PARAMETER_FAMILY].whole)
               : NULL;
}

/* The keys of the run's method or of its family, as `chooser` says. */
static void list_options(const run_parameters *run, parameter_id chooser, option_list *options) {
    cadmm_option *next = options->each;
    for (parameter_id id = FIRST_DECLARED_KEY; id < parameter_count; id++)
        if (run->applies[id] && declared_key(chooser, run->values[chooser], id))
            *next++ =
                (cadmm_option){parameter_config_name(id), parameter_number(id, run->values[id])};
    *next = (cadmm_option){0};
}

static digest identify(const run_parameters *run, const plan_file *file) {
    digest sum = {0};
    add_number(&sum, "numerics version", CADMM_NUMERICS_VERSION);
    for (parameter_id id = 0; id < parameter_count; id++) add_parameter(&sum, run, id);
    add_text(&sum, "method source", run_method(run)->source_digest);
    if (run_family(run)) add_text(&sum, "family source", run_family(run)->source_digest);
    if (file) {
        add_number(&sum, "file content, high", file->content_digest.high);
        add_number(&sum, "file content, low", file->content_digest.low);
    }
    return sum;
}

digest run_identity(const planned_run *run) {
    return identify(&run->parameters, run->file);
}

digest run_series(const planned_run *run) {
    run_parameters shared = run->parameters;
    shared.applies[PARAMETER_RHO] = shared.applies[PARAMETER_SEED] = false;
    if (!is_pooled(run->file)) return identify(&shared, run->file);
    shared.applies[PARAMETER_FILE] = false;
    return identify(&shared, NULL);
}

int64_t run_file_key(const planned_run *run) {
    if (!is_pooled(run->file)) return 0;
    digest sum = run->file->content_digest;
    add_parameter(&sum, &run->parameters, PARAMETER_FILE);
    return (int64_t)sum.low;
}

digest problem_identity(const planned_run *run) {
    digest sum = run->file ? run->file->content_digest : (digest){0};
    for (parameter_id id = 0; id < parameter_count; id++)
        if (names_the_problem(id) && !(run->file && id == PARAMETER_SEED))
            add_parameter(&sum, &run->parameters, id);
    return sum;
}

cadmm_recipe run_recipe(const run_parameters *run, option_list *options) {
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    list_options(run, PARAMETER_FAMILY, options);
    recipe.family_name = parameters[PARAMETER_FAMILY].choices[run->values[PARAMETER_FAMILY].whole];
    recipe.options = options->each;
    recipe.n = (size_t)run->values[PARAMETER_N].whole;
    recipe.m = (size_t)run->values[PARAMETER_M].whole;
    recipe.seed = run->values[PARAMETER_SEED].whole;
    if (run->applies[PARAMETER_A0]) recipe.a0 = (cadmm_a0)run->values[PARAMETER_A0].whole;
    if (run->applies[PARAMETER_MARGIN]) recipe.margin = run->values[PARAMETER_MARGIN].real;
    return recipe;
}

cadmm_error run_generate(const run_parameters *run, int threads, cadmm_problem **problem) {
    option_list options;
    cadmm_recipe recipe = run_recipe(run, &options);
    recipe.threads = threads;
    return cadmm_generate(problem, &recipe);
}

problem_size run_problem_size(const run_parameters *run) {
    option_list options;
    cadmm_recipe recipe = run_recipe(run, &options);
    problem_size size = {0};
    cadmm_recipe_size(&recipe, &size.m, &size.rank, &size.bytes);
    return size;
}

/* The seed of whatever is random in the run but not in its problem. */
static uint64_t start_seed(const run_parameters *run) {
    return run->values[run->applies[PARAMETER_START_SEED] ? PARAMETER_START_SEED : PARAMETER_SEED]
        .whole;
}

cadmm_settings run_settings(const run_parameters *run, option_list *options) {
    cadmm_settings settings = CADMM_DEFAULT_SETTINGS;
    list_options(run, PARAMETER_METHOD, options);
    settings.method = run_method(run)->name;
    settings.options = options->each;
    settings.rho = run->values[PARAMETER_RHO].real;
    settings.max_iterations = (int64_t)run->values[PARAMETER_MAX_ITERATIONS].whole;
    settings.tolerance = run->values[PARAMETER_TOLERANCE].real;
    settings.update_order = (cadmm_update_order)run->values[PARAMETER_UPDATE_ORDER].whole;
    settings.dual_init = (cadmm_dual_init)run->values[PARAMETER_DUAL_INIT].whole;
    bool reduced = run->values[PARAMETER_COPIES].whole == COPIES_REDUCED;
    settings.copies = reduced ? CADMM_REDUCED_COPIES : CADMM_FULL_COPIES;
    if (run->applies[PARAMETER_SEED] || run->applies[PARAMETER_START_SEED])
        settings.seed = start_seed(run);
    return settings;
}

double *run_start(const run_parameters *run, const cadmm_problem *problem) {
    const cadmm_facts *facts = cadmm_problem_facts(problem);
    size_t length = facts->field == CADMM_COMPLEX ? 2 * facts->n : facts->n;
    double *start = allocate(length, sizeof *start);
    start_kind kind = (start_kind)run->values[PARAMETER_START].whole;
    if (kind == START_GIVEN) memcpy(start, facts->x0, length * sizeof *start);
    if (kind == START_RANDOM) cadmm_random_point(facts->n, facts->field, start_seed(run), start);
    return start;
}
