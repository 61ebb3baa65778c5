/* Finds the families of list.h by name, and draws problems from them. */
#include "problem/draft.h"
#include "problem/keys.h"

#define FAMILY(name) extern const family name;
#include "families/list.h"
#undef FAMILY

static const family *const families[] = {
#define FAMILY(name) &(name),
#include "families/list.h" // NOLINT(readability-duplicate-include)
#undef FAMILY
};

/* The enum cadmm_family names this many families. */
enum { NUMBERED_FAMILIES = CADMM_PHASE_RETRIEVAL + 1 };

const cadmm_family_info *cadmm_family_at(size_t index) {
    return index < sizeof families / sizeof families[0] ? &families[index]->about : NULL;
}

/* A family's public part is its first member. */
static const family *declaration(const cadmm_family_info *about) {
    return (const family *)about;
}

const cadmm_key *cadmm_family_key(const cadmm_family_info *about, size_t index) {
    const cadmm_key *keys = declaration(about)->keys;
    return index < MOST_FAMILY_KEYS && keys[index].name ? &keys[index] : NULL;
}

const cadmm_metric *cadmm_family_metric(const cadmm_family_info *about, size_t index) {
    const cadmm_metric *metrics = declaration(about)->metrics;
    return index < MOST_FAMILY_METRICS && metrics[index].name ? &metrics[index] : NULL;
}

bool cadmm_family_takes(const cadmm_family_info *about, const char *member) {
    const family *it = declaration(about);
    if (strcmp(member, "m") == 0) return !it->count_constraints;
    if (strcmp(member, "a0") == 0) return it->takes_a0;
    return strcmp(member, "margin") == 0 && it->takes_margin;
}

const char *cadmm_family_defect(const cadmm_family_info *about) {
    const family *it = declaration(about);
    if (!it->draw) return "it has no .draw";
    if (!it->metrics[0].name != !it->measure) return "it needs both .metrics and .measure";
    if (it->takes_margin && !it->takes_a0) return "it has .takes_margin, but not .takes_a0";
    const char *defect = keys_defect(it->keys, MOST_FAMILY_KEYS);
    return defect ? defect : metrics_defect(it->metrics, MOST_FAMILY_METRICS);
}

/* Returns the index of the recipe's family, or an index beyond the list if it names none. */
static size_t family_index(const cadmm_recipe *recipe) {
    if (!recipe->family_name)
        return (size_t)recipe->family < NUMBERED_FAMILIES ? (size_t)recipe->family : SIZE_MAX;
    size_t index = 0;
    while (cadmm_family_at(index) && strcmp(families[index]->about.name, recipe->family_name) != 0)
        index++;
    return index;
}

/* Returns the number that sets a family's random streams apart from the others'. For a family
 * outside the enum cadmm_family it is the FNV-1a hash of the name, so that its place in the list
 * does not matter. */
static uint64_t purpose_of(size_t index) {
    if (index < NUMBERED_FAMILIES) return index;
    uint64_t hash = 0xcbf29ce484222325;
    for (const char *at = families[index]->about.name; *at; at++)
        hash = (hash ^ (unsigned char)*at) * 0x100000001b3;
    return hash;
}

static bool suits(const family *it, const cadmm_recipe *recipe) {
    bool has_margin = recipe->a0 == CADMM_DEFINITE || recipe->a0 == CADMM_NEGATIVE;
    if (it->takes_a0 && (unsigned)recipe->a0 > CADMM_NEGATIVE) return false;
    if (it->takes_margin && has_margin && !(isfinite(recipe->margin) && recipe->margin > 0))
        return false;
    return recipe->n > 0 && recipe->threads > 0 && (it->count_constraints || recipe->m > 0);
}

static cadmm_error read_recipe(const cadmm_recipe *given, blueprint *plan) {
    cadmm_recipe recipe = CADMM_DEFAULT_RECIPE;
    if (!take_sized(&recipe, sizeof recipe, given)) return CADMM_ERROR_ARGUMENT;
    size_t index = family_index(&recipe);
    if (!cadmm_family_at(index) || !suits(families[index], &recipe)) return CADMM_ERROR_ARGUMENT;
    const family *it = families[index];
    if (cadmm_family_defect(&it->about)) return CADMM_ERROR_FAMILY;

    draft blank = {.n = recipe.n, .m = recipe.m, .a0 = recipe.a0, .margin = recipe.margin};
    for (size_t j = 0; j < MOST_FAMILY_METRICS; j++) blank.metrics[j] = NAN;
    cadmm_error error = take_options(it->keys, MOST_FAMILY_KEYS, recipe.options, blank.keys);
    if (error) return error;
    if (it->count_constraints) blank.m = it->count_constraints(&blank);
    *plan = (blueprint){it, blank, recipe.seed, purpose_of(index), recipe.threads};
    return blank.m > 0 ? CADMM_OK : CADMM_ERROR_FAMILY;
}

cadmm_error cadmm_generate(cadmm_problem **problem, const cadmm_recipe *recipe) {
    *problem = NULL;
    blueprint plan;
    cadmm_problem *made = NULL;
    cadmm_error error = read_recipe(recipe, &plan);
    if (!error) error = cadmm_problem_create(&made, plan.blank.n, plan.family->about.field);
    if (error) return error;
    made->blueprint = malloc(sizeof plan);
    if (made->blueprint) *made->blueprint = plan;
    error = made->blueprint ? draw_problem(&plan, made) : CADMM_ERROR_MEMORY;
    if (error)
        cadmm_problem_free(made);
    else
        *problem = made;
    return error;
}

/* Each term's memory is counted twice: once as it is kept, and once for drawing or decomposing
 * it. */
cadmm_error cadmm_recipe_size(const cadmm_recipe *recipe, size_t *m, size_t *rank, double *bytes) {
    enum { TERM_OVERHEAD_BYTES = 512 }; /* This allows for bookkeeping and padding. */
    blueprint plan;
    cadmm_error error = read_recipe(recipe, &plan);
    if (error) return error;
    double vector = (double)plan.blank.n * sizeof(number), matrix = vector * (double)plan.blank.n;
    double term_bytes = 2 * (plan.family->dense ? matrix + 2 * vector : vector);
    *m = plan.blank.m;
    *rank = plan.family->dense ? plan.blank.n : 1;
    *bytes = 2 * matrix + (double)*m * (term_bytes + TERM_OVERHEAD_BYTES);
    return CADMM_OK;
}

cadmm_error cadmm_family_measure(const cadmm_problem *problem, const double *x, double *metrics) {
    const blueprint *plan = problem->blueprint;
    if (!plan) return CADMM_ERROR_ARGUMENT;
    if (!plan->family->measure) return CADMM_OK;
    double all[MOST_FAMILY_METRICS];
    cadmm_error error = measure_point_of(plan, x, all);
    for (size_t j = 0; !error && cadmm_family_metric(&plan->family->about, j); j++)
        metrics[j] = all[j];
    return error;
}

void cadmm_random_point(size_t n, cadmm_field field, uint64_t seed, double *x) {
    const uint64_t no_family = UINT64_MAX, no_term = UINT64_MAX;
    stream source = stream_named(seed, no_family, n, no_term);
    size_t count = field == CADMM_COMPLEX ? 2 * n : n;
    for (size_t j = 0; j < count; j++)
        x[j] = stream_normal(&source, field == CADMM_COMPLEX ? M_SQRT1_2 : 1);
}
